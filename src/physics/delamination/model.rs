//! The models of critical thrust. Tables and equations are those of Fattahi 2021.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::plate::{Spread, rigidity, weakest_ellipticity};
use crate::physics::{
    laminate::{Laminate, MPA_PER_GPA, Material, Stiffness, Weave},
    process::ROOM_TEMPERATURE_C,
};

/// Where no drill is known: about the middle of the 0.65 to 0.73 that Fattahi measured (Table 4-6).
const DEFAULT_CHISEL_SHARE: f64 = 0.7;

/// Sliding's share β of the energy release rate. Our assumption, near the 3/7 of a split beam that
/// is bent by one arm.
const MODE_MIX: f64 = 0.4;
/// The exponent ζ of Eq 11. Our assumption for a brittle epoxy.
const MODE_MIX_EXPONENT: f64 = 1.6;

/// Fattahi's crack is this much longer than wide under the last ply (§2.4.3)...
const EXIT_ELLIPTICITY: f64 = 1.25;
/// ...and round from this many uncut plies on.
const ROUND_FROM_PLIES: f64 = 4.0;

/// The most that an isotropic solid can have.
const MAX_ISOTROPIC_POISSON_RATIO: f64 = 0.5;

const N_PER_MM_PER_J_PER_M2: f64 = 1e-3;

/// `held_load` is ours. The others are the published forms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = CriticalThrustModel)]
pub enum Model {
    /// As `fattahi_circular`, but the load stays inside the drill's radius as the crack grows, and
    /// unsymmetric plies stretch as they bend.
    #[default]
    HeldLoad,
    /// Fattahi's circular crack, loaded by the chisel edge and the lips, in mixed mode (Eqs 65 to
    /// 92).
    FattahiCircular,
    /// Fattahi's elliptical crack with a thermal term. For woven plies it is the circular one.
    Fattahi,
    /// A point load on an isotropic plate with a circular crack, in opening.
    HochengDharan,
    /// A point load on an orthotropic plate with the weakest elliptical crack, in opening.
    JainYang,
    /// A point load on an orthotropic plate with a circular crack, in opening.
    Lachaud,
    /// A uniform load on an orthotropic plate with a circular crack, in opening.
    Piquet,
    /// Jain and Yang's crack under a point and a uniform load together, with a thermal term.
    Ismail,
}

/// What some models ask beyond the laminate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loading {
    /// The chisel edge's share γ of the thrust, from 0 to 1.
    pub chisel_share: f64,
    /// At the cutting edge; the exit face is at room temperature.
    pub temperature_c: f64,
}

impl Default for Loading {
    fn default() -> Self {
        Self { chisel_share: DEFAULT_CHISEL_SHARE, temperature_c: ROOM_TEMPERATURE_C }
    }
}

impl Model {
    /// Every model that can be computed, the default first.
    pub const ALL: [Self; 8] = [
        Self::HeldLoad,
        Self::FattahiCircular,
        Self::Fattahi,
        Self::HochengDharan,
        Self::JainYang,
        Self::Lachaud,
        Self::Piquet,
        Self::Ismail,
    ];

    /// The models that Fattahi compares and we cannot compute, each with the reason.
    pub const LEFT_OUT: [(&str, &str); 1] = [(
        "girot",
        "Fattahi prints its formula with terms that are not defined. fattahi_circular has the same \
         crack, loads and mixed mode.",
    )];

    /// As `critical_thrust_model` spells it in a request.
    pub fn name(self) -> &'static str {
        match self {
            Self::HeldLoad => "held_load",
            Self::FattahiCircular => "fattahi_circular",
            Self::Fattahi => "fattahi",
            Self::HochengDharan => "hocheng_dharan",
            Self::JainYang => "jain_yang",
            Self::Lachaud => "lachaud",
            Self::Piquet => "piquet",
            Self::Ismail => "ismail",
        }
    }

    /// Whether it reads the toughness in sliding.
    pub fn mixes_modes(self) -> bool {
        matches!(self, Self::HeldLoad | Self::FattahiCircular | Self::Fattahi)
    }

    /// Whether it reads the temperature.
    pub fn stores_heat(self) -> bool {
        matches!(self, Self::Fattahi | Self::Ismail)
    }

    /// How this model lays the thrust on the plate, given the chisel edge's share of it.
    pub(super) fn spread(self, chisel_share: f64) -> Spread {
        match self {
            Self::HeldLoad => Spread::held(chisel_share),
            Self::FattahiCircular | Self::Fattahi => Spread::chisel_and_lips(chisel_share),
            Self::HochengDharan | Self::Lachaud => Spread::POINT,
            Self::JainYang => Spread::jain_and_uniform(1.0),
            Self::Piquet => Spread::UNIFORM,
            Self::Ismail => Spread::jain_and_uniform(chisel_share),
        }
    }

    /// The critical thrust with one ply uncut, with two, and so on up to all of them.
    pub(super) fn thrusts_n(self, laminate: &Laminate, loading: Loading) -> Vec<f64> {
        let plates = laminate.exit_stiffness().into_iter().zip(1_u32..);
        plates
            .map(|(plate, plies)| self.thrust_n(laminate, loading, &plate, plies.into()))
            .collect()
    }

    fn thrust_n(self, laminate: &Laminate, loading: Loading, plate: &Stiffness, plies: f64) -> f64 {
        let (material, d) = (&laminate.material, &plate.d);
        let uncut_mm = plies * laminate.ply_thickness_mm();
        let opening = N_PER_MM_PER_J_PER_M2 * material.g1c_j_per_m2;
        let mixed = N_PER_MM_PER_J_PER_M2 * mixed_toughness_j_per_m2(material);
        let thermal = || thermal_energy(material, loading.temperature_c, uncut_mm);
        let weakest = || rigidity(d, weakest_ellipticity(d));

        let (rigidity, toughness) = match self {
            Self::HeldLoad => (rigidity(&plate.reduced_bending(), 1.0), mixed),
            Self::Fattahi if material.weave == Weave::Tape => {
                (rigidity(d, ellipticity(plies)), mixed + thermal())
            }
            Self::Fattahi | Self::FattahiCircular => (rigidity(d, 1.0), mixed),
            Self::HochengDharan => (isotropic_rigidity(material, uncut_mm), opening),
            Self::JainYang => (weakest(), opening),
            Self::Lachaud | Self::Piquet => (rigidity(d, 1.0), opening),
            Self::Ismail => (weakest(), opening + thermal()),
        };
        self.spread(loading.chisel_share).critical_thrust_n(rigidity, toughness)
    }
}

/// Benzeggagh and Kenane's rule, Eq 11.
fn mixed_toughness_j_per_m2(material: &Material) -> f64 {
    let Material { g1c_j_per_m2: opening, g2c_j_per_m2: sliding, .. } = material;
    opening + (sliding - opening) * MODE_MIX.powf(MODE_MIX_EXPONENT)
}

fn ellipticity(uncut_plies: f64) -> f64 {
    let way_to_exit = ((ROUND_FROM_PLIES - uncut_plies) / (ROUND_FROM_PLIES - 1.0)).max(0.0);
    1.0 + (EXIT_ELLIPTICITY - 1.0) * way_to_exit
}

/// What a linear fall in temperature through the plate stores per unit area, N/mm (Eqs 8 and 30).
/// A clamped plate's mean curvature is zero, so no term couples it with the thrust.
fn thermal_energy(material: &Material, temperature_c: f64, uncut_mm: f64) -> f64 {
    let [[q11, q12, _], [_, q22, _], _] = material.ply_stiffness();
    let [along, across] = [material.alpha1_ppm_per_k, material.alpha2_ppm_per_k]
        .map(|alpha| 1e-6 * alpha * (temperature_c - ROOM_TEMPERATURE_C));
    (q11 * along * along + 2.0 * q12 * along * across + q22 * across * across) * uncut_mm / 24.0
}

/// The plate as if it had the ply's E1 and ν12 in every direction.
fn isotropic_rigidity(material: &Material, uncut_mm: f64) -> f64 {
    let poisson_ratio = material.nu12.abs().min(MAX_ISOTROPIC_POISSON_RATIO);
    MPA_PER_GPA * material.e1_gpa * uncut_mm.powi(3) / (12.0 * (1.0 - poisson_ratio.powi(2)))
}
