//! Our model for any drill in carbon fibre: each ring of the point ploughs and cuts, the harder
//! the more negative its rake.

use super::{
    Checked, Part,
    band::{Band, Ring, chisel_rake, rake_lost_to_web, rings},
};
use crate::physics::{Cut, drill::Drill};

/// The drill that the constants are stated for.
const REFERENCE_DIAMETER_MM: f64 = 6.35;
const REFERENCE_EDGE_RADIUS_UM: f64 = 10.0;

/// Ploughing grows with the width of contact, which for a cylinder goes as the root of its radius.
/// Our assumption.
const EDGE_RADIUS_EXPONENT: f64 = 0.5;

/// The steepest flute that a stated rake is taken to imply. Our assumption.
const STEEPEST_FLUTE_DEG: f64 = 60.0;

// The force along the cut on one lip: half the mean of K_cs and of K_cse in Karpat and Bahtiyar's
// Table 2, whose figures are for two lips.
const TANGENTIAL_CUTTING_MPA: f64 = 680.0;
const TANGENTIAL_EDGE_N_PER_MM: f64 = 2.56;

/// The axial force on a millimetre of one edge's radius, at zero rake on the reference drill.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// K_e: the part that does not depend on the feed.
    pub ploughing_n_per_mm: f64,
    /// For each millimetre of feed that the edge takes.
    pub cutting_mpa: f64,
    /// Of 1 − sin(rake), the form of the aramid paper's Eq 31.
    pub rake_exponent: f64,
    /// Of the diameter.
    pub size_exponent: f64,
}

/// A new drill's load on each ring. `docs/models/forces.md` has the equation.
pub fn bands(Cut { drill, process, .. }: &Cut, constants: &Constants) -> Vec<Band> {
    let flutes = f64::from(drill.flutes);
    let feed_per_lip_mm = process.feed_mm_per_rev / flutes;
    let bluntness = (drill.edge_radius_um / REFERENCE_EDGE_RADIUS_UM).powf(EDGE_RADIUS_EXPONENT);
    let size = (drill.diameter_mm / REFERENCE_DIAMETER_MM).powf(constants.size_exponent);
    let axial_n_per_mm =
        size * (constants.ploughing_n_per_mm * bluntness + constants.cutting_mpa * feed_per_lip_mm);

    let band = |ring: Ring| {
        let radius_mm = ring.radius_mm();
        let (rake, sin_half_point) = if ring.part == Part::Chisel {
            (chisel_rake(drill), drill.half_point_angle_at(0.0).sin())
        } else {
            (lip_rake(drill, radius_mm), drill.half_point_angle_at(radius_mm).sin())
        };
        let edges_mm = flutes * ring.width_mm();
        // A sharper point turns more of the force outwards, where the lips cancel each other.
        let thrust_n = edges_mm
            * axial_n_per_mm
            * sin_half_point
            * (1.0 - rake.sin()).powf(constants.rake_exponent);
        let tangential_n = edges_mm
            * (TANGENTIAL_CUTTING_MPA * feed_per_lip_mm
                + TANGENTIAL_EDGE_N_PER_MM / sin_half_point);
        ring.loaded(drill, thrust_n, tangential_n * radius_mm / 1000.0)
    };
    rings(drill, process.pilot_diameter_mm).map(band).collect()
}

/// A lip's normal rake, in radians. The flute has the slope that gives the stated rake at the outer
/// corner, and as on any helix the slope falls in proportion to the radius.
pub fn lip_rake(drill: &Drill, radius_mm: f64) -> f64 {
    let at_corner = drill.rake_angle_deg.to_radians() + rake_lost_to_web(drill, drill.radius_mm());
    let slope = at_corner.min(STEEPEST_FLUTE_DEG.to_radians()).tan();
    (slope * radius_mm / drill.radius_mm()).atan() - rake_lost_to_web(drill, radius_mm)
}

/// This cut's inputs, each beside the span that the model was checked on.
pub fn checked(Cut { drill, process, .. }: &Cut) -> Vec<Checked> {
    vec![
        Checked::new("diameter", " mm", drill.diameter_mm, 3.175..=12.7),
        Checked::new("feed", " mm/rev", process.feed_mm_per_rev, 0.05..=0.6),
        Checked::new("point angle", "°", drill.point_angle_deg, 118.0..=135.0),
    ]
}
