//! Excel's binary workbooks, from before 2007.

use std::{collections::BTreeMap, io::Cursor, panic::catch_unwind};

use calamine::{Data, DataRef, Reader, XlsError, XlsOptions};

use super::biff::Survey;
use super::excel;
use super::worksheet::{Worksheet, too_large, unreadable};
use crate::sheet::{builder::Builder, error::Error, grid::Grid};

/// Of the rectangles that hold all worksheets' values and formulas, which calamine fills at once.
const MAX_SPANNED_CELLS: usize = 2_000_000;

pub struct Xls<'a> {
    workbook: calamine::Xls<Cursor<&'a [u8]>>,
    survey: Survey,
}

impl<'a> Xls<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<(Self, Vec<Worksheet>), Error> {
        let survey = Survey::of(bytes)?;
        let mut options = XlsOptions::default();
        options.max_cells = MAX_SPANNED_CELLS;
        // A damaged file may make calamine panic in ways that fuzzing has not found.
        let workbook =
            catch_unwind(|| calamine::Xls::new_with_options(Cursor::new(bytes), options));
        let workbook = workbook.map_err(|_| unreadable("it is damaged"))?;
        let workbook = workbook.map_err(|error| match error {
            XlsError::CellLimitExceeded { .. } => {
                too_large(&format!("spans more than {MAX_SPANNED_CELLS} cells"))
            }
            error => unreadable(error),
        })?;
        let worksheets = excel::worksheets(workbook.sheets_metadata())?;
        Ok((Self { workbook, survey }, worksheets))
    }

    pub fn grid(&mut self, sheet: &Worksheet, most_rows: Option<usize>) -> Result<Grid, Error> {
        let mut builder = Builder::default();
        for merged in self.workbook.merge_cells_by_sheet_name(&sheet.name).map_err(unreadable)? {
            builder.merge(excel::area(merged))?;
        }
        let values = self.workbook.worksheet_range(&sheet.name).map_err(unreadable)?;
        let formulas = self.workbook.worksheet_formula(&sheet.name).map_err(unreadable)?;
        let moved = |start: Option<(u32, u32)>, row: usize, column: usize| {
            let (top, left) = start.unwrap_or_default();
            (top + row as u32, left + column as u32)
        };
        let formulas: BTreeMap<_, _> = (formulas.used_cells())
            .map(|(row, column, formula)| (moved(formulas.start(), row, column), formula))
            .collect();
        let from_1904 = self.workbook.has_1904_epoch();
        for (row, column, value) in values.used_cells() {
            if most_rows.is_some_and(|most| builder.rows() >= most) {
                break;
            }
            let place = moved(values.start(), row, column);
            let label = self.survey.label(sheet.index, place);
            let Some(draft) = excel::draft(&borrowed(value), label, from_1904) else { continue };
            let (row, column) = (place.0 + 1, place.1 as usize);
            match formulas.get(&place) {
                Some(formula) => {
                    let result = (!self.survey.is_uncalculated).then_some(draft);
                    builder.push_formula(row, column, formula, result)?;
                }
                None => builder.push(row, column, draft)?,
            }
        }
        let mut grid = builder.finish()?;
        grid.counts_from_1904 = from_1904;
        Ok(grid)
    }
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::SharedString(text)
        }
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(time) => DataRef::DateTime(*time),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}
