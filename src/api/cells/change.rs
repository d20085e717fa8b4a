//! Changing a pocket's drill, as one step.

use std::time::Duration;

use axum::{extract::State, response::Response};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    address::{PocketSender, find, mounted},
    next_drill::{MOST_TRIES, NextDrill, finish, too_busy},
};
use crate::{
    api::{
        App, Problem,
        read::{self, Body, Params},
        tools::{Recorded, Recording, WaitParams, reports::HoleReport},
    },
    jobs::{Swap, SwapError},
    physics::Warning,
    store::{Address, Rejection, Repeat},
    tool::{Count, Event, Reason, Report},
};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(change_drill))
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({"change_id": "change-0001", "reason": "pulled_early"}))]
pub struct DrillChange {
    /// Required, so that a retry cannot throw out the new drill. An `Idempotency-Key` header will
    /// also do. It counts once for the life of the pocket.
    #[schema(max_length = 100)]
    pub change_id: Option<String>,
    /// Why the mounted drill comes out. What its family learns depends on this.
    pub reason: Option<Reason>,
    #[schema(max_length = 1000)]
    pub note: Option<String>,
    /// Mount this registered drill, from another pocket or back from regrinding. Default: a new one.
    #[schema(max_length = 100)]
    pub tool: Option<String>,
    /// The id to give the new drill. Default: the cell, the pocket and a number.
    #[schema(max_length = 100)]
    pub new_tool: Option<String>,
    /// The controller's total as the drill comes out, so that its last holes stay with it.
    #[schema(minimum = 0, maximum = 1000000000000u64)]
    pub total_holes: Option<u64>,
    /// The same for a counter.
    pub counter: Option<i64>,
    #[serde(default, with = "time::serde::rfc3339::option")]
    pub at: Option<OffsetDateTime>,
    /// The pocket's count of mounts when a person chose to change it. Any other refuses the change.
    #[serde(skip)]
    pub seen_mounts: Option<i64>,
}

impl DrillChange {
    /// Answers for the drill that is then in the pocket.
    pub async fn carry_out(
        mut self,
        app: &App,
        sender: &PocketSender,
        wait: Duration,
    ) -> Result<Recording, Problem> {
        sender.check_cell()?;
        let id = self.change_id.take().or(sender.idempotency_key.clone()).ok_or_else(|| {
            Problem::invalid(
                "change_id",
                "is required (or an Idempotency-Key header), so that a retry is harmless",
            )
        })?;
        let change = Repeat { id, digest: read::digest(&self) };
        let (address, last_count) = (&sender.address, self.last_count()?);
        for _ in 0..MOST_TRIES {
            // The pocket first: a change that commits after this look moves its count of mounts.
            let seen = find(app, address).await?;
            if let Some(digest) = app.store.change_digest(seen.key, &change.id).await? {
                return repeated(app, address, &change, digest, wait).await;
            }
            if self.seen_mounts.is_some_and(|mounts| mounts != seen.mounts) {
                let message = "has had its drill changed since this page was opened";
                return Err(Problem::conflict("pocket", message));
            }
            let next = match (&self.tool, &self.new_tool) {
                (Some(_), Some(_)) => {
                    return Err(Problem::invalid(
                        "tool",
                        "only one of tool and new_tool may be given",
                    ));
                }
                (Some(tool), None) => NextDrill::registered(app, &seen.pattern, tool).await?,
                (None, id) => NextDrill::new(app, &seen.pattern, id.as_deref()).await?,
            };
            let tools: Vec<_> = seen.tool.iter().cloned().chain(next.held()).collect();
            let mut swap =
                Swap::begin(&app.store, &tools, Some(address), sender.author.clone(), self.at)
                    .await?;
            if swap.pocket(address) != Some(&seen) {
                continue;
            }
            let warning = match &seen.tool {
                Some(old) => self.retire(&mut swap, old, last_count).await?,
                None => None,
            };
            let (tool, receipt) = next.mount(&mut swap, address, Some(&change)).await?;
            let state = finish(app, swap, wait).await?.into_iter().find(|state| state.id == tool);
            let mut recording =
                Recording::new(state.ok_or_else(|| Problem::unknown_tool(&tool))?, receipt.seq);
            warning.into_iter().for_each(|it| recording.state.figures.warn(it));
            return Ok(recording);
        }
        Err(too_busy())
    }

    /// A last count that does not fit cannot stop the change: the drill is out of the machine.
    async fn retire(
        &self,
        swap: &mut Swap,
        old: &str,
        last_count: Option<Count>,
    ) -> Result<Option<Warning>, SwapError> {
        let (mut is_counted, mut warning) = (false, None);
        if let Some(count) = last_count {
            match swap.append(old, Event::Holes(Report::of_count(count))).await {
                Ok(receipt) => is_counted = receipt.holes > 0,
                Err(SwapError::Rejected { rejection: Rejection::Refused(refusal), .. }) => {
                    let text = format!("The last count of {old} was not taken: {refusal}.");
                    warning = Some(Warning::new("last_count_refused", text));
                }
                Err(error) => return Err(error),
            }
        }
        swap.append(
            old,
            Event::Retire { reason: self.reason.unwrap_or_default(), note: self.note.clone() },
        )
        .await?;
        swap.take_out(old, is_counted).await?;
        Ok(warning)
    }

    fn last_count(&self) -> Result<Option<Count>, Problem> {
        let Self { total_holes, counter, .. } = *self;
        if total_holes.is_none() && counter.is_none() {
            return Ok(None);
        }
        HoleReport { total_holes, counter, ..HoleReport::default() }.count()
    }
}

async fn repeated(
    app: &App,
    address: &Address,
    change: &Repeat,
    first_digest: i64,
    wait: Duration,
) -> Result<Recording, Problem> {
    if first_digest != change.digest {
        let message =
            format!("{:?} was used for an earlier change, which had other content", change.id);
        return Err(Problem::conflict("change_id", message));
    }
    let (_, tool) = mounted(app, address).await?;
    let state = app.store.state(&tool).await?.into_iter().collect();
    let state = app.jobs.settle(state, wait).await.pop().ok_or_else(too_busy)?;
    let mut recording = Recording::new(state, 0);
    recording.repeated = true;
    Ok(recording)
}

/// Change a pocket's drill
///
/// Retires the mounted drill and mounts the next, as one step, and answers with the next one's state.
/// A repeat changes nothing, and answers with the state of the drill that is mounted by then.
#[utoipa::path(post, path = "/v1/cells/{cell}/pockets/{pocket}/change", tag = "cells",
    params(("cell" = String, Path), ("pocket" = String, Path), WaitParams,
        ("Idempotency-Key" = Option<String>, Header, description = "Stands in for `change_id`")),
    request_body = DrillChange, responses(Recorded))]
async fn change_drill(
    State(app): State<App>,
    sender: PocketSender,
    Params(params): Params<WaitParams>,
    Body(change): Body<DrillChange>,
) -> Result<Response, Problem> {
    params.answer(|wait| change.carry_out(&app, &sender, wait)).await
}
