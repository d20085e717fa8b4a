//! Random numbers that are the same in every run, for simulated tools.

use std::f64::consts::TAU;

/// Knuth's 64-bit linear congruential generator.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn uniform(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    /// Log-normal about 1, by Box and Muller's method.
    pub fn factor(&mut self, sigma: f64) -> f64 {
        (sigma * (-2.0 * self.uniform().ln()).sqrt() * (TAU * self.uniform()).cos()).exp()
    }
}
