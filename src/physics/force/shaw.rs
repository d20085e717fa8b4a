//! Shaw's thrust of a twist drill, as in Fattahi's Eqs 93 and 95.
//!
//! It gives one number. Its spread over the point, and the torque, are the general model's.

use super::{Checked, band::Band, fitted, general};
use crate::physics::{Cut, process::Process};

/// Eq 93 times d²·H_B, for a chisel edge in proportion to the diameter:
/// thrust = cutting·(f·d)^0.8 + chisel·d², with f and d in mm.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// The factor of the cutting term, in N per mm^1.6.
    pub cutting_n_per_mm1_6: f64,
    /// The factor of the chisel edge's term.
    pub chisel_mpa: f64,
}

const FEED_EXPONENT: f64 = 0.8;

/// The general model's bands, scaled so that from solid they add up to Shaw's thrust.
pub fn bands(cut: &Cut, constants: &Constants) -> Vec<Band> {
    let diameter_mm = cut.drill.diameter_mm;
    let thrust_n = constants.cutting_n_per_mm1_6
        * (cut.process.feed_mm_per_rev * diameter_mm).powf(FEED_EXPONENT)
        + constants.chisel_mpa * diameter_mm.powi(2);

    let from_solid =
        Cut { process: Process { pilot_diameter_mm: 0.0, ..cut.process }, ..cut.clone() };
    let general_n: f64 =
        general::bands(&from_solid, &fitted::GENERAL).iter().map(|band| band.thrust_n).sum();
    let mut bands = general::bands(cut, &fitted::GENERAL);
    for band in &mut bands {
        band.thrust_n *= thrust_n / general_n;
    }
    bands
}

/// This cut's inputs, each beside the span of Fattahi's Table 4-3.
pub fn checked(Cut { drill, process, .. }: &Cut) -> Vec<Checked> {
    vec![
        Checked::new("diameter", " mm", drill.diameter_mm, 3.175..=12.7),
        Checked::new("feed", " mm/rev", process.feed_mm_per_rev, 0.05..=0.6),
        Checked::new("point angle", "°", drill.point_angle_deg, 135.0..=135.0),
    ]
}
