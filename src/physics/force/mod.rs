//! Thrust and torque of a drill, through the whole hole.
//!
//! Each model says how a new drill's load is spread over its edges. [`Forces`] then adds wear, and
//! finds which edges are inside the laminate at each depth.

mod band;
mod chisel_extrusion;
mod cycle;
mod double_angle;
mod fitted;
mod general;
mod load;
mod metal;
pub mod published;
mod shaw;
mod shot;
#[cfg(test)]
pub(crate) mod tests;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::{
    cycle::Forces,
    general::lip_rake,
    load::{Load, Part},
    shot::{Layer, Moment, Shot, Stretch, joined},
};
use super::{Cut, checked::Checked, drill::ToolKind, laminate::Fibre, process::FEEDS_MM_PER_REV};

/// The model that gives a new drill's thrust and torque. By default it follows from the drill and
/// the fibre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ForceModel {
    /// Ours, for any drill in carbon fibre.
    General,
    /// Karpat and Bahtiyar's, for double-angle PCD drills.
    DoubleAngle,
    /// For twist drills in aramid: the chisel edge both cuts and extrudes.
    ChiselExtrusion,
    /// The same paper's second model, whose chisel edge only cuts.
    ChiselCutting,
    /// Shaw's form, as Fattahi uses it.
    Shaw,
}

impl ForceModel {
    #[cfg(test)]
    const ALL: [Self; 5] =
        [Self::General, Self::DoubleAngle, Self::ChiselExtrusion, Self::ChiselCutting, Self::Shaw];

    /// The model that was made for this kind of drill and laminate, or else the general one.
    pub fn default_for(Cut { drill, laminate, .. }: &Cut) -> Self {
        if laminate.material.fibre == Fibre::Aramid {
            Self::ChiselExtrusion
        } else if drill.material.kind == ToolKind::Pcd
            && drill.secondary_point_angle_deg.is_some()
            && drill.primary_edge_length_mm.is_some()
        {
            Self::DoubleAngle
        } else {
            Self::General
        }
    }

    /// As `force_model` spells it in a request.
    pub fn name(self) -> &'static str {
        match self {
            Self::General => "general",
            Self::DoubleAngle => "double_angle",
            Self::ChiselExtrusion => "chisel_extrusion",
            Self::ChiselCutting => "chisel_cutting",
            Self::Shaw => "shaw",
        }
    }

    /// A sentence for each way in which this cut differs from those the model was checked on.
    pub fn warnings(self, cut: &Cut) -> Vec<String> {
        let (fibre, mut inputs) = match self {
            Self::General => (Fibre::Carbon, general::checked(cut)),
            Self::DoubleAngle => (Fibre::Carbon, double_angle::checked(cut)),
            Self::ChiselExtrusion | Self::ChiselCutting => {
                (Fibre::Aramid, chisel_extrusion::checked(cut))
            }
            Self::Shaw => (Fibre::Carbon, shaw::checked(cut)),
        };
        inputs.push(Checked::new("flute count", "", f64::from(cut.drill.flutes), 2.0..=2.0));

        let model = self.name();
        let mut warnings = Vec::new();
        if cut.laminate.material.fibre != fibre {
            let made_for = if fibre == Fibre::Aramid { "aramid" } else { "carbon" };
            warnings.push(format!("The {model} force model was made for {made_for} fibre."));
        }
        let claim = format!("the {model} force model was checked on");
        warnings.extend(inputs.iter().filter_map(|input| input.warning(&claim)));
        warnings
    }
}

/// Under this an edge rubs and heats the resin more than it cuts, so no slower feed is ever called
/// safe. Our assumption, just under the slowest feed in the papers, 0.006 mm/rev.
pub const LEAST_PRACTICAL_FEED_MM_PER_REV: f64 = 0.005;

/// The highest feed that `is_safe`, in whole steps of 0.00001 mm/rev, unless no practical one is.
/// It bisects, and the feed that it returns is always one that it tried.
pub fn highest_feed(mut is_safe: impl FnMut(f64) -> bool) -> Option<f64> {
    const STEPS_PER_MM: f64 = 1e5;
    let mut safe = (LEAST_PRACTICAL_FEED_MM_PER_REV * STEPS_PER_MM).round();
    let mut too_high = (FEEDS_MM_PER_REV.end() * STEPS_PER_MM).round() + 1.0;
    if !is_safe(safe / STEPS_PER_MM) {
        return None;
    }
    while too_high - safe > 1.0 {
        let middle = f64::midpoint(safe, too_high).floor();
        if is_safe(middle / STEPS_PER_MM) {
            safe = middle;
        } else {
            too_high = middle;
        }
    }
    Some(safe / STEPS_PER_MM)
}
