//! Joins a table's heading rows into one heading for each column.

use std::{collections::BTreeSet, ops::Range};

use super::{
    fields::Field, meaning::Meaning, options::Context, sub_headings::is_sub_heading, vocabulary,
};
use crate::sheet::{
    Conventions,
    grid::{Cell, Grid, Origin, Row, lettered},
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

impl Heading {
    pub fn holds(&self, wanted: impl Fn(Field) -> bool) -> bool {
        self.meaning.field.is_some_and(wanted)
    }
}

pub struct Joined {
    /// Indices into the grid.
    pub rows: Range<usize>,
    pub headings: Vec<Heading>,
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
            let upper = self.upper(row, column).filter(|upper| !parts.contains(&upper.text));
            let Some(upper) = upper else { continue };
            if let Some(wider) = self.under(&upper, &parts, &meaning) {
                (meaning, rows_above) = (wider, up + 1);
                parts.insert(0, upper.text);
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
    fn under(&self, upper: &Upper, parts: &[&str], own: &Meaning) -> Option<Meaning> {
        let both = self.meaning(&[&[upper.text], parts].concat());
        let group = &upper.meaning;
        let Some(field) = own.field else {
            let completes = both.field.is_some() && (own.qualifies() || upper.is_straight_above);
            return (completes || own.qualifies() && group.qualifies() && group.field.is_none())
                .then_some(both);
        };
        let changes_count = group.qualifies() && both.field.is_some_and(Field::is_count);
        if upper.is_straight_above && (group.is_limit || changes_count) {
            return Some(both);
        }
        let mut wider = Meaning { tool: own.tool.clone().or(group.tool.clone()), ..own.clone() };
        if field.is_reading() && (group.is_understood || upper.is_straight_above) {
            if group.is_understood && group.field.is_none_or(Field::is_reading) {
                wider.flute = own.flute.or(group.flute);
            }
            let fits = group
                .unit
                .unit()
                .zip(field.unit())
                .is_some_and(|(one, own)| one.dimension == own.dimension);
            if fits && own.unit == Stated::Nothing && group.field.is_none_or(|named| named == field)
            {
                wider.unit = group.unit;
            }
        }
        (wider != *own).then_some(wider)
    }

    /// The cell of a row above the main one that `column` is under.
    fn upper<'a>(&self, row: Row<'a>, column: usize) -> Option<Upper<'a>> {
        let cell = row.within(&(0..column + 1)).cells().next_back()?;
        // A merged heading shows where it ends.
        if cell.column != column && cell.is_merged() {
            return None;
        }
        let (meaning, is_alone) =
            (self.meaning(&[cell.text]), row.cells().all(|other| other.text == cell.text));
        // One tool alone is the table's title, and so is whatever stands alone at the start.
        let names_other_tool =
            |other: Cell| other.text != cell.text && self.meaning(&[other.text]).tool.is_some();
        let is_title = is_alone && row.cell(0).is_some();
        (meaning.tool.is_none() || row.cells().any(names_other_tool)).then_some(Upper {
            text: cell.text,
            meaning,
            is_straight_above: cell.column == column && !is_title,
        })
    }
}

struct Upper<'a> {
    text: &'a str,
    meaning: Meaning,
    /// It is surely over the column, and not only the nearest to its left.
    is_straight_above: bool,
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
