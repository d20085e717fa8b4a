//! Group commit: all the events that arrive while one transaction is under way share the next.

use std::{mem::take, sync::Arc};

use tokio::sync::{Notify, Semaphore, mpsc, oneshot};

use super::{
    cache::Cache,
    error::{Error, within},
    fast_path,
    request::{APPEND_TIMEOUT, Accepted, Answer, AppendRequest},
};
use crate::store::{self, Lock, Receipt, Rejection, Store, Submission};

/// Events that may wait for a transaction. One more is refused, not queued.
const MOST_WAITING: usize = 2048;
const MOST_IN_A_COMMIT: usize = 256;
/// Events that may wait on their own for a ledger that someone else holds.
const MOST_SET_ASIDE: usize = 256;
const CONNECTIONS_FOR_SET_ASIDE: u32 = 4;

#[derive(Clone)]
pub struct Intake {
    requests: mpsc::Sender<AppendRequest>,
    batcher: Batcher,
}

#[derive(Clone)]
struct Batcher {
    for_fast_path: Store,
    for_groups: Store,
    for_set_aside: Store,
    set_aside: Arc<Semaphore>,
    wake: Arc<Notify>,
    cache: Arc<Cache>,
}

impl Intake {
    pub fn start(store: &Store, wake: Arc<Notify>, cache: Arc<Cache>) -> Self {
        let (sender, requests) = mpsc::channel(MOST_WAITING);
        let batcher = Batcher {
            // A second one, as the first is not back in the pool when the next group is ready.
            for_groups: store.reserve(2),
            for_fast_path: store.reserve_for_fast_path(2),
            for_set_aside: store.reserve(CONNECTIONS_FOR_SET_ASIDE),
            set_aside: Arc::new(Semaphore::new(MOST_SET_ASIDE)),
            wake,
            cache,
        };
        tokio::spawn(batcher.clone().run(requests));
        Self { requests: sender, batcher }
    }

    pub async fn submit(&self, submission: Submission, waits: bool) -> Answer {
        let (reply, answer) = oneshot::channel();
        if submission.event.voids().is_some() {
            // A void recounts the whole ledger, which a group should not wait for.
            self.batcher.set_aside(submission, reply);
        } else {
            self.requests
                .try_send(AppendRequest { submission, waits, reply })
                .map_err(|_| Error::Overloaded)?;
        }
        answer.await.unwrap_or_else(|_| Err(Error::Unavailable("the service is stopping".into())))
    }
}

impl Batcher {
    async fn run(self, mut requests: mpsc::Receiver<AppendRequest>) {
        let mut group = Vec::new();
        while requests.recv_many(&mut group, MOST_IN_A_COMMIT).await > 0 {
            // A sender that has given up may send again, so storing its event could double it.
            group.retain(|request| !request.reply.is_closed());
            let rest = fast_path::take(&self.for_fast_path, &self.cache, take(&mut group)).await;
            if !rest.is_empty() {
                self.commit_together(rest).await;
            }
        }
    }

    async fn commit_together(&self, group: Vec<AppendRequest>) {
        let (submissions, replies): (Vec<_>, Vec<_>) =
            group.into_iter().map(|request| (request.submission, request.reply)).unzip();
        let answers = self.commit(&self.for_groups, &submissions, Lock::Skip).await;
        if let Err(error @ Error::Fault(_)) = &answers {
            tracing::warn!(%error, "a group of events was refused; appending each on its own");
        }
        for (place, (submission, reply)) in submissions.into_iter().zip(replies).enumerate() {
            match answers.as_ref().map(|answers| answers.get(place)) {
                // The ledger may only be held elsewhere. And a transaction that Postgres refused
                // stored nothing, so one bad event need not fail the rest.
                Ok(Some(Err(Rejection::UnknownTool)) | None) | Err(Error::Fault(_)) => {
                    self.set_aside(submission, reply);
                }
                Ok(Some(answer)) => drop(reply.send(Ok(answer.clone()))),
                // The commit may have gone through, so only the sender may try again.
                Err(error) => drop(reply.send(Err(error.clone()))),
            }
        }
    }

    fn set_aside(&self, submission: Submission, reply: oneshot::Sender<Answer>) {
        let Ok(place) = self.set_aside.clone().try_acquire_owned() else {
            return drop(reply.send(Err(Error::Overloaded)));
        };
        let batcher = self.clone();
        tokio::spawn(async move {
            let answers = batcher.commit(&batcher.for_set_aside, &[submission], Lock::Wait).await;
            let answer = answers.map(|mut all| all.pop().unwrap_or(Err(Rejection::UnknownTool)));
            drop((reply.send(answer), place));
        });
    }

    async fn commit(
        &self,
        store: &Store,
        submissions: &[Submission],
        lock: Lock,
    ) -> Result<Vec<Result<Accepted, Rejection>>, Error> {
        let tools: Vec<_> = submissions.iter().map(|submission| submission.tool.clone()).collect();
        let transaction = async {
            let mut ledgers = store.ledgers(&tools, lock).await?;
            let answers = match submissions {
                [void] if let Some(seq) = void.event.voids() => {
                    vec![ledgers.void(seq, void).await?]
                }
                _ => ledgers.append(submissions).await?,
            };
            let accept = |(answer, tool): (Result<Receipt, Rejection>, &String)| {
                let state = ledgers.state(tool).ok_or(Rejection::UnknownTool)?.clone();
                Ok(Accepted { receipt: answer?, state })
            };
            let answers: Vec<_> = answers.into_iter().zip(&tools).map(accept).collect();
            ledgers.commit().await?;
            Ok::<_, store::Error>(answers)
        };
        let answers = within(APPEND_TIMEOUT, transaction).await?;
        self.wake.notify_one();
        Ok(answers)
    }
}
