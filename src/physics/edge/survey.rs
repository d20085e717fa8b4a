//! The worn surfaces as points, and what can be measured on them.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::{LANES, Lanes, Shapes, TINY, Wedge, Wedges, wedge::BLUR_AT_B_RAD};

/// Flank worn this deep counts in full toward the flank wear, and shallower wear in proportion, so
/// that the measure grows from zero without a jump. About one carbide grain; our assumption.
const VISIBLE_DEPTH_UM: f32 = 0.5;

/// A drawn section shows at least this much of each face.
const DRAWN_FACE_UM: f64 = 100.0;

/// One point of the surface in each lane, in µm.
#[derive(Clone, Copy, Debug)]
pub(super) struct Station {
    /// From the bisector, toward the flank.
    pub across: Lanes,
    /// Along the bisector, from the new nose's centre into the tool.
    pub height: Lanes,
    /// Against the cutting direction, from the front of the new nose.
    pub x: Lanes,
    /// Away from the cut surface, from the new edge's lowest point.
    pub y: Lanes,
    /// Along the surface, from the first station.
    pub arc: Lanes,
}

/// Shapes, and where their surfaces lie.
#[derive(Clone, Debug)]
pub struct Survey<'a> {
    /// The new edges that wear is measured from.
    pub(super) wedges: &'a Wedges,
    /// The worn depths that were surveyed.
    pub shapes: Shapes,
    /// The surface's points, from rake to flank.
    pub(super) stations: Vec<Station>,
    /// Point B, the foremost.
    pub(super) arc_at_b: Lanes,
    /// Point C, the lowest.
    pub(super) arc_at_c: Lanes,
    recession: Lanes,
    flank_wear: Lanes,
}

impl Wedges {
    /// Places these worn shapes on the wedges, finds B and C, and measures the wear.
    pub fn survey(&self, shapes: Shapes) -> Survey<'_> {
        dispatch!(self.instructions, simd => survey(simd, self, shapes))
    }

    /// Only the surfaces' points, with no length along them and no measures.
    pub(super) fn stations(&self, shapes: &Shapes) -> Vec<Station> {
        dispatch!(self.instructions, simd => place(simd, self, shapes))
    }
}

impl Survey<'_> {
    /// The new edge of one lane.
    pub fn wedge(&self, lane: usize) -> Wedge {
        self.wedges.each[lane]
    }

    /// How far the lowest point has risen from the new edge's.
    pub fn recession_um(&self, lane: usize) -> f64 {
        f64::from(self.recession[lane]).max(0.0)
    }

    /// From the foremost point to where the worn surface rejoins the flank, along the cut, less
    /// the same length on the new edge.
    pub fn flank_wear_um(&self, lane: usize) -> f64 {
        f64::from(self.flank_wear[lane]).max(0.0)
    }

    /// The most that any of the surface lies beneath the new one.
    pub fn deepest_um(&self, lane: usize) -> f64 {
        let depth = |station: &Station| dispatch!(self.wedges.instructions, simd => station.depth(simd, self.wedges).to_array());
        self.stations.iter().map(|station| f64::from(depth(station)[lane])).fold(0.0, f64::max)
    }

    /// The surface from rake to flank, to the nanometre, with a length of each unworn face.
    pub fn outline_um(&self, lane: usize) -> Vec<[f64; 2]> {
        let wedge = self.wedge(lane);
        let further = |station: &Station, [dx, dy]: [f64; 2]| {
            let [x, y] = station.point(lane);
            let length = DRAWN_FACE_UM.max(0.1 * x.hypot(y));
            [x + length * dx, y + length * dy]
        };
        let up_rake = [wedge.rake_rad.sin(), wedge.rake_rad.cos()];
        let up_flank = [wedge.clearance_rad.cos(), wedge.clearance_rad.sin()];
        let rake = self.stations.first().map(|first| further(first, up_rake));
        let flank = self.stations.last().map(|last| further(last, up_flank));
        let worn = self.stations.iter().map(|station| station.point(lane));
        let to_nanometre = |um: f64| (um * 1000.0).round() / 1000.0 + 0.0;
        rake.into_iter().chain(worn).chain(flank).map(|point| point.map(to_nanometre)).collect()
    }
}

impl Station {
    /// Beneath the new surface.
    #[inline(always)]
    pub fn depth<S: Simd>(&self, simd: S, wedges: &Wedges) -> f32x8<S> {
        let radius = f32x8::load_array(simd, wedges.radius);
        let (sin, cos) = wedges.half_angle.load(simd);
        let across = f32x8::load_array(simd, self.across).abs();
        let height = f32x8::load_array(simd, self.height);
        let under_nose = radius - (across * across + height * height).sqrt();
        let under_face = radius + height * sin - across * cos;
        (across * sin).simd_lt(-height * cos).select(under_nose, under_face)
    }

    /// `[x, y]` in one lane, µm.
    pub fn point(&self, lane: usize) -> [f64; 2] {
        [self.x[lane].into(), self.y[lane].into()]
    }
}

/// On a nearly flat land, the very lowest station would leap from step to step. So each cell
/// counts as lying before B or C by a share that falls from one to zero as its direction turns
/// through that point's, and the points move smoothly.
#[inline(always)]
fn survey<'a, S: Simd>(simd: S, wedges: &'a Wedges, shapes: Shapes) -> Survey<'a> {
    let zero = f32x8::splat(simd, 0.0);
    let radius = f32x8::load_array(simd, wedges.radius);
    let (sin_half, cos_half) = wedges.half_angle.load(simd);
    let (sin_clearance, cos_clearance) = wedges.clearance.load(simd);
    let (sin_dip, cos_dip) = wedges.dip_at_b.load(simd);
    let blur_at_b = (0.5 / BLUR_AT_B_RAD.sin()) as f32;
    let blur_at_c = 0.5 / sin_clearance;

    // Three short loops, as in one long one each square root would wait for the one before.
    let mut stations = place(simd, wedges, &shapes);
    let mut x_at_b = stations.first().map_or(zero, |first| f32x8::load_array(simd, first.x));
    let (mut arc, mut arc_at_b, mut arc_at_c) = (zero, zero, zero);
    let mut before_b = f32x8::splat(simd, 1.0);
    for index in 1..stations.len() {
        let (from, to) = (&stations[index - 1], &stations[index]);
        let dx = f32x8::load_array(simd, to.x) - f32x8::load_array(simd, from.x);
        let dy = f32x8::load_array(simd, to.y) - f32x8::load_array(simd, from.y);
        let length = (dx * dx + dy * dy).sqrt();
        let per_length = 1.0 / length.max(TINY);
        // Never rising again, or B would slide into the wear below it and deepen it to a pit.
        let turned = (dx * cos_dip + dy * sin_dip) * per_length;
        before_b = before_b.min(share(0.5 - turned * blur_at_b));
        arc += length;
        arc_at_b += length * before_b;
        x_at_b += dx * before_b;
        arc_at_c += length * share(0.5 - dy * per_length * blur_at_c);
        stations[index].arc = arc.to_array();
    }

    let mut across_before = shapes.across(simd, 0);
    let (mut visible_before, mut visible_across) = (zero, zero);
    for (station, worn) in stations.iter().zip(&shapes.worn_um) {
        let across = f32x8::load_array(simd, station.across);
        let depth = f32x8::load_array_ref(simd, worn) * sin_half;
        let visible = (depth * (1.0 / VISIBLE_DEPTH_UM)).min(1.0);
        let on_flank = (across - across_before.max(radius * cos_half)).max(0.0);
        visible_across += on_flank * (visible + visible_before) * 0.5;
        (across_before, visible_before) = (across, visible);
    }
    let retreat_of_b = x_at_b - radius * (1.0 - cos_dip);
    Survey {
        wedges,
        shapes,
        arc_at_b: arc_at_b.to_array(),
        arc_at_c: arc_at_c.to_array(),
        recession: least(simd, &stations, [0.0; LANES], [1.0; LANES]),
        flank_wear: (visible_across * cos_clearance / sin_half - retreat_of_b).to_array(),
        stations,
    }
}

/// The stations, as yet with no length along the surface.
#[inline(always)]
fn place<S: Simd>(simd: S, wedges: &Wedges, shapes: &Shapes) -> Vec<Station> {
    let mut stations = Vec::with_capacity(shapes.worn_um.len());
    for (index, worn) in shapes.worn_um.iter().enumerate() {
        let across = shapes.across(simd, index);
        let height = wedges.new_height(simd, across) + f32x8::load_array_ref(simd, worn);
        let (x, y) = wedges.point(simd, across, height);
        stations.push(Station {
            across: across.to_array(),
            height: height.to_array(),
            x: x.to_array(),
            y: y.to_array(),
            arc: [0.0; LANES],
        });
    }
    stations
}

/// The least `x·along + y·up` on each surface, by a parabola through the three nearest stations.
#[inline(always)]
pub(super) fn least<S: Simd>(simd: S, stations: &[Station], along: Lanes, up: Lanes) -> Lanes {
    let (along, up) = (f32x8::load_array(simd, along), f32x8::load_array(simd, up));
    let mut least = [f32x8::splat(simd, f32::MAX); 3];
    let mut window = least;
    for (index, station) in stations.iter().enumerate() {
        let (x, y) = (f32x8::load_array(simd, station.x), f32x8::load_array(simd, station.y));
        window = [window[1], window[2], x * along + y * up];
        if index >= 2 {
            let lower = window[1].simd_lt(least[1]);
            least[0] = lower.select(window[0], least[0]);
            least[1] = lower.select(window[1], least[1]);
            least[2] = lower.select(window[2], least[2]);
        }
    }
    let [before, middle, after] = least;
    let (fall, rise) = ((before - middle).max(0.0), (after - middle).max(0.0));
    (middle - (fall - rise) * (fall - rise) / ((fall + rise) * 8.0).max(TINY)).to_array()
}

/// Held between zero and one.
#[inline(always)]
pub(super) fn share<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    value.max(0.0).min(1.0)
}
