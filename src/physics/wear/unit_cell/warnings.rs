//! What a user of this model's answers should know.

use super::{Options, UnitCell, lip::CALIBRATED_DEPTH_MM};
use crate::physics::{Warning, drill::ToolKind, laminate::Fibre};

/// The standard deviation of the logarithm of the wear rate. The model is about twice too high on
/// the drill that it was made for.
const RATE_SIGMA: f64 = 0.7;
/// Added in quadrature for a diamond edge or for aramid. Our assumption.
const UNSUITED_SIGMA: f64 = 0.7;

impl UnitCell {
    /// That the model overestimates wear, always; and each way in which this cut does not suit it.
    pub fn warnings(&self) -> Vec<Warning> {
        let material = self.cut.drill.material;
        let warnings = [
            (
                true,
                "The unit_cell model overestimates measured wear, by about 2 times on the carbide \
                 drill that it was published with, and overstates the effect of feed. Plan with \
                 the profile model.",
            ),
            (
                self.options != Options::default(),
                "The model's efficiency factor was set for coordinate averaging with no cap on \
                 compression, so wear under other options is only for comparison.",
            ),
            (
                self.is_diamond() || material.wear_resistance != 1.0,
                "The unit_cell model knows a tool's material only by its stiffness, and ignores \
                 wear resistance and coating thickness. It gave 12 times the measured wear of a \
                 diamond-coated drill.",
            ),
            (
                self.is_aramid(),
                "The unit_cell model breaks brittle fibres. Aramid fibres stretch and fray instead, \
                 so its figures for them are only a rough guide.",
            ),
            (
                self.wear_per_mm(&self.new_lip()).radius_um <= 0.0,
                "Here the unit_cell model moves the nose up the rake face without rounding it, so \
                 a limit on edge radius may never be reached. Limit flank wear or thrust instead.",
            ),
        ];
        let texts = warnings.into_iter().filter(|(holds, _)| *holds);
        texts.map(|(_, text)| Warning::new("wear_model_range", text)).collect()
    }

    /// On an edge that has drilled this deep in all.
    pub fn wear_warning(depth_mm: f64) -> Option<Warning> {
        (depth_mm > CALIBRATED_DEPTH_MM + 1e-6).then(|| {
            let text = "The unit_cell model was published for the first 1,200 mm of drilled depth. \
                        This edge is past that, so its wear is extrapolated.";
            Warning::new("wear_extrapolated", text)
        })
    }

    /// The standard deviation of ln wear rate. It is wider for diamond and for aramid.
    pub fn rate_sigma(&self) -> f64 {
        let unsuited = [self.is_diamond(), self.is_aramid()].into_iter().filter(|&holds| holds);
        unsuited.fold(RATE_SIGMA, |sigma, _| sigma.hypot(UNSUITED_SIGMA))
    }

    fn is_diamond(&self) -> bool {
        self.cut.drill.material.kind != ToolKind::Carbide
    }

    fn is_aramid(&self) -> bool {
        self.cut.laminate.material.fibre == Fibre::Aramid
    }
}
