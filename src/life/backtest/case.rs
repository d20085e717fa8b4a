//! One tool, forecast in each way from the start of its life.

use serde::Serialize;

/// Forecasts are made at every tenth of a life, for the prognostic horizon.
pub const TENTHS: std::ops::RangeInclusive<u32> = 1..=9;
/// Those at these tenths are scored.
pub const SCORED_TENTHS: [u32; 3] = [4, 6, 8];

/// One value for each way of forecasting.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Methods<T> {
    /// From the tool's readings so far, and the whole series of the others in its family.
    #[serde(rename = "with_sisters")]
    pub with_family: T,
    /// From the tool's readings so far.
    pub alone: T,
    /// By least squares through the latest half of those readings, and at least three.
    pub straight_line: T,
    /// The mean life of the others in its family.
    pub fixed_count: T,
}

/// One tool's forecasts at one tenth of its life, beside the life that it really had.
#[derive(Clone, Debug, Serialize)]
pub struct Case {
    /// Its name in the series.
    pub tool: String,
    /// How much of its true life had passed: 10, 20 and so on to 90.
    pub percent_of_life: u32,
    /// Of the last reading used.
    pub hole: u64,
    /// Where its readings cross the limit, between two holes.
    pub true_life_holes: f64,
    /// By each method; `None` where a method had nothing to go on.
    #[serde(flatten)]
    pub forecasts: Methods<Option<LifeForecast>>,
}

/// What one method said of a tool's whole life.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct LifeForecast {
    /// Holes from new to the limit: the median, or the method's only figure.
    pub life_holes: f64,
    /// P10 and P90, from the methods that have them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub band_holes: Option<[f64; 2]>,
}

impl Case {
    /// Whether it stands at one of [`SCORED_TENTHS`].
    pub fn is_scored(&self) -> bool {
        SCORED_TENTHS.contains(&(self.percent_of_life / 10))
    }
}
