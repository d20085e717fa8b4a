//! A back-test's scores in words, for the command line and the dashboard.

use super::{
    Plan, Report,
    every_reading::ReadingScore,
    score::{ALPHA, Score},
    series::{Series, Threshold},
};

/// A score's name, and its value for each of [`Report::METHODS`] that it is worked out for.
pub type Row = (String, Vec<String>);

impl Report {
    /// The ways of forecasting, in the order of a row's values.
    pub const METHODS: [&str; 4] = ["With family", "Alone", "Straight line", "Fixed count"];

    /// Two sentences on what was scored.
    pub fn scope(&self, plan: &Plan) -> [String; 2] {
        let skipped = match self.forecasts_skipped {
            0 => String::new(),
            count => format!("; {count} more had fewer than two readings"),
        };
        [
            format!("{} of {} tools reach {}.", self.tools_with_a_life, self.tools, limit(plan)),
            format!("{} forecasts, at 40, 60 and 80% of each life{skipped}.", self.forecasts.len()),
        ]
    }

    /// The scores of the forecasts at 40, 60 and 80% of each life.
    pub fn rows(&self) -> Vec<Row> {
        let scores = &self.scores;
        let row = |label: &str, of: fn(Score) -> Option<f64>| {
            let each = [scores.with_family, scores.alone, scores.straight_line, scores.fixed_count];
            (label.into(), each.map(|score| score.and_then(of).map_or("-".into(), percent)).into())
        };
        let alpha = 100.0 * ALPHA;
        vec![
            row("Median life error", |score| Some(score.median_error_percent)),
            row("Truth from P10 to P90", |score| Some(score.band?.coverage_percent)),
            row("Median band width, of life", |score| Some(score.band?.median_width_percent)),
            row("Failed before P10 or the estimate", |score| Some(score.failed_early_percent)),
            row(&format!("Alpha-lambda, within {alpha}%"), |score| {
                Some(score.alpha_lambda_percent)
            }),
            row("Prognostic horizon, of life", |score| Some(score.prognostic_horizon_percent)),
        ]
    }

    /// The scores of the forecasts after every reading. Only the first two methods have them.
    pub fn rows_after_every_reading(&self) -> Vec<Row> {
        let row = |label: &str, cell: fn(ReadingScore) -> String| {
            let each = [self.every_reading.with_family, self.every_reading.alone];
            (label.into(), each.map(|score| score.map_or("-".into(), cell)).into())
        };
        vec![
            row("Pinball loss of ln life", |score| format!("{:.3}", score.loss)),
            row("Ended before P10", |score| percent(score.early_percent)),
            row("Truth from P10 to P90", |score| percent(score.coverage_percent)),
            row("Highest median over the life", |score| {
                format!("{:.1}", score.highest_median_over_life)
            }),
            row("Life used, changing at P10", |score| percent(score.life_used_percent)),
            row("Overrun, changing at P10", |score| percent(score.overrun_percent)),
        ]
    }

    /// Why these tools gave no forecast to score; `None` if they gave one.
    pub fn why_empty(&self, plan: &Plan, tools: &[Series]) -> Option<String> {
        let values = tools.iter().flat_map(|series| &series.readings).map(|&(_, value)| value);
        self.forecasts.is_empty().then(|| {
            match (values.clone().reduce(f64::min), values.reduce(f64::max)) {
                (Some(lowest), Some(highest)) if self.tools_with_a_life == 0 => format!(
                    "no tool crosses {} between two readings; the readings run from {lowest} to {highest}",
                    limit(plan)
                ),
                (Some(_), _) => "no tool has two readings in the first 80% of its life".into(),
                (None, _) => "it has no readings".into(),
            }
        })
    }
}

fn percent(value: f64) -> String {
    format!("{value:.1}%")
}

fn limit(plan: &Plan) -> String {
    let name = plan.measure.name();
    match plan.threshold {
        Threshold::Value(value) => format!("{name} = {value}"),
        Threshold::ShareOfHighest(share) => format!("{share} of their highest {name}"),
    }
}
