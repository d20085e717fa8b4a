//! Turns the readings of a machine's counter into holes.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::refusal::{MAX_HOLES_PER_REPORT, Refusal};

/// Our assumption: a step of more than this many usual ones is far more than usual.
const FAR_STEPS: u64 = 10;
/// Our assumption: a wrap of up to this many counts is too near for a stray value to have hit.
const NEAR_COUNTS: u64 = 100;
/// Our assumption: until there is a usual step, a wrap is near within this share of the range.
const NEAR_SHARE_OF_RANGE: u64 = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    #[default]
    Up,
    Down,
}

/// How to read the `counter` of this tool's hole reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Counter {
    pub direction: Direction,
    /// For a counter of parts or program runs.
    #[schema(minimum = 1, maximum = 100000)]
    pub holes_per_count: u64,
    /// The size of the register's range: 65536 for 16 bits, signed or not.
    #[schema(minimum = 4, maximum = 9007199254740992u64)]
    pub wraps_at: Option<u64>,
    /// A counter reading or a total that would add more holes than this is refused as a glitch.
    #[schema(minimum = 1, maximum = 100000)]
    pub max_holes_per_reading: u64,
}

impl Default for Counter {
    fn default() -> Self {
        Self {
            direction: Direction::Up,
            holes_per_count: 1,
            wraps_at: None,
            max_holes_per_reading: MAX_HOLES_PER_REPORT,
        }
    }
}

impl Counter {
    /// How far the register's number has gone in its direction.
    fn rise(&self, last: i64, reading: i64) -> i128 {
        let rise = i128::from(reading) - i128::from(last);
        if self.direction == Direction::Up { rise } else { -rise }
    }

    /// Negative if it has gone back.
    pub(super) fn counts_between(&self, last: i64, reading: i64) -> i128 {
        let rise = self.rise(last, reading);
        let Some(range) = self.wraps_at.map(i128::from).filter(|range| *range > 0) else {
            return rise;
        };
        let step = rise.rem_euclid(range);
        // The shorter way round is the likelier one.
        if 2 * step > range { step - range } else { step }
    }

    /// On a register that wraps, half of all stray values look like a step forward. A far step is
    /// doubted if it takes a wrap, or ends on the all zeros or all ones of a failed read.
    pub(super) fn is_doubtful(
        &self,
        last: i64,
        reading: i64,
        holes: u64,
        usual_holes: Option<u64>,
    ) -> bool {
        let Some(range) = self.wraps_at.filter(|range| *range > 0) else { return false };
        let counts = holes / self.holes_per_count.max(1);
        let has_wrapped = self.rise(last, reading) != i128::from(counts);
        let is_blank = (i128::from(reading) + 1).rem_euclid(range.into()) <= 1;
        match usual_holes {
            Some(usual) => {
                holes > FAR_STEPS.saturating_mul(usual)
                    && (is_blank || has_wrapped && counts > NEAR_COUNTS)
            }
            None => {
                (is_blank || has_wrapped) && counts > NEAR_COUNTS.max(range / NEAR_SHARE_OF_RANGE)
            }
        }
    }

    /// The holes drilled between two readings.
    pub(super) fn holes_between(&self, last: i64, reading: i64) -> Result<u64, Refusal> {
        let Ok(step) = u128::try_from(self.counts_between(last, reading)) else {
            return Err(Refusal::CounterWentBack { last, reading });
        };
        let holes = step * u128::from(self.holes_per_count);
        let most = self.max_holes_per_reading;
        u64::try_from(holes).ok().filter(|holes| *holes <= most).ok_or(Refusal::CounterJumped {
            last,
            reading,
            holes,
            most,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WORD: Counter = Counter {
        direction: Direction::Up,
        holes_per_count: 1,
        wraps_at: Some(65536),
        max_holes_per_reading: MAX_HOLES_PER_REPORT,
    };

    #[test]
    fn wraps_signed_or_not() {
        assert_eq!(WORD.holes_between(65530, 4), Ok(10));
        assert_eq!(WORD.holes_between(32765, -32766), Ok(5));
        assert_eq!(WORD.holes_between(-1, 65535), Ok(0));
        let down = Counter { direction: Direction::Down, ..WORD };
        assert_eq!(down.holes_between(2, 65533), Ok(5));
    }

    #[test]
    fn over_half_the_range_is_no_wrap() {
        assert_eq!(WORD.holes_between(0, 32768), Ok(32768));
        assert!(matches!(WORD.holes_between(0, 32769), Err(Refusal::CounterWentBack { .. })));
        assert!(matches!(WORD.holes_between(2000, 0), Err(Refusal::CounterWentBack { .. })));
    }

    #[test]
    fn the_widest_step_is_refused_without_overflow() {
        let counter = Counter { holes_per_count: 100_000, ..Counter::default() };
        let jump = counter.holes_between(i64::MIN, i64::MAX);
        assert!(matches!(jump, Err(Refusal::CounterJumped { .. })));
    }
}
