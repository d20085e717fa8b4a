//! A back-test's scores, in columns of text.

use crate::life::backtest::{Plan, Report, Row};

pub fn readable(plan: &Plan, report: &Report) -> String {
    let line = |(label, cells): Row| {
        let cells: String = cells.iter().map(|cell| format!("{cell:>15}")).collect();
        format!("{label:<34}{cells}\n")
    };
    let lines = |rows: Vec<Row>| rows.into_iter().map(line).collect::<String>();
    format!(
        "{}\n\n{}{}\nAfter every reading:\n{}",
        report.scope(plan).join("\n"),
        line((String::new(), Report::METHODS.map(String::from).into())),
        lines(report.rows()),
        lines(report.rows_after_every_reading())
    )
}
