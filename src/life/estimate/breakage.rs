//! Breakage, as a risk that competes with wear.

use std::f64::consts::PI;

use crate::life::{family::Family, priors::PRIORS};

/// A share of a family's edges break, at doses that are log-logistic.
#[derive(Clone, Copy, Debug)]
pub struct Breakage {
    share: f64,
    ln_median: f64,
    scale: f64,
}

impl Breakage {
    /// Fitted to the doses at which the family's edges broke. `None` if no breakage counts.
    pub fn of(family: &Family) -> Option<Self> {
        let ln_doses = || family.broken_doses.iter().map(|dose| dose.ln());
        let n = ln_doses().count() as f64;
        let ln_median = ln_doses().sum::<f64>() / n;
        let squares: f64 = ln_doses().map(|ln_dose| (ln_dose - ln_median).powi(2)).sum();
        let worth = PRIORS.scatter_worth;
        let variance = (squares + worth * PRIORS.scatter_sigma.powi(2)) / (n - 1.0 + worth);
        (n > 0.0).then(|| Self {
            share: n / (n + family.unbroken as f64 + 1.0),
            ln_median,
            // That of a logistic distribution with this variance.
            scale: (3.0 * variance).sqrt() / PI,
        })
    }

    /// By this dose, half of the edges that will break have broken.
    pub fn median_dose(&self) -> f64 {
        self.ln_median.exp()
    }

    /// The chance that an edge which is whole at dose `from` is still whole at `to`.
    pub fn survival(&self, from: f64, to: f64) -> f64 {
        let whole = |dose: f64| {
            1.0 - self.share / (1.0 + ((self.ln_median - dose.ln()) / self.scale).exp())
        };
        whole(to) / whole(from)
    }
}
