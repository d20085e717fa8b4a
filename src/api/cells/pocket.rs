//! Setting up a pocket, reading it and removing it.

use axum::{Json, extract::State, http::StatusCode, response::Response};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    address::{PocketSender, find, mounted},
    next_drill::{MOST_TRIES, NextDrill, checked_change, finish, too_busy},
};
use crate::{
    api::{
        App, Problem,
        plain::{FieldParam, Format},
        read::{self, Body, Params},
        tools::{
            DEFAULT_WAIT, ToolState,
            amend::check_solvable,
            register::{Registered, ToolSetup},
        },
    },
    jobs::Swap,
    physics::Warning,
    store::{Address, Pattern, Pocket},
    tool::{Change, Event},
};

/// More than any magazine holds. It bounds a cell's answer.
const MOST_POCKETS_IN_A_CELL: i64 = 1000;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(set_up_pocket, read_pocket, remove_pocket))
        .routes(routes!(read_pocket_setup))
}

/// A tool's setup, as the pattern for every drill in this pocket.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({
    "drill": {"diameter_mm": 6.38, "material": "carbide"},
    "laminate": {"material": "hmc150-se84lv", "thickness_mm": 10},
    "process": {"spindle_rpm": 3742, "feed_mm_per_rev": 0.05},
    "limits": {"edge_radius_um": 45, "thrust_n": 230},
    "group": "quarter-inch"
}))]
pub struct PocketSetup {
    #[serde(flatten)]
    pub setup: ToolSetup,
    /// The pockets of one group in a cell stand in for each other.
    #[schema(max_length = 100)]
    pub group: Option<String>,
    /// Whether the controller's `total_holes` starts again with each drill. Default true.
    pub total_restarts: Option<bool>,
    /// Mount this registered drill. Default: keep the mounted one, or else mount a new one.
    #[schema(max_length = 100)]
    pub tool: Option<String>,
}

impl PocketSetup {
    /// True if the pocket is new.
    pub async fn apply(&self, app: &App, sender: &PocketSender) -> Result<bool, Problem> {
        let address = &sender.address;
        let pattern = self.pattern(app, address).await?;
        let name = read::optional_name;
        let (group, tool) = (name("group", &self.group)?, name("tool", &self.tool)?);
        for _ in 0..MOST_TRIES {
            let seen = app.store.pocket(address).await?;
            if seen.is_none()
                && app.store.count_pockets(&address.cell).await? >= MOST_POCKETS_IN_A_CELL
            {
                let message = format!("has {MOST_POCKETS_IN_A_CELL} pockets, and may have no more");
                return Err(Problem::conflict("cell", message));
            }
            let old = seen.as_ref().and_then(|it| it.tool.clone());
            let (next, change) = match (&tool, &seen) {
                (Some(id), _) if tool != old => {
                    (Some(NextDrill::registered(app, &pattern, id).await?), None)
                }
                (_, Some(seen)) if old.is_some() => {
                    (None, change_for_mounted(app, seen, &pattern).await?)
                }
                _ => (Some(NextDrill::new(app, &pattern, None).await?), None),
            };
            let tools: Vec<_> =
                old.iter().cloned().chain(next.as_ref().and_then(NextDrill::held)).collect();
            let mut swap =
                Swap::begin(&app.store, &tools, Some(address), sender.author.clone(), None).await?;
            if swap.pocket(address) != seen.as_ref()
                || !swap.set_pattern(address, pattern.clone(), group.clone()).await?
            {
                continue;
            }
            if let Some(next) = next {
                // A set-up script that is run again must not bring back the pocket's first drill.
                if next.is_retired(&swap) {
                    return Err(Problem::conflict(
                        "tool",
                        "is retired; only a change can mount it again",
                    ));
                }
                if let Some(old) = &old {
                    swap.take_out(old, false).await?;
                }
                next.mount(&mut swap, address, None).await?;
            } else if let (Some(old), Some(change)) = (&old, change)
                && !swap.is_retired(old)
            {
                swap.append(old, Event::Change(Box::new(change))).await?;
            }
            finish(app, swap, DEFAULT_WAIT).await?;
            return Ok(seen.is_none());
        }
        Err(too_busy())
    }

    pub async fn pattern(&self, app: &App, address: &Address) -> Result<Pattern, Problem> {
        let mut setup = self.setup.resolve(&app.store).await?;
        if *setup.cell.get_or_insert_with(|| address.cell.clone()) != address.cell {
            return Err(Problem::invalid("cell", "differs between the body and the path"));
        }
        check_solvable(app, setup.clone()).await?;
        Ok(Pattern { setup, total_restarts: self.total_restarts.unwrap_or(true) })
    }
}

/// What a new pattern changes for the drill that stays. Work for another drill is not for this one.
async fn change_for_mounted(
    app: &App,
    pocket: &Pocket,
    pattern: &Pattern,
) -> Result<Option<Change>, Problem> {
    let (old, new) = (&pocket.pattern.setup, &pattern.setup);
    let change = old.change_to(new);
    let Some(tool) = pocket.tool.as_ref().filter(|_| change != Change::default()) else {
        return Ok(None);
    };
    match app.store.setups(tool).await? {
        Some(own) if old.cut.drill == new.cut.drill || own.now.cut.drill == new.cut.drill => {
            checked_change(app, change, own.now).await.map(Some)
        }
        _ => Ok(None),
    }
}

/// Set up a pocket
///
/// Mounts a first drill, and answers with its state. Sent again, it changes the pattern: the mounted
/// drill takes a new laminate, process, limits or counter from now on, and the next takes all.
#[utoipa::path(put, path = "/v1/cells/{cell}/pockets/{pocket}", tag = "cells",
    params(("cell" = String, Path), ("pocket" = String, Path)), request_body = PocketSetup,
    responses((status = 201, description = "A new pocket", body = Registered),
        (status = 200, description = "The pocket was there", body = Registered)))]
async fn set_up_pocket(
    State(app): State<App>,
    sender: PocketSender,
    Body(request): Body<PocketSetup>,
) -> Result<(StatusCode, Json<Registered>), Problem> {
    let is_new = request.apply(&app, &sender).await?;
    let Pocket { tool, pattern, .. } = find(&app, &sender.address).await?;
    let (mut answer, own) = Registered::read(&app, &tool.ok_or_else(too_busy)?).await?;
    let wanted = pattern.setup;
    if own.cut.drill != wanted.cut.drill || own.family != wanted.family || own.model != wanted.model
    {
        let text = "The mounted drill keeps its own drill, family and model. The pocket's are for the next new one.";
        answer.state.figures.warn(Warning::new("pattern_differs", text));
    }
    Ok((if is_new { StatusCode::CREATED } else { StatusCode::OK }, Json(answer)))
}

/// Read the state of a pocket's drill
#[utoipa::path(get, path = "/v1/cells/{cell}/pockets/{pocket}", tag = "cells",
    params(("cell" = String, Path), ("pocket" = String, Path), FieldParam),
    responses((status = 200, description = "The state",
        content((ToolState = "application/json"), (String = "text/plain")))))]
async fn read_pocket(
    State(app): State<App>,
    address: Address,
    Params(params): Params<FieldParam>,
) -> Result<Response, Problem> {
    let format = Format::new(params.field)?;
    let (_, tool) = mounted(&app, &address).await?;
    Ok(format.write(ToolState::from(app.store.state(&tool).await?.ok_or_else(too_busy)?)))
}

/// Read a pocket's pattern
///
/// With every default filled in. It can set up another pocket of the cell as it is.
#[utoipa::path(get, path = "/v1/cells/{cell}/pockets/{pocket}/setup", tag = "cells",
    params(("cell" = String, Path), ("pocket" = String, Path)),
    responses((status = 200, description = "The pattern", body = PocketSetup)))]
async fn read_pocket_setup(
    State(app): State<App>,
    address: Address,
) -> Result<Json<PocketSetup>, Problem> {
    let Pocket { group, pattern: Pattern { setup, total_restarts }, .. } =
        find(&app, &address).await?;
    Ok(Json(PocketSetup {
        setup: (&setup).into(),
        group,
        total_restarts: Some(total_restarts),
        tool: None,
    }))
}

/// Remove a pocket
///
/// Its drill comes out, and is not retired.
#[utoipa::path(delete, path = "/v1/cells/{cell}/pockets/{pocket}", tag = "cells",
    params(("cell" = String, Path), ("pocket" = String, Path)),
    responses((status = 204, description = "Removed")))]
async fn remove_pocket(
    State(app): State<App>,
    sender: PocketSender,
) -> Result<StatusCode, Problem> {
    remove(&app, &sender).await.map(|()| StatusCode::NO_CONTENT)
}

pub async fn remove(app: &App, sender: &PocketSender) -> Result<(), Problem> {
    let address = &sender.address;
    for _ in 0..MOST_TRIES {
        let seen = find(app, address).await?;
        let mut swap = Swap::begin(
            &app.store,
            seen.tool.as_slice(),
            Some(address),
            sender.author.clone(),
            None,
        )
        .await?;
        if swap.pocket(address) != Some(&seen) {
            continue;
        }
        if let Some(tool) = &seen.tool {
            swap.take_out(tool, false).await?;
        }
        swap.remove_pocket(address).await?;
        finish(app, swap, DEFAULT_WAIT).await?;
        return Ok(());
    }
    Err(too_busy())
}
