//! Registering a tool, reading it, and changing its setup.

use axum::{Json, extract::State, http::StatusCode, response::Response};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use serde_with::rust::double_option;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Loaded, Sender, ToolState,
    record::{Recorded, WaitParams},
};
use crate::{
    api::{
        App, Problem,
        plain::{FieldParam, Format},
        read::{self, Body, Id, Params},
        setup::{LimitsInput, ProcessInput, SetupInput},
    },
    jobs::FoldedTool,
    store::{Registration, Store, Submission},
    tool::{Change, Counter, Event, HoleCount, Setup, Tool},
};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(register_tool, read_tool, change_tool))
        .routes(routes!(read_setup))
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({
    "drill": {"diameter_mm": 6.38, "material": "carbide"},
    "laminate": {"material": "hmc150-se84lv", "thickness_mm": 10},
    "process": {"spindle_rpm": 3742, "feed_mm_per_rev": 0.05},
    "limits": {"edge_radius_um": 45, "thrust_n": 230},
    "cell": "cell-1"
}))]
pub struct ToolSetup {
    #[serde(flatten)]
    pub setup: SetupInput,
    #[schema(max_length = 100)]
    pub cell: Option<String>,
    /// Tools of one family learn from each other. Default: one for each drill and laminate.
    #[schema(max_length = 100)]
    pub family: Option<String>,
    pub counter: Option<Counter>,
}

impl ToolSetup {
    async fn resolve(&self, store: &Store) -> Result<Setup, Problem> {
        let setup = self.setup.resolve(Some(store)).await?;
        let name = |field, name: &Option<String>| {
            name.as_deref().map(|name| read::checked_name(field, name)).transpose()
        };
        Ok(Setup {
            cell: name("cell", &self.cell)?,
            family: name("family", &self.family)?.unwrap_or(setup.family),
            counter: self.counter.unwrap_or_default(),
            ..setup
        })
    }
}

impl From<&Setup> for ToolSetup {
    fn from(setup: &Setup) -> Self {
        Self {
            setup: setup.into(),
            cell: setup.cell.clone(),
            family: Some(setup.family.clone()),
            counter: Some(setup.counter),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Registered {
    #[serde(flatten)]
    pub state: ToolState,
    /// With every default filled in.
    pub setup: ToolSetup,
}

/// True if the tool is new, and false if it was already registered with this setup.
pub async fn register(app: &App, sender: &Sender, request: &ToolSetup) -> Result<bool, Problem> {
    let setup = request.resolve(&app.store).await?;
    let event = Event::Register(Box::new(setup.clone()));
    let submission = sender.submission(event, None, Some(String::new()), request);
    let (family, new) = (app.jobs.family(&setup.family).await?, setup.clone());
    let first =
        move || Ok(FoldedTool::new(Tool::new(new)?, 1).advance(None, None, &[], &family)?);
    if app.jobs.register(&submission, HoleCount::new(&setup), app.compute(first).await?).await? {
        return Ok(true);
    }
    let Registration { setup: first, digest } = app
        .store
        .registration(&sender.tool)
        .await?
        .ok_or_else(|| Problem::unknown_tool(&sender.tool))?;
    // The same body stays the same even after a stored definition or a default has changed.
    if digest == submission.repeat.map(|repeat| repeat.digest) {
        return Ok(false);
    }
    match difference("", &json!(ToolSetup::from(&*first)), &json!(ToolSetup::from(&setup))) {
        None => Ok(false),
        Some((field, was, is)) => Err(Problem::conflict(
            field,
            format_args!(
                "is {is}, but this tool was registered with {was}; PATCH changes its limits, \
                 cell, process or counter"
            ),
        )),
    }
}

/// The path of the first field in which two documents differ, and its two values.
fn difference(path: &str, was: &Value, is: &Value) -> Option<(String, String, String)> {
    let (Value::Object(old), Value::Object(new)) = (was, is) else {
        let show = |value: &Value| read::shortened(&value.to_string());
        return (was != is).then(|| (path.trim_start_matches('.').to_owned(), show(was), show(is)));
    };
    let mut names = old.keys().chain(new.keys());
    names.find_map(|name| difference(&format!("{path}.{name}"), &was[name], &is[name]))
}

/// Register a tool
///
/// Under the shop's own id. The same setup again is harmless; another one is a 409.
#[utoipa::path(put, path = "/v1/tools/{id}", tag = "tools", params(("id" = String, Path)),
    request_body = ToolSetup,
    responses((status = 201, description = "Registered", body = Registered),
        (status = 200, description = "Already registered with this setup", body = Registered)))]
async fn register_tool(
    State(app): State<App>,
    sender: Sender,
    Body(request): Body<ToolSetup>,
) -> Result<(StatusCode, Json<Registered>), Problem> {
    let new = register(&app, &sender, &request).await?;
    let Loaded { state, tool, .. } = Loaded::load(&app, &sender.tool).await?;
    let answer = Registered { state: state.into(), setup: tool.setup().into() };
    Ok((if new { StatusCode::CREATED } else { StatusCode::OK }, Json(answer)))
}

/// Read a tool's state
#[utoipa::path(get, path = "/v1/tools/{id}", tag = "tools", params(("id" = String, Path), FieldParam),
    responses((status = 200, description = "The state",
        content((ToolState = "application/json"), (String = "text/plain")))))]
async fn read_tool(
    State(app): State<App>,
    Id(id): Id,
    Params(params): Params<FieldParam>,
) -> Result<Response, Problem> {
    let format = Format::new(params.field)?;
    let state = app.store.state(&id).await?.ok_or_else(|| Problem::unknown_tool(&id))?;
    Ok(format.write(ToolState::from(state)))
}

/// Read a tool's setup
///
/// With its changes so far and every default filled in. It can register another tool as it is.
#[utoipa::path(get, path = "/v1/tools/{id}/setup", tag = "tools", params(("id" = String, Path)),
    responses((status = 200, description = "The setup", body = ToolSetup)))]
async fn read_setup(State(app): State<App>, Id(id): Id) -> Result<Json<ToolSetup>, Problem> {
    Ok(Json(Loaded::load(&app, &id).await?.tool.setup().into()))
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[schema(example = json!({"limits": {"thrust_n": 200, "warn_holes": 20}}))]
pub struct ToolChange {
    pub limits: Option<LimitsInput>,
    /// Null takes the tool out of its cell.
    #[serde(with = "double_option", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, max_length = 100)]
    pub cell: Option<Option<String>>,
    /// From now on.
    pub process: Option<ProcessInput>,
    /// Replaces the whole setting.
    pub counter: Option<Counter>,
}

impl ToolChange {
    async fn submission(&self, store: &Store, sender: &Sender) -> Result<Submission, Problem> {
        let mut change = Change {
            limits: self.limits.map(LimitsInput::change),
            cell: self.cell.clone(),
            process: None,
            counter: self.counter,
        };
        if let Some(Some(cell)) = &self.cell {
            read::checked_name("cell", cell)?;
        }
        if let Some(process) = &self.process {
            change.process = Some(process.resolve_for(store, &sender.tool).await?);
        }
        if change == Change::default() {
            return Err(Problem::invalid(
                "body",
                "changes nothing; give limits, cell, process or counter",
            ));
        }
        Ok(sender.submission(Event::Change(Box::new(change)), None, None, self))
    }
}

/// Change a tool's limits, cell, process or counter
#[utoipa::path(patch, path = "/v1/tools/{id}", tag = "tools", params(("id" = String, Path), WaitParams),
    request_body = ToolChange, responses(Recorded))]
async fn change_tool(
    State(app): State<App>,
    sender: Sender,
    Params(params): Params<WaitParams>,
    Body(change): Body<ToolChange>,
) -> Result<Response, Problem> {
    let submission = change.submission(&app.store, &sender).await?;
    params.record(&app, submission).await
}
