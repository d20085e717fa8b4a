//! Karpat and Bahtiyar (2015), "Tool geometry based prediction of critical thrust force while
//! drilling carbon fiber reinforced polymers". Its coefficients are for two lips together.

use std::ops::RangeInclusive;

use super::{
    Checked, Part,
    band::{Band, Ring, rings},
};
use crate::physics::Cut;

// Table 1.
const CHISEL_LENGTH_MM: f64 = 1.3;
const PRIMARY_LENGTHS_MM: RangeInclusive<f64> = 0.157..=1.455;
const SECONDARY_LENGTHS_MM: RangeInclusive<f64> = 2.914..=5.18;

/// Thrust at point IV over thrust at point III (§5).
const SOFTENED_SHARE: f64 = 0.7;
/// The shortest way from III to IV of the paper's drills in its 9 mm laminate.
const SOFTENING_DEPTH_MM: f64 = 4.4;

/// The mean K_p of Table 2.
const MARGIN_N_PER_MM: f64 = 16.9;
/// The length of the tertiary edge, which the paper does not state. Our assumption.
const MARGIN_LENGTH_MM: f64 = 1.0;

/// A force on a millimetre of edge: `cutting_mpa`·length^`length_exponent`·chip + `edge_n_per_mm`.
/// The first two are Eqs 8 to 11. The last is the mean of its column of Table 2, with D3's K_zse
/// read as 1.97 for the printed 197.
struct Coefficients {
    cutting_mpa: f64,
    length_exponent: f64,
    edge_n_per_mm: f64,
}

const PRIMARY_AXIAL: Coefficients = Coefficients::new(332.1, -0.418, 2.77);
const SECONDARY_AXIAL: Coefficients = Coefficients::new(782.9, -0.384, 2.66);
const PRIMARY_TANGENTIAL: Coefficients = Coefficients::new(2136.6, -0.682, 9.67);
const SECONDARY_TANGENTIAL: Coefficients = Coefficients::new(1751.4, -0.187, 5.12);

impl Coefficients {
    const fn new(cutting_mpa: f64, length_exponent: f64, edge_n_per_mm: f64) -> Self {
        Self { cutting_mpa, length_exponent, edge_n_per_mm }
    }

    /// The bracket of Eqs 3 to 6.
    fn n_per_mm(&self, edge_length_mm: f64, chip_mm: f64) -> f64 {
        self.cutting_mpa * edge_length_mm.powf(self.length_exponent) * chip_mm + self.edge_n_per_mm
    }
}

/// The thrust of the paper's chisel edge, a straight line in the feed.
#[derive(Clone, Copy, Debug)]
pub struct ChiselLine {
    /// The thrust that the line gives at no feed.
    pub intercept_n: f64,
    /// Its rise for each mm/rev of feed.
    pub slope_n_per_mm: f64,
}

/// A new drill's load on each ring, by Eqs 1 to 11, and the torque of its margins.
pub fn bands(Cut { drill, process, .. }: &Cut, chisel: &ChiselLine) -> Vec<Band> {
    let lip_pairs = f64::from(drill.flutes) / 2.0;
    let feed_per_lip_mm = process.feed_mm_per_rev / f64::from(drill.flutes);
    // The power laws have no bound at a short edge, so they are held at the measured lengths.
    let (primary_mm, secondary_mm) = drill.edge_lengths_mm(drill.radius_mm());
    let primary_mm = primary_mm.clamp(*PRIMARY_LENGTHS_MM.start(), *PRIMARY_LENGTHS_MM.end());
    let secondary_mm =
        secondary_mm.clamp(*SECONDARY_LENGTHS_MM.start(), *SECONDARY_LENGTHS_MM.end());
    let lip_to_mm = |radius_mm| {
        let (primary, secondary) = drill.edge_lengths_mm(radius_mm);
        primary + secondary
    };

    let band = |ring: Ring| {
        let (axial, tangential, edge_mm) = match ring.part {
            Part::Primary => (PRIMARY_AXIAL, PRIMARY_TANGENTIAL, primary_mm),
            Part::Secondary => (SECONDARY_AXIAL, SECONDARY_TANGENTIAL, secondary_mm),
            _ => {
                let whole_n = chisel.intercept_n + chisel.slope_n_per_mm * 2.0 * feed_per_lip_mm;
                let share = lip_pairs * 2.0 * ring.width_mm() / CHISEL_LENGTH_MM;
                return ring.loaded(drill, share * whole_n, 0.0);
            }
        };
        let length_mm = lip_pairs * (lip_to_mm(ring.outer_mm) - lip_to_mm(ring.inner_mm));
        let chip_mm = feed_per_lip_mm * drill.half_point_angle_at(ring.radius_mm()).sin();
        // Eqs 5 to 7 lose the radius in their last step; a torque needs it.
        let torque_nm =
            length_mm * tangential.n_per_mm(edge_mm, chip_mm) * ring.radius_mm() / 1000.0;
        ring.loaded(drill, length_mm * axial.n_per_mm(edge_mm, chip_mm), torque_nm)
    };
    let corner_mm = drill.height_at_mm(drill.radius_mm());
    let margin = Band {
        part: Part::Margin,
        front_mm: corner_mm,
        back_mm: corner_mm + MARGIN_LENGTH_MM,
        thrust_n: 0.0,
        torque_nm: lip_pairs * MARGIN_LENGTH_MM * MARGIN_N_PER_MM * drill.radius_mm() / 1000.0,
    };
    rings(drill, process.pilot_diameter_mm).map(band).chain([margin]).collect()
}

/// The share of thrust lost over this depth of drilling with the whole point in the laminate. A
/// laminate thinner than the paper's has less time to heat, and loses in proportion: our assumption.
pub fn softening(steady_depth_mm: f64) -> f64 {
    (1.0 - SOFTENED_SHARE) * (steady_depth_mm / SOFTENING_DEPTH_MM).clamp(0.0, 1.0)
}

/// This cut's inputs, each beside the span of the paper's drills and feeds.
pub fn checked(Cut { drill, process, .. }: &Cut) -> Vec<Checked> {
    let (primary_mm, _) = drill.edge_lengths_mm(drill.radius_mm());
    let secondary_deg = drill.secondary_point_angle_deg.unwrap_or(drill.point_angle_deg);
    vec![
        Checked::new("diameter", " mm", drill.diameter_mm, 6.35..=6.4),
        Checked::new("feed", " mm/rev", process.feed_mm_per_rev, 0.006..=0.06),
        Checked::new("point angle", "°", drill.point_angle_deg, 120.0..=120.0),
        Checked::new("secondary point angle", "°", secondary_deg, 60.0..=60.0),
        Checked::new("primary edge length", " mm", primary_mm, PRIMARY_LENGTHS_MM),
        Checked::new("chisel edge length", " mm", 2.0 * drill.chisel_radius_mm(), 1.25..=1.35),
    ]
}
