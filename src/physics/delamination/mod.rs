//! The thrust at which a drill pushes the last plies off the laminate.

mod exit;
mod model;
mod plate;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use self::{
    exit::{CRITICAL_THRUST_SIGMA, ExitCheck, Margin},
    model::{Loading, Model},
};
use super::{
    Cut, Unsolvable,
    laminate::{Laminate, Material, catalog},
};

/// In opening, from well below a brittle epoxy to well above a thermoplastic. Our assumption.
const LIKELY_TOUGHNESS_J_PER_M2: RangeInclusive<f64> = 10.0..=10_000.0;

/// The thrust at which a punch, or a drill held still, lifted the floor of a blind hole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PunchTest {
    pub uncut_plies: usize,
    pub thrust_n: f64,
}

/// One model's critical thrust for each count of uncut plies.
#[derive(Clone, Debug, PartialEq)]
pub struct CriticalThrust {
    by_uncut_plies_n: Vec<f64>,
    toughness_j_per_m2: [f64; 2],
    warnings: Vec<String>,
}

impl CriticalThrust {
    /// By the default model.
    pub fn new(cut: &Cut, punch_test: Option<PunchTest>) -> Result<Self, Unsolvable> {
        let loading = Loading { temperature_c: cut.process.temperature_c, ..Loading::default() };
        Self::by(Model::default(), &cut.laminate, loading, punch_test)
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
        let of_toughness = match punch_test {
            Some(_) => punch_test_warning(toughness_j_per_m2[0]),
            None => catalogue_warning(material),
        };
        let warnings =
            [material.tow_warning(), of_toughness, heat_warning(material, loading.temperature_c)];
        Ok(Self {
            by_uncut_plies_n: thrusts_n.iter().map(|thrust_n| scale * thrust_n).collect(),
            toughness_j_per_m2,
            warnings: warnings.into_iter().flatten().collect(),
        })
    }

    /// From one uncut ply to all of them.
    pub fn by_uncut_plies_n(&self) -> &[f64] {
        &self.by_uncut_plies_n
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

/// A caution for as long as the toughness is the catalogue's and not the user's own.
fn catalogue_warning(material: &Material) -> Option<String> {
    catalog::find(&material.base).filter(|base| toughness(base) == toughness(material)).map(|_| {
        "The critical thrust rests on the catalogue's toughness, and can be several times off; \
         a punch test gives your laminate's own."
            .into()
    })
}

fn punch_test_warning(g1c_j_per_m2: f64) -> Option<String> {
    (!LIKELY_TOUGHNESS_J_PER_M2.contains(&g1c_j_per_m2)).then(|| {
        format!(
            "The punch test implies a toughness of {g1c_j_per_m2:.1} J/m², which is unlike any \
             laminate's; check its force, its ply count and the ply thickness."
        )
    })
}

fn heat_warning(material: &Material, temperature_c: f64) -> Option<String> {
    (temperature_c > material.glass_transition_c).then(|| {
        format!(
            "At {temperature_c} °C the resin is past its glass transition, {} °C, and the exit \
             plies may lift well below the critical thrust.",
            material.glass_transition_c
        )
    })
}

fn toughness(material: &Material) -> [f64; 2] {
    [material.g1c_j_per_m2, material.g2c_j_per_m2]
}
