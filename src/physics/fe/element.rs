//! A square solid-shell element, one ply thick, for any rotation.
//!
//! Its eight corners are held as four points of the middle surface and four directors n, so that
//! the point at depth z lies at x + z·n. Strains are Green's, taken at one point in plane and two
//! through the thickness, and in the ply's own axes. With aᵢ = ∂x/∂i:
//!
//! - stretching: εᵢⱼ = ½(aᵢ·aⱼ − δᵢⱼ)
//! - bending: κᵢⱼ = ½(aᵢ·∂n/∂j + aⱼ·∂n/∂i)
//! - transverse shear: γᵢ = aᵢ·n
//! - thickness, at each node: ε₃₃ = ½(n·n − 1)
//!
//! One point cannot see the hourglass shape q = h·∂²x/∂x∂y. It is given the stiffness of the strains
//! that it stands for: bending in plane, q·aᵢ, and the change of transverse shear across the
//! element, q·n + h·κ_xy. Both are zero in pure bending and twisting, so the element does not lock.

use fearless_simd::{f32x8, prelude::*};

use super::{
    lanes::{Freedoms, Lanes, Vector, kernel},
    ply::{Law, Plane, Ply, Retained},
};

/// Reissner's, for shear stress that is a parabola through the thickness.
const SHEAR_FACTOR: f64 = 5.0 / 6.0;

/// A value at each corner: `[near, far]` in y, each `[left, right]` in x.
pub type Corners<S> = [[Vector<S>; 2]; 2];

/// The constants of one ply's elements.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    law: Law,
    cos: f32,
    sin: f32,
    /// ∂/∂1 is `plus`·A + `minus`·B, and ∂/∂2 is `minus`·A − `plus`·B, of the diagonals A and B.
    plus: f32,
    minus: f32,
    per_size: f32,
    /// Of the two Gauss points from the middle surface.
    depth: f32,
    volume: f32,
    /// h·κ_xy from κ₁₁ − κ₂₂ and from 2·κ₁₂.
    twist: [f32; 2],
    /// These are moduli times the volume.
    shear: [f32; 2],
    hourglass: f32,
    hourglass_twist: f32,
    hourglass_turn: f32,
    thickness: f32,
}

/// The shape of eight elements.
#[derive(Clone, Copy)]
pub struct Shape<S: Simd> {
    a: [Vector<S>; 2],
    n: Vector<S>,
    dn: [Vector<S>; 2],
    q: Vector<S>,
    q_turn: Vector<S>,
    /// At the upper and the lower Gauss point.
    strain: [Plane<S>; 2],
    gamma: [f32x8<S>; 2],
    q_in_plane: [f32x8<S>; 2],
    q_twist: f32x8<S>,
}

impl Element {
    /// For a ply whose fibres lie at `angle_rad` from x towards y.
    pub fn new(ply: &Ply, size_mm: f64, thickness_mm: f64, angle_rad: f64) -> Self {
        let (sin, cos) = libm::sincos(angle_rad);
        let (elastic, volume) = (&ply.elastic, size_mm * size_mm * thickness_mm);
        // About the least Young's modulus in any direction, so that no angle of ply is stiffened.
        let softest = elastic.q11.min(elastic.q22).min(2.0 * elastic.g12);
        Self {
            law: Law::new(ply, size_mm),
            cos: cos as f32,
            sin: sin as f32,
            plus: ((cos + sin) / (2.0 * size_mm)) as f32,
            minus: ((cos - sin) / (2.0 * size_mm)) as f32,
            per_size: size_mm.recip() as f32,
            depth: (thickness_mm / 12_f64.sqrt()) as f32,
            volume: volume as f32,
            twist: [cos * sin, (cos * cos - sin * sin) / 2.0].map(|of| (size_mm * of) as f32),
            shear: [elastic.g13, elastic.g23].map(|g| (volume * SHEAR_FACTOR * g) as f32),
            hourglass: (volume * softest / 12.0) as f32,
            hourglass_twist: (volume * SHEAR_FACTOR * elastic.g23 / 6.0) as f32,
            hourglass_turn: (volume * softest * thickness_mm.powi(2) / 144.0) as f32,
            thickness: (volume * elastic.e3) as f32,
        }
    }

    /// ∂/∂1, ∂/∂2, the hourglass shape and the mean of a field.
    #[inline(always)]
    fn gather<S: Simd>(&self, [[p00, p10], [p01, p11]]: Corners<S>) -> [Vector<S>; 4] {
        let (a, b, even, odd) = (p11 - p00, p10 - p01, p11 + p00, p10 + p01);
        [
            a * self.plus + b * self.minus,
            a * self.minus - b * self.plus,
            (even - odd) * self.per_size,
            (even + odd) * 0.25,
        ]
    }

    /// The transpose of [`Self::gather`].
    #[inline(always)]
    fn scatter<S: Simd>(&self, [along, across, hourglass, mean]: [Vector<S>; 4]) -> Corners<S> {
        let a = along * self.plus + across * self.minus;
        let b = along * self.minus - across * self.plus;
        let (hourglass, mean) = (hourglass * self.per_size, mean * 0.25);
        let (even, odd) = (mean + hourglass, mean - hourglass);
        [[even - a, odd + b], [odd - b, even + a]]
    }

    /// The shape, and how far the centre has moved.
    #[inline]
    pub fn shape<S: Simd>(&self, shift: Corners<S>, turn: Corners<S>) -> (Shape<S>, Vector<S>) {
        kernel!(shift[0][0].x.simd, {
            let [g1, g2, q, centre] = self.gather(shift);
            let [n1, n2, q_turn, mean_turn] = self.gather(turn);
            let (cos, sin, n) = (self.cos, self.sin, mean_turn.director());
            let a1 = Vector { x: g1.x + cos, y: g1.y + sin, z: g1.z };
            let a2 = Vector { x: g2.x - sin, y: g2.y + cos, z: g2.z };
            // From the gradients, as aᵢ·aⱼ − δᵢⱼ would lose a small strain to rounding.
            let e11 = g1.x * cos + g1.y * sin + g1.dot(g1) * 0.5;
            let e22 = g2.y * cos - g2.x * sin + g2.dot(g2) * 0.5;
            let e12 = g1.y * cos - g1.x * sin + a1.dot(g2);
            let (k11, k22, k12) = (a1.dot(n1), a2.dot(n2), a1.dot(n2) + a2.dot(n1));
            let (b11, b22, b12) = (k11 * self.depth, k22 * self.depth, k12 * self.depth);
            let shape = Shape {
                a: [a1, a2],
                n,
                dn: [n1, n2],
                q,
                q_turn,
                strain: [[e11 - b11, e22 - b22, e12 - b12], [e11 + b11, e22 + b22, e12 + b12]],
                gamma: [a1.dot(n), a2.dot(n)],
                q_in_plane: [q.dot(a1), q.dot(a2)],
                q_twist: q.dot(n) + (k11 - k22) * self.twist[0] + k12 * self.twist[1],
            };
            (shape, centre)
        })
    }

    /// Strain energy, mJ. Transverse shear and the hourglass shapes weaken with the ply.
    #[inline]
    pub fn energy<S: Simd>(&self, shape: &Shape<S>, retained: &[Retained; 2]) -> f32x8<S> {
        kernel!(shape.q_twist.simd, {
            let Shape { strain, gamma: [g1, g2], q_in_plane: [h1, h2], q_twist, q_turn, .. } =
                *shape;
            let (upper, lower) = (retained[0].load(g1.simd), retained[1].load(g1.simd));
            let sections = [retained[0].section.load(g1.simd), retained[1].section.load(g1.simd)];
            let in_plane = sections[0] * self.law.energy(strain[0], upper)
                + sections[1] * self.law.energy(strain[1], lower);
            let [m1, m2, m6] = mean(times(upper, sections[0]), times(lower, sections[1]));
            let shear = m1 * g1 * g1 * self.shear[0] + m2 * g2 * g2 * self.shear[1];
            let hourglass = (h1 * h1 + h2 * h2) * self.hourglass
                + q_twist * q_twist * self.hourglass_twist
                + q_turn.dot(q_turn) * self.hourglass_turn;
            (in_plane * self.volume + shear + m6 * hourglass) * 0.5
        })
    }

    /// Lets damage grow, and adds the energy that it frees to `dissipated`.
    #[inline(always)]
    pub fn damage<S: Simd>(
        &self,
        shape: &Shape<S>,
        retained: &mut [Retained; 2],
        dissipated: &mut Lanes,
    ) {
        let simd = shape.q_twist.simd;
        let (m_upper, m_lower) = (retained[0].load(simd), retained[1].load(simd));
        let upper = self.law.effective(shape.strain[0], m_upper);
        let lower = self.law.effective(shape.strain[1], m_lower);
        if self.law.may_break(upper, m_upper) | self.law.may_break(lower, m_lower) {
            let before = self.energy(shape, retained);
            self.law.damage(upper, &mut retained[0]);
            self.law.damage(lower, &mut retained[1]);
            dissipated.add(before - self.energy(shape, retained));
        }
    }

    /// A point's stress, and the share of its stiffness that damage and cutting have left.
    #[inline(always)]
    fn stress<S: Simd>(&self, strain: Plane<S>, retained: &Retained) -> [Plane<S>; 2] {
        let simd = strain[0].simd;
        let m = retained.load(simd);
        let (effective, m) = (self.law.effective(strain, m), times(m, retained.section.load(simd)));
        [[m[0] * effective[0], m[1] * effective[1], m[2] * effective[2]], m]
    }

    /// The slope of [`Self::energy`] with each corner's shift and turn, less a `push` on the centre.
    #[inline]
    pub fn resistance<S: Simd>(
        &self,
        shape: &Shape<S>,
        retained: &[Retained; 2],
        push: Vector<S>,
    ) -> [Corners<S>; 2] {
        kernel!(push.x.simd, {
            let Shape { a: [a1, a2], n, dn: [n1, n2], q, .. } = *shape;
            let [upper, m_upper] = self.stress(shape.strain[0], &retained[0]);
            let [lower, m_lower] = self.stress(shape.strain[1], &retained[1]);
            let [m1, m2, m6] = mean(m_upper, m_lower);

            let (v1, v2) =
                (m1 * shape.gamma[0] * self.shear[0], m2 * shape.gamma[1] * self.shear[1]);
            let hourglass = m6 * self.hourglass;
            let (h1, h2) = (hourglass * shape.q_in_plane[0], hourglass * shape.q_in_plane[1]);
            let twist = m6 * shape.q_twist * self.hourglass_twist;
            let (half, arm) = (0.5 * self.volume, 0.5 * self.volume * self.depth);
            let n11 = (lower[0] + upper[0]) * half;
            let n22 = (lower[1] + upper[1]) * half;
            let n12 = (lower[2] + upper[2]) * half;
            let m11 = (lower[0] - upper[0]) * arm + twist * self.twist[0];
            let m22 = (lower[1] - upper[1]) * arm - twist * self.twist[0];
            let m12 = (lower[2] - upper[2]) * arm + twist * self.twist[1];

            let on_shift = self.scatter([
                a1 * n11 + a2 * n12 + n1 * m11 + n2 * m12 + n * v1 + q * h1,
                a2 * n22 + a1 * n12 + n2 * m22 + n1 * m12 + n * v2 + q * h2,
                a1 * h1 + a2 * h2 + n * twist,
                push * -1.0,
            ]);
            let on_turn = self.scatter([
                a1 * m11 + a2 * m12,
                a2 * m22 + a1 * m12,
                shape.q_turn * (m6 * self.hourglass_turn),
                a1 * v1 + a2 * v2 + q * twist,
            ]);
            [on_shift, on_turn]
        })
    }

    /// The energy of a change in thickness, and its slope with the turn, for nodes that carry this
    /// share of an element. At the centre, a bent ply's mean director would seem too short.
    #[inline(always)]
    pub fn squeeze<S: Simd>(&self, turn: Vector<S>, share: f32x8<S>) -> (f32x8<S>, Vector<S>) {
        let strain = turn.z + turn.dot(turn) * 0.5;
        let force = share * strain * self.thickness;
        (force * strain * 0.5, turn.director() * force)
    }
}

#[inline(always)]
fn times<S: Simd>(plane: Plane<S>, factor: f32x8<S>) -> Plane<S> {
    [plane[0] * factor, plane[1] * factor, plane[2] * factor]
}

#[inline(always)]
fn mean<S: Simd>(a: Plane<S>, b: Plane<S>) -> Plane<S> {
    [(a[0] + b[0]) * 0.5, (a[1] + b[1]) * 0.5, (a[2] + b[2]) * 0.5]
}

/// The shifts and the turns at the corners of the elements in one block, from two rows of nodes.
#[inline(always)]
pub fn corners<S: Simd>(
    simd: S,
    near: &[Freedoms],
    far: &[Freedoms],
    block: usize,
) -> [Corners<S>; 2] {
    let (near, near_next) = (&near[block], near.get(block + 1).unwrap_or(&Freedoms::ZERO));
    let (far, far_next) = (&far[block], far.get(block + 1).unwrap_or(&Freedoms::ZERO));
    [
        [edge(simd, &near.shift, &near_next.shift), edge(simd, &far.shift, &far_next.shift)],
        [edge(simd, &near.turn, &near_next.turn), edge(simd, &far.turn, &far_next.turn)],
    ]
}

#[inline(always)]
fn edge<S: Simd>(simd: S, block: &[Lanes; 3], next: &[Lanes; 3]) -> [Vector<S>; 2] {
    let left = Vector::load(simd, block);
    [left, left.slide::<1>(Vector::load(simd, next))]
}

#[cfg(test)]
mod tests {
    use fearless_simd::Fallback;

    use super::{super::tests::tape, *};

    const SIZE: f32 = 0.25;
    const THICKNESS: f32 = 0.125;
    const WHOLE: [Retained; 2] = [Retained::WHOLE; 2];

    fn element(angle_deg: f64) -> Element {
        Element::new(&tape(), SIZE.into(), THICKNESS.into(), angle_deg.to_radians())
    }

    fn vector(of: [f32; 3]) -> Vector<Fallback> {
        let [x, y, z] = of.map(|value| f32x8::splat(Fallback::new(), value));
        Vector { x, y, z }
    }

    /// Of a field that gives the shift and the turn at x and y from the centre.
    fn shape(element: &Element, field: impl Fn(f32, f32) -> [[f32; 3]; 2]) -> Shape<Fallback> {
        let sides = [-SIZE / 2.0, SIZE / 2.0];
        let corners = |part: usize| sides.map(|y| sides.map(|x| vector(field(x, y)[part])));
        element.shape(corners(0), corners(1)).0
    }

    #[test]
    fn a_large_rotation_stores_no_energy() {
        let (element, (sin, cos)) = (element(30.0), 1.2_f32.sin_cos());
        let turned =
            shape(&element, |x, _| [[x * (cos - 1.0), 0.0, x * sin], [-sin, 0.0, cos - 1.0]]);
        assert!(element.energy(&turned, &WHOLE)[0] < 1e-9);
    }

    #[test]
    fn bending_and_twisting_store_what_plate_theory_says() {
        let (k, elastic) = (0.01, tape().elastic);
        let plate = |q: f64| 0.5 * q as f32 * THICKNESS.powi(3) / 12.0 * k * k * SIZE * SIZE;
        let bent = |x: f32, _| [[0.0; 3], [-k * x, 0.0, 0.0]];
        let twisted = |x: f32, y: f32| [[0.0, 0.0, k * x * y], [-k * y, -k * x, 0.0]];
        let energy = |angle, field: &dyn Fn(f32, f32) -> _| {
            element(angle).energy(&shape(&element(angle), field), &WHOLE)[0]
        };
        for (ours, theory) in [
            (energy(0.0, &bent), plate(elastic.q11)),
            (energy(90.0, &bent), plate(elastic.q22)),
            (energy(0.0, &twisted), plate(4.0 * elastic.g12)),
            (energy(45.0, &twisted), plate(elastic.q11 + elastic.q22 - 2.0 * elastic.q12)),
        ] {
            assert!((ours / theory - 1.0).abs() < 1e-3, "{ours} for {theory}");
        }
    }

    #[test]
    fn every_hourglass_shape_is_resisted() {
        for freedom in 0..6 {
            let hourglass = shape(&element(45.0), |x, y| {
                let mut field = [[0.0; 3]; 2];
                field[freedom / 3][freedom % 3] = x * y;
                field
            });
            assert!(element(45.0).energy(&hourglass, &WHOLE)[0] > 1e-5, "{freedom}");
        }
    }

    #[test]
    fn the_forces_are_the_slope_of_the_energy() {
        let element = element(30.0);
        let mut retained = WHOLE;
        (retained[0].along, retained[1].across) = (Lanes([0.7; 8]), Lanes([0.4; 8]));
        retained[0].section = Lanes([0.6; 8]);
        let at = |nudged: usize, by: f32| {
            shape(&element, |x, y| {
                let corner = usize::from(x > 0.0) + 2 * usize::from(y > 0.0);
                let value = |index: usize| {
                    0.03 * ((index * index) as f32).sin() + if index == nudged { by } else { 0.0 }
                };
                [0, 12].map(|part| [0, 1, 2].map(|axis| value(part + 3 * corner + axis)))
            })
        };
        let forces = element.resistance(&at(0, 0.0), &retained, vector([0.0; 3]));
        let forces = forces.as_flattened().as_flattened().iter();
        for (index, force) in forces.flat_map(|f| [f.x[0], f.y[0], f.z[0]]).enumerate() {
            let energy = |by| element.energy(&at(index, by), &retained)[0];
            let slope = (energy(5e-4) - energy(-5e-4)) / 1e-3;
            assert!(
                (force - slope).abs() < 0.005 + 1e-3 * slope.abs(),
                "{index}: {force}, {slope}"
            );
        }
    }
}
