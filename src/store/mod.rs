//! All SQL, and the managed Postgres.

mod changes;
mod claim;
mod connection;
mod definitions;
mod digest;
pub mod dump;
mod error;
mod events;
mod families;
mod head;
mod json;
mod keys;
mod ledger;
mod lessons;
mod listing;
pub mod managed;
mod migrations;
mod queue;
mod rebuild;
mod rows;
mod search;
mod sheets;
mod shortcut;
mod states;
mod submission;
mod survey;
mod tls;

pub use self::{
    changes::Bookmark,
    claim::{Claim, Claimed, Finished, Version},
    connection::Store,
    definitions::Definition,
    digest::{digest, drop_nulls},
    error::Error,
    events::Recorded,
    families::Headcount,
    head::Head,
    keys::{Key, Role},
    ledger::{Ledgers, Lock},
    lessons::{Known, Lessons},
    listing::{Filter, Position, Sort},
    rebuild::Ledger,
    sheets::{Found, Sought, Span, Standing},
    shortcut::Advance,
    states::{Registration, Snapshot, State},
    submission::{Author, Outcome, Receipt, Rejection, Repeat, Submission},
    survey::{MIGRATIONS_TABLE, Survey, quoted},
};
