//! The alloys of a stack, and what each does to a drill.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// An alloy of a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub enum Metal {
    /// Titanium alloy Ti-6Al-4V. Its effect on wear is fitted to one study.
    #[serde(rename = "ti-6al-4v")]
    Ti6Al4V,
    /// Aluminium alloy 2024. Its effect on wear is our assumption.
    #[serde(rename = "al-2024")]
    Al2024,
    /// Aluminium alloy 7075. It is taken as 2024, with a higher cutting force.
    #[serde(rename = "al-7075")]
    Al7075,
}

/// All are our assumptions, but for titanium's first two, which `cargo test --lib refit` fits.
#[derive(Clone, Copy, Debug)]
pub struct Alloy {
    /// The depth of the reference laminate that wears carbide as much as a unit depth of this.
    pub abrasiveness: f64,
    /// The share of its wear resistance that diamond keeps.
    pub diamond_keeps: f64,
    /// Added in quadrature to the standard deviation of the logarithm of the wear rate.
    pub rate_sigma: f64,
    /// Kienzle's specific cutting force on a chip of 1 mm, and the power of the chip that it falls by.
    pub specific_force_mpa: f64,
    /// Kienzle's m: the specific force goes as the chip's thickness to the power −m.
    pub chip_exponent: f64,
    /// The highest cutting speed that is usual for a carbide drill.
    pub fastest_m_per_min: f64,
}

const TITANIUM: Alloy = Alloy {
    abrasiveness: 1.57,
    diamond_keeps: 0.146,
    rate_sigma: 0.5,
    specific_force_mpa: 1400.0,
    chip_exponent: 0.23,
    fastest_m_per_min: 45.0,
};

const ALUMINIUM: Alloy = Alloy {
    abrasiveness: 0.1,
    diamond_keeps: 1.0,
    rate_sigma: 0.3,
    specific_force_mpa: 700.0,
    chip_exponent: 0.25,
    fastest_m_per_min: 300.0,
};

impl Metal {
    /// Every alloy, in the catalogue's order.
    pub const ALL: [Self; 3] = [Self::Ti6Al4V, Self::Al2024, Self::Al7075];

    /// As in requests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ti6Al4V => "ti-6al-4v",
            Self::Al2024 => "al-2024",
            Self::Al7075 => "al-7075",
        }
    }

    /// What this alloy does to a drill. [`Self::source`] says where the figures come from.
    pub fn alloy(self) -> Alloy {
        match self {
            Self::Ti6Al4V => TITANIUM,
            Self::Al2024 => ALUMINIUM,
            Self::Al7075 => Alloy { specific_force_mpa: 800.0, ..ALUMINIUM },
        }
    }

    /// Where the figures of [`Self::alloy`] come from.
    pub fn source(self) -> &'static str {
        match self {
            Self::Ti6Al4V => {
                "Wear fitted to one study in the unit-cell wear thesis's Table 3.1; force and speed \
                 are our assumptions, of the size that handbooks give"
            }
            Self::Al2024 | Self::Al7075 => {
                "Our assumptions; force and speed are of the size that handbooks give"
            }
        }
    }
}
