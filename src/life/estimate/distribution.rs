//! Distributions of ln life: the priors' Student-t, and a posterior summed on a grid.

use std::f64::consts::PI;

use crate::life::{family::Band, piecewise::PiecewiseLinear, priors::PRIORS};

/// P90 lies this many standard deviations above a normal distribution's median.
pub const NORMAL_P90: f64 = 1.2816;
/// The same for a Student-t of four degrees of freedom, in its scale.
const STUDENT_P90: f64 = 1.5332;

/// The grid's first points past the shortest possible life, in ln life.
const SEEDS: [f64; 13] = [0.0, 0.01, 0.03, 0.07, 0.15, 0.3, 0.5, 0.8, 1.2, 1.8, 2.6, 4.0, 7.0];
/// And about each prior's centre, in its scale.
const SEEDS_ABOUT_A_PRIOR: [f64; 5] = [-3.0, -1.2, 0.0, 1.2, 3.0];
/// Then the interval that may hold the most probability is halved, this many times.
const HALVINGS: usize = 28;
/// A prior alone is cheap, and has this many points on each side, ever further apart.
const POINTS_A_SIDE: i32 = 60;

/// Student's t distribution, moved and scaled. Its heavy tails allow for a life far from the rest.
#[derive(Clone, Copy, Debug)]
pub struct StudentT {
    /// The median, in ln dose.
    pub centre: f64,
    /// The width, in ln dose. It is less than the standard deviation.
    pub scale: f64,
    freedom: f64,
    ln_peak: f64,
}

impl StudentT {
    /// With `freedom` degrees of freedom.
    pub fn new(centre: f64, scale: f64, freedom: f64) -> Self {
        let ln_gammas = libm::lgamma((freedom + 1.0) / 2.0) - libm::lgamma(freedom / 2.0);
        Self { centre, scale, freedom, ln_peak: ln_gammas - (scale * (freedom * PI).sqrt()).ln() }
    }

    /// With the P10 and P90 of a normal distribution of this sigma, but heavier tails.
    pub fn like_normal(centre: f64, sigma: f64) -> Self {
        Self::new(centre, sigma * NORMAL_P90 / STUDENT_P90, PRIORS.degrees_of_freedom.into())
    }

    /// The natural logarithm of the probability density at `x`.
    pub fn ln_density(&self, x: f64) -> f64 {
        let square = ((x - self.centre) / self.scale).powi(2);
        self.ln_peak - (self.freedom + 1.0) / 2.0 * (1.0 + square / self.freedom).ln()
    }
}

/// The chance that life has ended, against ln dose.
#[derive(Clone, Debug)]
pub struct Distribution(PiecewiseLinear);

impl Distribution {
    /// A life that is known to end at exactly this dose.
    pub fn certain(dose: f64) -> Self {
        let ln_dose = dose.max(f64::MIN_POSITIVE).ln();
        Self(PiecewiseLinear::rising([[ln_dose, 0.0], [ln_dose, 1.0]]))
    }

    /// On a grid that is symmetric, so that its median is the prior's centre.
    pub fn of_prior(prior: &StudentT) -> Self {
        let grid = (-POINTS_A_SIDE..=POINTS_A_SIDE).map(|step| {
            let x = prior.centre
                + prior.scale * (4.0 * f64::from(step) / f64::from(POINTS_A_SIDE)).sinh();
            [x, prior.ln_density(x)]
        });
        Self::summed(&grid.collect::<Vec<_>>())
    }

    /// Of a life that has this much of a start.
    pub fn after(&self, dose: f64) -> Self {
        Self(PiecewiseLinear::rising(
            self.0.knots().iter().map(|&[x, below]| [(dose + x.exp()).ln(), below]),
        ))
    }

    /// From a density that need not be normalised, and is zero below `shortest`.
    pub fn of_posterior(
        shortest: f64,
        priors: &[StudentT],
        ln_density: impl Fn(f64) -> f64,
    ) -> Self {
        let about =
            |prior: &StudentT| SEEDS_ABOUT_A_PRIOR.map(|step| prior.centre + step * prior.scale);
        let mut seeds: Vec<f64> = priors.iter().flat_map(about).filter(|&x| x > shortest).collect();
        seeds.extend(SEEDS.map(|step| shortest + step));
        seeds.sort_by(f64::total_cmp);
        let mut grid: Vec<[f64; 2]> = seeds.into_iter().map(|x| [x, ln_density(x)]).collect();
        // The logarithm of the most probability that each interval is likely to hold.
        let most = |pair: &[[f64; 2]]| (pair[1][0] - pair[0][0]).ln() + pair[0][1].max(pair[1][1]);
        let mut bounds: Vec<f64> = grid.windows(2).map(most).collect();
        for _ in 0..HALVINGS {
            let at =
                (0..bounds.len()).max_by(|&a, &b| bounds[a].total_cmp(&bounds[b])).unwrap_or(0);
            let x = grid[at][0].midpoint(grid[at + 1][0]);
            grid.insert(at + 1, [x, ln_density(x)]);
            bounds.splice(at..=at, grid[at..at + 3].windows(2).map(most));
        }
        Self::summed(&grid)
    }

    /// By the trapezoid rule, from points of ln dose and ln density.
    fn summed(grid: &[[f64; 2]]) -> Self {
        let peak = grid.iter().map(|point| point[1]).fold(f64::NEG_INFINITY, f64::max);
        let (mut sum, mut before) = (0.0, None);
        let mut knots: Vec<[f64; 2]> = Vec::with_capacity(grid.len());
        for &[x, ln_density] in grid {
            let density = (ln_density - peak).exp();
            sum += before.map_or(0.0, |[from, last]: [f64; 2]| (x - from) * (density + last) / 2.0);
            before = Some([x, density]);
            knots.push([x, sum]);
        }
        match sum > 0.0 {
            true => {
                Self(PiecewiseLinear::rising(knots.into_iter().map(|[x, below]| [x, below / sum])))
            }
            // No life explains the readings, so the shortest is taken.
            false => Self::certain(grid.first().map_or(0.0, |point| point[0].exp())),
        }
    }

    /// P10, the median and P90 of the life, as doses.
    pub fn band(&self) -> Band {
        Band { p10: 0.1, median: 0.5, p90: 0.9 }.map(|share| self.0.x_at(share).exp())
    }

    /// With this chance, `other` is another way for life to end. The two are fully dependent.
    pub fn or_perhaps(&self, chance: f64, other: &Self) -> Self {
        self.joined(other, |own, other| own.max(chance * other))
    }

    /// With this chance, life follows `other` instead.
    pub fn mixed(&self, chance: f64, other: &Self) -> Self {
        self.joined(other, |own, other| own + chance * (other - own))
    }

    fn joined(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Self {
        let mut grid: Vec<f64> =
            self.0.knots().iter().chain(other.0.knots()).map(|knot| knot[0]).collect();
        grid.sort_by(f64::total_cmp);
        Self(PiecewiseLinear::rising(
            grid.into_iter().map(|x| [x, join(self.0.y_at(x), other.0.y_at(x))]),
        ))
    }

    /// With this chance, Bayes' rule by a likelihood of the dose. `None` if that allows no life.
    pub fn weighed(&self, chance: f64, likelihood: impl Fn(f64) -> f64) -> Option<Self> {
        let (knots, mut total) = (self.0.knots(), 0.0);
        let sum = |pair: &[[f64; 2]]| {
            total += (pair[1][1] - pair[0][1]) * likelihood(pair[0][0].midpoint(pair[1][0]).exp());
            total
        };
        let sums: Vec<f64> = [0.0].into_iter().chain(knots.windows(2).map(sum)).collect();
        let knot =
            |(&[x, below], sum): (&[f64; 2], f64)| [x, below + chance * (sum / total - below)];
        total.is_normal().then(|| Self(PiecewiseLinear::rising(knots.iter().zip(sums).map(knot))))
    }

    /// What its table takes in memory.
    pub fn bytes(&self) -> usize {
        size_of_val(self.0.knots())
    }

    /// The chance that life is longer than this dose.
    pub fn survival(&self, dose: f64) -> f64 {
        1.0 - self.0.y_at(dose.ln())
    }
}
