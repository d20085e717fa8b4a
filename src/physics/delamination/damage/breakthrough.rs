//! The drill's outline on its way through the last plies.
//!
//! A ring cuts at the drill's feed when it presses as hard as the force model says. Plies that give
//! way take less pressure and are cut more slowly, and not at all below the worn flank's rubbing. So
//! a worn drill pushes aside what a new one cuts. The remainder of the laminate holds the top ply
//! until the outline has passed it.

use std::ops::ControlFlow::{Break, Continue};

use super::{Flow, History, Input, Schedule, plate::Plate, rings::Rings};
use crate::physics::{
    fe::{Cutting, Drive, Mesh, Outline},
    force::ForceModel,
};

/// Of the plate's parting speed: about 4 m/s for four plies.
const SPEED_SHARE: f64 = 0.25;

/// Of the critical damping of one ply over the whole hole.
const DAMPING_RATIO: f64 = 0.1;

/// The drill is clear once it has gone this far past the exit face with its corners, and over that
/// travel has met less than this share of its thrust.
const CLEAR_MM: f64 = 0.1;
const CLEAR_SHARE: f64 = 0.005;

/// The load of a drill that cuts its way out: its outline, and the thrust of each ring.
#[derive(Clone, Debug)]
pub struct Breakthrough {
    rings: Rings,
    /// The part of their thrust that cuts nothing.
    rubbing: Rings,
    outline: Outline,
    /// The travel at which the drill first touches, and at which its corners reach the exit face.
    touch_mm: f64,
    through_mm: f64,
}

impl Breakthrough {
    /// From the force model for the worn drill. Adds that model's range warnings to `warnings`.
    pub fn new(input: &Input, plate: &Plate, warnings: &mut Vec<String>) -> Self {
        warnings.extend(ForceModel::default_for(&input.cut).warnings(&input.cut));
        let drill = &input.cut.drill;
        let corner = drill.radius_mm();
        let (chisel, knee) =
            (drill.chisel_radius_mm().min(corner), drill.knee_radius_mm().min(corner));
        // A lip lies off the centre, so its outline is a little curved near the chisel edge.
        let radii_mm = [0.0, chisel, chisel + (knee - chisel) / 3.0, knee, corner];
        let rubbing = Input { new_drill_scale: 0.0, chisel_share: None, ..input.clone() };
        let (rings, rubbing) = (Rings::of_drill(input, plate), Rings::of_drill(&rubbing, plate));
        Self {
            rings,
            rubbing,
            outline: Outline { points_mm: radii_mm.map(|mm| [mm, drill.height_at_mm(mm)]).into() },
            touch_mm: (drill.height_at_mm(plate.pilot_radius_mm) - plate.grid.size_mm).max(0.0),
            through_mm: plate.thickness_mm() + drill.height_at_mm(corner),
        }
    }

    /// How fast the drill advances, and the travel at which the run is likely to end, and must.
    pub fn schedule(&self, plate: &Plate) -> Schedule {
        Schedule {
            drive: Drive {
                start_mm: self.touch_mm,
                speed_mm_per_s: SPEED_SHARE * plate.parting_speed(),
                ramp_s: 0.0,
                damping_per_s: 2.0 * DAMPING_RATIO * plate.first_mode(plate.stack.ply_thickness_mm),
            },
            likely_mm: self.through_mm + 3.0 * CLEAR_MM,
            // No flap within the hole is longer than its radius.
            last_mm: self.through_mm + plate.hole_radius_mm,
            onset_margin_mm: 0.0,
        }
    }

    /// The plate at rest, bonded all over, with the drill's outline as its cutter.
    pub fn mesh(&self, plate: &Plate) -> Mesh {
        let (grid, mut mesh) = (plate.grid, plate.mesh(0.0));
        let centres = || grid.elements().map(|(column, row)| grid.centre(column, row));
        let [threshold, limit] =
            [&self.rubbing, &self.rings].map(|rings| rings.shared(grid.size_mm, centres()));
        mesh.cut(&self.outline, |centre| Cutting {
            threshold_n: threshold(centre),
            limit_n: limit(centre),
        });
        mesh
    }

    /// Ends the run once the drill is clear, or with a warning once the steps have run out.
    pub fn flow(&self, history: &History, out_of_steps: bool) -> Flow {
        let [now_mm, _] = history.curve.last().copied().unwrap_or_default();
        let mut lately = history.curve.iter().rev().take_while(|[mm, _]| *mm > now_mm - CLEAR_MM);
        let light_n = CLEAR_SHARE * self.rings.thrust_n();
        if now_mm > self.through_mm + CLEAR_MM && lately.all(|&[_, force_n]| force_n < light_n) {
            Break(None)
        } else if out_of_steps {
            Break(Some(
                "Uncut flaps still hung on the drill when the run ended, so the damage may be larger.".into(),
            ))
        } else {
            Continue(())
        }
    }
}
