//! Excel workbooks, read cell by cell, so that a far-off cell costs no more than a near one.

use std::{collections::HashMap, io::Cursor};

use calamine::{Reader, XlsxFormulaMetadata, expand_shared_formula};

use super::excel;
use super::worksheet::{Worksheet, unreadable};
use crate::sheet::{builder::Builder, error::Error, grid::Grid};

pub struct Xlsx<'a>(calamine::Xlsx<Cursor<&'a [u8]>>);

/// The words that number formats show.
#[derive(Default)]
struct Labels {
    by_style: Vec<String>,
    /// Each cell whose style has a label, by row and column, in order.
    cells: Vec<((u32, u32), u32)>,
}

impl Labels {
    fn of(&self, place: (u32, u32)) -> &str {
        let found = self.cells.binary_search_by_key(&place, |&(place, _)| place);
        found.map_or("", |at| &self.by_style[self.cells[at].1 as usize])
    }
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<(Self, Vec<Worksheet>), Error> {
        let workbook = calamine::Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
        let worksheets = excel::worksheets(workbook.sheets_metadata())?;
        Ok((Self(workbook), worksheets))
    }

    pub fn grid(&mut self, sheet: &Worksheet, most_rows: Option<usize>) -> Result<Grid, Error> {
        let (mut builder, mut labels) = (Builder::default(), Labels::default());
        if most_rows.is_none() {
            for merged in self.0.merge_cells_by_sheet_name(&sheet.name).map_err(unreadable)? {
                builder.merge(excel::area(merged))?;
            }
            labels = self.labels(&sheet.name).map_err(unreadable)?;
        }
        let from_1904 = self.0.has_1904_epoch();
        let mut cells = self.0.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
        let mut shared = HashMap::new();
        while most_rows.is_none_or(|most| builder.rows() < most)
            && let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)?
        {
            let (row, column) = (cell.pos.0.saturating_add(1), cell.pos.1 as usize);
            let formula = cell.formula.map(|formula| match formula {
                XlsxFormulaMetadata::Normal { formula } => formula,
                XlsxFormulaMetadata::Shared { shared_index, formula, .. } => {
                    shared.insert(shared_index, (cell.pos, formula.clone()));
                    formula
                }
                derived => (derived.shared_index().and_then(|index| shared.get(&index)))
                    .map(|(from, formula)| {
                        let moved = expand_shared_formula(formula, *from, cell.pos);
                        moved.unwrap_or_else(|_| formula.clone())
                    })
                    .unwrap_or_default(),
            });
            match (formula, excel::draft(&cell.value, labels.of(cell.pos), from_1904)) {
                (Some(formula), result) => builder.push_formula(row, column, &formula, result)?,
                (None, Some(draft)) => builder.push(row, column, draft)?,
                (None, None) => {}
            }
        }
        let mut grid = builder.finish()?;
        grid.counts_from_1904 = from_1904;
        Ok(grid)
    }

    /// A pass of its own, as calamine gives a cell with its formula or its style, and not both.
    fn labels(&mut self, name: &str) -> Result<Labels, calamine::XlsxError> {
        let mut reader = self.0.worksheet_cells_reader(name)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let by_style: Vec<String> = formats
            .map(|format| format.map(|format| excel::label(&format.format_code)))
            .map(Option::unwrap_or_default)
            .collect();
        let has_label = |style: usize| by_style.get(style).is_some_and(|label| !label.is_empty());
        let mut cells = Vec::new();
        if (0..by_style.len()).any(has_label) {
            while let Some((row, column, style)) = reader.next_style_id()? {
                cells.extend(has_label(style).then_some(((row, column), style as u32)));
            }
        }
        cells.sort_unstable();
        Ok(Labels { by_style, cells })
    }
}
