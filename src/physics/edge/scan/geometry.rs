//! Points, lines and paths in the plane of a section.

/// Two coordinates in the plane of the section, µm.
pub type Point = [f64; 2];

/// The vector from `b` to `a`.
pub fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// The scalar product of two vectors.
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive if `b` points to the left of `a`.
pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// In a straight line, in the points' own unit.
pub fn distance(a: Point, b: Point) -> f64 {
    let gap = minus(a, b);
    dot(gap, gap).sqrt()
}

/// The point this share of the way from one to the other.
pub fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// The centroid of the points, of which there must be one.
pub fn mean(points: &[Point]) -> Point {
    [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64)
}

/// Zero for no values.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// Along the straight links from each point to the next.
pub fn length(path: &[Point]) -> f64 {
    path.array_windows().map(|&[from, to]| distance(from, to)).sum()
}

/// Of a polygon; positive if it runs anticlockwise.
pub fn area(corners: &[Point]) -> f64 {
    let Some(&first) = corners.first() else { return 0.0 };
    let twice = corners.array_windows().map(|&[a, b]| cross(minus(a, first), minus(b, first)));
    twice.sum::<f64>() / 2.0
}

/// The second coordinate at `x`, on a path whose first never falls. Level beyond its ends.
pub fn interpolated(path: &[Point], x: f64) -> f64 {
    let after = path.partition_point(|point| point[0] < x);
    match (after.checked_sub(1).map(|before| path[before]), path.get(after)) {
        (Some(from), Some(&to)) => between(from, to, (x - from[0]) / (to[0] - from[0]))[1],
        (Some(end), None) | (None, Some(&end)) => end[1],
        (None, None) => 0.0,
    }
}

/// An endless straight line with a sense, so that it has a left and a right.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// A point on it, from which distances along it count.
    pub through: Point,
    /// Of unit length.
    pub direction: Point,
}

impl Line {
    /// It starts at `from` and runs toward `to`.
    pub fn joining(from: Point, to: Point) -> Self {
        let length = distance(from, to).max(f64::MIN_POSITIVE);
        Self { through: from, direction: minus(to, from).map(|part| part / length) }
    }

    /// By total least squares. It runs the way that the path does.
    pub fn fitted(path: &[Point]) -> Self {
        let through = mean(path);
        let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
        for [x, y] in path.iter().map(|&point| minus(point, through)) {
            (xx, xy, yy) = (xx + x * x, xy + x * y, yy + y * y);
        }
        let (sin, cos) = ((2.0 * xy).atan2(xx - yy) / 2.0).sin_cos();
        let onward = path.last().map_or(1.0, |&last| dot([cos, sin], minus(last, through)));
        Self { through, direction: [cos, sin].map(|part| part * onward.signum()) }
    }

    /// The same line in the opposite sense, which swaps its sides.
    pub fn reversed(self) -> Self {
        Self { direction: self.direction.map(|part| -part), ..self }
    }

    /// How far a point lies to the line's left.
    pub fn left(&self, point: Point) -> f64 {
        cross(self.direction, minus(point, self.through))
    }

    /// How far along the line a point's foot lies, from `through`.
    pub fn along(&self, point: Point) -> f64 {
        dot(self.direction, minus(point, self.through))
    }

    /// The point this far along the line from `through`.
    pub fn at(&self, along: f64) -> Point {
        [0, 1].map(|axis| self.through[axis] + along * self.direction[axis])
    }
}

/// Two lines that meet, with the tool between them.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// From where they meet into the tool.
    bisector: Line,
    /// Half of the wedge angle between the two lines.
    pub half_angle_rad: f64,
}

impl Corner {
    /// Of a path that runs in along one line and turns left to run out along the other.
    pub fn new(inward: Line, outward: Line) -> Self {
        let turn = cross(inward.direction, outward.direction);
        let apex = inward.at(outward.left(inward.through) / turn);
        let direction = Line::joining(inward.direction, outward.direction).direction;
        Self {
            bisector: Line { through: apex, direction },
            half_angle_rad: turn.atan2(-dot(inward.direction, outward.direction)) / 2.0,
        }
    }

    /// `[across, height]`: from the bisector toward the outward line, and along it from the apex.
    pub fn place(&self, point: Point) -> Point {
        [-self.bisector.left(point), self.bisector.along(point)]
    }

    /// How far from the apex a point lies, along the nearer line.
    pub fn reach(&self, point: Point) -> f64 {
        let ([across, height], (sin, cos)) = (self.place(point), self.half_angle_rad.sin_cos());
        across.abs() * sin + height * cos
    }

    /// How far from the apex a circle of this radius touches the lines.
    pub fn touch(&self, radius: f64) -> f64 {
        radius / self.half_angle_rad.tan()
    }
}
