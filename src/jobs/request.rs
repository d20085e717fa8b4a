//! An event that waits to be appended, and the answer that it gets.

use std::time::Duration;

use tokio::sync::oneshot;

use super::error::Error;
use crate::store::{Receipt, Rejection, State, Submission};

/// After this a connection that appends is taken for dead.
pub const APPEND_TIMEOUT: Duration = Duration::from_secs(15);

/// An event that is safely in the ledger, and its tool's last state.
#[derive(Clone)]
pub struct Accepted {
    pub receipt: Receipt,
    pub state: State,
}

pub type Answer = Result<Result<Accepted, Rejection>, Error>;

pub struct AppendRequest {
    pub submission: Submission,
    /// Whether the sender waits for the job too.
    pub waits: bool,
    pub reply: oneshot::Sender<Answer>,
}
