//! A section of a real edge, from the points that a profilometer measured. See `docs/scans.md`.
//!
//! The points may lie at any angle, mirrored, and in any order. Lines fitted to the two unworn
//! faces give the sharp wedge, and all else is measured from that.

mod circles;
mod faces;
mod geometry;
mod rates;
#[cfg(test)]
mod tests;
mod trace;
mod worn;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::{
    geometry::{Corner, Line, Point, area, length},
    trace::{SIZES_UM, Trace},
};
pub use self::{
    rates::Loss,
    worn::{Depths, NewEdge},
};
use super::wedge::missing_per_radius2;

/// A scan with fewer points is refused.
pub const FEWEST_POINTS: usize = 20;
/// A scan with more points is refused, which bounds the work.
pub const MOST_POINTS: usize = 20_000;

// The rest are our assumptions.

const FEWEST_NOSE_POINTS: usize = 5;
const WEDGE_ANGLES_DEG: [f64; 2] = [15.0, 150.0];
/// An unworn face is at least this long, this many radii, and this share of its distance from the
/// apex. A shorter one cannot be told from a part of the nose or the land.
const LEAST_FACE_UM: f64 = 10.0;
const LEAST_FACE_RADII: f64 = 0.6;
const LEAST_FACE_SHARE: f64 = 0.3;
/// The surface is smoothed over the length in which the nose bends by this many times the noise.
const SMOOTHED_SIGMAS: f64 = 4.0;

/// One end of a list of points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ScanEnd)]
pub enum End {
    /// The end at which the list starts.
    First,
    /// The end at which the list finishes.
    Last,
}

/// The rounding of one edge, by three definitions, in µm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[schema(as = EdgeRadii)]
pub struct Radii {
    /// Of the circle that best fits the nose.
    pub least_squares: f64,
    /// The same, with the nose's ends found by Wyen's iteration.
    pub iterated: f64,
    /// Of the circle, tangent to both faces, that leaves as much missing from the sharp wedge.
    /// This is `edge_radius_um` everywhere else.
    pub equal_area: f64,
}

impl Radii {
    /// What a perfect instrument would read on a modelled section.
    pub fn of_outline(outline_um: &[[f64; 2]]) -> Result<Self, ScanError> {
        // An outline shows too little of each face for a very worn edge.
        let further = |[from, to]: [Point; 2]| Line::joining(from, to).at(length(outline_um));
        let rake = outline_um.first_chunk().map(|&[end, next]| further([next, end]));
        let flank = outline_um.last_chunk().map(|&ends| further(ends));
        let points = Vec::from_iter(rake.iter().chain(outline_um).chain(&flank).copied());
        Scan::new(&points, Some(End::Last)).map(|scan| scan.radii)
    }
}

/// Why some points cannot be measured. Each reads on from the name of the field that held them.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum ScanError {
    /// It has only this many points, fewer than [`FEWEST_POINTS`].
    #[error("has too few points: {0}, where a scan needs {FEWEST_POINTS} to {MOST_POINTS}")]
    TooFew(usize),
    /// It has more than [`MOST_POINTS`].
    #[error("has more than the limit of {MOST_POINTS} points; crop or thin the scan")]
    TooMany,
    /// It is too short or too long to be a section of an edge, so its unit is in doubt.
    #[error(
        "is {length_um:.3} µm long, where a section is {} to {} µm; check its unit (mm or µm)",
        SIZES_UM[0], SIZES_UM[1]
    )]
    Size {
        /// From end to end, along the surface.
        length_um: f64,
    },
    /// No two straight faces meet at a likely wedge angle.
    #[error(
        "shows no edge: it needs two straight, unworn faces that meet at {}° to {}°. Check that \
         both coordinates are in the unit given", WEDGE_ANGLES_DEG[0], WEDGE_ANGLES_DEG[1]
    )]
    NoEdge,
    /// It stops too soon on one face to show where that face lay.
    #[error(
        "shows no unworn face at its {} end: {length_um:.0} µm is straight there, and \
         {least_um:.0} µm is needed. Scan further along both faces",
        match .end { End::First => "first", End::Last => "last" }
    )]
    NoFace {
        /// The end that is short.
        end: End,
        /// How much is straight there.
        length_um: f64,
        /// How much would be enough.
        least_um: f64,
    },
    /// Only this many points lie on the nose.
    #[error(
        "has too few points on the rounded nose: {0}, where {FEWEST_NOSE_POINTS} are needed. Scan \
         in finer steps"
    )]
    Coarse(usize),
    /// A circle could not be fitted to the nose.
    #[error("has a nose that no circle fits; the edge may be chipped or soiled here")]
    NoCircle,
    /// Two scans that should be of one edge differ in their wedge angles.
    #[error(
        "is of another edge: its wedge angle is {earlier_deg:.1}°, and the later scan's {later_deg:.1}°"
    )]
    OtherWedge {
        /// The wedge angle of the earlier scan.
        earlier_deg: f64,
        /// That of the later one.
        later_deg: f64,
    },
    /// The later of two scans has lost nothing since the earlier.
    #[error("is no less worn than the later scan; are the two swapped?")]
    NoLoss,
}

/// A scanned section, measured against its own faces.
#[derive(Clone, Debug)]
pub struct Scan {
    /// The rounding of the nose by each definition, µm.
    pub radii: Radii,
    /// Between the lines fitted to the rake face and the flank.
    pub wedge_angle_deg: f64,
    /// The end of the given points that is taken for the flank.
    pub flank: End,
    /// The straight lengths of the rake face and the flank.
    pub unworn_um: [f64; 2],
    /// The standard deviation of a point about the surface.
    pub noise_um: f64,
    /// How many points were left out, as dust, spikes or repeats.
    pub dropped: usize,
    /// Smoothed, from rake to flank, as `[across, height]` from the apex of the sharp wedge.
    surface: Vec<Point>,
    /// How far across the surface leaves the rake face (negative) and the flank.
    departures_um: [f64; 2],
}

impl Scan {
    /// Unless `flank` says otherwise, the flank is the side that has lost more.
    pub fn new(points_um: &[[f64; 2]], flank: Option<End>) -> Result<Self, ScanError> {
        match points_um.len() {
            count @ ..FEWEST_POINTS => return Err(ScanError::TooFew(count)),
            count if count > MOST_POINTS => return Err(ScanError::TooMany),
            _ => {}
        }
        let trace = Trace::new(points_um)?;
        let [first, last] = faces::find(&trace).ok_or(ScanError::NoEdge)?;
        let corner = Corner::new(first.line, last.line);
        let wedge_angle_deg = 2.0 * corner.half_angle_rad.to_degrees();
        if !(WEDGE_ANGLES_DEG[0]..=WEDGE_ANGLES_DEG[1]).contains(&wedge_angle_deg) {
            return Err(ScanError::NoEdge);
        }

        let rounded = &trace.even[first.departure..=last.departure];
        let missing_um2 = missing_um2(rounded, &corner);
        let total_um2 = (missing_um2[0] + missing_um2[1]).max(0.0);
        let equal_area = (total_um2 / missing_per_radius2(corner.half_angle_rad)).sqrt();
        for (end, face) in [(End::First, first), (End::Last, last)] {
            let least_um = (LEAST_FACE_SHARE * corner.reach(trace.even[face.departure]))
                .max(LEAST_FACE_RADII * equal_area)
                .max(LEAST_FACE_UM);
            if face.length_um < least_um {
                return Err(ScanError::NoFace { end, length_um: face.length_um, least_um });
            }
        }

        let on_nose = circles::nose(&trace.points, &corner, equal_area).len();
        if on_nose < FEWEST_NOSE_POINTS {
            return Err(ScanError::Coarse(on_nose));
        }
        let reach_um = (2.0 * equal_area * SMOOTHED_SIGMAS * trace.noise_um).sqrt();
        let smooth = trace::smoothed(&trace.even, (reach_um / trace.step_um) as usize);
        let least_squares =
            circles::least_squares(&circles::nose(&trace.even, &corner, equal_area));
        let iterated = circles::iterated(&smooth, trace.step_um, &trace.even, corner);
        let (least_squares, iterated) = least_squares.zip(iterated).ok_or(ScanError::NoCircle)?;

        let more_worn = if missing_um2[0] > missing_um2[1] { End::First } else { End::Last };
        let flank = flank.unwrap_or(more_worn);
        let (side, ends) =
            if flank == End::First { (-1.0, [last, first]) } else { (1.0, [first, last]) };
        let placed = |&point: &Point| [side * corner.place(point)[0], corner.place(point)[1]];
        let mut surface: Vec<_> = smooth.iter().map(placed).collect();
        surface.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok(Self {
            radii: Radii { least_squares, iterated, equal_area },
            wedge_angle_deg,
            flank,
            unworn_um: ends.map(|face| face.length_um),
            noise_um: trace.noise_um,
            dropped: points_um.len() - trace.points.len(),
            surface,
            departures_um: ends.map(|face| placed(&smooth[face.departure])[0]),
        })
    }
}

/// The area between the sharp wedge and the rounded part of a path, on either side of the bisector.
fn missing_um2(rounded: &[Point], corner: &Corner) -> [f64; 2] {
    let cotangent = 1.0 / corner.half_angle_rad.tan();
    let placed: Vec<_> = rounded.iter().map(|&point| corner.place(point)).collect();
    let tip = placed.iter().position(|point| point[0] >= 0.0).unwrap_or(placed.len());
    let under =
        |point: Option<&Point>| point.map(|&[across, _]| [across, across.abs() * cotangent]);
    [&placed[..placed.len().min(tip + 1)], &placed[tip..]].map(|side| {
        let on_wedge = [under(side.last()), Some([0.0; 2]), under(side.first())];
        -area(&side.iter().copied().chain(on_wedge.into_iter().flatten()).collect::<Vec<_>>())
    })
}
