//! The uncut plies as a plate, clamped at the front of an elliptical crack.
//!
//! The crack grows when the work of the thrust, less the strain energy gained, pays for the new
//! area (Fattahi 2021, Eq 12): G = (P² / 2) · dC/dA, where C is the plate's compliance. The
//! published forms let the load spread with the crack, so that C is in proportion to the area A. A
//! drill's load stays inside its radius instead: see [`Spread::held`]. Either way the critical
//! thrust does not depend on the size of the drill.

use std::f64::consts::PI;

use crate::physics::laminate::Matrix;

/// How the thrust is spread, as the factor m of G = m·P² / (2·π²·D) on a clamped disc. For a load
/// that spreads with the crack, it is the disc's compliance in units of radius² / (π·D).
#[derive(Clone, Copy, Debug)]
pub struct Spread(f64);

impl Spread {
    /// All of the thrust at the centre, which gives P = π·√(32·G·D).
    pub const POINT: Self = Self(1.0 / 16.0);
    /// An even pressure over the whole crack.
    pub const UNIFORM: Self = Self(1.0 / 192.0);

    /// Jain and Yang's point load: the exact deflection at the centre, but with the strain energy
    /// of the shape (1 − ρ²)², which is a third too much.
    const JAIN_POINT: f64 = Self::POINT.0 * 2.0 / 3.0;
    /// A pressure in proportion to the radius; it bends the disc to (2ρ⁵ − 5ρ² + 3) / 300.
    const LINEAR: f64 = 1.0 / 400.0;
    /// The deflection at the centre under that pressure.
    const LINEAR_AT_CENTRE: f64 = 1.0 / 100.0;

    /// The mean of (r / R)² under a pressure in proportion to the radius.
    const LINEAR_MEAN_SQUARE: f64 = 3.0 / 5.0;

    /// The load of [`Self::chisel_and_lips`], held inside the drill's radius R as the crack leaves it.
    ///
    /// A clamped edge releases G = M² / 2D, and a ring of load P at radius r bends the edge of a disc
    /// of radius a by M = (P / 4π)·(1 − r²/a²). Here a = R.
    pub fn held(chisel_share: f64) -> Self {
        let mean_square = (1.0 - chisel_share) * Self::LINEAR_MEAN_SQUARE;
        Self(Self::POINT.0 * (1.0 - mean_square).powi(2))
    }

    /// The point load that is as near to lifting the plies as a unit of this one.
    pub fn as_point_load(self) -> f64 {
        (self.0 / Self::POINT.0).sqrt()
    }

    /// The chisel edge's share at the centre, and the rest growing outward along the lips.
    pub fn chisel_and_lips(chisel_share: f64) -> Self {
        let (chisel, lips) = (chisel_share, 1.0 - chisel_share);
        Self(
            chisel * chisel * Self::POINT.0
                + 2.0 * chisel * lips * Self::LINEAR_AT_CENTRE
                + lips * lips * Self::LINEAR,
        )
    }

    /// Ismail's mix of Jain's point load and a uniform one, which adds their separate energies.
    pub fn jain_and_uniform(chisel_share: f64) -> Self {
        Self(
            chisel_share.powi(2) * Self::JAIN_POINT
                + (1.0 - chisel_share).powi(2) * Self::UNIFORM.0,
        )
    }

    /// For a plate of this rigidity in N·mm, and a toughness in N/mm.
    pub fn critical_thrust_n(self, rigidity: f64, toughness: f64) -> f64 {
        PI * (2.0 * toughness * rigidity / self.0).sqrt()
    }
}

/// The rigidity of the isotropic disc that has the area of this ellipse, and stores the same energy
/// when both bend to one shape over their radius. `ellipticity` is the x axis over the y axis.
pub fn rigidity(d: &Matrix, ellipticity: f64) -> f64 {
    let squared = ellipticity * ellipticity;
    (3.0 * d[0][0] / squared + 2.0 * (d[0][1] + 2.0 * d[2][2]) + 3.0 * d[1][1] * squared) / 8.0
}

/// The ellipse along x that needs the least thrust.
pub fn weakest_ellipticity(d: &Matrix) -> f64 {
    (d[0][0] / d[1][1]).powf(0.25)
}
