//! A cell's pockets and groups, with the holes that they have left.

use std::collections::BTreeMap;

use axum::{Json, extract::State};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    api::{
        App, Problem,
        read::{self, Id, Params},
        tools::ToolState,
    },
    store::PocketState,
    tool::Status,
};

const DEFAULT_LIMIT: i64 = 20;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_cells)).routes(routes!(read_cell))
}

#[derive(Serialize, ToSchema)]
pub struct Cell {
    pub cell: String,
    /// By name, with T2 before T10.
    pub pockets: Vec<CellPocket>,
    pub groups: Vec<Group>,
}

/// An empty pocket has no holes left, and nor has one whose drill is retired.
#[derive(Serialize, ToSchema)]
pub struct CellPocket {
    pub pocket: String,
    pub group: Option<String>,
    /// The id of the mounted drill; null if it is empty.
    pub tool: Option<String>,
    pub status: Option<Status>,
    pub diameter_mm: Option<f64>,
    pub holes_drilled: u64,
    pub holes_remaining: u64,
    pub holes_remaining_p10: u64,
    pub holes_per_day: Option<f64>,
    #[serde(with = "time::serde::rfc3339::option")]
    pub runs_out_at: Option<OffsetDateTime>,
    /// True while the figures do not yet include every event.
    pub stale: bool,
}

/// Pockets that stand in for each other.
#[derive(Default, Serialize, ToSchema)]
pub struct Group {
    pub group: String,
    /// In the order of their use.
    pub pockets: Vec<String>,
    /// The first of them whose drill is `ok`; null if none is.
    pub next_pocket: Option<String>,
    /// The sum of their medians.
    pub holes_remaining: u64,
    /// The sum of their P10s: what they drill if each is changed at its own.
    pub holes_remaining_p10: u64,
}

impl From<PocketState> for CellPocket {
    fn from(PocketState { address, group, state }: PocketState) -> Self {
        let diameter_mm = state.as_ref().map(|it| it.summary.diameter_mm);
        let state = state.map(ToolState::from);
        let figures = state.as_ref().map(|it| &it.figures);
        let live = figures.filter(|it| it.status != Status::Retired);
        Self {
            pocket: address.pocket,
            group,
            status: figures.map(|it| it.status),
            diameter_mm,
            holes_drilled: figures.map_or(0, |it| it.holes_drilled),
            holes_remaining: live.map_or(0, |it| it.holes_remaining),
            holes_remaining_p10: live.map_or(0, |it| it.holes_remaining_p10),
            holes_per_day: state.as_ref().and_then(|it| it.holes_per_day),
            runs_out_at: state.as_ref().and_then(|it| it.runs_out_at),
            stale: state.as_ref().is_some_and(|it| it.stale),
            tool: state.map(|it| it.id),
        }
    }
}

impl Cell {
    fn new(cell: String, mut pockets: Vec<CellPocket>) -> Self {
        pockets.sort_by_cached_key(|it| natural_order(&it.pocket));
        let mut groups: BTreeMap<&str, Group> = BTreeMap::new();
        for pocket in &pockets {
            let Some(name) = &pocket.group else { continue };
            let group = groups
                .entry(name)
                .or_insert_with(|| Group { group: name.clone(), ..Group::default() });
            group.pockets.push(pocket.pocket.clone());
            group.holes_remaining += pocket.holes_remaining;
            group.holes_remaining_p10 += pocket.holes_remaining_p10;
            if pocket.status == Some(Status::Ok) {
                group.next_pocket.get_or_insert_with(|| pocket.pocket.clone());
            }
        }
        Self { cell, groups: groups.into_values().collect(), pockets }
    }

    pub async fn read(app: &App, name: &str) -> Result<Self, Problem> {
        let cell = cells(app, name, 1).await?.pop().filter(|it| it.cell == name);
        cell.ok_or_else(|| {
            Problem::not_found("cell", format_args!("no pocket is set up in {name:?}"))
        })
    }
}

/// Sorts the numbers in a name by their value.
pub fn natural_order(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| {
        let run: Vec<u8> = run.iter().copied().skip_while(|&byte| byte == b'0').collect();
        (if run.iter().all(u8::is_ascii_digit) { run.len() } else { usize::MAX }, run)
    };
    runs.map(key).collect()
}

async fn cells(app: &App, first: &str, limit: i64) -> Result<Vec<Cell>, Problem> {
    let mut by_cell: BTreeMap<String, Vec<CellPocket>> = BTreeMap::new();
    for pocket in app.store.pocket_states(first, limit).await? {
        by_cell.entry(pocket.address.cell.clone()).or_default().push(pocket.into());
    }
    Ok(by_cell.into_iter().map(|(cell, pockets)| Cell::new(cell, pockets)).collect())
}

#[derive(Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct CellParams {
    /// Of cells. Default 20.
    #[param(minimum = 1, maximum = 100)]
    pub limit: Option<i64>,
    /// The `next_cursor` of the page before.
    #[param(max_length = 1000)]
    pub cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct CellPage {
    /// Those that have pockets, by name.
    pub cells: Vec<Cell>,
    /// Null on the last page.
    pub next_cursor: Option<String>,
}

pub async fn list(app: &App, params: &CellParams) -> Result<CellPage, Problem> {
    let limit = params.limit.unwrap_or(DEFAULT_LIMIT);
    // One more than asked for is the first of the next page.
    let mut cells = cells(app, &read::name_in_cursor(params.cursor.as_deref())?, limit + 1).await?;
    let next_cursor = cells.get(limit as usize).map(|next| hex::encode(&next.cell));
    cells.truncate(limit as usize);
    Ok(CellPage { cells, next_cursor })
}

/// List cells
#[utoipa::path(get, path = "/v1/cells", tag = "cells", params(CellParams),
    responses((status = 200, description = "A page of cells", body = CellPage)))]
async fn list_cells(
    State(app): State<App>,
    Params(params): Params<CellParams>,
) -> Result<Json<CellPage>, Problem> {
    list(&app, &params).await.map(Json)
}

/// Read a cell
#[utoipa::path(get, path = "/v1/cells/{cell}", tag = "cells", params(("cell" = String, Path)),
    responses((status = 200, description = "Its pockets and groups", body = Cell)))]
async fn read_cell(State(app): State<App>, Id(name): Id) -> Result<Json<Cell>, Problem> {
    Cell::read(&app, &name).await.map(Json)
}
