//! The cells of one worksheet or CSV file, held compactly.

use std::{ops::Range, str::FromStr};

use super::error::{Error, quoted};

/// Columns further right are not looked at.
pub const MAX_COLUMNS: usize = 512;
/// A spreadsheet's own limit.
const MAX_ROW_NUMBER: u32 = 1_048_576;
/// These two bound memory: a workbook can repeat one cell any number of times.
pub(super) const MAX_CELLS: usize = 10_000_000;
const MAX_TEXT_BYTES: usize = 64 << 20;
/// What people type in a cell that has no value.
const PLACEHOLDERS: [&str; 9] = ["-", "--", "---", "–", "—", "n/a", "n.a.", "#n/a", "null"];

/// Only rows and cells that hold something are in it.
#[derive(Debug, Default)]
pub struct Grid {
    /// Each row's number, and where it ends in `cells`.
    rows: Vec<(u32, u32)>,
    cells: Vec<Packed>,
    text: String,
    /// Some cells lay beyond [`MAX_COLUMNS`].
    pub is_cut_off: bool,
    /// Old Mac workbooks count days from 1904, and others from 1900.
    pub counts_from_1904: bool,
}

#[derive(Clone, Copy, Debug)]
struct Packed {
    /// In the grid's text.
    end: u32,
    column: u16,
    form: Form,
    origin: Origin,
}

/// How a cell's text is to be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Text,
    /// A workbook's number, as Rust prints it.
    Number,
    /// A workbook's date or time: days from 1900 as Rust prints them, or ISO 8601.
    Date,
    /// A spreadsheet error, such as `#DIV/0!`.
    Fault,
    /// A formula that was saved without being worked out.
    Uncalculated,
    TooLong,
}

/// How a cell came by its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Typed,
    /// It repeats the first cell of its merged range, which is in the same row.
    MergedLeft,
    /// The same, with the first cell in a row above.
    MergedAbove,
    Formula,
    /// A formula over other rows of its own column.
    Sum,
    /// A formula whose inputs in its own row are all empty.
    OfBlanks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell<'a> {
    /// From 0.
    pub column: usize,
    pub text: &'a str,
    /// The words that a number's format shows beside it, such as `mm`.
    pub label: &'a str,
    pub form: Form,
    pub origin: Origin,
}

impl Cell<'_> {
    pub fn is_placeholder(&self) -> bool {
        is_placeholder(self.text)
    }

    pub fn is_merged(&self) -> bool {
        matches!(self.origin, Origin::MergedLeft | Origin::MergedAbove)
    }

    /// Whether it starts as a number or a date does.
    pub fn is_figure(self) -> bool {
        let unsigned = self.text.trim_start_matches(['-', '+', '.', ',']);
        matches!(self.form, Form::Number | Form::Date | Form::Uncalculated)
            || unsigned.starts_with(char::is_numeric)
    }

    pub fn has_digit(&self) -> bool {
        self.text.contains(char::is_numeric)
    }
}

pub(super) fn is_placeholder(text: &str) -> bool {
    PLACEHOLDERS.iter().any(|placeholder| placeholder.eq_ignore_ascii_case(text))
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// As a spreadsheet numbers it, from 1.
    pub number: u32,
    grid: &'a Grid,
    first: usize,
    end: usize,
}

impl<'a> Row<'a> {
    /// From left to right.
    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + ExactSizeIterator + Clone {
        (self.first..self.end).map(|index| self.grid.cell(index))
    }

    pub fn cell(self, column: usize) -> Option<Cell<'a>> {
        self.within(&(column..column + 1)).cells().next()
    }

    /// The part of the row that lies in these columns.
    pub fn within(self, columns: &Range<usize>) -> Self {
        let cells = &self.grid.cells[self.first..self.end];
        let at = |column| self.first + cells.partition_point(|c| usize::from(c.column) < column);
        Self { first: at(columns.start), end: at(columns.end.max(columns.start)), ..self }
    }

    pub fn is_empty(self) -> bool {
        self.first == self.end
    }

    /// Whether both rows have the same texts, in the same order.
    pub fn reads_as(self, other: Row) -> bool {
        self.cells().map(|cell| cell.text).eq(other.cells().map(|cell| cell.text))
    }
}

impl Grid {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The `index`th of the rows that hold something.
    pub fn row(&self, index: usize) -> Option<Row<'_>> {
        let &(number, end) = self.rows.get(index)?;
        let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1);
        Some(Row { number, grid: self, first: first as usize, end: end as usize })
    }

    /// Those of these rows that the grid has, each with its index.
    pub fn rows(&self, indices: Range<usize>) -> impl Iterator<Item = (usize, Row<'_>)> + Clone {
        indices.map_while(|index| Some((index, self.row(index)?)))
    }

    /// Drops all cells outside `area`.
    pub fn cropped(self, area: &Area) -> Result<Self, Error> {
        let mut part = Self { counts_from_1904: self.counts_from_1904, ..Self::default() };
        for (_, row) in self.rows(0..self.len()).filter(|(_, row)| area.rows.contains(&row.number))
        {
            part.push_row(row.number, row.within(&area.columns).cells())?;
        }
        Ok(part)
    }

    fn cell(&self, index: usize) -> Cell<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.cells[before].end);
        let Packed { end, column, form, origin } = self.cells[index];
        let text = &self.text[start as usize..end as usize];
        let (text, label) =
            text.split_once(' ').filter(|_| form == Form::Number).unwrap_or((text, ""));
        Cell { column: column.into(), text, label, form, origin }
    }

    /// `cells` are in order, and within [`MAX_COLUMNS`].
    pub(super) fn push_row<'a>(
        &mut self,
        number: u32,
        cells: impl Iterator<Item = Cell<'a>>,
    ) -> Result<(), Error> {
        let before = self.cells.len();
        for Cell { column, text, label, form, origin } in cells {
            self.text.push_str(text);
            if form == Form::Number && !label.is_empty() {
                self.text.extend([" ", label]);
            }
            let (end, column) = (self.text.len() as u32, column as u16);
            self.cells.push(Packed { end, column, form, origin });
        }
        if self.cells.len() == before {
            return Ok(());
        }
        self.rows.push((number, self.cells.len() as u32));
        let excess = if number > MAX_ROW_NUMBER || self.rows.len() > MAX_ROW_NUMBER as usize {
            format!("{MAX_ROW_NUMBER} rows")
        } else if self.cells.len() > MAX_CELLS {
            format!("{MAX_CELLS} cells")
        } else if self.text.len() > MAX_TEXT_BYTES {
            format!("{} MiB of text", MAX_TEXT_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(Error::too_large(format!("the file holds more than {excess}; split it")))
    }

    /// For a file whose writer is found to have saved 0 in place of every formula's result.
    pub(super) fn doubt_formulas(&mut self) {
        for cell in self.cells.iter_mut().filter(|cell| cell.origin == Origin::Formula) {
            cell.form = Form::Uncalculated;
        }
    }
}

/// As a spreadsheet shows a column: A to Z, then AA.
pub fn letter(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    format!("{}{last}", (column / 26).checked_sub(1).map(letter).unwrap_or_default())
}

/// The column, from 0, that one to three capitals stand for.
pub fn lettered(letters: &str) -> Option<usize> {
    let is_sound = letters.len() <= 3 && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    let add = |sum: usize, byte: u8| sum * 26 + usize::from(byte - b'A') + 1;
    is_sound.then(|| letters.bytes().fold(0, add))?.checked_sub(1)
}

/// A rectangle of cells, written as `A3:F90`, `A:F` or `3:90`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Area {
    /// As a spreadsheet numbers them.
    pub rows: Range<u32>,
    pub columns: Range<usize>,
}

impl FromStr for Area {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let corner = |text: &str| {
            let (letters, digits) =
                text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(text.len()));
            let (column, row) = (lettered(letters), digits.parse::<u32>().ok());
            (column.is_some() != letters.is_empty() && row.is_some() != digits.is_empty())
                .then_some((row, column))
        };
        let area = || {
            let text = text.to_ascii_uppercase().replace([' ', '$'], "");
            let (first, last) = text.split_once(':')?;
            let ((top, left), (bottom, right)) = (corner(first)?, corner(last)?);
            let rows = top.unwrap_or(1)..bottom.unwrap_or(u32::MAX).saturating_add(1);
            let columns = left.unwrap_or(0)..right.map_or(MAX_COLUMNS, |right| right + 1);
            (!rows.is_empty() && !columns.is_empty()).then_some(Self { rows, columns })
        };
        area().ok_or_else(|| format!("{} is not a range such as A3:F90, A:F or 3:90", quoted(text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_and_ranges_are_written_as_in_a_spreadsheet() {
        for (column, letters) in [(0, "A"), (25, "Z"), (26, "AA"), (701, "ZZ"), (16_383, "XFD")] {
            assert_eq!((letter(column).as_str(), lettered(letters)), (letters, Some(column)));
        }
        assert_eq!("b3:$D$9".parse(), Ok(Area { rows: 3..10, columns: 1..4 }));
        assert_eq!("A:B".parse(), Ok(Area { rows: 1..u32::MAX, columns: 0..2 }));
        assert!(["D:A", "A3", "3A:4B"].iter().all(|text| text.parse::<Area>().is_err()));
    }
}
