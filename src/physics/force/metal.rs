//! A drill in metal, by Kienzle's specific cutting force. No measurement checks it.

use super::{
    Part,
    band::{Band, Ring, rings},
};
use crate::physics::{drill::Drill, laminate::Metal, process::Process};

/// The feed force over the cutting force on a lip. Our assumption, as in handbooks.
const FEED_FORCE_SHARE: f64 = 0.5;
/// The chisel edge presses this many times as hard as a lip, which gives it a little over half of
/// the default drill's thrust. Our assumption.
const CHISEL_PRESSURE: f64 = 5.0;

/// A new drill's load on each ring in this alloy. `docs/models/stacks.md` has the equation.
pub fn bands(drill: &Drill, metal: Metal, process: &Process) -> Vec<Band> {
    let (alloy, flutes) = (metal.alloy(), f64::from(drill.flutes));
    let feed_per_lip_mm = process.feed_mm_per_rev / flutes;
    let band = |ring: Ring| {
        let sin_half_point = drill.half_point_angle_at(ring.radius_mm()).sin();
        let pressure_mpa = alloy.specific_force_mpa
            * (feed_per_lip_mm * sin_half_point).powf(-alloy.chip_exponent);
        let cutting_n = flutes * pressure_mpa * feed_per_lip_mm * ring.width_mm();
        let bluntness = if ring.part == Part::Chisel { CHISEL_PRESSURE } else { 1.0 };
        let thrust_n = bluntness * FEED_FORCE_SHARE * cutting_n * sin_half_point;
        ring.loaded(drill, thrust_n, cutting_n * ring.radius_mm() / 1000.0)
    };
    rings(drill, process.pilot_diameter_mm).map(band).collect()
}
