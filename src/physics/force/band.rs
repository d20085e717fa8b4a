//! The drill's point, cut into rings about its axis, and the load on each.

use super::Part;
use crate::physics::drill::Drill;

/// With these, the sums are within 1% of their integrals.
const CHISEL_RINGS: u32 = 6;
const RINGS_PER_EDGE: u32 = 12;

/// The least height of a band, so that a flat edge enters over a distance that can be drawn.
const LEAST_HEIGHT_MM: f64 = 1e-3;

/// An annulus of the point, seen along the axis, that lies on one kind of edge.
#[derive(Clone, Copy, Debug)]
pub struct Ring {
    /// The edge that sweeps it.
    pub part: Part,
    /// Its radius on the side of the axis.
    pub inner_mm: f64,
    /// Its radius on the side of the outer corner.
    pub outer_mm: f64,
}

impl Ring {
    /// Midway across it, where its angles and speed are taken.
    pub fn radius_mm(&self) -> f64 {
        (self.inner_mm + self.outer_mm) / 2.0
    }

    /// Along the radius, not along the edge.
    pub fn width_mm(&self) -> f64 {
        self.outer_mm - self.inner_mm
    }

    /// The band that carries this load, over all flutes.
    pub fn loaded(self, drill: &Drill, thrust_n: f64, torque_nm: f64) -> Band {
        let front_mm = drill.height_at_mm(self.inner_mm);
        let back_mm = drill.height_at_mm(self.outer_mm).max(front_mm + LEAST_HEIGHT_MM);
        Band { part: self.part, front_mm, back_mm, thrust_n, torque_nm }
    }
}

/// The rings that meet material, from the centre or the pilot hole's wall outwards.
pub fn rings(drill: &Drill, pilot_diameter_mm: f64) -> impl Iterator<Item = Ring> + use<> {
    let corner = drill.radius_mm();
    let chisel = drill.chisel_radius_mm().min(corner);
    let knee = drill.knee_radius_mm().min(corner);
    let pilot = pilot_diameter_mm / 2.0;
    [
        (Part::Chisel, 0.0, chisel, CHISEL_RINGS),
        (Part::Primary, chisel, knee, RINGS_PER_EDGE),
        (Part::Secondary, knee, corner, RINGS_PER_EDGE),
    ]
    .into_iter()
    .map(move |(part, inner, outer, count)| (part, pilot.max(inner), outer, count))
    .filter(|(_, inner, outer, _)| outer > inner)
    .flat_map(|(part, inner, outer, count)| {
        let edge = move |ring: u32| match ring {
            0 => inner,
            _ => outer - (outer - inner) * f64::from(count - ring) / f64::from(count),
        };
        (0..count).map(move |ring| Ring { part, inner_mm: edge(ring), outer_mm: edge(ring + 1) })
    })
}

/// A stretch of the drill between two heights behind the chisel edge, and its load when all of it
/// is in the laminate.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    /// The edge that carries the load.
    pub part: Part,
    /// The height behind the chisel edge at which it starts.
    pub front_mm: f64,
    /// The height at which it ends; always more than `front_mm`.
    pub back_mm: f64,
    /// Along the axis, over all flutes.
    pub thrust_n: f64,
    /// About the axis, over all flutes, N·m.
    pub torque_nm: f64,
}

impl Band {
    /// The share that is inside a laminate whose entry face is `depth_mm` behind the chisel edge.
    pub fn engaged(&self, depth_mm: f64, thickness_mm: f64) -> f64 {
        let inside = self.back_mm.min(depth_mm) - self.front_mm.max(depth_mm - thickness_mm);
        inside.max(0.0) / (self.back_mm - self.front_mm)
    }
}

/// The chisel edge's normal rake, in radians; negative (the aramid paper's Eq 22).
pub fn chisel_rake(drill: &Drill) -> f64 {
    let half_point = drill.point_angle_deg.to_radians() / 2.0;
    (half_point.tan() * drill.chisel_angle_deg.to_radians().cos()).atan()
}

/// The angle between a lip and the radius to it, seen along the axis, in radians.
pub fn web_angle(drill: &Drill, radius_mm: f64) -> f64 {
    (drill.web_thickness_mm / 2.0 / radius_mm).min(1.0).asin()
}

/// How much rake a lip loses by lying ahead of the centre, in radians (the second term of the
/// aramid paper's Eq 9).
pub fn rake_lost_to_web(drill: &Drill, radius_mm: f64) -> f64 {
    (web_angle(drill, radius_mm).tan() * drill.half_point_angle_at(radius_mm).cos()).atan()
}
