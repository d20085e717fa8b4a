//! The interface between two plies: a spring at each pair of nodes, which softens and then parts.
//!
//! With the gap Δ between the two faces, its part δ along the upper ply's director, a bonded area b
//! of which a share m is retained, and an area c that can touch, the energy is
//!
//! ψ = ½·K·(b·m·|Δ|² + (c − b·m)·min(δ, 0)²)
//!
//! so that a crack which closes is as stiff as a whole bond, and slides without friction.

use fearless_simd::{f32x8, prelude::*};

use super::{
    lanes::{Freedoms, Lanes, TINY, Vector, kernel},
    ply::Fracture,
    softening,
};

/// K, of interfaces and of every contact, N/mm³. It is about a ply's own stiffness through its
/// thickness; a higher one would only shorten the time step. Our assumption.
pub const PENALTY_N_PER_MM3: f64 = 1e5;

/// The length E₃·G/σ² of each mode must span this many elements, or the front sticks at each node. It gives
/// 30 MPa for 0.2 N/mm on a mesh of 0.2 mm. Our assumption.
const ELEMENTS_IN_COHESIVE_LENGTH: f64 = 10.0;

/// The exponent of the mixing law is rounded to this many binary places.
const EXPONENT_PLACES: u32 = 6;

/// How an interface breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cohesive {
    /// Mode I: the plies are pulled apart.
    pub opening: Fracture,
    /// Mode II: the plies shear over each other.
    pub sliding: Fracture,
    /// η of Benzeggagh and Kenane's law.
    pub mixing_exponent: f64,
}

impl Cohesive {
    /// The toughness decides when a crack grows. So where elements are too large for the true
    /// strengths, those are lowered, and the toughness is kept.
    pub(super) fn resolved(&self, e3_mpa: f64, size_mm: f64) -> Self {
        let length_mm = ELEMENTS_IN_COHESIVE_LENGTH * size_mm;
        let [opening, sliding] = [self.opening, self.sliding].map(|mode| {
            let most_mpa = (e3_mpa * mode.toughness_n_per_mm / length_mm).sqrt();
            Fracture { strength_mpa: mode.strength_mpa.min(most_mpa), ..mode }
        });
        Self { opening, sliding, ..*self }
    }
}

/// Eight pairs of nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pairs {
    /// b, mm².
    pub bonded: Lanes,
    /// c, mm².
    pub touching: Lanes,
    /// m. It never rises.
    pub retained: Lanes,
    /// The share of the toughness that is spent.
    pub spent: Lanes,
}

/// The constants of a stack's interfaces.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interface {
    /// (K/strength)², in opening and sliding.
    onset: [f32; 2],
    /// 2·G/K, in opening and sliding.
    toughness: [f32; 2],
    /// In steps of the last binary place.
    exponent: u32,
    half_thickness: f32,
    /// The square of the slip past which two nodes no longer face each other.
    reach2: f32,
}

/// How two faces lie.
#[derive(Clone, Copy)]
pub struct Gap<S: Simd> {
    apart: Vector<S>,
    normal: Vector<S>,
    /// δ and |Δ|².
    opening: f32x8<S>,
    length2: f32x8<S>,
}

const K: f32 = PENALTY_N_PER_MM3 as f32;

impl Interface {
    /// For elements of this size, between plies of this thickness.
    pub fn new(cohesive: &Cohesive, size_mm: f64, thickness_mm: f64) -> Self {
        let modes = [cohesive.opening, cohesive.sliding];
        Self {
            onset: modes.map(|mode| (PENALTY_N_PER_MM3 / mode.strength_mpa).powi(2) as f32),
            toughness: modes.map(|mode| (2.0 * mode.toughness_n_per_mm / PENALTY_N_PER_MM3) as f32),
            exponent: (cohesive.mixing_exponent * f64::from(1 << EXPONENT_PLACES)).round() as u32,
            half_thickness: (thickness_mm / 2.0) as f32,
            reach2: size_mm.max(thickness_mm).powi(2) as f32,
        }
    }

    /// From the displacements of eight pairs of nodes, in the ply above and the ply below.
    #[inline(always)]
    pub fn gap<S: Simd>(&self, simd: S, upper: &Freedoms, lower: &Freedoms) -> Gap<S> {
        let turn = Vector::load(simd, &upper.turn);
        let apart = Vector::load(simd, &lower.shift)
            - Vector::load(simd, &upper.shift)
            - (Vector::load(simd, &lower.turn) + turn) * self.half_thickness;
        let normal = turn.director();
        Gap { apart, normal, opening: apart.dot(normal), length2: apart.dot(apart) }
    }

    /// Lets damage grow, and adds the energy that it frees to `dissipated`.
    ///
    /// It starts at r² = (σ/N)² + (τ/S)² = 1 (Fattahi's Eq 51), and ends when the work is
    /// G = G_I + (G_II − G_I)·B^η, where B is the share of the energy that is in sliding.
    #[inline]
    pub fn damage<S: Simd>(&self, gap: &Gap<S>, pairs: &mut Pairs, dissipated: &mut Lanes) {
        kernel!(gap.opening.simd, {
            let Gap { opening, length2, .. } = *gap;
            let simd = opening.simd;
            let passed = opening.simd_lt(0.0) & length2.simd_gt(self.reach2);
            pairs.touching.store(passed.select(f32x8::splat(simd, 0.0), pairs.touching.load(simd)));

            let (bonded, before) = (pairs.bonded.load(simd), pairs.retained.load(simd));
            let open2 = opening.max(0.0) * opening;
            let slide2 = (length2 - opening * opening).max(0.0);
            let exposure2 = open2 * self.onset[0] + slide2 * self.onset[1];
            let loaded = exposure2.simd_gt(1.0) & (bonded * before).simd_gt(0.0);
            if !loaded.any_true() {
                return;
            }
            let both2 = open2 + slide2;
            let per_both2 = f32x8::splat(simd, 1.0) / both2.max(TINY);
            let [g1, g2] = self.toughness;
            let toughness = power(slide2 * per_both2, self.exponent) * (g2 - g1) + g1;
            let (r, r_f) = (exposure2.sqrt(), toughness * exposure2 * per_both2);
            let after = loaded.select(before.min(softening::retained(r, r_f)), before);
            let spent = pairs.spent.load(simd);
            pairs.spent.store(loaded.select(spent.max(softening::spent(r, r_f)), spent));
            pairs.retained.store(after);
            dissipated.add(bonded * (before - after) * both2 * (0.5 * K));
        })
    }

    /// ψ, mJ.
    #[inline(always)]
    pub fn energy<S: Simd>(gap: &Gap<S>, pairs: &Pairs) -> f32x8<S> {
        let ([bond, contact], closing) = (pairs.stiffness(gap.opening.simd), gap.opening.min(0.0));
        (bond * gap.length2 + contact * closing * closing) * 0.5
    }

    /// Adds the slope of ψ to the resistance of the two plies' nodes.
    #[inline(always)]
    pub fn resist<S: Simd>(
        &self,
        gap: &Gap<S>,
        pairs: &Pairs,
        upper: &mut Freedoms,
        lower: &mut Freedoms,
    ) {
        let [bond, contact] = pairs.stiffness(gap.opening.simd);
        let pressed = contact * gap.opening.min(0.0);
        let force = gap.apart * bond + gap.normal * pressed;
        let moment = force * self.half_thickness;
        force.add_to(&mut lower.shift);
        force.take_from(&mut upper.shift);
        moment.take_from(&mut lower.turn);
        (gap.apart * pressed - moment).add_to(&mut upper.turn);
    }
}

impl Pairs {
    /// Of the bond and of contact, N/mm.
    #[inline(always)]
    fn stiffness<S: Simd>(&self, simd: S) -> [f32x8<S>; 2] {
        let bond = self.bonded.load(simd) * self.retained.load(simd);
        [bond * K, (self.touching.load(simd) - bond).max(0.0) * K]
    }
}

/// By products and square roots, which every processor rounds alike.
#[inline(always)]
fn power<S: Simd>(base: f32x8<S>, exponent: u32) -> f32x8<S> {
    let (mut product, mut root) = (f32x8::splat(base.simd, 1.0), base);
    for _ in 0..exponent >> EXPONENT_PLACES {
        product *= base;
    }
    let mut fraction = exponent % (1 << EXPONENT_PLACES);
    while fraction != 0 {
        (root, fraction) = (root.sqrt(), 2 * fraction);
        if fraction >> EXPONENT_PLACES == 1 {
            product *= root;
        }
        fraction %= 1 << EXPONENT_PLACES;
    }
    product
}

#[cfg(test)]
mod tests {
    use fearless_simd::Fallback;

    use super::{super::tests::RESIN, *};

    struct Pair(Pairs, Lanes);

    impl Pair {
        /// Of 1 mm².
        fn new() -> Self {
            let one = Lanes([1.0; 8]);
            Self(
                Pairs { bonded: one, touching: one, retained: one, spent: Lanes::ZERO },
                Lanes::ZERO,
            )
        }

        /// The tractions once the lower face has slid and opened this far.
        fn moved(&mut self, slide: f32, open: f32) -> [f32; 2] {
            let interface = Interface::new(&RESIN, 0.2, 0.15);
            let shift = [slide, 0.0, open].map(|mm| Lanes([mm; 8]));
            let lower = Freedoms { shift, ..Freedoms::ZERO };
            let gap = interface.gap(Fallback::new(), &Freedoms::ZERO, &lower);
            interface.damage(&gap, &mut self.0, &mut self.1);
            let [mut on_upper, mut on_lower] = [Freedoms::ZERO; 2];
            interface.resist(&gap, &self.0, &mut on_upper, &mut on_lower);
            [on_lower.shift[0].0[0], on_lower.shift[2].0[0]]
        }
    }

    #[test]
    fn any_mix_starts_on_the_ellipse_and_takes_the_mixed_toughness() {
        for sliding_share in [0.0_f32, 0.2, 0.5, 0.8, 1.0] {
            let (slide, open) = (sliding_share.sqrt(), (1.0 - sliding_share).sqrt());
            let (mut pair, mut work, mut peak, step) = (Pair::new(), 0.0, 0.0_f32, 5e-6);
            for gap in (1..6000).map(|steps| steps as f32 * step) {
                let [tau, sigma] = pair.moved(slide * gap, open * gap);
                work += (tau * slide + sigma * open) * step;
                peak = peak.max((sigma / 60.0).hypot(tau / 90.0));
            }
            let toughness = 0.2 + 0.8 * sliding_share.powf(1.6);
            assert!((peak - 1.0).abs() < 0.005, "{sliding_share}: {peak}");
            assert!((work / toughness - 1.0).abs() < 0.01, "{sliding_share}: {work}");
            assert!((pair.1.0[0] / toughness - 1.0).abs() < 0.01, "{sliding_share}");
            assert_eq!(pair.0.spent.0[0], 1.0);
        }
    }

    #[test]
    fn a_coarse_mesh_lowers_the_strengths_and_keeps_the_toughness() {
        assert_eq!(RESIN.resolved(9000.0, 0.04), RESIN);
        let Cohesive { opening, sliding, .. } = RESIN.resolved(9000.0, 0.2);
        assert_eq!(opening, Fracture { strength_mpa: 30.0, ..RESIN.opening });
        assert_eq!(sliding, Fracture { strength_mpa: 4500_f64.sqrt(), ..RESIN.sliding });
    }

    #[test]
    fn pressure_does_no_damage_and_a_crack_closes_without_healing() {
        let mut pair = Pair::new();
        assert_eq!(pair.moved(0.0, -0.0625), [0.0, -6250.0]);
        assert_eq!(pair.0, Pair::new().0);
        assert_eq!(pair.moved(0.0, 1.0), [0.0, 0.0]);
        assert_eq!(pair.moved(0.01, -0.0625), [0.0, -6250.0]);
        assert_eq!(pair.moved(0.0, 1e-4), [0.0, 0.0]);
    }

    #[test]
    fn nodes_that_have_slid_past_each_other_never_touch_again() {
        let mut pair = Pair::new();
        assert_eq!(pair.moved(0.3, -0.001), [0.0, 0.0]);
        assert_eq!(pair.moved(0.0, -0.1), [0.0, 0.0]);
    }
}
