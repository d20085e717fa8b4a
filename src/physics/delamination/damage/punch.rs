//! A push on the floor of a blind hole, until it lifts.
//!
//! The load stays within the hole and keeps its spread, as in the closed forms: a share on the
//! chisel edge, and the rest as a pressure that grows with the radius.

use std::{
    f64::consts::{PI, TAU},
    ops::ControlFlow::{Break, Continue},
};

use super::{Flow, History, Input, Schedule, plate::Plate, rings::Rings};
use crate::physics::fe::{Drive, Mesh};

/// The force goes on rising as the crack grows, so onset is when it is this far past the wall.
const ONSET_MARGIN_MM: f64 = 0.5;

/// Of the plate's parting speed: under 1 m/s for four plies.
const SPEED_SHARE: f64 = 0.05;

/// Of the critical damping of the plate's first mode.
const DAMPING_RATIO: f64 = 0.1;

/// The punch's own spring over the plate's stiffness.
const STIFFER: f64 = 30.0;

/// The run gives up at this many times the force that would lift a free plate by sliding alone,
const MOST_FORCE: f64 = 8.0;
/// or at this many times the deflection that would lift a membrane,
const MOST_DEFLECTION: f64 = 3.0;
/// or once the force has fallen to this share of its peak.
const BROKEN_SHARE: f64 = 0.1;

/// The load of a drill that does not cut: how it is spread, and the force at which a run gives up.
#[derive(Clone, Debug)]
pub struct Punch {
    rings: Rings,
    most_force_n: f64,
}

impl Punch {
    /// With the chisel's share that the input gives, or else the force model's for the worn drill.
    pub fn new(input: &Input, plate: &Plate) -> Self {
        let (opening, sliding) = (plate.cohesive.opening, plate.cohesive.sliding);
        let toughness = opening.toughness_n_per_mm.max(sliding.toughness_n_per_mm);
        let bending_n = PI * (32.0 * toughness * plate.bending(plate.thickness_mm())).sqrt();
        // A thin ply carries more by stretching: the peel force of a membrane, all round the hole.
        let stretching = plate.modulus_mpa() * plate.thickness_mm();
        let stretching_n =
            TAU * plate.hole_radius_mm * toughness * (stretching / toughness).sqrt().sqrt();
        Self {
            rings: Rings::of_drill(input, plate).with_linear_lips(),
            most_force_n: MOST_FORCE * bending_n.max(stretching_n),
        }
    }

    /// How fast the punch advances, and the travel at which the run is likely to end, and must.
    pub fn schedule(&self, plate: &Plate) -> Schedule {
        let (thickness_mm, front_mm) =
            (plate.thickness_mm(), plate.hole_radius_mm + ONSET_MARGIN_MM);
        let toughness = plate.cohesive.opening.toughness_n_per_mm;
        // Under a point load, a plate lifts at a²·√(G/8D), and a membrane at about 2a·(G/Et)^¼.
        let bending_mm =
            front_mm.powi(2) * (toughness / (8.0 * plate.bending(thickness_mm))).sqrt();
        let stretching_mm =
            2.0 * front_mm * (toughness / (plate.modulus_mpa() * thickness_mm)).sqrt().sqrt();
        let first_mode = plate.first_mode(thickness_mm);
        Schedule {
            drive: Drive {
                start_mm: 0.0,
                speed_mm_per_s: SPEED_SHARE * plate.parting_speed(),
                ramp_s: TAU / first_mode,
                damping_per_s: 2.0 * DAMPING_RATIO * first_mode,
            },
            likely_mm: stretching_mm.min(2.0 * bending_mm),
            last_mm: MOST_DEFLECTION * stretching_mm,
            onset_margin_mm: ONSET_MARGIN_MM,
        }
    }

    /// The plate at rest, free inside the blind hole, with the load spread on its top ply.
    pub fn mesh(&self, plate: &Plate) -> Mesh {
        let (grid, mut mesh) = (plate.grid, plate.mesh(plate.hole_radius_mm));
        let nodes = grid.nodes().map(|(column, row)| grid.node(column, row));
        let force_n = self.rings.shared(grid.size_mm, nodes);
        let stiffness =
            16.0 * PI * plate.bending(plate.thickness_mm()) / plate.hole_radius_mm.powi(2);
        mesh.spread_load(STIFFER * stiffness, |layer, node| {
            [0.0, 0.0, if layer == 0 { force_n(node) / self.rings.thrust_n() } else { 0.0 }]
        });
        mesh
    }

    /// Ends the run at onset, or with a warning if the plies break first or do not lift.
    pub fn flow(&self, history: &History, out_of_steps: bool) -> Flow {
        let (peak_n, [travel_mm, force_n]) =
            (history.peak_n, history.curve.last().copied().unwrap_or_default());
        let ending = if history.onset_force_n.is_some() {
            return Break(None);
        } else if force_n < BROKEN_SHARE * peak_n {
            format!("The plies broke at {peak_n:.0} N before they lifted")
        } else if force_n > self.most_force_n || out_of_steps {
            format!(
                "The plies had not lifted at {peak_n:.0} N and {travel_mm:.2} mm, where the run ends"
            )
        } else {
            return Continue(());
        };
        Break(Some(format!("{ending}, so there is no onset force.")))
    }
}
