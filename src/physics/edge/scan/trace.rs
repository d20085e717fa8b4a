//! From the points as an instrument gave them to one clean path.

use super::{
    ScanError,
    geometry::{Line, Point, area, between, cross, distance, dot, length, mean, median, minus},
};

/// A section is between these sizes from end to end, or else its unit is in doubt.
pub const SIZES_UM: [f64; 2] = [20.0, 20_000.0];

// All the figures below are our assumptions.

/// A point further than this from the rest is an instrument's mark for "no reading".
const STRAY_UM: f64 = 5000.0;
/// Noise is judged over this length, so that it takes in grinding marks.
const ROUGHNESS_UM: f64 = 3.0;
/// A spike stands this many times the noise, and at least this far, from its neighbours' lines.
const SPIKE_SIGMAS: f64 = 2.0;
const LEAST_SPIKE_UM: f64 = 0.2;
/// A speck stands this many times the noise off a path that is smoothed over this many either way.
const SPECK_SIGMAS: f64 = 3.0;
const SPECK_REACH_SIGMAS: f64 = 20.0;
const MOST_SPECK_REACH: usize = 200;
/// Points within this many times the noise of their mean count as one.
const CLUSTER_SIGMAS: f64 = 3.5;
/// Dust is looked for up to about this width.
const WIDEST_DUST_UM: f64 = 20.0;
/// The path is followed in steps of at least this length, and at most this many.
const FINEST_STEP_UM: f64 = 0.1;
const MOST_STEPS: f64 = 4000.0;

/// A path with the tool on its left.
#[derive(Clone, Debug)]
pub struct Trace {
    /// Those that were given, less strays and spikes, with the first given nearer the start.
    pub points: Vec<Point>,
    /// The same path in equal steps, so that every length of it counts alike.
    pub even: Vec<Point>,
    /// The distance between neighbours in `even`.
    pub step_um: f64,
    /// The standard deviation of a point about the surface, on the noisier face.
    pub noise_um: f64,
}

impl Trace {
    /// Orders and cleans the points, which are in µm. Fails if their size is unlikely, or they form
    /// no path.
    pub fn new(given: &[Point]) -> Result<Self, ScanError> {
        let mut points = in_order(without_strays(given));
        let outline = outline(&points);
        let length_um = length(&outline);
        if !(SIZES_UM[0]..=SIZES_UM[1]).contains(&length_um) {
            return Err(ScanError::Size { length_um });
        }
        if area(&outline) < 0.0 {
            points.iter_mut().for_each(|point| point[1] = -point[1]);
        }
        let per_um = points.len() as f64 / length_um;
        let gap = ((ROUGHNESS_UM * per_um).round() as usize).max(1);
        let (first, last) = points.split_at(tip(&points));
        let halves = [first, last].map(|half| noise_um(half, gap));
        let noise_um = halves[0].max(halves[1]);

        // A large spike can hide a small one beside it.
        for _ in 0..2 {
            let least_um = (SPIKE_SIGMAS * noise_um).max(LEAST_SPIKE_UM);
            points = without_spikes(&points, least_um, WIDEST_DUST_UM * per_um);
        }
        for _ in 0..2 {
            points = without_specks(&points, noise_um, per_um);
        }
        let step_um = (length_um / MOST_STEPS).max(FINEST_STEP_UM);
        let even = evenly(&clustered(&points, noise_um), step_um);
        // Scatter with no line in it is far longer than its outline.
        if even.len() as f64 * step_um > 2.0 * length_um {
            return Err(ScanError::NoEdge);
        }
        Ok(Self { points, even, step_um, noise_um })
    }
}

/// The place of the point that stands furthest out from the line between a path's ends.
pub fn tip(path: &[Point]) -> usize {
    let (Some(&first), Some(&last)) = (path.first(), path.last()) else { return 0 };
    let chord = Line::joining(first, last);
    (0..path.len())
        .min_by(|&a, &b| chord.left(path[a]).total_cmp(&chord.left(path[b])))
        .unwrap_or(0)
}

/// Also moves the middle point to the origin, and drops a point that repeats the one before.
fn without_strays(given: &[Point]) -> Vec<Point> {
    let middle = [0, 1].map(|axis| median(given.iter().map(|point| point[axis])));
    let usual_um = median(given.iter().map(|&point| distance(point, middle)));
    let is_near = |point: &&Point| distance(**point, middle) <= STRAY_UM.max(20.0 * usual_um);
    let mut near: Vec<_> = given.iter().filter(is_near).map(|&it| minus(it, middle)).collect();
    near.dedup();
    near
}

/// The order given, unless going round the points' centre makes a far shorter path.
fn in_order(given: Vec<Point>) -> Vec<Point> {
    let centre = mean(&given);
    let bearing = |at: &usize| (given[*at][1] - centre[1]).atan2(given[*at][0] - centre[0]);
    let mut order = Vec::from_iter(0..given.len());
    order.sort_by(|a, b| bearing(a).total_cmp(&bearing(b)));
    let link = |at: &usize| distance(given[order[*at]], given[order[(at + 1) % order.len()]]);
    let opening = (0..order.len()).max_by(|a, b| link(a).total_cmp(&link(b)));
    order.rotate_left(opening.map_or(0, |at| at + 1));
    if order.iter().position(|&at| at == 0) > Some(order.len() / 2) {
        order.reverse();
    }
    let round: Vec<_> = order.into_iter().map(|at| given[at]).collect();
    if length(&outline(&given)) > 1.2 * length(&outline(&round)) { round } else { given }
}

/// A few dozen of the points, which show the shape and little of the noise.
fn outline(path: &[Point]) -> Vec<Point> {
    let every = path.len() / 64 + 1;
    let middle = |run: &[Point]| [0, 1].map(|axis| median(run.iter().map(|point| point[axis])));
    path.chunks(every).map(middle).collect()
}

/// From how far each point lies off the chord between its neighbours, `gap` places away. Taking
/// the change in that offset leaves out the surface's own curve.
fn noise_um(path: &[Point], gap: usize) -> f64 {
    /// The change has five times a point's variance, and a normal spread's median size is 0.6745.
    const MEDIAN_PER_SIGMA: f64 = 2.236 * 0.6745;
    let offset = |run: &[Point]| Line::joining(run[0], run[2 * gap]).left(run[gap]);
    let changes = path.windows(3 * gap + 1).map(|run| (offset(run) - offset(&run[gap..])).abs());
    median(changes) / MEDIAN_PER_SIGMA
}

/// An edge is convex, so each of its points lies inside the lines that run on from its neighbours,
/// and outside the chord between them, however sharp the nose. Dust of any width up to `widest`
/// points breaks the first rule. A pit breaks the second, and stays as a chip unless it is narrow.
fn without_spikes(path: &[Point], least_um: f64, widest: f64) -> Vec<Point> {
    const VOTES: usize = 5;
    // How far outside the line from one side, in standard errors of a point.
    let beyond = |at: usize, gap: isize| {
        let [far, near] = [2, 1].map(|times| path.get(at.checked_add_signed(times * gap)?));
        let (line, base) = (Line::joining(*far?, *near?), distance(*far?, *near?));
        let lever = line.along(path[at]) / base.max(f64::MIN_POSITIVE);
        let error = (1.0 + lever * lever + (lever - 1.0).powi(2)).sqrt();
        Some(line.left(path[at]) * gap.signum() as f64 / error)
    };
    let outside = |at: usize, gap: usize| {
        let sides = [-1, 1].into_iter().filter_map(|side| beyond(at, side * gap as isize));
        sides.reduce(f64::max).unwrap_or(0.0)
    };
    let inside = |at: usize, gap: usize| match (at.checked_sub(gap), path.get(at + gap)) {
        (Some(before), Some(&after)) => Line::joining(path[before], after).left(path[at]) / 2.0,
        _ => 0.0,
    };
    // All the votes but one.
    let is_carried = |test: &dyn Fn(usize) -> f64| {
        (1..=VOTES).filter(|&vote| test(vote) <= least_um).nth(1).is_none()
    };
    let scales = std::iter::successors(Some(1), |scale| {
        Some(2 * scale).filter(|&wider| (2 * wider) as f64 <= widest)
    });
    let is_spike = |at: usize| {
        is_carried(&|vote| inside(at, vote))
            || scales.clone().any(|scale| is_carried(&|vote| outside(at, scale * vote)))
    };
    let mut kept: Vec<_> = (0..path.len()).filter(|&at| !is_spike(at)).map(|at| path[at]).collect();
    // The last few points have no chord, and a pit there shows as a hook.
    for _ in 0..2 {
        kept.truncate(kept.len() - hook(&kept, least_um));
        kept.reverse();
    }
    kept
}

/// What is too low to count as a spike still shows against the smoothed path.
fn without_specks(path: &[Point], noise_um: f64, per_um: f64) -> Vec<Point> {
    let reach_um = SPECK_REACH_SIGMAS * noise_um;
    let most = ((reach_um * per_um) as usize).min(MOST_SPECK_REACH);
    let is_near = |&at: &usize| {
        // Fewer points are in reach where they lie further apart.
        let mut reach = most.min(at).min(path.len() - 1 - at);
        while distance(path[at - reach], path[at + reach]) > 3.0 * reach_um {
            reach = 2 * reach / 3;
        }
        let along = Line::joining(path[at - reach], path[at + reach]).direction;
        cross(along, minus(path[at], smoothed_at(path, at, reach))).abs() <= SPECK_SIGMAS * noise_um
    };
    (0..path.len()).filter(is_near).map(|at| path[at]).collect()
}

/// How many of a path's last points to drop, for one that lies off the line of those just before.
fn hook(path: &[Point], least_um: f64) -> usize {
    const END: usize = 4;
    let Some(run) = path.last_chunk::<{ 4 * END }>() else { return 0 };
    let (before, end) = run.split_at(3 * END);
    let (line, base) = (Line::fitted(before), length(before));
    let is_off = |&point: &Point| line.left(point).abs() > 3.0 * least_um;
    let is_bent = before.iter().filter(|&&point| line.left(point).abs() > least_um).count() > 2;
    // A face that is given by a few far points has no such line.
    if is_bent || end.iter().any(|&point| line.along(point) > base) {
        return 0;
    }
    end.iter().position(is_off).map_or(0, |at| END - at)
}

/// The means of runs a few times as long as the noise, which then adds no length. One point alone
/// may stray from a run, so it takes two to end it.
fn clustered(path: &[Point], noise_um: f64) -> Vec<Point> {
    let is_near = |centre, point| distance(centre, point) <= CLUSTER_SIGMAS * noise_um;
    let mut clusters: Vec<(Point, f64)> = Vec::new();
    for (at, &point) in path.iter().enumerate() {
        match clusters.last_mut() {
            Some((centre, count)) if path[at..].iter().take(2).any(|&it| is_near(*centre, it)) => {
                *count += 1.0;
                *centre = between(*centre, point, 1.0 / *count);
            }
            _ => clusters.push((point, 1.0)),
        }
    }
    clusters.into_iter().map(|(centre, _)| centre).collect()
}

/// Each link bows by the lesser of the bends at its two ends, since a chord would cut into the nose
/// where points are far apart or dust was taken out.
fn evenly(path: &[Point], step_um: f64) -> Vec<Point> {
    let bend = |at: usize| match path.get(at.wrapping_sub(1)..at + 2) {
        Some(&[before, here, after]) => {
            let (inward, outward) = (minus(here, before), minus(after, here));
            2.0 * cross(inward, outward).atan2(dot(inward, outward))
                / length(&[before, here, after])
        }
        _ => 0.0,
    };
    let (mut even, mut ahead_um) = (Vec::new(), 0.0);
    for (at, &[from, to]) in path.array_windows().enumerate() {
        let (link, link_um) = (Line::joining(from, to), distance(from, to));
        let curvature = median([0.0, bend(at), bend(at + 1)]);
        while ahead_um < link_um && (even.len() as f64) < 3.0 * MOST_STEPS {
            let ([x, y], [dx, dy]) = (link.at(ahead_um), link.direction);
            let bow_um = curvature * ahead_um * (link_um - ahead_um) / 2.0;
            even.push([x + bow_um * dy, y - bow_um * dx]);
            ahead_um += step_um;
        }
        ahead_um -= link_um;
    }
    even
}

/// Savitzky and Golay's quadratic filter over `reach` steps either way, which keeps a curve's bend.
pub fn smoothed(even: &[Point], reach: usize) -> Vec<Point> {
    let smooth = |at: usize| smoothed_at(even, at, reach.min(at).min(even.len() - 1 - at));
    (0..even.len()).map(smooth).collect()
}

fn smoothed_at(path: &[Point], at: usize, reach: usize) -> Point {
    let (mut sum, mut total) = ([0.0; 2], 0.0);
    for (place, point) in path[at - reach..=at + reach].iter().enumerate() {
        let (m, i) = (reach as f64, place as f64 - reach as f64);
        let weight = 3.0 * m * (m + 1.0) - 1.0 - 5.0 * i * i;
        sum = [sum[0] + weight * point[0], sum[1] + weight * point[1]];
        total += weight;
    }
    sum.map(|part| part / total)
}
