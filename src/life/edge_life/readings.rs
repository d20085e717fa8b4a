//! An edge's readings of one quantity, in bounded space.

use serde::{Deserialize, Serialize};

use crate::life::{operation::Thrust, priors::PRIORS, quantity::Quantity};

/// The most that are kept. Past it, older neighbours are averaged.
const MOST_KEPT: usize = 32;
/// The latest stay single, so that each can still be set aside or borne out.
const KEPT_SINGLE: usize = 8;
/// The most dropped outliers that stay flagged.
const MOST_DROPPED: usize = 16;

/// One reading, or the mean of several neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// The latest event that went into it.
    pub seq: i64,
    /// How many holes the edge had drilled when it was read.
    pub hole: u64,
    /// The dose of those holes, µm².
    pub(in crate::life) dose: f64,
    /// Of the cut that it was read under.
    pub(in crate::life) thrust: Thrust,
    /// The flute that was read, if the measurement named one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flute: Option<u32>,
    /// On the forecast's scale, which rises with wear. `EdgeLife::as_read` gives the gauge's
    /// figure.
    pub value: f64,
    /// How many readings it is the mean of.
    pub(in crate::life) count: u32,
}

/// All that is kept of one quantity's readings on one edge.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Readings {
    /// By hole, and at one hole as they came.
    kept: Vec<Reading>,
    dropped: Vec<i64>,
}

impl Readings {
    /// In order of holes. The older ones may be means of neighbours.
    pub fn kept(&self) -> &[Reading] {
        &self.kept
    }

    /// The events whose readings were dropped as outliers, to make room.
    pub fn dropped(&self) -> &[i64] {
        &self.dropped
    }

    /// Puts a reading in its place by hole, and shortens the list if it has grown too long.
    pub fn add(&mut self, quantity: Quantity, reading: Reading) {
        let at = self.kept.partition_point(|kept| kept.hole <= reading.hole);
        // One that will be set aside must move nothing, so it does not set off any averaging.
        let before = self.kept[..at].last();
        let falls = before.is_some_and(|it| reading.value < PRIORS.far_below * it.value);
        self.kept.insert(at, reading);
        while self.kept.len() > MOST_KEPT + if falls { KEPT_SINGLE } else { 0 } {
            self.shorten(quantity, &reading.thrust);
        }
    }

    /// Drops the better of two flutes, or else an outlier, or else averages two neighbours.
    fn shorten(&mut self, quantity: Quantity, like: &Thrust) {
        let older = self.kept.len() - KEPT_SINGLE;
        let level = |it: &Reading| {
            (it.thrust.restate(quantity, it.value, like) + quantity.row().resolution).ln()
        };
        let rises: Vec<f64> =
            self.kept.windows(2).map(|pair| level(&pair[1]) - level(&pair[0])).collect();

        // Wear only rises, so a first reading stands out by being high.
        let far = -PRIORS.far_below.ln();
        let is_outlier = |&at: &usize| {
            let (up, down) = (at.checked_sub(1).map_or(f64::INFINITY, |it| rises[it]), -rises[at]);
            up.min(down) > far || up.max(down) < -far
        };
        if let Some(at) = (0..older).find(is_outlier) {
            self.dropped.push(self.kept.remove(at).seq);
            self.dropped.drain(..self.dropped.len().saturating_sub(MOST_DROPPED));
        } else if let Some(at) = (0..older).find(|&at| self.kept[at].hole == self.kept[at + 1].hole)
        {
            self.kept.remove(if rises[at] > 0.0 { at } else { at + 1 });
        } else {
            // The pair that spans least, with wear going roughly as the root of the dose. A step
            // in value counts against a pair, so that a jump is not smeared.
            let end = self.kept[older].dose;
            let span = |at: usize| {
                let root = |at: usize| (self.kept[at].dose / end).sqrt();
                root(at + 2) - root(at.saturating_sub(1)) + rises[at].abs()
            };
            let at = (0..older - 1).min_by(|&a, &b| span(a).total_cmp(&span(b))).unwrap_or(0);
            let next = self.kept.remove(at + 1);
            self.kept[at] = self.kept[at].mean_with(quantity, &next);
        }
    }
}

impl Reading {
    fn mean_with(&self, quantity: Quantity, next: &Self) -> Self {
        let count = self.count.saturating_add(next.count);
        let share = f64::from(next.count) / f64::from(count);
        let between = |from: f64, to: f64| from + share * (to - from);
        Self {
            seq: self.seq.max(next.seq),
            hole: between(self.hole as f64, next.hole as f64).round() as u64,
            dose: between(self.dose, next.dose),
            value: between(self.thrust.restate(quantity, self.value, &next.thrust), next.value),
            count,
            ..*next
        }
    }
}
