//! What one edge's life has shown, from its own events alone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::log::Log;
use crate::{
    life::{
        load::{Series, Signal},
        operation::{Operation, Thrust},
        quantity::Quantity,
    },
    physics::{drill::ToolKind, wear::Model},
};

/// Why an edge's life ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    /// It reached its limit: its life was this long.
    WornOut,
    /// It broke or chipped before it wore out. Repeated breakage shortens its family's forecasts.
    Broken,
    /// It was still inside its limits: its life was at least this long.
    PulledEarly,
    /// Any other cause, or none given. The ending then says nothing of wear.
    #[default]
    Other,
}

/// In doses rather than holes, so that it carries over to another cut.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LifeRecord {
    /// Only edges of the same kind learn from it.
    pub(in crate::life) kind: EdgeKind,
    /// How long it lasted, or at least lasted.
    pub(in crate::life) life: Life,
    /// The physics' life for the same edge and limit.
    pub(in crate::life) nominal_dose: f64,
    /// The dose at which it broke, if that is how it ended.
    pub(in crate::life) broke_at_dose: Option<f64>,
    /// Whether two readings or more stand behind it.
    pub(in crate::life) is_witnessed: bool,
    /// The readings that are believed, as under the cut of `thrust`.
    pub(in crate::life) points: BTreeMap<Quantity, Vec<Point>>,
    /// Of the cut that its thrust readings are stated under.
    pub(in crate::life) thrust: Thrust,
    /// The new drill's thrust over the physics', if thrust was read.
    pub(in crate::life) new_drill_scale: Option<f64>,
    /// If it is no one edge's record, but stands for all the past lives of its kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(in crate::life) log: Option<Box<Log>>,
    /// The level of each of the machine's loads.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(in crate::life) loads: BTreeMap<Signal, Series>,
}

/// A life that was seen to end, or one that is only known to be at least so long.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Life {
    /// It reached a limit at this dose.
    Measured {
        /// From new to the limit, µm².
        dose: f64,
    },
    /// It was inside its limits at this dose. Its readings may point to where it would have ended.
    Censored {
        /// The lower bound on its life, µm².
        dose: f64,
        /// The dose at its limit by its own readings; `None` if it was not read.
        estimate: Option<Band>,
    },
}

/// A median with its 80% interval, in whatever unit its holder says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Band {
    /// One outcome in ten lies below this.
    pub p10: f64,
    /// Half of the outcomes lie below this.
    pub median: f64,
    /// Nine outcomes in ten lie below this.
    pub p90: f64,
}

/// A reading that is believed, or the mean of `count` of them. With none, it is where an edge was
/// said to have worn out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// The edge's dose when it was read, µm².
    pub dose: f64,
    /// On the forecast's scale, which rises with wear.
    pub value: f64,
    /// How many readings it is the mean of.
    pub count: u32,
}

/// A life says how an edge of one material departed from one wear model, and nothing of others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EdgeKind {
    model: Model,
    material: ToolKind,
}

impl EdgeKind {
    /// Two wear models times three materials.
    pub(super) const COUNT: i16 = 6;

    /// The operation's wear model, and the material of its drill.
    pub fn of(operation: &Operation) -> Self {
        Self { model: operation.model, material: operation.cut.drill.material.kind }
    }

    /// Under [`Self::COUNT`]. These numbers are stored.
    pub(in crate::life) fn number(self) -> i16 {
        match (self.model, self.material) {
            (Model::Profile, ToolKind::Carbide) => 0,
            (Model::Profile, ToolKind::DiamondCoated) => 1,
            (Model::Profile, ToolKind::Pcd) => 2,
            (Model::UnitCell, ToolKind::Carbide) => 3,
            (Model::UnitCell, ToolKind::DiamondCoated) => 4,
            (Model::UnitCell, ToolKind::Pcd) => 5,
        }
    }
}

impl Band {
    /// Changes all three figures alike. `change` must not reverse their order.
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { p10: change(self.p10), median: change(self.median), p90: change(self.p90) }
    }
}

impl LifeRecord {
    /// But for its log, it is the record of an edge that has shown nothing.
    pub(in crate::life) fn of_log(operation: &Operation, log: Log) -> Self {
        Self {
            kind: EdgeKind::of(operation),
            life: Life::Censored { dose: 0.0, estimate: None },
            nominal_dose: 1.0,
            broke_at_dose: None,
            is_witnessed: false,
            points: BTreeMap::new(),
            thrust: operation.thrust,
            new_drill_scale: None,
            loads: BTreeMap::new(),
            log: Some(Box::new(log)),
        }
    }

    /// The dose that it is known to have reached inside its limits.
    pub(in crate::life) fn dose(&self) -> f64 {
        match self.life {
            Life::Measured { dose } | Life::Censored { dose, .. } => dose,
        }
    }

    /// Where the readings of a censored life point to, as doses. `None` if measured, or never read.
    pub(in crate::life) fn estimate(&self) -> Option<Band> {
        match self.life {
            Life::Censored { estimate, .. } => estimate,
            Life::Measured { .. } => None,
        }
    }

    /// Its life, measured or else estimated, over the physics'.
    pub(in crate::life) fn over_physics(&self) -> f64 {
        self.estimate().map_or(self.dose(), |band| band.median) / self.nominal_dose
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        /// A map's first node.
        const MAP_BYTES: usize = 300;
        let points: usize = self.points.values().map(Vec::len).sum();
        let loads: usize = self.loads.values().map(|it| MAP_BYTES + size_of_val(it.points())).sum();
        size_of::<Self>() + loads + MAP_BYTES + points * size_of::<Point>()
    }
}
