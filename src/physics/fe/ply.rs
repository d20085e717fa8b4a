//! A ply in plane stress: its stiffness, and damage by the criteria of Hashin and Puck.
//!
//! Equation numbers are Fattahi's (2021). Axis 1 runs along the fibres, or a fabric's warp.

use fearless_simd::{f32x8, prelude::*};

use super::{
    lanes::{Lanes, TINY, kernel},
    softening,
};

/// The slopes of Puck's envelope at σ₂ = 0, on the side of tension and of compression. Our
/// assumption, as usual for carbon-epoxy.
const PUCK_SLOPE_TENSION: f64 = 0.35;
const PUCK_SLOPE_COMPRESSION: f64 = 0.3;

/// What every ply of a stack is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ply {
    /// Its stiffness before any damage.
    pub elastic: Elastic,
    /// Without them the ply stays elastic.
    pub strengths: Option<Strengths>,
    /// In tonnes per mm³, the unit of mass that goes with N, mm and s.
    pub density_t_per_mm3: f64,
}

/// In MPa. The Q are the plane-stress stiffnesses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elastic {
    /// Along the fibres.
    pub q11: f64,
    /// Across the fibres.
    pub q22: f64,
    /// The coupling of the two, by Poisson's ratio.
    pub q12: f64,
    /// The shear modulus in the ply's plane.
    pub g12: f64,
    /// The shear modulus through the thickness, along the fibres.
    pub g13: f64,
    /// The shear modulus through the thickness, across the fibres.
    pub g23: f64,
    /// Young's modulus through the thickness.
    pub e3: f64,
}

impl Elastic {
    /// Young's moduli along axes 1 and 2, MPa.
    pub fn moduli(&self) -> [f64; 2] {
        [self.q11 - self.q12.powi(2) / self.q22, self.q22 - self.q12.powi(2) / self.q11]
    }
}

/// One way of breaking.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fracture {
    /// The stress at which damage starts.
    pub strength_mpa: f64,
    /// The energy that a unit area of crack takes. 1 N/mm is 1,000 J/m².
    pub toughness_n_per_mm: f64,
}

/// Each way in which a ply breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strengths {
    /// X_t: the fibres are pulled apart.
    pub fibre_tension: Fracture,
    /// X_c: the fibres are crushed along their length.
    pub fibre_compression: Fracture,
    /// Tension and compression across a tape. A fabric has fibres there too, and so has none.
    pub matrix: Option<[Fracture; 2]>,
    /// S: shear in the ply's plane.
    pub shear: Fracture,
}

/// The share of stiffness, 1 − d, that eight points keep. It never rises.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Retained {
    /// Along the fibres, or a fabric's warp.
    pub along: Lanes,
    /// Across the fibres, or along a fabric's weft.
    pub across: Lanes,
    /// A fabric's loss in shear alone. In a tape, a matrix crack stands for both.
    pub shear: Lanes,
    /// The share of the point's half of the ply that has not been cut away.
    pub section: Lanes,
}

impl Retained {
    /// Undamaged and uncut.
    #[cfg(test)]
    pub const WHOLE: Self = {
        let one = Lanes([1.0; super::lanes::LANES]);
        Self { along: one, across: one, shear: one, section: one }
    };

    /// m₁, m₂ and m₆. A crack either way takes the shear stiffness with it.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Plane<S> {
        let (along, across) = (self.along.load(simd), self.across.load(simd));
        [along, across, along * across * self.shear.load(simd)]
    }
}

/// Components 11, 22 and 12. Shear strain is the engineering one.
pub type Plane<S> = [f32x8<S>; 3];

/// A ply's law for elements of one size.
#[derive(Clone, Copy, Debug)]
pub struct Law {
    q11: f32,
    q22: f32,
    q12: f32,
    g12: f32,
    criteria: Option<Criteria>,
}

#[derive(Clone, Copy, Debug)]
struct Criteria {
    along: Hashin,
    across: Across,
    shear: Mode,
    /// One over the least strength of each component.
    weakest: [f32; 3],
}

#[derive(Clone, Copy, Debug)]
enum Across {
    Matrix(Puck),
    Fibres(Hashin),
}

#[derive(Clone, Copy, Debug)]
struct Mode {
    per_strength: f32,
    /// r_f = 2·G·E / (σ²·h), so that an element of size h spends G on each unit of its section.
    final_exposure: f32,
}

impl Mode {
    fn new(fracture: Fracture, modulus_mpa: f64, size_mm: f64) -> Self {
        let Fracture { strength_mpa, toughness_n_per_mm } = fracture;
        let r_f = 2.0 * toughness_n_per_mm * modulus_mpa / (strength_mpa.powi(2) * size_mm);
        Self { per_strength: strength_mpa.recip() as f32, final_exposure: r_f as f32 }
    }
}

impl Law {
    /// Softening is scaled to `size_mm`, so that a crack takes the same energy on any mesh.
    pub fn new(Ply { elastic, strengths, .. }: &Ply, size_mm: f64) -> Self {
        let [e1, e2] = elastic.moduli();
        let criteria = strengths.map(|strengths| {
            let fibres = [strengths.fibre_tension, strengths.fibre_compression];
            let modes = |pair: [Fracture; 2], e| pair.map(|way| Mode::new(way, e, size_mm));
            let (along, across) =
                (modes(fibres, e1), modes(strengths.matrix.unwrap_or(fibres), e2));
            let shear = Mode::new(strengths.shear, elastic.g12, size_mm);
            let weakest = |[a, b]: [Mode; 2]| a.per_strength.max(b.per_strength);
            Criteria {
                weakest: [weakest(along), weakest(across), shear.per_strength],
                along: Hashin(along),
                across: match strengths.matrix {
                    Some(_) => Across::Matrix(Puck::new(across, shear)),
                    None => Across::Fibres(Hashin(across)),
                },
                shear,
            }
        });
        let [q11, q22, q12, g12] =
            [elastic.q11, elastic.q22, elastic.q12, elastic.g12].map(|q| q as f32);
        Self { q11, q22, q12, g12, criteria }
    }

    /// The stress on what is left of the section. The nominal stress is σᵢ = mᵢ·σ̃ᵢ.
    ///
    /// σ̃₁ = Q₁₁ε₁ + m₂Q₁₂ε₂,  σ̃₂ = Q₂₂ε₂ + m₁Q₁₂ε₁,  τ̃ = G₁₂γ
    #[inline(always)]
    pub fn effective<S: Simd>(&self, [e1, e2, gamma]: Plane<S>, [m1, m2, _]: Plane<S>) -> Plane<S> {
        [e1 * self.q11 + m2 * e2 * self.q12, e2 * self.q22 + m1 * e1 * self.q12, gamma * self.g12]
    }

    /// Strain energy for each unit of volume, ½·σ·ε.
    #[inline(always)]
    pub fn energy<S: Simd>(&self, strain: Plane<S>, m: Plane<S>) -> f32x8<S> {
        let s = self.effective(strain, m);
        (m[0] * s[0] * strain[0] + m[1] * s[1] * strain[1] + m[2] * s[2] * strain[2]) * 0.5
    }

    /// A quick test that most points fail. Every envelope is convex, and so holds the octahedron
    /// whose corners are the strengths.
    #[inline(always)]
    pub fn may_break<S: Simd>(&self, [s1, s2, tau]: Plane<S>, m: Plane<S>) -> bool {
        let Some(Criteria { weakest: [w1, w2, w6], .. }) = self.criteria else { return false };
        let bound = s1.abs() * w1 + s2.abs() * w2 + tau.abs() * w6;
        (bound.simd_gt(1.0) & (m[0] + m[1]).simd_gt(0.0)).any_true()
    }

    /// Lowers what is retained to what this effective stress allows.
    #[inline]
    pub fn damage<S: Simd>(&self, [s1, s2, tau]: Plane<S>, retained: &mut Retained) {
        kernel!(tau.simd, {
            let Some(Criteria { along, across, shear, .. }) = &self.criteria else { return };
            let simd = tau.simd;
            let [m1, m2, m6] = retained.load(simd);
            let shear_exposure = tau.abs() * shear.per_strength;
            // Fibres feel only the shear that the matrix still passes to them.
            let passed = m6 * shear_exposure;
            retained.along.store(m1.min(along.retained(s1, passed)));
            match across {
                Across::Matrix(puck) => retained.across.store(m2.min(puck.retained(s2, tau))),
                Across::Fibres(weft) => {
                    retained.across.store(m2.min(weft.retained(s2, passed)));
                    let r_f = f32x8::splat(simd, shear.final_exposure);
                    let left = softening::retained(shear_exposure, r_f);
                    retained.shear.store(retained.shear.load(simd).min(left));
                }
            }
        })
    }
}

/// Fibre failure, in tension and in compression.
#[derive(Clone, Copy, Debug)]
struct Hashin([Mode; 2]);

impl Hashin {
    /// r² = (σ/X_t)² + (τ/S)² in tension (Eq 41), and (σ/X_c)² in compression (Eq 42).
    #[inline(always)]
    fn exposure<S: Simd>(&self, stress: f32x8<S>, shear_exposure: f32x8<S>) -> f32x8<S> {
        let [tension, compression] = self.0;
        let pull = stress * tension.per_strength;
        let pulled = (pull * pull + shear_exposure * shear_exposure).sqrt();
        stress.simd_gt(0.0).select(pulled, -stress * compression.per_strength)
    }

    #[inline(always)]
    fn retained<S: Simd>(&self, stress: f32x8<S>, shear_exposure: f32x8<S>) -> f32x8<S> {
        let r_f = by_sign(stress, self.0[0].final_exposure, self.0[1].final_exposure);
        softening::retained(self.exposure(stress, shear_exposure), r_f)
    }
}

/// Failure between the fibres of a tape.
#[derive(Clone, Copy, Debug)]
struct Puck {
    tension: Mode,
    compression: Mode,
    shear: Mode,
    /// 1 / (2·(1 + p₂₂)).
    wedge_shear: f32,
    /// Mode C holds where −σ₂ is more than this times |τ|.
    wedge_from: f32,
}

impl Puck {
    fn new([tension, compression]: [Mode; 2], shear: Mode) -> Self {
        let yc_over_s = f64::from(shear.per_strength / compression.per_strength);
        let p22 = ((1.0 + 2.0 * PUCK_SLOPE_COMPRESSION * yc_over_s).sqrt() - 1.0) / 2.0;
        let wedge_from = p22 / PUCK_SLOPE_COMPRESSION / (1.0 + 2.0 * p22).sqrt();
        let wedge_shear = (0.5 / (1.0 + p22)) as f32;
        Self { tension, compression, shear, wedge_shear, wedge_from: wedge_from as f32 }
    }

    /// The standard forms of Eqs 47 to 49:
    ///
    /// - A, tension: r = √((τ/S)² + (σ/Y_t − p₊σ/S)²) + p₊σ/S
    /// - B, mostly shear: r = √((τ/S)² + (p₋σ/S)²) + p₋σ/S
    /// - C, mostly compression: r = ((τ/(2(1 + p₂₂)S))² + (σ/Y_c)²)·Y_c/(−σ)
    #[inline(always)]
    fn exposure<S: Simd>(&self, stress: f32x8<S>, tau: f32x8<S>) -> f32x8<S> {
        let shear = tau * self.shear.per_strength;
        let slope = by_sign(stress, PUCK_SLOPE_TENSION as f32, PUCK_SLOPE_COMPRESSION as f32);
        let friction = slope * stress * self.shear.per_strength;
        let normal = stress.max(0.0) * self.tension.per_strength - friction;
        let a_or_b = (shear * shear + normal * normal).sqrt() + friction;
        let (crush, slip) = (-stress * self.compression.per_strength, shear * self.wedge_shear);
        let c = crush + slip * slip / crush.max(TINY);
        (-stress).simd_gt(tau.abs() * self.wedge_from).select(c, a_or_b)
    }

    /// Under both stresses the crack is through when the shares of the two toughnesses add to 1.
    #[inline(always)]
    fn retained<S: Simd>(&self, stress: f32x8<S>, tau: f32x8<S>) -> f32x8<S> {
        let Self { tension, compression, shear, .. } = self;
        let normal = stress * by_sign(stress, tension.per_strength, compression.per_strength);
        let normal_r_f = by_sign(stress, tension.final_exposure, compression.final_exposure);
        let slip = tau * shear.per_strength;
        let shares = normal * normal / normal_r_f + slip * slip * shear.final_exposure.recip();
        let r = self.exposure(stress, tau);
        softening::retained(r, r * r / shares.max(TINY))
    }
}

#[inline(always)]
fn by_sign<S: Simd>(stress: f32x8<S>, tension: f32, compression: f32) -> f32x8<S> {
    let simd = stress.simd;
    stress.simd_gt(0.0).select(f32x8::splat(simd, tension), f32x8::splat(simd, compression))
}

#[cfg(test)]
mod tests {
    use fearless_simd::Fallback;

    use super::{super::tests::tape, *};

    fn all(value: f32) -> f32x8<Fallback> {
        f32x8::splat(Fallback::new(), value)
    }

    fn after(ply: &Ply, stresses: &[[f32; 3]]) -> [f32; 3] {
        let (law, mut retained) = (Law::new(ply, 0.2), Retained::WHOLE);
        for stress in stresses {
            law.damage(stress.map(all), &mut retained);
        }
        retained.load(Fallback::new()).map(|m| m[0])
    }

    #[test]
    fn pucks_envelope_passes_through_the_strengths_and_has_no_step() {
        let Some(Criteria { across: Across::Matrix(puck), .. }) = Law::new(&tape(), 0.2).criteria
        else {
            panic!("a tape has a matrix");
        };
        let r = |stress, tau| puck.exposure(all(stress), all(tau))[0];
        for (stress, tau) in [(62.3, 0.0), (-199.8, 0.0), (0.0, 92.3), (0.0, -92.3)] {
            assert!((r(stress, tau) - 1.0).abs() < 1e-5, "{stress}, {tau}");
        }
        let turn = -100.0 * puck.wedge_from;
        assert!((r(turn - 0.01, 100.0) - r(turn + 0.01, 100.0)).abs() < 1e-4);
        // Mode B is the parabola τ² = S² − 2·p₋·S·σ: pressure strengthens the matrix in shear.
        assert!((r(-40.0, (92.3_f32 * (92.3 + 0.6 * 40.0)).sqrt()) - 1.0).abs() < 1e-5);
    }

    #[test]
    fn shear_weakens_fibres_in_tension_only() {
        assert!(after(&tape(), &[[0.9 * 2326.2, 0.0, 0.6 * 92.3]])[0] < 1.0);
        assert_eq!(after(&tape(), &[[0.9 * 2326.2, 0.0, 0.4 * 92.3]]), [1.0; 3]);
        assert_eq!(after(&tape(), &[[-0.9 * 1200.1, 0.0, 0.6 * 92.3]]), [1.0; 3]);
    }

    #[test]
    fn a_split_never_heals_and_leaves_the_fibres_whole() {
        let split = [[100.0, 5e3, 0.0], [100.0, 0.0, 5e3], [0.0; 3]];
        assert_eq!(after(&tape(), &split), [1.0, 0.0, 0.0]);
    }

    #[test]
    fn a_fabric_is_as_strong_across_as_along_and_fails_in_shear_alone() {
        let strengths = tape().strengths.map(|tape| Strengths { matrix: None, ..tape });
        let fabric = Ply { strengths, ..tape() };
        assert_eq!(after(&fabric, &[[0.0, 2300.0, 0.0]]), [1.0; 3]);
        assert!(after(&fabric, &[[0.0, 2400.0, 0.0]])[1] < 1.0);
        assert_eq!(after(&fabric, &[[0.0, 0.0, 5e3]]), [1.0, 1.0, 0.0]);
    }

    #[test]
    fn the_quick_test_misses_no_damage() {
        let law = Law::new(&tape(), 0.2);
        let steps = || (-12..=12).map(|step| step as f32 / 10.0);
        for (a, b, c) in
            steps().flat_map(|a| steps().flat_map(move |b| steps().map(move |c| (a, b, c))))
        {
            let stress = [1201.0 * a, 63.0 * b, 93.0 * c];
            let flagged = law.may_break(stress.map(all), [all(1.0); 3]);
            assert!(flagged || after(&tape(), &[stress]) == [1.0; 3], "{stress:?}");
        }
    }
}
