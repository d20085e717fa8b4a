//! The mechanics of drilling a laminate. Nothing here does I/O.
//!
//! Values arrive already checked against their ranges, so the functions here do not check again.

pub mod checked;
pub mod delamination;
pub mod drill;
pub mod edge;
pub mod fe;
pub mod force;
pub mod inputs;
pub mod laminate;
pub mod process;
pub mod schedule;
mod warning;
pub mod wear;

use serde::{Deserialize, Serialize};

pub use self::warning::Warning;
use self::{
    drill::Drill,
    laminate::{Laminate, Support},
    process::Process,
};

/// One drill in one laminate at one speed and feed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cut {
    /// The tool as it is when new.
    pub drill: Drill,
    /// The workpiece, with any metal and backing.
    pub laminate: Laminate,
    /// Speed, feed, pilot hole and temperature in the laminate. A layer of metal may have its own.
    pub process: Process,
}

impl Cut {
    /// What holds the last ply from below.
    pub fn support(&self) -> Support {
        self.laminate.support(self.drill.diameter_mm)
    }

    /// Whether no ply can lift.
    pub fn has_solid_exit(&self) -> bool {
        self.support() == Support::Solid
    }

    /// The bare laminate under another process. It has no layup, which no force model reads and
    /// which may be long.
    pub fn for_forces(&self, process: Process) -> Self {
        let laminate =
            Laminate::new(self.laminate.material.clone(), self.laminate.thickness_mm, None);
        Self { drill: self.drill, laminate, process }
    }
}

/// Inputs that are each in range, but for which a model has no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{field}: {cause}")]
pub struct Unsolvable {
    /// The path of the input that is most worth changing, such as `process.feed_mm_per_rev`.
    pub field: &'static str,
    /// Why there is no answer, in words for the user.
    pub cause: String,
}
