//! Server-sent events of state changes, from whichever replica made them.

use std::{collections::HashSet, convert::Infallible, sync::Arc, time::Duration};

use axum::{
    extract::State,
    response::{
        IntoResponse, Sse,
        sse::{Event, KeepAlive},
    },
};
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use tokio::sync::broadcast;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, Problem, access::Caller, read::Params, tools::ToolState};
use crate::store::{self, Bookmark, Store};

const POLL: Duration = Duration::from_millis(200);
/// How far a reader may fall behind before it is told to read the list again.
const BACKLOG: usize = 2048;
const MOST_READERS: usize = 500;
/// Often enough for a revoked key to lose its stream within a second.
const KEY_CHECK: Duration = Duration::from_millis(400);
/// A reader that has gone looks like one that has only stopped sending, until a write fails.
const KEEP_ALIVE: Duration = Duration::from_secs(5);

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(stream_states))
}

#[derive(Clone)]
enum News {
    State(Arc<Changed>),
    /// More changed than is worth telling one by one, or the database has been away.
    Resync,
}

struct Changed {
    key: i64,
    id: String,
    cell: Option<String>,
    json: String,
}

/// One poller for all of this replica's readers. Sending never waits for any of them.
pub(super) struct Feed(broadcast::Sender<News>);

impl Feed {
    pub(super) fn start(store: &Store) -> Self {
        let sender = broadcast::Sender::new(BACKLOG);
        let (store, feed) = (store.reserve(1), Self(sender.clone()));
        tokio::spawn(async move {
            let (mut seen, mut was_away) = (None, false);
            loop {
                // While the database is away the bookmark stays, so nothing is skipped.
                let look = feed.look(&store, seen.as_ref(), was_away);
                match tokio::time::timeout(50 * POLL, look).await {
                    Ok(Ok(now)) => (seen, was_away) = (Some(now), false),
                    _ => was_away = true,
                }
                tokio::time::sleep(POLL).await;
            }
        });
        Self(sender)
    }

    async fn look(
        &self,
        store: &Store,
        seen: Option<&Bookmark>,
        was_away: bool,
    ) -> Result<Bookmark, store::Error> {
        let now = store.bookmark().await?;
        let mut must_resync = was_away;
        if let Some(seen) = seen.filter(|_| self.0.receiver_count() > 0) {
            let states = store.changes(seen, &now, BACKLOG as i64).await?;
            let is_flood = states.len() == BACKLOG;
            must_resync |= is_flood || !now.follows(seen);
            for state in states.into_iter().filter(|_| !is_flood) {
                let (key, state) = (state.key, ToolState::from(state));
                let json = serde_json::to_string(&state)?;
                let changed = Changed { key, id: state.id, cell: state.cell, json };
                self.0.send(News::State(Arc::new(changed))).ok();
            }
        }
        if must_resync {
            self.0.send(News::Resync).ok();
        }
        Ok(now)
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct StreamParams {
    /// Only this cell's tools.
    cell: Option<String>,
    /// Only the tool with this id.
    tool: Option<String>,
}

/// One client's part of the feed.
struct Reader {
    news: broadcast::Receiver<News>,
    params: StreamParams,
    store: Store,
    /// The keys of the watched cell's tools, to tell when one leaves.
    members: HashSet<i64>,
}

impl Reader {
    async fn count_members(&mut self) {
        // If the database is away, its return brings a resync, and so another try.
        if let Some(cell) = &self.params.cell
            && let Ok(members) = self.store.tools_in_cell(cell).await
        {
            self.members = members;
        }
    }

    /// What the next piece of news means to this client, which may be nothing.
    async fn next(&mut self) -> Vec<Event> {
        let resync = || Event::default().event("resync").data("{}");
        let Ok(News::State(changed)) = self.news.recv().await else {
            self.count_members().await;
            return vec![resync()];
        };
        let StreamParams { cell, tool } = &self.params;
        let state = || Event::default().data(&changed.json);
        if tool.as_ref().is_some_and(|id| *id != changed.id) {
            Vec::new()
        } else if cell.is_none() {
            vec![state()]
        } else if *cell == changed.cell {
            self.members.insert(changed.key);
            vec![state()]
        } else if self.members.remove(&changed.key) {
            // The resync is for a client that takes every message for one of the cell's tools.
            vec![state(), resync()]
        } else {
            Vec::new()
        }
    }
}

/// Stream state changes
///
/// Each message is a tool's state; changes less than 0.2 s apart may come as one. A `resync` event
/// says that the reader fell behind, that the database was away, or that the tool just sent has left
/// the cell: read `/v1/tools` again then, and after connecting.
#[utoipa::path(get, path = "/v1/stream", tag = "tools", params(StreamParams),
    responses((status = 200, description = "Server-sent events", content_type = "text/event-stream", body = String)))]
async fn stream_states(
    State(app): State<App>,
    caller: Caller,
    Params(params): Params<StreamParams>,
) -> Result<impl IntoResponse, Problem> {
    if app.feed.0.receiver_count() >= MOST_READERS {
        return Err(Problem::unavailable("too many streams are open on this replica"));
    }
    let (news, store) = (app.feed.0.subscribe(), app.store.clone());
    let mut reader = Reader { news, params, store, members: HashSet::new() };
    reader.count_members().await;
    let events = stream::unfold(reader, |mut reader| async {
        Some((stream::iter(reader.next().await), reader))
    });
    let mut stopping = app.stopping.clone();
    let end = async move {
        while app.access.still_admits(&caller) {
            if tokio::time::timeout(KEY_CHECK, stopping.wait_for(|stop| *stop)).await.is_ok() {
                break;
            }
        }
    };
    let hello = Event::default().retry(Duration::from_secs(2)).comment("connected");
    let events =
        stream::iter([hello]).chain(events.flatten()).take_until(end).map(Ok::<_, Infallible>);
    // nginx would otherwise hold events back.
    Ok((
        [("x-accel-buffering", "no")],
        Sse::new(events).keep_alive(KeepAlive::new().interval(KEEP_ALIVE)),
    ))
}
