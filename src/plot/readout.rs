//! A chart's values under the pointer or a finger.
//!
//! Each upright strip of the chart holds its own box of values, hidden until a page's stylesheet
//! shows it on `:hover` or `:focus`. So it needs no script.

use maud::{Markup, html};

use super::{
    axis::{Axis, Frame, px},
    legend::CHARACTER_PX,
    series::Series,
};

/// Evenly spaced, beside those at the chart's own points.
const STRIPS: u8 = 30;
const MOST_OWN_POINTS: usize = 60;
const LINE_PX: f64 = 18.0;
const PADDING_PX: f64 = 8.0;

pub fn draw(series: &[Series], frame: &Frame, x_axis: &Axis) -> Markup {
    let strips: Vec<_> = (places(series, frame, x_axis).into_iter())
        .filter_map(|x| Some((frame.x.to_px_inside(x)?, lines(series, x_axis, x)?)))
        .collect();
    let side = |between: Option<&[(f64, Vec<String>)]>, or: f64| match between {
        Some([(left, _), (right, _)]) => px(left.midpoint(*right)),
        _ => or,
    };
    let [top, bottom] = [frame.y.end_px, frame.y.start_px];
    html! {
        @for (nth, (at, lines)) in strips.iter().enumerate() {
            @let left = side(nth.checked_sub(1).and_then(|before| strips.get(before..=nth)), frame.x.start_px);
            @let right = side(strips.get(nth..=nth + 1), frame.x.end_px);
            g.strip tabindex="-1" {
                rect x=(left) y=(top) width=(px(right - left)) height=(px(bottom - top)) opacity="0" {}
                g.readout display="none" pointer-events="none" {
                    path d={ "M" (at) " " (top) "V" (bottom) } stroke="currentColor" {}
                    (values(lines, *at, frame))
                }
            }
        }
    }
}

/// The chart's own points and upright lines, and even steps that keep clear of them.
fn places(series: &[Series], frame: &Frame, x_axis: &Axis) -> Vec<f64> {
    let mut places: Vec<f64> = series.iter().flat_map(Series::marked).collect();
    places.drain(..places.len().saturating_sub(MOST_OWN_POINTS));
    let [low, high] = frame.x.ends();
    let step = (high - low) / f64::from(STRIPS);
    let even = (0..=STRIPS).map(|nth| low + step * f64::from(nth));
    let even: Vec<f64> = (even.map(|x| if x_axis.is_whole() { x.round() } else { x }))
        .filter(|x| places.iter().all(|own| (own - x).abs() > step / 2.0))
        .collect();
    places.extend(even);
    places.sort_by(f64::total_cmp);
    places.dedup();
    places
}

/// `None` where no series has a value.
fn lines(series: &[Series], x_axis: &Axis, x: f64) -> Option<Vec<String>> {
    let of_series = series.iter().filter_map(|one| {
        let (label, [low, high]) = one.value_at(x)?;
        let (low, high) = (short(low)?, short(high)?);
        Some(if low == high {
            format!("{label}: {low}")
        } else {
            format!("{label}: {low} to {high}")
        })
    });
    let lines: Vec<_> =
        [format!("{}: {}", x_axis.label, short(x)?)].into_iter().chain(of_series).collect();
    (lines.len() > 1).then_some(lines)
}

/// On whichever side of the strip has more room.
fn values(lines: &[String], at: f64, frame: &Frame) -> Markup {
    let longest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    let width = px(CHARACTER_PX * longest as f64 + 2.0 * PADDING_PX);
    let is_on_the_left = at < frame.x.start_px.midpoint(frame.x.end_px);
    let left = px(if is_on_the_left { at + PADDING_PX } else { at - PADDING_PX - width });
    let top = frame.y.end_px;
    html! {
        rect x=(left) y=(top) width=(width) height=(LINE_PX * lines.len() as f64 + PADDING_PX) rx="5" {}
        @for (nth, line) in (1..).zip(lines) {
            text x=(px(left + PADDING_PX)) y=(px(top + LINE_PX * f64::from(nth))) { (line) }
        }
    }
}

/// To four significant digits, or a whole number. `None` if it is too large to be a measure.
fn short(value: f64) -> Option<String> {
    let decimals = (3.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    let digits = format!("{value:.decimals$}");
    let digits =
        if decimals > 0 { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits };
    (value.abs() < 1e15).then(|| if digits == "-0" { "0".into() } else { digits.replace('-', "−") })
}
