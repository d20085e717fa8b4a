//! What ends an edge's life.

use serde::{Deserialize, Serialize};

pub(super) use super::quantity::LimitedBy;
use super::quantity::Quantity;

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
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub name: LimitedBy,
    pub quantity: Quantity,
    pub value: f64,
}

impl Limits {
    pub(super) fn each(&self) -> impl Iterator<Item = Limit> + use<> {
        [
            (LimitedBy::EdgeRadius, Quantity::EdgeRadius, self.edge_radius_um),
            (LimitedBy::Thrust, Quantity::Thrust, self.thrust_n),
            (LimitedBy::FlankWear, Quantity::FlankWear, self.flank_wear_um),
            (LimitedBy::Delamination, Quantity::ExitLoad, self.delamination.map(|_| 1.0)),
        ]
        .into_iter()
        .filter_map(|(name, quantity, value)| Some(Limit { name, quantity, value: value? }))
    }
}
