//! The edge's section: a circular nose that touches the rake face and moves up it.

use std::f64::consts::FRAC_PI_2;

use serde::{Deserialize, Serialize};

/// Points on the drawn nose.
const ARC_POINTS: u8 = 40;

/// The faces of the edge, in radians.
#[derive(Clone, Copy, Debug)]
pub struct Wedge {
    /// From the normal to the cut surface to the rake face.
    pub rake: f64,
    /// From the cut surface to the flank.
    pub clearance: f64,
}

impl Wedge {
    /// From angles in degrees.
    pub fn new(rake_deg: f64, clearance_deg: f64) -> Self {
        Self { rake: rake_deg.to_radians(), clearance: clearance_deg.to_radians() }
    }

    /// The angle through which the nose turns from rake to flank (Eq 6.67).
    pub fn nose_arc(self) -> f64 {
        FRAC_PI_2 + self.rake + self.clearance
    }

    /// Whether a fibre at this angle is one of the thesis's "large" ones (§6.3.2).
    pub fn meets_rake_first(self, fibre_angle: f64) -> bool {
        // A fibre that lies along the face, to within rounding, is still a small one.
        fibre_angle > FRAC_PI_2 + self.rake + 1e-9
    }

    /// How far the centre of a circle that touches both faces lies `[back, up]` from the sharp
    /// corner, in radii.
    pub fn mid_line(self) -> [f64; 2] {
        let half = self.included() / 2.0;
        let (up, back) = (self.clearance + half).sin_cos();
        [back / half.sin(), up / half.sin()]
    }

    /// The least that the lowest point rises as the radius grows, if the nose is to stay inside the
    /// flank.
    pub fn least_rise_per_radius(self) -> f64 {
        self.mid_line()[1] - 1.0
    }

    fn included(self) -> f64 {
        FRAC_PI_2 - self.rake - self.clearance
    }
}

/// The two numbers that fix a worn nose, or their growth for each mm drilled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Nose {
    /// Of its circle.
    pub radius_um: f64,
    /// How far its lowest point has risen from the new edge's.
    pub recession_um: f64,
}

/// A worn nose on its wedge. The thesis leaves the nose's end in the air; here a level land joins
/// it to the flank.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The faces of the new edge.
    pub wedge: Wedge,
    /// The nose's radius before any wear.
    pub new_radius_um: f64,
    /// The nose as it is now.
    pub nose: Nose,
}

impl Edge {
    /// The growth of the nose along the cut, plus the level land behind it.
    pub fn flank_wear_um(&self) -> f64 {
        self.growth_um() * (1.0 + self.wedge.clearance.sin()) + self.land_um()
    }

    /// The section lost: by the nose's rounding, and as a strip off the flank.
    pub fn worn_area_um2(&self) -> f64 {
        let Wedge { clearance, .. } = self.wedge;
        let included = self.wedge.included();
        let tangent_per_radius = 1.0 / (included / 2.0).tan();
        let corner = tangent_per_radius - self.wedge.nose_arc() / 2.0;
        let rounding = corner * (self.nose.radius_um.powi(2) - self.new_radius_um.powi(2));
        // The strip off the flank is a trapezium, from the rake face to the land.
        let gap = self.gap_um();
        let flare = gap / included.tan() + gap / clearance.tan();
        rounding + gap * (self.nose.radius_um * tangent_per_radius + flare / 2.0)
    }

    /// As [`super::Section::points_um`], with a stretch of each face.
    pub fn outline_um(&self) -> Vec<[f64; 2]> {
        let Wedge { rake, clearance } = self.wedge;
        let radius = self.nose.radius_um;
        let rise = self.nose.recession_um + self.growth_um();
        let centre = [
            self.new_radius_um + self.growth_um() / rake.cos() + rise * rake.tan(),
            self.new_radius_um + rise,
        ];
        let on_nose = |share: f64| {
            let (down, forward) = (share * self.wedge.nose_arc() - rake).sin_cos();
            [centre[0] - radius * forward, centre[1] - radius * down]
        };
        let (start, end) = (on_nose(0.0), on_nose(1.0));
        let face_um = 2.0 * radius;
        let rejoin = [end[0] + self.land_um(), end[1]];

        let mut points = vec![[start[0] + face_um * rake.sin(), start[1] + face_um * rake.cos()]];
        points.extend((0..=ARC_POINTS).map(|at| on_nose(f64::from(at) / f64::from(ARC_POINTS))));
        points.push(rejoin);
        points.push([rejoin[0] + face_um * clearance.cos(), rejoin[1] + face_um * clearance.sin()]);
        points.dedup();
        points
    }

    fn growth_um(&self) -> f64 {
        self.nose.radius_um - self.new_radius_um
    }

    /// From the nose to the new flank, square to it.
    fn gap_um(&self) -> f64 {
        let lift = self.nose.recession_um - self.wedge.least_rise_per_radius() * self.growth_um();
        lift.max(0.0) * self.wedge.included().sin() / self.wedge.rake.cos()
    }

    fn land_um(&self) -> f64 {
        self.gap_um() / self.wedge.clearance.sin()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_measures_are_those_of_the_outline() {
        for (rake_deg, clearance_deg) in [(14.01, 12.18), (-20.0, 2.0), (30.0, 20.0)] {
            let wedge = Wedge::new(rake_deg, clearance_deg);
            let edge = |radius_um, recession_um| Edge {
                wedge,
                new_radius_um: 14.0,
                nose: Nose { radius_um, recession_um },
            };
            let (new, worn) = (edge(14.0, 0.0), edge(25.0, 34.0));
            assert_eq!((new.flank_wear_um(), new.worn_area_um2()), (0.0, 0.0));

            // The two outlines enclose the worn area only if both end on the same two faces.
            let mut ring = new.outline_um();
            ring.extend(worn.outline_um().iter().rev());
            let sides = ring.iter().zip(ring.iter().cycle().skip(1));
            let area = sides.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs() / 2.0;
            assert!((area / worn.worn_area_um2() - 1.0).abs() < 1e-3, "{rake_deg}: {area}");

            let lowest = worn.outline_um().iter().map(|point| point[1]).fold(f64::MAX, f64::min);
            assert!((lowest - 34.0).abs() < 0.02);
        }
    }
}
