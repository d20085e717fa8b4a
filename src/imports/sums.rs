//! Finds the rows that sum others: by their formula, their label, or their arithmetic.

use std::collections::{HashMap, HashSet};

use super::{
    columns::{Column, Layout},
    fields::Field,
    options::Context,
    tables::Table,
    vocabulary::{SumLabel, sum_label},
};
use crate::sheet::{
    Conventions,
    grid::{Cell, Grid, Origin, Row},
};

/// Of the columns that are not read, those that are looked at for a label.
const MOST_LABEL_COLUMNS: usize = 6;

#[derive(Debug, Default)]
pub struct Sums {
    /// Indices into the grid.
    pub rows: HashSet<usize>,
    /// A last row that adds up as a sum does, and looks like any other.
    pub doubtful: Option<u32>,
}

/// One row, as far as sums go.
struct Line<'a> {
    index: usize,
    row: Row<'a>,
    tool: &'a str,
    holes: Option<f64>,
    is_sum: bool,
    /// It may have a label, and is a sum if it adds up.
    is_suspect: bool,
}

pub fn find(
    grid: &Grid,
    table: &Table,
    layout: &Layout,
    conventions: &Conventions,
    context: Context,
) -> Sums {
    let of = |wanted: fn(Field) -> bool| {
        layout.columns.iter().filter(move |column| wanted(column.field))
    };
    // The columns that say which tool, and when.
    let keys: Vec<&Column> = of(|field| field == Field::Tool || field.is_time()).collect();
    let is_number = |column: usize| {
        layout.columns.iter().any(|read| {
            read.index == column && (read.field.is_value() || read.field == Field::Hole)
        })
    };
    let mut others: Vec<usize> = table.headings.iter().map(|heading| heading.column).collect();
    others.insert(0, table.columns.start);
    others.dedup();
    others.retain(|&column| !is_number(column) && keys.iter().all(|key| key.index != column));
    others.truncate(MOST_LABEL_COLUMNS);

    let mut labels = HashMap::new();
    let mut lines = Vec::new();
    for (index, _) in table.rows(grid) {
        let Some(row) = grid.row(index) else { continue };
        let cell = |column: &Column| row.cell(column.index).filter(|cell| !cell.is_placeholder());
        let values = || of(Field::is_value).filter_map(cell);
        if values().next().is_none() {
            continue;
        }
        let mut label = |cell: Cell<'_>| {
            let has_word = cell.text.contains(|c: char| c.is_alphabetic() || c == '∑');
            has_word.then(|| match labels.get(cell.text) {
                Some(&label) => label,
                None => {
                    let label = sum_label(cell.text);
                    labels.extend((labels.len() < 4096).then(|| (cell.text.to_owned(), label)));
                    label
                }
            })?
        };
        let by_formula = values().any(|cell| cell.origin == Origin::Sum)
            && !of(Field::is_count)
                .filter_map(cell)
                .any(|cell| cell.origin == Origin::Typed && cell.has_digit());
        let in_key = keys.iter().any(|key| {
            cell(key).is_some_and(|cell| match (label(cell), context.purpose) {
                (Some(SumLabel::Perhaps), super::options::Purpose::Backtest) => {
                    key.field != Field::Tool || cell.text.contains(' ')
                }
                (label, _) => {
                    label.is_some()
                        && (key.field != Field::Tool
                            || context.is_backtest()
                            || context.tool_named(cell.text).is_none())
                }
            })
        });
        // A label may also stand in the first column of numbers.
        let beside = others.iter().filter_map(|&column| row.cell(column)).chain(values().take(1));
        let beside = beside.filter_map(&mut label).max();
        let lacks_key =
            keys.iter().any(|key| cell(key).is_none_or(|cell| cell.origin == Origin::MergedAbove));
        let is_complete =
            !keys.is_empty() && !lacks_key && keys.iter().any(|key| key.field != Field::Tool);
        let holes = layout.column(Field::Holes).and_then(cell).filter(|cell| !cell.is_merged());
        lines.push(Line {
            index,
            row,
            tool: layout.column(Field::Tool).and_then(cell).map_or("", |cell| cell.text),
            holes: holes
                .and_then(|cell| conventions.number(cell, true).ok())
                .map(|(holes, _)| holes),
            is_sum: by_formula
                || in_key
                || beside == Some(SumLabel::Surely) && !(is_complete && holes.is_some())
                || beside.is_some()
                    && keys.iter().all(|key| cell(key).is_none())
                    && !keys.is_empty()
                    && holes.is_none(),
            is_suspect: beside.is_some(),
        });
    }

    let surely = |line: &Line| {
        others
            .iter()
            .filter_map(|&column| line.row.cell(column))
            .any(|cell| sum_label(cell.text) == Some(SumLabel::Surely))
    };
    confirm(&mut lines, |line| line.is_suspect, |line, summed| summed > 1 || surely(line));
    // With no label, or one in a language that is not known, a sum is unlike the rows that it sums.
    for column in keys.iter().map(|key| key.index).chain(others.iter().copied()) {
        let is_tool = layout.column(Field::Tool).is_some_and(|tool| tool.index == column);
        let is_odd = |line: &Line| {
            line.holes.is_some()
                && line.row.cell(column).is_none_or(|cell| match is_tool {
                    true => !context.is_backtest() && context.tool_named(cell.text).is_none(),
                    false => !cell.has_digit(),
                })
        };
        let is_key = keys.iter().any(|key| key.index == column);
        let odd: Vec<usize> =
            (0..lines.len()).filter(|&at| !lines[at].is_sum && is_odd(&lines[at])).collect();
        if odd.is_empty() {
            continue;
        }
        let summed = rows_summed(&lines, is_odd);
        // Two equal rows and a third of twice as many are common enough.
        let is_telling = |&at: &usize| {
            summed[at] > 2
                || summed[at] == 2
                    && (is_key
                        || lines[at].row.cell(column).is_some()
                        || at == 0
                        || lines[at - 1].holes.map(|holes| 2.0 * holes) != lines[at].holes)
        };
        if odd.iter().all(|&at| summed[at] > 0) && odd.iter().any(is_telling) {
            odd.iter().for_each(|&at| lines[at].is_sum = true);
        }
    }

    let last = lines.last().filter(|last| !last.is_sum).map(|last| (last.index, last.row.number));
    let doubtful = last.filter(|&(index, _)| {
        rows_summed(&lines, |line| line.index == index).last().is_some_and(|&summed| summed > 2)
    });
    let rows = lines.iter().filter(|line| line.is_sum).map(|line| line.index).collect();
    Sums { rows, doubtful: doubtful.map(|(_, number)| number) }
}

/// Marks as sums the candidates that add up. One that does not is a row like any other.
fn confirm(
    lines: &mut [Line],
    is_candidate: fn(&Line) -> bool,
    is_enough: impl Fn(&Line, usize) -> bool,
) {
    let mut above = Above::default();
    for line in lines {
        if !line.is_sum && is_candidate(line) {
            let summed = above.rows_summed_by(line);
            line.is_sum = summed > 0 && is_enough(line, summed);
        }
        above.pass(line, line.is_sum);
    }
}

/// For each line: how many rows it sums, if all the candidates are sums; else 0.
fn rows_summed<'a>(lines: &[Line<'a>], is_candidate: impl Fn(&Line) -> bool) -> Vec<usize> {
    let is_sum = |line: &Line| line.is_sum || is_candidate(line);
    let mut whole = Run::default();
    lines.iter().filter(|line| !is_sum(line)).for_each(|line| whole.add(line));
    let mut above = Above::default();
    let summed = |line: &Line<'a>| {
        // A grand total may stand above its rows.
        let summed = above.rows_summed_by(line).max(whole.rows_summed_by(line));
        above.pass(line, is_sum(line));
        summed
    };
    lines.iter().map(summed).collect()
}

/// The runs of rows that a sum may be of.
#[derive(Default)]
struct Above<'a> {
    all: Run,
    since_sum: Run,
    by_tool: HashMap<&'a str, Run>,
    last_tool: &'a str,
}

impl<'a> Above<'a> {
    fn rows_summed_by(&self, line: &Line) -> usize {
        let of_tools = [line.tool, self.last_tool].map(|tool| self.by_tool.get(tool));
        let runs = [&self.all, &self.since_sum].into_iter().chain(of_tools.into_iter().flatten());
        runs.map(|run| run.rows_summed_by(line)).max().unwrap_or(0)
    }

    fn pass(&mut self, line: &Line<'a>, is_sum: bool) {
        if is_sum {
            self.since_sum = Run::default();
            return;
        }
        self.last_tool = line.tool;
        for run in [&mut self.all, &mut self.since_sum, self.by_tool.entry(line.tool).or_default()]
        {
            run.add(line);
        }
    }
}

#[derive(Default)]
struct Run {
    rows: usize,
    holes: f64,
}

impl Run {
    fn add(&mut self, line: &Line) {
        if let Some(holes) = line.holes.filter(|&holes| holes > 0.0) {
            (self.rows, self.holes) = (self.rows + 1, self.holes + holes);
        }
    }

    fn rows_summed_by(&self, line: &Line) -> usize {
        if line.holes == Some(self.holes) { self.rows } else { 0 }
    }
}
