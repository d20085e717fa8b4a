//! Every number that the forecast assumes. All are our assumptions, and one set serves every tool.
//! `docs/calibration.md` has them as a table, and `docs/backtest.md` the series they were chosen on.
//!
//! A sigma is a standard deviation, of a natural logarithm unless its comment says otherwise.

use std::ops::RangeInclusive;

/// The forecast's assumptions about lives, wear curves, readings and families.
pub struct Priors {
    // Life.
    /// Of the Student-t distributions of readings, and of life about the physics.
    pub degrees_of_freedom: i32,
    /// Once an edge is read, the chance that the physics is only a rough guide to its life, and the
    /// Student-t's scale then.
    pub rough_chance: f64,
    /// The Student-t's scale, in ln life, when the physics is only a rough guide.
    pub rough_scale: f64,
    /// The chance that the physics says nothing of a tool's life, which is then anywhere past its
    /// last reading: Pareto-distributed, with this exponent.
    pub vague_chance: f64,
    /// The Pareto exponent of life when the physics says nothing.
    pub vague_exponent: f64,
    /// Of life from tool to tool of a family, and how many measured lives that is worth.
    pub scatter_sigma: f64,
    /// How many measured lives `scatter_sigma` is worth, against a family's own scatter.
    pub scatter_worth: f64,
    /// The chance that a tool is unlike its family.
    pub unlike_chance: f64,
    /// Of life about a vendor's or the shop's own figure.
    pub expected_life_sigma: f64,
    /// Of the life to a limit on the hole, about what its assumed link to wear gives.
    pub hole_life_sigma: f64,

    // The wear curve, as a share of the limit over the share of life.
    /// The share of the limit that break-in takes, and the share of life that it takes about.
    pub break_in: RangeInclusive<f64>,
    /// The time constant of break-in, as a share of life.
    pub break_in_span: RangeInclusive<f64>,
    /// The chance that wear runs away at the end, the share of the limit that this takes, and the
    /// power of life that it goes as.
    pub runaway_chance: f64,
    /// The share of the limit that a runaway takes.
    pub runaway: RangeInclusive<f64>,
    /// The power of the share of life that a runaway goes as.
    pub runaway_power: RangeInclusive<f64>,
    /// A coated drill always runs away: by this share of the limit, from this share of life.
    pub after_knee: RangeInclusive<f64>,
    /// The share of life at which a coated drill starts to run away.
    pub knee: RangeInclusive<f64>,
    /// The chance that a coating's slow wear says nothing of when it will go: alone, and in a family
    /// that has measured lives.
    pub knee_chance_alone: f64,
    /// As `knee_chance_alone`, in a family that has measured lives.
    pub knee_chance_in_family: f64,
    /// Wear is on a plateau if it has grown by less than this power of the dose, over at least this
    /// last share of the dose.
    pub plateau_exponent: f64,
    /// The last share of the dose that a plateau must cover.
    pub plateau_span: f64,
    /// Process noise about any such curve, as a share of the limit, and the share of life over which
    /// it is correlated.
    pub process_sigma: f64,
    /// The share of life over which process noise is correlated.
    pub process_span: f64,
    /// The chance that a tool keeps the physics' own curve: in the quantities that it was fitted to,
    /// and in others.
    pub fitted_shape_chance: f64,
    /// As `fitted_shape_chance`, once a quantity is read that the physics was not fitted to.
    pub unfitted_shape_chance: f64,
    /// The spread about that curve, as a share of the general curves' spread.
    pub physics_shape_spread: f64,
    /// How many of a family's curves the general mean and the general covariance are worth.
    pub general_mean_worth: f64,
    /// How many of a family's curves the general covariance is worth.
    pub general_covariance_worth: f64,
    /// A life's curve counts in full from this many readings.
    pub readings_of_a_curve: f64,
    /// Of another quantity's growth when a limit is reached, about the physics'.
    pub link_sigma: f64,
    /// The same where one of the two is of the hole, and how many of a family's measured lives must
    /// have shown both before that link is trusted.
    pub hole_link_sigma: f64,
    /// How many measured lives must have shown both quantities before their link is trusted.
    pub lives_of_a_link: usize,
    /// Of a new edge's radius about the stated one.
    pub new_edge_sigma: f64,
    /// Of the growth up to an edge's first reading, as a share of the expected growth.
    pub early_growth_sigma: f64,

    // Readings.
    /// Equally likely sizes of noise, as shares of the limit.
    pub noise_sigmas: [f64; 4],
    /// A reading under this share of what was expected needs a witness.
    pub far_below: f64,
    /// So does one that falls by more than this factor, and one that rises by as much more than
    /// steady wear would bring may be a jump. A noisy series widens it, up to the end of the range.
    pub tolerance: RangeInclusive<f64>,
    /// The same for a first reading, against the family or the physics.
    pub first_tolerance: f64,
    /// A reading this many times too high is likelier a slip of the pen than wear.
    pub slip: f64,
    /// No witness bears out a reading under this share of what was expected, as of mm typed for µm.
    pub impossible: f64,

    // A family.
    /// How many lives of each kind count.
    pub lives_counted: usize,
    /// A life that lies this many times from every other is odd, and needs a witness.
    pub odd_life: f64,
    /// So does a family's only life, if no readings show it, outside this range of the physics'.
    pub likely_life: RangeInclusive<f64>,
    /// In a log, an odd life must also lie this many sigmas from the others.
    pub odd_sigmas: f64,
    /// Of life in a family whose log has only drills that never wore out.
    pub survivors_sigma: f64,
}

/// The values that every forecast uses.
pub const PRIORS: Priors = Priors {
    degrees_of_freedom: 4,
    rough_chance: 0.3,
    rough_scale: 1.4,
    vague_chance: 0.4,
    vague_exponent: 0.7,
    scatter_sigma: 0.15,
    scatter_worth: 3.0,
    unlike_chance: 0.02,
    expected_life_sigma: 0.5,
    hole_life_sigma: 0.8,

    break_in: 0.05..=0.7,
    break_in_span: 0.02..=0.3,
    runaway_chance: 0.7,
    runaway: 0.1..=0.7,
    runaway_power: 3.0..=10.0,
    after_knee: 0.3..=0.85,
    knee: 0.7..=0.98,
    knee_chance_alone: 0.8,
    knee_chance_in_family: 0.3,
    plateau_exponent: 0.15,
    plateau_span: 0.25,
    process_sigma: 0.04,
    process_span: 0.3,
    fitted_shape_chance: 0.2,
    unfitted_shape_chance: 0.02,
    physics_shape_spread: 0.1,
    general_mean_worth: 0.3,
    general_covariance_worth: 0.6,
    readings_of_a_curve: 3.0,
    link_sigma: 0.2,
    hole_link_sigma: 0.5,
    lives_of_a_link: 2,
    new_edge_sigma: 0.2,
    early_growth_sigma: 0.7,

    noise_sigmas: [0.015, 0.04, 0.1, 0.2],
    far_below: 0.35,
    tolerance: 1.25..=2.0,
    first_tolerance: 1.5,
    slip: 5.0,
    impossible: 1.0 / 30.0,

    lives_counted: 16,
    odd_life: 1.8,
    likely_life: 0.2..=4.0,
    odd_sigmas: 4.0,
    survivors_sigma: 0.3,
};
