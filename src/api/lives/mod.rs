//! A family's past lives: adding, listing and withdrawing them.

mod request;

use axum::{
    Json,
    extract::{DefaultBodyLimit, Path, Request, State, rejection::PathRejection},
};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

pub use self::request::Sent;
use self::request::{LivesParams, LivesRequest, SentLife};
use super::{
    App, Problem,
    access::Caller,
    imports::{Upload, request::MAX_FORM_BYTES},
    read::{self, Id, Params},
    setup::SetupInput,
};
use crate::{
    imports::MOST_LIVES,
    jobs::past_lives::{self, Summed},
    life::{Basis, CountsAs, EdgeId, Family, Forecast, Past, PastLife, Reason},
    physics::Warning,
    store::HeldLog,
    tool::{LifeLog, Setup, Tool},
};

/// The wear model runs for each whenever the family's past lives change.
const MOST_SETUPS: usize = 20;
const DEFAULT_LIMIT: usize = 1000;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(add_lives, list_lives, withdraw_lives))
        .routes(routes!(withdraw_life))
        .layer(DefaultBodyLimit::max(MAX_FORM_BYTES))
}

/// What all of a family's past lives count as.
#[derive(Serialize, ToSchema)]
pub struct LivesSummary {
    pub past_lives: usize,
    /// Measured lives.
    pub worn_out: usize,
    /// Those that say only that a drill lasts at least so long.
    pub at_least: usize,
    pub broken: usize,
    /// Those that are set aside, or whose reason is `other`.
    pub unused: usize,
    pub warnings: Vec<String>,
    /// One stable word for each sentence in `warnings`. Later releases may add more.
    pub warning_codes: Vec<&'static str>,
}

impl LivesSummary {
    pub(super) fn new(past: &Past, more: Vec<Warning>) -> Self {
        let all = past.warnings.iter().cloned().chain(more);
        let (warning_codes, warnings) = all.map(|it| (it.code, it.text)).unzip();
        Self {
            past_lives: past.counts_as.iter().map(Vec::len).sum(),
            worn_out: past.count(CountsAs::Life),
            at_least: past.count(CountsAs::AtLeast),
            broken: past.count(CountsAs::Breakage),
            unused: past.count(CountsAs::SetAside) + past.count(CountsAs::Nothing),
            warnings,
            warning_codes,
        }
    }
}

/// The figures are for a new tool of the family with `setup`.
#[derive(Serialize, ToSchema)]
pub struct LivesAdded {
    pub dry_run: bool,
    pub added: usize,
    /// Those whose ids were known already.
    pub repeated: usize,
    #[serde(flatten)]
    pub summary: LivesSummary,
    pub basis: Basis,
    /// The median.
    pub life_holes: u64,
    pub life_holes_p10: u64,
    pub life_holes_p90: u64,
    /// The median by the wear model alone.
    pub physics_life_holes: u64,
    pub setup: SetupInput,
}

/// The options may be further fields of the form.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the form in the spec")]
struct LivesForm {
    #[schema(format = Binary)]
    file: String,
    /// A tool's setup, as JSON.
    setup: Option<String>,
}

/// Add past lives
///
/// Drills from before edgelife, as JSON or as a sheet with columns for the drill, its holes and why it
/// came out. All are stored or none, up to 10,000 for a family. Its tools are then forecast again.
#[utoipa::path(post, path = "/v1/families/{name}/lives", tag = "tools",
    params(("name" = String, Path), LivesParams),
    request_body(content(
        (LivesRequest = "application/json"),
        (String = "text/csv", example = "id,holes,reason\nD-17,412,worn_out\n"),
        ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        ("application/vnd.ms-excel"),
        ("application/vnd.oasis.opendocument.spreadsheet"),
        (LivesForm = "multipart/form-data"))),
    responses((status = 200, description = "Stored, unless this was a dry run.", body = LivesAdded)))]
async fn add_lives(
    State(app): State<App>,
    Id(name): Id,
    caller: Caller,
    request: Request,
) -> Result<Json<LivesAdded>, Problem> {
    let sent = Sent::read(&app, &name, Upload::receive(request).await?).await?;
    add(&app, &name, &caller, sent).await.map(Json)
}

pub async fn add(
    app: &App,
    name: &str,
    caller: &Caller,
    sent: Sent,
) -> Result<LivesAdded, Problem> {
    let Sent { setup, lives, repeated, dry_run, warnings, .. } = sent;
    // Before anything is stored, so that a setup which the models cannot take stores nothing.
    let (tool, physics) = app
        .compute(move || {
            let tool = Tool::new(setup)?;
            Ok(tool.forecast(&Family::default()).map(|physics| (tool, physics))?)
        })
        .await?;
    let mut members = app.jobs.family(name).await?.members.clone();

    let turn = app.turn_to_replay().await?;
    let mut held = app.store.hold_log(name).await?;
    let log = held.read().await?;
    let (given, new) = (lives.len(), new_among(lives, &log)?);
    if !new.is_empty() {
        let key = key_of(tool.setup(), &log, &mut held).await?;
        held.add(key, &new, &caller.author).await?;
    }
    let Summed { past, .. } = past_lives::sum_up(held.read().await?).await?;
    if dry_run || new.is_empty() {
        drop(held);
    } else {
        held.commit(&past.members).await?;
    }
    drop(turn);

    members.retain(|member| member.edge != EdgeId::PAST);
    members.extend(past.members.iter().cloned());
    app.compute(move || {
        let (edge, family) = (tool.edge(), tool.family(None, &members));
        let forecast = Forecast::with_nominal(edge, physics.nominal().clone(), &family);
        let life = forecast.present(edge);
        Ok(LivesAdded {
            dry_run,
            added: new.len(),
            repeated: repeated + given - new.len(),
            summary: LivesSummary::new(&past, warnings),
            basis: forecast.basis,
            life_holes: life.holes_remaining,
            life_holes_p10: life.holes_remaining_p10,
            life_holes_p90: life.holes_remaining_p90,
            physics_life_holes: physics.present(edge).holes_remaining,
            setup: tool.setup().into(),
        })
    })
    .await
}

/// Those that the log does not have. One that it has must be as it was.
fn new_among(lives: Vec<SentLife>, log: &LifeLog) -> Result<Vec<(String, PastLife)>, Problem> {
    let mut new = Vec::new();
    for SentLife { place, id, life } in lives {
        match log.drills.binary_search_by(|drill| drill.id.cmp(&id)).map(|at| log.drills[at].life) {
            Ok(stored) if stored == life => {}
            Ok(PastLife { holes, reason }) => {
                let reason = reason.map_or("no reason".into(), |it| {
                    format!("the reason {}", serde_json::json!(it))
                });
                let message = format!(
                    "{id:?} is stored with {holes} holes and {reason}; withdraw it first to change it"
                );
                return Err(Problem::conflict(place, message));
            }
            Err(_) => new.push((id, life)),
        }
    }
    if log.drills.len() + new.len() > MOST_LIVES {
        let message =
            format!("would give the family more than {MOST_LIVES}; withdraw older ones first");
        return Err(Problem::conflict("lives", message));
    }
    Ok(new)
}

/// It stores a setup that is new.
async fn key_of(setup: &Setup, log: &LifeLog, held: &mut HeldLog) -> Result<i64, Problem> {
    match log.setups.iter().find(|(_, stored)| stored == setup) {
        Some(&(key, _)) => Ok(key),
        None if log.setups.len() < MOST_SETUPS => Ok(held.add_setup(setup).await?),
        None => Err(Problem::conflict(
            "setup",
            format_args!(
                "is new, and the family's past lives have {MOST_SETUPS} already; use one of those"
            ),
        )),
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct LivesListParams {
    /// Default 1000.
    #[param(minimum = 1, maximum = 10000)]
    pub limit: Option<usize>,
    /// The `next_cursor` of the page before.
    #[param(max_length = 1000)]
    pub cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct LivesPage {
    #[serde(flatten)]
    pub summary: LivesSummary,
    /// In order of id.
    pub lives: Vec<ListedLife>,
    pub setups: Vec<SetupInput>,
    /// Null on the last page.
    pub next_cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ListedLife {
    pub id: String,
    pub holes: u64,
    /// Null if it was not given.
    pub reason: Option<Reason>,
    pub counts_as: CountsAs,
    /// Its place in `setups`, from 0.
    pub setup: usize,
    #[serde(with = "time::serde::rfc3339")]
    pub added_at: OffsetDateTime,
    /// The name of the key that sent it.
    pub author: Option<String>,
}

/// A family's past lives, with what they come to.
pub(super) async fn summed(app: &App, family: &str) -> Result<Summed, Problem> {
    let _turn = app.turn_to_replay().await?;
    Ok(past_lives::sum_up(app.store.life_log(family).await?.0).await?)
}

/// List past lives
#[utoipa::path(get, path = "/v1/families/{name}/lives", tag = "tools",
    params(("name" = String, Path), LivesListParams),
    responses((status = 200, description = "Empty for a family that has none", body = LivesPage)))]
async fn list_lives(
    State(app): State<App>,
    Id(name): Id,
    Params(params): Params<LivesListParams>,
) -> Result<Json<LivesPage>, Problem> {
    list(&app, &name, params).await.map(Json)
}

pub async fn list(app: &App, name: &str, params: LivesListParams) -> Result<LivesPage, Problem> {
    let Summed { log: LifeLog { setups, drills }, past, counts_as } = summed(app, name).await?;
    let first = params.cursor.unwrap_or_default();
    let mut rest = drills.into_iter().zip(counts_as).skip_while(|(drill, _)| drill.id < first);
    let lives =
        rest.by_ref().take(params.limit.unwrap_or(DEFAULT_LIMIT)).map(|(drill, counts_as)| {
            ListedLife {
                id: drill.id,
                holes: drill.life.holes,
                reason: drill.life.reason,
                counts_as,
                setup: setups.partition_point(|(key, _)| *key < drill.setup),
                added_at: drill.added_at,
                author: drill.added_by,
            }
        });
    Ok(LivesPage {
        summary: LivesSummary::new(&past, Vec::new()),
        lives: lives.collect(),
        setups: setups.iter().map(|(_, setup)| setup.into()).collect(),
        next_cursor: rest.next().map(|(drill, _)| drill.id),
    })
}

#[derive(Serialize, ToSchema)]
pub struct LivesWithdrawn {
    withdrawn: u64,
    /// Of those that are left.
    #[serde(flatten)]
    summary: LivesSummary,
}

pub async fn withdraw(
    app: &App,
    family: &str,
    id: Option<&str>,
) -> Result<Json<LivesWithdrawn>, Problem> {
    let _turn = app.turn_to_replay().await?;
    let mut held = app.store.hold_log(family).await?;
    let withdrawn = held.withdraw(id).await?;
    if withdrawn == 0 {
        return Err(match id {
            Some(id) => {
                Problem::not_found("id", format_args!("{family:?} has no past life {id:?}"))
            }
            None => Problem::not_found("name", format_args!("{family:?} has no past lives")),
        });
    }
    let Summed { past, .. } = past_lives::sum_up(held.read().await?).await?;
    held.commit(&past.members).await?;
    Ok(Json(LivesWithdrawn { withdrawn, summary: LivesSummary::new(&past, Vec::new()) }))
}

/// Withdraw all past lives
#[utoipa::path(delete, path = "/v1/families/{name}/lives", tag = "tools", params(("name" = String, Path)),
    responses((status = 200, description = "Withdrawn", body = LivesWithdrawn)))]
async fn withdraw_lives(
    State(app): State<App>,
    Id(name): Id,
) -> Result<Json<LivesWithdrawn>, Problem> {
    withdraw(&app, &name, None).await
}

/// Withdraw a past life
///
/// The family is forecast as if it had never been sent, and its id is free.
#[utoipa::path(delete, path = "/v1/families/{name}/lives/{id}", tag = "tools",
    params(("name" = String, Path), ("id" = String, Path)),
    responses((status = 200, description = "Withdrawn", body = LivesWithdrawn)))]
async fn withdraw_life(
    State(app): State<App>,
    Id(name): Id,
    path: Result<Path<(String, String)>, PathRejection>,
) -> Result<Json<LivesWithdrawn>, Problem> {
    let Path((_, id)) = path.map_err(|_| Problem::invalid("id", "is not UTF-8"))?;
    withdraw(&app, &name, Some(&read::checked_name("id", &id)?)).await
}
