//! Scores the forecast after every reading of a life. Scoring only a few points of it would reward
//! a method for assuming that it is in mid-life.

use serde::Serialize;

use crate::life::family::Band;

/// A tool that is run this share past its life counts as overrun.
pub const OVERRUN_MARGIN: f64 = 0.02;

/// One tool's forecasts of its whole life, in order.
pub struct Run {
    /// The life that the tool really had.
    pub life_holes: f64,
    /// Each with the hole of the next reading.
    pub bands: Vec<(Band, f64)>,
}

/// Each is a mean over tools, but for the highest median.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ReadingScore {
    /// How many were scored, over all tools.
    pub forecasts: usize,
    /// Pinball loss of P10, median and P90 against ln life. Only an honest band keeps it low.
    pub loss: f64,
    /// Forecasts whose tool ended before their P10.
    pub early_percent: f64,
    /// Forecasts with the true life from P10 to P90.
    pub coverage_percent: f64,
    /// The worst overestimate: the highest median of any forecast, over its tool's true life.
    pub highest_median_over_life: f64,
    /// Of life, by changing at P10 unless the next reading comes first.
    pub life_used_percent: f64,
    /// Tools that this rule overruns.
    pub overrun_percent: f64,
}

impl ReadingScore {
    /// `None` with no forecast.
    pub(super) fn new(runs: &[Run]) -> Option<Self> {
        let runs: Vec<&Run> = runs.iter().filter(|run| !run.bands.is_empty()).collect();
        let mean = |of: &dyn Fn(&Run) -> f64| {
            runs.iter().map(|run| of(run)).sum::<f64>() / runs.len() as f64
        };
        let percent = |holds: fn(&Band, f64) -> bool| {
            100.0 * mean(&|run| run.mean(|band, life| f64::from(holds(band, life))))
        };
        let medians = runs
            .iter()
            .flat_map(|run| run.bands.iter().map(|(band, _)| band.median / run.life_holes));
        Some(Self {
            highest_median_over_life: medians.reduce(f64::max)?,
            forecasts: runs.iter().map(|run| run.bands.len()).sum(),
            loss: mean(&|run| run.mean(pinball_loss)),
            early_percent: percent(|band, life| band.p10 > life),
            // Forecasts are rounded down to whole holes.
            coverage_percent: percent(|band, life| (band.p10..=band.p90 + 1.0).contains(&life)),
            life_used_percent: 100.0 * mean(&|run| run.share_run().min(1.0)),
            overrun_percent: 100.0 * mean(&|run| f64::from(run.share_run() > 1.0 + OVERRUN_MARGIN)),
        })
    }
}

impl Run {
    fn mean(&self, of: impl Fn(&Band, f64) -> f64) -> f64 {
        self.bands.iter().map(|(band, _)| of(band, self.life_holes)).sum::<f64>()
            / self.bands.len() as f64
    }

    /// The hole at which the tool is changed, over its life.
    fn share_run(&self) -> f64 {
        let changed =
            self.bands.iter().find(|(band, next)| band.p10 < *next).map(|(band, _)| band.p10);
        changed.or(self.bands.last().map(|(_, next)| *next)).unwrap_or(0.0) / self.life_holes
    }
}

fn pinball_loss(band: &Band, life: f64) -> f64 {
    let losses = [(0.1, band.p10), (0.5, band.median), (0.9, band.p90)].map(|(share, holes)| {
        let error = (life / holes.max(1.0)).ln();
        f64::max(share * error, (share - 1.0) * error)
    });
    losses.iter().sum::<f64>() / 3.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_are_those_worked_out_by_hand() {
        let band = |p10, median, p90| Band { p10, median, p90 };
        let careful = Run { life_holes: 100.0, bands: vec![(band(50.0, 100.0, 200.0), 60.0)] };
        let bold = Run { life_holes: 100.0, bands: vec![(band(200.0, 200.0, 200.0), 110.0)] };
        let score = ReadingScore::new(&[careful, bold]).unwrap();
        assert!((score.loss - 2f64.ln() * (0.2 + 1.5) / 6.0).abs() < 1e-12);
        assert_eq!((score.early_percent, score.coverage_percent), (50.0, 50.0));
        assert_eq!((score.life_used_percent, score.overrun_percent), (75.0, 50.0));
        assert_eq!(score.highest_median_over_life, 2.0);
    }
}
