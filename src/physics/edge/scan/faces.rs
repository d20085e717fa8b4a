//! The unworn faces: the straight runs at the two ends of a trace.

use super::{
    geometry::{Line, Point, between, distance},
    trace::{Trace, tip},
};

// All the figures below are our assumptions.

/// A face may bow by this much, or by this share of the noise, and still be straight.
const FLAT_UM: f64 = 0.03;
const FLAT_SIGMAS: f64 = 0.6;
/// The surface has come up to the line when it is, on average, within this share of the noise.
const LEVEL_SIGMAS: f64 = 0.5;
/// Specks that were too small to take out count for no more than this many times the noise.
const WILD_SIGMAS: f64 = 2.5;
/// The search moves outward by this share of what is left.
const STRIDE: f64 = 0.03;
const MOST_REFITS: usize = 20;
/// Depth is averaged over this many times the noise either way, up to a length.
const AVERAGED_SIGMAS: f64 = 20.0;
const MOST_AVERAGED_UM: f64 = 8.0;

/// The unworn part of the rake face or of the flank, as a straight line.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    /// It runs the way that the trace does.
    pub line: Line,
    /// The step of the even path at which the surface leaves the line.
    pub departure: usize,
    /// Of the straight run that the line was fitted to.
    pub length_um: f64,
}

/// The face at the trace's start, and the one at its end.
pub fn find(trace: &Trace) -> Option<[Face; 2]> {
    let (at, point_at) = (tip(&trace.even), tip(&trace.points));
    // Mirrored as well as reversed, the first half has the tool on its left too.
    let mirrored = |[x, y]: Point| [x, -y];
    let back: Vec<_> = trace.even.get(..=at)?.iter().rev().copied().map(mirrored).collect();
    let first = outward(&back, point_at, trace)?;
    let last = outward(&trace.even[at..], trace.points.len() - point_at, trace)?;
    let Line { through, direction } = first.line.reversed();
    let line = Line { through: mirrored(through), direction: mirrored(direction) };
    Some([
        Face { line, departure: at - first.departure, ..first },
        Face { departure: at + last.departure, ..last },
    ])
}

/// On a path from the tip outward, which `points` of the instrument's lie on.
///
/// The face is the longest run to the end that does not bow. A shallow land can meet it at a
/// degree or less, so the run then starts only where the surface has come up to the line.
fn outward(path: &[Point], points: usize, trace: &Trace) -> Option<Face> {
    let wild_um = WILD_SIGMAS * trace.noise_um.max(FLAT_UM);
    let is_straight = |run: &[Point]| {
        let count = points as f64 * run.len() as f64 / path.len() as f64;
        // The bow's standard error is the noise times √(5 / count).
        let sigmas = FLAT_SIGMAS.max(3.0 * (5.0 / count).sqrt());
        bow_um(run, wild_um) <= FLAT_UM.max(sigmas * trace.noise_um)
    };
    let mut start = 0;
    while !is_straight(path.get(start..).filter(|run| run.len() > 3)?) {
        start += 1 + (STRIDE * (path.len() - start) as f64) as usize;
    }
    let averaged_um = (AVERAGED_SIGMAS * trace.noise_um).min(MOST_AVERAGED_UM);
    let reach = (averaged_um / trace.step_um) as usize;
    let level_um = FLAT_UM.max(LEVEL_SIGMAS * trace.noise_um);
    let (mut line, mut departure) = (steady_line(&path[start..], wild_um), start);
    for _ in 0..MOST_REFITS {
        let depths: Vec<_> = path.iter().map(|&point| line.left(point)).collect();
        departure = (0..path.len() - 3).find(|&at| {
            let near = &depths[at.saturating_sub(reach)..path.len().min(at + reach + 1)];
            near.iter().sum::<f64>() <= level_um * near.len() as f64
        })?;
        if departure <= start {
            break;
        }
        start = departure;
        line = steady_line(&path[start..], wild_um);
    }
    Some(Face { line, departure, length_um: distance(path[start], *path.last()?) })
}

/// How far a run's ends lie inside its line, by the parabola that fits it (Legendre's second term).
fn bow_um(run: &[Point], wild_um: f64) -> f64 {
    let (line, count) = (steady_line(run, wild_um), run.len() as f64);
    let term = |(at, &point): (usize, &Point)| {
        let place = (2.0 * at as f64 + 1.0) / count - 1.0;
        line.left(point).clamp(-wild_um, wild_um) * (1.5 * place * place - 0.5)
    };
    5.0 * run.iter().enumerate().map(term).sum::<f64>() / count
}

/// Huber's fit: a point further off than `wild_um` is drawn in to that distance.
fn steady_line(run: &[Point], wild_um: f64) -> Line {
    (0..2).fold(Line::fitted(run), |line, _| {
        let drawn_in = |&point: &Point| {
            let share = (wild_um / line.left(point).abs()).min(1.0);
            between(line.at(line.along(point)), point, share)
        };
        Line::fitted(&run.iter().map(drawn_in).collect::<Vec<_>>())
    })
}
