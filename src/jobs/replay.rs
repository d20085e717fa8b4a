//! Folds a stretch of a ledger of any length, a page at a time.

use super::error::{Error, compute};
use crate::{
    store::{Snapshot, Store},
    tool::{EarlierHole, Entry, Event, Tool},
};

/// A fold under way.
#[derive(Default)]
pub struct Replay {
    /// `None` before the registration.
    tool: Option<Tool>,
    /// The last event folded.
    pub seq: i64,
    stop: Option<EarlierHole>,
}

impl Replay {
    /// From the start, if the snapshot does not open.
    pub fn resuming(snapshot: &Snapshot) -> Self {
        let resumed = |tool| Self { tool: Some(tool), seq: snapshot.seq, stop: None };
        let tool = snapshot.open().unwrap_or_else(|error| {
            tracing::warn!(%error, "a snapshot is unreadable; replaying its ledger");
            None
        });
        tool.map(resumed).unwrap_or_default()
    }

    pub fn stopping_at(stop: EarlierHole) -> Self {
        Self { stop: Some(stop), ..Self::default() }
    }

    /// Folds up to event `last_seq`.
    pub async fn run(mut self, store: &Store, tool: i64, last_seq: i64) -> Result<Tool, Error> {
        while self.seq < last_seq {
            let entries = store.entries(tool, self.seq, last_seq).await?;
            self = self.fold(entries).await?;
        }
        self.finish()
    }

    pub(super) async fn fold(mut self, entries: Vec<Entry>) -> Result<Self, Error> {
        if entries.is_empty() {
            return Err(Error::Fault(format!("the ledger has no event {}", self.seq + 1)));
        }
        compute(move || {
            for entry in &entries {
                match (&mut self.tool, &entry.event, &self.stop) {
                    (Some(tool), _, Some(stop)) => stop.apply(tool, entry)?,
                    (Some(tool), _, None) => tool.apply(entry)?,
                    (None, Event::Register(setup), _) => {
                        self.tool = Some(Tool::new(*setup.clone())?)
                    }
                    (None, ..) => {}
                }
                self.seq = entry.seq;
            }
            Ok(self)
        })
        .await?
    }

    pub(super) fn finish(self) -> Result<Tool, Error> {
        self.tool.ok_or_else(|| Error::Fault("the ledger has no registration".into()))
    }
}
