//! What a chart shows: lines, bands, points, limits and notes.

use maud::{Markup, html};

use super::axis::{Frame, px};

/// Colours that stay apart for readers with red-green colour blindness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Blue,
    Orange,
    Green,
    Purple,
    Red,
    Grey,
    /// The colour of the text.
    Black,
}

impl Ink {
    pub(super) fn class_and_colour(self) -> (&'static str, &'static str) {
        match self {
            Self::Blue => ("ink-blue", "#1668c7"),
            Self::Orange => ("ink-orange", "#c96a00"),
            Self::Green => ("ink-green", "#00876c"),
            Self::Purple => ("ink-purple", "#a3489b"),
            Self::Red => ("ink-red", "#c62f2f"),
            Self::Grey => ("ink-grey", "#7b8694"),
            Self::Black => ("ink-black", "#141a22"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Line,
    Area,
    Band,
    Points,
    Crosses,
    Horizontal,
    Vertical,
    Note,
    Key,
}

/// Blue, solid and unnamed, until told otherwise.
#[derive(Clone, Debug)]
pub struct Series {
    shape: Shape,
    points: Vec<[f64; 2]>,
    label: String,
    ink: Ink,
    dashed: bool,
    width_px: f64,
}

impl Series {
    fn new(shape: Shape, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let points = points.into_iter().collect();
        Self { shape, points, label: String::new(), ink: Ink::Blue, dashed: false, width_px: 2.2 }
    }

    pub fn line(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Shape::Line, points)
    }

    /// A tinted polygon.
    pub fn area(outline: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Shape::Area, outline)
    }

    /// The area between two curves, from `[x, low, high]`.
    pub fn band(points: impl IntoIterator<Item = [f64; 3]>) -> Self {
        let (lower, upper): (Vec<_>, Vec<_>) =
            points.into_iter().map(|[x, low, high]| ([x, low], [x, high])).unzip();
        Self::new(Shape::Band, lower.into_iter().chain(upper.into_iter().rev()))
    }

    pub fn points(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Shape::Points, points)
    }

    pub fn crosses(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Shape::Crosses, points)
    }

    /// A dashed line across the chart, such as a limit. Its label stands on it.
    pub fn horizontal(y: f64) -> Self {
        Self::new(Shape::Horizontal, [[f64::NAN, y]]).dashed().thin()
    }

    /// A dashed line up the chart. Its label stands beside it.
    pub fn vertical(x: f64) -> Self {
        Self::new(Shape::Vertical, [[x, f64::NAN]]).dashed().thin()
    }

    /// Text centred on a point.
    pub fn note(at: [f64; 2], text: impl Into<String>) -> Self {
        Self::new(Shape::Note, [at]).label(text).ink(Ink::Black)
    }

    /// Only an entry in the legend, for a colour that something else draws.
    pub(super) fn key(label: &str) -> Self {
        Self { width_px: 12.0, ..Self::new(Shape::Key, [[f64::NAN; 2]]).label(label) }
    }

    /// Names the series in the legend.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn ink(self, ink: Ink) -> Self {
        Self { ink, ..self }
    }

    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    pub fn thin(self) -> Self {
        Self { width_px: 1.3, ..self }
    }

    /// The points that the axes should cover.
    pub(super) fn extent(&self) -> impl Iterator<Item = [f64; 2]> {
        self.points.iter().copied()
    }

    pub(super) fn restate(&mut self, axis: usize, place: impl Fn(f64) -> f64) {
        self.points.iter_mut().for_each(|point| point[axis] = place(point[axis]));
    }

    /// The places along the chart that it singles out.
    pub(super) fn marked(&self) -> impl Iterator<Item = f64> {
        let is_marked = matches!(self.shape, Shape::Points | Shape::Crosses | Shape::Vertical);
        self.extent().filter(move |_| is_marked).map(|[x, _]| x).filter(|x| x.is_finite())
    }

    /// Its name, and the least and the most that it has at `x`. Of a line that doubles back, as an
    /// edge's section does, the lower side.
    pub(super) fn value_at(&self, x: f64) -> Option<(&str, [f64; 2])> {
        let crossing = |&[[x0, y0], [x1, y1]]: &[[f64; 2]; 2]| {
            let share = (x - x0) / (x1 - x0);
            (0.0..=1.0).contains(&share).then_some(y0 + share * (y1 - y0))
        };
        let values: Vec<f64> = match self.shape {
            Shape::Line => self
                .points
                .array_windows()
                .filter_map(crossing)
                .reduce(f64::min)
                .into_iter()
                .collect(),
            Shape::Band => self.points.array_windows().filter_map(crossing).collect(),
            Shape::Points | Shape::Crosses => {
                self.extent().filter(|point| point[0] == x).map(|[_, y]| y).collect()
            }
            _ => Vec::new(),
        };
        let ends = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
        Some((self.legend_label()?, [ends[0]?, ends[1]?]))
    }

    pub(super) fn legend_label(&self) -> Option<&str> {
        let labelled_in_place =
            matches!(self.shape, Shape::Horizontal | Shape::Vertical | Shape::Note);
        let shown = !labelled_in_place && !self.label.is_empty() && !self.points.is_empty();
        shown.then_some(&self.label)
    }

    /// A sample for the legend, `width_px` long, from a point on its middle line.
    pub(super) fn swatch(&self, [x, y]: [f64; 2], width_px: f64) -> Markup {
        let end = x + width_px;
        match self.shape {
            Shape::Area | Shape::Band => {
                self.paint(&[[x, y - 6.0], [end, y - 6.0], [end, y + 6.0], [x, y + 6.0]])
            }
            Shape::Points | Shape::Crosses => self.paint(&[[x.midpoint(end), y]]),
            _ => self.paint(&[[x, y], [end, y]]),
        }
    }

    /// Lines and areas, which are cut off at the frame.
    pub(super) fn draw_clipped(&self, frame: &Frame) -> Markup {
        if !matches!(self.shape, Shape::Line | Shape::Area | Shape::Band) {
            return html! {};
        }
        let mut at: Vec<_> = self.extent().filter_map(|point| frame.to_px(point)).collect();
        at.dedup();
        self.paint(&at)
    }

    /// Marks and text, which are drawn whole or not at all.
    pub(super) fn draw_unclipped(&self, frame: &Frame) -> Markup {
        let Frame { x, y } = frame;
        let inside = || self.extent().filter_map(|point| frame.to_px_inside(point));
        match self.shape {
            Shape::Line | Shape::Area | Shape::Band | Shape::Key => html! {},
            Shape::Points | Shape::Crosses => self.paint(&inside().collect::<Vec<_>>()),
            Shape::Note => html! { @for at in inside() { (self.text(at, "middle")) } },
            Shape::Horizontal => html! {
                @for at in self.extent().filter_map(|[_, value]| y.to_px_inside(value)) {
                    (self.paint(&[[x.start_px, at], [x.end_px, at]]))
                    @let rise = if at - y.end_px < 16.0 { -15.0 } else { 6.0 };
                    (self.text([x.start_px + 6.0, at - rise], "start"))
                }
            },
            Shape::Vertical => html! {
                @for at in self.extent().filter_map(|[value, _]| x.to_px_inside(value)) {
                    (self.paint(&[[at, y.start_px], [at, y.end_px]]))
                    @let (shift, anchor) =
                        if x.end_px - at < 90.0 { (-6.0, "end") } else { (6.0, "start") };
                    (self.text([at + shift, y.start_px - 7.0], anchor))
                }
            },
        }
    }

    fn paint(&self, at: &[[f64; 2]]) -> Markup {
        let (class, colour) = self.ink.class_and_colour();
        let outline = html! { @for [x, y] in at { (x) "," (y) " " } };
        html! {
            @match self.shape {
                Shape::Area | Shape::Band => polygon.area.(class) color=(colour) fill="currentColor"
                    fill-opacity="0.17" points=(outline) {},
                Shape::Points => g.points.(class) color=(colour) fill="currentColor" {
                    @for [x, y] in at { circle cx=(x) cy=(y) r=(px(1.4 + self.width_px)) {} }
                },
                Shape::Crosses => path.(class) color=(colour) stroke="currentColor"
                    stroke-width=(self.width_px)
                    d={ @for [x, y] in at { "M" (x) " " (y) "m-4-4l8 8m0-8l-8 8" } } {},
                _ => polyline.(class) color=(colour) stroke="currentColor" fill="none"
                    stroke-width=(self.width_px) stroke-linejoin="round"
                    stroke-dasharray=[self.dashed.then_some("6 4")] points=(outline) {},
            }
        }
    }

    fn text(&self, [x, y]: [f64; 2], anchor: &str) -> Markup {
        let (class, colour) = self.ink.class_and_colour();
        html! {
            text.note.(class) color=(colour) fill="currentColor" font-weight="600"
                x=(px(x)) y=(px(y)) text-anchor=(anchor) { (self.label) }
        }
    }
}
