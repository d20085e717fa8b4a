//! A tool's events, and the two folds over them. Nothing here does I/O.
//!
//! [`Tally`] is the quick fold: it runs in the request, and decides whether an event may be
//! appended and how many holes it stands for. [`Tool`] is the slow one: it runs in a job, and wears
//! the edge.

mod counter;
mod event;
mod fold;
mod setup;
mod summary;
mod tally;
mod teaching;

pub use self::{
    counter::Counter,
    event::{Change, Count, Entry, Event, Measurement, Report},
    fold::{Rewind, Tool},
    setup::{LimitsChange, Setup},
    summary::{Figures, Status, Summary, rounded},
    tally::{Admission, MAX_HOLES_PER_REPORT, Refusal, Tally},
    teaching::Teaching,
};
pub use crate::life::Reason;
