//! Which drills made a part, and which parts to inspect.

use axum::{
    Json,
    extract::State,
    response::{IntoResponse, Response},
};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    App, Problem,
    access::Caller,
    export::{self, Export, ListFormat},
    read::{self, Body, Id, Params},
};
use crate::{
    store::{self, PartFilter},
    tool::Status,
};

const DEFAULT_LIMIT: i64 = 100;
/// Of one part, that its own answer and a list are made from.
const MOST_REPORTS: i64 = 10_000;
const MOST_REPORTS_IN_A_LIST: i64 = 100;
const COLUMNS: [&str; 6] =
    ["part", "part_number", "past_limit", "tools_past_limit", "last_report_at", "inspected_at"];

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_parts))
        .routes(routes!(read_part))
        .routes(routes!(record_inspection, remove_inspection))
}

#[derive(Serialize, ToSchema)]
pub struct Part {
    /// Its serial number.
    pub part: String,
    /// As the last report that gave one had it.
    pub part_number: Option<String>,
    /// Whether a drill that made it may by then have passed a limit, as a reading showed.
    pub past_limit: bool,
    /// Those drills.
    pub tools_past_limit: Vec<String>,
    #[serde(with = "time::serde::rfc3339")]
    pub last_report_at: OffsetDateTime,
    /// When the last of its holes that may be past a limit were inspected. Null until all have been.
    #[serde(with = "time::serde::rfc3339::option")]
    pub inspected_at: Option<OffsetDateTime>,
}

impl Part {
    /// From its reports, in order of time.
    fn new(reports: &[store::PartReport]) -> Option<Self> {
        let last = reports.last()?;
        let suspect = reports.iter().filter(|it| it.is_past_limit);
        let mut tools: Vec<_> = suspect.clone().map(|it| it.tool.clone()).collect();
        let inspected: Option<Vec<_>> =
            suspect.map(|it| Some(it.inspection.as_ref()?.at)).collect();
        tools.sort();
        tools.dedup();
        Some(Self {
            part: last.part.clone(),
            part_number: reports.iter().rev().find_map(|it| it.part_number.clone()),
            past_limit: !tools.is_empty(),
            tools_past_limit: tools,
            last_report_at: last.at,
            inspected_at: inspected.and_then(|times| times.into_iter().max()),
        })
    }
}

#[derive(Serialize, ToSchema)]
pub struct PartRecord {
    #[serde(flatten)]
    pub part: Part,
    /// In order of time, without voided ones.
    pub reports: Vec<PartReport>,
}

#[derive(Serialize, ToSchema)]
pub struct PartReport {
    pub tool: String,
    /// The report's number in that tool's ledger.
    pub seq: i64,
    #[serde(with = "time::serde::rfc3339")]
    pub at: OffsetDateTime,
    pub holes: u64,
    /// The tool's, once it included this report.
    pub status: Status,
    pub past_limit: bool,
    /// Null unless it is past a limit and has been inspected.
    pub inspection: Option<PartInspection>,
}

#[derive(Serialize, ToSchema)]
pub struct PartInspection {
    #[serde(with = "time::serde::rfc3339")]
    pub at: OffsetDateTime,
    /// The name of the key that recorded it.
    pub author: Option<String>,
    pub note: Option<String>,
}

impl PartRecord {
    pub async fn read(app: &App, id: &str) -> Result<Self, Problem> {
        let reports = app.store.part_reports(&[id.to_owned()], MOST_REPORTS).await?;
        let unknown =
            || Problem::not_found("part", format_args!("no report names the part {id:?}"));
        let part = Part::new(&reports).ok_or_else(unknown)?;
        let shown = |it: store::PartReport| PartReport {
            tool: it.tool,
            seq: it.seq,
            at: it.at,
            holes: it.holes,
            status: it.status,
            past_limit: it.is_past_limit,
            inspection: it
                .inspection
                .map(|store::Inspection { at, author, note }| PartInspection { at, author, note }),
        };
        Ok(Self { part, reports: reports.into_iter().map(shown).collect() })
    }
}

/// Read a part's record
#[utoipa::path(get, path = "/v1/parts/{part}", tag = "parts", params(("part" = String, Path)),
    responses((status = 200, description = "The reports that name it", body = PartRecord)))]
async fn read_part(State(app): State<App>, Id(id): Id) -> Result<Json<PartRecord>, Problem> {
    PartRecord::read(&app, &id).await.map(Json)
}

#[derive(Deserialize, ToSchema)]
#[schema(example = json!({"note": "exit plies whole"}))]
pub struct InspectionReport {
    /// What was found.
    #[schema(max_length = 1000)]
    note: Option<String>,
}

impl InspectionReport {
    pub async fn record(self, app: &App, caller: &Caller, part: &str) -> Result<(), Problem> {
        if !PartRecord::read(app, part).await?.part.past_limit {
            return Err(Problem::conflict("part", "is not among the parts to inspect"));
        }
        let author = caller.author.name.as_deref();
        Ok(app.store.add_inspection(part, author, self.note.as_deref()).await?)
    }
}

/// Record that a part was inspected
///
/// It covers the holes that may be past a limit as things stand. If more turn out to be, the part is
/// to be inspected again. A repeat changes nothing.
#[utoipa::path(post, path = "/v1/parts/{part}/inspection", tag = "parts", params(("part" = String, Path)),
    request_body = Option<InspectionReport>,
    responses((status = 200, description = "The part's record", body = PartRecord)))]
async fn record_inspection(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id,
    Body(report): Body<InspectionReport>,
) -> Result<Json<PartRecord>, Problem> {
    report.record(&app, &caller, &id).await?;
    PartRecord::read(&app, &id).await.map(Json)
}

/// Take back a part's inspection
#[utoipa::path(delete, path = "/v1/parts/{part}/inspection", tag = "parts", params(("part" = String, Path)),
    responses((status = 200, description = "The part's record", body = PartRecord)))]
async fn remove_inspection(
    State(app): State<App>,
    Id(id): Id,
) -> Result<Json<PartRecord>, Problem> {
    app.store.remove_inspections(&id).await?;
    PartRecord::read(&app, &id).await.map(Json)
}

#[derive(Clone, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PartParams {
    /// Only the parts to inspect, or only the others.
    pub past_limit: Option<bool>,
    /// With `past_limit=true`: only the parts that this drill may have spoiled.
    pub tool: Option<String>,
    /// With `past_limit=true`: only the parts that have been inspected, or only the others.
    pub inspected: Option<bool>,
    /// Default 100; for CSV, every part.
    #[param(minimum = 1, maximum = 1000)]
    pub limit: Option<i64>,
    /// The `next_cursor` of the page before.
    #[param(max_length = 1000)]
    pub cursor: Option<String>,
    #[param(inline)]
    pub format: Option<ListFormat>,
}

#[derive(Serialize, ToSchema)]
pub struct PartPage {
    /// By serial number.
    pub parts: Vec<Part>,
    /// Null on the last page.
    pub next_cursor: Option<String>,
}

pub async fn list(app: &App, params: &PartParams) -> Result<PartPage, Problem> {
    let PartParams { past_limit, inspected, .. } = *params;
    if inspected.is_some() && past_limit != Some(true) {
        return Err(Problem::invalid("inspected", "goes with past_limit=true"));
    }
    let mut filter = PartFilter { past_limit, tool: None, inspected };
    if let Some(id) = &params.tool {
        if filter.past_limit != Some(true) {
            return Err(Problem::invalid(
                "tool",
                "goes with past_limit=true; a tool's events list all its parts",
            ));
        }
        filter.tool = Some(
            app.store.state(id).await?.ok_or_else(|| Problem::unknown_tool_in("tool", id))?.key,
        );
    }
    let after = read::name_in_cursor(params.cursor.as_deref())?;
    let limit = params.limit.unwrap_or(DEFAULT_LIMIT);
    // One more than asked for shows whether another page follows.
    let mut names = app.store.parts(&filter, &after, limit + 1).await?;
    let more = names.len() as i64 > limit;
    names.truncate(limit as usize);
    let reports = app.store.part_reports(&names, MOST_REPORTS_IN_A_LIST).await?;
    Ok(PartPage {
        parts: reports.chunk_by(|a, b| a.part == b.part).filter_map(Part::new).collect(),
        next_cursor: names.last().filter(|_| more).map(hex::encode),
    })
}

/// List parts
///
/// With `past_limit=true`, those that a drill made since its last reading inside a limit that a later
/// reading is past.
#[utoipa::path(get, path = "/v1/parts", tag = "parts", params(PartParams),
    responses((status = 200, description = "A page of parts. A CSV page gives its cursor in `X-Next-Cursor`.",
        content((PartPage = "application/json"), (String = "text/csv")))))]
async fn list_parts(
    State(app): State<App>,
    Params(params): Params<PartParams>,
) -> Result<Response, Problem> {
    if params.format != Some(ListFormat::Csv) {
        return Ok(Json(list(&app, &params).await?).into_response());
    }
    let export = Export { name: "parts", columns: &COLUMNS, is_paged: params.limit.is_some() };
    let (first, limit) = (params.cursor.clone(), params.limit.or(Some(export::PAGE)));
    let page = move |cursor| {
        let (app, params) = (app.clone(), PartParams { cursor, limit, ..params.clone() });
        async move { list(&app, &params).await.map(|page| (page.parts, page.next_cursor)) }
    };
    export.answer(first, page).await
}
