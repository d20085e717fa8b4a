//! Wear of a carbide tool in orthogonal cutting of a unidirectional laminate, after Seeholzer,
//! Krammer, Saeedi and Wegener (2022). See `docs/models/orthogonal.md`.

mod forces;
mod tables;
#[cfg(test)]
mod tests;

pub use self::forces::Force;
use self::forces::TESTED_WIDTH_MM;
use self::tables::{
    E_CLEARANCE_DEG, H_CLEARANCE_DEG, H_RAKE_DEG, I_CLEARANCE_DEG, L_RAKE_DEG, LONGEST_TEST_M,
    Tables,
};
use super::EdgeWear;
use crate::physics::{
    Unsolvable,
    checked::Checked,
    edge::{
        Distribution, Engagement, LANES, Numerics, Shapes, Survey, WearParameters, Wedge, Wedges,
        peak_position, tested_angle_weights,
    },
};

/// Of the paper's cuts (§3.1).
const TESTED_FEED_MM: f64 = 0.03;

/// Along the fibres the rake face wears until it leans forward. Our assumption of how far.
const RAKE_LOSS_DEG: f64 = 25.0;

/// The paper's longest step (§5).
const LONGEST_STEP_M: f64 = 0.5;
const MAX_STEPS: usize = 20_000;

/// One straight cut: the new tool, the fibres' direction and the chip.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// Of the new tool, from the normal to the cut surface.
    pub rake_angle_deg: f64,
    /// Of the new tool, between its flank and the cut surface.
    pub clearance_angle_deg: f64,
    /// The rounding of the new edge.
    pub edge_radius_um: f64,
    /// Between the cutting direction and the fibres, from 0° to 180°.
    pub fibre_angle_deg: f64,
    /// The uncut chip's thickness.
    pub feed_mm: f64,
    /// Scales the forces, and nothing else.
    pub width_mm: f64,
}

/// The edge after a length of cut. Arrays of three are for the rake face, the nose and the flank.
#[derive(Clone, Debug)]
pub struct State {
    /// How far the tool has cut since new, m.
    pub length_m: f64,
    /// The outline from rake to flank, placed as a drill's section is.
    pub points_um: Vec<[f64; 2]>,
    /// Edge radius, flank wear, recession and worn area.
    pub wear: EdgeWear,
    /// The paper's five, from the line-ellipse-line fit.
    pub parameters: WearParameters,
    /// In µm for each m of cut.
    pub distribution: Distribution,
    /// `[µm along the surface from A, rate]`.
    pub rate_curve: Vec<[f64; 2]>,
    /// Each region's share of the section lost since new.
    pub worn_areas_um2: [f64; 3],
    /// On each region, for the setup's width.
    pub forces: [Force; 3],
}

/// What the workpiece does to an edge of one shape.
struct Loading {
    parameters: WearParameters,
    forces: [Force; 3],
    distribution: Distribution,
}

impl Setup {
    /// The paper's tool H in its cut. The paper does not state the radius, so that is ours.
    pub fn tool_h(fibre_angle_deg: f64) -> Self {
        Self {
            rake_angle_deg: H_RAKE_DEG,
            clearance_angle_deg: H_CLEARANCE_DEG,
            edge_radius_um: 10.0,
            fibre_angle_deg,
            feed_mm: TESTED_FEED_MM,
            width_mm: TESTED_WIDTH_MM,
        }
    }

    /// The edge after each of these lengths of cut, which must not fall.
    pub fn states(&self, lengths_m: &[f64]) -> Result<Vec<State>, Unsolvable> {
        self.states_by(lengths_m, Numerics { stations: 128, step: 0.006, ..Numerics::default() })
    }

    /// The one section fills every lane.
    fn states_by(&self, lengths_m: &[f64], numerics: Numerics) -> Result<Vec<State>, Unsolvable> {
        let [along_fibres, ..] = tested_angle_weights(self.fibre_angle_deg);
        let wedge = Wedge {
            rake_rad: self.rake_angle_deg.to_radians(),
            clearance_rad: self.clearance_angle_deg.to_radians(),
            radius_um: self.edge_radius_um,
            rake_loss_rad: RAKE_LOSS_DEG.to_radians() * along_fibres.powi(2),
        };
        let wedges = Wedges::new([wedge; LANES], numerics.instructions);
        let tables = Tables::new(self);
        let mut survey = wedges.survey(Shapes::new(&wedges, numerics.stations));
        let mut wear = EdgeWear { edge_radius_um: self.edge_radius_um, ..EdgeWear::default() };
        let (mut length_m, mut worn_areas_um2) = (0.0, [0.0; 3]);
        let mut states = Vec::new();

        for _ in 0..MAX_STEPS {
            let Some(&next_m) = lengths_m.get(states.len()) else { return Ok(states) };
            let Loading { parameters, forces, distribution } =
                self.loading(&mut survey, &tables, length_m);
            if !distribution.area_rate().is_finite() {
                break;
            }
            if length_m >= next_m {
                states.push(State {
                    length_m,
                    points_um: survey.outline_um(0),
                    wear,
                    parameters: survey.parameters(
                        0,
                        &distribution.contact,
                        parameters.spring_back_um,
                    ),
                    distribution,
                    rate_curve: survey.rate_curve(&distribution, 0),
                    worn_areas_um2,
                    forces: forces.map(|force| force.times(self.width_mm / TESTED_WIDTH_MM)),
                });
                continue;
            }
            // The forces follow the nose's height closely, but a keen nose must not stall the run.
            let worn_um = wear.recession_um + parameters.spring_back_um;
            let height_um = parameters.nose_height_um.min(worn_um).max(worn_um / 3.0);
            let step_m = distribution.cutting_for(numerics.step * height_um).min(LONGEST_STEP_M);
            let until_m = next_m.min(length_m + step_m);
            let due_um2 = distribution.area_rate() * (until_m - length_m);
            let eroded = survey.eroded(&[distribution; LANES], [due_um2; LANES]);
            let (shapes, lost_um2) = survey.without_hollows(&eroded);
            survey = wedges.survey(shapes);
            wear = wear.after_losing(lost_um2, &survey, 0);
            for (worn_um2, rate) in worn_areas_um2.iter_mut().zip(distribution.area_rates()) {
                *worn_um2 += lost_um2 * rate / distribution.area_rate();
            }
            length_m = until_m;
        }
        Err(Unsolvable {
            field: "cutting_length_m",
            cause: format!("the wear does not converge past {length_m:.1} m; try a shorter cut"),
        })
    }

    fn loading(&self, survey: &mut Survey, tables: &Tables, length_m: f64) -> Loading {
        let spring_back_um = tables.spring_back_um(length_m);
        let engagement = Engagement { chip_um: 1000.0 * self.feed_mm, spring_back_um };
        let [contact, ..] = survey.engage(&[engagement; LANES]);
        let parameters = survey.spanning_parameters(0, &contact, spring_back_um);
        let forces =
            forces::by_region(&parameters, engagement.depth_of_cut_um(), self.fibre_angle_deg);

        // Eq 19, for a metre of cut: how far the workpiece slides on each region, by Eq 18.
        let lengths_um = contact.lengths_um();
        let sliding = [
            1.0,
            (lengths_um[1] / parameters.nose_length_um).powi(2),
            1.0 / parameters.clearance_angle_deg.to_radians().cos(),
        ];
        let mean_rates = [0, 1, 2].map(|region| {
            tables.wear_coefficients[region] * forces[region].resultant_n() * sliding[region]
                / lengths_um[region]
        });
        let peak = peak_position(self.fibre_angle_deg);
        Loading { parameters, forces, distribution: Distribution::new(contact, peak, mean_rates) }
    }

    /// Where this cut lies outside the paper's experiments.
    pub fn warnings(&self, length_m: f64) -> Vec<String> {
        let Self { rake_angle_deg: rake, clearance_angle_deg: clearance, .. } = *self;
        let fibre_angle_deg = self.fibre_angle_deg % 180.0;
        let inputs = [
            Checked::new("rake angle", "°", rake, H_RAKE_DEG..=L_RAKE_DEG),
            Checked::new("clearance angle", "°", clearance, E_CLEARANCE_DEG..=I_CLEARANCE_DEG),
            Checked::new("fibre angle", "°", fibre_angle_deg, 0.0..=90.0),
            Checked::new("feed", " mm", self.feed_mm, TESTED_FEED_MM..=TESTED_FEED_MM),
            Checked::new("length of cut", " m", length_m, 0.0..=LONGEST_TEST_M),
        ];
        let mut warnings: Vec<_> =
            inputs.iter().filter_map(|input| input.warning("the paper's tests covered")).collect();
        if fibre_angle_deg != 0.0 && (rake, clearance) != (H_RAKE_DEG, H_CLEARANCE_DEG) {
            warnings.push(format!(
                "Across the fibres, the paper tested only a tool of {H_RAKE_DEG}° rake and \
                 {H_CLEARANCE_DEG}° clearance. Other tools are scaled as they were along the fibres."
            ));
        }
        warnings
    }
}
