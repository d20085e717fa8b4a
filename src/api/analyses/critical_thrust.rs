//! The thrust that lifts the uncut plies, by every model.

use std::collections::BTreeMap;

use axum::{Json, extract::State};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    api::{
        App, Problem,
        read::Body,
        setup::{DrillRef, LaminateInput, LaminateRef, LimitsInput, ProcessInput},
    },
    physics::{
        Cut,
        delamination::{CriticalThrust, Loading, Model, PunchTest},
        force::Forces,
        laminate::Laminate,
        wear,
    },
    tool::rounded,
};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(analyse_critical_thrust))
}

/// Any setup will do as a request.
#[derive(Debug, Deserialize, ToSchema)]
#[schema(example = json!({
    "drill": {"diameter_mm": 6.35},
    "laminate": {"layup": "[45/0/-45/90]2s", "ply_thickness_mm": 0.18},
    "punch_test": {"uncut_plies": 4, "thrust_n": 650}
}))]
struct CriticalThrustRequest {
    /// Needed only with `process`: critical thrust does not depend on the drill's size.
    drill: Option<DrillRef>,
    laminate: LaminateRef,
    /// Gives the temperature, and adds a new drill's thrust to the answer.
    process: Option<ProcessInput>,
    /// Takes the place of the material's toughness.
    punch_test: Option<PunchTestInput>,
    /// The chisel edge's share of the thrust, in Fattahi's and Ismail's models. Default 0.5.
    #[schema(minimum = 0, maximum = 1)]
    chisel_share: Option<f64>,
    /// Not used.
    #[serde(rename = "limits")]
    _limits: Option<LimitsInput>,
    /// A setup's wear model; not used.
    #[serde(rename = "model")]
    _model: Option<wear::Model>,
}

/// The force at which a still drill, pressed into a blind hole, lifted its floor.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
pub(super) struct PunchTestInput {
    #[schema(minimum = 1, maximum = 2000)]
    uncut_plies: usize,
    #[schema(minimum = 0.1, maximum = 1000000)]
    thrust_n: f64,
}

impl From<PunchTestInput> for PunchTest {
    fn from(PunchTestInput { uncut_plies, thrust_n }: PunchTestInput) -> Self {
        Self { uncut_plies, thrust_n }
    }
}

#[derive(Debug, Serialize, ToSchema)]
struct CriticalThrustAnalysis {
    /// The model behind `critical_thrust_n`.
    #[schema(example = "fattahi_circular")]
    model: &'static str,
    /// From one uncut ply to all of them.
    plies: Vec<UncutPlies>,
    /// The material's toughness in opening, or the one with which `model` meets the punch test.
    g1c_j_per_m2: f64,
    /// The same in sliding.
    g2c_j_per_m2: f64,
    chisel_share: f64,
    temperature_c: f64,
    /// Published models that are not offered, each with the reason.
    left_out: BTreeMap<&'static str, &'static str>,
    warnings: Vec<String>,
    /// The request's, with its defaults filled in.
    laminate: LaminateInput,
}

#[derive(Debug, Serialize, ToSchema)]
struct UncutPlies {
    uncut_plies: usize,
    uncut_mm: f64,
    critical_thrust_n: f64,
    /// The critical thrust by each model.
    #[schema(example = json!({"fattahi_circular": 98.3, "fattahi": 82.7, "lachaud": 45.1}))]
    by_model_n: BTreeMap<&'static str, f64>,
    /// The most that a new drill puts on these plies; only with a `process`.
    #[serde(skip_serializing_if = "Option::is_none")]
    new_drill_thrust_n: Option<f64>,
}

/// Find the thrust that lifts the exit plies
///
/// For each count of uncut plies, from the material's toughness or from one punch test.
#[utoipa::path(
    post,
    path = "/v1/analyses/critical-thrust",
    tag = "analyses",
    request_body = CriticalThrustRequest,
    responses((status = 200, body = CriticalThrustAnalysis, description = "Critical thrust by ply"))
)]
async fn analyse_critical_thrust(
    State(app): State<App>,
    Body(request): Body<CriticalThrustRequest>,
) -> Result<Json<CriticalThrustAnalysis>, Problem> {
    let drill = match &request.drill {
        Some(drill) => Some(drill.resolve(Some(&app.store)).await?),
        None => None,
    };
    let laminate = request.laminate.resolve(Some(&app.store)).await?;
    let mut loading = Loading::default();
    loading.chisel_share = request.chisel_share.unwrap_or(loading.chisel_share);
    let mut cut = None;
    if let Some(process) = &request.process {
        let drill = drill.ok_or_else(|| Problem::invalid("drill", "is required with process"))?;
        let process = process.resolve(drill.diameter_mm, None)?;
        loading.temperature_c = process.temperature_c;
        cut = Some(Cut { drill, laminate: laminate.clone(), process });
    }
    let punch_test = request.punch_test.map(PunchTest::from);
    app.compute(move || analysis(&laminate, loading, punch_test, cut.as_ref()).map(Json)).await
}

fn analysis(
    laminate: &Laminate,
    loading: Loading,
    punch_test: Option<PunchTest>,
    cut: Option<&Cut>,
) -> Result<CriticalThrustAnalysis, Problem> {
    let by = |model| CriticalThrust::by(model, laminate, loading, punch_test);
    let critical = by(Model::default())?;
    let forces = cut.map(Forces::new);
    let mut plies: Vec<_> = (critical.by_uncut_plies_n().iter().zip(1..))
        .map(|(&critical_thrust_n, uncut_plies)| {
            let uncut_mm = uncut_plies as f64 * laminate.ply_thickness_mm();
            UncutPlies {
                uncut_plies,
                uncut_mm: rounded(uncut_mm),
                critical_thrust_n: rounded(critical_thrust_n),
                by_model_n: BTreeMap::new(),
                new_drill_thrust_n: forces
                    .as_ref()
                    .map(|new| rounded(new.on_uncut(uncut_mm).thrust_n())),
            }
        })
        .collect();
    for model in Model::ALL {
        for (ply, &thrust_n) in plies.iter_mut().zip(by(model)?.by_uncut_plies_n()) {
            ply.by_model_n.insert(model.name(), rounded(thrust_n));
        }
    }
    let [g1c_j_per_m2, g2c_j_per_m2] = critical.toughness_j_per_m2().map(rounded);
    Ok(CriticalThrustAnalysis {
        model: Model::default().name(),
        plies,
        g1c_j_per_m2,
        g2c_j_per_m2,
        chisel_share: loading.chisel_share,
        temperature_c: loading.temperature_c,
        left_out: Model::LEFT_OUT.into(),
        warnings: critical
            .warnings()
            .iter()
            .cloned()
            .chain(laminate.layup_warning().map(|it| it.text))
            .collect(),
        laminate: laminate.into(),
    })
}
