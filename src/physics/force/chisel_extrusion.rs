//! The aramid paper's model of a twist drill: oblique cutting on the lips, and a chisel edge that
//! partly cuts and partly presses in as a wedge. Equation and table numbers are the paper's.

use std::{f64::consts::PI, ops::RangeInclusive};

use super::{
    Checked, Part,
    band::{Band, Ring, chisel_rake, rake_lost_to_web, rings, web_angle},
};
use crate::physics::{Cut, drill::Drill, process::Process};

// The calibration runs of Table 2.
const FEEDS_MM_PER_REV: RangeInclusive<f64> = 0.02..=0.04;
const SPEEDS_RPM: RangeInclusive<f64> = 500.0..=4250.0;

// The laminate through its thickness (Table 1).
const LAMINATE_MODULUS_MPA: f64 = 6000.0;
const LAMINATE_POISSON_RATIO: f64 = 0.33;

// Rakes are held a little past those on the paper's drill. Further out its power laws would have a
// drill pull itself into the work. Our assumption.
const LIP_RAKES_DEG: RangeInclusive<f64> = -45.0..=40.0;
const STEEPEST_CHISEL_RAKE_DEG: f64 = 70.0;

/// A specific cutting pressure (Eqs 31 and 32), with the chip in mm and the speed in mm/min.
#[derive(Clone, Copy, Debug)]
pub struct Pressure {
    /// The pressure at zero rake, on a chip of 1 mm, at 1 mm/min.
    pub scale_mpa: f64,
    /// The power of 1 − sin(rake).
    pub rake_exponent: f64,
    /// The power of the uncut chip's thickness.
    pub chip_exponent: f64,
    /// The power of the cutting speed.
    pub speed_exponent: f64,
}

// K_n and K_f of Table 4.
const NORMAL: Pressure = Pressure {
    scale_mpa: 1612.76,
    rake_exponent: 2.6822,
    chip_exponent: -0.2814,
    speed_exponent: -0.1944,
};
const FRICTION: Pressure = Pressure {
    scale_mpa: 321.63,
    rake_exponent: 0.0247,
    chip_exponent: -0.3599,
    speed_exponent: -0.0620,
};

// K_c of Table 4.
const CUTTING_RATIO_BASE: f64 = 0.0423;
const CUTTING_RATIO_PER_MM: f64 = 11.7635;
const CUTTING_RATIO_PER_RPM: f64 = 0.0001;

/// What one edge cuts within one ring.
struct Chip {
    rake: f64,
    thickness_mm: f64,
    area_mm2: f64,
    speed_mm_per_min: f64,
}

impl Chip {
    fn force_n(&self, pressure: &Pressure) -> f64 {
        pressure.scale_mpa
            * (1.0 - self.rake.sin()).powf(pressure.rake_exponent)
            * self.thickness_mm.powf(pressure.chip_exponent)
            * self.speed_mm_per_min.powf(pressure.speed_exponent)
            * self.area_mm2
    }
}

/// The paper's Model 1 (Eq 1).
pub fn bands(Cut { drill, process, .. }: &Cut) -> Vec<Band> {
    let (flutes, cutting_ratio) = (f64::from(drill.flutes), cutting_ratio(process));
    let mut bands = Vec::new();
    for ring in rings(drill, process.pilot_diameter_mm) {
        if ring.part != Part::Chisel {
            bands.push(lip(drill, process, ring));
            continue;
        }
        let chip = chisel_chip(drill, process, ring);
        // Eq 23.
        let cutting_n =
            chip.force_n(&FRICTION) * chip.rake.cos() - chip.force_n(&NORMAL) * chip.rake.sin();
        bands.push(ring.loaded(drill, cutting_ratio * flutes * cutting_n.max(0.0), 0.0));
        let extrusion_n = (1.0 - cutting_ratio) * extrusion_n(drill, process, ring);
        bands.push(Ring { part: Part::Extrusion, ..ring }.loaded(drill, extrusion_n, 0.0));
    }
    bands
}

/// The paper's Model 2, in which the chisel edge only cuts, at a pressure of its own.
pub fn bands_without_extrusion(Cut { drill, process, .. }: &Cut, chisel: &Pressure) -> Vec<Band> {
    let band = |ring: Ring| match ring.part {
        Part::Chisel => {
            let thrust_n =
                f64::from(drill.flutes) * chisel_chip(drill, process, ring).force_n(chisel);
            ring.loaded(drill, thrust_n, 0.0)
        }
        _ => lip(drill, process, ring),
    };
    rings(drill, process.pilot_diameter_mm).map(band).collect()
}

/// Eqs 3 to 18, with the chip flowing at the inclination angle.
fn lip(drill: &Drill, process: &Process, ring: Ring) -> Band {
    let (radius_mm, flutes) = (ring.radius_mm(), f64::from(drill.flutes));
    let (sin_point, cos_point) = drill.half_point_angle_at(radius_mm).sin_cos();
    let (sin_web, cos_web) = web_angle(drill, radius_mm).sin_cos();
    let (sin_i, cos_i) = (sin_web * sin_point).asin().sin_cos();
    let tan_helix = drill.helix_angle_deg.to_radians().tan() * radius_mm / drill.radius_mm();
    let rake = (tan_helix * cos_web).atan2(sin_point - cos_point * tan_helix * sin_web)
        - rake_lost_to_web(drill, radius_mm);

    let feed_per_lip_mm = process.feed_mm_per_rev / flutes;
    let chip = Chip {
        rake: held(rake.to_degrees(), LIP_RAKES_DEG).to_radians(),
        thickness_mm: feed_per_lip_mm * sin_point,
        area_mm2: feed_per_lip_mm * cos_i * ring.width_mm(),
        speed_mm_per_min: 2.0 * PI * radius_mm * process.spindle_rpm,
    };
    let (normal, friction) = (chip.force_n(&NORMAL), chip.force_n(&FRICTION));
    let (sin_rake, cos_rake) = chip.rake.sin_cos();
    let lateral = friction * sin_i * cos_i * (sin_rake - 1.0) + normal * cos_rake * sin_i;
    let cutting = friction * (cos_i * cos_i * sin_rake + sin_i * sin_i) + normal * cos_rake * cos_i;
    let across = friction * cos_i * cos_rake - normal * sin_rake;
    let axial = (across * cos_web * sin_point - lateral * cos_point) / cos_i;
    ring.loaded(drill, flutes * axial.max(0.0), flutes * cutting.max(0.0) * radius_mm / 1000.0)
}

/// Eqs 19 to 22. The paper's own results follow only with the rake's sign turned positive.
fn chisel_chip(drill: &Drill, process: &Process, ring: Ring) -> Chip {
    let circumference_mm = 2.0 * PI * ring.radius_mm();
    let feed_angle = (process.feed_mm_per_rev / circumference_mm).atan();
    let thickness_mm = process.feed_mm_per_rev / f64::from(drill.flutes) * feed_angle.cos();
    Chip {
        rake: (feed_angle - chisel_rake(drill)).min(STEEPEST_CHISEL_RAKE_DEG.to_radians()),
        thickness_mm,
        area_mm2: thickness_mm * ring.width_mm(),
        speed_mm_per_min: circumference_mm * process.spindle_rpm,
    }
}

/// Eqs 26 to 30, whose integral over the whole edge is 2·R_ce·E*·f/π.
fn extrusion_n(drill: &Drill, process: &Process, ring: Ring) -> f64 {
    let tool = drill.material;
    let compliance = (1.0 - LAMINATE_POISSON_RATIO.powi(2)) / LAMINATE_MODULUS_MPA
        + (1.0 - tool.poisson_ratio.powi(2)) / (1000.0 * tool.modulus_gpa);
    2.0 * ring.width_mm() * process.feed_mm_per_rev / (PI * compliance)
}

/// Eq 35. The line passes 1 just beyond the calibration runs, so it is held at their bounds.
fn cutting_ratio(process: &Process) -> f64 {
    CUTTING_RATIO_BASE
        + CUTTING_RATIO_PER_MM * held(process.feed_mm_per_rev, FEEDS_MM_PER_REV)
        + CUTTING_RATIO_PER_RPM * held(process.spindle_rpm, SPEEDS_RPM)
}

fn held(value: f64, span: RangeInclusive<f64>) -> f64 {
    value.max(*span.start()).min(*span.end())
}

/// This cut's inputs, each beside the span of the paper's one drill and its calibration runs.
pub fn checked(Cut { drill, process, .. }: &Cut) -> Vec<Checked> {
    vec![
        Checked::new("diameter", " mm", drill.diameter_mm, 6.0..=6.0),
        Checked::new("feed", " mm/rev", process.feed_mm_per_rev, FEEDS_MM_PER_REV),
        Checked::new("spindle speed", " rpm", process.spindle_rpm, SPEEDS_RPM),
        Checked::new("point angle", "°", drill.point_angle_deg, 118.0..=118.0),
        Checked::new("helix angle", "°", drill.helix_angle_deg, 30.0..=30.0),
    ]
}
