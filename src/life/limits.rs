//! What ends an edge's life.

use serde::{Deserialize, Serialize};

use super::quantity::{LimitedBy, Quantity};

/// No forecast counts further than this many holes from now.
pub const HORIZON_HOLES: u64 = 1_000_000;

/// Life ends at the first of these. With none, it ends at the horizon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub edge_radius_um: Option<f64>,
    pub thrust_n: Option<f64>,
    pub flank_wear_um: Option<f64>,
    /// How many exit plies may lift.
    pub delamination: Option<u32>,
    /// A tool is in warning once its P10 is down to this.
    pub warn_holes: u64,
}

/// One limit that is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub quantity: Quantity,
    pub value: f64,
}

impl Limits {
    /// Just the one limit.
    pub fn on(quantity: Quantity, value: f64) -> Self {
        let of = |each| (each == quantity).then_some(value);
        Self {
            edge_radius_um: of(Quantity::EdgeRadius),
            thrust_n: of(Quantity::Thrust),
            flank_wear_um: of(Quantity::FlankWear),
            ..Self::default()
        }
    }

    pub fn of(&self, quantity: Quantity) -> Option<f64> {
        match quantity {
            Quantity::EdgeRadius => self.edge_radius_um,
            Quantity::FlankWear => self.flank_wear_um,
            Quantity::Thrust => self.thrust_n,
            Quantity::ExitLoad => self.delamination.map(|_| 1.0),
            _ => None,
        }
    }

    pub(super) fn each(&self) -> impl Iterator<Item = Limit> + use<> {
        let limits = *self;
        let set = move |quantity| Some(Limit { quantity, value: limits.of(quantity)? });
        Quantity::ALL.into_iter().filter_map(set)
    }
}

impl Limit {
    pub fn name(&self) -> LimitedBy {
        self.quantity.row().limited_by.unwrap_or(LimitedBy::Horizon)
    }
}
