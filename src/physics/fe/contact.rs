//! Rigid bodies that touch the plies: a cutter above them and a support below.

use fearless_simd::{f32x8, prelude::*};

use super::{
    cohesive::PENALTY_N_PER_MM3,
    lanes::{Lanes, TINY, Vector, kernel},
};

/// A body of revolution about the z axis, tip first.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    /// `[radius, height behind the tip]` in mm, outwards from `[0, 0]` to the body's side.
    pub points_mm: Vec<[f64; 2]>,
}

impl Outline {
    fn radius_mm(&self) -> f64 {
        self.points_mm.last().map_or(0.0, |point| point[0])
    }

    /// Each straight piece's inner radius and slope.
    fn pieces(&self) -> impl Iterator<Item = (f64, f64)> {
        let pairs = self.points_mm.array_windows().filter(|[inner, outer]| outer[0] > inner[0]);
        pairs.map(|[inner, outer]| (inner[0], (outer[1] - inner[1]) / (outer[0] - inner[0])))
    }
}

/// The forces along z at which a cutter cuts one element, N.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cutting {
    /// Below this it only pushes.
    pub threshold_n: f64,
    /// At this it cuts as fast as it advances. It never presses harder.
    pub limit_n: f64,
}

/// A cutter that presses on each element's centre, along the normal of its outline. The part of the
/// force along z is
///
/// f = k·(overlap − cut) ≤ limit
///
/// and the cut deepens at (f − threshold)/(limit − threshold) times the cutter's own speed.
#[derive(Clone, Debug)]
pub struct Cutter {
    /// Each radius at which the slope changes, and by how much.
    bends: Vec<[f32; 2]>,
    radius: f32,
    /// k times an element's area, N/mm.
    stiffness: f32,
    thickness: f32,
}

/// Where the cutter's tip is during a step.
#[derive(Clone, Copy, Debug)]
pub struct Tip {
    /// Below the top of the stack.
    pub depth_mm: f32,
    /// In this step.
    pub advance_mm: f32,
}

/// Eight elements in the cutter's way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cuts {
    /// Where the centre of the top face was at rest.
    pub rest: [Lanes; 3],
    /// As in [`Cutting`].
    pub threshold: Lanes,
    /// The force at which each is cut as fast as the cutter advances, N.
    pub limit: Lanes,
    /// How deep the element is cut, mm.
    pub depth: Lanes,
    last_shift: [Lanes; 3],
    last_push: [Lanes; 3],
}

impl Cutter {
    /// For elements of this size, in plies of this thickness.
    pub fn new(outline: &Outline, size_mm: f64, thickness_mm: f64) -> Self {
        let (mut bends, mut last, mut steepest) = (Vec::new(), 0.0, 0.0_f64);
        for (radius, slope) in outline.pieces() {
            bends.push([radius as f32, (slope - last) as f32]);
            (last, steepest) = (slope, steepest.max(slope));
        }
        // Along its normal, the steepest piece is then as stiff as any other contact.
        let stiffness = PENALTY_N_PER_MM3 * size_mm * size_mm / (1.0 + steepest * steepest);
        Self {
            bends,
            radius: outline.radius_mm() as f32,
            stiffness: stiffness as f32,
            thickness: thickness_mm as f32,
        }
    }

    /// Whether the tip, at this depth, has taken the outline past the top of the stack here.
    pub fn has_passed(&self, radius_mm: f32, tip_mm: f32) -> bool {
        let rises = self.bends.iter().map(|[from, bend]| bend * (radius_mm - from).max(0.0));
        radius_mm < self.radius && rises.sum::<f32>() <= tip_mm
    }

    /// The shares of a ply's upper and lower half that are left under a cut this deep.
    pub fn sections(&self, depth_mm: f32) -> [f32; 2] {
        [1.0, 2.0].map(|halves| (halves - 2.0 * depth_mm / self.thickness).clamp(0.0, 1.0))
    }

    /// The force on elements whose centres have shifted so. Adds the work that it has done on them
    /// since the last step to `work`; the work of cutting never enters the plies.
    #[inline]
    pub fn push<S: Simd>(
        &self,
        Tip { depth_mm: tip_mm, advance_mm }: Tip,
        shift: Vector<S>,
        cuts: &mut Cuts,
        work: &mut Lanes,
    ) -> Vector<S> {
        kernel!(shift.x.simd, {
            let simd = shift.x.simd;
            let zero = f32x8::splat(simd, 0.0);
            let at = Vector::load(simd, &cuts.rest) + shift;
            let radius = (at.x * at.x + at.y * at.y).sqrt();
            let (mut height, mut slope) = (zero, zero);
            for &[from, bend] in &self.bends {
                let bend = radius.simd_gt(from).select(f32x8::splat(simd, bend), zero);
                height += bend * (radius - from);
                slope += bend;
            }
            let (limit, depth) = (cuts.limit.load(simd), cuts.depth.load(simd));
            let meets =
                radius.simd_lt(self.radius) & limit.simd_gt(0.0) & depth.simd_lt(self.thickness);
            let overlap = meets.select(-(height + at.z) + tip_mm, zero);

            // The force that is left once this step's cut has relieved it, by a backward Euler step.
            let (trial, threshold) =
                (((overlap - depth) * self.stiffness).max(0.0), cuts.threshold.load(simd));
            let range = limit - threshold;
            let cutting = threshold
                + (trial - threshold) * range / (range + (self.stiffness * advance_mm + TINY));
            let thrust = trial.min(cutting).min(limit);
            cuts.depth.store(depth + (trial - thrust) * self.stiffness.recip());

            let outward = thrust * slope / radius.max(TINY);
            let push = Vector { x: at.x * outward, y: at.y * outward, z: thrust };
            let moved = shift - Vector::load(simd, &cuts.last_shift);
            work.add((push + Vector::load(simd, &cuts.last_push)).dot(moved) * 0.5);
            shift.store(&mut cuts.last_shift);
            push.store(&mut cuts.last_push);
            push
        })
    }
}

/// The energy, ½·K·A·max(w, 0)², and the force with which a flat support resists nodes that have
/// this area over it and have sunk by w.
#[inline(always)]
pub fn support<S: Simd>(area: f32x8<S>, sunk: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    let force = area * sunk.max(0.0) * PENALTY_N_PER_MM3 as f32;
    (force * sunk * 0.5, force)
}

#[cfg(test)]
mod tests {
    use fearless_simd::Fallback;

    use super::*;

    fn cutter() -> Cutter {
        Cutter::new(&Outline { points_mm: vec![[0.0, 0.0], [1.0, 0.0], [3.0, 1.0]] }, 0.2, 0.15)
    }

    /// On the flat, on the cone, and beside the cutter.
    fn cuts() -> Cuts {
        let mut cuts =
            Cuts { threshold: Lanes([1.0; 8]), limit: Lanes([2.0; 8]), ..Cuts::default() };
        cuts.rest[0].0[..3].copy_from_slice(&[0.5, 2.0, 3.1]);
        cuts
    }

    /// The force outward and along z on each, once the tip has gone this far and they have given
    /// way by this share of that.
    fn after(travel_mm: f32, given: f32, cuts: &mut Cuts) -> [[f32; 2]; 3] {
        let (cutter, advance_mm, mut forces) = (cutter(), 1e-3, [[0.0; 2]; 3]);
        for step in 0..=(travel_mm / advance_mm) as usize {
            let depth_mm = step as f32 * advance_mm;
            let shift = [Lanes::ZERO, Lanes::ZERO, Lanes([given * depth_mm; 8])];
            let (tip, shift) =
                (Tip { depth_mm, advance_mm }, Vector::load(Fallback::new(), &shift));
            let push = cutter.push(tip, shift, cuts, &mut Lanes::default());
            forces = [0, 1, 2]
                .map(|lane| [push.x[lane], push.z[lane]].map(|n| (n * 100.0).round() / 100.0));
        }
        forces
    }

    #[test]
    fn a_still_element_is_cut_through_at_the_limit_and_pushed_along_the_normal() {
        assert_eq!(after(0.1, 0.0, &mut cuts()), [[0.0, 2.0], [0.0; 2], [0.0; 2]]);
        assert_eq!(after(0.6, 0.0, &mut cuts()), [[0.0; 2], [1.0, 2.0], [0.0; 2]]);
        let mut cuts = cuts();
        after(1.5, 0.0, &mut cuts);
        let left = [0, 1, 2].map(|lane| cutter().sections(cuts.depth.0[lane]));
        assert_eq!(left, [[0.0; 2], [0.0; 2], [1.0; 2]]);
        assert!(cutter().has_passed(2.0, 0.5) && !cutter().has_passed(2.0, 0.4));
        assert!(!cutter().has_passed(3.1, 5.0));
    }

    #[test]
    fn an_element_that_gives_way_is_cut_more_slowly_and_below_the_threshold_not_at_all() {
        let (mut yielding, mut fleeing) = (cuts(), cuts());
        assert_eq!(after(0.2, 0.75, &mut yielding)[0], [0.0, 1.25]);
        assert!((yielding.depth.0[0] - 0.05).abs() < 1e-3);
        assert_eq!(after(0.2, 0.999, &mut fleeing)[0], [0.0, 0.64]);
        assert_eq!(fleeing.depth.0[0], 0.0);
    }

    #[test]
    fn a_support_pushes_and_never_pulls() {
        let all = |value| f32x8::splat(Fallback::new(), value);
        let resist = |sunk| support(all(0.5), all(sunk));
        assert_eq!((resist(0.25).0[0], resist(0.25).1[0]), (1562.5, 12500.0));
        assert_eq!((resist(-0.25).0[0], resist(-0.25).1[0]), (0.0, 0.0));
    }
}
