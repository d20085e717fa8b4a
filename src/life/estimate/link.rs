//! What a signal says of life in one family, and the weight that it has earned there.

use super::{
    distribution::StudentT,
    life_prior::Target,
    load_curve::{Example, LoadCurve},
};
use crate::life::{
    family::Family,
    load::{LOAD, Rise, Signal},
};

/// A trial sums over this many lives on each side of the prior's centre, this many scales apart.
const LIVES_A_SIDE: i32 = 12;
const LIVES_APART: f64 = 1.0 / 3.0;

/// How one signal has risen with wear in a family, and how well it has forecast lives there.
#[derive(Clone, Debug)]
pub struct Link {
    /// The load that it is about.
    pub signal: Signal,
    /// How many of the family's lives gave it.
    pub lives: usize,
    /// ln of how much likelier it made those lives, each forecast from the others.
    pub evidence: f64,
    /// The signal's mean rise over the share of life.
    pub curve: LoadCurve,
}

impl Link {
    /// One for each signal that the family's lives gave, the most telling first.
    pub fn all(target: Target, family: &Family) -> Vec<Self> {
        let of_signal = |signal| {
            let examples: Vec<Example> = (family.lives.iter())
                .filter_map(|it| Example::new(it.loads.get(&signal)?, target.life_of(it)))
                .collect();
            let prior = examples.first().and_then(|_| target.family_prior(family))?;
            Some(Self {
                signal,
                lives: examples.len(),
                evidence: evidence(&examples, prior),
                curve: LoadCurve::fitted(examples.iter()),
            })
        };
        let mut links: Vec<Self> = Signal::ALL.into_iter().filter_map(of_signal).collect();
        links.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
        links
    }

    /// The share of a forecast that follows the signal, from 0 to 1.
    pub fn weight(&self) -> f64 {
        LOAD.most_weight * (1.0 - LOAD.least_odds * (-self.evidence).exp()).max(0.0)
    }
}

/// Leave-one-out cross-validation, by the logarithmic score. The rises along one life are far from
/// independent, so together they count once.
fn evidence(examples: &[Example], prior: StudentT) -> f64 {
    if examples.len() < LOAD.least_lives {
        return 0.0;
    }
    let prior = StudentT::like_normal(prior.centre, prior.scale.max(LOAD.least_scatter));
    let lives: Vec<(f64, f64)> = (-LIVES_A_SIDE..=LIVES_A_SIDE)
        .map(|step| prior.centre + prior.scale * LIVES_APART * f64::from(step))
        .map(|ln_life| (ln_life.exp(), prior.ln_density(ln_life).exp()))
        .collect();
    let total: f64 = lives.iter().map(|(_, density)| density).sum();
    let of_example = |(left_out, example): (usize, &Example)| {
        let curve = LoadCurve::fitted(examples[..left_out].iter().chain(&examples[left_out + 1..]));
        let gain = |rise: &Rise| {
            let each = lives.iter().map(|&(life, density)| density * curve.likelihood(rise, life));
            let ratio = curve.likelihood(rise, example.life) * total / each.sum::<f64>();
            (1.0 - LOAD.most_weight + LOAD.most_weight * ratio).ln()
        };
        example.rises.iter().map(gain).sum::<f64>() / example.rises.len() as f64
    };
    let evidence: f64 = examples.iter().enumerate().map(of_example).sum();
    if evidence.is_finite() { evidence } else { 0.0 }
}
