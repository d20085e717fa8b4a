//! Changing a tool from now on, correcting it from the start, and withdrawing it.

use axum::{Json, extract::State, response::Response};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_with::rust::double_option;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::record::{Recorded, Sender, WaitParams};
use crate::{
    api::{
        App, Problem,
        read::{self, Document, Params},
        setup::{DrillRef, LaminateRef, LimitsInput, ProcessInput, default_family},
    },
    jobs::Swap,
    store::{Setups, Submission},
    tool::{Change, Correction, Counter, Event, Setup, Tool},
};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(change_tool, withdraw_tool))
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
    /// From now on, or with `correction` from the start. It needs only what differs.
    pub laminate: Option<LaminateRef>,
    /// The tool was registered wrongly: `drill`, `laminate` and `family` hold from its first hole.
    pub correction: Option<bool>,
    /// With `correction`. It needs only what differs.
    pub drill: Option<DrillRef>,
    /// With `correction`.
    #[schema(max_length = 100)]
    pub family: Option<String>,
}

impl ToolChange {
    /// A drill's schema requires its diameter, which a correction may leave as the tool's `own`.
    pub fn read(mut document: Value, own_diameter_mm: Option<f64>) -> Result<Self, Problem> {
        if let Some(drill) = document.get_mut("drill").and_then(Value::as_object_mut)
            && !drill.keys().any(|name| name.starts_with("diameter"))
        {
            drill.insert("diameter_mm".into(), own_diameter_mm.into());
        }
        read::typed(document)
    }

    pub async fn submission(&self, app: &App, sender: &Sender) -> Result<Submission, Problem> {
        let unknown = || Problem::unknown_tool(&sender.tool);
        let Setups { mut first, mut now, .. } =
            app.store.setups(&sender.tool).await?.ok_or_else(unknown)?;
        let event = if self.correction == Some(true) {
            let event = Event::Correction(Box::new(self.correction(app, &first).await?));
            first.correct(std::slice::from_ref(&event));
            now.cut.drill = first.cut.drill;
            for setup in [&first, &now] {
                ProcessInput::default()
                    .resolve(setup.cut.drill.diameter_mm, Some(&setup.cut.process))?;
            }
            check_solvable(app, first).await?;
            event
        } else {
            let change = self.change(app, &now).await?;
            if change.laminate.is_some() {
                now.change(&change);
                check_solvable(app, now).await?;
            }
            Event::Change(Box::new(change))
        };
        Ok(sender.submission(event, None, None, self))
    }

    async fn change(&self, app: &App, now: &Setup) -> Result<Change, Problem> {
        if let Some(field) =
            first_given([("drill", self.drill.is_some()), ("family", self.family.is_some())])
        {
            return Err(Problem::invalid(
                field,
                "can only be put right from the start, with correction: true",
            ));
        }
        if let Some(Some(cell)) = &self.cell {
            read::checked_name("cell", cell)?;
        }
        let process =
            self.process.map(|it| it.resolve(now.cut.drill.diameter_mm, Some(&now.cut.process)));
        let mut change = Change {
            limits: self.limits.map(LimitsInput::change),
            cell: self.cell.clone(),
            process: process.transpose()?,
            counter: self.counter,
            laminate: None,
        };
        if let Some(laminate) = &self.laminate {
            change.laminate = Some(laminate.resolve_over(&app.store, &now.cut.laminate).await?);
        }
        if change == Change::default() {
            return Err(Problem::invalid(
                "body",
                "changes nothing; give limits, cell, process, laminate or counter",
            ));
        }
        Ok(change)
    }

    async fn correction(&self, app: &App, first: &Setup) -> Result<Correction, Problem> {
        let from_now_on = [
            ("limits", self.limits.is_some()),
            ("cell", self.cell.is_some()),
            ("process", self.process.is_some()),
            ("counter", self.counter.is_some()),
        ];
        if let Some(field) = first_given(from_now_on) {
            return Err(Problem::invalid(field, "changes from now on; send it without correction"));
        }
        let family = self.family.as_deref().map(|name| read::checked_name("family", name));
        let mut correction = Correction { family: family.transpose()?, ..Correction::default() };
        let mut cut = first.cut.clone();
        if let Some(drill) = &self.drill {
            cut.drill = drill.resolve_over(&app.store, &first.cut.drill).await?;
            correction.drill = Some(cut.drill);
        }
        if let Some(laminate) = &self.laminate {
            cut.laminate = laminate.resolve_over(&app.store, &first.cut.laminate).await?;
            correction.laminate = Some(cut.laminate.clone());
        }
        if correction == Correction::default() {
            return Err(Problem::invalid(
                "body",
                "corrects nothing; give drill, laminate or family",
            ));
        }
        // A family that was only named after the wrong drill and laminate was wrong with them.
        if first.family == default_family(&first.cut) {
            correction.family.get_or_insert_with(|| default_family(&cut));
        }
        Ok(correction)
    }
}

fn first_given<const N: usize>(fields: [(&'static str, bool); N]) -> Option<&'static str> {
    fields.into_iter().find(|(_, is_given)| *is_given).map(|(field, _)| field)
}

/// Refuses now what would otherwise fail in every job.
pub async fn check_solvable(app: &App, setup: Setup) -> Result<(), Problem> {
    app.compute(move || Ok(Tool::new(setup).map(drop)?)).await
}

/// Change or correct a tool
///
/// Limits, cell, process, laminate and counter change from now on. With `correction: true`, the drill,
/// laminate or family are put right from the start, and the family forgets what it learnt wrongly.
#[utoipa::path(patch, path = "/v1/tools/{id}", tag = "tools", params(("id" = String, Path), WaitParams),
    request_body = ToolChange, responses(Recorded))]
async fn change_tool(
    State(app): State<App>,
    sender: Sender,
    Params(params): Params<WaitParams>,
    Document(document): Document,
) -> Result<Response, Problem> {
    let mut own_diameter_mm = None;
    if document["drill"].is_object() {
        let count = app.store.hole_count(&sender.tool).await?;
        own_diameter_mm =
            Some(count.ok_or_else(|| Problem::unknown_tool(&sender.tool))?.diameter_mm);
    }
    let change = ToolChange::read(document, own_diameter_mm)?;
    params.record(&app, change.submission(&app, &sender).await?).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct WithdrawalParams {
    /// Why, for the ledger.
    #[param(max_length = 1000)]
    note: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Withdrawal {
    /// It is free again.
    id: String,
    /// The path at which the tool's ledger is kept.
    ledger: String,
}

/// Gives the number under which the tool's ledger is kept.
pub async fn withdraw(app: &App, sender: &Sender, note: Option<String>) -> Result<i64, Problem> {
    let tools = std::slice::from_ref(&sender.tool);
    let mut swap = Swap::begin(&app.store, tools, None, sender.author.clone(), None).await?;
    let key = swap.withdraw(&sender.tool, note).await?;
    swap.commit().await?;
    Ok(key)
}

/// Withdraw a tool
///
/// For one that was entered by mistake. It leaves the lists, its pocket, its parts and its family, and
/// its id is free. Its ledger is kept. This cannot be undone.
#[utoipa::path(delete, path = "/v1/tools/{id}", tag = "tools", params(("id" = String, Path), WithdrawalParams),
    responses((status = 200, description = "Withdrawn", body = Withdrawal)))]
async fn withdraw_tool(
    State(app): State<App>,
    sender: Sender,
    Params(params): Params<WithdrawalParams>,
) -> Result<Json<Withdrawal>, Problem> {
    let key = withdraw(&app, &sender, params.note).await?;
    Ok(Json(Withdrawal { id: sender.tool, ledger: format!("/v1/withdrawals/{key}/events") }))
}
