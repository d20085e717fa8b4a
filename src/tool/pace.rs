//! How many holes a day a drill makes, which turns holes left into time.

use serde::{Deserialize, Serialize};
use time::{Duration, OffsetDateTime};

// All our assumptions.
/// A report's weight falls by a factor of e in this time, so a week's shifts and weekend are in it.
const MEMORY: Duration = Duration::days(7);
/// Reports that span less than this give no rate.
const SHORTEST_SPAN: Duration = Duration::minutes(1);
/// After a longer pause the rate starts again. So a clock that was once years off does no harm.
const LONGEST_PAUSE: Duration = Duration::days(30);
/// A longer pause than a shift is time off.
const SHIFT: Duration = Duration::hours(8);
/// A report's own time is not believed further ahead of ours than any time zone explains.
const FURTHEST_AHEAD: Duration = Duration::days(1);
/// Keeps a date within the years that clients can read.
const FURTHEST_END_DAYS: f64 = 36_500.0;

/// An exponentially weighted mean over calendar time.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct PaceMeter {
    /// Of the latest report, or of the mounting if none has followed.
    #[serde(with = "time::serde::timestamp::milliseconds::option")]
    last_at: Option<OffsetDateTime>,
    is_started: bool,
    holes: f64,
    days: f64,
    /// Those of `days` in which the cell was at work.
    #[serde(default)]
    working_days: f64,
    /// That of the pocket's last drill, until this one has its own.
    inherited: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pace {
    pub holes_per_day: f64,
    /// The same without nights and weekends, so never less.
    #[serde(default)]
    holes_per_working_day: f64,
    /// The time that holes left are counted from.
    #[serde(with = "time::serde::timestamp")]
    since: OffsetDateTime,
}

impl PaceMeter {
    pub fn mounted(at: OffsetDateTime, holes_per_day: Option<f64>) -> Self {
        Self { last_at: Some(at), inherited: holes_per_day, ..Self::default() }
    }

    /// The first report only starts the clock, as nobody knows how long its holes took.
    pub fn add(&mut self, holes: u64, at: OffsetDateTime, received_at: OffsetDateTime) {
        let at = if at - received_at > FURTHEST_AHEAD { received_at } else { at };
        let at = at.truncate_to_millisecond();
        match self.last_at.filter(|_| self.is_started).map(|last| at - last) {
            _ if holes == 0 => return,
            Some(pause) if pause < -LONGEST_PAUSE => return,
            Some(pause) if pause.is_negative() => return self.holes += holes as f64,
            Some(pause) if pause <= LONGEST_PAUSE => {
                let kept = (-(pause / MEMORY)).exp();
                self.working_days = kept * self.working_days + self.days_at_work(holes, pause);
                self.holes = kept * self.holes + holes as f64;
                self.days = kept * self.days + pause / Duration::DAY;
            }
            _ => (self.holes, self.days, self.working_days) = (0.0, 0.0, 0.0),
        }
        (self.last_at, self.is_started) = (Some(at), true);
    }

    /// Holes that follow time off are taken to have been drilled at the rate so far, within a shift.
    fn days_at_work(&self, holes: u64, pause: Duration) -> f64 {
        match self.rate(self.working_days) {
            Some(rate) if pause > SHIFT => (holes as f64 / rate).min(SHIFT / Duration::DAY),
            _ => pause.min(SHIFT) / Duration::DAY,
        }
    }

    fn rate(&self, days: f64) -> Option<f64> {
        (days >= SHORTEST_SPAN / Duration::DAY).then(|| self.holes / days)
    }

    pub fn pace(&self) -> Option<Pace> {
        let holes_per_day = self.rate(self.days).or(self.inherited)?;
        Some(Pace {
            holes_per_day,
            holes_per_working_day: self.rate(self.working_days).unwrap_or(holes_per_day),
            since: self.last_at?.truncate_to_second(),
        })
    }
}

impl Pace {
    /// The hours of work that this many more holes take.
    pub fn working_hours(&self, holes: u64) -> f64 {
        24.0 * holes as f64 / self.holes_per_working_day.max(self.holes_per_day)
    }

    /// When this many more holes will have been drilled, to the second.
    pub fn time_after(&self, holes: u64) -> OffsetDateTime {
        let days = (holes as f64 / self.holes_per_day).min(FURTHEST_END_DAYS);
        self.since.saturating_add(Duration::seconds((days * Duration::DAY.as_seconds_f64()) as i64))
    }
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use super::*;

    const START: OffsetDateTime = datetime!(2026-01-05 06:00 UTC);
    const NOW: OffsetDateTime = datetime!(2026-06-01 00:00 UTC);

    fn meter(reports: impl IntoIterator<Item = (i64, u64)>) -> PaceMeter {
        let mut meter = PaceMeter::default();
        for (hour, holes) in reports {
            meter.add(holes, START + Duration::hours(hour), NOW);
        }
        meter
    }

    #[test]
    fn a_steady_cell_gives_its_rate_from_the_second_report() {
        assert_eq!(meter([(0, 10)]).pace(), None);
        let pace = meter((0..9).map(|part| (6 * part, 10))).pace().unwrap();
        assert!((pace.holes_per_day - 40.0).abs() < 1e-9);
        assert!((pace.time_after(80) - START - Duration::days(4)).abs() <= Duration::SECOND);
    }

    #[test]
    fn nights_and_weekends_count_as_time() {
        let shifts = (0..24 * 7 * 8).filter(|hour| hour % 24 < 8 && hour / 24 % 7 < 5);
        let rate = meter(shifts.map(|hour| (hour, 21))).pace().unwrap().holes_per_day;
        // 840 holes a week. On a Friday evening the mean leans to the working days.
        assert!((120.0..150.0).contains(&rate), "{rate}");
    }

    #[test]
    fn hours_of_work_leave_out_nights_and_weekends() {
        let shifts = (0..24 * 7 * 8).filter(|hour| hour % 24 < 8 && hour / 24 % 7 < 5);
        let hours = meter(shifts.map(|hour| (hour, 21))).pace().unwrap().working_hours(84);
        assert!((hours - 4.0).abs() < 1e-6, "{hours}");
        let once_a_day = meter((0..10).map(|day| (24 * day, 160))).pace().unwrap();
        assert!((once_a_day.working_hours(80) - 4.0).abs() < 1e-6);
    }

    #[test]
    fn a_wrong_clock_leaves_no_trace() {
        let rate = |first| meter([(first, 10), (0, 10), (6, 10)]).pace().map(|it| it.holes_per_day);
        assert_eq!(rate(-24 * 365 * 50), Some(40.0));
        let mut ahead = PaceMeter::default();
        ahead.add(10, datetime!(2099-01-01 00:00 UTC), START);
        ahead.add(10, START + Duration::hours(6), START + Duration::hours(6));
        assert_eq!(ahead.pace().unwrap().holes_per_day, 40.0);
    }
}
