//! What ends an edge's life.

use serde::{Deserialize, Serialize};

use super::quantity::{LimitedBy, Quantity};
use crate::physics::{Cut, Warning};

/// No forecast counts further than this many holes from now.
pub const HORIZON_HOLES: u64 = 1_000_000;

/// The limit of a tool that is given none, µm. Our assumption, near the radius at which the
/// thesis's baseline drill ended its life.
const DEFAULT_EDGE_RADIUS_UM: f64 = 50.0;

/// Life ends at the first of these. With none, it ends at the horizon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// The most rounding that the edge may have.
    pub edge_radius_um: Option<f64>,
    /// The most that the peak thrust in the laminate may be.
    pub thrust_n: Option<f64>,
    /// The most that the wear land may grow.
    pub flank_wear_um: Option<f64>,
    /// How many exit plies may lift.
    pub delamination: Option<u32>,
    /// The largest diameter of a hole's damage, over the hole's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delamination_factor: Option<f64>,
    /// The least diameter that a hole may have. Holes shrink as the drill wears.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hole_diameter_min_mm: Option<f64>,
    /// An edge may drill no more than this, however little it has worn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_holes: Option<u64>,
    /// A tool is in warning once its P10 is down to this.
    pub warn_holes: u64,
}

/// One limit on wear that is set, on the forecast's scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    /// What is limited.
    pub quantity: Quantity,
    /// Life ends when the quantity, scaled to rise with wear, reaches this.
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
            delamination_factor: of(Quantity::DelaminationFactor),
            hole_diameter_min_mm: of(Quantity::HoleDiameter),
            ..Self::default()
        }
    }

    /// With the default limit, if there is none on wear.
    pub fn or_default(self) -> Self {
        let has_none = Quantity::ALL.into_iter().all(|quantity| self.of(quantity).is_none());
        if has_none { Self { edge_radius_um: Some(DEFAULT_EDGE_RADIUS_UM), ..self } } else { self }
    }

    /// Those that a forecast under this cut keeps to. On a solid support no ply lifts, so a limit on
    /// delamination alone would let a drill run for ever: the default limit then joins it.
    pub fn in_force(self, cut: &Cut) -> Self {
        match self.delamination {
            Some(_) if cut.has_solid_exit() => {
                let others = Self { delamination: None, ..self }.or_default();
                Self { delamination: self.delamination, ..others }
            }
            _ => self,
        }
    }

    /// For when [`Self::in_force`] has added the default limit.
    pub(super) fn default_warning() -> Warning {
        let text = format!(
            "With the exit supported, the limit on delamination never ends a life, so the default \
             edge radius of {DEFAULT_EDGE_RADIUS_UM} µm does. Set a limit of your own on wear."
        );
        Warning::new("limit_never_reached", text)
    }

    /// As a gauge would read it.
    pub fn of(&self, quantity: Quantity) -> Option<f64> {
        match quantity {
            Quantity::EdgeRadius => self.edge_radius_um,
            Quantity::FlankWear => self.flank_wear_um,
            Quantity::Thrust => self.thrust_n,
            Quantity::ExitLoad => self.delamination.map(|_| 1.0),
            Quantity::HoleDiameter => self.hole_diameter_min_mm,
            Quantity::DelaminationFactor => self.delamination_factor,
            Quantity::Recession => None,
        }
    }

    /// Whether a reading is at or past its quantity's limit.
    pub fn is_reached_by(&self, quantity: Quantity, value: f64) -> bool {
        let scaled = |value| quantity.scaled(value, 0.0);
        self.of(quantity).is_some_and(|limit| scaled(value) >= scaled(limit))
    }

    /// The holes that `max_holes` leaves an edge that has drilled these.
    pub fn holes_allowed(&self, drilled: u64) -> Option<u64> {
        self.max_holes.map(|most| most.saturating_sub(drilled))
    }

    /// For a drill of this diameter.
    pub(super) fn each(&self, drill_mm: f64) -> impl Iterator<Item = Limit> + use<> {
        let limits = *self;
        let set = move |quantity: Quantity| {
            Some(Limit { quantity, value: quantity.scaled(limits.of(quantity)?, drill_mm) })
        };
        Quantity::ALL.into_iter().filter_map(set)
    }
}

impl Limit {
    /// What an answer's `limited_by` calls it.
    pub fn name(&self) -> LimitedBy {
        self.quantity.row().limited_by.unwrap_or(LimitedBy::Horizon)
    }
}
