//! The four ways to turn worn nose points back into a circle (§6.5.2 to §6.5.5).
//!
//! Circles are fitted to first order in the wear, which is the limit of small steps. In one of the
//! thesis's own steps the deepest bin sinks by many times the radius, where a fit means nothing.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{edge::Wedge, solve::least_squares};

/// The fewest averaged points that the mid-line method fits a circle to (§6.5.4).
const MID_LINE_POINTS: usize = 4;

/// How worn nose points are turned back into a circle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Smoothing {
    /// A least-squares circle through all the points (§6.5.2).
    DirectFit,
    /// The centre moves as the points do on average, and the circle still touches the rake face
    /// (§6.5.3).
    #[default]
    CoordinateAveraging,
    /// Neighbours are averaged until the fitted radius grows; that circle is set against both faces
    /// (§6.5.4).
    MidLine,
    /// A quadratic Savitzky-Golay filter, and then a least-squares circle (§6.5.5).
    Polynomial,
}

/// How the nose's circle changes, in the unit of the wear depths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shift {
    /// Of the centre, against the cutting direction.
    pub back: f64,
    /// Of the centre, away from the cut surface.
    pub up: f64,
    /// The growth of the radius; negative if the fit sharpens the nose.
    pub radius: f64,
}

/// A nose point: the angle of its normal below the cutting direction, and how far it has sunk.
type Sunk = (f64, f64);

impl Smoothing {
    /// Every method, in the thesis's order.
    pub const ALL: [Self; 4] =
        [Self::DirectFit, Self::CoordinateAveraging, Self::MidLine, Self::Polynomial];

    /// `depths` has one entry for each nose point, a degree apart from the rake face on.
    pub fn shift(self, wedge: Wedge, depths: &[f64]) -> Shift {
        let points = |depths: &[f64]| -> Vec<Sunk> {
            let normals = (0_u16..).map(|degree| f64::from(degree).to_radians() - wedge.rake);
            normals.zip(depths.iter().copied()).collect()
        };
        match self {
            Self::DirectFit => fit_circle(points(depths).into_iter()),
            Self::CoordinateAveraging => average(wedge, &points(depths)),
            Self::MidLine => on_mid_line(wedge, &points(depths)),
            Self::Polynomial => fit_circle(points(&savitzky_golay(depths)).into_iter()),
        }
    }
}

fn fit_circle(points: impl Iterator<Item = Sunk>) -> Shift {
    let [back, up, radius] =
        least_squares(points.map(|(normal, depth)| ([normal.cos(), normal.sin(), -1.0], depth)));
    Shift { back, up, radius }
}

/// The centre moves as the points do on average, and the circle still touches the rake face
/// (Eqs 6.71 and 6.72).
fn average(wedge: Wedge, points: &[Sunk]) -> Shift {
    let count = points.len() as f64;
    let (back, up) = points.iter().fold((0.0, 0.0), |(back, up), (normal, depth)| {
        (back + depth * normal.cos() / count, up + depth * normal.sin() / count)
    });
    Shift { back, up, radius: back * wedge.rake.cos() - up * wedge.rake.sin() }
}

/// Averages ever more neighbours until the fitted radius has grown, and sets that circle against
/// both faces. If it never grows, takes the best of the circles that touch both.
fn on_mid_line(wedge: Wedge, points: &[Sunk]) -> Shift {
    let [back, up] = wedge.mid_line();
    let radius = (2..=points.len() / MID_LINE_POINTS)
        .map(|size| fit_circle(grouped(points, size)).radius)
        .find(|&radius| radius > 0.0)
        .unwrap_or_else(|| {
            let sinks = |normal: f64| back * normal.cos() + up * normal.sin() - 1.0;
            let along: f64 = points.iter().map(|&(normal, depth)| sinks(normal) * depth).sum();
            along / points.iter().map(|&(normal, _)| sinks(normal).powi(2)).sum::<f64>()
        });
    Shift { back: back * radius, up: up * radius, radius }
}

/// The means of runs of `size` points; the last run takes the remainder too.
fn grouped(points: &[Sunk], size: usize) -> impl Iterator<Item = Sunk> {
    let (whole, last) = points.split_at((points.len() / size).saturating_sub(1) * size);
    whole.chunks(size).chain([last]).map(|run| {
        let count = run.len() as f64;
        run.iter().fold((0.0, 0.0), |sum, point| (sum.0 + point.0 / count, sum.1 + point.1 / count))
    })
}

/// A quadratic filter over the longest odd span, which is all the points or all but one.
fn savitzky_golay(depths: &[f64]) -> Vec<f64> {
    let spare = 1 - depths.len() % 2;
    let terms = |index: usize| {
        let x = 2.0 * index as f64 / depths.len() as f64 - 1.0;
        [1.0, x, x * x]
    };
    let [first, last] = [0, spare].map(|start| {
        let window = depths.iter().enumerate().skip(start).take(depths.len() - spare);
        least_squares(window.map(|(index, &depth)| (terms(index), depth)))
    });
    let smooth = |index: usize| {
        let weights = if 2 * index < depths.len() { first } else { last };
        weights.iter().zip(terms(index)).map(|(weight, term)| weight * term).sum()
    };
    (0..depths.len()).map(smooth).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wedge() -> Wedge {
        Wedge::new(14.01, 12.18)
    }

    fn depths_of(shift: Shift) -> Vec<f64> {
        let normals = (0..118).map(|degree| f64::from(degree).to_radians() - wedge().rake);
        normals.map(|at| shift.back * at.cos() + shift.up * at.sin() - shift.radius).collect()
    }

    #[test]
    fn the_fits_find_a_circle_that_touches_both_faces() {
        let [back, up] = wedge().mid_line();
        let depths = depths_of(Shift { back, up, radius: 1.0 });
        for (method, within) in [
            (Smoothing::DirectFit, 1e-9),
            (Smoothing::MidLine, 1e-3),
            (Smoothing::Polynomial, 0.02),
        ] {
            let found = method.shift(wedge(), &depths);
            let errors = [found.back - back, found.up - up, found.radius - 1.0];
            assert!(errors.iter().all(|error| error.abs() < within), "{method:?} {found:?}");
        }
    }

    #[test]
    fn averaging_shares_one_sunk_point_among_all() {
        let mut depths = [0.0; 118];
        depths[0] = 118.0;
        let shift = Smoothing::CoordinateAveraging.shift(wedge(), &depths);
        assert!((shift.radius - 1.0).abs() < 1e-12);
        assert!((shift.up + wedge().rake.sin()).abs() < 1e-12);
    }

    #[test]
    fn the_mid_line_circle_grows_even_where_no_free_fit_does() {
        let even = [1.0; 118];
        assert!(Smoothing::DirectFit.shift(wedge(), &even).radius < 0.0);
        assert!(Smoothing::MidLine.shift(wedge(), &even).radius > 0.0);
    }

    #[test]
    fn the_filter_keeps_a_parabola_and_groups_keep_the_remainder() {
        for count in [117, 118] {
            let parabola: Vec<_> = (0..count).map(|x| f64::from(x * (x - 40)) + 3.0).collect();
            let smooth = savitzky_golay(&parabola);
            assert!(smooth.iter().zip(&parabola).all(|(a, b)| (a - b).abs() < 1e-6));
        }
        let points: Vec<_> = (1..=118).map(|point| (0.0, f64::from(point))).collect();
        let means: Vec<_> = grouped(&points, 3).map(|(_, mean)| mean).collect();
        assert_eq!((means.len(), means[38]), (39, 116.5));
    }
}
