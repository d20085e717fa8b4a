//! `POST /v1/imports`: a spreadsheet of hole reports and measurements, stored whole or not at all.

pub mod answer;
pub mod request;
mod routes;

use std::time::Duration;

use axum::{
    Json,
    extract::{DefaultBodyLimit, Request, State},
    http::StatusCode,
};
use tokio::{
    sync::{Semaphore, SemaphorePermit},
    time::{Instant, timeout},
};
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use self::{answer::Import, request::ImportParams, routes::ToolRoutes};
use super::{App, Problem, access::Caller, read, tools::DEFAULT_WAIT};
use crate::imports::{self, Context, Plan, Purpose, Registered};

const UPLOAD_TIMEOUT: Duration = Duration::from_secs(120);
const LONGEST_QUEUEING: Duration = Duration::from_secs(60);

/// Two files may be held, and one worked on. That bounds memory, and leaves the other processors
/// and connections to reports.
static FILES: Semaphore = Semaphore::const_new(2);
static WORK: Semaphore = Semaphore::const_new(1);

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(import))
        .layer(DefaultBodyLimit::max(request::MAX_FORM_BYTES))
}

/// The options may be further fields of the form.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the form in the spec")]
struct ImportForm {
    #[schema(format = Binary)]
    file: String,
}

/// Import a spreadsheet
///
/// CSV, xlsx, xls or ods, up to 32 MiB and 200,000 rows, with columns for the tool, its holes or total holes,
/// the time, a batch id and any measurement. All rows are stored or none. A row that was imported
/// before is not counted again.
#[utoipa::path(post, path = "/v1/imports", tag = "reports", params(ImportParams),
    request_body(content(
        (String = "text/csv", example = "tool,holes,time\nD-104,40,2026-03-04T08:15:00Z\n"),
        ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        ("application/vnd.ms-excel"),
        ("application/vnd.oasis.opendocument.spreadsheet"),
        (ImportForm = "multipart/form-data"))),
    responses((status = 200, description = "Stored, unless this was a dry run.", body = Import)))]
async fn import(
    State(app): State<App>,
    caller: Caller,
    request: Request,
) -> Result<Json<Import>, Problem> {
    carry_out(&app, &caller, Upload::receive(request).await?).await.map(Json)
}

pub async fn carry_out(app: &App, caller: &Caller, upload: Upload) -> Result<Import, Problem> {
    let Upload { file, fields, place, .. } = upload;
    let params: ImportParams = read::typed(read::from_pairs(fields)?)?;
    let wait = params.wait.and_then(|wait| Duration::try_from_secs_f64(wait).ok());

    request::check_lines(&file)?;
    let options = params.options()?;

    let work = turn(&WORK).await?;
    let (tools, may_be_old) =
        (app.store.tool_ids().await?, app.store.has_first_reader_sheets().await?);
    let read = move || {
        let tools = Registered::new(tools);
        let context = Context { options: &options, purpose: Purpose::Import { tools: &tools } };
        Ok(Plan::read(file, context, may_be_old)?)
    };
    let mut plan = app.analyse(read).await?;
    let routes = ToolRoutes { store: &app.store, author: &caller.author };
    let (allow_missing_rows, dry_run) =
        (params.allow_missing_rows == Some(true), params.dry_run == Some(true));
    let stored =
        imports::store(&app.store, &mut plan, &routes, allow_missing_rows, dry_run).await?;
    let mut last_events = Vec::new();
    if !dry_run {
        app.jobs.wake();
        let changed = plan.tools.iter().cloned().zip(&stored.added.spans);
        last_events
            .extend(changed.filter_map(|(tool, span)| Some((tool, span.as_ref()?.last_seq))));
    }
    let mut import = Import::of(plan, stored, dry_run);
    drop((place, work));

    import.stale = !jobs_done(app, &last_events, wait.unwrap_or(DEFAULT_WAIT)).await;
    Ok(import)
}

/// A file as a raw body or in a form, with the fields of the query and the form.
pub struct Upload {
    pub file: Vec<u8>,
    /// As a form gave it.
    pub file_name: Option<String>,
    pub fields: Vec<(String, String)>,
    /// Among the files that may be held.
    pub place: SemaphorePermit<'static>,
}

impl Upload {
    pub async fn receive(request: Request) -> Result<Self, Problem> {
        request::check_headers(&request)?;
        let place = turn(&FILES).await?;
        let late =
            |_| Problem::of_field(StatusCode::REQUEST_TIMEOUT, "body", "did not arrive in time");
        let request::Received { file, file_name, fields } =
            timeout(UPLOAD_TIMEOUT, request::receive(request)).await.map_err(late)??;
        Ok(Self { file, file_name, fields, place })
    }
}

async fn turn(queue: &'static Semaphore) -> Result<SemaphorePermit<'static>, Problem> {
    let turn = timeout(LONGEST_QUEUEING, queue.acquire()).await.ok().and_then(Result::ok);
    turn.ok_or_else(|| Problem::unavailable("other imports are under way; try again"))
}

/// The import is committed, so a database that goes away now only leaves the answer stale.
async fn jobs_done(app: &App, last_events: &[(String, i64)], patience: Duration) -> bool {
    const PAUSE: Duration = Duration::from_millis(20);
    let deadline = Instant::now() + patience;
    for (tool, seq) in last_events {
        loop {
            match app.store.state(tool).await {
                Ok(Some(state)) if state.applied_seq >= *seq => break,
                Ok(_) if Instant::now() < deadline => tokio::time::sleep(PAUSE).await,
                _ => return false,
            }
        }
    }
    true
}
