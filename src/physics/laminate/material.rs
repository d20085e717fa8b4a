//! The properties of one ply and of its fibre and matrix.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::physics::Warning;

/// The share of a section that equal circles fill in a hexagonal array, π / √12.
const CLOSEST_PACKING: f64 = 0.907;

/// The reinforcing fibre. Aramid has its own force model, and a wider band on wear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Fibre {
    /// Brittle, as the wear mechanics assume.
    Carbon,
    /// Stretches and frays, so the wear mechanics are only a rough guide to it.
    Aramid,
}

/// How the fibres lie in one ply: all one way (`tape`), or two ways at right angles (`woven`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Weave {
    /// Unidirectional.
    Tape,
    /// Fibres run both along and across the ply's angle.
    Woven,
}

/// One cured ply and what it is made of. Axis 1 runs along the fibres, or a fabric's warp.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    /// The catalogue entry that these properties are, or started from.
    pub base: String,
    /// Chooses the default force model.
    pub fibre: Fibre,
    /// Whether the ply is tape or fabric.
    pub weave: Weave,
    /// Nominal, once cured.
    pub ply_thickness_mm: f64,
    /// The ply's Young's modulus along axis 1.
    pub e1_gpa: f64,
    /// The ply's Young's modulus across it, in plane.
    pub e2_gpa: f64,
    /// The ply's shear modulus in plane.
    pub g12_gpa: f64,
    /// The ply's major Poisson's ratio: its contraction across, over its stretch along axis 1.
    pub nu12: f64,
    /// Interlaminar toughness in opening.
    pub g1c_j_per_m2: f64,
    /// Interlaminar toughness in sliding.
    pub g2c_j_per_m2: f64,
    /// Thermal expansion along the fibres.
    pub alpha1_ppm_per_k: f64,
    /// Thermal expansion across the fibres.
    pub alpha2_ppm_per_k: f64,
    /// The temperature at which the resin softens, °C.
    pub glass_transition_c: f64,
    /// By volume.
    pub fibre_fraction: f64,
    /// Of one filament.
    pub fibre_diameter_um: f64,
    /// Along the fibre.
    pub fibre_modulus_gpa: f64,
    /// Young's modulus across the fibre.
    pub fibre_transverse_modulus_gpa: f64,
    /// In tension.
    pub fibre_strength_gpa: f64,
    /// Young's modulus of the cured resin.
    pub matrix_modulus_gpa: f64,
    /// Of the bond between fibre and matrix.
    pub bond_strength_mpa: f64,
    /// Between the laminate and the tool.
    pub friction: f64,
}

/// A property that no real ply could have beside the others.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{field}: {cause}")]
pub struct Impossible {
    /// The name of a field of [`Material`].
    pub field: &'static str,
    /// Why no ply could have it, in words for the user.
    pub cause: String,
}

impl Material {
    /// If the resin is past its glass transition at this temperature.
    pub fn heat_warning(&self, temperature_c: f64) -> Option<Warning> {
        (temperature_c > self.glass_transition_c).then(|| {
            let text = format!(
                "At {temperature_c} °C the resin is past its glass transition, {} °C. It may smear, \
                 and the exit plies may lift well below the critical thrust.",
                self.glass_transition_c
            );
            Warning::new("resin_too_hot", text)
        })
    }

    /// Checks the properties against each other; each is taken to be in its own range.
    ///
    /// The ply is not checked against its fibre, as users often override only one of them.
    pub fn check(&self) -> Result<(), Impossible> {
        let Self { e1_gpa, e2_gpa, nu12, .. } = *self;
        let fail = |field, cause| Err(Impossible { field, cause });
        if self.weave == Weave::Tape && e2_gpa > e1_gpa {
            return fail(
                "e2_gpa",
                format!(
                    "{e2_gpa} is more than e1_gpa, {e1_gpa}, but a tape is stiffest along its \
                     fibres"
                ),
            );
        }
        // Beyond this, some strain would store negative energy.
        let nu12_bound = (e1_gpa / e2_gpa).sqrt();
        if nu12.abs() >= nu12_bound {
            return fail(
                "nu12",
                format!("{nu12} must be less than √(e1_gpa / e2_gpa), which is {nu12_bound:.3}"),
            );
        }
        if self.fibre_fraction > CLOSEST_PACKING {
            return fail(
                "fibre_fraction",
                format!(
                    "{} is more than round fibres can fill, {CLOSEST_PACKING}",
                    self.fibre_fraction
                ),
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::{super::catalog::default_material, *};

    #[test]
    fn an_impossible_ply_names_its_field() {
        let field = |material: Material| material.check().unwrap_err().field;
        assert_eq!(field(Material { e2_gpa: 151.0, ..default_material() }), "e2_gpa");
        assert_eq!(field(Material { nu12: 4.1, ..default_material() }), "nu12");
        assert_eq!(
            field(Material { fibre_fraction: 0.92, ..default_material() }),
            "fibre_fraction"
        );
        let fabric = Material { weave: Weave::Woven, e2_gpa: 151.0, ..default_material() };
        assert_eq!(fabric.check(), Ok(()));
    }
}
