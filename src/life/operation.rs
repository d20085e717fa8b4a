//! A cut, and what one hole of it does to an edge.
//!
//! Holes under different cuts are added up as a *dose*: the section, in µm², that the physics says
//! they would take off a new edge.

use serde::{Deserialize, Serialize};

use super::quantity::Quantity;
use crate::physics::{
    Cut, Unsolvable,
    wear::{Model, Wear, stack},
};

/// The drilled depth over which a cut's dose per hole is taken.
const PROBE_DEPTH_MM: f64 = 10.0;
/// The dose at which the rubbing under different cuts is compared.
const PROBE_DOSE: f64 = 25.0;
/// Keeps a dose and a rubbing positive under a cut that gives none.
const NEXT_TO_NOTHING: f64 = 1e-12;

/// A cut under one wear model, with the dose and the thrust that one of its holes gives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Operation {
    /// The wear model that its dose is worked out by.
    pub model: Model,
    /// The drill, the laminate and the process.
    pub cut: Cut,
    /// The section that one hole takes off a new edge, µm²; always above zero.
    pub(super) dose_per_hole: f64,
    /// Its thrust when new and when worn, to restate readings from one cut under another.
    pub(super) thrust: Thrust,
}

/// The thrust to expect of a cut.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thrust {
    new_n: f64,
    /// At [`PROBE_DOSE`]; only ratios between cuts are used.
    rubbing_n: f64,
}

impl Operation {
    /// Runs the wear model for a short probe, to find the dose per hole and the rubbing.
    pub fn new(model: Model, cut: Cut) -> Result<Self, Unsolvable> {
        let wear = Wear::new(model, &cut)?;
        let new_lip = wear.new_lip();
        let after = |holes: f64| {
            let mut lip = new_lip.clone();
            wear.drill(&mut lip, holes);
            wear.measures(&lip)
        };
        let holes = PROBE_DEPTH_MM / cut.laminate.stack_thickness_mm();
        let dose_per_hole = (after(holes).worn_area_um2 / holes).max(NEXT_TO_NOTHING);
        let new_n = wear.new_drill_thrust_n();
        let rubbing_n = (after(PROBE_DOSE / dose_per_hole).thrust_n - new_n).max(NEXT_TO_NOTHING);
        Ok(Self { model, cut, dose_per_hole, thrust: Thrust { new_n, rubbing_n } })
    }

    /// Its wear model, prepared anew for the cut.
    pub(super) fn wear(&self) -> Result<Wear, Unsolvable> {
        Wear::new(self.model, &self.cut)
    }

    /// Whether equal doses of the two leave the same shape. A laminate only sets the pace, unless
    /// its metal weakens the drill's surface.
    pub(super) fn wears_like(&self, other: &Self) -> bool {
        let weakened = |cut: &Cut| stack::weakens_diamond(cut).then(|| stack::wear_resistance(cut));
        let is_as_hard = weakened(&self.cut) == weakened(&other.cut);
        let (own, other) = (&self.cut.process, &other.cut.process);
        is_as_hard
            && own.feed_mm_per_rev == other.feed_mm_per_rev
            && own.pilot_diameter_mm == other.pilot_diameter_mm
    }
}

impl Thrust {
    /// A value read under this cut, as the same edge would give it under `other`.
    pub(super) fn restate(&self, quantity: Quantity, value: f64, other: &Self) -> f64 {
        if quantity != Quantity::Thrust || self == other {
            return value;
        }
        // What falls short of the new drill's thrust is an error in that, and no rubbing.
        let new_share = (value / self.new_n).min(1.0);
        let rubbing = (value - self.new_n).max(0.0) / self.rubbing_n;
        new_share * other.new_n + rubbing * other.rubbing_n
    }
}
