//! A replay that stops at an earlier hole of a tool's present edge.

use super::{
    event::{Entry, Event, Measurement},
    fold::Tool,
};
use crate::physics::Unsolvable;

pub struct EarlierHole {
    regrinds: u32,
    hole: u64,
}

impl EarlierHole {
    pub fn new(now: &Tool, hole: u64) -> Self {
        Self { regrinds: now.regrinds, hole }
    }

    /// Like [`Tool::apply`], but drills no further than the hole.
    pub fn apply(&self, tool: &mut Tool, entry: &Entry) -> Result<(), Unsolvable> {
        if entry.voided || tool.regrinds < self.regrinds {
            return tool.apply(entry);
        }
        let room = self.hole.saturating_sub(tool.holes());
        match &entry.event {
            Event::Holes(report) if report.holes > room => tool.drill(report, room),
            Event::Holes(_) => tool.apply(entry),
            Event::Measurement(Measurement { hole: Some(hole), .. }) if *hole <= self.hole => {
                tool.apply(entry)
            }
            Event::Measurement(_) if room == 0 => Ok(()),
            _ => tool.apply(entry),
        }
    }
}
