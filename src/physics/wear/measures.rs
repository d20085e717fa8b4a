//! What the wear models answer with.

use serde::{Deserialize, Serialize};

use crate::physics::edge::{Survey, WearParameters};

/// How worn the edge is at one place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EdgeWear {
    /// The radius of the nose. In `profile` it is that of the tangent circle with an equal missing
    /// area.
    pub edge_radius_um: f64,
    /// From the foremost point to the end of the wear on the flank, along the cut, less that of a
    /// new edge.
    pub flank_wear_um: f64,
    /// How far the lowest point has risen from the new edge's.
    pub recession_um: f64,
    /// The section lost since new, normal to the edge.
    pub worn_area_um2: f64,
}

impl EdgeWear {
    /// The wear of a lane that has lost this much more section. Its foremost point can retreat
    /// faster than its land grows, but no measure is let fall.
    pub(super) fn after_losing(&self, area_um2: f64, now: &Survey, lane: usize) -> Self {
        if area_um2 == 0.0 {
            return *self;
        }
        let worn_area_um2 = self.worn_area_um2 + area_um2;
        Self {
            edge_radius_um: now.wedge(lane).edge_radius_um(worn_area_um2).max(self.edge_radius_um),
            flank_wear_um: now.flank_wear_um(lane).max(self.flank_wear_um),
            recession_um: now.recession_um(lane).max(self.recession_um),
            worn_area_um2,
        }
    }

    /// The wear this share of the way to a later one.
    pub(super) fn toward(&self, later: &Self, share: f64) -> Self {
        let between = |now: f64, later: f64| (now + share * (later - now)).min(later);
        Self {
            edge_radius_um: between(self.edge_radius_um, later.edge_radius_um),
            flank_wear_um: between(self.flank_wear_um, later.flank_wear_um),
            recession_um: between(self.recession_um, later.recession_um),
            worn_area_um2: between(self.worn_area_um2, later.worn_area_um2),
        }
    }
}

/// The flank's rubbing on the worn land of one lip segment, over all flutes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rubbing {
    /// From the axis to the segment's inner end, or to the wall of a pilot hole.
    pub inner_radius_mm: f64,
    /// From the axis to the segment's outer end.
    pub outer_radius_mm: f64,
    /// What the rubbing adds along the axis.
    pub thrust_n: f64,
}

/// The edge's section at one radius.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Section {
    /// How far from the drill's axis the section is taken.
    pub radius_mm: f64,
    /// `[along, up]` from rake to flank: along the cut from the front of the new edge's nose, and
    /// up from the new edge's lowest point.
    pub points_um: Vec<[f64; 2]>,
    /// The measures of this section alone.
    pub wear: EdgeWear,
    /// None from a model whose edge stays a circle.
    pub parameters: Option<WearParameters>,
}

/// How worn a lip is. The edge measures are those of its most worn place.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measures {
    /// As [`EdgeWear::edge_radius_um`]: the rounding of the nose.
    pub edge_radius_um: f64,
    /// As [`EdgeWear::flank_wear_um`]: the growth of the wear land along the cut.
    pub flank_wear_um: f64,
    /// As [`EdgeWear::recession_um`]: the rise of the lowest point.
    pub recession_um: f64,
    /// As [`EdgeWear::worn_area_um2`]: the section lost.
    pub worn_area_um2: f64,
    /// The greatest in a hole, from cutting and `rubbing` together.
    pub thrust_n: f64,
    /// The greatest in a hole, N·m. It stays the new drill's, as the thesis measured no rise.
    pub torque_nm: f64,
    /// The new drill's thrust over the force model's: 1, unless readings have shown otherwise.
    pub new_drill_scale: f64,
    /// At the outer corner, now or within the model's present step.
    pub coating_is_gone: bool,
    /// One for each segment, from the chisel corner outward.
    pub rubbing: Vec<Rubbing>,
}
