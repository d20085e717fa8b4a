//! A run: steps, with a sample of the load and the energy after every hundred.

use fearless_simd::Level;

use super::{
    energy::{self, Energy},
    mesh::Mesh,
    strips::{self, Spring, Steps},
};

/// Elements that are cut through are also taken away this often.
pub const STEPS_PER_SAMPLE: usize = 100;

/// A run is given up once its plies hold this many times the most work that was done on them.
const RUNAWAY: f64 = 10.0;

/// How the load moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drive {
    /// Its travel at time zero.
    pub start_mm: f64,
    /// Once the ramp is over.
    pub speed_mm_per_s: f64,
    /// The speed rises evenly for this long, so that the start does not ring the plies.
    pub ramp_s: f64,
    /// The drag on each node over its momentum.
    pub damping_per_s: f64,
}

impl Drive {
    fn travel_mm(&self, time_s: f64) -> f64 {
        let at_speed_s = if time_s < self.ramp_s {
            time_s * time_s / (2.0 * self.ramp_s)
        } else {
            time_s - self.ramp_s / 2.0
        };
        self.start_mm + self.speed_mm_per_s * at_speed_s
    }

    /// How long it takes to get this far, or a little more within the ramp.
    pub fn time_s(&self, travel_mm: f64) -> f64 {
        (travel_mm - self.start_mm) / self.speed_mm_per_s + self.ramp_s / 2.0
    }
}

/// The load as its mean over the steps since the last sample, and the energy at their end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// The depth of the cutter's tip, or the deflection under a spread load.
    pub travel_mm: f64,
    /// The cutter's thrust, or the whole of a spread load.
    pub force_n: f64,
    /// Every term of the balance since the start, mJ.
    pub energy: Energy,
}

/// Why a run cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The energy balance ran away, or is no longer a number.
    #[error("the motion grew without bound")]
    Unstable,
    /// The system refused a thread, which leaves the mesh unfit for use.
    #[error("a thread could not be started: {0}")]
    Thread(#[from] std::io::Error),
}

/// A mesh in motion.
#[derive(Clone, Debug)]
pub struct Solver {
    mesh: Mesh,
    drive: Drive,
    instructions: Level,
    steps: usize,
    spring: Spring,
    energy: Energy,
    most_work: f64,
    most_kinetic: f64,
    worst_imbalance: f64,
}

impl Solver {
    /// At rest, and on the processor's best vector instructions.
    pub fn new(mesh: Mesh, drive: Drive) -> Self {
        Self {
            mesh,
            drive,
            instructions: Level::new(),
            steps: 0,
            spring: Spring::default(),
            energy: Energy::default(),
            most_work: 0.0,
            most_kinetic: 0.0,
            worst_imbalance: 0.0,
        }
    }

    /// On plain loops in place of vector instructions, to compare with.
    pub fn scalar(self) -> Self {
        Self { instructions: Level::fallback(), ..self }
    }

    /// Takes [`STEPS_PER_SAMPLE`] steps, on at most this many threads.
    pub fn advance(&mut self, threads: usize) -> Result<Sample, Failure> {
        let (dt, instructions) = (self.mesh.model.time_step_s, self.instructions);
        let travels_mm: [f64; STEPS_PER_SAMPLE + 1] =
            std::array::from_fn(|step| self.drive.travel_mm((self.steps + step) as f64 * dt));
        let drag = (self.drive.damping_per_s * dt) as f32;
        let steps = Steps { travels_mm: &travels_mm, drag, instructions };
        let spring = strips::run(&mut self.mesh, self.spring, steps, threads)?;
        self.steps += STEPS_PER_SAMPLE;
        self.spring = Spring { work_mj: 0.0, deflection_sum_mm: 0.0, force_sum_n: 0.0, ..spring };

        let (energy, mut force_sum_n) = (&mut self.energy, spring.force_sum_n);
        energy.work += spring.work_mj;
        for tally in self.mesh.rows.iter_mut().map(|row| std::mem::take(&mut row.tally)) {
            energy.work += tally.work.sum();
            energy.ply_damage += tally.ply_damage.sum();
            energy.delamination += tally.delamination.sum();
            energy.damping += tally.damping.sum();
            force_sum_n += tally.thrust.sum();
        }
        [energy.strain, energy.kinetic] = energy::stored(&self.mesh, instructions);
        if self.mesh.erode(travels_mm[STEPS_PER_SAMPLE] as f32) {
            let [left, _] = energy::stored(&self.mesh, instructions);
            energy.removed += energy.strain - left;
            energy.strain = left;
        }

        self.most_work = self.most_work.max(energy.work);
        self.most_kinetic = self.most_kinetic.max(energy.kinetic);
        self.worst_imbalance = self.worst_imbalance.max(energy.imbalance().abs());
        if !energy.imbalance().is_finite()
            || energy.imbalance().abs() > RUNAWAY * self.most_work + 1e-6
        {
            return Err(Failure::Unstable);
        }
        let travel_mm = match self.mesh.model.cutter {
            Some(_) => travels_mm[STEPS_PER_SAMPLE / 2],
            None => spring.deflection_sum_mm / STEPS_PER_SAMPLE as f64,
        };
        Ok(Sample { travel_mm, force_n: force_sum_n / STEPS_PER_SAMPLE as f64, energy: *energy })
    }

    /// The plies as they stand after the last step.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Taken so far.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The worst imbalance at any sample so far, as a share of the work done.
    pub fn energy_error(&self) -> f64 {
        self.worst_imbalance / self.most_work.max(f64::MIN_POSITIVE)
    }

    /// The most kinetic energy at any sample so far, as a share of the work done.
    pub fn kinetic_share(&self) -> f64 {
        self.most_kinetic / self.most_work.max(f64::MIN_POSITIVE)
    }
}
