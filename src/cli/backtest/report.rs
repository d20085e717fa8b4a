//! A back-test's scores, for people.

use crate::life::backtest::{ALPHA, Plan, ReadingScore, Report, Score, Series, Threshold};

pub fn readable(plan: &Plan, report: &Report) -> String {
    let (scores, every_reading) = (&report.scores, &report.every_reading);
    let row = |label: &str, cells: &[String]| {
        format!(
            "{label:<34}{}\n",
            cells.iter().map(|cell| format!("{cell:>15}")).collect::<String>()
        )
    };
    let in_percent = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.1}%"));
    let percent = |label: &str, of: fn(Score) -> Option<f64>| {
        let each = [scores.with_family, scores.alone, scores.straight_line, scores.fixed_count];
        row(label, &each.map(|score| in_percent(score.and_then(of))))
    };
    let after_each = |label: &str, cell: &dyn Fn(ReadingScore) -> String| {
        let each = [every_reading.with_family, every_reading.alone];
        row(label, &each.map(|score| score.map_or("-".into(), cell)))
    };
    let skipped = match report.forecasts_skipped {
        0 => String::new(),
        count => format!("; {count} more had fewer than two readings"),
    };
    let alpha = 100.0 * ALPHA;
    [
        format!("{} of {} tools reach {}.\n", report.tools_with_a_life, report.tools, limit(plan)),
        format!(
            "{} forecasts, at 40, 60 and 80% of each life{skipped}.\n\n",
            report.forecasts.len()
        ),
        row("", &["With family", "Alone", "Straight line", "Fixed count"].map(String::from)),
        percent("Median life error", |score| Some(score.median_error_percent)),
        percent("Truth from P10 to P90", |score| Some(score.band?.coverage_percent)),
        percent("Median band width, of life", |score| Some(score.band?.median_width_percent)),
        percent("Failed before P10 or the estimate", |score| Some(score.failed_early_percent)),
        percent(&format!("Alpha-lambda, within {alpha}%"), |score| {
            Some(score.alpha_lambda_percent)
        }),
        percent("Prognostic horizon, of life", |score| Some(score.prognostic_horizon_percent)),
        "\nAfter every reading:\n".into(),
        after_each("Pinball loss of ln life", &|score| format!("{:.3}", score.loss)),
        after_each("Ended before P10", &|score| in_percent(Some(score.early_percent))),
        after_each("Truth from P10 to P90", &|score| in_percent(Some(score.coverage_percent))),
        after_each("Highest median over the life", &|score| {
            format!("{:.1}", score.highest_median_over_life)
        }),
        after_each("Life used, changing at P10", &|score| {
            in_percent(Some(score.life_used_percent))
        }),
        after_each("Overrun, changing at P10", &|score| in_percent(Some(score.overrun_percent))),
    ]
    .concat()
}

pub fn why_empty(plan: &Plan, tools: &[Series], report: &Report) -> String {
    let values = tools.iter().flat_map(|series| &series.readings).map(|&(_, value)| value);
    match (values.clone().reduce(f64::min), values.reduce(f64::max)) {
        (Some(lowest), Some(highest)) if report.tools_with_a_life == 0 => format!(
            "no tool crosses {} between two readings; the readings run from {lowest} to {highest}",
            limit(plan)
        ),
        (Some(_), _) => "no tool has two readings in the first 80% of its life".into(),
        (None, _) => "it has no readings".into(),
    }
}

fn limit(plan: &Plan) -> String {
    let name = plan.measure.name();
    match plan.threshold {
        Threshold::Value(value) => format!("{name} = {value}"),
        Threshold::ShareOfHighest(share) => format!("{share} of their highest {name}"),
    }
}
