//! The workpiece: plies of one material, with any metal and backing.

pub mod catalog;
pub mod layup;
mod material;
mod metal;
mod mixtures;
mod stack;
mod stiffness;

use serde::{Deserialize, Serialize};

pub use self::{
    material::{Fibre, Material, Weave},
    metal::Metal,
    stack::{Backing, Feed, MetalLayer, Side, Speed, Support},
    stiffness::{MPA_PER_GPA, Matrix, Stiffness},
};
use super::warning::Warning;

/// The most plies that a laminate may have.
pub const MAX_PLIES: usize = 2000;

/// Repeated and mirrored when no layup is given. Our assumption.
const QUASI_ISOTROPIC_DEG: [f64; 4] = [45.0, 0.0, -45.0, 90.0];

/// Our assumption: the heaviest fabrics cure to less than this.
const THICKEST_USUAL_PLY_MM: f64 = 1.0;

/// All that one hole goes through, and what lies under it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Laminate {
    /// Every ply is of this one.
    pub material: Material,
    /// Of the plies alone, without any metal.
    pub thickness_mm: f64,
    /// Fibre angles in drilling order, if they were given; never empty.
    pub layup_deg: Option<Vec<f64>>,
    // Neither is written when absent, as a default family's name is a digest of a laminate.
    /// What is clamped under the whole stack, if anything.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backing: Option<Backing>,
    /// On each side, in drilling order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub metal: Vec<MetalLayer>,
}

impl Laminate {
    /// With no metal and no backing.
    pub fn new(material: Material, thickness_mm: f64, layup_deg: Option<Vec<f64>>) -> Self {
        Self { material, thickness_mm, layup_deg, backing: None, metal: Vec::new() }
    }

    /// Those of the layup, or else as many of the material's as fit the thickness; at least 1.
    pub fn plies(&self) -> usize {
        match &self.layup_deg {
            Some(angles) => angles.len(),
            None => ((self.thickness_mm / self.material.ply_thickness_mm).round() as usize)
                .clamp(1, MAX_PLIES),
        }
    }

    /// The laminate's thickness shared among its plies, which may differ from the material's
    /// nominal.
    pub fn ply_thickness_mm(&self) -> f64 {
        self.thickness_mm / self.plies() as f64
    }

    /// If the layup seems to be something other than a list of every ply.
    pub fn layup_warning(&self) -> Option<Warning> {
        let angles = self.layup_deg.as_ref()?;
        let (plies, ply_mm) = (angles.len(), self.ply_thickness_mm());
        // The shares of 0°, ±45° and 90° plies, each rounded to a whole percent.
        let are_shares = (3..=4).contains(&plies)
            && angles.iter().all(|&angle| angle >= 0.0)
            && (angles.iter().sum::<f64>() - 100.0).abs() <= 1.0;
        let advice = if are_shares {
            "Its numbers add up to 100: if they are percentages of 0°, ±45° and 90° plies, write \
             the plies out, or leave the layup out for a quasi-isotropic one"
        } else if ply_mm > THICKEST_USUAL_PLY_MM.max(2.0 * self.material.ply_thickness_mm) {
            "That is very thick for a ply: if the pattern repeats, say how often, as in [0/90]8s"
        } else {
            return None;
        };
        let read = if plies == 1 { "1 ply".into() } else { format!("{plies} plies") };
        let text =
            format!("The layup was read as the angles of {read} of {ply_mm:.2} mm. {advice}.");
        Some(Warning::new("layup_doubtful", text))
    }

    /// Fibre angles in drilling order: as given, or else symmetric and quasi-isotropic.
    pub fn angles_deg(&self) -> Vec<f64> {
        self.layup_deg.clone().unwrap_or_else(|| {
            let plies = self.plies();
            (0..plies).map(|ply| QUASI_ISOTROPIC_DEG[ply.min(plies - 1 - ply) % 4]).collect()
        })
    }
}
