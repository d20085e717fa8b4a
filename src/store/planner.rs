//! How transactions that write ledgers and states begin.
//!
//! Their statements are planned once, often while the tables are empty. These settings keep those
//! plans on their indexes; planning anew would cost as much as the work.

macro_rules! planner_settings {
    ($set:literal) => {
        concat!(
            $set,
            " enable_seqscan = off; ",
            $set,
            " enable_bitmapscan = off; ",
            $set,
            " enable_sort = off; ",
            $set,
            " jit = off; ",
            $set,
            " plan_cache_mode = force_generic_plan"
        )
    };
}

/// The idle timeout frees the ledgers of a replica that freezes while it holds them.
pub const BEGIN_APPEND: &str = concat!(
    "begin isolation level read committed; set local lock_timeout = '10s'; \
     set local idle_in_transaction_session_timeout = '30s'; ",
    planner_settings!("set local")
);

/// A job's commit need not wait for the disk: if it is lost, so is the removal of its queue rows,
/// and it runs again.
pub const BEGIN_JOB: &str = concat!(
    "begin isolation level read committed; set local synchronous_commit = off; \
     set local idle_in_transaction_session_timeout = '60s'; ",
    planner_settings!("set local")
);

/// For statements that have no transaction to set them.
pub const SESSION: &str =
    concat!("set default_transaction_isolation = 'read committed'; ", planner_settings!("set"));
