//! Charts as SVG, for the dashboard, the API and the docs. Nothing here does I/O.
//!
//! A chart has no `style` attribute or element, so it shows under a strict content security policy
//! and in viewers that ignore CSS. Its colours suit a white ground. Each coloured part also has a
//! class (`ink-blue`, `grid`, ...) and paints with `currentColor`, so that a page can restyle it.
//!
//! Values that an axis cannot show, such as NaN, are left out.

mod axis;
mod damage;
mod heat;
mod legend;
mod readout;
mod section;
mod series;
#[cfg(test)]
mod tests;

use maud::{Markup, PreEscaped, html};

use self::axis::{Frame, Scale, px};
pub use self::{
    axis::Axis,
    damage::DamageMap,
    heat::{Cell, HeatMap},
    section::Ages,
    series::{Ink, Series},
};

const WIDTH_PX: f64 = 620.0;
const HEIGHT_PX: f64 = 340.0;
const FONT_SIZE_PX: f64 = 13.0;
const TEXT_COLOUR: &str = "#3d4754";
const GRID_COLOUR: &str = "#e4e8ed";

/// Room for the tick labels and the axis names.
const LEFT_MARGIN_PX: f64 = 64.0;
const BOTTOM_MARGIN_PX: f64 = 46.0;
const RIGHT_MARGIN_PX: f64 = 18.0;
const TOP_MARGIN_PX: f64 = 12.0;
const HEADING_PX: f64 = 34.0;
/// The left margin grows for longer labels, such as those of wear in inches.
const USUAL_TICK_CHARS: usize = 4;

/// Series over two axes, drawn in the order in which they were added.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    equal_scale: bool,
    heat_map: Option<HeatMap>,
    series: Vec<Series>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, equal_scale: false, heat_map: None, series: Vec::new() }
    }

    /// Makes a unit as long on one axis as on the other, by showing more of one of them.
    pub fn equal_scale(self) -> Self {
        Self { equal_scale: true, ..self }
    }

    /// Lays coloured cells under the series, with a colour bar beside them.
    pub fn heat_map(self, heat_map: HeatMap) -> Self {
        Self { heat_map: Some(heat_map), ..self }
    }

    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    /// The names of its horizontal and its vertical axis.
    pub fn labels(&self) -> [String; 2] {
        [self.x.label.clone(), self.y.label.clone()]
    }

    /// In another unit along one axis: 0 is the horizontal one. `place` must keep values in order.
    pub fn restated(mut self, axis: usize, label: String, place: impl Fn(f64) -> f64) -> Self {
        let own = if axis == 0 { &mut self.x } else { &mut self.y };
        *own = own.restated(label, &place);
        self.series.iter_mut().for_each(|series| series.restate(axis.min(1), &place));
        for cell in self.heat_map.iter_mut().flat_map(|map| &mut map.cells) {
            let sides = if axis == 0 { &mut cell.x } else { &mut cell.y };
            *sides = sides.map(&place);
        }
        self
    }

    /// An element for a page that gives the chart its own heading and ground, and shows its values
    /// under the pointer.
    pub fn inline(&self) -> Markup {
        self.svg(None)
    }

    /// A file of its own, headed by the title.
    pub fn document(&self) -> String {
        let heading = html! {
            rect width="100%" height="100%" fill="#fff" {}
            text x=(LEFT_MARGIN_PX) y="24" font-size="15" font-weight="600" { (self.title) }
        };
        self.svg(Some(heading)).into_string() + "\n"
    }

    /// One file with these charts, one above another.
    pub fn stacked(charts: &[Self]) -> String {
        let each_px = HEIGHT_PX + HEADING_PX;
        let height = each_px * charts.len() as f64;
        let all = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH_PX) height=(height) viewBox={ "0 0 " (WIDTH_PX) " " (height) } {
                @for (at, chart) in charts.iter().enumerate() {
                    g transform={ "translate(0 " (each_px * at as f64) ")" } { (PreEscaped(chart.document())) }
                }
            }
        };
        all.into_string() + "\n"
    }

    /// A file has a heading, and a page's element has none.
    fn svg(&self, heading: Option<Markup>) -> Markup {
        let heading_px = if heading.is_some() { HEADING_PX } else { 0.0 };
        let [width, height] = [WIDTH_PX, HEIGHT_PX + heading_px];
        let (legend, legend_px) =
            legend::draw(&self.series, [LEFT_MARGIN_PX, heading_px], width - RIGHT_MARGIN_PX);
        let bar_px = if self.heat_map.is_some() { heat::BAR_MARGIN_PX } else { 0.0 };
        let frame_from = |left_px| {
            self.frame(
                [left_px, width - RIGHT_MARGIN_PX - bar_px],
                [height - BOTTOM_MARGIN_PX, heading_px + legend_px + TOP_MARGIN_PX],
            )
        };
        let ticks = frame_from(LEFT_MARGIN_PX).y.ticks();
        let longest = ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        let beyond = longest.saturating_sub(USUAL_TICK_CHARS) as f64;
        let frame = frame_from(px(LEFT_MARGIN_PX + beyond * legend::CHARACTER_PX));
        let [left, top] = [frame.x.start_px, frame.y.end_px].map(px);
        let [inner_width, inner_height] = [frame.x.length_px(), frame.y.length_px()].map(px);
        html! {
            svg.plot xmlns="http://www.w3.org/2000/svg" role="img" aria-label=(self.title)
                width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
                font-family="system-ui, sans-serif" font-size=(FONT_SIZE_PX)
                color=(TEXT_COLOUR) fill="currentColor"
            {
                @if let Some(heading) = &heading { (heading) }
                (legend)
                (frame.draw(&self.x, &self.y))
                @if let Some(heat_map) = &self.heat_map { (heat_map.draw(&frame)) }
                // A nested viewport clips with no id, which charts on one page would have to share.
                svg x=(left) y=(top) width=(inner_width) height=(inner_height)
                    viewBox={ (left) " " (top) " " (inner_width) " " (inner_height) }
                {
                    @for series in &self.series { (series.draw_clipped(&frame)) }
                }
                @for series in &self.series { (series.draw_unclipped(&frame)) }
                @if heading.is_none() && self.heat_map.is_none() {
                    (readout::draw(&self.series, &frame, &self.x))
                }
            }
        }
    }

    fn frame(&self, x_px: [f64; 2], y_px: [f64; 2]) -> Frame {
        let cells = self.heat_map.iter().flat_map(HeatMap::corners);
        let points: Vec<_> = self.series.iter().flat_map(Series::extent).chain(cells).collect();
        // Cells fill the frame, and a drawing to scale is not rounded out to a tick.
        let round = self.heat_map.is_none() && !self.equal_scale;
        let mut x = Scale::new(&self.x, points.iter().map(|[x, _]| *x), x_px, round);
        let mut y = Scale::new(&self.y, points.iter().map(|[_, y]| *y), y_px, round);
        if self.equal_scale {
            let units_per_px = x.units_per_px().max(y.units_per_px());
            x.widen_to(units_per_px);
            y.widen_to(units_per_px);
        }
        Frame { x, y }
    }
}
