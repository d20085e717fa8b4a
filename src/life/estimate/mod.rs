//! From an edge's readings and its family to the distribution of its life.
//!
//! Life is the one unknown. `docs/calibration.md` gives the method and its equations.

mod breakage;
mod caution;
mod curve;
mod distribution;
mod evidence;
mod life_prior;
mod likelihood;
mod link;
mod load_curve;
mod posterior;
mod screen;

use self::posterior::Posterior;
pub use self::{
    breakage::Breakage,
    distribution::{Distribution, NORMAL_P90, StudentT},
    evidence::Evidence,
    link::Link,
    screen::{Judged, Screened},
};
use super::{
    family::{Band, Family},
    limits::Limit,
    nominal::Nominal,
    piecewise::PiecewiseLinear,
    quantity::{Each, Quantity},
};

/// One way in which an edge's life may end. The soonest governs.
pub struct Estimate {
    /// The limit that ends it.
    pub limit: Limit,
    /// The physics' life to that limit.
    pub nominal_dose: f64,
    /// The dose at which it does, given the readings and the family.
    pub life: Distribution,
    /// Whether a reading shows that the limit is reached.
    pub is_reached: bool,
    posterior: Posterior,
}

impl Estimate {
    /// One for each limit. After a jump in wear, each has a second: from the readings since the
    /// jump alone, in case the edge is no longer like its past or its family.
    pub fn all(nominal: &Nominal, evidence: &Evidence, family: &Family) -> Vec<Self> {
        let points = Each::new(|quantity| evidence.readings[quantity].points());
        let since_jump = Each::new(|quantity: Quantity| {
            points[quantity][evidence.readings[quantity].last_jump().unwrap_or(0)..].to_vec()
        });

        let mut estimates = Vec::new();
        for limit in nominal.each_limit() {
            // Holes scatter, so a bad one is a jump in wear only for a limit on just that.
            let has_jump = Quantity::readable()
                .filter(|&it| it == limit.quantity || !it.is_of_the_hole())
                .any(|it| evidence.readings[it].last_jump().is_some());
            let target = evidence.target(nominal, limit);
            let reached = evidence.reached(target);
            let estimate = |posterior: Posterior| Self {
                limit,
                nominal_dose: target.nominal_dose(),
                life: reached.map_or_else(|| posterior.life(), Distribution::certain),
                is_reached: reached.is_some(),
                posterior,
            };
            let whole = estimate(Posterior::new(target, &evidence.starts, &points, family));
            let differs = whole.rests_on_family() || since_jump != points;
            estimates.push(whole);
            if has_jump && differs && reached.is_none() {
                let alone =
                    Posterior::new(target, &evidence.starts, &since_jump, &Family::default());
                estimates.push(estimate(alone));
            }
        }
        estimates
    }

    /// Whether the family's lives went into its prior.
    pub fn rests_on_family(&self) -> bool {
        self.posterior.rests_on_family()
    }

    /// Whether readings of this quantity count toward any of them.
    pub fn any_weighs(estimates: &[Self], quantity: Quantity) -> bool {
        estimates.iter().any(|it| it.posterior.weighs(quantity))
    }

    /// Each quantity that the edge or its family has read, against dose, if life is this long.
    pub fn curves(&self, life: f64) -> Each<Option<PiecewiseLinear>> {
        let mut curves = Each::<Option<PiecewiseLinear>>::default();
        self.posterior.curves(life).for_each(|(quantity, curve)| curves[quantity] = Some(curve));
        curves
    }

    /// The one with the shortest median.
    pub fn governing(estimates: &[Self]) -> Option<&Self> {
        estimates.iter().min_by(|a, b| a.life.band().median.total_cmp(&b.life.band().median))
    }

    /// Of the life to whichever of them ends it first. The limits of one edge are reached by the
    /// same wear, so they are taken as fully dependent.
    pub fn soonest(estimates: &[Self]) -> Band {
        let endless = Band { p10: f64::INFINITY, median: f64::INFINITY, p90: f64::INFINITY };
        estimates.iter().map(|it| it.life.band()).fold(endless, |a, b| Band {
            p10: a.p10.min(b.p10),
            median: a.median.min(b.median),
            p90: a.p90.min(b.p90),
        })
    }
}
