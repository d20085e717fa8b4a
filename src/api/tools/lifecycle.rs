//! The ends of an edge's life: regrinding and retiring.

use axum::{extract::State, response::Response};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Sender,
    record::{Recorded, WaitParams},
};
use crate::{
    api::{
        App, Problem,
        read::{Body, Params},
    },
    store::Submission,
    tool::{Event, Reason},
};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(regrind_tool)).routes(routes!(retire_tool))
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({"regrind_id": "regrind-0001", "reason": "worn_out"}))]
pub struct Regrind {
    /// Required, so that a late retry cannot wipe out the new edge's wear. `batch_id` or an
    /// `Idempotency-Key` header will also do.
    #[schema(max_length = 100)]
    pub regrind_id: Option<String>,
    #[schema(max_length = 100)]
    pub batch_id: Option<String>,
    /// Of the new edge. Default: as the last edge started.
    #[schema(minimum = 1, maximum = 100)]
    pub edge_radius_um: Option<f64>,
    /// Whether a coated drill has its coating again. Default false: the new edge is bare carbide.
    pub recoated: Option<bool>,
    /// Why the old edge's life ended.
    pub reason: Option<Reason>,
    #[schema(max_length = 1000)]
    pub note: Option<String>,
    #[serde(default, with = "time::serde::rfc3339::option")]
    pub at: Option<OffsetDateTime>,
}

impl Regrind {
    pub fn submission(mut self, sender: &Sender) -> Result<Submission, Problem> {
        let id = self.regrind_id.take().or(self.batch_id.take());
        if id.is_none() && sender.idempotency_key.is_none() {
            let message = "is required (or batch_id, or an Idempotency-Key header), so that a late \
                           retry is harmless";
            return Err(Problem::invalid("regrind_id", message));
        }
        self.recoated = self.recoated.filter(|recoated| *recoated);
        let event = Event::Regrind {
            recoated: Some(self.recoated.is_some()),
            edge_radius_um: self.edge_radius_um,
            reason: self.reason.unwrap_or_default(),
            note: self.note.clone(),
        };
        Ok(sender.submission(event, self.at, id, &self))
    }
}

/// Regrind a tool
///
/// Starts a new edge and keeps the history. A running total or counter may count on.
#[utoipa::path(post, path = "/v1/tools/{id}/regrind", tag = "tools",
    params(("id" = String, Path), WaitParams,
        ("Idempotency-Key" = Option<String>, Header, description = "Stands in for `regrind_id`")),
    request_body = Regrind, responses(Recorded))]
async fn regrind_tool(
    State(app): State<App>,
    sender: Sender,
    Params(params): Params<WaitParams>,
    Body(regrind): Body<Regrind>,
) -> Result<Response, Problem> {
    params.record(&app, regrind.submission(&sender)?).await
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({"reason": "worn_out"}))]
pub struct Retirement {
    /// What the tool's family learns from it depends on this.
    pub reason: Option<Reason>,
    #[schema(max_length = 1000)]
    pub note: Option<String>,
    #[serde(default, with = "time::serde::rfc3339::option")]
    pub at: Option<OffsetDateTime>,
}

impl Retirement {
    pub fn submission(self, sender: &Sender) -> Submission {
        let event =
            Event::Retire { reason: self.reason.unwrap_or_default(), note: self.note.clone() };
        sender.submission(event, self.at, None, &self)
    }
}

/// Retire a tool
///
/// It takes no more holes, but may still be measured. Retiring it again changes nothing.
#[utoipa::path(post, path = "/v1/tools/{id}/retire", tag = "tools",
    params(("id" = String, Path), WaitParams),
    request_body = Option<Retirement>, responses(Recorded))]
async fn retire_tool(
    State(app): State<App>,
    sender: Sender,
    Params(params): Params<WaitParams>,
    Body(retirement): Body<Retirement>,
) -> Result<Response, Problem> {
    params.record(&app, retirement.submission(&sender)).await
}
