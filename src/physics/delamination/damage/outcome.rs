//! What a run answers.

use super::{History, front::Front, plate::Plate};
use crate::physics::fe::{Failure, Field, Layer, Solver};

/// Past this share of the work done, a run gives no damage figure.
pub const MOST_ENERGY_ERROR: f64 = 0.02;

/// Past this share of the work done by onset, the load was not slow.
pub const MOST_KINETIC_SHARE: f64 = 0.05;

/// The end of a run that stayed stable and closed its energy. Its damage figures are those of all
/// interfaces seen together, as a scan through the laminate sees them.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// The greatest force on the modelled plies until a crack is 0.5 mm past the hole's wall under
    /// a punch, or past the wall at all in a break-through. None if no crack gets there.
    pub onset_force_n: Option<f64>,
    /// The greatest force on the modelled plies in the whole run.
    pub peak_force_n: f64,
    /// The diameter of the circle about the hole that holds all delamination, over the hole's.
    pub delamination_factor: f64,
    /// The area of the hole and its delamination, over the hole's.
    pub area_factor: f64,
    /// From the hole's wall to the furthest delamination.
    pub damage_width_mm: f64,
    /// The worst imbalance of energy, as a share of the work done on the plies.
    pub energy_error: f64,
    /// The most kinetic energy until the onset force is reached, as a share of the work done by then.
    pub kinetic_share: f64,
    /// `[travel in mm, force in N]`, at most 200. Travel is the punch's, or the depth of the chisel
    /// edge below the top of the modelled plies.
    pub force_by_travel: Vec<[f64; 2]>,
    /// The one on top of each of `plies`.
    pub interfaces: Vec<Interface>,
    /// In drilling order, so the exit ply is last. Angles are from the exit ply's fibres.
    pub plies: Vec<Layer>,
    /// Half of the drill's diameter, mm, which the factors are taken against.
    pub hole_radius_mm: f64,
    /// The time steps that the run took.
    pub steps: usize,
    /// Plain sentences on how far the figures can be trusted.
    pub warnings: Vec<String>,
}

/// One interface's delamination.
#[derive(Clone, Debug, PartialEq)]
pub struct Interface {
    /// Between it and the exit face: 1 for the last interface.
    pub plies_below: usize,
    /// The diameter of the circle about the hole that holds it, over the hole's.
    pub delamination_factor: f64,
    /// Its area together with the hole's, over the hole's.
    pub area_factor: f64,
    /// From the hole's wall to its furthest point, mm.
    pub damage_width_mm: f64,
    /// At each node, the share of the toughness that is spent, from 0 to 1.
    pub damage: Field<f32>,
}

/// Why a run has no damage figure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Stopped {
    /// The caller's `progress` broke off the run.
    #[error("the run was cancelled")]
    Cancelled,
    /// The motion grew without bound.
    #[error("the run went unstable, so it gives no damage figure; try another mesh_size_mm")]
    Unstable,
    /// The energy balance is out by more than [`MOST_ENERGY_ERROR`].
    #[error(
        "the run's energy is out by {:.1}%, and the most is {:.0}%, so it gives no damage figure; \
         try another mesh_size_mm",
        100.0 * energy_error,
        100.0 * MOST_ENERGY_ERROR
    )]
    EnergyOpen {
        /// The worst imbalance, as a share of the work done.
        energy_error: f64,
    },
    /// The machine's fault and not the input's.
    #[error("a thread could not be started: {0}")]
    NoThread(String),
}

impl From<Failure> for Stopped {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Unstable => Self::Unstable,
            Failure::Thread(error) => Self::NoThread(error.to_string()),
        }
    }
}

impl Outcome {
    /// Measures the mesh as the run left it, unless the energy balance failed to close.
    pub(super) fn new(
        plate: &Plate,
        solver: &Solver,
        history: &History,
        mut warnings: Vec<String>,
    ) -> Result<Self, Stopped> {
        let (mesh, energy_error) = (solver.mesh(), solver.energy_error());
        if energy_error > MOST_ENERGY_ERROR {
            return Err(Stopped::EnergyOpen { energy_error });
        }
        let (plies, front) = (mesh.plies(), Front::of_any(mesh, plate));
        if plate.is_near_rim(front.radius_mm()) {
            warnings.push(
                "The delamination reached the rim of the modelled plate, so the true damage is at \
                 least this large, and may be larger."
                    .into(),
            );
        }
        if history.onset_force_n.is_some() && history.kinetic_share > MOST_KINETIC_SHARE {
            warnings.push(format!(
                "Before onset, motion took up to {:.0}% of the work, so the onset force is rough.",
                100.0 * history.kinetic_share
            ));
        }
        let interface = |layer| {
            let damage = mesh.delamination(layer);
            let front = Front::of(&damage, plate);
            Interface {
                plies_below: plies.len() - layer,
                delamination_factor: front.delamination_factor(),
                area_factor: front.area_factor(),
                damage_width_mm: front.width_mm(),
                damage,
            }
        };
        Ok(Self {
            onset_force_n: history.onset_force_n,
            peak_force_n: history.peak_n,
            delamination_factor: front.delamination_factor(),
            area_factor: front.area_factor(),
            damage_width_mm: front.width_mm(),
            energy_error,
            kinetic_share: history.kinetic_share,
            force_by_travel: history.short_curve(),
            interfaces: (0..plies.len()).map(interface).collect(),
            plies,
            hole_radius_mm: plate.hole_radius_mm,
            steps: solver.steps(),
            warnings,
        })
    }
}
