//! A sheet of drills and the holes that each lasted.
//!
//! Each row is a whole life, so nothing is put in order or added up, as it is for a log of reports.

mod columns;
#[cfg(test)]
mod tests;
mod words;

use std::collections::HashMap;

use self::columns::{Column, Table};
use super::{
    faults::Faults,
    notes::{label, listed},
    options::Options,
    tables::HEADING_SEARCH_ROWS,
    vocabulary::{SumLabel, counts_holes, sum_label},
};
use crate::{
    life::{HORIZON_HOLES, PastLife},
    sheet::{
        Conventions, Error, File, Separator, Workbook,
        grid::{Cell, Grid, Origin, Row, letter},
        quoted,
    },
};

/// In one sheet, one request or one family.
pub const MOST_LIVES: usize = 10_000;

#[derive(Debug, Default)]
pub struct LivesSheet {
    pub rows: Vec<LifeRow>,
    /// What was not read, or was taken in a way that the sheet did not say.
    pub notes: Vec<String>,
    pub columns: Vec<LivesColumn>,
}

/// A column that was read.
#[derive(Debug)]
pub struct LivesColumn {
    pub letter: String,
    pub heading: String,
    /// As the `columns` option names it.
    pub field: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LifeRow {
    /// As a spreadsheet numbers it.
    pub row: u32,
    pub id: String,
    pub family: Option<String>,
    pub life: PastLife,
}

impl LivesSheet {
    pub fn read(bytes: &[u8], options: &Options) -> Result<Self, Faults> {
        let (mut sheet, mut faults) = (Self::default(), Faults::default());
        let (grid, conventions) = open(bytes, options, &mut sheet.notes)?;
        let table = Table::find(&grid, options)?;
        if !table.unread.is_empty() {
            sheet.notes.push(format!("Columns that were not read: {}.", table.unread.join(", ")));
        }
        sheet.columns.extend(table.columns().map(|(field, column)| LivesColumn {
            letter: letter(column.index),
            heading: column.heading.clone(),
            field,
        }));
        let reader = Reader { table: &table, conventions };
        let (mut skipped, mut equals) = (Vec::new(), HashMap::new());
        for (_, row) in grid.rows(table.first..grid.len()) {
            match reader.row(row) {
                Ok(Some(_)) if sheet.rows.len() == MOST_LIVES => {
                    let message =
                        format!("the file has more than {MOST_LIVES} lives; send the newest");
                    return Err(Error::too_large(message).into());
                }
                Ok(Some(mut life)) => {
                    if table.id.is_none() {
                        // The same in any order of rows, and as the sheet grows.
                        let PastLife { holes, .. } = life.life;
                        let nth = equals.entry((life.family.clone(), holes)).or_insert(0);
                        *nth += 1;
                        life.id = format!("{holes}-{nth}");
                    }
                    sheet.rows.push(life);
                }
                Ok(None) => skipped.push(row.number),
                Err(error) => faults.add(error),
            }
        }
        faults.finish()?;
        if sheet.rows.is_empty() {
            return Err(table
                .fault(table.headings.number, &table.holes, "has no lives under it")
                .into());
        }
        sheet.notes.extend(listed(
            "Rows that are no life, such as sums and drills with no holes",
            &skipped,
        ));
        if table.id.is_none() {
            sheet.notes.push(
                "No column names the drills, so each is named by its holes, as in 200-1. Equal lives \
                 in another such sheet will be taken for the same drills."
                    .into(),
            );
        }
        Ok(sheet)
    }

    /// Keeps the rows of one family, if the sheet has those of several.
    pub fn keep_family(&mut self, name: &str) -> Result<(), Faults> {
        let is_of_it = |row: &LifeRow| row.family.as_deref() == Some(name);
        let Some(first) = self.rows.first() else { return Ok(()) };
        if self.rows.iter().all(|row| row.family == first.family) {
            return Ok(());
        }
        if !self.rows.iter().any(is_of_it) {
            let message = format!(
                "starts the lives of several families, and none is {}; to take them all as its own, \
                 set columns to family:",
                quoted(name)
            );
            return Err(Error::in_row(first.row, message).into());
        }
        let others: Vec<u32> =
            self.rows.extract_if(.., |row| !is_of_it(row)).map(|it| it.row).collect();
        self.notes
            .extend(listed("Rows of another family, or of none, which were not read", &others));
        Ok(())
    }
}

/// The cells, under the separator or in the worksheet that shows a table of lives.
fn open(
    bytes: &[u8],
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<(Grid, Conventions), Error> {
    let decimal = options.decimal;
    let mut conventions =
        Conventions { decimal, decimal_is_given: decimal.is_some(), ..Conventions::default() };
    let grid = match File::open(bytes, options.encoding.as_deref())? {
        File::Delimited(file) => {
            let fit = |&separator: &Separator| {
                file.grid(separator, HEADING_SEARCH_ROWS).ok().map(|top| Table::fit(&top, options))
            };
            // Of equals, the last is taken.
            let likeliest = || Separator::ALL.iter().rev().copied().max_by_key(fit);
            let separator = options.separator.or(file.declared).or_else(likeliest);
            let separator = separator.unwrap_or(Separator::Comma);
            conventions.splits_on_commas = separator == Separator::Comma;
            conventions.is_only_ascii_sure = file.encoding.is_none();
            file.grid(separator, usize::MAX)?
        }
        File::Workbook(mut workbook) => worksheet(&mut workbook, options, notes)?,
    };
    let grid = match &options.range {
        Some(area) => grid.cropped(area)?,
        None => grid,
    };
    Ok((grid, conventions))
}

fn worksheet(
    workbook: &mut Workbook,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Grid, Error> {
    let (all, mut chosen) = (workbook.worksheets.clone(), Vec::new());
    for sheet in &all {
        let is_chosen = match &options.worksheet {
            Some(name) => name.trim().to_lowercase() == sheet.name.trim().to_lowercase(),
            None if all.len() == 1 => true,
            None => {
                !sheet.is_hidden
                    && Table::fit(&workbook.top(sheet, HEADING_SEARCH_ROWS)?, options).0
            }
        };
        chosen.extend(is_chosen.then_some(sheet));
    }
    let [only] = chosen[..] else {
        let names: Vec<_> = all.iter().map(|sheet| quoted(&sheet.name)).collect();
        return Err(Error::new(format!(
            "set worksheet to the one of {} that has the lives",
            names.join(", ")
        )));
    };
    notes.extend(
        (all.len() > 1).then(|| format!("Only worksheet {} was read.", quoted(&only.name))),
    );
    workbook.grid(only)
}

struct Reader<'a> {
    table: &'a Table<'a>,
    conventions: Conventions,
}

impl Reader<'_> {
    /// `None` for a row that is no life.
    fn row(&self, row: Row) -> Result<Option<LifeRow>, Error> {
        let table = self.table;
        let cell = |column: &Column| row.cell(column.index).filter(|it| !it.is_placeholder());
        let Some(count) = cell(&table.holes).filter(|it| !it.is_merged()) else { return Ok(None) };
        let is_remark = row.cells().all(|it| it.text == count.text)
            && !count.is_figure()
            && count.text.contains(' ');
        if is_remark || row.reads_as(table.headings) || self.is_sum(row, count) {
            return Ok(None);
        }
        let last = |row: Row| row.cells().next_back().map(|cell| cell.column);
        if self.conventions.splits_on_commas && last(row) > last(table.headings) {
            let message = "has more cells than there are headings; put quotes around a value that \
                           holds a comma, or give the last column a heading";
            return Err(Error::in_row(row.number, message));
        }
        let fault = |column: &Column, message: String| table.fault(row.number, column, message);
        let holes = self.holes(count).map_err(|message| fault(&table.holes, message))?;
        if holes == 0 {
            return Ok(None);
        }
        let text = |column: &Option<Column>| {
            let Some((column, cell)) = column.as_ref().and_then(|it| Some((it, cell(it)?))) else {
                return Ok(None);
            };
            self.conventions.text(cell).map(Some).map_err(|message| fault(column, message))
        };
        let id = match (text(&table.id)?, &table.id) {
            (None, Some(column)) => {
                let message = "is empty; name the drill, or set columns to id: to read no names";
                return Err(fault(column, message.into()));
            }
            (id, _) => id.unwrap_or_default(),
        };
        let reason = match (text(&table.reason)?, &table.reason) {
            (Some(word), Some(column)) => Some(words::reason(&word).ok_or_else(|| {
                let message = "is no known reason; write worn_out, broken, pulled_early or other, or \
                               set columns to reason: to read none";
                fault(column, format!("{} {message}", quoted(&word)))
            })?),
            _ => None,
        };
        Ok(Some(LifeRow {
            row: row.number,
            id,
            family: text(&table.family)?,
            life: PastLife { holes, reason },
        }))
    }

    /// By its formula, or by a label in place of its drill's name.
    fn is_sum(&self, row: Row, count: Cell) -> bool {
        let name = self.table.id.as_ref().and_then(|id| row.cell(id.index));
        let is_label = |cell: Cell| match sum_label(cell.text) {
            Some(SumLabel::Sum) => true,
            Some(_) => !cell.has_digit(),
            None => words::is_of_a_summary(cell.text),
        };
        matches!(count.origin, Origin::Sum | Origin::OfBlanks)
            || name.or_else(|| row.cells().next()).is_some_and(is_label)
    }

    fn holes(&self, cell: Cell) -> Result<u64, String> {
        let (holes, suffix) = self.conventions.number(cell, true)?;
        let is_count = suffix.is_empty() || counts_holes(&suffix);
        if is_count && holes.fract() == 0.0 && (0.0..=HORIZON_HOLES as f64).contains(&holes) {
            return Ok(holes as u64);
        }
        Err(format!(
            "{} is not a whole number of holes from 0 to {HORIZON_HOLES}",
            quoted(cell.text)
        ))
    }
}

impl Table<'_> {
    fn fault(&self, row: u32, column: &Column, message: impl Into<String>) -> Error {
        Error { column: Some(label(column.index, &column.heading)), ..Error::in_row(row, message) }
    }
}
