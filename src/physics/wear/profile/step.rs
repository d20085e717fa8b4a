//! One step of wear on every segment.

use serde::{Deserialize, Serialize};

use super::{MOST_WORN, Profile, SEGMENTS};
use crate::physics::{
    edge::{Distribution, Engagement, Shapes, Survey},
    wear::EdgeWear,
};

// Mean rates on the rake face and on the flank, as shares of the nose's. Our assumptions, chosen
// to give the shape that the thesis describes: a long slope on the flank, and little rake wear.
const RAKE_RATE: f64 = 0.12;
const FLANK_RATE: f64 = 0.36;

// Spring-back on a new edge, and its growth for each µm of worn land. Our assumptions, of the size
// that Seeholzer's Table 4 gives.
const NEW_SPRING_BACK_UM: f64 = 4.0;
const SPRING_BACK_PER_LAND: f64 = 0.05;

// More of a thin chip is pressed under the edge, and springs back onto a longer land: by the fourth
// root of how much thinner it is than the thesis's baseline chip, up to a factor either way. Our
// assumptions; the thesis's Table 3.3 gives the direction.
const REFERENCE_CHIP_UM: f64 = 12.5;
const MOST_CHIP_FACTOR: f64 = 2.0;

/// Brittle fibres break ahead of the rake face, so a thick chip rubs no higher. Our assumption.
const MOST_RUBBING_CHIP_UM: f64 = 50.0;

/// The most that a step is shortened while a coating wears through.
const LEAST_STEP_SHARE: f64 = 0.15;

/// A small error in when a coating goes is a large one in all later wear, so steps are shorter
/// until it has.
const COATED_STEP_SHARE: f64 = 0.5;

/// Wear stops here, long after it has ceased to mean anything, to stay within single precision.
const MOST_AREA_UM2: f64 = 1e24;
/// Deeper than any count of holes reaches.
pub const ENDLESS_MM: f64 = 1e40;

/// All of a cut that shapes the wear. The laminate only sets its pace.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    /// It sets each segment's chip, and so the height of its contact.
    pub feed_mm_per_rev: f64,
    /// Segments inside it do not wear; zero when drilling from solid.
    pub pilot_diameter_mm: f64,
    /// Of the drill's surface, which titanium lowers for diamond.
    // The default only lets a snapshot of an older version be read, and so be seen to be older.
    #[serde(default)]
    pub wear_resistance: f64,
}

/// A step's length follows from the shapes that it starts from, never from where a batch ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// What it is drilled under. A change of these ends it early.
    pub conditions: Conditions,
    /// Drilled in the reference laminate.
    pub depth_mm: f64,
    /// Each segment's wear as the step begins.
    pub start: [EdgeWear; SEGMENTS],
    /// Each segment's wear as the step ends.
    pub end: [EdgeWear; SEGMENTS],
    /// At the outer corner, by the step's end.
    pub coating_is_gone: bool,
}

impl Step {
    /// Each segment's wear this share of the way through, along a straight line.
    pub fn wear_at(&self, share: f64) -> [EdgeWear; SEGMENTS] {
        std::array::from_fn(|index| self.start[index].toward(&self.end[index], share))
    }
}

/// A step with the surfaces at its two ends.
pub struct Stride<'a> {
    /// Its length, and the measures at its ends.
    pub step: Step,
    /// The worn shapes as it begins.
    pub from: Shapes,
    /// The surfaces as it ends, ready for the next step.
    pub to: Survey<'a>,
}

impl Profile {
    /// One whole step on from these surfaces, as long as the numerics allow.
    pub(super) fn stride<'a>(
        &'a self,
        mut from: Survey<'a>,
        start: [EdgeWear; SEGMENTS],
        conditions: Conditions,
    ) -> Stride<'a> {
        if start.iter().any(|wear| wear.worn_area_um2 > MOST_AREA_UM2) {
            let coating_is_gone = self.is_worn_through(&from);
            let step =
                Step { conditions, depth_mm: ENDLESS_MM, start, end: start, coating_is_gone };
            return Stride { step, from: from.shapes.clone(), to: from };
        }
        let (spreads, rates) = self.loading(&mut from, &start, conditions);
        let most_um2: [f64; SEGMENTS] =
            std::array::from_fn(|index| self.most_loss_um2(&start[index], &spreads[index]));
        // One segment loses as much as it may, and the others in proportion.
        let longest_mm = |rates: [f64; SEGMENTS]| {
            most_um2.iter().zip(rates).map(|(most, rate)| most / rate).fold(ENDLESS_MM, f64::min)
        };
        let worn_by = |rates: [f64; SEGMENTS], depth_mm: f64| {
            let lost_um2 = rates.map(|rate| rate * depth_mm);
            let to = self.wedges.survey(from.eroded(&spreads, lost_um2));
            let end =
                std::array::from_fn(|index| start[index].after_losing(lost_um2[index], &to, index));
            (to, end)
        };

        // While a coating wears through the rate climbs steeply, so steps shorten, and take the
        // rates at their middle.
        let (share, rates) = if self.coating_um().is_finite() {
            let midway = |share: f64| {
                let (mut survey, wear) = worn_by(rates, share * longest_mm(rates) / 2.0);
                self.loading(&mut survey, &wear, conditions).1
            };
            let whole = midway(1.0);
            let excess = (whole[MOST_WORN] / rates[MOST_WORN] - 1.0) / (2.0 * self.numerics.step);
            let share = (1.0 / excess).max(LEAST_STEP_SHARE);
            if excess > 1.0 { (share, midway(share)) } else { (1.0, whole) }
        } else {
            (1.0, rates)
        };
        let depth_mm = share * longest_mm(rates);
        let (to, end) = worn_by(rates, depth_mm);
        let coating_is_gone = self.is_worn_through(&to);
        let step = Step { conditions, depth_mm, start, end, coating_is_gone };
        Stride { step, from: from.shapes, to }
    }

    fn is_worn_through(&self, survey: &Survey) -> bool {
        self.coating_um().is_finite() && survey.deepest_um(MOST_WORN) > self.coating_um()
    }

    /// Where each segment wears, and the section that it loses for a mm of the reference laminate.
    /// Wear that falls on bare carbide goes at the carbide's rate.
    fn loading(
        &self,
        survey: &mut Survey,
        wear: &[EdgeWear; SEGMENTS],
        conditions: Conditions,
    ) -> ([Distribution; SEGMENTS], [f64; SEGMENTS]) {
        let contacts = survey.engage(&self.engagements(wear, conditions));
        let spreads = std::array::from_fn(|index| {
            let peak_position = self.segments[index].peak_position;
            Distribution::new(contacts[index], peak_position, [RAKE_RATE, 1.0, FLANK_RATE])
        });
        let bare = if self.coating_um().is_finite() {
            survey.bare_share(&spreads, self.coating_um())
        } else {
            [0.0; SEGMENTS]
        };
        let rates = std::array::from_fn(|index| {
            let segment = &self.segments[index];
            if segment.is_inside(conditions.pilot_diameter_mm) {
                return 0.0;
            }
            let softness = bare[index] + (1.0 - bare[index]) / conditions.wear_resistance;
            self.constants.worn_um2_per_mm2 * segment.radius_mm() * softness
        });
        (spreads, rates)
    }

    /// The most section that a segment may lose in one step.
    fn most_loss_um2(&self, wear: &EdgeWear, spread: &Distribution) -> f64 {
        let coating_um = self.coating_um();
        let mut height_um = wear.recession_um + NEW_SPRING_BACK_UM.min(coating_um);
        if coating_um.is_finite() && wear.recession_um < coating_um {
            height_um *= COATED_STEP_SHARE;
        }
        let depth_um = self.numerics.step * height_um.min(spread.contact.lengths_um()[1]);
        // The worn area always grows by a share of itself, which bounds the count of steps.
        (spread.area_rate() * spread.cutting_for(depth_um))
            .max(self.numerics.step * wear.worn_area_um2 / 2.0)
    }

    /// How deep each segment lies in the workpiece: its rubbing chip and its spring-back.
    pub(super) fn engagements(
        &self,
        wear: &[EdgeWear; SEGMENTS],
        conditions: Conditions,
    ) -> [Engagement; SEGMENTS] {
        std::array::from_fn(|index| {
            let chip_um = self.segments[index].chip_um_per_feed * conditions.feed_mm_per_rev;
            let thinness = (REFERENCE_CHIP_UM / chip_um).sqrt().sqrt();
            let land_um = self.land_um(&wear[index]);
            Engagement {
                chip_um: chip_um.min(MOST_RUBBING_CHIP_UM),
                spring_back_um: (NEW_SPRING_BACK_UM + SPRING_BACK_PER_LAND * land_um)
                    * thinness.clamp(1.0 / MOST_CHIP_FACTOR, MOST_CHIP_FACTOR),
            }
        })
    }

    /// How deep the surface's material goes.
    pub(super) fn coating_um(&self) -> f64 {
        let thickness_um = self.drill.coating_thickness_um;
        if thickness_um > 0.0 { thickness_um } else { f64::INFINITY }
    }
}
