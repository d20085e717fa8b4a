//! Which cut drilled which holes, so that a late reading finds its dose.

use serde::{Deserialize, Serialize};

use crate::life::operation::{Operation, Thrust};

/// The most changes of cut that are remembered. Past it, older stretches are averaged.
const MOST_STRETCHES: usize = 16;

/// Holes in a row under one cut.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Stretch {
    holes: u64,
    dose_per_hole: f64,
    thrust: Thrust,
}

/// An edge's holes, as runs under one cut each.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stretches {
    earlier: Vec<Stretch>,
    latest: Stretch,
}

impl Stretch {
    fn of(operation: &Operation) -> Self {
        Self { holes: 0, dose_per_hole: operation.dose_per_hole, thrust: operation.thrust }
    }

    fn dose(&self) -> f64 {
        self.holes as f64 * self.dose_per_hole
    }
}

impl Stretches {
    /// No holes yet, with this operation as the latest.
    pub fn new(operation: &Operation) -> Self {
        Self { earlier: Vec::new(), latest: Stretch::of(operation) }
    }

    /// The count over all stretches.
    pub fn holes(&self) -> u64 {
        self.earlier.iter().fold(self.latest.holes, |sum, each| sum.saturating_add(each.holes))
    }

    /// Lengthens the latest stretch, or starts another if the dose per hole or the thrust differs.
    pub fn add(&mut self, operation: &Operation, holes: u64) {
        let Stretch { dose_per_hole, thrust, .. } = self.latest;
        if (dose_per_hole, thrust) != (operation.dose_per_hole, operation.thrust) {
            let ended = std::mem::replace(&mut self.latest, Stretch::of(operation));
            self.earlier.extend((ended.holes > 0).then_some(ended));
            if self.earlier.len() > MOST_STRETCHES {
                self.average_two();
            }
        }
        self.latest.holes = self.latest.holes.saturating_add(holes);
    }

    /// Of the older half, as a late reading is most often for a recent hole.
    fn average_two(&mut self) {
        let pairs = self.earlier.windows(2).take(MOST_STRETCHES / 2);
        let sizes = pairs.map(|pair| pair[0].holes.saturating_add(pair[1].holes));
        if let Some((at, holes)) = sizes.enumerate().min_by_key(|&(_, holes)| holes) {
            let next = self.earlier.remove(at + 1);
            let dose_per_hole = (self.earlier[at].dose() + next.dose()) / holes as f64;
            self.earlier[at] = Stretch { holes, dose_per_hole, ..next };
        }
    }

    /// The dose after this hole, and its cut's thrust. One not yet drilled is like the latest.
    pub fn place(&self, hole: u64) -> (f64, Thrust) {
        let (mut dose, mut left) = (0.0, hole);
        for stretch in &self.earlier {
            if left <= stretch.holes {
                return (dose + left as f64 * stretch.dose_per_hole, stretch.thrust);
            }
            dose += stretch.dose();
            left -= stretch.holes;
        }
        (dose + left as f64 * self.latest.dose_per_hole, self.latest.thrust)
    }

    /// The inverse of [`Self::place`].
    pub fn hole_at(&self, dose: f64) -> f64 {
        let (mut holes, mut left) = (0.0, dose);
        for stretch in &self.earlier {
            if left <= stretch.dose() {
                return holes + left / stretch.dose_per_hole;
            }
            holes += stretch.holes as f64;
            left -= stretch.dose();
        }
        holes + left / self.latest.dose_per_hole
    }
}
