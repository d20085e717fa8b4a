//! The measurement model: for a given life, readings are jointly Student-t about a wear curve.
//!
//! With residuals r, and C the curve's covariance at the readings plus their noise,
//! `ln p = −½ ln |C| − ½ (ν + n) ln(1 + rᵀC⁻¹r / ν)`, summed over the sizes of noise.

use std::array::from_fn;

use super::curve::{Curve, KNOTS, OLDEST, U, Values};
use crate::life::{family::Point, priors::PRIORS};

/// More readings than this are averaged in runs, which bounds the work.
const MOST_POINTS: usize = 12;
/// Errors of neighbouring readings are alike, so a mean is worth no more than this many.
const MOST_WORTH: u32 = 4;
const SIZES: usize = 4;

/// One number for each size of noise, so that all are worked on in one vector. Even the least noise
/// is far above single precision's rounding.
type Lanes = [f32; SIZES];

/// Readings of one quantity, as z.
pub struct Series {
    points: Vec<Point>,
    noise_variances: Lanes,
}

/// Where a reading lies between two knots, for one life.
#[derive(Clone, Copy, Default)]
struct Between {
    knot: usize,
    share: f64,
}

/// C = L D Lᵀ, and the residuals solved through L.
struct Factored {
    places: [Between; MOST_POINTS],
    lower: [[Lanes; MOST_POINTS]; MOST_POINTS],
    inverse_diagonal: [Lanes; MOST_POINTS],
    innovations: [Lanes; MOST_POINTS],
    likelihoods: [f64; SIZES],
}

impl Series {
    /// For a quantity that runs from `start` to `start + span` over a life.
    pub fn new(points: &[Point], start: f64, span: f64) -> Self {
        let runs = points.len().min(MOST_POINTS);
        // The remainder goes to the oldest runs, so that the latest readings keep their detail.
        let end_of = |run: usize| run * (points.len() / runs) + run.min(points.len() % runs);
        let mean = |run: &[Point]| {
            let count = run.iter().fold(0, |sum: u32, it| sum.saturating_add(it.count));
            let of = |part: fn(&Point) -> f64| {
                run.iter().map(|it| f64::from(it.count) * part(it)).sum::<f64>() / f64::from(count)
            };
            Point { dose: of(|it| it.dose), value: (of(|it| it.value) - start) / span, count }
        };
        Self {
            points: (0..runs).map(|run| mean(&points[end_of(run)..end_of(run + 1)])).collect(),
            noise_variances: PRIORS
                .noise_sigmas
                .map(|sigma| (sigma * (start + span) / span).powi(2) as f32),
        }
    }

    /// Up to a constant that depends on neither the curve nor the life.
    pub fn ln_likelihood(&self, curve: &Curve, ln_life: f64) -> f64 {
        if self.points.is_empty() {
            0.0
        } else {
            self.factor(curve, ln_life).likelihoods.iter().sum::<f64>().ln()
        }
    }

    /// The curve's mean at each knot, given the readings and the life: Gaussian process regression.
    pub fn smoothed(&self, curve: &Curve, ln_life: f64) -> Values {
        let (factored, n) = (self.factor(curve, ln_life), self.points.len());
        let mut weights = [[0.0; SIZES]; MOST_POINTS];
        for at in (0..n).rev() {
            weights[at] = from_fn(|size| {
                let later =
                    (at + 1..n).map(|row| factored.lower[row][at][size] * weights[row][size]);
                factored.innovations[at][size] * factored.inverse_diagonal[at][size]
                    - later.sum::<f32>()
            });
        }
        let total: f64 = factored.likelihoods.iter().sum();
        let chances = factored.likelihoods.map(|each| each / total);
        let mut z = curve.mean;
        for (place, weights) in factored.places.iter().zip(weights).take(n) {
            let weight: f64 = weights
                .iter()
                .zip(chances)
                .map(|(&weight, chance)| f64::from(weight) * chance)
                .sum();
            for (z, row) in z.iter_mut().zip(curve.covariance.iter()) {
                *z += weight * place.of(row);
            }
        }
        z
    }

    // Inlined, as copying its result would take a good share of its time.
    #[inline(always)]
    fn factor(&self, curve: &Curve, ln_life: f64) -> Factored {
        let (life, n) = (ln_life.exp(), self.points.len());
        let mut it = Factored {
            places: [Between::default(); MOST_POINTS],
            lower: [[[0.0; SIZES]; MOST_POINTS]; MOST_POINTS],
            inverse_diagonal: [[0.0; SIZES]; MOST_POINTS],
            innovations: [[0.0; SIZES]; MOST_POINTS],
            likelihoods: [0.0; SIZES],
        };
        let (mut determinant, mut misfit) = ([1f64; SIZES], [0f64; SIZES]);
        // The present row of L D, from which that of L follows.
        let mut scaled = [[0.0; SIZES]; MOST_POINTS];
        for (row, point) in self.points.iter().enumerate().take(MOST_POINTS) {
            let place = Between::new(point.dose / life);
            it.places[row] = place;
            let (from, to) = (&curve.covariance[place.knot], &curve.covariance[place.knot + 1]);
            let with_knots: Values = from_fn(|at| from[at] + place.share * (to[at] - from[at]));
            let covariance = |other: &Between| other.of(&with_knots) as f32;
            let noises = self.noise_variances.map(|it| it / point.count.min(MOST_WORTH) as f32);
            let mut variance = noises.map(|noise| covariance(&place) + noise);
            let mut innovation = [(point.value - place.of(&curve.mean)) as f32; SIZES];
            for column in 0..row {
                let mut entry = [covariance(&it.places[column]); SIZES];
                for (scaled, lower) in scaled.iter().zip(&it.lower[column]).take(column) {
                    entry = less_product(entry, scaled, lower);
                }
                scaled[column] = entry;
                let lower = from_fn(|size| entry[size] * it.inverse_diagonal[column][size]);
                variance = less_product(variance, &entry, &lower);
                innovation = less_product(innovation, &lower, &it.innovations[column]);
                it.lower[row][column] = lower;
            }
            // Rounding must not take a variance below what the noise alone gives it.
            let variance: Lanes = from_fn(|size| variance[size].max(noises[size]));
            it.inverse_diagonal[row] = variance.map(f32::recip);
            for size in 0..SIZES {
                determinant[size] *= f64::from(variance[size]);
                misfit[size] +=
                    f64::from(innovation[size]).powi(2) * f64::from(it.inverse_diagonal[row][size]);
            }
            it.innovations[row] = innovation;
        }
        let freedom = PRIORS.degrees_of_freedom;
        it.likelihoods = from_fn(|size| {
            let tail = (1.0 + misfit[size] / f64::from(freedom)).powi(freedom + n as i32);
            // Held above zero, so that even absurd readings leave the sizes comparable.
            (determinant[size] * tail).min(f64::MAX).sqrt().recip()
        });
        it
    }
}

impl Between {
    fn new(u: f64) -> Self {
        let (knots, u) = (&*U, u.min(OLDEST));
        let knot = knots.partition_point(|&knot| knot <= u).clamp(1, KNOTS - 1) - 1;
        Self { knot, share: (u - knots[knot]) / (knots[knot + 1] - knots[knot]) }
    }

    #[inline]
    fn of(&self, at_knots: &Values) -> f64 {
        let knot = self.knot.min(KNOTS - 2);
        at_knots[knot] + self.share * (at_knots[knot + 1] - at_knots[knot])
    }
}

#[inline]
fn less_product(from: Lanes, a: &Lanes, b: &Lanes) -> Lanes {
    from_fn(|size| from[size] - a[size] * b[size])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two readings on knots, so that the 2 × 2 inverse can be written out.
    #[test]
    fn it_meets_the_closed_form_for_two_readings() {
        let curve = Curve::general(&U, false);
        let [a, b] = [10, 20];
        let points = [(a, 0.3), (b, 0.8)].map(|(at, value)| Point { dose: U[at], value, count: 1 });
        let (r, k) = ([0.3 - curve.mean[a], 0.8 - curve.mean[b]], &curve.covariance);
        let freedom = f64::from(PRIORS.degrees_of_freedom);
        let each = PRIORS.noise_sigmas.map(|noise| {
            let (aa, ab, bb) = (k[a][a] + noise * noise, k[a][b], k[b][b] + noise * noise);
            let determinant = aa * bb - ab * ab;
            let misfit =
                (bb * r[0] * r[0] - 2.0 * ab * r[0] * r[1] + aa * r[1] * r[1]) / determinant;
            determinant.powf(-0.5) * (1.0 + misfit / freedom).powf(-(freedom + 2.0) / 2.0)
        });
        let series = Series::new(&points, 0.0, 1.0);
        assert!((series.ln_likelihood(&curve, 0.0) - each.iter().sum::<f64>().ln()).abs() < 1e-4);
        let smoothed = series.smoothed(&curve, 0.0);
        assert!((smoothed[a] - 0.3).abs() < r[0].abs() && (smoothed[KNOTS - 3] - 1.0).abs() < 1e-6);
    }
}
