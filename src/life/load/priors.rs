//! Every number that is assumed of a load. All are our assumptions, chosen with Vicomtech's turning
//! tools and simulated drills in view. `docs/load.md` has them as a table.
//!
//! A level is the natural logarithm of a load, and a rise is a difference of levels.

use std::ops::RangeInclusive;

/// The forecast's assumptions about one edge's loads, and about what a family learns of them.
pub struct LoadPriors {
    // One edge's loads.
    /// The first level, and the latest, are means over this share of the dose between them.
    pub window: f64,
    /// A load this many times off what was expected is a step. Noise widens it within the range.
    pub tolerance: RangeInclusive<f64>,
    /// It widens to this many times the mean distance of a level from what was expected.
    pub tolerance_in_noises: f64,
    /// That mean before any load has shown it, and the most loads that it is taken over.
    pub first_noise: f64,
    /// The most loads that the mean distance is taken over.
    pub noise_loads: u32,
    /// Wear may raise a load at its recent pace, which is taken to lie between these powers of dose.
    pub growth_power: RangeInclusive<f64>,
    /// That pace is taken over this last share of the dose.
    pub pace_span: f64,
    /// A rise is not used if more than this share of it was bridged across changes of level.
    pub most_bridged: f64,
    /// The chance that an edge whose load has stepped can drill no good hole.
    pub damage_chance: f64,

    // A family's.
    /// A signal has no weight until this many lives have given it.
    pub least_lives: usize,
    /// Nor until it has made those lives this many times likelier, all together.
    pub least_odds: f64,
    /// The weight that it can earn.
    pub most_weight: f64,
    /// It is tried against a scatter of lives of at least this sigma. Like lives leave it nothing
    /// to tell apart, and it is needed most for the tool that is unlike them.
    pub least_scatter: f64,
    /// The spread of a rise about the family's, in itself and as a share of that rise, before any
    /// life has shown it; and how many lives that is worth.
    pub spread: f64,
    /// The part of that spread which is a share of the rise.
    pub spread_share: f64,
    /// How many lives `spread` and `spread_share` are worth.
    pub spread_worth: f64,
    /// Of the Student-t distribution of a rise.
    pub degrees_of_freedom: i32,
    /// The chance that an unread tool is unlike its family, and the scale of its ln life then.
    pub unlike_chance: f64,
    /// The Student-t's scale, in ln life, for a tool that is unlike its family.
    pub unlike_scale: f64,
    /// A rise under this share of the family's is taken for a meter that is stuck.
    pub stuck: f64,
}

/// The values that every forecast uses.
pub const LOAD: LoadPriors = LoadPriors {
    window: 0.08,
    tolerance: 1.25..=2.0,
    tolerance_in_noises: 5.0,
    first_noise: 0.08,
    noise_loads: 20,
    growth_power: 0.1..=0.5,
    pace_span: 0.25,
    most_bridged: 0.4,
    damage_chance: 0.3,

    least_lives: 3,
    least_odds: 2.0,
    most_weight: 0.9,
    least_scatter: 0.25,
    spread: 0.015,
    spread_share: 0.25,
    spread_worth: 1.0,
    degrees_of_freedom: 8,
    unlike_chance: 0.08,
    unlike_scale: 0.7,
    stuck: 0.15,
};
