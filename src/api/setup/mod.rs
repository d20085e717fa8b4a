//! A setup as clients write it. Answers echo the same types with every default filled in, so an
//! echo can be sent back as a request.

mod drill;
mod laminate;
mod limits;
mod material;
mod process;
mod stack;

use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

pub use self::{
    drill::{DrillInput, DrillRef, ToolMaterialInput},
    laminate::{LaminateInput, LaminateRef},
    limits::LimitsInput,
    material::MaterialInput,
    process::{FEED_MM_PER_REV, ProcessInput, SPINDLE_RPM},
};
use super::{Problem, read};
use crate::{
    physics::{Cut, drill::ToolKind, wear::Model},
    store::{Definition, Store},
    tool::{Counter, Setup},
};

/// Two ways of giving one quantity may both be used if they agree this closely.
const AGREEMENT: f64 = 0.01;

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct SetupInput {
    pub drill: DrillRef,
    pub laminate: LaminateRef,
    pub process: ProcessInput,
    /// With no limit on wear or on the hole, an edge radius of 50 µm.
    pub limits: Option<LimitsInput>,
    pub model: Option<Model>,
    /// A vendor's or the shop's own figure for this setup. It takes the wear model's place as a first
    /// guess, and lives and readings override it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1000000)]
    pub expected_life_holes: Option<u64>,
}

impl SetupInput {
    /// A quarter-inch carbide drill in 10 mm of carbon-epoxy, for a back-test that is given no setup.
    pub async fn ordinary() -> Result<Setup, Problem> {
        let ordinary: Self = read::typed(json!({
            "drill": {"diameter_mm": 6.35},
            "laminate": {"thickness_mm": 10},
            "process": {"spindle_rpm": 3750, "feed_mm_per_rev": 0.05}
        }))?;
        ordinary.resolve(None).await
    }

    /// Looks up stored names and fills in defaults. Without a store, a name is an error.
    pub async fn resolve(&self, store: Option<&Store>) -> Result<Setup, Problem> {
        let drill = self.drill.resolve(store).await?;
        let laminate = self.laminate.resolve(store).await?;
        let process = self.process.resolve(drill.diameter_mm, None)?;
        let cut = Cut { drill, laminate, process };
        stack::check_metal(&cut)?;
        Ok(Setup {
            model: self.model.unwrap_or_default(),
            limits: self.limits.unwrap_or_default().change().applied_to(None),
            expected_life_holes: self.expected_life_holes,
            cell: None,
            family: default_family(&cut),
            counter: Counter::default(),
            cut,
        })
    }
}

impl From<&Setup> for SetupInput {
    fn from(setup: &Setup) -> Self {
        let Cut { drill, laminate, process } = &setup.cut;
        Self {
            drill: DrillRef::Given(Box::new(drill.into())),
            laminate: LaminateRef::Given(Box::new(laminate.into())),
            process: process.into(),
            limits: Some((&setup.limits).into()),
            model: Some(setup.model),
            expected_life_holes: setup.expected_life_holes,
        }
    }
}

/// A readable name that tools share if they have the same drill and laminate.
pub fn default_family(Cut { drill, laminate, .. }: &Cut) -> String {
    let material = match drill.material.kind {
        ToolKind::Carbide => "carbide",
        ToolKind::DiamondCoated => "coated",
        ToolKind::Pcd => "pcd",
    };
    let rest = read::digest(&(drill, laminate)) & 0xffff_ffff;
    format!("{}mm-{material}-{}-{rest:08x}", drill.diameter_mm, laminate.material.base)
}

async fn stored<D: Definition>(store: Option<&Store>, name: &str) -> Result<D, Problem> {
    let kind = D::KIND;
    let Some(store) = store else {
        let message = format!(
            "{name:?} is a stored name, which only the service knows; write the {kind} out"
        );
        return Err(Problem::invalid(kind, message));
    };
    store.definition(name).await?.ok_or_else(|| {
        let message =
            format!("no {kind} is stored as {name:?}; GET /v1/{kind}s lists those that are");
        Problem::invalid(kind, message)
    })
}

/// One quantity from either or both of two fields, the second already converted to the first.
fn agreed(
    (name, given): (&str, Option<f64>),
    (other_name, implied): (&str, Option<f64>),
) -> Result<Option<f64>, Problem> {
    match (given, implied) {
        (Some(given), Some(implied)) if (given - implied).abs() > AGREEMENT * given => {
            let message =
                format!("is {given}, but {other_name} makes it {implied:.4}; give one of the two");
            Err(Problem::invalid(name, message))
        }
        _ => Ok(given.or(implied)),
    }
}

/// Checks a value that was worked out from a field against the range that it must keep to.
pub(super) fn derived(
    field: &str,
    what: &str,
    value: f64,
    [least, most]: [f64; 2],
) -> Result<f64, Problem> {
    if (least..=most).contains(&value) {
        return Ok(value);
    }
    Err(Problem::invalid(
        field,
        format!("gives {what} of {value:.4}, outside the range {least} to {most}"),
    ))
}
