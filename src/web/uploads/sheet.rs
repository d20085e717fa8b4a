//! Importing a sheet of hole reports and readings.

use axum::{Router, extract::State, response::Response, routing::get};
use maud::{Markup, html};

use super::{options, preview};
use crate::{
    api::{
        App, Problem,
        access::Caller,
        imports::{
            self,
            answer::{Import, ImportColumn, ImportRow},
        },
    },
    life::Quantity,
    web::{
        address::{self, FLOOR, SHEET},
        form::{Attached, Dialog, Field, Form, Group},
        page::{self, warnings},
        units::Units,
        visit::Visit,
        words::{self, count, counted},
    },
};

const OPTIONS: [&str; 6] =
    ["tool", "time_zone", "date_order", "sheet_name", "tool_columns", "allow_missing_rows"];
const MOST_TOOLS_LISTED: usize = 50;

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(SHEET), get(sheet).post(sheet))
}

async fn sheet(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    mut sent: Attached,
) -> Response {
    let mut outcome = html! {};
    if sent.form.is_sent {
        match import(&app, &caller, &mut sent).await {
            Ok(import) => {
                outcome = show(visit.units, &sent, &import);
                if !import.dry_run {
                    sent.form = Form::blank(visit.units);
                }
            }
            Err(problem) => sent.refuse(problem),
        }
    }
    let intro = html! {
        (preview::tabs(SHEET))
        p {
            "A log of holes and readings for tools that are registered, as the shop keeps it. You see \
             how it was read before anything is stored, and a row that was stored before is not counted again."
        }
    };
    let orders = [
        ("", "As the file shows"),
        ("dmy", "Day, month, year"),
        ("mdy", "Month, day, year"),
        ("ymd", "Year, month, day"),
    ];
    let missing = [("", "Refuse the file"), ("true", "Count the new rows all the same")];
    let mut more = vec![
        Field::text("tool", "Tool, for rows that name none"),
        Field::choice("date_order", "Date order", orders),
        Field::text("sheet_name", "Sheet name")
            .help("Tells two logs apart whose rows have no time of day and no batch."),
        Field::text("tool_columns", "Tool columns")
            .help("What a column holds that is headed only by a tool's id, such as VB (mm)."),
        Field::choice("allow_missing_rows", "If rows that were stored before are missing", missing),
    ];
    more.extend(options::of_a_sheet("such as tool:Drill,holes:C"));
    let usual = vec![
        Field::file("File")
            .help("CSV, xlsx, xls or ods, with columns for the tool, and its holes or a reading."),
        Field::text("time_zone", "Time zone of its times").or("UTC, or such as Europe/Berlin"),
    ];
    let (groups, dialog) =
        (vec![Group { title: "", usual, more }], Dialog::new("Upload a log", "Preview", FLOOR));
    Dialog { intro, groups, outcome, section: SHEET, ..dialog }.show(&visit, &sent.form)
}

async fn import(app: &App, caller: &Caller, sent: &mut Attached) -> Result<Import, Problem> {
    let mut upload = sent.upload(&options::names(&OPTIONS))?;
    upload.fields.push(("dry_run".into(), (!preview::is_confirmed(sent)).to_string()));
    imports::carry_out(app, caller, upload).await
}

fn show(units: Units, sent: &Attached, import: &Import) -> Markup {
    let summary = html! { p {
        (counted(import.rows_new as u64, "new row")) " of " (count(import.rows as u64)) ": "
        (counted(import.holes_counted, "hole")) " and " (counted(import.measurements, "reading")) "."
        @if import.rows_repeated > 0 { " Stored before, and not counted again: " (counted(import.rows_repeated as u64, "row")) "." }
    } };
    let read = &import.read_as;
    let conventions = [
        ("Format", Some(read.format)),
        ("Worksheet", read.worksheet.as_deref()),
        ("Separator", read.separator),
        ("Decimal mark", read.decimal),
        ("Date order", read.date_order),
        ("Encoding", read.encoding),
    ];
    html! {
        @if import.dry_run {
            (preview::verdict(sent, summary, (import.rows_new > 0).then_some("Store these rows")))
        } @else {
            (preview::stored(summary))
        }
        (warnings(units, &import.warnings))
        (preview::columns(read.columns.iter().map(|it| (&*it.column, &*it.heading, meaning(it)))))
        section.card aria-label="The file" {
            dl.facts { @for (name, value) in conventions { @if let Some(value) = value { div { dt { (name) } dd { (value) } } } } }
        }
        h2.part { "Left out" }
        @if import.left_out.is_empty() { p.muted { "Nothing." } } @else {
            (page::table("Left out", html! {
                thead { tr { th { "What" } th { "Why" } } }
                tbody { @for it in &import.left_out { tr {
                    th scope="row" { (words::capitalised(it.part)) " " (it.place) } td { (it.reason) }
                } } }
            }))
        }
        @if !import.differences.is_empty() {
            h2.part { "Stored otherwise by an earlier release" }
            (page::table("Differences", html! {
                thead { tr { th { "Row" } th { "Stored" } th { "Read now" } th { "Entry" } } }
                tbody { @for it in &import.differences { tr {
                    th scope="row" { (it.row) } td { (it.stored) } td { (it.now) }
                    td { a href=(address::void(&it.tool, it.seq)) { (it.tool) ", entry " (it.seq) } }
                } } }
            }))
        }
        h2.part { "The first rows, as they were read" }
        (page::table("Rows", html! {
            thead { tr { th { "Row" } th { "Tool" } th { "When" } th { "What" } } }
            tbody { @for row in &import.preview { tr {
                th scope="row" { (row.row) } td { (row.tool) }
                td { @match row.at { Some(at) => (words::instant(at)), None => "–" } }
                td { (content(units, row)) }
            } } }
        }))
        h2.part { "New for each tool" }
        (page::table("Tools", html! {
            thead { tr { th { "Tool" } th.number { "Holes" } th.number { "Readings" } } }
            tbody { @for tool in import.tools.iter().take(MOST_TOOLS_LISTED) { tr {
                th scope="row" { a href=(address::tool(&tool.id)) { (tool.id) } }
                td.number { (count(tool.holes_counted)) } td.number { (count(tool.measurements)) }
            } } }
        }))
        @if import.tools.len() > MOST_TOOLS_LISTED { p.muted { "And " (counted((import.tools.len() - MOST_TOOLS_LISTED) as u64, "more tool")) "." } }
    }
}

fn meaning(column: &ImportColumn) -> String {
    let name = match (Quantity::named(column.field), column.field) {
        (Some(quantity), _) => {
            let unit = column.unit.as_deref().unwrap_or(quantity.row().unit.symbol());
            let of_unit = if unit.is_empty() { String::new() } else { format!(", in {unit}") };
            words::quantity(quantity) + &of_unit
        }
        (_, "holes") => "Holes since the row before".into(),
        (_, "total_holes") => "The running total of holes".into(),
        (_, "hole") => "The hole at which it was measured".into(),
        (_, "at") => "Time".into(),
        (_, field) => words::capitalised(&field.replace('_', " ")),
    };
    name + &column.flute.map(|flute| format!(", of flute {flute}")).unwrap_or_default()
}

fn content(units: Units, row: &ImportRow) -> String {
    let mut parts: Vec<String> =
        row.holes.map(|holes| counted(holes, "hole")).into_iter().collect();
    parts.extend(row.total_holes.map(|total| format!("total {}", count(total))));
    parts.extend(row.reset.then(|| "reset".into()));
    if let Some(reading) = &row.measurement {
        let each = reading.values.iter();
        parts.extend(each.map(|(it, value)| {
            format!("{} {}", it.row().name, units.amount(value, it.row().unit.symbol()))
        }));
        parts.extend(reading.flute.map(|flute| format!("flute {flute}")));
        parts.extend(reading.hole.map(|hole| format!("at hole {}", count(hole))));
    }
    parts.join(" · ")
}
