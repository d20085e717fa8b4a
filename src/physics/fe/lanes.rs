//! Eight numbers, or eight vectors in space, worked on as one.
//!
//! Vector code is either a `kernel!`, or is inlined into one and so has no closures: anything else
//! would be compiled without the processor's vector instructions.

use std::ops::{Add, Mul, Sub};

use fearless_simd::{f32x8, prelude::*};

/// A function's body, compiled on its own for these instructions. Inlining a whole step at once
/// takes the compiler minutes.
macro_rules! kernel {
    ($simd:expr, $body:block) => {
        $simd.vectorize(
            #[inline(always)]
            || $body,
        )
    };
}

/// With AVX2 or NEON if the level has it, and else with plain loops. `dispatch!` would also compile
/// every kernel for three more levels, of which two are for old processors and one is for wider vectors.
macro_rules! on_instructions {
    ($level:expr, $simd:ident => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let vectors = $level.as_avx2();
        #[cfg(target_arch = "aarch64")]
        let vectors = $level.as_neon();
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let vectors = {
            let _ = $level;
            None::<fearless_simd::Fallback>
        };
        match vectors {
            Some($simd) => $work,
            None => {
                let $simd = fearless_simd::Fallback::new();
                $work
            }
        }
    }};
}

pub(super) use {kernel, on_instructions};

/// How many single-precision numbers one vector holds.
pub const LANES: usize = 8;

/// Keeps a quotient finite where its divisor is zero.
pub const TINY: f32 = 1e-15;

/// Eight numbers in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    /// Zero in every lane.
    pub const ZERO: Self = Self([0.0; LANES]);

    /// From memory into a register.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0)
    }

    /// From a register into memory.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: f32x8<S>) {
        value.store_array(&mut self.0);
    }

    /// Adds to what is stored, lane by lane.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, value: f32x8<S>) {
        self.store(self.load(value.simd) + value);
    }

    /// Over all lanes, in double precision.
    pub fn sum(&self) -> f64 {
        self.0.iter().map(|&lane| f64::from(lane)).sum()
    }

    /// Whether any lane is not zero.
    pub fn any(&self) -> bool {
        *self != Self::ZERO
    }
}

/// Eight vectors in registers.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd> {
    /// Along the grid's rows.
    pub x: f32x8<S>,
    /// Across the grid's rows.
    pub y: f32x8<S>,
    /// Down through the plies.
    pub z: f32x8<S>,
}

// These are small enough to be inlined unasked. Forcing it trebles the time that the solver takes
// to compile.
impl<S: Simd> Vector<S> {
    /// From memory into registers.
    #[inline]
    pub fn load(simd: S, [x, y, z]: &[Lanes; 3]) -> Self {
        Self { x: x.load(simd), y: y.load(simd), z: z.load(simd) }
    }

    /// From registers into memory.
    #[inline]
    pub fn store(self, [x, y, z]: &mut [Lanes; 3]) {
        x.store(self.x);
        y.store(self.y);
        z.store(self.z);
    }

    /// Adds these vectors to those in memory.
    #[inline]
    pub fn add_to(self, sum: &mut [Lanes; 3]) {
        (Self::load(self.x.simd, sum) + self).store(sum);
    }

    /// Subtracts these vectors from those in memory.
    #[inline]
    pub fn take_from(self, sum: &mut [Lanes; 3]) {
        (Self::load(self.x.simd, sum) - self).store(sum);
    }

    /// The scalar product in each lane.
    #[inline]
    pub fn dot(self, other: Self) -> f32x8<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The director e_z + d, of its change d.
    #[inline]
    pub fn director(self) -> Self {
        Self { z: self.z + 1.0, ..self }
    }

    /// Eight lanes of this vector followed by `next`, from lane `FROM` on.
    #[inline]
    pub fn slide<const FROM: usize>(self, next: Self) -> Self {
        Self {
            x: self.x.slide::<FROM>(next.x),
            y: self.y.slide::<FROM>(next.y),
            z: self.z.slide::<FROM>(next.z),
        }
    }
}

impl<S: Simd> Add for Vector<S> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl<S: Simd> Sub for Vector<S> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl<S: Simd> Mul<f32x8<S>> for Vector<S> {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f32x8<S>) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

impl<S: Simd> Mul<f32> for Vector<S> {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f32) -> Self {
        self * f32x8::splat(self.x.simd, factor)
    }
}

/// The six freedoms of eight nodes, or the velocities or forces that go with them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Freedoms {
    /// Of the ply's middle surface.
    pub shift: [Lanes; 3],
    /// Of the director: the line through the ply's thickness, which starts as the unit vector e_z.
    pub turn: [Lanes; 3],
}

impl Freedoms {
    /// No shift and no turn: nodes at rest, or with no force on them.
    pub const ZERO: Self = Self { shift: [Lanes::ZERO; 3], turn: [Lanes::ZERO; 3] };
}
