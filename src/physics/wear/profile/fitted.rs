//! Every constant of this model that was fitted, all to chapter 9 of the unit-cell wear thesis.
//! `cargo test --lib refit -- --nocapture` fits them again, prints them, and fails if they differ.

use crate::physics::drill::DIAMOND_WEAR_RESISTANCE;

/// The model's four free constants. Each says what it was fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// The section that carbide loses in the reference laminate, for each mm drilled and each mm of
    /// radius. To the five recessions of the uncoated drills.
    pub worn_um2_per_mm2: f64,
    /// How many times less diamond loses. To the coated drill's recession.
    pub diamond_resistance: f64,
    /// On the worn land, under a thick chip. To the baseline drill's thrust at 120 holes.
    pub land_pressure_mpa: f64,
    /// The land's pressure falls away under chips thinner than this. To the low-feed drill's
    /// thrust at 110 holes.
    pub thin_chip_um: f64,
}

/// The values that predictions use.
pub const FITTED: Constants = Constants {
    worn_um2_per_mm2: 0.3304,
    diamond_resistance: DIAMOND_WEAR_RESISTANCE,
    land_pressure_mpa: 658.4,
    thin_chip_um: 10.49,
};
