//! Which Postgres a command uses.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use super::Outcome;
use crate::store::{
    Store,
    managed::{self, Postgres},
};

/// A database that starts beside the service, as under compose, gets this long to come up.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[group(id = "database")]
pub struct Args {
    /// Where edgelife keeps its own Postgres, if no database URL is given
    #[arg(long, env = "EDGELIFE_DATA_DIR", global = true, value_name = "DIR", default_value_os_t = managed::default_data_dir())]
    pub data_dir: PathBuf,
    /// A Postgres (13 or later) to use instead, directly or through PgBouncer
    #[arg(long, env = "DATABASE_URL", global = true, value_name = "URL", hide_env_values = true)]
    pub database_url: Option<String>,
}

/// One of the ways to get the managed Postgres of a data folder.
type Start = fn(&Path) -> Result<Postgres, managed::Error>;

/// Where the database is. A managed server that this process started stops when this is dropped.
pub struct Server {
    pub url: String,
    pub managed: Option<Postgres>,
}

/// An open database.
pub struct Database {
    pub store: Store,
    pub server: Server,
}

impl Args {
    /// For the service, which must be the only one on its data folder.
    pub async fn open(&self, connections: u32) -> Outcome<Database> {
        self.open_with(Postgres::start, connections).await
    }

    /// For commands that work whether or not the service is running.
    pub async fn attach(&self) -> Outcome<Database> {
        self.open_with(Postgres::attach_or_start, 2).await
    }

    /// For commands that would otherwise make an empty database in a mistyped folder.
    pub fn insist_on_one(&self) -> Outcome {
        if self.is_new_folder() {
            let folder = self.data_dir.display();
            return Err(format!("{folder} holds no database; check --data-dir").into());
        }
        Ok(())
    }

    /// Whether a start would create the database.
    pub fn is_new_folder(&self) -> bool {
        self.given_url().is_none() && !managed::has_database(&self.data_dir)
    }

    fn given_url(&self) -> Option<&str> {
        self.database_url.as_deref().filter(|url| !url.is_empty())
    }

    /// For commands that must not migrate the database.
    pub fn server(&self, start: Start) -> Outcome<Server> {
        if let Some(url) = self.given_url() {
            return Ok(Server { url: url.to_owned(), managed: None });
        }
        let postgres = tokio::task::block_in_place(|| start(&self.data_dir))?;
        Ok(Server { url: postgres.url(), managed: Some(postgres) })
    }

    async fn open_with(&self, start: Start, connections: u32) -> Outcome<Database> {
        let server = self.server(start)?;
        let started = Instant::now();
        loop {
            match tokio::time::timeout(6 * PATIENCE, Store::open(&server.url, connections)).await {
                Ok(Err(error)) if error.is_passing() && started.elapsed() < PATIENCE => {
                    tracing::warn!(%error, "waiting for the database");
                    tokio::time::sleep(Duration::from_secs(1)).await;
                }
                Ok(store) => return Ok(Database { store: store?, server }),
                Err(_) => return Err("the database does not answer".into()),
            }
        }
    }
}
