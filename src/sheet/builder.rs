//! Fills a grid cell by cell, spreading merged cells and noting what formulas draw on.

use std::collections::{BTreeMap, HashMap};

use super::error::Error;
use super::formula::Inputs;
use super::grid::{Area, Cell, Form, Grid, MAX_COLUMNS, Origin, is_placeholder};
use super::text::trim;

/// A longer cell is kept in part, and is a fault only if it is read.
const MAX_CELL_BYTES: usize = 256;
const MAX_LABEL_BYTES: usize = 32;
/// These two bound the time that a workbook can ask for by repeating one thing.
const MAX_FORMULA_BYTES: usize = 64 << 20;
const MAX_MERGED_RANGES: usize = 1_000_000;

/// A cell on its way into a grid.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    text: String,
    label: String,
    form: Form,
    origin: Origin,
    inputs: Inputs,
}

impl Draft {
    pub fn new(text: &str, form: Form) -> Self {
        let text = trim(text);
        Self {
            text: text[..text.floor_char_boundary(MAX_CELL_BYTES)].to_owned(),
            label: String::new(),
            form: if text.len() > MAX_CELL_BYTES { Form::TooLong } else { form },
            origin: Origin::Typed,
            inputs: Inputs::default(),
        }
    }

    pub fn labelled(self, label: &str) -> Self {
        let label = trim(label);
        Self { label: label[..label.floor_char_boundary(MAX_LABEL_BYTES)].to_owned(), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    fn is_blank(&self) -> bool {
        self.origin == Origin::OfBlanks || is_placeholder(&self.text)
    }
}

/// Rows must come one after another.
#[derive(Default)]
pub(super) struct Builder {
    grid: Grid,
    number: u32,
    open: BTreeMap<usize, Draft>,
    /// Merged ranges that have not been reached, by their first cell.
    merges: HashMap<(u32, usize), Area>,
    /// By column: the first cell of the merged range that covers it, and that range's rows.
    covered: BTreeMap<usize, (Draft, Area)>,
    formula_bytes: usize,
    /// Some formula has a result other than 0.
    is_calculated: bool,
    /// Some formula gives 0 for inputs of which none is empty or 0.
    has_odd_zero: bool,
}

impl Builder {
    /// Those that are finished.
    pub fn rows(&self) -> usize {
        self.grid.len()
    }

    /// To be called before the range's first row is finished.
    pub fn merge(&mut self, area: Area) -> Result<(), Error> {
        self.merges.insert((area.rows.start, area.columns.start), area);
        if self.merges.len() > MAX_MERGED_RANGES {
            return Err(Error::too_large("the workbook has too many merged cells; split it"));
        }
        Ok(())
    }

    pub fn push(&mut self, row: u32, column: usize, draft: Draft) -> Result<(), Error> {
        if row != self.number {
            self.finish_row()?;
            self.number = row;
        }
        if !draft.is_empty() {
            if column < MAX_COLUMNS {
                self.open.insert(column, draft);
            } else {
                self.grid.is_cut_off = true;
            }
        }
        Ok(())
    }

    /// `result` is `None` if none was saved.
    pub fn push_formula(
        &mut self,
        row: u32,
        column: usize,
        formula: &str,
        result: Option<Draft>,
    ) -> Result<(), Error> {
        self.formula_bytes += formula.len();
        if self.formula_bytes > MAX_FORMULA_BYTES {
            return Err(Error::too_large("the workbook has too many formulas; save it as CSV"));
        }
        self.is_calculated |= result.as_ref().is_some_and(|result| result.text != "0");
        let inputs = Inputs::of(formula, row, column);
        let origin = if inputs.sums_its_column { Origin::Sum } else { Origin::Formula };
        let draft = result.unwrap_or_else(|| Draft::new("=", Form::Uncalculated));
        self.push(row, column, Draft { origin, inputs, ..draft })
    }

    pub fn finish(mut self) -> Result<Grid, Error> {
        self.finish_row()?;
        // Libraries that write workbooks, such as XlsxWriter, save 0 as every formula's result.
        if self.has_odd_zero && !self.is_calculated {
            self.grid.doubt_formulas();
        }
        Ok(self.grid)
    }

    fn finish_row(&mut self) -> Result<(), Error> {
        if self.open.is_empty() {
            return Ok(());
        }
        self.trace_formulas();
        self.spread_merged_cells();
        let cells = self.open.iter().map(|(&column, Draft { text, label, form, origin, .. })| {
            Cell { column, text, label, form: *form, origin: *origin }
        });
        self.grid.push_row(self.number, cells)?;
        self.open.clear();
        Ok(())
    }

    fn trace_formulas(&mut self) {
        let formulas = self.open.iter().filter(|(_, draft)| draft.origin == Origin::Formula);
        let formulas: Vec<usize> = formulas.map(|(&column, _)| column).collect();
        // There and back, as a formula may draw on another to either side of it.
        for column in formulas.iter().chain(formulas.iter().rev()) {
            let Some(draft) = self.open.get(column) else { continue };
            let ranges = || draft.inputs.beside.iter().filter(|range| !range.is_empty());
            let inputs = |range| self.open.range(range).map(|(_, input): (_, &Draft)| input);
            let of_blanks = ranges().next().is_some()
                && ranges().cloned().flat_map(inputs).all(Draft::is_blank);
            let is_something = |input: &Draft| !input.is_blank() && input.text != "0";
            self.has_odd_zero |=
                draft.text == "0" && ranges().all(|range| inputs(range.clone()).any(is_something));
            if let Some(draft) = self.open.get_mut(column).filter(|_| of_blanks) {
                draft.origin = Origin::OfBlanks;
            }
        }
    }

    fn spread_merged_cells(&mut self) {
        let row = self.number;
        self.covered.retain(|_, (_, area)| area.rows.contains(&row));
        if !self.merges.is_empty() {
            let mut free_from = 0;
            for (&first, draft) in &self.open {
                let area = self.merges.remove(&(row, first)).filter(|_| first >= free_from);
                let Some(area) = area else { continue };
                free_from = area.columns.end;
                for column in first..area.columns.end.min(MAX_COLUMNS) {
                    self.covered.insert(column, (draft.clone(), area.clone()));
                }
            }
        }
        for (&column, (draft, area)) in &self.covered {
            let origin =
                if area.rows.start == row { Origin::MergedLeft } else { Origin::MergedAbove };
            self.open.entry(column).or_insert_with(|| Draft { origin, ..draft.clone() });
        }
    }
}
