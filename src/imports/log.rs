//! Takes a file through the steps that make records of it.

use std::collections::HashMap;

use super::{
    checks,
    columns::{self, Column, Layout},
    counts, edges,
    faults::Faults,
    fields::Field,
    notes::Notes,
    options::Context,
    order, overlap,
    record::Record,
    records,
    source::{self, Source},
    sums,
    tables::{self, Table},
};
use crate::sheet::{
    Conventions, Separator,
    grid::{Form, Grid},
    times::Stamp,
};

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
        checks::names(context)?;
        let tables = tables::find(grid, context, &mut notes)?;
        checks::chosen(&tables, context)?;
        let mut layouts = Vec::new();
        for table in tables.iter().enumerate() {
            layouts.extend(columns::settle(grid, table, context, &mut notes)?);
        }
        if layouts.is_empty() {
            return Err(checks::no_values(&tables, context).into());
        }
        checks::size(grid, &tables, &layouts)?;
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
            checks::unplaced(grid, &tables, &layouts, &records, context, &mut notes)?;
        }
        records.retain(|record| record.has_values());
        records.iter().for_each(|record| notes.keep_row(record.row));
        checks::warn_of_small_readings(&layouts, &records, &mut notes);
        let tools = tools.into_iter().map(|(tool, _)| tool).collect();
        Ok(Self { source, conventions, layouts, tools, records, notes })
    }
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
