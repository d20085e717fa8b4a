//! The workpiece as a grid of cells, each one fibre in a square of matrix (§6.1.1).

use std::f64::consts::PI;

use super::beam::Beam;
use crate::physics::laminate::{Material, Weave, catalog};

/// What is left of the bulk moduli above the glass transition (§7.1).
const HOT_MODULUS_SHARE: f64 = 0.25;
/// How far below the glass transition softening begins, K. Our assumption.
const SOFTENING_SPAN_K: f64 = 20.0;
/// Of the bulk, across the fibres (Table 7.4).
const TRANSVERSE_POISSON_RATIO: f64 = 0.01;
/// A ply whose E2 is this share of its E1 has fibres both ways, whatever it is called. Our assumption.
const FABRIC_E2_SHARE: f64 = 0.5;

/// One fibre in its square of matrix, at one temperature.
#[derive(Clone, Debug)]
pub struct Cell {
    /// Of the square: the fibre's diameter times √(π / 4·V_f).
    pub side_um: f64,
    /// D_f, of one filament.
    pub fibre_diameter_um: f64,
    /// Along the fibre; it sets the buckling load.
    pub fibre_modulus_gpa: f64,
    /// In tension; the fibre breaks when its bending stress reaches this.
    pub fibre_strength_gpa: f64,
    /// The coefficient between the laminate and the tool.
    pub friction: f64,
    /// The fibre on the cells around it.
    pub beam: Beam,
    /// The deflection at which the fibre leaves the matrix (Eq 6.28).
    pub debond_deflection_um: f64,
    bulk: Bulk,
}

impl Cell {
    /// Below any softening of the resin.
    pub fn cold(material: &Material) -> Self {
        Self::new(material, material.glass_transition_c - SOFTENING_SPAN_K)
    }

    /// At this temperature, which softens the bulk as it nears the glass transition.
    pub fn new(material: &Material, temperature_c: f64) -> Self {
        let bulk = Bulk::of(material).softened(modulus_share(material, temperature_c));
        let diameter_um = material.fibre_diameter_um;
        let rigidity = material.fibre_transverse_modulus_gpa * second_moment_um4(diameter_um);
        // Biot's modulus of the foundation (Eq 6.14).
        let across_gpa = bulk.e2_gpa / (1.0 - TRANSVERSE_POISSON_RATIO.powi(2));
        let foundation_gpa =
            0.816 * across_gpa * (across_gpa * diameter_um.powi(4) / rigidity).powf(0.11);
        Self {
            side_um: diameter_um * (PI / (4.0 * material.fibre_fraction)).sqrt(),
            fibre_diameter_um: diameter_um,
            fibre_modulus_gpa: material.fibre_modulus_gpa,
            fibre_strength_gpa: material.fibre_strength_gpa,
            friction: material.friction,
            beam: Beam::new(rigidity, foundation_gpa),
            debond_deflection_um: material.bond_strength_mpa / 1000.0 * diameter_um
                / foundation_gpa,
            bulk,
        }
    }

    /// The second moment of area of the fibre's round section, π·D⁴ / 64.
    pub fn second_moment_um4(&self) -> f64 {
        second_moment_um4(self.fibre_diameter_um)
    }

    /// The bending moment that breaks the fibre, mN·µm (Eq 6.29, read as a stress).
    pub fn breaking_moment(&self) -> f64 {
        self.fibre_strength_gpa * self.second_moment_um4() / (self.fibre_diameter_um / 2.0)
    }

    /// The sound bulk's modulus, GPa, and Poisson's ratio under the nose (Eqs 6.44 to 6.47).
    pub fn bulk_under_nose(&self, fibre_angle: f64) -> (f64, f64) {
        let Bulk { e1_gpa, e2_gpa, g12_gpa, nu12 } = self.bulk;
        let m2 = fibre_angle.sin().powi(2);
        let n2 = 1.0 - m2;
        let compliance =
            m2 * m2 / e1_gpa + n2 * n2 / e2_gpa + m2 * n2 * (1.0 / g12_gpa + 2.0 * nu12 / e1_gpa);
        let coupling = (m2 * m2 + n2 * n2) * nu12 / e1_gpa
            - m2 * n2 * (1.0 / e1_gpa + 1.0 / e2_gpa - 1.0 / g12_gpa);
        (1.0 / compliance, coupling / compliance)
    }
}

fn second_moment_um4(diameter_um: f64) -> f64 {
    PI * diameter_um.powi(4) / 64.0
}

/// 1 when cold, falling smoothly to the hot share at the glass transition.
fn modulus_share(material: &Material, temperature_c: f64) -> f64 {
    let hot = 1.0 + (temperature_c - material.glass_transition_c) / SOFTENING_SPAN_K;
    let hot = hot.clamp(0.0, 1.0);
    1.0 - (1.0 - HOT_MODULUS_SHARE) * hot * hot * (3.0 - 2.0 * hot)
}

/// Parallel fibres and their matrix as one material.
#[derive(Clone, Copy, Debug)]
struct Bulk {
    e1_gpa: f64,
    e2_gpa: f64,
    g12_gpa: f64,
    nu12: f64,
}

impl Bulk {
    fn of(material: &Material) -> Self {
        let Material { e1_gpa, e2_gpa, g12_gpa, nu12, .. } = *material;
        if material.weave == Weave::Tape && e2_gpa < FABRIC_E2_SHARE * e1_gpa {
            return Self { e1_gpa, e2_gpa, g12_gpa, nu12 };
        }
        // A fabric's moduli average its two directions, but a cell lies in one tow. The tow is taken
        // as the reference tape, made of this fibre and matrix.
        let tape = catalog::reference();
        let [e1_gpa, e2_gpa, _] = tape.moduli_if_made_of(material);
        Self { e1_gpa, e2_gpa, g12_gpa, nu12: tape.nu12 }
    }

    fn softened(self, share: f64) -> Self {
        Self {
            e1_gpa: self.e1_gpa * share,
            e2_gpa: self.e2_gpa * share,
            g12_gpa: self.g12_gpa * share,
            ..self
        }
    }
}
