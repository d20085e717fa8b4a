//! How much damage a drill leaves at its exit, by finite elements.
//!
//! The last plies are bonded to a rigid remainder of the laminate, and loaded by a punch or by the
//! drill's own outline. x runs along the exit ply's fibres, and z from the top of those plies
//! towards the exit. `docs/models/exit-damage.md` has the method.

mod breakthrough;
mod front;
mod input;
mod outcome;
mod plate;
mod properties;
mod punch;
mod rings;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use self::{breakthrough::Breakthrough, front::Front, plate::Plate, punch::Punch};
pub use self::{
    front::DELAMINATED_FROM,
    input::{Input, Load},
    outcome::{Interface, MOST_ENERGY_ERROR, MOST_KINETIC_SHARE, Outcome, Stopped},
    properties::{IM7_8552, INTERFACE},
};
use crate::physics::{
    Unsolvable,
    fe::{Drive, Mesh, STEPS_PER_SAMPLE, Sample, Solver},
};

/// About 100 MB.
pub const MOST_ELEMENTS: usize = 250_000;
/// The most time steps that a run may need. One that could need more is refused.
pub const MOST_STEPS: usize = 2_000_000;
/// Elements times steps: about a quarter of an hour on one processor.
pub const MOST_WORK: f64 = 5e10;

/// The most points in the force against travel.
const CURVE_POINTS: usize = 200;

/// A run that is within the limits, and has not started.
#[derive(Clone, Debug)]
pub struct Simulation {
    plate: Plate,
    loading: Loading,
    schedule: Schedule,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
enum Loading {
    Punch(Punch),
    Breakthrough(Breakthrough),
}

/// How a load moves, and how far.
#[derive(Clone, Copy, Debug)]
struct Schedule {
    drive: Drive,
    /// Where the run is likely to end, and where it must.
    likely_mm: f64,
    last_mm: f64,
    /// How far past the hole's wall the front is at onset.
    onset_margin_mm: f64,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// Time steps taken so far.
    pub steps: usize,
    /// Of the time that it is likely to take. It only rises, and stays under 1.
    pub share: f64,
}

impl Simulation {
    /// Checks the input and the size of the run. It builds no mesh, so it is quick.
    pub fn new(input: &Input) -> Result<Self, Unsolvable> {
        let mut warnings = Vec::new();
        let plate = Plate::new(input, &mut warnings)?;
        let (loading, schedule) = match input.load {
            Load::Punch => {
                let punch = Punch::new(input, &plate);
                let schedule = punch.schedule(&plate);
                (Loading::Punch(punch), schedule)
            }
            Load::Breakthrough => {
                let breakthrough = Breakthrough::new(input, &plate, &mut warnings);
                let schedule = breakthrough.schedule(&plate);
                (Loading::Breakthrough(breakthrough), schedule)
            }
        };
        let simulation = Self { plate, loading, schedule, warnings };
        simulation.check_size()?;
        Ok(simulation)
    }

    fn check_size(&self) -> Result<(), Unsolvable> {
        let (elements, steps) = (self.elements(), self.steps());
        let work = elements as f64 * steps as f64;
        let excess = if elements > MOST_ELEMENTS {
            format!("{elements} elements, and the most is {MOST_ELEMENTS}")
        } else if steps > MOST_STEPS {
            format!("up to {steps} steps, and the most is {MOST_STEPS}")
        } else if work > MOST_WORK {
            format!("{elements} elements times up to {steps} steps, and the most is {MOST_WORK:e}")
        } else {
            return Ok(());
        };
        let size_mm = self.mesh_size_mm();
        let cause = format!(
            "at {size_mm:.3} mm the run needs {excess}; use larger elements or fewer uncut_plies"
        );
        Err(Unsolvable { field: "mesh_size_mm", cause })
    }

    /// The same run at this share of the speed, to see whether the speed matters.
    pub fn slowed(mut self, share: f64) -> Self {
        self.schedule.drive.speed_mm_per_s *= share;
        self
    }

    /// The most that the run can take. Most end well before.
    pub fn steps(&self) -> usize {
        self.steps_to(self.schedule.last_mm)
    }

    /// In all plies together, about.
    pub fn elements(&self) -> usize {
        self.plate.elements()
    }

    /// As given, or by default.
    pub fn uncut_plies(&self) -> usize {
        self.plate.stack.angles_deg.len()
    }

    /// As given, or by default.
    pub fn mesh_size_mm(&self) -> f64 {
        self.plate.grid.size_mm
    }

    /// What is known before the run on how far its figures can be trusted.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Runs on at most this many threads; their number does not change the result. `progress` is
    /// called every hundred steps, which is some milliseconds, and cancels the run by breaking.
    pub fn run(
        &self,
        threads: usize,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Outcome, Stopped> {
        let (mut solver, mut history) = (self.solver(), History::default());
        let mut warnings = self.warnings.clone();
        let onset_mm = self.plate.hole_radius_mm + self.schedule.onset_margin_mm;
        loop {
            history.add(solver.advance(threads)?);
            if history.onset_force_n.is_none() {
                if history.curve.last().is_some_and(|&[_, force_n]| force_n >= history.peak_n) {
                    history.kinetic_share = solver.kinetic_share();
                }
                if Front::of_any(solver.mesh(), &self.plate).radius_mm() > onset_mm {
                    history.onset_force_n = Some(history.peak_n);
                }
            }
            let out_of_steps = solver.steps() >= self.steps();
            let flow = match &self.loading {
                Loading::Punch(punch) => punch.flow(&history, out_of_steps),
                Loading::Breakthrough(drill) => drill.flow(&history, out_of_steps),
            };
            if let ControlFlow::Break(warning) = flow {
                warnings.extend(warning);
                return Outcome::new(&self.plate, &solver, &history, warnings);
            }
            if progress(self.progress(solver.steps())).is_break() {
                return Err(Stopped::Cancelled);
            }
        }
    }

    /// The loaded mesh at rest, for a benchmark to step.
    pub fn solver(&self) -> Solver {
        let mesh: Mesh = match &self.loading {
            Loading::Punch(punch) => punch.mesh(&self.plate),
            Loading::Breakthrough(drill) => drill.mesh(&self.plate),
        };
        Solver::new(mesh, self.schedule.drive)
    }

    fn steps_to(&self, travel_mm: f64) -> usize {
        let time_step_s = self.plate.stack.time_step_s(self.mesh_size_mm());
        let samples = self.schedule.drive.time_s(travel_mm) / time_step_s / STEPS_PER_SAMPLE as f64;
        (samples.ceil() as usize).saturating_mul(STEPS_PER_SAMPLE)
    }

    /// Even with the steps for most of the likely run, and then ever slower.
    fn progress(&self, steps: usize) -> Progress {
        const EVEN_UNTIL: f64 = 0.85;
        let of_likely = steps as f64 / self.steps_to(self.schedule.likely_mm) as f64;
        let (over, room) = (of_likely - EVEN_UNTIL, 1.0 - EVEN_UNTIL);
        let share = if over > 0.0 { EVEN_UNTIL + room * over / (over + room) } else { of_likely };
        Progress { steps, share }
    }
}

/// The load so far.
#[derive(Default)]
struct History {
    /// `[travel in mm, force in N]`.
    curve: Vec<[f64; 2]>,
    peak_n: f64,
    onset_force_n: Option<f64>,
    /// Up to the greatest force before onset. A crack may then jump, however slow the load.
    kinetic_share: f64,
}

impl History {
    fn add(&mut self, Sample { travel_mm, force_n, .. }: Sample) {
        self.curve.push([travel_mm, force_n]);
        self.peak_n = self.peak_n.max(force_n);
    }

    /// The means of runs of samples.
    fn short_curve(&self) -> Vec<[f64; 2]> {
        let runs = self.curve.chunks(self.curve.len().div_ceil(CURVE_POINTS).max(1));
        let mean = |run: &[[f64; 2]]| {
            [0, 1].map(|part| run.iter().map(|point| point[part]).sum::<f64>() / run.len() as f64)
        };
        runs.map(mean).collect()
    }
}

/// Whether a run is over, and if so, anything that its reader should know of how it ended.
type Flow = ControlFlow<Option<String>>;
