//! How a hole is drilled.

use std::{f64::consts::PI, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

/// Shop temperature, °C. Our assumption.
pub const ROOM_TEMPERATURE_C: f64 = 20.0;

/// The least and the greatest feed that a process may have, mm/rev.
pub const FEEDS_MM_PER_REV: RangeInclusive<f64> = 0.001..=1.0;
/// The least and the greatest spindle speed that a process may have.
pub const SPEEDS_RPM: RangeInclusive<f64> = 10.0..=300_000.0;

/// The cutting conditions of one hole.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Process {
    /// Turns a minute, within [`SPEEDS_RPM`].
    pub spindle_rpm: f64,
    /// The whole drill's advance in one turn, mm, within [`FEEDS_MM_PER_REV`].
    pub feed_mm_per_rev: f64,
    /// Zero when drilling from solid; always less than the drill's diameter.
    pub pilot_diameter_mm: f64,
    /// Of the laminate at the cutting edge.
    pub temperature_c: f64,
}

impl Process {
    /// Drilling from solid at room temperature.
    pub fn new(spindle_rpm: f64, feed_mm_per_rev: f64) -> Self {
        Self {
            spindle_rpm,
            feed_mm_per_rev,
            pilot_diameter_mm: 0.0,
            temperature_c: ROOM_TEMPERATURE_C,
        }
    }

    /// The surface speed π·D·n at this diameter, m/min.
    pub fn cutting_speed_m_per_min(&self, diameter_mm: f64) -> f64 {
        PI * diameter_mm * self.spindle_rpm / 1000.0
    }

    /// The feed rate along the axis, as a program's F word gives it.
    pub fn feed_mm_per_min(&self) -> f64 {
        self.feed_mm_per_rev * self.spindle_rpm
    }

    /// The seconds that the drill takes to advance this far.
    pub fn time_to_feed_s(&self, distance_mm: f64) -> f64 {
        60.0 * distance_mm / self.feed_mm_per_min()
    }
}

/// The spindle speed that gives this cutting speed at the outer corner.
pub fn spindle_rpm(cutting_speed_m_per_min: f64, diameter_mm: f64) -> f64 {
    1000.0 * cutting_speed_m_per_min / (PI * diameter_mm)
}
