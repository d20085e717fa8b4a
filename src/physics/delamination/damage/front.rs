//! The outline of a delamination, and its measures (Fattahi 2021, §3.16).

use std::f64::consts::TAU;

use super::plate::Plate;
use crate::physics::fe::{Field, Mesh};

/// An interface counts as parted once this share of its toughness is spent. A sharp crack that had
/// taken the same energy would end about there.
pub const DELAMINATED_FROM: f64 = 0.5;

const RAYS: usize = 120;

/// How far out the delamination reaches along each ray from the hole's centre.
pub struct Front {
    hole_radius_mm: f64,
    /// None is less than the hole's.
    radii_mm: [f64; RAYS],
}

impl Front {
    /// Of one interface, from the share of its toughness that is spent at each node.
    pub fn of(damage: &Field<f32>, plate: &Plate) -> Self {
        Self::between(damage, plate.hole_radius_mm, plate.radius_mm)
    }

    /// Of all interfaces, seen together.
    pub fn of_any(mesh: &Mesh, plate: &Plate) -> Self {
        Self::of(&mesh.worst_delamination(), plate)
    }

    fn between(damage: &Field<f32>, hole_radius_mm: f64, rim_mm: f64) -> Self {
        let steps = (2.0 * (rim_mm - hole_radius_mm) / damage.spacing_mm).ceil();
        let step_mm = (rim_mm - hole_radius_mm) / steps;
        let radii_mm = std::array::from_fn(|ray| {
            let (sin, cos) = libm::sincos(TAU * ray as f64 / RAYS as f64);
            let mut outer = 0.0;
            for step in (0..=steps as usize).rev() {
                let radius_mm = hole_radius_mm + step as f64 * step_mm;
                let here = damage.at([radius_mm * cos, radius_mm * sin]);
                if here >= DELAMINATED_FROM {
                    return radius_mm + step_mm * (here - DELAMINATED_FROM) / (here - outer);
                }
                outer = here;
            }
            hole_radius_mm
        });
        Self { hole_radius_mm, radii_mm }
    }

    /// The greatest.
    pub fn radius_mm(&self) -> f64 {
        self.radii_mm.into_iter().fold(self.hole_radius_mm, f64::max)
    }

    /// From the hole's wall to the furthest delamination, mm.
    pub fn width_mm(&self) -> f64 {
        self.radius_mm() - self.hole_radius_mm
    }

    /// D_max / D (Eq 53).
    pub fn delamination_factor(&self) -> f64 {
        self.radius_mm() / self.hole_radius_mm
    }

    /// A_del / A_nom, which is one more than Eq 54 and is what §3.17 reports.
    pub fn area_factor(&self) -> f64 {
        let shares =
            self.radii_mm.iter().map(|radius_mm| (radius_mm / self.hole_radius_mm).powi(2));
        shares.sum::<f64>() / RAYS as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ellipse(a_mm: f64, b_mm: f64) -> Front {
        let value = |node: usize| {
            let [x, y] = [node % 121, node / 121].map(|index| 0.1 * index as f64 - 6.0);
            (0.5 + 5.0 * (1.0 - (x / a_mm).hypot(y / b_mm))).clamp(0.0, 1.0) as f32
        };
        let values = (0..121 * 121).map(value).collect();
        let damage =
            Field { columns: 121, rows: 121, origin_mm: [-6.0; 2], spacing_mm: 0.1, values };
        Front::between(&damage, 3.0, 6.0)
    }

    #[test]
    fn an_ellipse_is_measured_by_its_length_and_its_area() {
        let front = ellipse(4.5, 3.6);
        assert!((front.delamination_factor() - 1.5).abs() < 1e-3);
        assert!((front.width_mm() - 1.5).abs() < 3e-3);
        assert!((front.area_factor() - 1.8).abs() < 3e-3);
    }

    #[test]
    fn damage_that_the_drill_takes_away_is_none() {
        let front = ellipse(2.9, 2.0);
        assert_eq!(
            [front.delamination_factor(), front.area_factor(), front.width_mm()],
            [1.0, 1.0, 0.0]
        );
    }
}
