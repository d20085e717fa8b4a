//! A curve, as straight lines between knots.

/// Its knots never fall, in `x` or in `y`. It is level before the first and after the last.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PiecewiseLinear(Vec<[f64; 2]>);

impl PiecewiseLinear {
    /// From knots that rise in `x`. One that lies above a later one is lowered to it.
    pub fn rising(knots: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut knots: Vec<[f64; 2]> = knots.into_iter().collect();
        let mut later = f64::INFINITY;
        for [_, y] in knots.iter_mut().rev() {
            later = later.min(*y);
            *y = later;
        }
        Self(knots)
    }

    /// The last knot, `[x, y]`; zeros if there is none.
    pub fn last(&self) -> [f64; 2] {
        self.0.last().copied().unwrap_or_default()
    }

    /// Each `[x, y]`, in order.
    pub fn knots(&self) -> &[[f64; 2]] {
        &self.0
    }

    /// Between the two knots on either side of `x`.
    pub fn y_at(&self, x: f64) -> f64 {
        interpolate(&self.0, 0, x)
    }

    /// The least `x` that reaches `y`.
    pub fn x_at(&self, y: f64) -> f64 {
        interpolate(&self.0, 1, y)
    }
}

/// The other coordinate where coordinate `known`, which never falls, is `value`.
fn interpolate(knots: &[[f64; 2]], known: usize, value: f64) -> f64 {
    let (after, other) = (knots.partition_point(|knot| knot[known] < value), 1 - known);
    match (after.checked_sub(1).and_then(|at| knots.get(at)), knots.get(after)) {
        (Some(from), Some(to)) => {
            let share = (value - from[known]) / (to[known] - from[known]);
            from[other] + share * (to[other] - from[other])
        }
        (Some(end), None) | (None, Some(end)) => end[other],
        (None, None) => 0.0,
    }
}
