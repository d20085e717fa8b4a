//! The load on a drill at each depth, from first contact until it is through.

use super::{
    ForceModel, Load, Part,
    band::{Band, Ring},
    chisel_extrusion, double_angle, fitted, general, metal, shaw,
};
use crate::physics::{
    Cut, Unsolvable, drill::Drill, laminate::Metal, process::Process, wear::Rubbing,
};

/// One drill's load in one layer: the laminate, unless it says otherwise. Depth is that of the chisel
/// edge below that layer's entry face.
#[derive(Clone, Debug)]
pub struct Forces {
    drill: Drill,
    thickness_mm: f64,
    pilot_radius_mm: f64,
    /// The depth of first contact: zero, unless the point first sinks into a pilot hole.
    contact_mm: f64,
    /// From the chisel edge to the outer corners.
    point_height_mm: f64,
    /// The share of thrust that heat takes away between full entry and the start of the exit.
    softening: f64,
    bands: Vec<Band>,
}

/// A turning point of the cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phase {
    /// Karpat and Bahtiyar's numeral.
    pub numeral: &'static str,
    /// What happens there, in words for an answer.
    pub event: &'static str,
    /// Of the chisel edge below the layer's entry face.
    pub depth_mm: f64,
}

impl Forces {
    /// A new drill, by the default model.
    pub fn new(cut: &Cut) -> Self {
        Self::solve(ForceModel::default_for(cut), cut)
    }

    /// A new drill, by a chosen model.
    pub fn by(model: ForceModel, cut: &Cut) -> Result<Self, Unsolvable> {
        if model == ForceModel::DoubleAngle && cut.drill.secondary_point_angle_deg.is_none() {
            return Err(Unsolvable {
                field: "drill.secondary_point_angle_deg",
                cause: "the double_angle force model needs a drill with a second point angle"
                    .into(),
            });
        }
        Ok(Self::solve(model, cut))
    }

    /// A new drill by this model, with no check that the model suits the drill.
    pub(super) fn solve(model: ForceModel, cut: &Cut) -> Self {
        let bands = match model {
            ForceModel::General => general::bands(cut, &fitted::GENERAL),
            ForceModel::DoubleAngle => double_angle::bands(cut, &fitted::KARPAT_CHISEL),
            ForceModel::ChiselExtrusion => chisel_extrusion::bands(cut),
            ForceModel::ChiselCutting => {
                chisel_extrusion::bands_without_extrusion(cut, &fitted::ARAMID_CHISEL)
            }
            ForceModel::Shaw => shaw::bands(cut, &fitted::SHAW),
        };
        Self::of_bands(model, cut, bands)
    }

    /// A new drill in a layer of metal.
    pub(super) fn in_metal(
        drill: Drill,
        metal: Metal,
        thickness_mm: f64,
        process: &Process,
    ) -> Self {
        Self::in_layer(drill, thickness_mm, process, metal::bands(&drill, metal, process))
    }

    /// From a model's bands. The double-angle model also gets its fall in thrust from III to IV.
    pub(super) fn of_bands(model: ForceModel, cut: &Cut, bands: Vec<Band>) -> Self {
        let mut forces = Self::in_layer(cut.drill, cut.laminate.thickness_mm, &cut.process, bands);
        if model == ForceModel::DoubleAngle {
            let steady_mm = forces.depth_with_uncut_mm(0.0) - forces.point_height_mm;
            forces.softening = double_angle::softening(steady_mm);
        }
        forces
    }

    fn in_layer(drill: Drill, thickness_mm: f64, process: &Process, bands: Vec<Band>) -> Self {
        let pilot_radius_mm = process.pilot_diameter_mm / 2.0;
        Self {
            drill,
            thickness_mm,
            pilot_radius_mm,
            contact_mm: drill.height_at_mm(pilot_radius_mm),
            point_height_mm: drill.height_at_mm(drill.radius_mm()),
            softening: 0.0,
            bands,
        }
    }

    /// This drill with its thrust scaled, as measurements may ask, and its worn flanks rubbing.
    pub fn worn(&self, new_drill_scale: f64, rubbing: &[Rubbing]) -> Self {
        let cutting = self
            .bands
            .iter()
            .map(|band| Band { thrust_n: band.thrust_n * new_drill_scale, ..*band });
        // A segment that hangs in the pilot hole rubs on nothing.
        let rubbing = rubbing.iter().filter_map(|segment| {
            let outer_mm = segment.outer_radius_mm;
            let inner_mm = segment.inner_radius_mm.max(self.pilot_radius_mm);
            let share = (outer_mm - inner_mm) / (outer_mm - segment.inner_radius_mm);
            let ring = Ring { part: Part::Rubbing, inner_mm, outer_mm };
            (outer_mm > inner_mm).then(|| ring.loaded(&self.drill, share * segment.thrust_n, 0.0))
        });
        Self { bands: cutting.chain(rubbing).collect(), ..*self }
    }

    /// The peak thrust of this new drill once its flanks rub. Only a laminate that holds the whole
    /// point meets all the rubbing at once.
    pub fn worn_peak_n(&self, rubbing: &[Rubbing]) -> f64 {
        if self.point_height_mm > self.depth_with_uncut_mm(0.0) {
            return self.worn(1.0, rubbing).peak().thrust_n();
        }
        self.peak().thrust_n() + rubbing.iter().map(|segment| segment.thrust_n).sum::<f64>()
    }

    /// The depth at which the outer corners leave the laminate, and the hole is at full size.
    pub fn through_mm(&self) -> f64 {
        self.thickness_mm + self.point_height_mm
    }

    /// The depth at which this much laminate is left ahead of the leading edge.
    pub fn depth_with_uncut_mm(&self, uncut_mm: f64) -> f64 {
        self.contact_mm + (self.thickness_mm - uncut_mm).max(0.0)
    }

    /// The load when the chisel edge is this far below the entry face.
    pub fn at(&self, depth_mm: f64) -> Load {
        let kept = self.share_kept(depth_mm);
        let mut load = Load::default();
        for band in &self.bands {
            let engaged = band.engaged(depth_mm, self.thickness_mm);
            load.add(band.part, kept * engaged * band.thrust_n, engaged * band.torque_nm);
        }
        load
    }

    /// The load where thrust is greatest.
    pub fn peak(&self) -> Load {
        self.on_uncut(self.thickness_mm)
    }

    /// The load where torque is greatest.
    pub fn peak_torque(&self) -> Load {
        if self.all_in_mm() <= self.depth_with_uncut_mm(0.0) {
            return self.at(self.all_in_mm());
        }
        self.greatest(0.0, Load::torque_nm)
    }

    /// The worst load that the last `uncut_mm` of laminate must bear: the greatest thrust from when
    /// the leading edge reaches it until the drill is through.
    pub fn on_uncut(&self, uncut_mm: f64) -> Load {
        self.worst_on_uncut(uncut_mm, Load::thrust_n)
    }

    /// The same by another measure, which must be convex and rise with every part of the thrust.
    pub fn worst_on_uncut(&self, uncut_mm: f64, measure: impl Fn(&Load) -> f64) -> Load {
        let from_mm = self.depth_with_uncut_mm(uncut_mm);
        // Thrust only rises until the leading edge is out, and only falls once the point is in.
        let entered_mm = self.bands.iter().filter(|band| band.thrust_n > 0.0);
        let entered_mm = entered_mm.map(|band| band.back_mm).fold(0.0, f64::max);
        if entered_mm <= self.depth_with_uncut_mm(0.0) {
            return self.at(from_mm.max(entered_mm));
        }
        self.greatest(from_mm, measure)
    }

    /// The seven turning points, by numeral. In a thin laminate the exit starts before the entry
    /// ends, so their depths are not in order.
    pub fn phases(&self) -> [Phase; 7] {
        let end_of = |parts: &[Part]| {
            let bands = self.bands.iter().filter(|band| parts.contains(&band.part));
            bands.map(|band| band.back_mm).fold(self.contact_mm, f64::max)
        };
        let (chisel_mm, knee_mm) =
            (end_of(&[Part::Chisel]), end_of(&[Part::Chisel, Part::Primary]));
        [
            ("I", "the leading edge is in", chisel_mm),
            ("II", "the primary edges are in", knee_mm),
            ("III", "the outer corners are in", self.point_height_mm.max(knee_mm)),
            ("IV", "the leading edge reaches the exit face", self.depth_with_uncut_mm(0.0)),
            ("V", "the primary edges are out", self.thickness_mm + knee_mm),
            ("VI", "the outer corners are out", self.through_mm()),
            ("VII", "the drill is clear", self.thickness_mm + self.all_in_mm()),
        ]
        .map(|(numeral, event, depth_mm)| Phase { numeral, event, depth_mm })
    }

    fn all_in_mm(&self) -> f64 {
        self.bands.iter().map(|band| band.back_mm).fold(0.0, f64::max)
    }

    /// The depths at which a band starts or finishes entering or leaving.
    pub(super) fn corners_mm(&self) -> impl Iterator<Item = f64> {
        let heights = self.bands.iter().flat_map(|band| [band.front_mm, band.back_mm]);
        heights.flat_map(|height_mm| [height_mm, height_mm + self.thickness_mm])
    }

    /// Only entry can raise a load, so its peak is where a band has just entered or starts to leave.
    fn greatest(&self, from_mm: f64, measure: impl Fn(&Load) -> f64) -> Load {
        let peaks =
            self.bands.iter().flat_map(|band| [band.back_mm, band.front_mm + self.thickness_mm]);
        peaks.filter(|&depth_mm| depth_mm > from_mm).map(|depth_mm| self.at(depth_mm)).fold(
            self.at(from_mm),
            |best, load| if measure(&load) > measure(&best) { load } else { best },
        )
    }

    fn share_kept(&self, depth_mm: f64) -> f64 {
        if self.softening == 0.0 || depth_mm <= self.point_height_mm {
            return 1.0;
        }
        let steady_mm = self.depth_with_uncut_mm(0.0) - self.point_height_mm;
        1.0 - self.softening * ((depth_mm - self.point_height_mm) / steady_mm).min(1.0)
    }
}
