//! A wear curve as a Gaussian process: z, a quantity's growth as a share of its growth at the end of
//! life, over u, the dose as a share of the life.

use std::{array::from_fn, f64::consts::PI, ops::RangeInclusive, sync::LazyLock};

use crate::life::priors::PRIORS;

/// Knots up to the end of life, and two beyond for an edge that may already be past it.
pub const KNOTS: usize = 32;
const END: usize = KNOTS - 3;
/// The last knot, in lives: a read edge is taken to be no more than this many lives old.
pub const OLDEST: f64 = 3.0;
/// The general curves are this many, evenly spread over their parameters.
const GENERAL_CURVES: usize = 2000;

/// One number at each knot of [`U`].
pub type Values = [f64; KNOTS];

/// Closer at both ends of a life, where wear bends most.
pub static U: LazyLock<Values> = LazyLock::new(|| {
    from_fn(|at| match at {
        ..=END => (1.0 - (PI * at as f64 / END as f64).cos()) / 2.0,
        _ => OLDEST / (KNOTS - at) as f64,
    })
});

/// A normal distribution over wear curves, given at the knots.
#[derive(Clone)]
pub struct Curve {
    /// The expected z at each knot.
    pub mean: Values,
    /// Of z, between each pair of knots.
    pub covariance: Box<[Values; KNOTS]>,
}

/// One measured life's curve.
pub struct Sample {
    /// Its growth at each knot, as a share of the growth at the end of life.
    pub z: Values,
    /// From 0 to 1, by how many readings drew it.
    pub weight: f64,
}

impl Curve {
    /// Break-in, steady wear, and perhaps a runaway; with a `knee`, always a sharp one. Past the end
    /// of life it follows `nominal`.
    pub fn general(nominal: &Values, knee: bool) -> Self {
        static GENERAL: LazyLock<[Curve; 2]> =
            LazyLock::new(|| [false, true].map(three_stage_curves));
        let mut curve = GENERAL[usize::from(knee)].clone();
        curve.mean[END..].copy_from_slice(&nominal[END..]);
        curve
    }

    /// Close about the physics' own curve.
    pub fn nominal(nominal: &Values, knee: bool) -> Self {
        let mut curve = Self { mean: *nominal, ..Self::general(nominal, knee) };
        curve.scale(PRIORS.physics_shape_spread.powi(2));
        curve
    }

    /// Allows for an unsure start, an unsure end, and anything past the end. Sigmas are in z.
    pub fn loosened(mut self, start_sigma: f64, end_sigma: f64) -> Self {
        let mean = self.mean;
        // An error in the start fades toward an end that is fixed by a limit.
        let fade = |z: f64| if end_sigma > 0.0 { 1.0 } else { (1.0 - z).max(0.0) };
        self.add(&mean.map(fade), start_sigma.powi(2));
        self.add(&mean, end_sigma.powi(2));
        self.add(&U.map(|u| (u - 1.0).max(0.0)), PRIORS.link_sigma.powi(2));
        self
    }

    /// The curve of a family's next tool: its samples' mean and covariance, shrunk toward this
    /// curve's. There must be a sample.
    pub fn learnt_from(mut self, samples: &[Sample]) -> Self {
        let sum = |term: &dyn Fn(&Sample) -> f64| {
            samples.iter().map(|it| it.weight * term(it)).sum::<f64>()
        };
        let n = sum(&|_| 1.0);
        let mean: Values = from_fn(|at| sum(&|it| it.z[at]) / n);

        let worth = PRIORS.general_covariance_worth;
        let pooled = (1.0 + 1.0 / n.max(1.0)) / ((n - 1.0).max(0.0) + worth);
        self.scale(worth * pooled);
        for it in samples {
            let residual = from_fn(|at| it.z[at] - mean[at]);
            self.add(&residual, it.weight * pooled);
        }
        let learnt = n / (n + PRIORS.general_mean_worth);
        self.mean = from_fn(|at| self.mean[at] + learnt * (mean[at] - self.mean[at]));
        self
    }

    fn scale(&mut self, factor: f64) {
        self.covariance.iter_mut().flatten().for_each(|entry| *entry *= factor);
    }

    /// Adds `variance` along one direction.
    fn add(&mut self, direction: &Values, variance: f64) {
        for (row, along) in self.covariance.iter_mut().zip(direction) {
            let scale = variance * along;
            row.iter_mut().zip(direction).for_each(|(entry, across)| *entry += scale * across);
        }
    }
}

/// The mean and covariance of a broad set of curves that all run from (0, 0) to (1, 1).
fn three_stage_curves(knee: bool) -> Curve {
    // A Kronecker sequence: multiples of the roots of primes fill a cube evenly.
    let curves = (1..=GENERAL_CURVES).map(|index| {
        three_stage_curve(
            [2.0, 3.0, 5.0, 7.0, 11.0].map(|prime: f64| (index as f64 * prime.sqrt()).fract()),
            knee,
        )
    });
    let curves: Vec<Values> = curves.collect();
    let share = 1.0 / GENERAL_CURVES as f64;
    let mean: Values = from_fn(|at| share * curves.iter().map(|curve| curve[at]).sum::<f64>());

    // An Ornstein-Uhlenbeck process, held to zero at the end of life.
    let correlation = |a: f64, b: f64| (-(a - b).abs() / PRIORS.process_span).exp();
    let noise = |a: f64, b: f64| correlation(a, b) - correlation(a, 1.0) * correlation(b, 1.0);
    let covariance = Box::new(U.map(|a| U.map(|b| PRIORS.process_sigma.powi(2) * noise(a, b))));
    let mut general = Curve { mean, covariance };
    for curve in &curves {
        general.add(&from_fn(|at| curve[at] - mean[at]), share);
    }
    general
}

/// From five numbers between 0 and 1.
fn three_stage_curve([a, b, c, d, e]: [f64; 5], knee: bool) -> Values {
    let within =
        |range: &RangeInclusive<f64>, at: f64| range.start() + at * (range.end() - range.start());
    let break_in = within(&PRIORS.break_in, a);
    let spans = &PRIORS.break_in_span;
    let span = spans.start() * (spans.end() / spans.start()).powf(b);
    U.map(|u| {
        let u = u.min(1.0);
        let steady =
            break_in * (-u / span).exp_m1() / (-1.0 / span).exp_m1() + (1.0 - break_in) * u;
        let (share, runaway) = if knee {
            let from = within(&PRIORS.knee, d);
            (within(&PRIORS.after_knee, c), (u - from).max(0.0) / (1.0 - from))
        } else {
            let share = if e < PRIORS.runaway_chance { within(&PRIORS.runaway, c) } else { 0.0 };
            (share, u.powf(within(&PRIORS.runaway_power, d)))
        };
        (1.0 - share) * steady + share * runaway
    })
}
