//! A normal distribution fitted to the logarithms of lives, of which some are censored.

use std::f64::consts::{PI, SQRT_2};

use serde::{Deserialize, Serialize};

use crate::life::priors::PRIORS;

/// Expectation-maximisation stops at a step this small. It is slow only where nearly every life is
/// censored, and then errs short, as it starts from the measured lives.
const SETTLED: f64 = 1e-6;
const MOST_ROUNDS: usize = 3000;
/// Censored lives this close, in ln life, are taken together. That bounds the work on a long log.
const BIN: f64 = 0.005;

/// The mean and the scatter of ln life, and how much stands behind them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    /// The mean of ln life.
    pub centre: f64,
    /// With the prior's share.
    pub sigma: f64,
    /// How many measured lives it is worth.
    pub worth: f64,
    /// The same of the centre alone, of which a censored life says something too: Fisher's information.
    pub centre_worth: f64,
}

impl Fit {
    /// A Tobit model with a conjugate prior on its variance. An `earlier` fit counts as that many more
    /// lives. There must be one, or a life.
    pub fn new(lives: &[f64], censored: &[f64], earlier: Option<Self>) -> Self {
        let (before, before_centre) = earlier.map_or((0.0, 0.0), |it| (it.worth, it.centre));
        let prior_squares = match earlier {
            Some(it) => (it.worth - 1.0 + PRIORS.scatter_worth) * it.sigma.powi(2),
            None => PRIORS.scatter_worth * PRIORS.scatter_sigma.powi(2),
        };
        let worth = before + lives.len() as f64;
        let mean = (before * before_centre + lives.iter().sum::<f64>()) / worth;
        let squares = prior_squares
            + before * (before_centre - mean).powi(2)
            + lives.iter().map(|life| (life - mean).powi(2)).sum::<f64>();

        let mut sorted = censored.to_vec();
        sorted.sort_by(f64::total_cmp);
        let bins = sorted.chunk_by(|a, b| (a / BIN).floor() == (b / BIN).floor());
        let bins: Vec<(f64, f64)> = bins.map(|bin| (bin[0], bin.len() as f64)).collect();
        let all = worth + censored.len() as f64;
        let of_measured = earlier.map_or(0.0, |it| it.centre_worth) + lives.len() as f64;
        let mut fit =
            Self { centre: mean, sigma: PRIORS.scatter_sigma, worth, centre_worth: of_measured };
        for _ in 0..MOST_ROUNDS {
            // The expected sum and sum of squares of all lives, about the measured ones' mean.
            let (mut sum, mut squares, mut centre_worth) = (0.0, squares, of_measured);
            for (at_least, count) in &bins {
                let z = (at_least - fit.centre) / fit.sigma;
                let above = normal_mean_above(z);
                let expected = fit.centre - mean + fit.sigma * above;
                let information = (above * (above - z)).min(1.0);
                let variance = fit.sigma.powi(2) * (1.0 - information);
                centre_worth += count * information;
                sum += count * expected;
                squares += count * (expected.powi(2) + variance);
            }
            let variance = (squares - sum * sum / all) / (all - 1.0 + PRIORS.scatter_worth);
            let next =
                Self { centre: mean + sum / all, sigma: variance.sqrt(), worth, centre_worth };
            let step = (next.centre - fit.centre).abs() + (next.sigma - fit.sigma).abs();
            fit = next;
            if step < SETTLED {
                break;
            }
        }
        fit
    }
}

/// The mean of a standard normal variable that is known to lie above `z`: the inverse Mills ratio.
fn normal_mean_above(z: f64) -> f64 {
    let above = libm::erfc(z / SQRT_2) / 2.0;
    if above > 0.0 { (-z * z / 2.0).exp() / (2.0 * PI).sqrt() / above } else { z }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn censored_lives_undo_the_bias_of_measuring_only_the_short_ones() {
        // The deciles' middles of a normal distribution of sigma 0.2, all pulled at its median.
        let short = [-1.645, -1.036, -0.674, -0.385, -0.126].map(|z| 5.0 + 0.2 * z);
        assert!(Fit::new(&short, &[], None).centre < 4.86);
        assert!((Fit::new(&short, &[5.0; 5], None).centre - 5.0).abs() < 0.02);
    }

    #[test]
    fn an_earlier_fit_counts_as_its_lives_would() {
        let lives = [4.7, 5.3, 5.0, 4.9, 5.6, 5.4];
        let whole = Fit::new(&lives, &[], None);
        let parts = Fit::new(&lives[4..], &[], Some(Fit::new(&lives[..4], &[], None)));
        assert!((whole.centre - parts.centre).abs() + (whole.sigma - parts.sigma).abs() < 1e-12);
    }
}
