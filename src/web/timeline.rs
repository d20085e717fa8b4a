//! When an edge drilled each of its holes, and when it will drill the next.

use time::Duration;

use crate::{
    api::{App, Problem},
    plot::Chart,
    store::State,
    tool::Event,
};

/// Of the ledger's latest. Holes before them are placed by the present pace.
const MOST_EVENTS: i64 = 1000;

pub struct Timeline {
    /// A hole, and the days from the last report at which it was drilled, by hole.
    past: Vec<[f64; 2]>,
    days_per_hole: f64,
}

impl Timeline {
    /// `None` for a tool that has no pace yet.
    pub async fn read(app: &App, state: &State) -> Result<Option<Self>, Problem> {
        let Some(pace) = state.summary.pace else { return Ok(None) };
        let first = (state.applied_seq - MOST_EVENTS).max(0);
        let events = app.store.events(state.key, first, state.applied_seq - first).await?;
        let standing = events.iter().rev().filter(|it| it.voided_by.is_none());
        let (mut hole, mut last_at) = (state.summary.figures.holes_drilled, None);
        let mut past: Vec<[f64; 2]> = Vec::new();
        for recorded in standing.take_while(|it| !matches!(it.event, Event::Regrind { .. })) {
            if let Event::Holes(report) = &recorded.event
                && report.holes > 0
            {
                let days = (recorded.at - *last_at.get_or_insert(recorded.at)) / Duration::DAY;
                // A sender's clock may go back, and an axis may not.
                past.push([hole as f64, past.last().map_or(days, |[_, later]| days.min(*later))]);
                hole = hole.saturating_sub(report.holes);
            }
        }
        if past.is_empty() {
            past.push([hole as f64, 0.0]);
        }
        past.reverse();
        Ok(Some(Self { past, days_per_hole: 1.0 / pace.holes_per_day }))
    }

    fn days(&self, hole: f64) -> f64 {
        let next = self.past.partition_point(|[known, _]| *known < hole);
        match (next.checked_sub(1).and_then(|before| self.past.get(before)), self.past.get(next)) {
            (Some([from, start]), Some([to, end])) => {
                start + (end - start) * (hole - from) / (to - from)
            }
            (Some([known, days]), None) | (None, Some([known, days])) => {
                days + (hole - known) * self.days_per_hole
            }
            (None, None) => 0.0,
        }
    }

    /// A chart against holes as one against time, in a unit that suits a life of this many holes.
    pub fn restate(&self, chart: Chart, life_holes: u64) -> Chart {
        let (unit, in_a_day) = match self.days(life_holes as f64) - self.days(0.0) {
            3.0.. => ("Days", 1.0),
            0.125.. => ("Hours", 24.0),
            _ => ("Minutes", 1440.0),
        };
        chart.restated(0, format!("{unit} from the last report"), |hole| in_a_day * self.days(hole))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_past_follows_the_reports_and_the_rest_the_pace() {
        let line =
            Timeline { past: vec![[10.0, -3.0], [20.0, -1.0], [40.0, 0.0]], days_per_hole: 0.1 };
        let days = [0.0, 10.0, 15.0, 30.0, 40.0, 60.0].map(|hole| line.days(hole));
        assert_eq!(days, [-4.0, -3.0, -2.0, -0.5, 0.0, 2.0]);
    }
}
