//! What a run is asked.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::physics::{
    Cut,
    delamination::PunchTest,
    wear::{Measures, Rubbing},
};

/// What loads the last plies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ExitLoad)]
pub enum Load {
    /// A drill that does not cut pushes on the floor of a blind hole until it lifts.
    Punch,
    /// The drill cuts its way out, with the force model's pressures.
    Breakthrough,
}

/// One run. [`super::Simulation::new`] checks the options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    /// The new drill, the laminate and the process. Wear comes in by `rubbing`.
    pub cut: Cut,
    /// Whether the plies are pushed by a punch or drilled through.
    pub load: Load,
    /// Under the punch, or that are modelled in a break-through. Default 4, or in a thin laminate
    /// all but one.
    pub uncut_plies: Option<usize>,
    /// Of the thrust, from 0 to 1. By default the force model's, for the drill as it is worn.
    pub chisel_share: Option<f64>,
    /// The new drill's thrust over the force model's.
    pub new_drill_scale: f64,
    /// Of the worn flanks.
    pub rubbing: Vec<Rubbing>,
    /// Whether plies crack, or only come apart.
    pub ply_damage: bool,
    /// By default a 32nd of the diameter, but from 0.1 to 0.25 mm.
    pub mesh_size_mm: Option<f64>,
    /// Scales the toughness, as it does for the critical thrust.
    pub punch_test: Option<PunchTest>,
}

impl Input {
    /// A new drill, with every default.
    pub fn new(cut: Cut, load: Load) -> Self {
        Self {
            cut,
            load,
            uncut_plies: None,
            chisel_share: None,
            new_drill_scale: 1.0,
            rubbing: Vec::new(),
            ply_damage: true,
            mesh_size_mm: None,
            punch_test: None,
        }
    }

    /// With the forces of a drill that is worn so.
    pub fn worn(self, now: &Measures) -> Self {
        Self { new_drill_scale: now.new_drill_scale, rubbing: now.rubbing.clone(), ..self }
    }
}
