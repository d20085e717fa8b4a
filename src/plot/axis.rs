//! Axes: their ranges, their ticks, and the way from a value to a pixel.

use maud::{Markup, html};

use super::GRID_COLOUR;

/// The least distance between ticks, at which their labels still stand apart.
const TICK_SPACING_PX: f64 = 44.0;
const MOST_TICKS: f64 = 8.0;

/// An axis covers the data, out to the next tick, unless an end is fixed.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    min: Option<f64>,
    max: Option<f64>,
    whole: bool,
}

impl Axis {
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), min: None, max: None, whole: false }
    }

    pub fn min(self, min: f64) -> Self {
        Self { min: Some(min), ..self }
    }

    pub fn max(self, max: f64) -> Self {
        Self { max: Some(max), ..self }
    }

    /// Ticks at whole numbers only, for counts.
    pub fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.whole
    }

    /// The same axis under another label, with its fixed ends moved by `place`.
    pub(super) fn restated(&self, label: String, place: impl Fn(f64) -> f64) -> Self {
        Self { label, min: self.min.map(&place), max: self.max.map(&place), whole: false }
    }
}

/// An axis laid over pixels.
pub(super) struct Scale {
    low: f64,
    high: f64,
    step: f64,
    pub start_px: f64,
    pub end_px: f64,
}

impl Scale {
    pub fn new(
        axis: &Axis,
        values: impl Iterator<Item = f64>,
        [start_px, end_px]: [f64; 2],
        round: bool,
    ) -> Self {
        let finite = |value: f64| Some(value).filter(|value| value.is_finite());
        let (min, max) = (axis.min.and_then(finite), axis.max.and_then(finite));
        let values: Vec<f64> = values.filter_map(finite).collect();
        let low = min.or(values.iter().copied().reduce(f64::min)).unwrap_or(0.0);
        let high = max.or(values.iter().copied().reduce(f64::max)).unwrap_or(low);
        let (low, high) = if high - low > 1e-9 * low.abs().max(1e-3) {
            (low, high)
        } else {
            let room = if low == 0.0 { 1.0 } else { 0.1 * low.abs() };
            (min.unwrap_or(low - room), low + room)
        };

        let mut scale = Self { low, high, step: 1.0, start_px, end_px };
        let ticks = (scale.length_px() / TICK_SPACING_PX).clamp(2.0, MOST_TICKS);
        scale.step = round_step((high - low) / ticks).max(if axis.whole { 1.0 } else { 0.0 });
        if round {
            let unit = scale.step;
            scale.low = min.unwrap_or((low / unit).floor() * unit);
            scale.high = if max == Some(high) { high } else { (high / unit).ceil() * unit };
        }
        scale
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    pub fn length_px(&self) -> f64 {
        (self.end_px - self.start_px).abs()
    }

    pub fn units_per_px(&self) -> f64 {
        (self.high - self.low) / self.length_px()
    }

    /// Keeps the low end. Scales widened to the same density get the same ticks, a square grid.
    pub fn widen_to(&mut self, units_per_px: f64) {
        self.high = self.low + units_per_px * self.length_px();
        self.step = round_step(units_per_px * TICK_SPACING_PX);
    }

    pub fn to_px(&self, value: f64) -> Option<f64> {
        let share = (value - self.low) / (self.high - self.low);
        Some(px(self.start_px + share * (self.end_px - self.start_px))).filter(|at| at.is_finite())
    }

    /// Like [`Self::to_px`], for values between the axis's ends only.
    pub fn to_px_inside(&self, value: f64) -> Option<f64> {
        let middle = self.start_px.midpoint(self.end_px);
        self.to_px(value).filter(|at| (at - middle).abs() <= self.length_px() / 2.0 + 0.1)
    }

    /// Each tick's pixel and label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let values = multiples(self.step, self.low, self.high);
        values.into_iter().filter_map(|v| Some((self.to_px_inside(v)?, tick_label(v)))).collect()
    }
}

/// The two scales of a chart.
pub(super) struct Frame {
    pub x: Scale,
    pub y: Scale,
}

impl Frame {
    pub fn to_px(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        Some([self.x.to_px(x)?, self.y.to_px(y)?])
    }

    pub fn to_px_inside(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        Some([self.x.to_px_inside(x)?, self.y.to_px_inside(y)?])
    }

    /// The grid, the ticks' labels and the axes' names.
    pub fn draw(&self, x: &Axis, y: &Axis) -> Markup {
        let (x_ticks, y_ticks) = (self.x.ticks(), self.y.ticks());
        let [left, right] = [self.x.start_px, self.x.end_px];
        let [bottom, top] = [self.y.start_px, self.y.end_px];
        html! {
            path.grid color=(GRID_COLOUR) stroke="currentColor" fill="none" d={
                @for (at, _) in &x_ticks { "M" (at) " " (top) "V" (bottom) }
                @for (at, _) in &y_ticks { "M" (left) " " (at) "H" (right) }
            } {}
            path stroke="currentColor" stroke-opacity="0.5" d={ "M" (left) " " (bottom) "H" (right) } {}
            g text-anchor="middle" {
                @for (at, label) in &x_ticks { text x=(at) y=(bottom + 18.0) { (label) } }
                text x=(left.midpoint(right)) y=(bottom + 39.0) { (x.label) }
                text transform="rotate(-90)" x=(-top.midpoint(bottom)) y="14" { (y.label) }
            }
            g text-anchor="end" {
                @for (at, label) in &y_ticks { text x=(left - 8.0) y=(px(at + 4.0)) { (label) } }
            }
        }
    }
}

/// To a tenth of a pixel, which keeps the files small.
pub(super) fn px(at: f64) -> f64 {
    (at * 10.0).round() / 10.0
}

/// The first of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|digit| digit * power >= least).unwrap_or(10.0)
}

fn multiples(step: f64, low: f64, high: f64) -> Vec<f64> {
    let first = (low / step - 1e-6).ceil();
    let all = (0..100).map(|index| (first + f64::from(index)) * step);
    all.take_while(|value| *value <= high + 1e-6 * step).collect()
}

/// Short, and free of the noise of binary fractions: `0.3`, `−5`, `20k`, `1.5M`.
fn tick_label(value: f64) -> String {
    let (size, suffix) = match value.abs() {
        size if size >= 1e6 => (size / 1e6, "M"),
        size if size >= 1e4 => (size / 1e3, "k"),
        size => (size, ""),
    };
    let digits = format!("{size:.9}");
    let digits = digits.trim_end_matches('0').trim_end_matches('.');
    let sign = if value < 0.0 && digits != "0" { "−" } else { "" };
    format!("{sign}{digits}{suffix}")
}
