//! A quantity's chart against holes, scaled to its data.

use super::{units::Units, words};
use crate::{
    life::{CurvePoint, Limits, Quantity},
    plot::{Axis, Chart, Ink, Series},
};

/// The holes shown, over those of the median life.
const REACH: f64 = 1.6;
/// Room above and below the data, as a share of their span.
const MARGIN: f64 = 0.15;
/// An axis starts at zero if the data come down to this share of their top.
const NEAR_ZERO: f64 = 0.4;

pub struct Forecast<'a> {
    pub quantity: Quantity,
    pub curve: &'a [CurvePoint],
    pub limits: &'a Limits,
    /// The median life, or the last hole that has a reading if that is later.
    pub last_hole: u64,
    /// What was measured, and must not be squashed.
    pub measured: Vec<f64>,
}

impl Forecast<'_> {
    /// With the band and any limit. `against` names the horizontal axis in the title, and `median`
    /// the middle line.
    pub fn chart(&self, units: Units, against: &str, median: &str) -> Chart {
        let quantity = self.quantity;
        let (name, unit) = (words::quantity(quantity), quantity.row().unit.symbol());
        let forecast =
            || self.curve.iter().map(|point| (point.hole as f64, point.values[quantity]));
        let limit = self.limits.of(quantity).map(|limit| {
            Series::horizontal(limit)
                .ink(Ink::Red)
                .label(format!("Limit, {}", units.amount(limit, unit)))
        });
        let end = forecast().next_back().map_or(0.0, |(hole, _)| hole);
        let holes =
            Axis::new("Holes").whole().min(0.0).max(end.min(REACH * self.last_hole.max(5) as f64));
        let [low, high] = self.span();
        let axis =
            Axis::new(if unit.is_empty() { name.clone() } else { format!("{name}, {unit}") });
        let band = Series::band(forecast().map(|(hole, band)| [hole, band.p10, band.p90]));
        Chart::new(format!("{name} against {against}"), holes, axis.min(low).max(high))
            .with(band.label("P10 to P90"))
            .with(Series::line(forecast().map(|(hole, band)| [hole, band.median])).label(median))
            .with_all(limit)
    }

    /// Of the measurements, the limit and the median through the life. The band is left to run off
    /// the chart: once a coating may be gone, it is many times as high as any reading.
    fn span(&self) -> [f64; 2] {
        let in_life = self.curve.iter().take_while(|point| point.hole <= self.last_hole);
        let medians = in_life.map(|point| point.values[self.quantity].median);
        let values =
            medians.chain(self.measured.iter().copied()).chain(self.limits.of(self.quantity));
        let [low, high] = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| {
            [low.min(it), high.max(it)]
        });
        let margin = MARGIN * (high - low).max(0.01 * high);
        [if low < NEAR_ZERO * high { 0.0 } else { low - margin }, high + margin]
    }
}
