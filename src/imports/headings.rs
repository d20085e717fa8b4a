//! Joins a table's heading rows into one heading for each column.

use std::{collections::BTreeSet, ops::Range};

use super::{fields::Field, meaning::Meaning, options::Context, vocabulary};
use crate::sheet::{
    Conventions,
    grid::{Cell, Form, Grid, Origin, Row, lettered},
    units::Stated,
    words::key,
};

/// Beyond the main row of headings.
const MOST_ROWS_ABOVE: usize = 2;
const MOST_ROWS_BELOW: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Heading {
    pub column: usize,
    /// Its rows, joined.
    pub text: String,
    pub meaning: Meaning,
    /// The first column of a heading that it shares with others.
    pub shared_from: Option<usize>,
    /// It is under a shared heading that names a field, and its own sub-heading is not understood.
    pub unclear_part_of: Option<Field>,
}

pub struct Joined {
    /// Indices into the grid.
    pub rows: Range<usize>,
    pub headings: Vec<Heading>,
}

/// Whether a cell starts as a number or a date does.
pub fn is_figure(cell: Cell) -> bool {
    let unsigned = cell.text.trim_start_matches(['-', '+', '.', ',']);
    matches!(cell.form, Form::Number | Form::Date | Form::Uncalculated)
        || unsigned.starts_with(char::is_numeric)
}

/// `main` is the index of the row that names most fields. No row before `floor` is looked at.
pub fn join(grid: &Grid, main: usize, floor: usize, context: Context) -> Joined {
    let Some(main_row) = grid.row(main) else {
        return Joined { rows: main..main, headings: Vec::new() };
    };
    let mut stack = vec![main_row];
    let candidates = grid.rows(main + 1..main + 1 + MOST_ROWS_BELOW);
    stack.extend(candidates.map_while(|(index, row)| {
        is_sub_heading(row, main_row, grid.row(index + 1), context).then_some(row)
    }));
    let above: Vec<Row> = (1..=MOST_ROWS_ABOVE.min(main - floor))
        .map_while(|up| {
            let row =
                grid.row(main - up).filter(|row| row.number + up as u32 == main_row.number)?;
            // "Tool:" and its value beside it are a title.
            let is_title =
                |cell: Cell| cell.text.ends_with(':') || Conventions::rough_number(cell).is_some();
            (!row.cells().any(is_title)).then_some(row)
        })
        .collect();

    let mut used_above = 0;
    let mut headings = |with_tools| {
        let reader = Reader { above: &above, stack: &stack, with_tools, context };
        let columns =
            above.iter().chain(&stack).flat_map(|row| row.cells()).map(|cell| cell.column);
        let headings = BTreeSet::from_iter(columns).into_iter().filter_map(|column| {
            let (heading, rows_above) = reader.heading(column)?;
            used_above = used_above.max(rows_above);
            Some(heading)
        });
        let mut headings: Vec<Heading> = headings.collect();
        choose_by_letter(&mut headings, context);
        headings
    };
    let mut joined = headings(false);
    // "Tool 1" may be a tool, and not a column of them.
    let is_of_tools = |heading: &Heading| {
        heading.meaning.field == Some(Field::Tool) && heading.meaning.flute.is_none()
    };
    if !joined.iter().any(is_of_tools) {
        joined = headings(true);
    }
    Joined { rows: main - used_above..main + stack.len(), headings: joined }
}

struct Reader<'a> {
    /// From the nearest.
    above: &'a [Row<'a>],
    /// The main row, and those under it.
    stack: &'a [Row<'a>],
    with_tools: bool,
    context: Context<'a>,
}

impl Reader<'_> {
    fn meaning(&self, parts: &[&str]) -> Meaning {
        Meaning::of(parts, self.with_tools, self.context)
    }

    /// Also gives how many rows above the main one it draws on.
    fn heading(&self, column: usize) -> Option<(Heading, usize)> {
        let (mut parts, mut shared_from) = (Vec::<&str>::new(), None);
        for depth in 0..self.stack.len() {
            let Some((cell, first)) = self.over(depth, column) else { continue };
            let is_shared = first < column
                || self.over(depth, column + 1).is_some_and(|(_, next)| next == first);
            shared_from = shared_from.or(is_shared.then_some(first));
            if !parts.contains(&cell.text) && !cell.is_placeholder() {
                parts.push(cell.text);
            }
        }
        let (mut meaning, unclear_part_of) = self.of_stack(&parts, shared_from.is_some());
        let mut rows_above = 0;
        for (up, &row) in self.above.iter().enumerate() {
            let Some((cell, is_straight_above)) = group_heading(row, column) else { continue };
            if !parts.contains(&cell.text)
                && let Some(wider) = self.under(row, cell, is_straight_above, &parts, &meaning)
            {
                (meaning, rows_above) = (wider, up + 1);
                parts.insert(0, cell.text);
            }
        }
        let text = parts.join(" ").replace(['\r', '\n'], " ");
        let heading = Heading { column, text, meaning, shared_from, unclear_part_of };
        (!parts.is_empty()).then_some((heading, rows_above))
    }

    /// The cell of a heading row that is over `column`, and the first column that it covers. CSV
    /// keeps only the first cell of a merged heading, and the sub-headings show how far it went.
    fn over(&self, depth: usize, column: usize) -> Option<(Cell<'_>, usize)> {
        let (upper, [row, lower @ ..]) = self.stack.split_at(depth) else { return None };
        let starts_here = |row: &Row, column| {
            row.cell(column).is_some_and(|cell| cell.origin != Origin::MergedLeft)
        };
        let first = (0..=column).rev().find(|&at| {
            let goes_on = row.cell(at).is_some() || lower.iter().any(|row| row.cell(at).is_some());
            starts_here(row, at) || !goes_on || upper.iter().any(|row| starts_here(row, at))
        })?;
        Some((row.cell(first)?, first))
    }

    /// Where the rows together mean nothing, one may name the field and the rest describe it.
    fn of_stack(&self, parts: &[&str], is_shared: bool) -> (Meaning, Option<Field>) {
        let whole = self.meaning(parts);
        // "No." beside the flutes is a column of its own.
        if let [_, lower @ ..] = parts
            && is_shared
            && !lower.is_empty()
            && whole.field.is_some_and(Field::is_reading)
        {
            let lower = self.meaning(lower);
            if lower.is_understood && !lower.qualifies() && lower.field.is_none() {
                return (lower, None);
            }
        }
        let named = parts.iter().map(|part| self.meaning(&[part]));
        let named: Vec<Meaning> = named.filter(|meaning| meaning.field.is_some()).collect();
        let is_settled =
            whole.field.is_some() || whole.is_limit || whole.is_understood && named.len() < 2;
        let Some(last) = named.last().filter(|_| !is_settled).cloned() else {
            return (whole, None);
        };
        if is_shared
            && named.len() < 2
            && whole.flute.is_none()
            && self.meaning(&parts[..1]).field.is_some()
        {
            return (whole, last.field);
        }
        let unit = if last.field.is_some_and(Field::is_value)
            && named.iter().all(|one| one.field == last.field)
        {
            whole.unit
        } else {
            last.unit
        };
        (Meaning { field: last.field, unit, is_understood: true, ..whole }, None)
    }

    /// What a column means under a heading that is above the main row, if that bears on it.
    fn under(
        &self,
        row: Row,
        cell: Cell,
        is_straight_above: bool,
        parts: &[&str],
        own: &Meaning,
    ) -> Option<Meaning> {
        let upper = self.meaning(&[cell.text]);
        if upper.tool.is_some() {
            // One tool alone is the table's title.
            let tools = row.cells().filter_map(|cell| self.meaning(&[cell.text]).tool);
            if BTreeSet::from_iter(tools).len() < 2 {
                return None;
            }
        }
        let both = self.meaning(&[&[cell.text], parts].concat());
        let Some(field) = own.field else {
            let is_joined =
                own.qualifies() || is_straight_above && (!parts.is_empty() || !cell.is_merged());
            return (is_joined && both.field.is_some()).then_some(both).or_else(|| {
                (own.qualifies() && upper.qualifies() && upper.field.is_none())
                    .then(|| self.meaning(&[&[cell.text], parts].concat()))
            });
        };
        let is_whole_row =
            row.cells().all(|other| other.text == cell.text) && row.cell(0).is_some();
        if is_straight_above
            && !is_whole_row
            && (upper.is_limit || upper.qualifies() && both.field.is_some_and(Field::is_count))
        {
            return Some(both);
        }
        let mut wider = own.clone();
        wider.tool = wider.tool.or(upper.tool);
        if field.is_reading() && upper.is_understood {
            wider.flute =
                wider.flute.or(upper.flute.filter(|_| upper.field.is_none_or(Field::is_reading)));
            let dimension =
                |unit: Option<crate::sheet::units::Unit>| unit.map(|unit| unit.dimension);
            let bears_on_it = upper.field.is_none_or(|named| named == field)
                && dimension(upper.unit.unit()) == dimension(field.unit());
            if bears_on_it && wider.unit == Stated::Nothing {
                wider.unit = upper.unit;
            }
        }
        (wider != *own).then_some(wider)
    }
}

/// The cell of a row above the main one that `column` is under, and whether that is certain.
fn group_heading(row: Row<'_>, column: usize) -> Option<(Cell<'_>, bool)> {
    let cell = row.within(&(0..column + 1)).cells().next_back()?;
    // A merged heading shows where it ends.
    (cell.column == column || !cell.is_merged()).then_some((cell, cell.column == column))
}

/// A row of units, flutes or translations, and not of data.
fn is_sub_heading(row: Row, main: Row, next: Option<Row>, context: Context) -> bool {
    let cells: Vec<Cell> = row.cells().filter(|cell| cell.origin != Origin::MergedAbove).collect();
    let over = |cell: &Cell| main.within(&(0..cell.column + 1)).cells().next_back();
    let field_over = |cell: &Cell| Meaning::of(&[over(cell)?.text], false, context).field;
    let shares_heading = |cell: &Cell| {
        let is_beside = |other: &Cell| other.column.abs_diff(cell.column) == 1;
        let text_over = |cell: &Cell| over(cell).map(|over| over.text);
        cells.iter().any(|other| is_beside(other) && text_over(other) == text_over(cell))
    };
    let number_at = |column| row.cell(column).and_then(Conventions::rough_number);
    let (mut all_known, mut any_telling) = (true, false);
    for cell in &cells {
        let meaning = Meaning::of(&[cell.text], false, context);
        if let Some(number) = Conventions::rough_number(*cell) {
            // Flutes are numbered 1, 2 and so on under one heading.
            let before = cell.column.checked_sub(1).and_then(number_at);
            let is_in_run = before == Some(number - 1.0)
                || number == 1.0 && number_at(cell.column + 1) == Some(2.0);
            if !(is_in_run && shares_heading(cell) && meaning.flute.is_some()) {
                return false;
            }
        } else if is_figure(*cell) {
            // "0.01 mm" is a scale only above bare numbers, and "1. Schneide" is a flute.
            let below = next.and_then(|next| next.cell(cell.column));
            let is_scale = Stated::alone(cell.text).is_some()
                && below.is_none_or(|below| Conventions::rough_number(below).is_some());
            if !is_scale && !vocabulary::names_a_flute(cell.text) {
                return false;
            }
        }
        let is_bracketed = cell.text.starts_with(['(', '[']) && cell.text.ends_with([')', ']']);
        let is_known = meaning.is_understood || is_bracketed || cell.is_placeholder();
        let field = field_over(cell);
        let names_a_tool = context.tool_named(cell.text).is_some();
        let is_under_tool = field == Some(Field::Tool) && main.cell(cell.column).is_some();
        // Tools head columns of holes or readings, several at a time.
        let heads_column = cells.len() > 1 && field.is_some_and(Field::is_value)
            || Conventions::rough_number(*cell).is_some()
            || cells.len() > 1 && !is_under_tool && cell.text.len() == 1;
        if names_a_tool && !context.is_backtest() && !heads_column
            || is_under_tool && cell.has_digit()
        {
            return false;
        }
        all_known &= is_known;
        any_telling |= !cell.is_placeholder()
            && !key(cell.text).is_empty()
            && (meaning.qualifies()
                || meaning.field.is_some_and(Field::is_value)
                || field.is_some_and(Field::is_value)
                    && (is_known || names_a_tool || shares_heading(cell)));
    }
    (all_known || any_telling) && !row.reads_as(main)
}

/// The `columns` option may give a column's letter, if no heading is that letter.
fn choose_by_letter(headings: &mut Vec<Heading>, context: Context) {
    for (name, chosen) in &context.options.columns {
        let Some(column) = lettered(chosen) else { continue };
        if headings.iter().any(|heading| vocabulary::words(&heading.text) == [key(chosen)]) {
            continue;
        }
        let at = headings.partition_point(|heading| heading.column < column);
        if headings.get(at).is_none_or(|heading| heading.column != column) {
            // Longer names, such as VB, are more likely headings that are missing.
            if chosen.len() > 1 {
                continue;
            }
            let (text, meaning) = Default::default();
            headings.insert(
                at,
                Heading { column, text, meaning, shared_from: None, unclear_part_of: None },
            );
        }
        headings[at].meaning.choose(name);
        headings[at].unclear_part_of = None;
    }
}
