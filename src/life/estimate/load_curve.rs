//! How a signal has risen over the share of life, on edges whose lives are known.

use crate::life::load::{LOAD, Rise, Series};

/// The shares of life between which the curve is straight. Past the last, it keeps its slope.
const KNOTS: [f64; 9] = [0.0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 1.0, 1.2];
const SPANS: usize = KNOTS.len() - 1;
/// A span's slope is drawn toward the one before it, which is worth this many lives.
const SLOPE_WORTH: f64 = 0.5;
/// A life's rise is taken at this many even shares of it.
const CHECKS: u32 = 8;

/// What one edge's loads showed.
pub struct Example {
    /// As a dose.
    pub life: f64,
    /// As its own forecast would have had them along its life.
    pub rises: Vec<Rise>,
    /// For each span of the curve: how much of it the loads cover, and their rise over that.
    covered: [f64; SPANS],
    risen: [f64; SPANS],
}

/// A family's mean rise in the logarithm of a load, and the spread about it.
#[derive(Clone, Debug)]
pub struct LoadCurve {
    /// The rise from new to each knot.
    levels: [f64; KNOTS.len()],
    /// The scale of a rise about the curve's is `spread`, plus `spread_share` of that rise.
    spread: f64,
    spread_share: f64,
}

impl Example {
    /// `None` if fewer than two loads lie within its life.
    pub fn new(series: &Series, life: f64) -> Option<Self> {
        let at_check = |check| series.rise(life * f64::from(check) / f64::from(CHECKS));
        let mut rises: Vec<Rise> = (1..=CHECKS).filter_map(at_check).collect();
        rises.dedup();
        let (first, last) = (series.points().first()?.dose, series.points().last()?.dose);
        let doses = KNOTS.map(|share| (share * life).max(first).min(last));
        let levels = doses.map(|dose| series.level_at(dose));
        (!rises.is_empty()).then(|| Self {
            life,
            rises,
            covered: std::array::from_fn(|span| (doses[span + 1] - doses[span]) / life),
            risen: std::array::from_fn(|span| levels[span + 1] - levels[span]),
        })
    }
}

impl LoadCurve {
    /// Each span has the mean slope of the examples that cover it, so one may start late or end
    /// early. There must be an example.
    pub fn fitted<'a>(examples: impl Iterator<Item = &'a Example> + Clone) -> Self {
        let sum = |part: &dyn Fn(&Example) -> f64| examples.clone().map(part).sum::<f64>();
        let mut slope = sum(&|it| it.risen.iter().sum()) / sum(&|it| it.covered.iter().sum());
        let mut levels = [0.0; KNOTS.len()];
        for span in 0..SPANS {
            let width = KNOTS[span + 1] - KNOTS[span];
            let (risen, covered) = (sum(&|it| it.risen[span]), sum(&|it| it.covered[span]));
            let worth = SLOPE_WORTH * width;
            // Wear does not lower a load.
            slope = ((risen + worth * slope) / (covered + worth)).max(0.0);
            levels[span + 1] = levels[span] + slope * width;
        }
        let curve = Self { levels, spread: 0.0, spread_share: 0.0 };

        // A line through the sizes of the residuals, against the rise that was expected.
        let rises = examples.clone().flat_map(|it| it.rises.iter().map(|rise| (rise, it.life)));
        let points: Vec<(f64, f64)> = rises
            .map(|(rise, life)| (rise.by, curve.expected(rise, life)))
            .map(|(by, expected)| (expected, (by - expected).abs()))
            .collect();
        let mean = |part: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| part(x, y)).sum::<f64>() / points.len() as f64
        };
        let (expected, size) = (mean(&|x, _| x), mean(&|_, y| y));
        let variance = mean(&|x, _| (x - expected).powi(2)) + LOAD.spread.powi(2);
        let share = (mean(&|x, y| (x - expected) * y) / variance).max(0.0).min(size / expected);
        let lives = sum(&|_| 1.0);
        let shrunk = |fitted: f64, prior: f64| {
            let squares = lives * fitted.powi(2) + LOAD.spread_worth * prior.powi(2);
            // The curve was fitted to the same lives, so a new one lies further from it.
            (1.0 + 1.0 / lives) * (squares / (lives + LOAD.spread_worth)).sqrt()
        };
        Self {
            spread: shrunk(size - share * expected, LOAD.spread),
            spread_share: shrunk(share, LOAD.spread_share),
            ..curve
        }
    }

    /// The rise from new to this share of life.
    pub fn at(&self, share: f64) -> f64 {
        let span = KNOTS[1..SPANS].partition_point(|&knot| knot < share);
        let along = (share - KNOTS[span]) / (KNOTS[span + 1] - KNOTS[span]);
        self.levels[span] + along * (self.levels[span + 1] - self.levels[span])
    }

    /// The rise over the same doses, on an edge whose life is this long.
    pub fn expected(&self, rise: &Rise, life: f64) -> f64 {
        self.at(rise.to_dose / life) - self.at(rise.from_dose / life)
    }

    /// In proportion to the Student-t density of this rise, if life is this long.
    pub fn likelihood(&self, rise: &Rise, life: f64) -> f64 {
        let (expected, freedom) = (self.expected(rise, life), LOAD.degrees_of_freedom);
        let scale = self.spread + self.spread_share * expected;
        let square = ((rise.by - expected) / scale).powi(2);
        (1.0 + square / f64::from(freedom)).sqrt().powi(-(freedom + 1)) / scale
    }
}
