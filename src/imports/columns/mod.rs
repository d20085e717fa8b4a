//! Settles each column's field, flute and unit.

mod layout;
mod objections;
mod readings;
mod tools;
mod view;

use std::collections::BTreeSet;

pub use self::layout::{Column, Layout, handle};
use self::view::View;
use super::{fields::Field, headings::Heading, notes::Notes, options::Context, tables::Table};
use crate::sheet::{
    Error,
    grid::{Grid, MAX_COLUMNS, letter},
};

/// `number` is the table's place in the file. One with neither holes nor readings has no layouts.
pub fn settle(
    grid: &Grid,
    (number, table): (usize, &Table),
    context: Context,
    notes: &mut Notes,
) -> Result<Vec<Layout>, Error> {
    let (view, mut headings) = (View::new(grid, table, context), table.headings.clone());
    tools::name(&view, &mut headings, notes)?;
    refuse_unclear_parts(&view, &headings)?;
    note_unheaded(&view, notes);
    headings.retain(|heading| {
        let objection = objections::objection(&view, heading);
        objection.map(|reason| notes.skip_column(heading.column, &heading.text, reason)).is_none()
    });

    let mut tools: Vec<Option<&String>> = Vec::new();
    for heading in headings.iter().filter(|one| one.holds(Field::is_value)) {
        let tool = heading.meaning.tool.as_ref();
        tools.extend((!tools.contains(&tool)).then_some(tool));
    }
    if tools.is_empty() {
        let reason = "its table has no holes and no readings";
        headings.iter().for_each(|one| notes.skip_column(one.column, &one.text, reason));
    } else if tools.len() > 1 {
        tools.retain(Option::is_some);
    }
    let mut layouts = Vec::new();
    for &tool in &tools {
        let of = |tool| headings.iter().filter(move |one| one.meaning.tool.as_ref() == tool);
        let has_own = |wanted: &dyn Fn(Field) -> bool| of(tool).any(|one| one.holds(wanted));
        let mut read: Vec<&Heading> = of(tool).collect();
        for shared in of(None).filter(|_| tool.is_some()) {
            let is_replaced =
                |field: Field| has_own(&|own| own == field || own.is_count() && field.is_count());
            if shared.holds(|field| is_replaced(field) || field.is_reading() && tools.len() > 1) {
                notes.skip_column(shared.column, &shared.text, "it is of no one tool");
            } else {
                read.push(shared);
            }
        }
        layouts.push(Layout {
            heading_row: table.heading_row,
            columns: columns(&view, &read, notes)?,
            table: number,
            tool: tool.cloned(),
            shares_count: tool.is_some() && !has_own(&Field::is_count),
        });
    }
    Ok(layouts)
}

/// Under a shared heading, "Entry" and "Exit" may both be readings, or neither.
fn refuse_unclear_parts(view: &View, headings: &[Heading]) -> Result<(), Error> {
    for heading in headings {
        let Some(field) = heading.unclear_part_of.filter(|field| field.is_value()) else {
            continue;
        };
        let group = || headings.iter().filter(|other| other.shared_from == heading.shared_from);
        if group().all(|other| other.meaning.field.is_none())
            && !view.numbers(heading.column).is_empty()
        {
            let name = field.name();
            let pairs: Vec<_> =
                group().map(|one| format!("{name}:{}", letter(one.column))).collect();
            let message = format!(
                "is one of several columns under one heading, and its own is not known; set \
                 columns to those of {} that are to be read, or to {name}: for none",
                pairs.join(",")
            );
            return Err(view.fault(heading, message));
        }
    }
    Ok(())
}

fn note_unheaded(view: &View, notes: &mut Notes) {
    let mut is_filled = [false; MAX_COLUMNS];
    let cells = view.table.rows(view.grid).flat_map(|(_, row)| row.cells());
    cells.for_each(|cell| is_filled[cell.column] = true);
    for column in (0..MAX_COLUMNS).filter(|&at| is_filled[at] && view.heading(at).is_none()) {
        notes.skip_column(column, "", "it has no heading; columns can name it by its letter");
    }
}

/// One for each field; for a reading one for each flute; and any number of chosen ones for holes.
fn columns(view: &View, headings: &[&Heading], notes: &mut Notes) -> Result<Vec<Column>, Error> {
    let mut columns = Vec::new();
    for field in BTreeSet::from_iter(headings.iter().filter_map(|one| one.meaning.field)) {
        let mut rivals = headings.to_vec();
        rivals.retain(|one| one.meaning.field == Some(field));
        if field.is_reading() {
            columns.extend(readings::settle(view, field, rivals, notes)?);
            continue;
        }
        // A heading may be merged over two columns that hold one value.
        rivals.dedup_by(|next, first| {
            next.shared_from.is_some()
                && next.shared_from == first.shared_from
                && view.is_empty(next.column)
        });
        let is_chosen = rivals.iter().all(|one| one.meaning.chosen.is_some());
        if !is_chosen && rivals.iter().filter(|one| one.meaning.is_exact).count() == 1 {
            for other in rivals.extract_if(.., |one| !one.meaning.is_exact) {
                notes.skip_column(
                    other.column,
                    &other.text,
                    format!("another column is {}", field.name()),
                );
            }
        }
        let may_be_several = field == Field::Unit || field == Field::Holes && is_chosen;
        if let [first, second, ..] = rivals[..]
            && !may_be_several
        {
            return Err(view.rivals(field, first, second));
        }
        columns.extend(
            rivals.iter().map(|one| Column::new(one.column, &one.text, field, &one.meaning)),
        );
    }
    columns.sort_by_key(|column| column.index);
    Ok(columns)
}
