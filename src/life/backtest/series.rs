//! One tool's readings of one measure, and the life that they show.

use std::str::FromStr;

use crate::life::{limits::HORIZON_HOLES, quantity::Quantity};

/// A measure that can be both read and limited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Cutting edge rounding, µm.
    EdgeRadius,
    /// The growth of the wear land, µm.
    FlankWear,
    /// The peak axial force of a hole, N.
    Thrust,
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let named = Self::ALL.into_iter().find(|measure| measure.name() == name);
        named.ok_or_else(|| format!("give one of {}", Self::ALL.map(Self::name).join(", ")))
    }
}

impl Measure {
    /// Every measure that a back-test can run on.
    pub const ALL: [Self; 3] = [Self::EdgeRadius, Self::FlankWear, Self::Thrust];

    /// As in a measurement and in limits.
    pub fn name(self) -> &'static str {
        let row = self.quantity().row();
        row.field
    }

    /// Its place in the table of quantities.
    pub fn quantity(self) -> Quantity {
        match self {
            Self::EdgeRadius => Quantity::EdgeRadius,
            Self::FlankWear => Quantity::FlankWear,
            Self::Thrust => Quantity::Thrust,
        }
    }
}

/// Where life ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    /// In the measure's unit.
    Value(f64),
    /// Of each tool's highest reading, for unlike tools that were not run to one limit.
    ShareOfHighest(f64),
}

/// The measured history of one tool.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// Its name, for the report.
    pub tool: String,
    /// Tools that have the same name here learn from each other.
    pub family: String,
    /// Hole and value, in order of holes.
    pub readings: Vec<(u64, f64)>,
}

impl Series {
    /// The value, in the measure's unit, at which this tool's life ends.
    pub(super) fn limit(&self, threshold: Threshold) -> f64 {
        match threshold {
            Threshold::Value(value) => value,
            Threshold::ShareOfHighest(share) => {
                share * self.readings.iter().map(|&(_, value)| value).fold(0.0, f64::max)
            }
        }
    }

    /// Where the line between two readings first crosses the limit. A lone reading over the limit,
    /// with one under it next and a lasting crossing later, does not end a life.
    pub(super) fn life(&self, threshold: Threshold) -> Option<f64> {
        let limit = self.limit(threshold);
        let is_over = |at: usize| self.readings.get(at).is_none_or(|&(_, value)| value >= limit);
        let mut over = (0..self.readings.len()).filter(|&at| is_over(at));
        let first = over.clone().find(|at| is_over(at + 1)).or_else(|| over.next())?;
        let (hole, value) = *self.readings.get(first)?;
        let (hole_before, value_before) = *self.readings.get(first.checked_sub(1)?)?;
        let share = (limit - value_before) / (value - value_before);
        Some(hole_before as f64 + share * hole.saturating_sub(hole_before) as f64)
            .filter(|&life| life > 0.0)
    }

    /// The readings that had been taken by this hole.
    pub(super) fn up_to(&self, holes: f64) -> &[(u64, f64)] {
        &self.readings[..self.readings.partition_point(|&(hole, _)| hole as f64 <= holes)]
    }
}

/// The hole at which a least-squares line through the latest readings meets the limit.
pub(super) fn straight_line(readings: &[(u64, f64)], limit: f64) -> f64 {
    let recent = &readings[readings.len().saturating_sub(readings.len().div_ceil(2).max(3))..];
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        recent.iter().map(|&(hole, value)| of(hole as f64, value)).sum::<f64>()
            / recent.len() as f64
    };
    let (mean_hole, mean_value) = (mean(&|hole, _| hole), mean(&|_, value| value));
    let slope = mean(&|hole, value| (hole - mean_hole) * (value - mean_value))
        / mean(&|hole, _| (hole - mean_hole).powi(2));
    let now = recent.last().map_or(0.0, |&(hole, _)| hole as f64);
    let life = if slope > 0.0 { mean_hole + (limit - mean_value) / slope } else { f64::INFINITY };
    life.max(now).min(now + HORIZON_HOLES as f64)
}
