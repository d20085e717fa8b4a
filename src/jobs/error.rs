//! Why work on a ledger failed, and running work so that it cannot hang or hold up others.

use std::time::Duration;

use crate::{physics::Unsolvable, store};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The same call may work later.
    #[error("{0}")]
    Unavailable(String),
    #[error("too many events are waiting")]
    Overloaded,
    #[error(transparent)]
    Unsolvable(#[from] Unsolvable),
    #[error("{0}")]
    Fault(String),
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        let cause = error.to_string();
        if error.is_passing() { Self::Unavailable(cause) } else { Self::Fault(cause) }
    }
}

/// Runs model work off the async threads.
pub async fn compute<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Error::Fault(error.to_string()))
}

/// Past the limit, the connection is taken for dead.
pub async fn within<T>(
    limit: Duration,
    work: impl Future<Output = Result<T, impl Into<Error>>>,
) -> Result<T, Error> {
    let late = |_| Error::Unavailable("the database does not answer".into());
    tokio::time::timeout(limit, work).await.map_err(late)?.map_err(Into::into)
}
