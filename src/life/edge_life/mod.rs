//! What has happened to one cutting edge, from new or from a regrind, in bounded space.

mod readings;
mod stretches;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::readings::Reading;
use self::{readings::Readings, stretches::Stretches};
use super::{
    load::{Load, Loads, Meter, Setting, Signal},
    operation::Operation,
    quantity::Quantity,
    values::Values,
};
use crate::physics::{Unsolvable, wear::Lip};

/// One edge's holes, readings and loads. It holds what happened, and no forecast.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EdgeLife {
    stretches: Stretches,
    /// That of the last hole; before the first, the one that the edge was made for.
    latest: Operation,
    /// The lip where the way in which it wears last changed. From there on it follows `latest`, and
    /// is worn only when someone asks.
    turn: Option<Turn>,
    readings: BTreeMap<Quantity, Readings>,
    /// The event that brought the latest reading.
    last_read_seq: i64,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    meters: BTreeMap<Signal, Meter>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Turn {
    dose: f64,
    lip: Lip,
}

impl EdgeLife {
    /// An edge that has drilled nothing, and is set up for this operation.
    pub fn new(operation: &Operation) -> Self {
        Self {
            stretches: Stretches::new(operation),
            latest: operation.clone(),
            turn: None,
            readings: BTreeMap::new(),
            last_read_seq: 0,
            meters: BTreeMap::new(),
        }
    }

    /// Drilled since it was new or reground, under all cuts.
    pub fn holes(&self) -> u64 {
        self.stretches.holes()
    }

    /// That of the last hole drilled.
    pub fn latest(&self) -> &Operation {
        &self.latest
    }

    /// Changes whenever the readings do. Loads are no readings.
    pub fn last_read_seq(&self) -> i64 {
        self.last_read_seq
    }

    /// Adds holes under this operation. The wear model runs only if the way of wearing changes.
    pub fn drill(&mut self, operation: &Operation, holes: u64) -> Result<(), Unsolvable> {
        if holes == 0 {
            return Ok(());
        }
        if *operation != self.latest {
            if self.holes() > 0 && !operation.wears_like(&self.latest) {
                self.turn = Some(Turn { dose: self.dose(), lip: self.lip()? });
            }
            self.latest = operation.clone();
        }
        self.stretches.add(operation, holes);
        Ok(())
    }

    /// Records what event `seq` read after `hole` holes.
    pub fn observe(&mut self, seq: i64, hole: u64, flute: Option<u32>, values: &Values) {
        let (dose, thrust) = self.stretches.place(hole);
        for (quantity, value) in values.iter() {
            let value = quantity.scaled(value, self.latest.cut.drill.diameter_mm);
            // All the flutes cut one hole.
            let flute = flute.filter(|_| !quantity.is_of_the_hole());
            let reading = Reading { seq, hole, dose, thrust, flute, value, count: 1 };
            self.readings.entry(quantity).or_default().add(quantity, reading);
        }
        self.last_read_seq = seq;
    }

    /// Records the loads that event `seq` gave after `hole` holes, on the machine of this cell.
    pub fn observe_loads(&mut self, seq: i64, hole: u64, cell: Option<&str>, loads: &Loads) {
        for (signal, value) in loads.iter() {
            let (dose, thrust) = self.stretches.place(hole);
            let setting = (thrust == self.latest.thrust).then(|| Setting::new(&self.latest, cell));
            self.meters.entry(signal).or_default().add(Load { seq, hole, dose, value }, setting);
        }
    }

    /// Someone has looked at the edge as it was after `hole` holes, which answers a step in a load.
    pub fn inspect(&mut self, hole: u64) {
        self.meters.values_mut().for_each(|meter| meter.inspect(hole));
    }

    /// The events whose loads were set aside.
    pub fn flagged_loads(&self) -> impl Iterator<Item = i64> {
        self.meters.values().flat_map(Meter::flagged).copied()
    }

    /// What one signal has shown; `None` if it was never given.
    pub(super) fn meter(&self, signal: Signal) -> Option<&Meter> {
        self.meters.get(&signal)
    }

    /// Each signal that has been given, with what it has shown.
    pub(super) fn meters(&self) -> impl Iterator<Item = (Signal, &Meter)> {
        self.meters.iter().map(|(&signal, meter)| (signal, meter))
    }

    /// In order of holes. On a much-read edge the older ones are means of neighbours.
    pub fn readings(&self, quantity: Quantity) -> &[Reading] {
        self.readings.get(&quantity).map_or(&[], Readings::kept)
    }

    /// One of its readings, as the gauge gave it.
    pub fn as_read(&self, quantity: Quantity, reading: &Reading) -> f64 {
        quantity.unscaled(reading.value, self.latest.cut.drill.diameter_mm)
    }

    /// Whether it has any reading, believed or not. Loads do not count.
    pub fn is_read(&self) -> bool {
        !self.readings.is_empty()
    }

    /// The events whose readings were dropped as outliers, to make room.
    pub(super) fn dropped(&self) -> impl Iterator<Item = i64> {
        self.readings.values().flat_map(Readings::dropped).copied()
    }

    /// Of all its holes so far, µm².
    pub(super) fn dose(&self) -> f64 {
        self.dose_at(self.holes())
    }

    /// Of its holes up to this one, µm².
    pub(super) fn dose_at(&self, hole: u64) -> f64 {
        self.stretches.place(hole).0
    }

    /// The count of holes, with its fraction, that adds up to this dose.
    pub(super) fn hole_at(&self, dose: f64) -> f64 {
        self.stretches.hole_at(dose)
    }

    /// The dose from which the edge wears as `operation` has it, if other cuts came before.
    pub(super) fn turn_dose(&self, operation: &Operation) -> Option<f64> {
        match operation.wears_like(&self.latest) {
            true => self.turn.as_ref().map(|turn| turn.dose),
            false => (self.holes() > 0).then(|| self.dose()),
        }
    }

    /// The lip at [`Self::turn_dose`], by the physics alone.
    pub(super) fn turn_lip(&self, operation: &Operation) -> Result<Lip, Unsolvable> {
        match &self.turn {
            Some(turn) if operation.wears_like(&self.latest) => Ok(turn.lip.clone()),
            _ => self.lip(),
        }
    }

    fn lip(&self) -> Result<Lip, Unsolvable> {
        let wear = self.latest.wear()?;
        let Turn { dose, mut lip } =
            self.turn.clone().unwrap_or_else(|| Turn { dose: 0.0, lip: wear.new_lip() });
        wear.drill(&mut lip, (self.dose() - dose) / self.latest.dose_per_hole);
        Ok(lip)
    }
}
