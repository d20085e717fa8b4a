//! Connections, direct or through a transaction pooler.

use std::{
    ops::{Deref, DerefMut},
    time::Duration,
};

use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection, Executor, PgConnection, PgPool, Postgres,
    Transaction,
    pool::PoolConnection,
    postgres::{PgConnectOptions, PgPoolOptions},
};

use super::{Error, migrations, tls};

/// How long a caller waits for a connection before it is told that the database is away.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(3);

/// A pooler hands on server connections as other clients left them, and Postgres's own programs,
/// such as `pg_dump`, empty the search path. A null puts the role's own back, for one transaction.
const MEND_SEARCH_PATH: &str = r#"select set_config('search_path', null, true)
    where current_setting('search_path') in ('', '""')"#;

/// A handle on the database; clones share their connections.
#[derive(Clone)]
pub struct Store {
    pool: PgPool,
    /// Behind a pooler such as PgBouncer, nothing outlives a transaction.
    pooled: bool,
}

impl Store {
    /// Connects and brings the schema up to date.
    pub async fn open(url: &str, connections: u32) -> Result<Self, Error> {
        let store = Self::connect(url, connections).await?;
        let mut transaction = store.begin(migrations::BEGIN).await?;
        migrations::bring_up_to_date(&mut transaction).await?;
        transaction.commit().await?;
        store.warn_unless_durable().await?;
        Ok(store)
    }

    /// Connects and changes nothing, for backups and restores.
    pub async fn connect(url: &str, connections: u32) -> Result<Self, Error> {
        let options = url
            .parse::<PgConnectOptions>()?
            .application_name("edgelife")
            // PgBouncer refuses this parameter, and floats travel in binary or in JSON anyway.
            .extra_float_digits(None)
            .disable_statement_logging();
        let options = tls::negotiate(options).await?;
        let pooled = is_pooled(&options).await?;
        let options = if pooled { options.statement_cache_capacity(0) } else { options };
        Ok(Self { pool: pool(options, connections, None), pooled })
    }

    pub fn is_pooled(&self) -> bool {
        self.pooled
    }

    /// The same database through connections of its own, for work that must not queue behind others.
    pub fn reserve(&self, connections: u32) -> Self {
        self.reserve_with(connections, None)
    }

    /// `settings` is run on each new connection, unless a pooler would hand it on to others.
    pub(super) fn reserve_with(&self, connections: u32, settings: Option<&'static str>) -> Self {
        let options = PgConnectOptions::clone(&self.pool.connect_options());
        let settings = settings.filter(|_| !self.pooled);
        Self { pool: pool(options, connections, settings), pooled: self.pooled }
    }

    /// Whether the database answers, and our tables can be read.
    pub async fn ping(&self) -> Result<(), Error> {
        sqlx::query!("select from tools limit 0").execute(&mut *self.reader().await?).await?;
        Ok(())
    }

    /// A connection for statements that only read.
    pub(super) async fn reader(&self) -> Result<Lease, Error> {
        self.for_one_statement("begin read only").await
    }

    /// A connection with no transaction, or behind a pooler with one that `begin` starts.
    pub(super) async fn for_one_statement(&self, begin: &'static str) -> Result<Lease, Error> {
        Ok(if self.pooled {
            Lease::Pooled(self.begin(begin).await?)
        } else {
            Lease::Direct(self.pool.acquire().await.map_err(unreachable)?)
        })
    }

    /// Starts a transaction with `statement`, which may go on to set local parameters.
    pub(super) async fn begin(
        &self,
        statement: &'static str,
    ) -> Result<Transaction<'static, Postgres>, Error> {
        let begun = if self.pooled {
            self.pool.begin_with(AssertSqlSafe(format!("{statement}; {MEND_SEARCH_PATH}"))).await
        } else {
            self.pool.begin_with(statement).await
        };
        begun.map_err(unreachable)
    }

    async fn warn_unless_durable(&self) -> Result<(), Error> {
        let lax = sqlx::query_scalar!(
            r#"select name as "name!" from pg_settings
               where name in ('fsync', 'synchronous_commit') and setting = 'off'"#
        )
        .fetch_all(&mut *self.reader().await?)
        .await?;
        for setting in lax {
            tracing::warn!("{setting} is off in Postgres: a crash can lose acknowledged reports");
        }
        Ok(())
    }
}

fn pool(options: PgConnectOptions, connections: u32, settings: Option<&'static str>) -> PgPool {
    PgPoolOptions::new()
        .after_connect(move |connection, _| {
            Box::pin(async move {
                if let Some(settings) = settings {
                    connection.execute(settings).await?;
                }
                Ok(())
            })
        })
        .max_connections(connections)
        .acquire_timeout(ACQUIRE_TIMEOUT)
        // A connection in steady use is tested by that use; only a resting one is worth a round trip.
        .test_before_acquire(false)
        .before_acquire(|connection, rest| {
            Box::pin(async move {
                if rest.idle_for > Duration::from_millis(100) {
                    connection.ping().await?;
                }
                Ok(true)
            })
        })
        .connect_lazy_with(options)
}

/// Whatever keeps us from a connection, such as a database that was dropped, may be put right.
fn unreachable(error: sqlx::Error) -> Error {
    Error::Unavailable(error.to_string())
}

/// Postgres takes any setting at start-up; a pooler refuses or drops one that it cannot track.
async fn is_pooled(options: &PgConnectOptions) -> Result<bool, Error> {
    let marked = options.clone().statement_cache_capacity(0).options([("edgelife.direct", "on")]);
    let Ok(mut connection) = marked.connect().await else {
        options.connect().await?.close().await?;
        // Asked again, in case the first try only met a server that was still starting.
        return Ok(marked.connect().await.is_err());
    };
    let mut transaction = connection.begin().await?;
    let mark = sqlx::query_scalar!("select current_setting('edgelife.direct', true)")
        .fetch_one(&mut *transaction)
        .await?;
    transaction.commit().await?;
    connection.close().await?;
    Ok(mark.as_deref() != Some("on"))
}

/// Behind a pooler even one query needs a transaction, or it may be prepared on one server
/// connection and run on another.
pub(super) enum Lease {
    Direct(PoolConnection<Postgres>),
    Pooled(Transaction<'static, Postgres>),
}

impl Lease {
    pub(super) async fn commit(self) -> Result<(), Error> {
        if let Self::Pooled(transaction) = self {
            transaction.commit().await?;
        }
        Ok(())
    }
}

impl Deref for Lease {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        match self {
            Self::Direct(connection) => connection,
            Self::Pooled(transaction) => transaction,
        }
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut PgConnection {
        match self {
            Self::Direct(connection) => connection,
            Self::Pooled(transaction) => transaction,
        }
    }
}
