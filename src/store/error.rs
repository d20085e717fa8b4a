//! What can go wrong with the database, and whether waiting will mend it.

use sqlx::migrate::MigrateError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Away, full, busy or read-only: the same call may work later.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    #[error("the database refused: {0}")]
    Refused(String),
    #[error("stored data cannot be read: {0}")]
    Unreadable(String),
    /// Somebody must change its set-up, as the text says.
    #[error("{0}")]
    Unsuitable(String),
    #[error("the database cannot be migrated: {0}")]
    Migration(MigrateError),
}

impl Error {
    pub fn is_passing(&self) -> bool {
        matches!(self, Self::Unavailable(_))
    }
}

/// SQLSTATE prefixes (PostgreSQL manual, appendix A): connection, read-only standby, idle timeout,
/// rollback, resources, lock timeout, operator intervention and I/O.
const PASSING_STATES: [&str; 8] = ["08", "25006", "25P03", "40", "53", "55P03", "57", "58"];

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::*;
        let passing = match &error {
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed | BeginFailed => true,
            Database(refusal) => refusal
                .code()
                .is_some_and(|code| PASSING_STATES.iter().any(|state| code.starts_with(state))),
            _ => false,
        };
        // sqlx adds a line number from Postgres's own source, which only misleads.
        let cause =
            error.as_database_error().map_or_else(|| error.to_string(), |e| e.message().into());
        if passing { Self::Unavailable(cause) } else { Self::Refused(cause) }
    }
}

impl From<MigrateError> for Error {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::Execute(cause) => cause.into(),
            MigrateError::VersionMissing(version) => Self::Unreadable(format!(
                "the database has migration {version}, from a newer edgelife; upgrade this one"
            )),
            other => Self::Migration(other),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}
