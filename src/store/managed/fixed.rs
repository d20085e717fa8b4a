//! What is the same for every managed server.

use std::time::Duration;

/// The name of the database, and of the Postgres role that owns it.
pub const NAME: &str = "edgelife";
/// Only names the socket file: the server listens on no network address.
pub const PORT: u16 = 5432;
/// The first with `xid8`, which the tables use.
pub const OLDEST_MAJOR: u32 = 13;
/// The pause between two looks at a lock or a starting server.
pub const POLL: Duration = Duration::from_millis(20);
