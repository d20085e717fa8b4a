//! Dates and times, as machines and people write them.

mod spelling;

use std::str::FromStr;

use time::{Date, Duration, OffsetDateTime, PrimitiveDateTime, Time, UtcOffset};

pub use self::spelling::Stamp;
use super::choices::DateOrder;
use super::error::{Error, quoted};

/// Reads an instant: RFC 3339 or a common variant with any offset, or Unix time in seconds or
/// milliseconds. The result is in UTC, to the microsecond.
pub fn parse_instant(text: &str) -> Result<OffsetDateTime, Error> {
    match Stamp::parse(text, None).map_err(Error::new)? {
        Stamp { date: Some(date), time: Some(time), offset: Some(offset) } => {
            Ok(PrimitiveDateTime::new(date, time).assume_offset(offset).to_offset(UtcOffset::UTC))
        }
        _ => Err(Error::new(format!(
            "{} needs a date, a time of day and an offset from UTC, as in \
             2026-03-04T08:15:00+01:00 or 2026-03-04T07:15:00Z",
            quoted(text)
        ))),
    }
}

/// When a row says that something happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    /// In UTC.
    pub instant: OffsetDateTime,
    /// The instant as the row alone gives it: a time without an offset is taken as UTC. It does
    /// not change with the `time_zone` option, so it can identify the row.
    pub as_written: OffsetDateTime,
    pub has_time_of_day: bool,
    /// Neither the file nor the options gave a zone, so `instant` is `as_written`.
    pub zone_assumed: bool,
    /// The row gives its own offset, and is not a reading of a clock on the wall.
    pub has_offset: bool,
}

impl Moment {
    /// The first and the last instant at which a wall clock showed this time, `days` later than
    /// written. They differ only in the hour that is repeated when clocks go back.
    pub fn on_the_clock(&self, days: i64, zone: Option<&Zone>) -> [OffsetDateTime; 2] {
        if self.has_offset {
            return [self.instant; 2];
        }
        let written = self.as_written.saturating_add(Duration::days(days));
        let clock = PrimitiveDateTime::new(written.date(), written.time());
        let offsets = zone.and_then(|zone| zone.offsets_at(clock)).unwrap_or([UtcOffset::UTC; 2]);
        offsets.map(|offset| clock.assume_offset(offset).to_offset(UtcOffset::UTC))
    }
}

impl Stamp {
    pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Self, String> {
        let read = |order| spelling::read(text, order);
        let stamp = match order {
            Some(order) => read(order),
            None => match (read(DateOrder::Dmy), read(DateOrder::Mdy)) {
                (Some(one), Some(other)) if one != other => {
                    let text = quoted(text);
                    return Err(format!(
                        "{text} may have the day or the month first; write it year first, or \
                         for a file set date_order to dmy or mdy"
                    ));
                }
                (one, other) => one.or(other),
            },
        };
        stamp.ok_or_else(|| {
            format!(
                "{} is not a time from 1970 to 2199; write it as 2026-03-04T08:15:00+01:00",
                quoted(text)
            )
        })
    }

    /// The order that this text proves its writer to use.
    pub fn evidence(text: &str) -> Option<DateOrder> {
        let read = |order| spelling::read(text, order);
        match (read(DateOrder::Dmy), read(DateOrder::Mdy)) {
            (Some(_), None) => Some(DateOrder::Dmy),
            (None, Some(_)) => Some(DateOrder::Mdy),
            _ => None,
        }
    }

    /// Reads a spreadsheet's count of days, in which 1 is a day and 0.5 is noon.
    pub fn from_serial(days: f64) -> Option<Self> {
        const DAY_ZERO: Date = time::macros::date!(1899 - 12 - 30);
        /// 1982 to 2119: a smaller or larger number is more likely something else.
        const DATES: std::ops::Range<f64> = 30_000.0..80_000.0;
        if !DATES.contains(&days) && !(0.0..1.0).contains(&days) {
            return None;
        }
        // To the second, which is all that survives saving as CSV.
        let moment = DAY_ZERO.midnight() + Duration::seconds((days * 86_400.0).round() as i64);
        Some(Self {
            date: (days >= 1.0).then_some(moment.date()),
            time: (days < 1.0 || days.fract() != 0.0).then_some(moment.time()),
            offset: None,
        })
    }

    /// `None` without a date.
    pub fn moment(self, zone: Option<&Zone>) -> Option<Moment> {
        let clock = PrimitiveDateTime::new(self.date?, self.time.unwrap_or(Time::MIDNIGHT));
        let at = |offset: Option<UtcOffset>| {
            clock.assume_offset(offset.unwrap_or(UtcOffset::UTC)).to_offset(UtcOffset::UTC)
        };
        let offset = self.offset.or_else(|| Some(zone?.offsets_at(clock)?[0]));
        Some(Moment {
            instant: at(offset),
            as_written: at(self.offset),
            has_time_of_day: clock.time() != Time::MIDNIGHT,
            zone_assumed: offset.is_none(),
            has_offset: self.offset.is_some(),
        })
    }
}

/// A time zone: an IANA name such as `Europe/Berlin`, or an offset such as `+01:00`.
#[derive(Clone, Debug)]
pub struct Zone(jiff::tz::TimeZone);

impl Zone {
    /// In the hour that is repeated, the offsets from before and after the change. In the hour that
    /// is skipped, the one from before.
    fn offsets_at(&self, clock: PrimitiveDateTime) -> Option<[UtcOffset; 2]> {
        use jiff::tz::{AmbiguousOffset, Offset};
        let as_utc = jiff::Timestamp::from_second(clock.assume_utc().unix_timestamp()).ok()?;
        let ambiguous = self.0.to_ambiguous_timestamp(Offset::UTC.to_datetime(as_utc));
        let (first, last) = match ambiguous.offset() {
            AmbiguousOffset::Unambiguous { offset } => (offset, offset),
            AmbiguousOffset::Gap { before, .. } => (before, before),
            AmbiguousOffset::Fold { before, after } => (before, after),
        };
        let convert = |offset: Offset| UtcOffset::from_whole_seconds(offset.seconds()).ok();
        Some([convert(first)?, convert(last)?])
    }
}

impl FromStr for Zone {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let fixed = || {
            let seconds = spelling::offset(&text.trim().to_ascii_lowercase())?.whole_seconds();
            Some(jiff::tz::Offset::from_seconds(seconds).ok()?.to_time_zone())
        };
        fixed().or_else(|| jiff::tz::TimeZone::get(text.trim()).ok()).map(Self).ok_or_else(|| {
            format!(
                "{} is not a zone such as Europe/Berlin or an offset such as -05:00",
                quoted(text)
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use super::*;

    #[test]
    fn every_spelling_of_an_instant_is_the_same_instant() {
        for text in [
            "2026-03-24T07:15:00Z",
            " 2026-03-24t07:15:00.000z\r",
            "2026-03-24 07:15 UTC",
            "2026-03-24T08:15:00+01:00",
            "2026-03-24T08:15:00 01:00",
            "2026-03-24 08:15:00,0 +0100",
            "2026-03-24 02:15:00-05",
            "2026-03-24T12:45:00+05:30",
            "20260324T071500Z",
            "Tue, 24 Mar 2026 07:15:00 GMT",
            "Tue Mar 24 2026 08:15:00 GMT+0100 (Central European Standard Time)",
            "March 24th, 2026 7:15 AM UTC",
            "3/23/2026 11:15:00 PM -08:00",
            "24.03.2026 08:15 UTC+1",
            "24-Mar-26 07:15Z",
            "2026年3月24日 16:15+09:00",
            "1774336500",
            "001774336500.0",
            "1774336500000",
            "1.7743365E9",
        ] {
            assert_eq!(parse_instant(text), Ok(datetime!(2026-03-24 07:15 UTC)), "{text}");
        }
        let fraction = Ok(datetime!(2026-03-24 07:15:00.123 UTC));
        assert_eq!(parse_instant("1774336500.123"), fraction);
        assert_eq!(parse_instant("1774336500123"), fraction);
    }

    #[test]
    fn what_is_not_one_instant_is_refused() {
        for (text, cause) in [
            ("2026-03-24T07:15:00", "offset"),
            ("2026-03-24", "offset"),
            ("03/04/2026 07:15Z", "day or the month"),
            ("2026-02-30T07:15:00Z", "not a time"),
            ("2026-03-24 07:15 CST", "not a time"),
            ("2026-03-24T07:15:00+99:00", "not a time"),
            ("9999-12-31T23:59:59-12:00", "not a time"),
            ("0", "not a time"),
            ("1e300", "not a time"),
            ("", "not a time"),
        ] {
            assert!(parse_instant(text).unwrap_err().message.contains(cause), "{text}");
        }
    }

    #[test]
    fn a_named_zone_follows_summer_time() {
        let zone: Zone = "Europe/Berlin".parse().unwrap();
        let at = |text| Stamp::parse(text, None).unwrap().moment(Some(&zone)).unwrap().instant;
        assert_eq!(at("2026-01-10 08:00"), datetime!(2026-01-10 07:00 UTC));
        assert_eq!(at("2026-07-10 08:00"), datetime!(2026-07-10 06:00 UTC));
    }
}
