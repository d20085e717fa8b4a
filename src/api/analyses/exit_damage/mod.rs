//! Finite-element runs of the exit plies. They take minutes, so they go through a queue.

mod request;

use axum::{
    Json,
    extract::{Path, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use time::OffsetDateTime;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

pub use self::request::ExitDamageRequest;
use crate::{
    api::{
        App, Problem,
        access::Caller,
        plain::{FieldParam, Format},
        read::{Body, Id, Params, checked_name},
    },
    exit_damage::ExitDamage,
    store::{MOST_UNFINISHED_RUNS, RUNS_KEPT_DAYS, Role, Run, RunStatus},
    tool::rounded,
};

/// Before this share is done, the pace says little.
const PACE_KNOWN_FROM: f64 = 0.01;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(queue_exit_damage, list_exit_damage))
        .routes(routes!(read_exit_damage, cancel_exit_damage))
        .routes(routes!(read_exit_damage_map))
}

#[derive(Serialize, ToSchema)]
pub struct ExitDamageRun {
    pub id: String,
    pub status: RunStatus,
    /// The share that is done, from 0 to 1.
    pub progress: f64,
    /// At the pace so far. Null unless it is running.
    pub seconds_left: Option<f64>,
    /// Runs that are queued or running before it. Null unless it is queued.
    pub runs_ahead: Option<i64>,
    /// Times that a replica has taken it, but for those that shut down in good order.
    pub attempts: i32,
    /// The name of the key that queued it.
    pub author: Option<String>,
    #[serde(with = "time::serde::rfc3339")]
    pub queued_at: OffsetDateTime,
    #[serde(with = "time::serde::rfc3339::option")]
    pub ended_at: Option<OffsetDateTime>,
    /// When it will be removed, at the latest.
    #[serde(with = "time::serde::rfc3339::option")]
    pub kept_until: Option<OffsetDateTime>,
    /// Why it failed.
    pub cause: Option<String>,
    /// Null unless it is done, and always in a list.
    pub result: Option<ExitDamage>,
}

#[derive(Serialize, ToSchema)]
struct ExitDamageRuns {
    /// The newest first.
    runs: Vec<ExitDamageRun>,
}

impl From<Run> for ExitDamageRun {
    fn from(run: Run) -> Self {
        let has_pace = run.status == RunStatus::Running && run.progress >= PACE_KNOWN_FROM;
        Self {
            seconds_left: has_pace
                .then(|| (run.running_seconds * (1.0 / run.progress - 1.0)).ceil()),
            runs_ahead: (run.status == RunStatus::Queued).then_some(run.ahead),
            kept_until: run
                .ended_at
                .and_then(|at| at.checked_add(time::Duration::days(RUNS_KEPT_DAYS.into()))),
            id: run.id,
            status: run.status,
            progress: rounded(run.progress),
            attempts: run.attempts,
            author: run.author,
            queued_at: run.queued_at,
            ended_at: run.ended_at,
            cause: run.cause,
            result: None,
        }
    }
}

impl ExitDamageRun {
    /// With an `id`, a second request under it gives the first one's run.
    pub async fn queue(
        app: &App,
        caller: &Caller,
        request: ExitDamageRequest,
        id: Option<&str>,
    ) -> Result<Self, Problem> {
        let study = request.resolve(app).await?;
        let run = app.store.queue_run(&study, caller.author.name.as_deref(), id).await?;
        run.map(Self::from).ok_or_else(|| {
            let detail = format!(
                "{MOST_UNFINISHED_RUNS} runs are queued or running, which is the most; try again \
                 later, or cancel one of those at GET /v1/analyses/exit-damage"
            );
            Problem::new(StatusCode::TOO_MANY_REQUESTS, detail)
        })
    }

    pub async fn read(app: &App, id: &str) -> Result<Self, Problem> {
        let mut run = Self::from(find(app, id).await?);
        if run.status == RunStatus::Done {
            run.result = app.store.run_result(id).await?;
        }
        Ok(run)
    }

    pub async fn cancel(app: &App, caller: &Caller, id: &str) -> Result<Self, Problem> {
        if !Self::from(find(app, id).await?).may_be_cancelled_by(caller) {
            let message =
                "another key queued this run; only that key or an engineer's can cancel it";
            return Err(Problem::of_field(StatusCode::FORBIDDEN, "Authorization", message));
        }
        app.store.cancel_run(id).await?;
        match find(app, id).await? {
            run if run.status == RunStatus::Cancelled => Ok(run.into()),
            _ => Err(Problem::conflict("id", "this run has already ended")),
        }
    }

    pub fn may_be_cancelled_by(&self, caller: &Caller) -> bool {
        self.author == caller.author.name || caller.role >= Role::Engineer
    }
}

async fn find(app: &App, id: &str) -> Result<Run, Problem> {
    app.store.runs(Some(id)).await?.pop().ok_or_else(|| {
        let message =
            format!("no run is known as {id:?}; runs are kept for {RUNS_KEPT_DAYS} days at most");
        Problem::not_found("id", message)
    })
}

/// Queue a simulation of the exit damage
///
/// Finite elements for the last plies, under a punch or under the drill as it breaks through. A run
/// takes seconds to minutes. A full queue answers 429.
#[utoipa::path(post, path = "/v1/analyses/exit-damage", tag = "analyses",
    request_body = ExitDamageRequest,
    responses((status = 202, description = "The run is queued", body = ExitDamageRun,
        headers(("Location" = String, description = "Where to read it")))))]
async fn queue_exit_damage(
    State(app): State<App>,
    caller: Caller,
    Body(request): Body<ExitDamageRequest>,
) -> Result<Response, Problem> {
    let run = ExitDamageRun::queue(&app, &caller, request, None).await?;
    let location = [(header::LOCATION, format!("/v1/analyses/exit-damage/{}", run.id))];
    Ok((StatusCode::ACCEPTED, location, Json(run)).into_response())
}

/// List the simulations that are kept
#[utoipa::path(get, path = "/v1/analyses/exit-damage", tag = "analyses",
    responses((status = 200, description = "The runs, without their results", body = ExitDamageRuns)))]
async fn list_exit_damage(State(app): State<App>) -> Result<Json<ExitDamageRuns>, Problem> {
    let runs = app.store.runs(None).await?;
    Ok(Json(ExitDamageRuns { runs: runs.into_iter().map(Into::into).collect() }))
}

/// Read a simulation's progress or result
#[utoipa::path(get, path = "/v1/analyses/exit-damage/{id}", tag = "analyses",
    params(("id" = String, Path), FieldParam),
    responses((status = 200, description = "The run",
        content((ExitDamageRun = "application/json"), (String = "text/plain")))))]
async fn read_exit_damage(
    State(app): State<App>,
    Id(id): Id,
    Params(params): Params<FieldParam>,
) -> Result<Response, Problem> {
    let format = Format::new(params.field)?;
    Ok(format.write(ExitDamageRun::read(&app, &id).await?))
}

/// Cancel a simulation
///
/// For the key that queued it, or an engineer's. A run that is done or has failed answers 409.
#[utoipa::path(delete, path = "/v1/analyses/exit-damage/{id}", tag = "analyses",
    params(("id" = String, Path)),
    responses((status = 200, description = "The run, now cancelled", body = ExitDamageRun)))]
async fn cancel_exit_damage(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id,
) -> Result<Json<ExitDamageRun>, Problem> {
    ExitDamageRun::cancel(&app, &caller, &id).await.map(Json)
}

/// Read one of a simulation's drawings
#[utoipa::path(get, path = "/v1/analyses/exit-damage/{id}/maps/{name}", tag = "analyses",
    params(("id" = String, Path),
        ("name" = String, Path, description = "One of the result's `maps`, such as `delamination.svg`")),
    responses((status = 200, description = "The drawing", content((String = "image/svg+xml")))))]
async fn read_exit_damage_map(
    State(app): State<App>,
    Id(id): Id,
    Path((_, name)): Path<(String, String)>,
) -> Result<Response, Problem> {
    let name = checked_name("name", &name)?;
    if find(&app, &id).await?.status != RunStatus::Done {
        return Err(Problem::not_found("name", "only a run that is done has maps"));
    }
    let unknown =
        || Problem::not_found("name", format_args!("{name:?} is not among the result's maps"));
    let svg = app.store.run_map(&id, &name).await?.ok_or_else(unknown)?;
    Ok(([(header::CONTENT_TYPE, "image/svg+xml")], svg).into_response())
}
