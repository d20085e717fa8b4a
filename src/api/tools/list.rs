//! Many tools' states: filtered, sorted and paged, as JSON or CSV.

use axum::{
    Json,
    extract::State,
    response::{IntoResponse, Response},
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::ToolState;
use crate::{
    api::{
        App, Problem,
        export::{self, Export, ListFormat},
        read::{self, Params},
    },
    store::{self, Filter, Position, Sort},
    tool::Status,
};

const DEFAULT_LIMIT: i64 = 100;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_tools))
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SortBy {
    Id,
    HolesRemaining,
    Urgency,
    RunsOutAt,
}

#[derive(Clone, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ListParams {
    pub cell: Option<String>,
    pub family: Option<String>,
    #[param(inline)]
    pub status: Option<Status>,
    /// Only the tools that are due for a change, `warning` or `expired`; or only the others.
    pub due: Option<bool>,
    /// Part of the id, in any case.
    pub search: Option<String>,
    /// `holes_remaining` has the fewest first and retired tools last; `urgency` goes by status
    /// first; `runs_out_at` has the soonest first, and last the tools with no rate. Default `id`.
    #[param(inline)]
    pub sort: Option<SortBy>,
    /// Default 100; for CSV, every tool.
    #[param(minimum = 1, maximum = 10000)]
    pub limit: Option<i64>,
    /// The `next_cursor` of the page before.
    #[param(max_length = 1000)]
    pub cursor: Option<String>,
    #[param(inline)]
    pub format: Option<ListFormat>,
}

#[derive(Serialize, ToSchema)]
pub struct ToolPage {
    pub tools: Vec<ToolState>,
    /// Null on the last page.
    pub next_cursor: Option<String>,
}

pub async fn list(app: &App, params: &ListParams) -> Result<ToolPage, Problem> {
    let ListParams { cell, family, status, due, search, .. } = params.clone();
    let sort = match params.sort {
        None | Some(SortBy::Id) => Sort::Id,
        Some(SortBy::HolesRemaining) => Sort::HolesRemaining,
        Some(SortBy::Urgency) => Sort::Urgency,
        Some(SortBy::RunsOutAt) => Sort::RunsOut,
    };
    let limit = params.limit.unwrap_or(DEFAULT_LIMIT);
    let filter = Filter { cell, family, status, due, search, ..Filter::default() };
    let (states, next_cursor) = page(app, &filter, sort, params.cursor.as_deref(), limit).await?;
    Ok(ToolPage { tools: states.into_iter().map(Into::into).collect(), next_cursor })
}

/// The states from a cursor on, and the cursor of the next page.
pub async fn page(
    app: &App,
    filter: &Filter,
    sort: Sort,
    after: Option<&str>,
    limit: i64,
) -> Result<(Vec<store::State>, Option<String>), Problem> {
    let after = after.map(|after| position(after).ok_or_else(read::unknown_cursor)).transpose()?;
    // One more than asked for shows whether another page follows.
    let mut states = app.store.states(filter, sort, after.as_ref(), limit + 1).await?;
    let more = states.len() as i64 > limit;
    states.truncate(limit as usize);
    let next_cursor = states.last().filter(|_| more).map(|last| cursor(&Position::new(last, sort)));
    Ok((states, next_cursor))
}

/// In characters that need no escaping in a URL.
fn cursor(position: &Position) -> String {
    format!("{}-{}-{}", position.urgency, position.left, hex::encode(&position.id))
}

fn position(cursor: &str) -> Option<Position> {
    let [urgency, left, id] = cursor.split('-').collect::<Vec<_>>().try_into().ok()?;
    Some(Position {
        urgency: urgency.parse().ok()?,
        left: left.parse().ok()?,
        id: read::name_in_cursor(Some(id)).ok()?,
    })
}

/// List tools
#[utoipa::path(get, path = "/v1/tools", tag = "tools", params(ListParams),
    responses((status = 200, description = "A page of states. A CSV page gives its cursor in `X-Next-Cursor`.",
        content((ToolPage = "application/json"), (String = "text/csv")))))]
async fn list_tools(
    State(app): State<App>,
    Params(params): Params<ListParams>,
) -> Result<Response, Problem> {
    if params.format != Some(ListFormat::Csv) {
        return Ok(Json(list(&app, &params).await?).into_response());
    }
    let export = Export { name: "tools", columns: &COLUMNS, is_paged: params.limit.is_some() };
    let (first, limit) = (params.cursor.clone(), params.limit.or(Some(export::PAGE)));
    let page = move |cursor| {
        let (app, params) = (app.clone(), ListParams { cursor, limit, ..params.clone() });
        async move { list(&app, &params).await.map(|page| (page.tools, page.next_cursor)) }
    };
    export.answer(first, page).await
}

const COLUMNS: [&str; 25] = [
    "id",
    "cell",
    "family",
    "model",
    "status",
    "holes_drilled",
    "holes_remaining",
    "holes_remaining_p10",
    "holes_remaining_p90",
    "limited_by",
    "basis",
    "edge_radius_um",
    "flank_wear_um",
    "recession_um",
    "worn_area_um2",
    "thrust_n",
    "torque_nm",
    "regrinds",
    "last_report_at",
    "stale",
    "pending_jobs",
    "warnings",
    "pocket",
    "holes_per_day",
    "runs_out_at",
];
