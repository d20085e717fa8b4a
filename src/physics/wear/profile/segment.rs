//! A lip cut into segments, from the chisel corner to the outer corner.

use std::f64::consts::PI;

use crate::physics::{
    drill::Drill,
    edge::{LANES, Wedge, peak_position},
    force::lip_rake,
};

/// How many a lip has: one for each lane of a vector.
pub const SEGMENTS: usize = LANES;

/// The outermost segment starts at this share of the radius, which centres it on 0.97, where the
/// thesis measured.
const OUTERMOST_FROM: f64 = 0.94;

/// The rake is held to these bounds however the flute's shape extrapolates. Our assumption.
const LEAST_RAKE_DEG: f64 = -40.0;
const MOST_RAKE_DEG: f64 = 45.0;

/// Positions in half a turn, after which the fibre angles repeat.
const TURN_SAMPLES: u32 = 18;

/// Depends on the drill alone, so that a lip can go on under any process.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// From the axis to its end on the chisel's side.
    pub inner_radius_mm: f64,
    /// From the axis to its end on the corner's side.
    pub outer_radius_mm: f64,
    /// Uncut chip thickness for a feed of 1 mm/rev.
    pub chip_um_per_feed: f64,
    /// Seeholzer's n_w, over a turn.
    pub peak_position: f64,
    /// Its new edge, with the rake that the flute has at this radius.
    pub wedge: Wedge,
}

impl Segment {
    /// At its middle, where its wear is worked out.
    pub fn radius_mm(&self) -> f64 {
        self.inner_radius_mm.midpoint(self.outer_radius_mm)
    }

    /// Whether its middle lies in the pilot hole, so that it neither wears nor rubs.
    pub fn is_inside(&self, pilot_diameter_mm: f64) -> bool {
        self.radius_mm() <= pilot_diameter_mm / 2.0
    }
}

/// The lip's segments from the chisel corner outward, each with its own chip and wedge.
pub fn segments(drill: &Drill) -> [Segment; SEGMENTS] {
    let ends = ends_mm(drill);
    let outermost_mm = ends[SEGMENTS - 1].midpoint(ends[SEGMENTS]);
    std::array::from_fn(|index| {
        let (inner_radius_mm, outer_radius_mm) = (ends[index], ends[index + 1]);
        let radius_mm = inner_radius_mm.midpoint(outer_radius_mm);
        let half_point = drill.half_point_angle_at(radius_mm);
        let rake_lost = lip_rake(drill, outermost_mm) - lip_rake(drill, radius_mm);
        let rake_deg = drill.rake_angle_deg - rake_lost.to_degrees();
        Segment {
            inner_radius_mm,
            outer_radius_mm,
            chip_um_per_feed: 1000.0 * half_point.sin() / f64::from(drill.flutes),
            peak_position: peak_position_over_a_turn(half_point),
            wedge: Wedge {
                rake_rad: rake_deg.clamp(LEAST_RAKE_DEG, MOST_RAKE_DEG).to_radians(),
                clearance_rad: drill.clearance_angle_deg.to_radians(),
                radius_um: drill.edge_radius_um,
                rake_loss_rad: 0.0,
            },
        }
    })
}

/// The radii between segments. None straddles the knee of a double-angle point.
fn ends_mm(drill: &Drill) -> [f64; SEGMENTS + 1] {
    const INNER: usize = SEGMENTS - 1;
    let (corner, knee) = (drill.radius_mm(), drill.knee_radius_mm());
    // A chisel edge as wide as the drill would leave no lip.
    let chisel = drill.chisel_radius_mm().min(0.9 * corner);
    let short_secondary = (OUTERMOST_FROM * corner..corner).contains(&knee);
    let outermost = if short_secondary { knee } else { OUTERMOST_FROM * corner };
    let (knee, primaries) = if chisel < knee && knee < outermost {
        let share = (knee - chisel) / (outermost - chisel);
        (knee, ((share * INNER as f64).round() as usize).clamp(1, INNER - 1))
    } else {
        (outermost, INNER)
    };
    std::array::from_fn(|end| match end {
        SEGMENTS => corner,
        _ if end <= primaries => chisel + (knee - chisel) * end as f64 / primaries as f64,
        _ => knee + (outermost - knee) * (end - primaries) as f64 / (INNER - primaries) as f64,
    })
}

/// In a turn a segment crosses a ply's fibres at every angle θ, whatever the layup, and meets them
/// in proportion to sin θ. In its own section, which is normal to the lip, they lie at
/// tan Φ = tan θ · cos(half the point angle).
fn peak_position_over_a_turn(half_point_rad: f64) -> f64 {
    let tilt = half_point_rad.cos().max(0.0);
    let (mut sum, mut fibres) = (0.0, 0.0);
    for sample in 0..TURN_SAMPLES {
        let (sin, cos) = (PI * (f64::from(sample) + 0.5) / f64::from(TURN_SAMPLES)).sin_cos();
        sum += sin * peak_position((sin * tilt).atan2(cos).to_degrees());
        fibres += sin;
    }
    sum / fibres
}
