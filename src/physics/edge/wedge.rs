//! A new edge: a rake face and a flank, joined by a circular nose.

use std::f64::consts::FRAC_PI_2;

use fearless_simd::{Level, f32x8, prelude::*};

use super::{LANES, Lanes, lanes};

/// Point B is found over this much turning of the surface either way. Our assumption.
pub(super) const BLUR_AT_B_RAD: f64 = 10.0_f64.to_radians();

/// One new edge, in the section normal to it.
#[derive(Clone, Copy, Debug)]
pub struct Wedge {
    /// Between the rake face and the normal to the cut surface; positive on a keener wedge.
    pub rake_rad: f64,
    /// Between the flank and the cut surface.
    pub clearance_rad: f64,
    /// Of the nose, which is tangent to both faces.
    pub radius_um: f64,
    /// How much rake the face may lose to wear and still count as the rake face.
    pub rake_loss_rad: f64,
}

impl Wedge {
    /// Half of the wedge angle between the rake face and the flank.
    pub(super) fn half_angle_rad(&self) -> f64 {
        (FRAC_PI_2 - self.rake_rad - self.clearance_rad) / 2.0
    }

    /// From the cutting direction up to the bisector.
    fn bisector_rad(&self) -> f64 {
        self.clearance_rad + self.half_angle_rad()
    }

    /// How far the normal at point B dips below the cutting direction. A face with little or no
    /// rake has no foremost point, so there B lies a little way round the nose.
    pub(super) fn dip_at_b_rad(&self) -> f64 {
        (BLUR_AT_B_RAD + self.rake_loss_rad - self.rake_rad).max(0.0)
    }

    /// How far to either side of the bisector the nose meets the faces.
    pub(super) fn nose_half_width_um(&self) -> f64 {
        self.radius_um * self.half_angle_rad().cos()
    }

    /// The point `[x, y]` at this place across the bisector, and along it from the nose's centre.
    pub(super) fn point(&self, across: f64, height: f64) -> [f64; 2] {
        let (sin, cos) = self.bisector_rad().sin_cos();
        [height * cos + across * sin, height * sin - across * cos].map(|it| self.radius_um + it)
    }

    /// The cutting edge radius (CER): that of the circle, tangent to both faces, which leaves as
    /// much missing from the sharp wedge as the new nose and this worn area do.
    pub fn edge_radius_um(&self, worn_area_um2: f64) -> f64 {
        (self.radius_um.powi(2) + worn_area_um2 / missing_per_radius2(self.half_angle_rad())).sqrt()
    }
}

/// The area that a circular nose leaves missing from a sharp wedge, over its radius squared.
pub(super) fn missing_per_radius2(half_angle_rad: f64) -> f64 {
    1.0 / half_angle_rad.tan() + half_angle_rad - FRAC_PI_2
}

/// The new edges of all lanes.
#[derive(Clone, Debug)]
pub struct Wedges {
    /// One for each lane. The other fields hold the same, laid out for vector code.
    pub each: [Wedge; LANES],
    /// The vector instructions that work on them.
    pub(super) instructions: Level,
    /// Of each new nose, µm.
    pub(super) radius: Lanes,
    /// Half of each wedge angle.
    pub(super) half_angle: Angles,
    /// From the cutting direction up to each bisector.
    pub(super) bisector: Angles,
    /// From the cut surface up to each flank.
    pub(super) clearance: Angles,
    /// How far the normal at point B dips below the cutting direction.
    pub(super) dip_at_b: Angles,
}

/// One angle in each lane, kept as its sine and cosine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Angles {
    /// The sine in each lane.
    pub sin: Lanes,
    /// The cosine in each lane.
    pub cos: Lanes,
}

impl Wedges {
    /// Works out the sines and cosines once, for all later steps.
    pub fn new(each: [Wedge; LANES], instructions: Level) -> Self {
        let angles = |angle: fn(&Wedge) -> f64| Angles {
            sin: lanes(&each, |wedge| angle(wedge).sin()),
            cos: lanes(&each, |wedge| angle(wedge).cos()),
        };
        Self {
            each,
            instructions,
            radius: lanes(&each, |wedge| wedge.radius_um),
            half_angle: angles(Wedge::half_angle_rad),
            bisector: angles(Wedge::bisector_rad),
            clearance: angles(|wedge| wedge.clearance_rad),
            dip_at_b: angles(Wedge::dip_at_b_rad),
        }
    }

    /// Where the new surface lies along the bisector, from the nose's centre into the tool.
    #[inline(always)]
    pub(super) fn new_height<S: Simd>(&self, simd: S, across: f32x8<S>) -> f32x8<S> {
        let radius = f32x8::load_array(simd, self.radius);
        let (sin, cos) = self.half_angle.load(simd);
        let on_nose = -(radius * radius - across * across).max(0.0).sqrt();
        let on_face = (across.abs() * cos - radius) / sin;
        across.abs().simd_lt(radius * cos).select(on_nose, on_face)
    }

    /// The point `(x, y)` at this place across and along the bisector.
    #[inline(always)]
    pub(super) fn point<S: Simd>(
        &self,
        simd: S,
        across: f32x8<S>,
        height: f32x8<S>,
    ) -> (f32x8<S>, f32x8<S>) {
        let radius = f32x8::load_array(simd, self.radius);
        let (sin, cos) = self.bisector.load(simd);
        (radius + height * cos + across * sin, radius + height * sin - across * cos)
    }
}

impl Angles {
    /// `(sin, cos)`.
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> (f32x8<S>, f32x8<S>) {
        (f32x8::load_array(simd, self.sin), f32x8::load_array(simd, self.cos))
    }
}
