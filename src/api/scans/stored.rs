//! A tool's scans: storing one as a measurement, and reading it back.

use std::sync::{Arc, Mutex, PoisonError};

use axum::{Json, extract::State, response::Response};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    answer::{EdgeScan, MeasuredRates, Per},
    section::{Section, SectionInput},
    upload::{FileParams, Upload},
};
use crate::{
    api::{
        App, Problem,
        cells::{PocketSender, reports::record_mounted},
        read::{self, Id},
        tools::{DEFAULT_WAIT, Loaded, Recording, Sender, WaitParams, events::Seq, record},
    },
    life::{Quantity, Values},
    physics::edge::scan::{Depths, NewEdge, Radii, Scan},
    store::Submission,
    tool::{Event, Measurement, ScanMark, StoredScan, WhichEdge},
};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(report_scan))
        .routes(routes!(report_pocket_scan))
        .routes(routes!(read_scan))
}

/// A section near the outer corner, where the lip wears most.
#[derive(Serialize, Deserialize, ToSchema)]
struct ScanReport {
    #[serde(flatten)]
    section: SectionInput,
    /// Which flute was scanned, from 1. The worst flute governs.
    #[schema(minimum = 1, maximum = 100)]
    flute: Option<u32>,
    /// `previous` for a drill that is scanned after its regrind was recorded. Default `present`.
    edge: Option<WhichEdge>,
    /// The holes that the edge had drilled when it was scanned. Default: all so far.
    #[schema(minimum = 0, maximum = 1000000000000u64)]
    hole: Option<u64>,
    /// A scan with an id counts once, however often it is sent.
    #[schema(max_length = 100)]
    measurement_id: Option<String>,
    #[serde(default, with = "time::serde::rfc3339::option")]
    at: Option<OffsetDateTime>,
}

/// The tool's state, and what the scan showed.
#[derive(Serialize, ToSchema)]
struct ScanRecording {
    #[serde(flatten)]
    recording: Recording,
    /// Of the scan, as is the wedge angle. The state's measures weigh it with all other readings.
    radius_um: Option<Radii>,
    wedge_angle_deg: Option<f64>,
    scan: Option<EdgeScan>,
}

/// A scan that has been measured against its own faces, and is not yet set against a drill.
struct Received {
    report: ScanReport,
    section: Section,
    scan: Scan,
    /// What it showed of the drill that it was last offered to.
    shown: Mutex<Option<EdgeScan>>,
}

impl Received {
    async fn new(app: &App, mut upload: Upload) -> Result<(WaitParams, Arc<Self>), Problem> {
        let waiting = read::params(upload.take(&["wait", "field"]))?;
        app.analyse(move || {
            let (mut report, [file, earlier]) = upload.read::<ScanReport>()?;
            if earlier.is_some() {
                return Err(Problem::invalid(
                    "earlier",
                    "is not taken here; store each scan by itself",
                ));
            }
            report.edge = report.edge.filter(|edge| *edge != WhichEdge::Present);
            let section = std::mem::take(&mut report.section).resolve("", file)?;
            let scan = section.scan()?;
            Ok((waiting, Arc::new(Self { report, section, scan, shown: Mutex::default() })))
        })
        .await
    }

    async fn submission(self: Arc<Self>, app: &App, sender: Sender) -> Result<Submission, Problem> {
        let loaded = Loaded::load_latest(app, &sender.tool).await?;
        let ScanReport { hole, flute, edge, at, .. } = self.report;
        let before = hole.unwrap_or(loaded.tool.holes());
        let earlier =
            Earlier::load(app, &loaded, edge.is_none().then_some((flute, before))).await?;
        app.analyse(move || {
            let new_edge = NewEdge::from(loaded.tool.drill_of(edge));
            let Section { points_um, flank, .. } = &self.section;
            let shown = shown(&self.scan, points_um.len(), new_edge, &loaded, earlier)?;
            let values = readings(&shown, &self.section)?;
            *self.shown.lock().unwrap_or_else(PoisonError::into_inner) = Some(shown);
            let scan =
                StoredScan { points_um: points_um.clone(), flank: self.scan.flank, new_edge };
            let scan = Some(Box::new(scan));
            let event = Event::Measurement(Measurement {
                hole,
                flute,
                edge,
                values,
                scan,
                ..Default::default()
            });
            let content =
                (points_um, flank, hole, flute, edge, at.map(OffsetDateTime::unix_timestamp));
            Ok(sender.submission(event, at, self.report.measurement_id.clone(), &content))
        })
        .await
    }

    fn answer(&self, mut recording: Recording) -> ScanRecording {
        let scan = self.shown.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(scan) = &scan {
            recording.state.figures.warnings.extend_from_slice(&scan.warnings);
            recording.state.figures.warning_codes.extend_from_slice(&scan.warning_codes);
        }
        ScanRecording {
            recording,
            radius_um: scan.as_ref().map(|scan| scan.radius_um),
            wedge_angle_deg: scan.as_ref().map(|scan| scan.wedge_angle_deg),
            scan,
        }
    }
}

/// Within the ranges that a typed reading keeps to.
fn readings(shown: &EdgeScan, section: &Section) -> Result<Values, Problem> {
    let read = [
        (Quantity::EdgeRadius, Some(shown.edge_radius_um)),
        (Quantity::FlankWear, shown.flank_wear_um),
        (Quantity::Recession, shown.recession_um),
    ];
    let values: Values = read.into_iter().filter_map(|(it, value)| Some((it, value?))).collect();
    let is_out = |&(quantity, value): &(Quantity, f64)| {
        quantity.row().range.is_some_and(|[least, most]| !(least..=most).contains(&value))
    };
    match values.iter().find(is_out) {
        Some((quantity, value)) => Err(section.refusal(format_args!(
            "gives {value} µm of {}, which no drill has; check its unit",
            quantity.row().name
        ))),
        None => Ok(values),
    }
}

/// As its route does, but with no answer beyond the recording.
pub async fn store(app: &App, sender: Sender, upload: Upload) -> Result<Recording, Problem> {
    let (_, received) = Received::new(app, upload).await?;
    record(app, received.submission(app, sender).await?, DEFAULT_WAIT).await
}

/// Store a scan
///
/// Its edge radius, flank wear and recession become one measurement, which keeps the points and can
/// be voided like any other.
#[utoipa::path(post, path = "/v1/tools/{id}/scans", tag = "reports",
    params(("id" = String, Path), WaitParams, FileParams,
        ("Idempotency-Key" = Option<String>, Header, description = "Stands in for `measurement_id`")),
    request_body(content((ScanReport = "application/json"), (String = "text/csv"))),
    responses(
        (status = 200, description = "Stored, and included in the state.",
            content((ScanRecording = "application/json"), (String = "text/plain"))),
        (status = 202, description = "Stored. The state is the last one, and `Location` is the job.",
            content((ScanRecording = "application/json"), (String = "text/plain")))))]
async fn report_scan(
    State(app): State<App>,
    sender: Sender,
    upload: Upload,
) -> Result<Response, Problem> {
    let (app, (waiting, received)) = (&app, Received::new(&app, upload).await?);
    let submission = received.clone().submission(app, sender);
    let store = |wait| async move { record(app, submission.await?, wait).await };
    waiting.answer_as(store, |recording| received.answer(recording)).await
}

/// Store a scan on a pocket
///
/// As on its mounted drill. One that has been taken out is scanned under its own id.
#[utoipa::path(post, path = "/v1/cells/{cell}/pockets/{pocket}/scans", tag = "cells",
    params(("cell" = String, Path), ("pocket" = String, Path), WaitParams, FileParams,
        ("Idempotency-Key" = Option<String>, Header, description = "Stands in for `measurement_id`")),
    request_body(content((ScanReport = "application/json"), (String = "text/csv"))),
    responses(
        (status = 200, description = "Stored, and included in the state.",
            content((ScanRecording = "application/json"), (String = "text/plain"))),
        (status = 202, description = "Stored. The state is the last one, and `Location` is the job.",
            content((ScanRecording = "application/json"), (String = "text/plain")))))]
async fn report_pocket_scan(
    State(app): State<App>,
    sender: PocketSender,
    upload: Upload,
) -> Result<Response, Problem> {
    let (waiting, received) = Received::new(&app, upload).await?;
    let submission = |sender| received.clone().submission(&app, sender);
    let store = |wait| record_mounted(&app, &sender, wait, submission);
    waiting.answer_as(store, |recording| received.answer(recording)).await
}

#[derive(Serialize, ToSchema)]
pub struct ToolScan {
    id: String,
    seq: i64,
    /// The event that cancels it.
    voided_by: Option<i64>,
    /// Null if it was not given, on a scan that is not among the present edge's latest.
    hole: Option<u64>,
    flute: Option<u32>,
    #[serde(flatten)]
    pub scan: EdgeScan,
    /// As they were sent, in µm and to the nanometre.
    points_um: Vec<[f64; 2]>,
}

/// Read a stored scan
///
/// `seq` is that of its measurement in the ledger.
#[utoipa::path(get, path = "/v1/tools/{id}/scans/{seq}", tag = "tools",
    params(("id" = String, Path), ("seq" = u32, Path)),
    responses((status = 200, description = "Its points, and what they show", body = ToolScan)))]
async fn read_scan(
    State(app): State<App>,
    Id(id): Id,
    Seq(seq): Seq,
) -> Result<Json<ToolScan>, Problem> {
    ToolScan::read(&app, id, seq).await.map(Json)
}

impl ToolScan {
    pub async fn read(app: &App, id: String, seq: i64) -> Result<Self, Problem> {
        let loaded = Loaded::load_latest(app, &id).await?;
        let unknown =
            || Problem::not_found("seq", format_args!("this tool's event {seq} is no scan"));
        let (measurement, voided_by) =
            app.store.measurement(loaded.state.key, seq).await?.ok_or_else(unknown)?;
        let Measurement { hole, flute, scan, .. } = measurement;
        let stored = *scan.ok_or_else(unknown)?;
        let mark = loaded.tool.scans().iter().find(|mark| mark.seq == seq).copied();
        let earlier = Earlier::load(app, &loaded, mark.map(|mark| (mark.flute, mark.hole))).await?;
        app.analyse(move || {
            let scan = stored.scan().map_err(|cause| Problem::conflict("seq", cause))?;
            let scan = shown(&scan, stored.points_um.len(), stored.new_edge, &loaded, earlier)?;
            let hole = mark.map(|mark| mark.hole).or(hole);
            Ok(ToolScan { id, seq, voided_by, hole, flute, scan, points_um: stored.points_um })
        })
        .await
    }
}

fn shown(
    scan: &Scan,
    points_read: usize,
    new: NewEdge,
    loaded: &Loaded,
    earlier: Option<Earlier>,
) -> Result<EdgeScan, Problem> {
    let setup = loaded.tool.setup();
    let mut shown = EdgeScan::new(scan, points_read, Some(new), Depths::default())
        .beside(&setup.cut, &setup.limits)?;
    shown.wear_rate_distribution = earlier.and_then(|Earlier { stored, holes_between }| {
        let loss = scan.loss_since(&stored.scan().ok()?, new).ok()?;
        Some(MeasuredRates::new(&loss, Per::Hole, holes_between as f64))
    });
    Ok(shown)
}

/// The scan before another of the same flute.
struct Earlier {
    stored: StoredScan,
    holes_between: u64,
}

impl Earlier {
    /// `later` is the flute and the hole of a scan of the present edge.
    async fn load(
        app: &App,
        loaded: &Loaded,
        later: Option<(Option<u32>, u64)>,
    ) -> Result<Option<Self>, Problem> {
        let Some((flute, hole)) = later else { return Ok(None) };
        let before =
            loaded.tool.scans().iter().filter(|mark| mark.flute == flute && mark.hole < hole);
        let Some(mark) = before.max_by_key(|mark| mark.hole) else { return Ok(None) };
        let stored = load(app, loaded.state.key, mark).await?;
        Ok(stored.map(|stored| Self { stored, holes_between: hole - mark.hole }))
    }
}

pub(super) async fn load(
    app: &App,
    tool: i64,
    mark: &ScanMark,
) -> Result<Option<StoredScan>, Problem> {
    let measurement = app.store.measurement(tool, mark.seq).await?;
    Ok(measurement.and_then(|(measurement, _)| measurement.scan).map(|scan| *scan))
}
