//! The thrust at which a drill pushes the last plies off the laminate.

pub mod damage;
mod exit;
mod model;
mod plate;
mod remedies;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use std::ops::RangeInclusive;

pub use self::{
    exit::{ExitCheck, Margin},
    model::{Loading, Model},
    remedies::remedies,
};
use super::{
    Cut, Unsolvable,
    force::{Forces, Load},
    laminate::{Laminate, Material, catalog},
    process::Process,
};

/// In opening, from well below a brittle epoxy to well above a thermoplastic. Our assumption.
const LIKELY_TOUGHNESS_J_PER_M2: RangeInclusive<f64> = 10.0..=10_000.0;

/// The standard deviation of the logarithm of the critical thrust, given the right toughness. About
/// the scatter of Fattahi's punch tests around the model, once each set is scaled to one of them.
const MODEL_SIGMA: f64 = 0.3;
/// Added to it in quadrature while the toughness is the catalogue's. Our assumption: the published
/// forces lie further off than this, but on the safe side.
const CATALOGUE_SIGMA: f64 = 0.4;

/// The thrust at which a punch, or a drill held still, lifted the floor of a blind hole.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PunchTest {
    /// The plies that were left as the hole's floor.
    pub uncut_plies: usize,
    /// The force at which they lifted, N.
    pub thrust_n: f64,
}

/// One model's critical thrust for each count of uncut plies.
#[derive(Clone, Debug, PartialEq)]
pub struct CriticalThrust {
    model: Model,
    /// The chisel edge's share that `by_uncut_plies_n` holds for.
    chisel_share: f64,
    by_uncut_plies_n: Vec<f64>,
    is_from_catalogue: bool,
    toughness_j_per_m2: [f64; 2],
    warnings: Vec<String>,
}

impl CriticalThrust {
    /// By the default model, under this cut's new drill.
    pub fn new(cut: &Cut, punch_test: Option<PunchTest>) -> Result<Self, Unsolvable> {
        Self::of_cut(Model::default(), cut, punch_test)
    }

    /// With the chisel edge's share that the force model gives this cut's new drill on the last
    /// ply. A punch test is taken as made with that drill, in a hole without a pilot.
    pub fn of_cut(
        model: Model,
        cut: &Cut,
        punch_test: Option<PunchTest>,
    ) -> Result<Self, Unsolvable> {
        let share = |pilot_diameter_mm| {
            let forces = Forces::new(&cut.for_forces(Process { pilot_diameter_mm, ..cut.process }));
            let last_ply_mm = cut.laminate.ply_thickness_mm();
            forces
                .worst_on_uncut(last_ply_mm, |load| {
                    load.thrust_n() * model.spread(load.chisel_share()).as_point_load()
                })
                .chisel_share()
        };
        let loading =
            Loading { chisel_share: share(0.0), temperature_c: cut.process.temperature_c };
        let mut critical = Self::by(model, &cut.laminate, loading, punch_test)?;
        if cut.process.pilot_diameter_mm > 0.0 {
            let in_pilot = share(cut.process.pilot_diameter_mm);
            let strength = critical.strength_at(in_pilot);
            critical.by_uncut_plies_n.iter_mut().for_each(|thrust_n| *thrust_n *= strength);
            critical.chisel_share = in_pilot;
        }
        Ok(critical)
    }

    /// A punch test takes the place of the material's toughness: the model is scaled to meet it.
    pub fn by(
        model: Model,
        laminate: &Laminate,
        loading: Loading,
        punch_test: Option<PunchTest>,
    ) -> Result<Self, Unsolvable> {
        let thrusts_n = model.thrusts_n(laminate, loading);
        let scale = punch_test.map_or(Ok(1.0), |test| test.over(&thrusts_n))?;
        let material = &laminate.material;
        let toughness_j_per_m2 = toughness(material).map(|toughness| toughness * scale * scale);
        let is_from_catalogue = punch_test.is_none()
            && catalog::find(&material.base)
                .is_some_and(|base| toughness(&base) == toughness(material));
        let warnings = [
            material.tow_warning(),
            is_from_catalogue.then(|| CATALOGUE_WARNING.into()),
            punch_test.and_then(|_| punch_test_warning(toughness_j_per_m2[0])),
        ];
        Ok(Self {
            model,
            chisel_share: loading.chisel_share,
            is_from_catalogue,
            by_uncut_plies_n: thrusts_n.iter().map(|thrust_n| scale * thrust_n).collect(),
            toughness_j_per_m2,
            warnings: warnings.into_iter().flatten().collect(),
        })
    }

    /// From one uncut ply to all of them.
    pub fn by_uncut_plies_n(&self) -> &[f64] {
        &self.by_uncut_plies_n
    }

    /// The chisel edge's share of the thrust that [`Self::by_uncut_plies_n`] holds for.
    pub fn chisel_share(&self) -> f64 {
        self.chisel_share
    }

    /// What this many uncut plies bear of a load that is spread as this one is.
    pub fn under_n(&self, uncut_plies: usize, load: &Load) -> f64 {
        let own_n = self.by_uncut_plies_n.get(uncut_plies.saturating_sub(1));
        own_n.map_or(f64::INFINITY, |own_n| own_n * self.strength_at(load.chisel_share()))
    }

    /// The load that comes nearest to lifting the last `uncut_mm`, from when the drill reaches them.
    pub fn worst_load(&self, forces: &Forces, uncut_mm: f64) -> Load {
        forces.worst_on_uncut(uncut_mm, |load| {
            load.thrust_n() / self.strength_at(load.chisel_share())
        })
    }

    /// The critical thrust at another share of the chisel edge, over that at its own.
    fn strength_at(&self, chisel_share: f64) -> f64 {
        let as_point_load = |share| self.model.spread(share).as_point_load();
        as_point_load(self.chisel_share) / as_point_load(chisel_share)
    }

    /// Whether the toughness is the catalogue's: neither the user's own nor from a punch test.
    pub fn is_from_catalogue(&self) -> bool {
        self.is_from_catalogue
    }

    /// The standard deviation of its logarithm.
    pub fn sigma(&self) -> f64 {
        MODEL_SIGMA.hypot(if self.is_from_catalogue { CATALOGUE_SIGMA } else { 0.0 })
    }

    /// In opening and in sliding: the material's, or those that would meet the punch test.
    pub fn toughness_j_per_m2(&self) -> [f64; 2] {
        self.toughness_j_per_m2
    }

    /// Plain sentences on how far the figures can be trusted.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl PunchTest {
    /// The measured thrust over the computed one.
    fn over(self, computed_n: &[f64]) -> Result<f64, Unsolvable> {
        let Self { uncut_plies, thrust_n } = self;
        match uncut_plies.checked_sub(1).and_then(|index| computed_n.get(index)) {
            Some(computed_n) => Ok(thrust_n / computed_n),
            None => Err(Unsolvable {
                field: "punch_test.uncut_plies",
                cause: format!(
                    "{uncut_plies} is not between 1 and the laminate's {} plies",
                    computed_n.len()
                ),
            }),
        }
    }
}

const CATALOGUE_WARNING: &str = "The critical thrust rests on the catalogue's toughness, and can be \
    several times off; a punch test gives your laminate's own.";

fn punch_test_warning(g1c_j_per_m2: f64) -> Option<String> {
    (!LIKELY_TOUGHNESS_J_PER_M2.contains(&g1c_j_per_m2)).then(|| {
        format!(
            "The punch test implies a toughness of {g1c_j_per_m2:.1} J/m², which is unlike any \
             laminate's; check its force, its ply count and the ply thickness."
        )
    })
}

fn toughness(material: &Material) -> [f64; 2] {
    [material.g1c_j_per_m2, material.g2c_j_per_m2]
}
