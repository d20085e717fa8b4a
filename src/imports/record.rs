//! One row as it was read.

use crate::{
    life::{Quantity, Values},
    sheet::times::Moment,
};

/// Small, as a file may have 200,000. Counts are whole, except in a back-test.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// As a spreadsheet numbers it.
    pub row: u32,
    /// Indices into the log's layouts and tools.
    pub layout: usize,
    pub tool: usize,
    pub when: Option<Moment>,
    /// Since the tool's last row.
    pub holes: Option<f64>,
    pub total: Option<f64>,
    pub reset: bool,
    /// The holes drilled when its readings were taken, if not all so far.
    pub hole: Option<f64>,
    /// From a column of flutes.
    pub flute: Option<u32>,
    pub readings: Vec<Reading>,
    /// The regrinds that the file shows before it.
    pub edge: u32,
    pub names: Option<Box<Names>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub quantity: Quantity,
    pub flute: Option<u32>,
    /// In the quantity's own unit.
    pub value: f64,
}

/// The texts that few files have.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Names {
    pub batch_id: Option<String>,
    pub measurement_id: Option<String>,
    pub regrind: Option<String>,
    pub family: Option<String>,
}

impl Record {
    pub fn has_values(&self) -> bool {
        self.count().is_some() || !self.readings.is_empty()
    }

    /// Its total, or failing that its holes.
    pub(super) fn count(&self) -> Option<f64> {
        self.total.or(self.holes)
    }

    pub fn name(&self, which: fn(&Names) -> &Option<String>) -> Option<&str> {
        which(self.names.as_ref()?).as_deref()
    }

    /// Its readings, gathered into one measurement for each flute.
    pub(super) fn by_flute(&self) -> Vec<(Option<u32>, Values)> {
        let mut readings = self.readings.clone();
        readings.sort_by_key(|reading| reading.flute);
        let values = |all: &[Reading]| all.iter().map(|one| (one.quantity, one.value)).collect();
        let flutes = readings.chunk_by(|one, next| one.flute == next.flute);
        flutes.map(|all| (all[0].flute, values(all))).collect()
    }
}

/// Each tool's records, once they are in order.
pub(super) fn by_tool(records: &mut [Record]) -> impl Iterator<Item = &mut [Record]> {
    records.chunk_by_mut(|one, next| one.tool == next.tool)
}
