//! The unit-cell wear thesis's model (its chapter 6): every fibre that one point of the lip meets
//! indents the nose, and a small share of each indentation is lost as wear.
//!
//! Section, equation and table numbers in this folder are the thesis's.

mod beam;
mod bins;
mod cell;
mod contacts;
mod edge;
mod factor;
mod forces;
mod lip;
mod smoothing;
mod solve;
#[cfg(test)]
mod tests;
mod warnings;

use std::iter::successors;

use self::{
    bins::load_by_bin_mn,
    cell::Cell,
    edge::{Edge, Wedge},
};
pub use self::{
    contacts::{Contacts, Helix},
    edge::Nose,
    factor::laminate_factor,
    forces::{Critical, ForceTable, Forces, Fracture},
    lip::Lip,
    smoothing::{Shift, Smoothing},
};
use super::{EdgeWear, Measures, Rubbing, Section, stack};
use crate::physics::{Cut, Unsolvable, force};

/// Where on the lip the model works: 3.09 mm out on the thesis's 6.38 mm drill (§7.2.1).
const SEGMENT_RADIUS_SHARE: f64 = 3.09 / 3.19;
/// The depth of cut over the feed of one flute: 26.829 µm at 25 µm (Table 7.4).
const DEPTH_OF_CUT_SHARE: f64 = 26.829 / 25.0;
/// The thesis's forces grow with the radius, so its wear would grow exponentially. Past this radius
/// we hold the forces, and past this radius plus recession we spread the same loss over the longer
/// edge. Our assumption, just beyond the most worn edge that the thesis ran.
const LARGEST_NOSE_UM: f64 = 150.0;
/// The thesis gives no thrust. Its baseline drill gained 151 N over 15.96 µm of measured recession
/// (§9.1, §9.3.1), on two lips that each span 2.55 mm of radius.
const RUBBING_N_PER_UM_MM: f64 = 151.0 / 15.96 / (2.0 * 2.55);

/// The choices that the thesis leaves open. The defaults give its published results.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// How the sunk points of the nose become a circle again.
    pub smoothing: Smoothing,
    /// Limit compression to what one fibre bears before it buckles (Eqs 6.52 and 6.53).
    pub cap_compression: bool,
}

/// The model, prepared for one cut.
#[derive(Clone, Debug)]
pub struct UnitCell {
    cut: Cut,
    options: Options,
    cell: Cell,
    wedge: Wedge,
    drill_forces: force::Forces,
    torque_nm: f64,
}

impl UnitCell {
    /// Fails if the model finds no load at which this material's fibres break.
    pub fn new(cut: &Cut, options: Options) -> Result<Self, Unsolvable> {
        let drill_forces = force::Forces::new(cut);
        let model = Self {
            cut: cut.clone(),
            options,
            cell: Cell::new(&cut.laminate.material, cut.process.temperature_c),
            wedge: Wedge::new(cut.drill.rake_angle_deg, cut.drill.clearance_angle_deg),
            torque_nm: drill_forces.peak_torque().torque_nm(),
            drill_forces,
        };
        if model.wear_by_bin_um(&model.new_lip()).iter().sum::<f64>().is_normal() {
            return Ok(model);
        }
        Err(Unsolvable {
            field: "laminate.material",
            cause: "the unit-cell model finds no load at which this material's fibres break".into(),
        })
    }

    /// An unworn lip with the drill's own edge radius.
    pub fn new_lip(&self) -> Lip {
        Lip::new(self.cut.drill.edge_radius_um)
    }

    /// Wears the lip by this many holes. Any split into batches gives the same lip.
    pub fn drill(&self, lip: &mut Lip, holes: f64) {
        let mut left_mm = holes * self.mm_per_hole();
        while left_mm > 0.0 && lip.can_wear() {
            left_mm -= lip.advance(self.wear_per_mm(lip), left_mm);
        }
    }

    /// The nose's wear, and a thrust that rises with recession. The thesis gives none, so that is
    /// our fit.
    pub fn measures(&self, lip: &Lip) -> Measures {
        let Cut { drill, process, .. } = &self.cut;
        let inner_radius_mm = drill.chisel_radius_mm().max(process.pilot_diameter_mm / 2.0);
        let lips_mm = f64::from(drill.flutes) * (drill.radius_mm() - inner_radius_mm).max(0.0);
        let rubbing = vec![Rubbing {
            inner_radius_mm,
            outer_radius_mm: drill.radius_mm(),
            thrust_n: RUBBING_N_PER_UM_MM * lip.nose.recession_um * lips_mm,
        }];
        let edge = self.edge(lip);
        Measures {
            edge_radius_um: lip.nose.radius_um,
            flank_wear_um: edge.flank_wear_um(),
            recession_um: lip.nose.recession_um,
            worn_area_um2: edge.worn_area_um2(),
            thrust_n: self.drill_forces.worn_peak_n(&rubbing),
            torque_nm: self.torque_nm,
            new_drill_scale: 1.0,
            coating_is_gone: false,
            rubbing,
        }
    }

    /// The one section that the model follows, near the outer corner.
    pub fn sections(&self, lip: &Lip) -> Vec<Section> {
        let Measures { edge_radius_um, flank_wear_um, recession_um, worn_area_um2, .. } =
            self.measures(lip);
        vec![Section {
            radius_mm: self.helix().radius_mm,
            points_um: self.edge(lip).outline_um(),
            wear: EdgeWear { edge_radius_um, flank_wear_um, recession_um, worn_area_um2 },
            parameters: None,
        }]
    }

    /// The measures now and at the end of every later step.
    pub fn path(&self, lip: &Lip) -> impl Iterator<Item = (f64, Measures)> + use<'_> {
        let now_mm = lip.depth_mm;
        let steps = successors(Some(*lip), |lip| {
            let mut next = *lip;
            // A lip may stand at the very end of its step.
            while next.can_wear() && next.depth_mm <= lip.depth_mm {
                next.advance(self.wear_per_mm(&next), f64::INFINITY);
            }
            lip.can_wear().then_some(next)
        });
        steps.map(move |lip| ((lip.depth_mm - now_mm) / self.mm_per_hole(), self.measures(&lip)))
    }

    /// The path of that section through the fibres.
    pub fn helix(&self) -> Helix {
        Helix {
            radius_mm: SEGMENT_RADIUS_SHARE * self.cut.drill.radius_mm(),
            feed_mm_per_rev: self.cut.process.feed_mm_per_rev,
            cell_mm: self.cell.side_um / 1000.0,
        }
    }

    /// It places a fibre's free end and moves no force, because the beam is taken as endless.
    pub fn depth_of_cut_um(&self) -> f64 {
        DEPTH_OF_CUT_SHARE * 1000.0 * self.cut.process.feed_mm_per_rev
            / f64::from(self.cut.drill.flutes)
    }

    /// The forces of the lip's present step.
    pub fn forces(&self, lip: &Lip) -> ForceTable {
        ForceTable::new(&self.cell, self.wedge, loaded_radius_um(lip), self.options.cap_compression)
    }

    /// How a fibre at any angle breaks in the lip's present step.
    pub fn fracture(&self, lip: &Lip, fibre_angle_deg: f64) -> Fracture {
        Fracture::new(&self.cell, self.wedge, loaded_radius_um(lip), fibre_angle_deg.to_radians())
    }

    /// That fibre's shape: `[distance down it from the tool's touch, deflection]`.
    pub fn bent_fibre_um(&self, lip: &Lip, fibre_angle_deg: f64) -> Vec<[f64; 2]> {
        let angle = fibre_angle_deg.to_radians();
        // Its free end (Eq 6.15); above the touch, the rake face has left only chips (§6.3.2).
        let above_um = if self.wedge.meets_rake_first(angle) {
            0.0
        } else {
            self.depth_of_cut_um() / angle.sin()
        };
        self.fracture(lip, fibre_angle_deg).shape_um(above_um)
    }

    /// How far the next hole sinks each nose point, before smoothing (Eqs 6.66 and 6.68).
    pub fn wear_by_bin_um(&self, lip: &Lip) -> Vec<f64> {
        let tool = self.cut.drill.material;
        let Nose { radius_um, recession_um } = lip.step_start();
        let spread = (LARGEST_NOSE_UM / (radius_um + recession_um)).min(1.0);
        let um_per_mn = spread * lip.efficiency() * (1.0 - tool.poisson_ratio.powi(2))
            / (tool.modulus_gpa * self.cell.fibre_diameter_um);
        let contacts = self.helix().summed(self.cut.laminate.thickness_mm);
        let loads_mn = load_by_bin_mn(self.wedge, &self.forces(lip), contacts);
        loads_mn.into_iter().map(|load_mn| load_mn * um_per_mn).collect()
    }

    /// How the next hole moves the nose's circle by this method, in µm.
    pub fn shift_um(&self, lip: &Lip, smoothing: Smoothing) -> Shift {
        smoothing.shift(self.wedge, &self.wear_by_bin_um(lip))
    }

    /// The smoothed circle, held to the rule that no material is created (§6.5.1).
    fn wear_per_mm(&self, lip: &Lip) -> Nose {
        let shift = self.shift_um(lip, self.options.smoothing);
        let radius_um = shift.radius.max(0.0);
        let recession_um =
            (shift.up - shift.radius).max(self.wedge.least_rise_per_radius() * radius_um);
        let hole_mm = self.cut.laminate.thickness_mm;
        Nose { radius_um: radius_um / hole_mm, recession_um: recession_um / hole_mm }
    }

    /// The thesis knows no metal, so a stack counts as more laminate.
    fn mm_per_hole(&self) -> f64 {
        self.cut.laminate.thickness_mm + stack::equivalent_mm(&self.cut.laminate)
    }

    fn edge(&self, lip: &Lip) -> Edge {
        Edge { wedge: self.wedge, new_radius_um: self.cut.drill.edge_radius_um, nose: lip.nose }
    }
}

fn loaded_radius_um(lip: &Lip) -> f64 {
    lip.step_start().radius_um.min(LARGEST_NOSE_UM)
}
