//! The stored edge, and the steps in which it wears (§7.2.3, §7.3).
//!
//! As in the thesis, the forces are those on the nose at the start of each step. A step's bounds
//! are stored with the edge and do not depend on batches, so any split gives the same edge.

use serde::{Deserialize, Serialize};

use super::edge::Nose;

/// Ten holes of 10 mm (Table 7.4).
const STEP_MM: f64 = 100.0;
/// Later steps are this share of the depth so far, so that any horizon takes few. Our choice.
const STEP_SHARE: f64 = 0.05;
/// A step also ends once radius plus recession has grown by this factor. Our choice.
const STEP_GROWTH: f64 = 1.5;
/// Wear stops here, far beyond any tool's life, so that work is bounded.
const MAX_DEPTH_MM: f64 = 1e15;

// The efficiency factor falls in a line from the first step to the twelfth (Eq 7.1).
const FIRST_EFFICIENCY: f64 = 3.0e-3;
const LAST_EFFICIENCY: f64 = 4.5e-4;
/// The depth to which the thesis ran its model.
pub const CALIBRATED_DEPTH_MM: f64 = 1200.0;

/// The worn state of the one point of the lip that the model follows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lip {
    /// Drilled since new, with any metal counted as more laminate.
    pub depth_mm: f64,
    /// Its radius and recession now.
    pub nose: Nose,
    step_start: Nose,
    step_end_mm: f64,
}

impl Lip {
    /// An unworn lip with this edge radius.
    pub fn new(radius_um: f64) -> Self {
        let nose = Nose { radius_um, recession_um: 0.0 };
        Self { depth_mm: 0.0, nose, step_start: nose, step_end_mm: STEP_MM }
    }

    /// The nose that the present step's forces act on.
    pub fn step_start(&self) -> Nose {
        self.step_start
    }

    /// The share of each indentation that is lost as wear; held at its last value.
    pub fn efficiency(&self) -> f64 {
        let progress = (self.step_end_mm - STEP_MM) / (CALIBRATED_DEPTH_MM - STEP_MM);
        FIRST_EFFICIENCY + progress.min(1.0) * (LAST_EFFICIENCY - FIRST_EFFICIENCY)
    }

    /// False once it is so far beyond any real life that wear stops.
    pub fn can_wear(&self) -> bool {
        self.depth_mm < MAX_DEPTH_MM
    }

    /// Drills `depth_mm` or to the end of the step, whichever is nearer, and says how far that was.
    pub fn advance(&mut self, per_mm: Nose, depth_mm: f64) -> f64 {
        let size = |nose: Nose| nose.radius_um + nose.recession_um;
        let to_depth_mm = self.step_end_mm - self.depth_mm;
        let to_growth_mm = (STEP_GROWTH * size(self.step_start) - size(self.nose)) / size(per_mm);
        let to_end_mm = to_depth_mm.min(to_growth_mm).max(0.0);
        let drilled_mm = depth_mm.min(to_end_mm);

        self.depth_mm += drilled_mm;
        self.nose.radius_um += per_mm.radius_um * drilled_mm;
        self.nose.recession_um += per_mm.recession_um * drilled_mm;
        if drilled_mm >= to_end_mm {
            self.step_start = self.nose;
        }
        if drilled_mm >= to_depth_mm {
            self.step_end_mm += STEP_MM.max(STEP_SHARE * self.step_end_mm);
        }
        drilled_mm
    }
}
