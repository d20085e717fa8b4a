//! Takes a file through the steps that make records of it.

use std::collections::HashMap;

use super::{
    columns::{Column, Layout, Settler, handle},
    counts, edges,
    faults::Faults,
    fields::Field,
    notes::{Notes, label},
    options::Context,
    order, overlap,
    record::Record,
    records::{self, MAX_ROWS},
    source::{self, Source},
    sums,
    tables::{self, Table},
};
use crate::sheet::{
    Conventions, Error, Separator,
    grid::{Form, Grid},
    quoted,
    times::Stamp,
};

/// Rows, times the tools that each has columns for. It bounds the time that a file can take.
const MAX_ROW_VISITS: usize = 5_000_000;

/// A file as it was read.
#[derive(Debug)]
pub struct Log {
    pub source: Source,
    pub conventions: Conventions,
    pub layouts: Vec<Layout>,
    /// In the order in which they first appear.
    pub tools: Vec<String>,
    /// Tool by tool, in the order in which they happened.
    pub records: Vec<Record>,
    pub notes: Notes,
}

impl Log {
    pub fn read(bytes: &[u8], context: Context) -> Result<Self, Faults> {
        let mut notes = Notes::default();
        let (grid, source) = source::read(bytes, context, &mut notes)?;
        Self::of_grid(&grid, source, notes, context)
    }

    pub(super) fn of_grid(
        grid: &Grid,
        source: Source,
        mut notes: Notes,
        context: Context,
    ) -> Result<Self, Faults> {
        check_names(context)?;
        let tables = tables::find(grid, context, &mut notes)?;
        check_chosen(&tables, context)?;
        let mut layouts = Vec::new();
        for (number, table) in tables.iter().enumerate() {
            let settled = Settler { grid, table, context, notes: &mut notes }.settle(number)?;
            for heading in table.headings.iter().filter(|_| settled.is_empty()) {
                notes.skip_column(
                    heading.column,
                    &heading.text,
                    "its table has no holes and no readings",
                );
            }
            layouts.extend(settled);
        }
        if layouts.is_empty() {
            return Err(no_values(&tables, context).into());
        }
        check_size(grid, &tables, &layouts)?;
        let conventions = conventions(grid, &tables, &layouts, &source, context);

        let worksheet = match &source {
            Source::Workbook { worksheet, .. } if !context.is_backtest() => {
                context.tool_named(worksheet)
            }
            _ => None,
        };
        let is_one_list = matches!(&tables[..], [only] if only.pages.len() == 1);
        let mut reader = records::Reader {
            grid,
            conventions: &conventions,
            context,
            notes: &mut notes,
            default_tool: context.options.tool.clone().or(worksheet),
            obeys_titles: context.options.tool.is_none() || !is_one_list,
            tools: HashMap::new(),
            records: Vec::new(),
            faults: Faults::default(),
        };
        for (number, layout) in layouts.iter().enumerate() {
            let table = &tables[layout.table];
            let sums = sums::find(grid, table, layout, &conventions, context);
            reader.notes.say(sums.doubtful.map(|row| {
                format!("Row {row} has as many holes as the rows above it together, and was counted. If it is their sum, label it Total.")
            }));
            reader.read(table, (number, layout), &sums.rows)?;
        }
        let records::Reader { tools, mut records, faults, .. } = reader;
        faults.finish()?;
        let mut tools = Vec::from_iter(tools);
        tools.sort_by_key(|&(_, number)| number);

        overlap::settle(&mut records, &layouts, &mut notes)?;
        order::settle(&mut records, context.options.time_zone.as_ref(), &mut notes);
        counts::count_each_stop_once(&mut records);
        edges::settle(&mut records);
        if !context.is_backtest() {
            counts::find_running_totals(&mut records, &mut layouts, &mut notes);
            // Totals that have only now been found may start again at a regrind too.
            edges::settle(&mut records);
            counts::check_totals(&mut records, &layouts)?;
            check_unplaced(grid, &tables, &layouts, &records, context, &mut notes)?;
        }
        records.retain(|record| record.has_values());
        records.iter().for_each(|record| notes.keep_row(record.row));
        warn_of_small_readings(&layouts, &records, &mut notes);
        let tools = tools.into_iter().map(|(tool, _)| tool).collect();
        Ok(Self { source, conventions, layouts, tools, records, notes })
    }
}

fn check_names(context: Context) -> Result<(), Error> {
    let Some((name, _)) =
        context.options.columns.iter().find(|(name, _)| Field::named(name).is_none())
    else {
        return Ok(());
    };
    let names: Vec<_> = Field::all().map(Field::name).collect();
    Err(Error::new(format!("columns names {}; the fields are {}", quoted(name), names.join(", "))))
}

/// Each column that the options name must be there.
fn check_chosen(tables: &[Table], context: Context) -> Result<(), Error> {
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

fn no_values(tables: &[Table], context: Context) -> Error {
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
fn check_size(grid: &Grid, tables: &[Table], layouts: &[Layout]) -> Result<(), Error> {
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
        let is_typed =
            |cell: &crate::sheet::grid::Cell| cell.origin == crate::sheet::grid::Origin::Typed;
        typed += values
            .map(|column| table.cells(grid, column.index).filter(is_typed).count())
            .max()
            .unwrap_or(0);
    }
    // Sums are among them, so the exact limit is kept as the rows are read.
    if typed > MAX_ROWS + MAX_ROWS / 10 { Err(records::too_many_rows()) } else { Ok(()) }
}

/// Works out the file's conventions from the cells that can be read in only one way.
fn conventions(
    grid: &Grid,
    tables: &[Table],
    layouts: &[Layout],
    source: &Source,
    context: Context,
) -> Conventions {
    let cells = |wanted: fn(&Column) -> bool| {
        layouts.iter().flat_map(move |layout| {
            let columns = layout.columns.iter().filter(move |column| wanted(column));
            columns.flat_map(|column| {
                tables[layout.table].cells(grid, column.index).map(move |cell| (column, cell))
            })
        })
    };
    let decimal =
        || {
            let numbers = cells(|column| column.field.is_value() || column.field == Field::Hole);
            unanimous(numbers.filter_map(|(column, cell)| {
                Conventions::decimal_evidence(cell, column.usual_unit())
            }))
        };
    let date_order = || {
        let times =
            cells(|column| column.field.is_time()).filter(|(_, cell)| cell.form == Form::Text);
        unanimous(times.filter_map(|(_, cell)| Stamp::evidence(cell.text)))
    };
    Conventions {
        decimal: context.options.decimal.or_else(decimal),
        decimal_is_given: context.options.decimal.is_some(),
        date_order: context.options.date_order.or_else(date_order),
        splits_on_commas: matches!(source, Source::Delimited { separator: Separator::Comma, .. }),
        is_only_ascii_sure: matches!(source, Source::Delimited { encoding: None, .. }),
        counts_from_1904: grid.counts_from_1904,
    }
}

fn unanimous<T: PartialEq>(mut votes: impl Iterator<Item = T>) -> Option<T> {
    let first = votes.next()?;
    votes.all(|vote| vote == first).then_some(first)
}

/// A column of holes whose heading is not known would leave every reading at one hole.
fn check_unplaced(
    grid: &Grid,
    tables: &[Table],
    layouts: &[Layout],
    records: &[Record],
    context: Context,
    notes: &mut Notes,
) -> Result<(), Error> {
    let unplaced = counts::unplaced_readings(records);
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
        counts::warn_of_unplaced(&unplaced, notes);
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
fn warn_of_small_readings(layouts: &[Layout], records: &[Record], notes: &mut Notes) {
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
