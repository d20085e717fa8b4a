//! All SQL, and the managed Postgres.

mod changes;
mod claim;
mod connection;
mod consequences;
mod definitions;
mod digest;
pub mod dump;
mod error;
mod events;
mod families;
mod fast_path;
mod inspections;
mod json;
mod keys;
mod ledger;
mod ledger_head;
mod listing;
pub mod managed;
mod migrations;
mod outbox;
mod parts;
mod past_lives;
mod planner;
mod pockets;
mod queue;
mod rebuild;
mod records;
mod refreshes;
mod register;
mod scans;
mod search;
mod setups;
mod sheets;
mod simulations;
mod snapshot;
mod states;
mod submission;
mod survey;
mod tls;
mod token;
mod upgrades;
mod webhooks;
mod withdrawals;
mod writes;

pub use self::{
    changes::Bookmark,
    claim::{Claim, Claimed},
    connection::Store,
    definitions::Definition,
    digest::{digest, drop_nulls},
    error::Error,
    events::Recorded,
    families::Headcount,
    fast_path::Ahead,
    inspections::Inspection,
    keys::{Key, Role},
    ledger::Ledgers,
    ledger_head::{LedgerHead, Lock},
    listing::{Filter, Position, Sort},
    outbox::{Alert, Failure},
    parts::{PartFilter, PartReport},
    past_lives::HeldLog,
    pockets::{Address, Pattern, Pocket, PocketState},
    rebuild::{Derived, Ledger, StoredRecord},
    records::Candidates,
    setups::Setups,
    sheets::{Found, Sought, Span, Standing},
    simulations::{MOST_UNFINISHED_RUNS, RUNS_KEPT_DAYS, Run, RunLease, RunStatus},
    snapshot::Snapshot,
    states::State,
    submission::{Author, Outcome, Receipt, Rejection, Repeat, Submission},
    survey::{MIGRATIONS_TABLE, Survey, quoted},
    token::{Token, new_token},
    webhooks::{Webhook, WebhookHealth},
    writes::{Assumed, NewState, StatusChange},
};
