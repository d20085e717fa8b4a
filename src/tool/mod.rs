//! A tool's events, and the two folds over them. Nothing here does I/O.
//!
//! [`HoleCount`] is the quick fold: it runs in the request, and decides whether an event may be
//! appended and how many holes it stands for. [`Tool`] is the slow one: it runs in a job, and keeps
//! what has happened to the edge.

mod counter;
mod earlier;
mod event;
mod fold;
mod hole_count;
mod recorder;
mod setup;
mod summary;

pub use self::{
    counter::Counter,
    earlier::EarlierHole,
    event::{Change, Count, Entry, Event, Measurement, Report, WhichEdge},
    fold::Tool,
    hole_count::{Admission, HoleCount, MAX_HOLES_PER_REPORT, Refusal},
    recorder::RecordChanges,
    setup::{LimitsChange, Setup},
    summary::{Figures, Status, Summary, rounded},
};
pub use crate::life::Reason;
