//! Whether some drills will finish a job.
//!
//! Each drill keeps the distribution of its own forecast. Those of one family are tied by a
//! one-factor Student-t copula: a drill's score is `S·(a·F + √(1 − a²)·E)`. `E` is its own, and `F`
//! and `S` are the doubt about its family's mean and scatter. The job is then played through on a
//! fixed set of samples, so the same question gets the same answer.

use std::{collections::HashMap, f64::consts::TAU};

use super::{
    edge_life::EdgeLife,
    estimate::NORMAL_P90,
    family::{Band, Family},
    forecast::Forecast,
    nominal::Subject,
    priors::PRIORS,
};
use crate::physics::Unsolvable;

/// Steps in a drill's distribution. Each takes its shortest life, which errs short by 0.2 points.
const QUANTILES: usize = 500;
/// Enough for a standard error under one point.
const SAMPLES: usize = 8 * QUANTILES;
/// Past this, Student's t is as good as normal.
const MOST_FREEDOM: usize = 30;
/// A share of a hole that is only rounding.
const ROUNDING_HOLES: f64 = 1e-6;

/// The holes that one drill has left under one cut, at equal steps of probability.
#[derive(Clone, Debug)]
pub struct HolesLeft(Vec<f64>);

impl HolesLeft {
    /// From its forecast under that cut.
    pub fn new(forecast: &Forecast, edge: &EdgeLife) -> Self {
        let chances = (0..QUANTILES).map(|step| 1.0 - step as f64 / QUANTILES as f64);
        Self(forecast.holes_with_chances(edge, chances))
    }

    /// Without some holes that may have been drilled already.
    pub fn less(self, holes: u64) -> Self {
        Self(self.0.into_iter().map(|left| (left - holes as f64).max(0.0)).collect())
    }

    /// Of a drill that cannot be counted on.
    pub fn none() -> Self {
        Self(vec![0.0; QUANTILES])
    }
}

/// How one drill's life goes with those of its family.
#[derive(Clone, Debug)]
pub struct Kinship {
    family: String,
    /// `a`, from 0 to 1. Two drills' normal scores correlate by the product of theirs.
    loading: f64,
    /// The degrees of freedom of the family's scatter; 0 if no life has shown it, and `S` is 1.
    freedom: usize,
}

impl Kinship {
    /// `forecast` is the subject's own, with `lives`.
    pub fn new(
        family: &str,
        subject: Subject,
        lives: &Family,
        forecast: &Forecast,
    ) -> Result<Self, Unsolvable> {
        let sigma = |life: Band| ((life.p90 + 1.0) / (life.p10 + 1.0)).ln() / (2.0 * NORMAL_P90);
        let own = sigma(forecast.life_holes(subject.edge));
        let unread = if subject.edge.is_read() {
            let new = EdgeLife::new(subject.operation);
            sigma(Forecast::new(Subject { edge: &new, ..subject }, lives)?.life_holes(&new))
        } else {
            own
        };
        // The share of the variance that is doubt about the family's mean, and not scatter.
        let shared = match lives.ended() {
            0 => (1.0 - (PRIORS.scatter_sigma / unread).powi(2)).max(0.0),
            ended => 1.0 / (ended + 1) as f64,
        };
        // A drill's own readings narrow its doubt, and loosen its tie by as much.
        let narrowing = if own < unread { own / unread } else { 1.0 };
        let freedom =
            lives.ended().checked_sub(1).map_or(0, |it| it + PRIORS.scatter_worth as usize);
        Ok(Self {
            family: family.to_owned(),
            loading: shared.sqrt() * narrowing,
            freedom: freedom.min(MOST_FREEDOM),
        })
    }
}

/// Holes that some drills must make between them, each until it reaches its limit.
pub struct Need {
    /// The count that they must reach together.
    pub holes: u64,
    /// In the order of their use: each drill's place among the job's, and what it has left in this cut.
    pub drills: Vec<(usize, HolesLeft)>,
}

/// The chance of one need, after the wear of those before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chance {
    /// From 0 to 1.
    pub probability: f64,
    /// The holes that its drills have for it, nine times in ten.
    pub holes_p10: u64,
}

/// The probability that every need is met, and the chance of each.
pub fn check(drills: &[Kinship], needs: &[Need]) -> (f64, Vec<Chance>) {
    let quantiles = quantiles(drills);
    // For each sample, the share of each drill's remaining life that the job has not used.
    let mut unused = vec![vec![1.0; drills.len()]; SAMPLES];
    let mut is_finished = vec![true; SAMPLES];
    let share = |count: usize| count as f64 / SAMPLES as f64;
    let chance = |need: &Need| {
        let mut available: Vec<u64> = Vec::with_capacity(SAMPLES);
        for (sample, unused) in unused.iter_mut().enumerate() {
            let (mut wanted, mut sum) = (need.holes as f64, 0.0);
            for (drill, left) in &need.drills {
                let whole = left.0[quantiles[*drill][sample]];
                let has = (whole * unused[*drill] + ROUNDING_HOLES).floor();
                let drilled = has.min(wanted);
                unused[*drill] = (unused[*drill] - drilled / whole.max(1.0)).max(0.0);
                (wanted, sum) = (wanted - drilled, sum + has);
            }
            is_finished[sample] &= wanted == 0.0;
            available.push(sum as u64);
        }
        available.sort_unstable();
        let short = available.partition_point(|&holes| holes < need.holes);
        Chance { probability: share(SAMPLES - short), holes_p10: available[SAMPLES / 10] }
    };
    let each = needs.iter().map(chance).collect();
    (share(is_finished.iter().filter(|&&it| it).count()), each)
}

/// For each drill and sample, its step of [`HolesLeft`]. Going by rank gives every step its due
/// share of the samples, so one drill alone has no sampling error.
fn quantiles(drills: &[Kinship]) -> Vec<Vec<usize>> {
    let mut normals = Normals(0);
    let mut factors: HashMap<&str, Vec<[f64; 2]>> = HashMap::new();
    let mut all = Vec::new();
    for Kinship { family, loading, freedom } in drills {
        let factor = factors.entry(family).or_insert_with(|| {
            (0..SAMPLES)
                .map(|_| [normals.next().unwrap_or_default(), normals.scale(*freedom)])
                .collect()
        });
        let own_weight = (1.0 - loading * loading).max(0.0).sqrt();
        let scores: Vec<f64> = factor
            .iter()
            .zip(&mut normals)
            .map(|([mean, scale], own)| scale * (loading * mean + own_weight * own))
            .collect();
        let mut order: Vec<usize> = (0..SAMPLES).collect();
        order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        let mut steps = vec![0; SAMPLES];
        for (rank, sample) in order.into_iter().enumerate() {
            steps[sample] = rank * QUANTILES / SAMPLES;
        }
        all.push(steps);
    }
    all
}

/// A fixed sequence of standard normal numbers: SplitMix64, through the Box-Muller transform.
pub struct Normals(pub u64);

impl Normals {
    /// What turns a normal number into one of Student's t: `√(ν/χ²)`. With no freedom, 1.
    pub fn scale(&mut self, freedom: usize) -> f64 {
        let squares: f64 = self.take(freedom).map(|z| z * z).sum();
        if squares > 0.0 { (freedom as f64 / squares).sqrt() } else { 1.0 }
    }

    /// Above 0, and at most 1.
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((mixed ^ (mixed >> 31)) >> 11) + 1) as f64 / (1u64 << 53) as f64
    }
}

impl Iterator for Normals {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        Some((-2.0 * self.uniform().ln()).sqrt() * (TAU * self.uniform()).cos())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Uniform from 0 to 499 holes.
    fn uniform() -> HolesLeft {
        HolesLeft((0..QUANTILES).map(|holes| holes as f64).collect())
    }

    #[test]
    fn two_drills_meet_sheppards_formula_at_their_medians() {
        for correlation in [0.0f64, 0.5, 0.9, 1.0] {
            let drill = Kinship { family: "f".into(), loading: correlation.sqrt(), freedom: 5 };
            let needs = [0, 1].map(|at| Need { holes: 250, drills: vec![(at, uniform())] });
            let (both, each) = check(&[drill.clone(), drill], &needs);
            assert!(
                (both - 0.25 - correlation.asin() / TAU).abs() < 0.015,
                "{correlation}: {both}"
            );
            assert_eq!(each, [Chance { probability: 0.5, holes_p10: 50 }; 2]);
        }
    }

    #[test]
    fn needs_on_one_drill_add_up_each_in_its_own_cut() {
        let drill = Kinship { family: "f".into(), loading: 0.0, freedom: 0 };
        let twice_as_long = HolesLeft(uniform().0.iter().map(|holes| 2.0 * holes).collect());
        let needs = [
            Need { holes: 100, drills: vec![(0, uniform())] },
            Need { holes: 100, drills: vec![(0, twice_as_long)] },
        ];
        let (all, each) = check(&[drill], &needs);
        assert_eq!((all, each[0].probability, each[1].probability), (0.7, 0.8, 0.7));
    }
}
