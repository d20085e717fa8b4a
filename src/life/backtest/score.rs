//! How good one method's forecasts were.

use serde::Serialize;

use super::case::{Case, LifeForecast, Methods};

/// The tolerance of the two prognostics scores, as a share.
pub const ALPHA: f64 = 0.2;

/// One method's record over the scored forecasts.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Score {
    /// How many were scored, over all tools.
    pub forecasts: usize,
    /// Of the true life.
    pub median_error_percent: f64,
    /// Forecasts whose remaining life is within [`ALPHA`] of the true remaining life.
    pub alpha_lambda_percent: f64,
    /// The share of life left when the forecasts come within [`ALPHA`] of the true life and stay
    /// there: the median over tools.
    pub prognostic_horizon_percent: f64,
    /// Tools that reached the limit before the hole to change them at: P10, or else the only figure.
    pub failed_early_percent: f64,
    /// `None` for a method that gives no P10 and P90.
    #[serde(flatten)]
    pub band: Option<BandScore>,
}

/// How often a method's 80% interval held the true life, and how wide it was.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct BandScore {
    /// Forecasts with the true life from P10 to P90.
    pub coverage_percent: f64,
    /// Of the true life.
    pub median_width_percent: f64,
}

impl Score {
    /// `tools` holds each tool's cases in order. `None` if the method made no scored forecast.
    pub(super) fn new(
        tools: &[Vec<Case>],
        method: impl Fn(&Methods<Option<LifeForecast>>) -> Option<LifeForecast>,
    ) -> Option<Self> {
        let scored: Vec<(&Case, LifeForecast)> = (tools.iter().flatten())
            .filter(|case| case.is_scored())
            .filter_map(|case| Some((case, method(&case.forecasts)?)))
            .collect();
        let miss = |case: &Case, forecast: &LifeForecast| {
            (forecast.life_holes - case.true_life_holes).abs()
        };
        let percent = |holds: &dyn Fn(&Case, &LifeForecast) -> bool| {
            let count = scored.iter().filter(|(case, forecast)| holds(case, forecast)).count();
            100.0 * count as f64 / scored.len() as f64
        };

        let horizons = tools.iter().filter_map(|cases| {
            let made: Vec<_> =
                cases.iter().filter_map(|case| Some((case, method(&case.forecasts)?))).collect();
            let close = made.iter().rev().take_while(|(case, forecast)| {
                miss(case, forecast) <= ALPHA * case.true_life_holes
            });
            let left = close.last().map_or(0, |(case, _)| 100 - case.percent_of_life);
            (!made.is_empty()).then_some(f64::from(left))
        });
        let widths = scored.iter().filter_map(|(case, forecast)| {
            forecast.band_holes.map(|[p10, p90]| 100.0 * (p90 - p10) / case.true_life_holes)
        });
        let errors = scored
            .iter()
            .map(|(case, forecast)| 100.0 * miss(case, forecast) / case.true_life_holes);
        // Forecasts are in whole holes, so the true life is too when it is set beside them.
        let whole_life = |case: &Case| case.true_life_holes.floor();
        Some(Self {
            forecasts: scored.len(),
            median_error_percent: median(errors)?,
            alpha_lambda_percent: percent(&|case, forecast| {
                miss(case, forecast) <= ALPHA * (case.true_life_holes - case.hole as f64)
            }),
            prognostic_horizon_percent: median(horizons)?,
            failed_early_percent: percent(&|case, forecast| {
                whole_life(case)
                    < forecast.band_holes.map_or(forecast.life_holes.floor(), |[p10, _]| p10)
            }),
            band: median(widths).map(|median_width_percent| BandScore {
                coverage_percent: percent(&|case, forecast| {
                    forecast
                        .band_holes
                        .is_some_and(|[p10, p90]| (p10..=p90).contains(&whole_life(case)))
                }),
                median_width_percent,
            }),
        })
    }
}

/// The mean of the middle two, where the count is even.
fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let (low, high) =
        (values.get(values.len().checked_sub(1)? / 2)?, values.get(values.len() / 2)?);
    Some((low + high) / 2.0)
}
