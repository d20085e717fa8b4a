//! Finds the rows that sum others: by their formula, their label, or their arithmetic.

use std::collections::{HashMap, HashSet};

use super::{
    columns::Layout,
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
const MOST_REMEMBERED_LABELS: usize = 4096;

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
    /// It is a sum if it adds up.
    label: Option<SumLabel>,
}

pub fn find(
    grid: &Grid,
    table: &Table,
    layout: &Layout,
    conventions: &Conventions,
    context: Context,
) -> Sums {
    let mut judge = Judge::new(table, layout, conventions, context);
    let rows = table.rows(grid).filter_map(|(index, _)| Some((index, grid.row(index)?)));
    let mut lines: Vec<Line> = rows.filter_map(|(index, row)| judge.line(index, row)).collect();
    confirm_labels(&mut lines);
    for &column in judge.keys.iter().chain(&judge.others) {
        judge.find_odd_rows(&mut lines, column);
    }
    if judge.keys.iter().all(|&key| Some(key) == judge.tool) {
        find_last_rows(&mut lines);
    }

    let last = lines.last().filter(|last| !last.is_sum).filter(|last| {
        rows_summed(&lines, |line| line.index == last.index).last().is_some_and(|&rows| rows > 2)
    });
    let rows = lines.iter().filter(|line| line.is_sum).map(|line| line.index).collect();
    Sums { rows, doubtful: last.map(|last| last.row.number) }
}

/// Columns are given by their index in the grid.
struct Judge<'a> {
    layout: &'a Layout,
    conventions: &'a Conventions,
    context: Context<'a>,
    tool: Option<usize>,
    /// The columns that say which tool, and when.
    keys: Vec<usize>,
    values: Vec<usize>,
    /// The first few of the rest, with the grid's first even if it is another table's.
    others: Vec<usize>,
    table_start: usize,
    labels: HashMap<&'a str, Option<SumLabel>>,
}

impl<'a> Judge<'a> {
    fn new(
        table: &Table,
        layout: &'a Layout,
        conventions: &'a Conventions,
        context: Context<'a>,
    ) -> Self {
        let of = |wanted: fn(Field) -> bool| -> Vec<usize> {
            layout.columns.iter().filter(|one| wanted(one.field)).map(|one| one.index).collect()
        };
        let (keys, values) =
            (of(|field| field == Field::Tool || field.is_time()), of(Field::is_value));
        let numbers = of(|field| field.is_value() || field == Field::Hole);
        let table_start = table.columns.start;
        let mut others = vec![0, table_start];
        others.extend(table.headings.iter().map(|heading| heading.column));
        others.dedup();
        others.retain(|column| !numbers.contains(column) && !keys.contains(column));
        others.truncate(MOST_LABEL_COLUMNS);
        let (tool, labels) = (layout.column(Field::Tool).map(|tool| tool.index), HashMap::new());
        Self { layout, conventions, context, tool, keys, values, others, table_start, labels }
    }

    fn label(&mut self, cell: Cell<'a>) -> Option<SumLabel> {
        if !cell.text.contains(|c: char| c.is_alphabetic() || c == '∑') {
            return None;
        }
        if self.labels.len() == MOST_REMEMBERED_LABELS {
            self.labels.clear();
        }
        let label = *self.labels.entry(cell.text).or_insert_with(|| sum_label(cell.text));
        // A tool may be called "Max-2".
        label.filter(|_| {
            Some(cell.column) != self.tool || self.context.tool_named(cell.text).is_none()
        })
    }

    /// `None` for a row with no count and no reading.
    fn line(&mut self, index: usize, row: Row<'a>) -> Option<Line<'a>> {
        let cell = |column: usize| row.cell(column).filter(|cell| !cell.is_placeholder());
        let cells =
            |columns: &[usize]| columns.iter().filter_map(|&at| cell(at)).collect::<Vec<_>>();
        let (values, keys) = (cells(&self.values), cells(&self.keys));
        let first_value = *values.first()?;
        let count = |field| cell(self.layout.column(field)?.index).filter(|cell| !cell.is_merged());
        let holes =
            count(Field::Holes).and_then(|cell| Some(self.conventions.number(cell, true).ok()?.0));
        let mut counts = [Field::Holes, Field::TotalHoles].into_iter().filter_map(count);
        let by_formula = values.iter().any(|cell| cell.origin == Origin::Sum)
            && !counts.any(|cell| cell.origin == Origin::Typed && cell.has_digit());
        let tool = self.tool.and_then(cell).map_or("", |cell| cell.text);
        let has_time = keys.iter().any(|key| Some(key.column) != self.tool && !key.is_merged());
        let is_keyless = keys.is_empty() && !self.keys.is_empty();

        let (mut is_sum, mut label) = (by_formula, None);
        for cell in keys.into_iter().chain([first_value]) {
            is_sum |= self
                .label(cell)
                .is_some_and(|label| label == SumLabel::Sum || cell.column != first_value.column);
        }
        for cell in cells(&self.others) {
            let Some(found) = self.label(cell) else { continue };
            // A customer or a remark may be "Total" too, but stands after the numbers or has a time.
            let is_in_place = (self.table_start..first_value.column).contains(&cell.column)
                && !(has_time && holes.is_some());
            is_sum |= found == SumLabel::Sum && (is_in_place || is_keyless)
                || is_keyless && holes.is_none();
            label = label.max(Some(found));
        }
        Some(Line { index, row, tool, holes, is_sum, label })
    }

    /// With no label, or one in a language that is not known, a sum is unlike the rows that it sums:
    /// it lacks the tool, the date or the part number that they all have in this column.
    fn find_odd_rows(&self, lines: &mut [Line], column: usize) {
        let is_usual = |cell: Cell| match Some(column) == self.tool {
            true => self.context.is_backtest() || self.context.tool_named(cell.text).is_some(),
            false => cell.has_digit(),
        };
        let is_odd =
            |line: &Line| line.holes > Some(0.0) && !line.row.cell(column).is_some_and(is_usual);
        let odd: Vec<usize> =
            (0..lines.len()).filter(|&at| !lines[at].is_sum && is_odd(&lines[at])).collect();
        let usual = lines.iter().filter(|line| !line.is_sum).count() - odd.len();
        if column < self.table_start || odd.is_empty() || usual < 2 {
            return;
        }
        let summed = rows_summed(lines, is_odd);
        let is_extreme = |at: usize| {
            lines[at].row.cell(column).and_then(|cell| sum_label(cell.text))
                == Some(SumLabel::Statistic)
        };
        // Two equal rows and a third of twice as many are common enough, and so is an empty cell.
        let is_chance = |at: usize| {
            let is_double =
                at > 0 && lines[at - 1].holes.map(|holes| 2.0 * holes) == lines[at].holes;
            is_double && !self.keys.contains(&column) && lines[at].row.cell(column).is_none()
        };
        let is_telling =
            |&at: &usize| is_extreme(at) || summed[at] > 2 || summed[at] == 2 && !is_chance(at);
        if odd.iter().all(|&at| summed[at] > 0 || is_extreme(at)) && odd.iter().any(is_telling) {
            odd.iter().for_each(|&at| lines[at].is_sum = true);
        }
    }
}

/// A row with a doubtful label is a sum if it adds up, and otherwise a row like any other.
fn confirm_labels(lines: &mut [Line]) {
    let mut above = Above::default();
    for line in lines {
        line.is_sum |= match line.label {
            Some(SumLabel::Sum) => above.rows_summed_by(line) > 0,
            Some(SumLabel::Phrase) => above.rows_summed_by(line) > 1,
            Some(SumLabel::Statistic) | None => false,
        };
        above.pass(line, line.is_sum);
    }
}

/// That each of several tools ends with a row that adds up is no chance, unless their holes only
/// rise, as in 20, 40, 60.
fn find_last_rows(lines: &mut [Line]) {
    let ends_with_sum = |rows: &[Line]| {
        let holes: Option<Vec<f64>> =
            rows.iter().map(|row| row.holes.filter(|_| !row.is_sum)).collect();
        holes.is_some_and(|holes| {
            let is_sum = |(last, rest): (&f64, &[f64])| {
                *last == rest.iter().sum::<f64>() && !rest.is_sorted()
            };
            holes.split_last().is_some_and(is_sum)
        })
    };
    let same_tool = |one: &Line, next: &Line| one.tool == next.tool;
    if lines.chunk_by(same_tool).count() > 1 && lines.chunk_by(same_tool).all(ends_with_sum) {
        lines
            .chunk_by_mut(same_tool)
            .filter_map(<[Line]>::last_mut)
            .for_each(|last| last.is_sum = true);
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
