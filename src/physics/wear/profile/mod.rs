//! The default wear model: a free-form section for each segment of the lip.
//!
//! A segment loses section in proportion to its radius and to the depth drilled, as the unit-cell
//! wear thesis measured, and Seeholzer's distribution says where. See `docs/models/profile.md`.

mod checked;
mod fitted;
mod segment;
mod step;
#[cfg(test)]
mod tests;

use std::iter::from_fn;

use serde::{Deserialize, Serialize};

use self::{
    checked::Departure,
    segment::{SEGMENTS, Segment},
    step::{Conditions, ENDLESS_MM, Step, Stride},
};
pub use self::{
    checked::{CHECKED_FEEDS_MM_PER_REV, CHECKED_SPEEDS_M_PER_MIN},
    fitted::{Constants, FITTED},
};
use super::{EdgeWear, Measures, PATH_HOLES, Rubbing, Section, stack, unit_cell::laminate_factor};
use crate::physics::{
    Cut,
    drill::Drill,
    edge::{Numerics, Shapes, Wedges},
    force::Forces,
};

/// The outermost segment slides furthest, and no pilot hole spares it.
const MOST_WORN: usize = SEGMENTS - 1;

/// A lip part of the way through a step, where its wear is that of the step's ends, interpolated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lip {
    /// At the step's start.
    shapes: Shapes,
    step: Step,
    drilled_mm: f64,
}

impl Lip {
    fn starting(stride: Stride) -> Self {
        Self { shapes: stride.from, step: stride.step, drilled_mm: 0.0 }
    }

    fn share_of_step(&self) -> f64 {
        self.drilled_mm / self.step.depth_mm
    }

    fn wear(&self) -> [EdgeWear; SEGMENTS] {
        self.step.wear_at(self.share_of_step())
    }
}

/// The model, prepared for one cut.
#[derive(Clone, Debug)]
pub struct Profile {
    drill: Drill,
    segments: [Segment; SEGMENTS],
    wedges: Wedges,
    conditions: Conditions,
    /// The depth of reference laminate that wears as much as one hole.
    mm_per_hole: f64,
    forces: Forces,
    torque_nm: f64,
    /// For each µm of land.
    rubbing: [Rubbing; SEGMENTS],
    cot_clearance: f64,
    departures: Vec<Departure>,
    constants: Constants,
    numerics: Numerics,
}

impl Profile {
    /// With the fitted constants and the default numerics.
    pub fn new(cut: &Cut) -> Self {
        Self::with(cut, FITTED, Numerics::default())
    }

    /// With other constants or numerics, as a refit or a test of convergence needs.
    pub fn with(cut: &Cut, constants: Constants, numerics: Numerics) -> Self {
        let Cut { drill, laminate, process } = cut;
        let abrasiveness = laminate_factor(&laminate.material);
        let conditions = Conditions {
            feed_mm_per_rev: process.feed_mm_per_rev,
            pilot_diameter_mm: process.pilot_diameter_mm,
            wear_resistance: stack::wear_resistance(cut),
        };
        let segments = segment::segments(drill);
        let forces = Forces::new(cut);
        Self {
            drill: *drill,
            segments,
            wedges: Wedges::new(segments.map(|segment| segment.wedge), numerics.instructions),
            conditions,
            mm_per_hole: laminate.thickness_mm * abrasiveness + stack::equivalent_mm(laminate),
            torque_nm: forces.peak_torque().torque_nm(),
            forces,
            rubbing: segments.map(|segment| rubbing(&segment, drill, conditions, &constants)),
            cot_clearance: 1.0 / drill.clearance_angle_deg.to_radians().tan(),
            departures: checked::departures(cut, abrasiveness),
            constants,
            numerics,
        }
    }

    /// An unworn lip, at the start of its first step.
    pub fn new_lip(&self) -> Lip {
        let survey = self.wedges.survey(Shapes::new(&self.wedges, self.numerics.stations));
        let new = EdgeWear { edge_radius_um: self.drill.edge_radius_um, ..EdgeWear::default() };
        Lip::starting(self.stride(survey, [new; SEGMENTS], self.conditions))
    }

    /// Wears the lip by this many holes. Any split into batches gives the same lip.
    pub fn drill(&self, lip: &mut Lip, holes: f64) {
        if holes.is_nan() || holes <= 0.0 {
            return;
        }
        if lip.step.conditions != self.conditions {
            *lip = Lip::starting(self.cut_short(lip));
        }
        let mut drilled_mm = (lip.drilled_mm + holes * self.mm_per_hole).min(ENDLESS_MM / 2.0);
        if drilled_mm >= lip.step.depth_mm {
            let mut stride = self.resume(lip);
            while drilled_mm >= stride.step.depth_mm {
                drilled_mm -= stride.step.depth_mm;
                stride = self.stride(stride.to, stride.step.end, self.conditions);
            }
            *lip = Lip::starting(stride);
        }
        lip.drilled_mm = drilled_mm;
    }

    /// The outermost segment's wear, with the thrust of all segments under this cut.
    pub fn measures(&self, lip: &Lip) -> Measures {
        self.measures_of(&lip.wear(), &lip.step)
    }

    /// Each segment's outline and wear, from the chisel corner outward.
    pub fn sections(&self, lip: &Lip) -> Vec<Section> {
        let wear = lip.wear();
        let engagements = self.engagements(&wear, self.conditions);
        let mut survey = self.wedges.survey(self.shapes_now(lip));
        // Drawn first, as finding the contacts may move the stations.
        let outlines: [_; SEGMENTS] = std::array::from_fn(|index| survey.outline_um(index));
        let contacts = survey.engage(&engagements);
        let section = |(index, points_um): (usize, _)| Section {
            radius_mm: self.segments[index].radius_mm(),
            points_um,
            wear: wear[index],
            parameters: Some(survey.parameters(
                index,
                &contacts[index],
                engagements[index].spring_back_um,
            )),
        };
        outlines.into_iter().enumerate().map(section).collect()
    }

    /// The measures now and at the end of every later step.
    pub fn path(&self, lip: &Lip) -> impl Iterator<Item = (f64, Measures)> + use<'_> {
        let (first, behind_mm) = if lip.step.conditions == self.conditions {
            (self.resume(lip), lip.drilled_mm)
        } else {
            (self.cut_short(lip), 0.0)
        };
        let mut next = Some((first.to, first.step.end));
        let mut holes = (first.step.depth_mm - behind_mm) / self.mm_per_hole;
        let ends =
            [(0.0, self.measures(lip)), (holes, self.measures_of(&first.step.end, &first.step))];
        ends.into_iter().chain(from_fn(move || {
            let (survey, wear) = next.take().filter(|_| holes <= PATH_HOLES)?;
            let Stride { step, to, .. } = self.stride(survey, wear, self.conditions);
            next = Some((to, step.end));
            holes += step.depth_mm / self.mm_per_hole;
            Some((holes, self.measures_of(&step.end, &step)))
        }))
    }

    /// Works out again the step that the lip is in, for the surfaces at its end.
    fn resume(&self, lip: &Lip) -> Stride<'_> {
        let survey = self.wedges.survey(lip.shapes.clone());
        // The stored step stands, in case another machine rounds a sine differently.
        let stride = self.stride(survey, lip.step.start, lip.step.conditions);
        Stride { step: lip.step.clone(), ..stride }
    }

    /// Ends the lip's step where it stands, and starts one under this cut.
    fn cut_short(&self, lip: &Lip) -> Stride<'_> {
        self.stride(self.wedges.survey(self.shapes_now(lip)), lip.wear(), self.conditions)
    }

    fn shapes_now(&self, lip: &Lip) -> Shapes {
        let Stride { from, to, .. } = self.resume(lip);
        from.toward(&to.shapes, lip.share_of_step())
    }

    /// The length of flank that a flat wear as high as the recession would have taken.
    fn land_um(&self, wear: &EdgeWear) -> f64 {
        wear.recession_um * self.cot_clearance
    }

    fn measures_of(&self, wear: &[EdgeWear; SEGMENTS], step: &Step) -> Measures {
        let rubbing = self.rubbing.iter().zip(wear).map(|(per_um, wear)| Rubbing {
            thrust_n: per_um.thrust_n * self.land_um(wear),
            ..*per_um
        });
        let rubbing: Vec<_> = rubbing.collect();
        let EdgeWear { edge_radius_um, flank_wear_um, recession_um, worn_area_um2 } =
            wear[MOST_WORN];
        Measures {
            edge_radius_um,
            flank_wear_um,
            recession_um,
            worn_area_um2,
            thrust_n: self.forces.worn_peak_n(&rubbing),
            // The thesis's torque stayed level over every drill's life.
            torque_nm: self.torque_nm,
            new_drill_scale: 1.0,
            coating_is_gone: step.coating_is_gone,
            rubbing,
        }
    }
}

/// The thrust of a µm of land. Its pressure acts normal to the lip, so the axial part is the
/// pressure on the land's area as seen along the axis.
fn rubbing(segment: &Segment, drill: &Drill, cut: Conditions, constants: &Constants) -> Rubbing {
    let Segment { inner_radius_mm, outer_radius_mm, .. } = *segment;
    if segment.is_inside(cut.pilot_diameter_mm) {
        return Rubbing { inner_radius_mm, outer_radius_mm, thrust_n: 0.0 };
    }
    let inner_radius_mm = inner_radius_mm.max(cut.pilot_diameter_mm / 2.0);
    let chip_um = segment.chip_um_per_feed * cut.feed_mm_per_rev;
    let pressure_mpa = constants.land_pressure_mpa * (chip_um / constants.thin_chip_um).tanh();
    let lips_mm = f64::from(drill.flutes) * (outer_radius_mm - inner_radius_mm);
    Rubbing { inner_radius_mm, outer_radius_mm, thrust_n: pressure_mpa * lips_mm / 1000.0 }
}
