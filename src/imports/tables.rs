//! Finds the tables of a grid: one under another, or side by side.

use std::{collections::HashMap, ops::Range};

use super::{
    fields::Field,
    headings::{self, Heading},
    meaning::{Meaning, labelled_tool},
    notes::{Notes, Skip},
    options::Context,
};
use crate::sheet::{
    Conventions, Error,
    grid::{Cell, Grid, MAX_COLUMNS, Origin, Row},
    words::key,
};

/// The first headings are among this many first rows that hold anything.
pub const HEADING_SEARCH_ROWS: usize = 50;
/// Bounds the time spent on headings. Those that are repeated on each page count too.
const MAX_HEADING_CELLS: usize = 100_000;

#[derive(Clone, Debug)]
pub struct Table {
    /// The main one, as a spreadsheet numbers it.
    pub heading_row: u32,
    pub headings: Vec<Heading>,
    pub columns: Range<usize>,
    /// The rows under the headings, as indices into the grid. Repeated headings part them.
    pub pages: Vec<Page>,
    /// No heading in its row, of any table, lies in this column or beyond.
    pub width: usize,
}

#[derive(Clone, Debug)]
pub struct Page {
    pub titles: Range<usize>,
    pub rows: Range<usize>,
}

impl Table {
    /// Each with its index, and cut to the table's columns.
    pub fn rows<'a>(&self, grid: &'a Grid) -> impl Iterator<Item = (usize, Row<'a>)> + Clone {
        let rows = self.pages.iter().flat_map(|page| grid.rows(page.rows.clone()));
        rows.map(|(index, row)| (index, row.within(&self.columns)))
            .filter(|(_, row)| !row.is_empty())
    }

    /// The cells of one column that hold a value of their own.
    pub fn cells<'a>(&self, grid: &'a Grid, column: usize) -> impl Iterator<Item = Cell<'a>> {
        let rows = self.pages.iter().flat_map(|page| grid.rows(page.rows.clone()));
        let cells = rows.filter_map(move |(_, row)| row.cell(column));
        cells.filter(|cell| !cell.is_placeholder() && !cell.is_merged())
    }
}

/// How much a row looks like headings, the weightiest sign first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    heads_values: bool,
    /// Its fields and tools.
    pub named: usize,
    has_no_number: bool,
    width: usize,
}

impl Rank {
    pub fn is_of_a_table(self) -> bool {
        self.named > 1 || self.heads_values && self.width > 1
    }
}

/// The index and rank of the first table's main row of headings.
pub fn first_headings(grid: &Grid, context: Context) -> Option<(usize, Rank)> {
    let rows = || grid.rows(0..HEADING_SEARCH_ROWS);
    let ranked = |(index, row)| (index, rank(row, context));
    let best = || rows().map(ranked).reduce(|best, next| if next.1 > best.1 { next } else { best });
    let mut spotter = Spotter::new(context);
    rows().find(|&(_, row)| spotter.is_headings(row)).map(ranked).or_else(best)
}

fn rank(row: Row, context: Context) -> Rank {
    let cells = row.cells().filter(|cell| cell.origin != Origin::MergedLeft);
    let meanings: Vec<Meaning> =
        cells.map(|cell| Meaning::of(&[cell.text], true, context)).collect();
    let fields: Vec<Field> =
        meanings.iter().filter_map(|meaning| meaning.field.or(meaning.says)).collect();
    let tools = meanings.iter().filter(|meaning| meaning.field.is_none() && meaning.tool.is_some());
    // One tool is a title or a row of data, and several head their columns.
    let heads_tools = |&tools: &usize| tools > 1 && !fields.is_empty() && !has_number(row);
    let tools = Some(tools.count()).filter(heads_tools).unwrap_or(0);
    let named = fields.len() + tools;
    Rank {
        heads_values: (tools > 0 || fields.iter().any(|field| field.is_value()))
            && !has_labels(row),
        named,
        has_no_number: named > 0 && !has_number(row),
        width: meanings.len(),
    }
}

/// As in a title such as `Tool:`, `D-1`.
fn has_labels(row: Row) -> bool {
    let is_label = |cell: Cell| cell.text.ends_with(':');
    row.cells().any(is_label) && !row.cells().all(is_label)
}

fn has_number(row: Row) -> bool {
    row.cells().any(|cell| Conventions::rough_number(cell).is_some())
}

/// Knows the rows that are beyond doubt the headings of a table of holes or readings.
struct Spotter<'a> {
    context: Context<'a>,
    /// Rows with no number, such as those made ready for later, repeat the same few words.
    fields: HashMap<&'a str, Option<Field>>,
}

impl<'a> Spotter<'a> {
    fn new(context: Context<'a>) -> Self {
        Self { context, fields: HashMap::new() }
    }

    fn is_headings(&mut self, row: Row<'a>) -> bool {
        if row.cells().len() < 2 || row.cells().any(Cell::is_figure) || has_labels(row) {
            return false;
        }
        let field = |cell: Cell<'a>| {
            let meant = || Meaning::field_in(cell.text, true, self.context);
            *self.fields.entry(cell.text).or_insert_with(meant)
        };
        let fields: Vec<Field> = row.cells().filter_map(field).collect();
        // A row that says "Total" twice is a sum.
        fields.iter().any(|field| field.is_value())
            && fields.iter().any(|&field| field != fields[0])
    }
}

pub fn find(grid: &Grid, context: Context, notes: &mut Notes) -> Result<Vec<Table>, Error> {
    let (first, _) =
        first_headings(grid, context).ok_or_else(|| Error::new("the file is empty"))?;
    refuse_transposed(grid, first, context)?;
    // Each band of tables spans the grid's width, and has its main row of headings with it.
    let mut bands: Vec<(Row, Table)> = Vec::new();
    let (mut next, mut floor, mut heading_cells) = (grid.row(first).map(|row| (first, row)), 0, 0);
    let mut spotter = Spotter::new(context);
    while let Some((main, row)) = next {
        let joined = headings::join(grid, main, floor, context);
        let is_data = |index: &usize| {
            grid.row(*index).is_some_and(|row| is_data(row, bands.last().map(|(_, table)| table)))
        };
        let titles_from = (floor..joined.rows.start).rfind(is_data).map_or(floor, |last| last + 1);
        if let Some(page) = bands.last_mut().and_then(|(_, table)| table.pages.last_mut()) {
            page.rows.end = titles_from;
        }
        let page = Page { titles: titles_from..main, rows: joined.rows.end..grid.len() };
        let mut skipped = titles_from..joined.rows.start;
        match bands.last_mut() {
            Some((last, table))
                if row
                    .cells()
                    .map(|cell| (cell.column, cell.text))
                    .eq(last.cells().map(|cell| (cell.column, cell.text)))
                    && (joined.rows.len() == 1 || joined.headings == table.headings) =>
            {
                skipped.end = joined.rows.end;
                table.pages.push(page);
            }
            _ => {
                let width = joined.headings.last().map_or(0, |heading| heading.column + 1);
                let (headings, columns) = (joined.headings, 0..MAX_COLUMNS);
                bands.push((
                    row,
                    Table { heading_row: row.number, headings, columns, pages: vec![page], width },
                ));
            }
        }
        grid.rows(skipped).for_each(|(_, row)| notes.skip_row(row.number, Skip::Title));
        floor = joined.rows.end;
        heading_cells += row.cells().len();
        let mut rest = grid.rows(floor..grid.len());
        next = rest.find(|&(_, other)| {
            other.reads_as(row)
                || spotter.is_headings(other)
                || spotter.fields.len() > MAX_HEADING_CELLS
        });
        if heading_cells.max(spotter.fields.len()) > MAX_HEADING_CELLS {
            return Err(Error::too_large("the file has too many rows of words alone; split it"));
        }
    }
    Ok(bands.into_iter().flat_map(|(_, band)| side_by_side(band)).collect())
}

/// Read down the sheet, a table that runs across it would have no rows, or the wrong ones.
fn refuse_transposed(grid: &Grid, first: usize, context: Context) -> Result<(), Error> {
    let field = |cell: Cell| Meaning::of(&[cell.text], false, context).field;
    let Some(main) =
        grid.row(first).filter(|row| row.cells().skip(1).all(|cell| field(cell).is_none()))
    else {
        return Ok(());
    };
    let runs_across = |(_, row): (usize, Row)| {
        let label = row.cells().next().and_then(field)?;
        (row.cells().len() > 2 && row.cells().skip(1).all(|cell| cell.has_digit())).then_some(label)
    };
    let labels: Vec<Field> = grid.rows(0..HEADING_SEARCH_ROWS).filter_map(runs_across).collect();
    if labels.iter().any(|label| label.is_value())
        && labels.iter().any(|&label| label != labels[0])
        && main.cells().any(Cell::is_figure)
    {
        let message = "is of a table that runs across the sheet; copy the table and paste it \
                       transposed, so that its headings are in a row";
        return Err(Error::in_row(main.number, message));
    }
    Ok(())
}

/// Whether a row above some headings belongs to the table before, and is no title.
fn is_data(row: Row, before: Option<&Table>) -> bool {
    let Some(table) = before else { return false };
    let is_value = |heading: &&Heading| {
        heading.meaning.field.is_some_and(Field::is_value) || heading.meaning.tool.is_some()
    };
    let values = table.headings.iter().filter(is_value);
    values.filter_map(|heading| row.cell(heading.column)).any(Cell::is_figure)
}

/// Parts a band where its column of tools or of holes comes again.
fn side_by_side(band: Table) -> Vec<Table> {
    let all = &band.headings;
    let field = |at: usize| all[at].meaning.field;
    let follows_gap = |at: usize| all[at].column > all[at - 1].column + 1;
    let keys: Vec<String> = all.iter().map(|heading| key(&heading.text)).collect();
    let mut starts = vec![0];
    for at in 1..all.len() {
        let start = starts[starts.len() - 1];
        let is_same = |other: usize| {
            field(other) == field(at) && all[other].meaning.tool == all[at].meaning.tool
        };
        if field(at).is_some_and(|field| field == Field::Tool || field.is_count())
            && (start..at).any(is_same)
        {
            let last_value = (start..at).rfind(|&at| field(at).is_some_and(Field::is_value));
            let Some(last_value) = last_value else { continue };
            let is_repeat = |at: usize| keys[start..at].contains(&keys[at]);
            let repeats_from = (start + 1..at).rev().take_while(|&at| is_repeat(at)).last();
            starts.push(
                (last_value + 1..=at).rfind(|&at| follows_gap(at)).or(repeats_from).unwrap_or(at),
            );
        }
    }
    let parts: Vec<Range<usize>> =
        starts.iter().zip(starts[1..].iter().chain([&all.len()])).map(|(&a, &b)| a..b).collect();
    let has = |part: &Range<usize>, wanted: fn(Field) -> bool| {
        part.clone().any(|at| field(at).is_some_and(wanted))
    };
    let stands_alone = |part: &Range<usize>| {
        part.start == 0
            || follows_gap(part.start)
            || has(part, |f| f == Field::Tool) && has(part, Field::is_value)
    };
    if parts.len() == 1 || !parts.iter().all(stands_alone) {
        return vec![band];
    }
    let table = |part: &Range<usize>| {
        let mut headings = all[part.clone()].to_vec();
        // One date may serve several tools in a row.
        if part.start > 0 && !follows_gap(part.start) && !has(part, Field::is_time) {
            let times = all[parts[0].clone()]
                .iter()
                .filter(|one| one.meaning.field.is_some_and(Field::is_time));
            headings.splice(0..0, times.cloned());
        }
        let first = if part.start == 0 { 0 } else { all[part.start].column };
        let columns = first..all.get(part.end).map_or(MAX_COLUMNS, |next| next.column);
        Table { headings, columns, pages: band.pages.clone(), ..band }
    };
    parts.iter().map(table).collect()
}

/// The tool that a row names as a title: `D-1` alone, `Tool: D-1`, or `Tool` with `D-1` beside it.
pub fn tool_in_title(row: Row, context: Context) -> Option<String> {
    /// A title has a few labels and values at most.
    const MOST_CELLS: usize = 16;
    let texts = row.cells().filter(|cell| !cell.is_merged()).map(|cell| cell.text);
    let texts: Vec<&str> = texts.take(MOST_CELLS).collect();
    let is_alone = matches!(texts[..], [only] if only.parse::<f64>().is_err());
    let alone = texts.first().filter(|_| is_alone).and_then(|text| context.tool_named(text));
    let pairs = texts.windows(2).map(|pair| pair.join(" "));
    // As in "Drill log, tool D-1".
    let clauses = texts
        .iter()
        .flat_map(|text| [*text].into_iter().chain(text.split([',', ';']).map(str::trim)));
    alone.or_else(|| {
        clauses.map(String::from).chain(pairs).find_map(|text| labelled_tool(&text, context, true))
    })
}
