//! The section of a cutting edge, and how it changes as it wears.
//!
//! A section is kept as the depth worn at stations across the wedge's bisector. Unlike a polyline
//! with moving points, that can neither fold nor cross itself. Eight sections are worked on at
//! once, one in each lane of a vector. Lanes never mix, and only correctly rounded operations are
//! used, so every instruction set gives the same bits.
//!
//! The terms and equation numbers are those of Seeholzer, Krammer, Saeedi and Wegener (2022),
//! "Analytical model for predicting tool wear in orthogonal machining of unidirectional carbon
//! fibre reinforced polymer (CFRP)". Lengths are in µm. `x` runs against the cutting direction and
//! `y` away from the cut surface; the centre of a new edge's nose is at (r, r).

mod contact;
mod distribution;
mod ellipse;
mod erosion;
mod hollows;
pub mod scan;
mod shape;
mod survey;
#[cfg(test)]
mod tests;
mod wedge;

use fearless_simd::Level;

pub use self::{
    contact::{Contact, Engagement},
    distribution::{Distribution, peak_position, tested_angle_weights},
    ellipse::WearParameters,
    shape::Shapes,
    survey::Survey,
    wedge::{Wedge, Wedges},
};

/// How many sections are worked on at once.
pub const LANES: usize = 8;

/// One number for each section.
type Lanes = [f32; LANES];

#[inline]
fn lanes<T>(items: &[T; LANES], number: impl Fn(&T) -> f64) -> Lanes {
    items.each_ref().map(|item| number(item) as f32)
}

/// Keeps a quotient finite where its divisor is zero.
const TINY: f32 = 1e-12;

/// How finely wear is followed, and on which instructions.
#[derive(Clone, Copy, Debug)]
pub struct Numerics {
    /// Across each section.
    pub stations: usize,
    /// The most that the surface may move in one step, as a share of the contact's height.
    pub step: f64,
    /// The processor's vector instructions to use. All give the same bits.
    pub instructions: Level,
}

impl Default for Numerics {
    fn default() -> Self {
        Self { stations: 56, step: 0.03, instructions: Level::new() }
    }
}

impl Numerics {
    /// Plain loops in place of the processor's vector instructions, to compare with.
    pub fn scalar() -> Self {
        Self { instructions: Level::fallback(), ..Self::default() }
    }
}
