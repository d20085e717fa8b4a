//! An endless beam on a Winkler foundation (Eqs 6.17 to 6.25, after Hetényi).
//!
//! Lengths are in µm and forces in mN, so that stresses are in GPa.

use std::f64::consts::{FRAC_PI_2, PI};

use super::solve::falling_root;

/// Below this share of the beam's characteristic length, a load acts as at a point.
const POINT_LOAD_SPAN: f64 = 1e-6;

/// One fibre, resting on the cells around it.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    foundation_gpa: f64,
    /// The characteristic β (Eq 6.19).
    pub beta_per_um: f64,
}

/// A beam under one evenly spread load.
#[derive(Clone, Copy, Debug)]
pub struct Bent {
    beam: Beam,
    /// The whole of the load, mN.
    pub load_mn: f64,
    /// Half the loaded length, times β.
    half_span: f64,
}

impl Beam {
    /// `rigidity` is EI, in mN·µm².
    pub fn new(rigidity: f64, foundation_gpa: f64) -> Self {
        Self { foundation_gpa, beta_per_um: (foundation_gpa / (4.0 * rigidity)).sqrt().sqrt() }
    }

    /// The beam under the load, spread over `span_um`, that bends the loaded length to `moment`.
    pub fn bent_to(self, moment: f64, span_um: f64) -> Bent {
        let half_span = (self.beta_per_um * span_um).max(POINT_LOAD_SPAN) / 2.0;
        // The moment peaks mid-span under a short load, and towards each end under a long one.
        let from_end = if half_span <= FRAC_PI_2 {
            half_span
        } else {
            let slope = |u: f64| damped_cos(u) - damped_sin(u);
            falling_root(|u| slope(u) - slope(2.0 * half_span - u), 0.0, FRAC_PI_2)
        };
        let peak = damped_sin(from_end) + damped_sin(2.0 * half_span - from_end);
        Bent { beam: self, load_mn: 8.0 * self.beta_per_um * half_span * moment / peak, half_span }
    }
}

impl Bent {
    /// At this distance either way from the middle of the load (Eqs 6.23 to 6.25, integrated).
    pub fn deflection_um(&self, distance_um: f64) -> f64 {
        let Beam { foundation_gpa, beta_per_um } = self.beam;
        let u = beta_per_um * distance_um.abs();
        let (near, far) = (damped_cos((u - self.half_span).abs()), damped_cos(u + self.half_span));
        let shape = if u < self.half_span { 2.0 - near - far } else { near - far };
        self.load_mn * beta_per_um * shape / (4.0 * self.half_span * foundation_gpa)
    }

    /// How far from the middle of the load the deflection has fallen to this (Eqs 6.28, 6.37).
    pub fn distance_to_um(&self, deflection_um: f64) -> f64 {
        let past_zero_um = (self.half_span + 0.75 * PI) / self.beam.beta_per_um;
        falling_root(|distance| self.deflection_um(distance) - deflection_um, 0.0, past_zero_um)
    }
}

fn damped_cos(u: f64) -> f64 {
    (-u).exp() * u.cos()
}

fn damped_sin(u: f64) -> f64 {
    (-u).exp() * u.sin()
}

#[cfg(test)]
mod tests {
    use super::*;

    const RIGIDITY: f64 = 1768.0;
    const FOUNDATION_GPA: f64 = 6.6;
    const MOMENT: f64 = 165.0;

    fn bent(span_um: f64) -> Bent {
        Beam::new(RIGIDITY, FOUNDATION_GPA).bent_to(MOMENT, span_um)
    }

    /// Hetényi's closed form for a unit load at a point.
    fn hetenyi_um(distance_um: f64) -> f64 {
        let beta = (FOUNDATION_GPA / (4.0 * RIGIDITY)).powf(0.25);
        let u = beta * distance_um.abs();
        beta / (2.0 * FOUNDATION_GPA) * (-u).exp() * (u.cos() + u.sin())
    }

    #[test]
    fn a_point_load_gives_hetenyis_closed_form() {
        let bent = bent(0.0);
        assert!((bent.load_mn / (4.0 * bent.beam.beta_per_um * MOMENT) - 1.0).abs() < 1e-5);
        for distance_um in [-20.0, -3.0, 0.0, 1.0, 7.0, 13.0, 40.0] {
            let exact = bent.load_mn * hetenyi_um(distance_um);
            assert!((bent.deflection_um(distance_um) - exact).abs() < 1e-7, "{distance_um}");
        }
    }

    #[test]
    fn a_spread_load_is_the_sum_of_point_loads() {
        for span_um in [0.5, 8.0, 30.0, 90.0] {
            let bent = bent(span_um);
            for distance_um in [0.0, 2.0, 11.0, 50.0] {
                let at = |part: i32| span_um * ((f64::from(part) + 0.5) / 2000.0 - 0.5);
                let sum: f64 = (0..2000).map(|part| hetenyi_um(distance_um - at(part))).sum();
                let error = bent.deflection_um(distance_um) - bent.load_mn * sum / 2000.0;
                assert!(error.abs() < 1e-5, "{span_um} {distance_um} {error}");
            }
        }
    }

    #[test]
    fn the_sharpest_curvature_under_the_load_is_that_of_the_moment_asked_for() {
        for span_um in [2.0, 8.0, 17.0, 19.0, 36.0, 90.0] {
            let bent = bent(span_um);
            let y = |step: i32| bent.deflection_um(0.02 * f64::from(step));
            let largest = (0..(span_um / 2.0 / 0.02) as i32)
                .map(|step| (RIGIDITY * (y(step - 1) - 2.0 * y(step) + y(step + 1)) / 4e-4).abs())
                .fold(0.0, f64::max);
            assert!((largest / MOMENT - 1.0).abs() < 1e-3, "{span_um} {largest}");
        }
    }

    #[test]
    fn a_deflection_is_found_where_it_occurs_or_not_at_all() {
        let bent = bent(8.0);
        assert!((bent.deflection_um(bent.distance_to_um(0.05)) - 0.05).abs() < 1e-9);
        assert_eq!(bent.distance_to_um(100.0), 0.0);
    }
}
