//! Drains the queue.
//!
//! Most jobs are a few events on a stored snapshot, and many of those share a transaction. A job
//! that needs a replay, has a long backlog or goes wrong is run alone, so it holds up no other.

use std::{sync::Arc, time::Duration};

use tokio::{
    sync::{Notify, watch},
    time::{Instant, sleep},
};

use super::{
    cache::Cache,
    error::{Error, within},
    job::{self, Finished},
    watchers::Watchers,
};
use crate::store::Store;

const MOST_IN_A_GROUP: i64 = 32;
/// How often to look for jobs that other replicas queued, or that have come due again.
const POLL: Duration = Duration::from_millis(250);
/// After this the connection is taken for dead.
const GROUP_TIMEOUT: Duration = Duration::from_secs(30);
const LONE_TIMEOUT: Duration = Duration::from_secs(600);

pub struct Worker {
    pub store: Store,
    pub wake: Arc<Notify>,
    pub watchers: Arc<Watchers>,
    pub cache: Arc<Cache>,
}

impl Worker {
    pub async fn run(self, mut stopping: watch::Receiver<bool>) {
        let mut away = false;
        let mut look_at = Instant::now();
        while !*stopping.borrow() {
            if !away && look_at <= Instant::now() {
                self.refresh_families().await;
                look_at = Instant::now() + POLL;
            }
            let round = self.round().await;
            if let (Err(error), false) = (&round, away) {
                tracing::warn!(%error, "jobs are waiting for the database");
            }
            away = round.is_err();
            if !matches!(round, Ok(true)) {
                tokio::select! {
                    () = self.wake.notified(), if !away => {}
                    () = sleep(POLL) => {}
                    _ = stopping.changed() => return,
                }
            }
        }
    }

    /// Passes changed life records on to live tools. A request that is not met stays for the next look.
    async fn refresh_families(&self) {
        let refresh = self.store.refresh_families();
        if let Err(error @ Error::Fault(_)) = within(GROUP_TIMEOUT, refresh).await {
            tracing::error!(%error, "families could not be refreshed");
        }
    }

    /// Whether there was anything to do.
    async fn round(&self) -> Result<bool, Error> {
        let Some(left) = within(GROUP_TIMEOUT, self.run_group()).await? else { return Ok(false) };
        for tool in left {
            // Another worker takes over the queue meanwhile.
            self.wake.notify_one();
            match within(LONE_TIMEOUT, self.run_alone(tool)).await {
                Ok(()) => {}
                Err(away @ Error::Unavailable(_)) => return Err(away),
                Err(error) => {
                    tracing::error!(tool, %error, "a job failed");
                    self.store.postpone(tool, &error.to_string()).await?;
                }
            }
        }
        Ok(true)
    }

    /// The tools that must be run alone; `None` if nothing is due.
    async fn run_group(&self) -> Result<Option<Vec<i64>>, Error> {
        let (claim, mut tools) = self.store.claim_due(MOST_IN_A_GROUP).await?;
        if tools.is_empty() {
            return Ok(None);
        }
        match job::run_together(claim, &tools, &self.cache).await {
            Ok(finished) => {
                tools.retain(|tool| finished.states.iter().all(|state| state.key != *tool));
                self.publish(finished).await;
            }
            Err(away @ Error::Unavailable(_)) => return Err(away),
            // Running each alone finds the one at fault.
            Err(error) => tracing::warn!(%error, "a group of jobs failed; running each alone"),
        }
        Ok(Some(tools))
    }

    async fn run_alone(&self, key: i64) -> Result<(), Error> {
        if let Some(claim) = self.store.claim(key).await? {
            self.publish(job::run_alone(claim, key, &self.cache).await?).await;
        }
        Ok(())
    }

    async fn publish(&self, Finished { states, has_records }: Finished) {
        self.watchers.publish(states);
        if has_records {
            self.refresh_families().await;
        }
    }
}
