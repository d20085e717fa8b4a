//! Tools as MTConnect assets.

use axum::{
    extract::{Path, State, rejection::PathRejection},
    http::header,
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use time::OffsetDateTime;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    App, Problem,
    read::{Params, checked_name},
};
use crate::{
    mtconnect::assets::{self, Asset, MAX_ASSETS},
    store::{self, Filter, Sort},
    tool::Status,
};

const MOST_IDS: usize = 100;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_assets))
        .routes(routes!(get_asset))
        .routes(routes!(get_assets))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct AssetParams {
    /// The most to list. Default 10,000.
    #[param(minimum = 1, maximum = 10000)]
    count: Option<u32>,
    /// Only the tools of this cell.
    device: Option<String>,
    /// Any type but `CuttingTool` gives an empty list.
    #[serde(rename = "type")]
    kind: Option<String>,
    /// Include retired tools.
    removed: Option<bool>,
}

/// List tools as MTConnect assets
#[utoipa::path(get, path = "/mtconnect/assets", tag = "tools", params(AssetParams),
    responses((status = 200, description = "An MTConnectAssets 2.7 document.", body = String, content_type = "application/xml")))]
async fn list_assets(
    State(app): State<App>,
    Params(params): Params<AssetParams>,
) -> Result<Response, Problem> {
    let count = params.count.unwrap_or(MAX_ASSETS) as usize;
    let is_listed = |status: &Status| {
        params.kind.as_ref().is_none_or(|kind| kind == "CuttingTool")
            && (*status != Status::Retired || params.removed == Some(true))
    };
    let mut tools = Vec::new();
    for status in Status::ALL.into_iter().filter(is_listed) {
        let filter =
            Filter { cell: params.device.clone(), status: Some(status), ..Filter::default() };
        let room = count - tools.len();
        tools.extend(app.store.states(&filter, Sort::Urgency, None, room as i64).await?);
    }
    document(&app, tools).await
}

/// Get a tool as an MTConnect asset
#[utoipa::path(get, path = "/mtconnect/asset/{id}", tag = "tools",
    params(("id" = String, Path, description = "A tool's id, or up to 100 joined by `;`")),
    responses((status = 200, description = "An MTConnectAssets 2.7 document.", body = String, content_type = "application/xml")))]
async fn get_asset(
    State(app): State<App>,
    ids: Result<Path<String>, PathRejection>,
) -> Result<Response, Problem> {
    let Path(ids) = ids.map_err(|_| Problem::invalid("id", "is not UTF-8"))?;
    // An id may itself hold a semicolon.
    if let Ok(id) = checked_name("id", &ids)
        && let Some(tool) = app.store.state(&id).await?
    {
        return document(&app, vec![tool]).await;
    }
    let mut tools = Vec::new();
    for id in ids.split(';') {
        if tools.len() == MOST_IDS {
            return Err(Problem::invalid("id", format_args!("names more than {MOST_IDS} tools")));
        }
        let id = checked_name("id", id)?;
        tools.push(app.store.state(&id).await?.ok_or_else(|| Problem::unknown_tool(&id))?);
    }
    document(&app, tools).await
}

/// Get tools as MTConnect assets
///
/// The same as `/mtconnect/asset/{id}`: agents answer to both.
#[utoipa::path(get, path = "/mtconnect/assets/{id}", tag = "tools",
    params(("id" = String, Path, description = "A tool's id, or up to 100 joined by `;`")),
    responses((status = 200, description = "An MTConnectAssets 2.7 document.", body = String, content_type = "application/xml")))]
async fn get_assets(
    app: State<App>,
    ids: Result<Path<String>, PathRejection>,
) -> Result<Response, Problem> {
    get_asset(app, ids).await
}

async fn document(app: &App, tools: Vec<store::State>) -> Result<Response, Problem> {
    let counts = app.store.count_by_status().await?;
    let live = counts.iter().filter(|(status, _)| *status != Status::Retired);
    let asset_count = live.map(|(_, count)| count.unsigned_abs()).sum();
    let times = app.store.changed_at(&tools).await?;
    let assets: Vec<_> =
        tools.into_iter().zip(times).map(|(tool, changed_at)| Asset { tool, changed_at }).collect();
    let write = move || {
        assets::document(&assets, asset_count, OffsetDateTime::now_utc()).map_err(Problem::internal)
    };
    Ok(([(header::CONTENT_TYPE, "application/xml")], app.compute(write).await?).into_response())
}
