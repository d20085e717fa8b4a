//! What makes a file unfit as a whole, or worth a warning.

use super::{
    columns::{Column, Layout, handle},
    fields::Field,
    notes::{Notes, label, listed},
    options::Context,
    record::Record,
    records::{MAX_ROWS, too_many_rows},
    tables::Table,
};
use crate::sheet::{
    Conventions, Error,
    grid::{Cell, Grid, Origin},
    quoted,
};

/// Rows, times the tools that each has columns for. It bounds the time that a file can take.
const MAX_ROW_VISITS: usize = 5_000_000;

pub fn names(context: Context) -> Result<(), Error> {
    let Some((name, _)) =
        context.options.columns.iter().find(|(name, _)| Field::named(name).is_none())
    else {
        return Ok(());
    };
    let names: Vec<_> = Field::all().map(Field::name).collect();
    Err(Error::new(format!("columns names {}; the fields are {}", quoted(name), names.join(", "))))
}

/// Each column that the options name must be there.
pub fn chosen(tables: &[Table], context: Context) -> Result<(), Error> {
    for (name, heading) in context.options.columns.iter().filter(|(_, heading)| !heading.is_empty())
    {
        let field = Field::named(name).map(|(field, _)| field);
        if !tables.iter().flat_map(|table| &table.headings).any(|one| one.meaning.field == field) {
            return Err(in_headings(
                tables,
                format!("no heading is {}; found {}", quoted(heading), found(tables)),
            ));
        }
    }
    Ok(())
}

fn in_headings(tables: &[Table], message: String) -> Error {
    Error { row: tables.first().map(|table| table.heading_row), ..Error::new(message) }
}

fn found(tables: &[Table]) -> String {
    const SHOWN: usize = 20;
    let headings = tables.iter().flat_map(|table| &table.headings).take(SHOWN);
    headings.map(|heading| quoted(&heading.text)).collect::<Vec<_>>().join(", ")
}

pub fn no_values(tables: &[Table], context: Context) -> Error {
    let names: Vec<_> = Field::all().filter(|field| field.is_value()).map(Field::name).collect();
    let option = if context.is_backtest() { "--columns" } else { "columns" };
    in_headings(
        tables,
        format!(
            "no column is headed {}; found {}. Rename one, or set {option} to holes:<its heading>",
            names.join(", "),
            found(tables)
        ),
    )
}

/// Refuses too many rows before any is read.
pub fn size(grid: &Grid, tables: &[Table], layouts: &[Layout]) -> Result<(), Error> {
    let (mut visits, mut typed) = (0, 0);
    for layout in layouts {
        let table = &tables[layout.table];
        visits += table.pages.iter().map(|page| page.rows.len()).sum::<usize>();
        if visits > MAX_ROW_VISITS {
            return Err(Error::too_large(
                "the file has too many rows for so many tools side by side; split it",
            ));
        }
        let values = layout.columns.iter().filter(|column| column.field.is_value());
        let is_typed = |cell: &Cell| cell.origin == Origin::Typed;
        typed += values
            .map(|column| table.cells(grid, column.index).filter(is_typed).count())
            .max()
            .unwrap_or(0);
    }
    // Sums are among them, so the exact limit is kept as the rows are read.
    if typed > MAX_ROWS + MAX_ROWS / 10 { Err(too_many_rows()) } else { Ok(()) }
}

/// A column of holes whose heading is not known would leave every reading at one hole.
pub fn unplaced(
    grid: &Grid,
    tables: &[Table],
    layouts: &[Layout],
    records: &[Record],
    context: Context,
    notes: &mut Notes,
) -> Result<(), Error> {
    let unplaced = unplaced_readings(records);
    let Some(first) = unplaced.first() else { return Ok(()) };
    let layout = &layouts[first.layout];
    let table = &tables[layout.table];
    let is_declined = context
        .options
        .columns
        .iter()
        .any(|(name, _)| Field::named(name).is_some_and(|(field, _)| field.is_count()));
    let holds_counts = |column: usize| {
        let mut numbers = table.cells(grid, column).map(Conventions::rough_number).peekable();
        numbers.peek().is_some()
            && numbers.all(|number| number.is_some_and(|n| n >= 0.0 && n.fract() == 0.0))
    };
    let suspect = table.headings.iter().find(|heading| {
        let meaning = &heading.meaning;
        !is_declined
            && meaning.field.is_none()
            && !meaning.is_limit
            && meaning.unit.unit().is_none()
            && holds_counts(heading.column)
    });
    let Some(heading) = suspect else {
        let rows: Vec<u32> = unplaced.iter().map(|record| record.row).collect();
        let what = "Rows whose readings were all put at their tool's present hole, as no column counts holes";
        notes.say(listed(what, &rows));
        return Ok(());
    };
    let handle = handle(heading.column, &heading.text);
    let message = format!(
        "may count holes, and without a count every reading would go to one hole; set columns to \
         holes:{handle} for holes since the last row, to total_holes:{handle} for a running total, \
         or to holes: if no column counts them"
    );
    Err(Error {
        column: Some(label(heading.column, &heading.text)),
        ..Error::in_row(layout.heading_row, message)
    })
}

/// A unit that only the `columns` option gave may be a slip of a thousand.
pub fn warn_of_small_readings(layouts: &[Layout], records: &[Record], notes: &mut Notes) {
    let is_by_name = |column: &&Column| {
        column.unit_by_name.is_some() && column.unit_by_name == column.stored_unit
    };
    let Some(column) = layouts.iter().flat_map(|layout| &layout.columns).find(is_by_name) else {
        return;
    };
    let readings = records.iter().flat_map(|record| &record.readings);
    let greatest = readings
        .filter(|one| Field::Reading(one.quantity) == column.field)
        .map(|one| one.value)
        .reduce(f64::max);
    if let Some(unit) = column.stored_unit
        && greatest.is_some_and(|value| value > 0.0 && value < 1.0)
    {
        notes.say(format!(
            "Column {} states no unit and was taken to be in {unit}, though all its readings are under 1. If it is in another, put that in its heading.",
            column.label()
        ));
    }
}

/// The rows of tools that are read several times, with nothing to say at which holes.
fn unplaced_readings(records: &[Record]) -> Vec<&Record> {
    let of_tools = records.chunk_by(|one, next| one.tool == next.tool);
    let is_unplaced = |rows: &&[Record]| {
        rows.iter().all(|row| row.count().or(row.hole).is_none())
            && rows
                .iter()
                .filter(|row| !row.readings.is_empty() && row.flute == rows[0].flute)
                .count()
                > 1
    };
    of_tools.filter(is_unplaced).flatten().collect()
}
