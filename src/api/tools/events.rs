//! Reading a tool's ledger, and voiding its entries.

use axum::{
    Json,
    extract::{FromRequestParts, Path, State},
    http::request::Parts,
    response::Response,
};
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_with::rust::double_option;
use time::OffsetDateTime;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Sender,
    record::{Recorded, WaitParams},
    register::ToolSetup,
};
use crate::{
    api::{
        App, Problem,
        read::{self, Body, Id, Params},
        setup::{DrillInput, LaminateInput, LimitsInput, ProcessInput},
    },
    life::{Loads, Values},
    store::{self, Submission},
    tool::{Count, Counter, Event, Measurement, Reason, Rewind, WhichEdge},
};

const DEFAULT_LIMIT: i64 = 100;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_events))
        .routes(routes!(void_event))
        .routes(routes!(list_withdrawn_events))
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    #[default]
    Oldest,
    Newest,
}

#[derive(Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct EventParams {
    /// Default 100.
    #[param(minimum = 1, maximum = 1000)]
    pub limit: Option<i64>,
    /// The `next_cursor` of the page before.
    pub cursor: Option<String>,
    /// Which come first. Default `oldest`.
    #[param(inline)]
    pub order: Option<Order>,
}

#[derive(Serialize, ToSchema)]
pub struct EventPage {
    pub events: Vec<LedgerEvent>,
    /// Null on the last page.
    pub next_cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct LedgerEvent {
    pub seq: i64,
    /// When it happened, as its sender said.
    #[serde(with = "time::serde::rfc3339")]
    pub at: OffsetDateTime,
    #[serde(with = "time::serde::rfc3339")]
    pub received_at: OffsetDateTime,
    /// The name of the key that wrote it.
    pub author: Option<String>,
    /// The event that cancels this one.
    pub voided_by: Option<i64>,
    /// Whether its reading was set aside as an outlier.
    pub flagged: bool,
    #[serde(flatten)]
    pub details: EventDetails,
}

#[derive(Serialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum EventDetails {
    Register {
        setup: Box<ToolSetup>,
    },
    Holes {
        /// The holes that it counted for.
        holes: u64,
        total_holes: Option<u64>,
        counter: Option<i64>,
        reset: bool,
        /// The counter reading or the total was doubted, and left for the next to bear out.
        held: bool,
        batch_id: Option<String>,
        thrust_n: Option<f64>,
        hole_diameter_mm: Option<f64>,
        delamination_factor: Option<f64>,
        #[serde(flatten)]
        #[schema(inline)]
        loads: Loads,
        process: Option<ProcessInput>,
        laminate: Option<Box<LaminateInput>>,
        part: Option<String>,
        part_number: Option<String>,
    },
    Measurement {
        /// Null if it is of the edge as it was at this point of the ledger.
        hole: Option<u64>,
        flute: Option<u32>,
        /// Null if it is of the edge then in use.
        edge: Option<WhichEdge>,
        #[serde(flatten, serialize_with = "Values::with_nulls")]
        #[schema(inline)]
        values: Values,
        #[serde(flatten)]
        #[schema(inline)]
        loads: Loads,
        inspected: bool,
        /// Whether it is a scan, which `/v1/tools/{id}/scans/{seq}` then gives.
        scanned: bool,
        measurement_id: Option<String>,
    },
    Change {
        limits: Option<LimitsInput>,
        #[serde(
            serialize_with = "double_option::serialize",
            skip_serializing_if = "Option::is_none"
        )]
        #[schema(value_type = Option<String>)]
        cell: Option<Option<String>>,
        process: Option<ProcessInput>,
        counter: Option<Counter>,
        laminate: Option<Box<LaminateInput>>,
    },
    Regrind {
        edge_radius_um: Option<f64>,
        /// Null on a regrind from before release 0.2.0, which keeps any coating.
        recoated: Option<bool>,
        reason: Reason,
        note: Option<String>,
        regrind_id: Option<String>,
    },
    Retire {
        reason: Reason,
        note: Option<String>,
    },
    Void {
        /// The event that it cancels.
        voids: i64,
        note: Option<String>,
        rewind: bool,
    },
    /// What the registration should have said.
    Correction {
        drill: Option<Box<DrillInput>>,
        laminate: Option<Box<LaminateInput>>,
        family: Option<String>,
    },
    Mount {
        cell: String,
        pocket: String,
        change_id: Option<String>,
    },
    Unmount {
        cell: String,
        pocket: String,
    },
    Withdraw {
        note: Option<String>,
    },
}

impl EventDetails {
    fn new(event: Event, id: Option<String>) -> Self {
        match event {
            Event::Register(setup) => Self::Register { setup: Box::new((&*setup).into()) },
            Event::Holes(report) => {
                let (total_holes, counter, reset) = match report.count {
                    Some(Count::Total { total, reset }) => (Some(total), None, reset),
                    Some(Count::Counter { reading, reset }) => (None, Some(reading), reset),
                    Some(Count::Held { reading }) => (None, Some(reading), false),
                    Some(Count::HeldTotal { total }) => (Some(total), None, false),
                    None => (None, None, false),
                };
                Self::Holes {
                    holes: report.holes,
                    total_holes,
                    counter,
                    reset,
                    held: matches!(
                        report.count,
                        Some(Count::Held { .. } | Count::HeldTotal { .. })
                    ),
                    batch_id: id,
                    thrust_n: report.thrust_n,
                    hole_diameter_mm: report.gauges.hole_diameter_mm,
                    delamination_factor: report.gauges.delamination_factor,
                    loads: report.loads,
                    process: report.process.as_ref().map(Into::into),
                    laminate: report.laminate.map(|laminate| Box::new((&*laminate).into())),
                    part: report.part,
                    part_number: report.part_number,
                }
            }
            Event::Measurement(Measurement {
                hole,
                flute,
                edge,
                scan,
                loads,
                inspected,
                values,
            }) => Self::Measurement {
                hole,
                flute,
                edge,
                values,
                loads,
                inspected,
                scanned: scan.is_some(),
                measurement_id: id,
            },
            Event::Change(change) => Self::Change {
                limits: change.limits.map(Into::into),
                cell: change.cell,
                process: change.process.as_ref().map(Into::into),
                counter: change.counter,
                laminate: change.laminate.as_ref().map(|it| Box::new(it.into())),
            },
            Event::Regrind { edge_radius_um, recoated, reason, note } => {
                Self::Regrind { edge_radius_um, recoated, reason, note, regrind_id: id }
            }
            Event::Retire { reason, note } => Self::Retire { reason, note },
            Event::Void { seq, note, rewind } => {
                Self::Void { voids: seq, note, rewind: rewind.is_some() }
            }
            Event::Correction(correction) => Self::Correction {
                drill: correction.drill.as_ref().map(|it| Box::new(it.into())),
                laminate: correction.laminate.as_ref().map(|it| Box::new(it.into())),
                family: correction.family,
            },
            Event::Mount(mount) => {
                Self::Mount { cell: mount.cell, pocket: mount.pocket, change_id: mount.change_id }
            }
            Event::Unmount { cell, pocket } => Self::Unmount { cell, pocket },
            Event::Withdraw { note } => Self::Withdraw { note },
        }
    }
}

pub async fn events(app: &App, id: &str, params: &EventParams) -> Result<EventPage, Problem> {
    let state = app.store.state(id).await?.ok_or_else(|| Problem::unknown_tool(id))?;
    page(app, state.key, state.last_seq, &state.summary.flagged, params).await
}

async fn page(
    app: &App,
    tool: i64,
    last_seq: i64,
    flagged: &[i64],
    params: &EventParams,
) -> Result<EventPage, Problem> {
    let cursor = params.cursor.as_deref().map(|cursor| cursor.parse::<u32>().map(i64::from));
    let cursor = cursor.transpose().map_err(|_| read::unknown_cursor())?;
    let limit = params.limit.unwrap_or(DEFAULT_LIMIT);
    let newest = params.order == Some(Order::Newest);
    // The page is the events after `after`, up to and with `last`.
    let (after, last) = if newest {
        let last = cursor.map_or(last_seq, |cursor| last_seq.min(cursor - 1));
        ((last - limit).max(0), last)
    } else {
        let after = cursor.unwrap_or(0);
        (after, last_seq.min(after + limit))
    };
    let mut recorded = app.store.events(tool, after, last - after).await?;
    let next = if newest {
        recorded.reverse();
        (after > 0).then_some(after + 1)
    } else {
        (last < last_seq).then_some(last)
    };
    let shown = |recorded: store::Recorded| LedgerEvent {
        seq: recorded.seq,
        at: recorded.at,
        received_at: recorded.received_at,
        author: recorded.author,
        voided_by: recorded.voided_by,
        flagged: flagged.contains(&recorded.seq),
        details: EventDetails::new(recorded.event, recorded.repeat_id),
    };
    Ok(EventPage {
        events: recorded.into_iter().map(shown).collect(),
        next_cursor: next.map(|seq| seq.to_string()),
    })
}

/// Read a tool's ledger
#[utoipa::path(get, path = "/v1/tools/{id}/events", tag = "tools", params(("id" = String, Path), EventParams),
    responses((status = 200, description = "A page of events", body = EventPage)))]
async fn list_events(
    State(app): State<App>,
    Id(id): Id,
    Params(params): Params<EventParams>,
) -> Result<Json<EventPage>, Problem> {
    events(&app, &id, &params).await.map(Json)
}

/// Read a withdrawn tool's ledger
///
/// At the path that its withdrawal gave.
#[utoipa::path(get, path = "/v1/withdrawals/{id}/events", tag = "tools", params(("id" = String, Path), EventParams),
    responses((status = 200, description = "A page of events", body = EventPage)))]
async fn list_withdrawn_events(
    State(app): State<App>,
    Id(id): Id,
    Params(params): Params<EventParams>,
) -> Result<Json<EventPage>, Problem> {
    let unknown = || Problem::not_found("id", format_args!("no withdrawal is known as {id:?}"));
    let tool = id.parse().map_err(|_| unknown())?;
    let last_seq = app.store.withdrawn_last_seq(tool).await?.ok_or_else(unknown)?;
    page(&app, tool, last_seq, &[], &params).await.map(Json)
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({"note": "keyed in for the wrong drill"}))]
pub struct Voiding {
    #[schema(max_length = 1000)]
    pub note: Option<String>,
    /// Also put the total or the counter back where it stood before this report.
    pub rewind: Option<bool>,
}

impl Voiding {
    pub fn submission(self, sender: &Sender, seq: i64) -> Submission {
        let rewind = (self.rewind == Some(true)).then(Rewind::default);
        let content = if rewind.is_some() { json!([seq, "rewind"]) } else { json!(seq) };
        sender.submission(Event::Void { seq, note: self.note, rewind }, None, None, &content)
    }
}

/// An event's number, which follows the tool's id in the path.
pub struct Seq(pub i64);

impl<S: Send + Sync> FromRequestParts<S> for Seq {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let path = Path::<(String, i64)>::from_request_parts(parts, state).await;
        let Path((_, seq)) =
            path.map_err(|_| Problem::invalid("seq", "is not an event's number"))?;
        Ok(Self(seq))
    }
}

/// Void an event
///
/// Cancels a wrong entry by a new one; the state becomes what it would have been without it. The
/// mark that the next total or counter reading is compared with moves only with `rewind`, which
/// may also follow a plain void.
#[utoipa::path(post, path = "/v1/tools/{id}/events/{seq}/void", tag = "tools",
    params(("id" = String, Path), ("seq" = u32, Path), WaitParams),
    request_body = Option<Voiding>, responses(Recorded))]
async fn void_event(
    State(app): State<App>,
    sender: Sender,
    Seq(seq): Seq,
    Params(params): Params<WaitParams>,
    Body(voiding): Body<Voiding>,
) -> Result<Response, Problem> {
    params.record(&app, voiding.submission(&sender, seq)).await
}
