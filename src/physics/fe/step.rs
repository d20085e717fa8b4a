//! One time step of a strip of rows, by central differences with lumped mass:
//!
//! v ← (1 − c)·v + f·dt²/m,  u ← u + v
//!
//! with v in mm per step. Each row is finished while its numbers are still in the nearest cache.

use fearless_simd::{f32x8, prelude::*};

use super::{
    contact::{self, Tip},
    element::corners,
    lanes::{Freedoms, LANES, Lanes, Vector, kernel},
    mesh::{Cells, Model, Nodes, Row, Tally},
};

/// Adding this and taking it away rounds a velocity to 10⁻¹² mm a step. Far from the load, motion
/// would otherwise fade into subnormal numbers, on which many processors are very slow.
const FLUSH_MM: f32 = 1e-5;

/// What acts during one step.
#[derive(Clone, Copy, Debug)]
pub struct Loads {
    /// Where the cutter is, if there is one.
    pub tip: Tip,
    /// The spread load.
    pub force_n: f32,
    /// c: the share of its velocity that a node loses.
    pub drag: f32,
}

/// Rows that one thread steps, with copies of what it needs from the rows on either side.
pub struct Strip<'a> {
    /// The strip's own rows, which no other thread writes.
    pub rows: &'a mut [Row],
    /// The row before. Both strips work out its elements, alike, so only displacements pass.
    pub before: Option<Row>,
    /// The displacements of the row after.
    pub after: Option<Vec<Freedoms>>,
    /// Each row's part of the spread load's deflection, Σ wᵢ·uᵢ.
    pub deflections: Vec<f64>,
    /// The resistance of the row in hand, and of the next.
    resistance: [Vec<Freedoms>; 2],
}

impl<'a> Strip<'a> {
    /// `before` and `after` are `None` at the grid's two ends.
    pub fn new(rows: &'a mut [Row], before: Option<Row>, after: Option<Vec<Freedoms>>) -> Self {
        let blank = vec![Freedoms::ZERO; rows.first().map_or(0, |row| row.nodes.len())];
        let deflections = vec![0.0; rows.len()];
        Self { rows, before, after, deflections, resistance: [blank.clone(), blank] }
    }

    /// Moves every node of the strip on by one time step.
    pub fn step<S: Simd>(&mut self, simd: S, model: &Model, loads: Loads) {
        let [near, far] = &mut self.resistance;
        far.fill(Freedoms::ZERO);
        // Turn 0 is the row before, whose nodes are another strip's to move.
        for turn in 0..=self.rows.len() {
            let (done, ahead) = self.rows.split_at_mut(turn);
            let Some(row) = done.last_mut().or(self.before.as_mut()) else { continue };
            std::mem::swap(near, far);
            let next = match ahead.first() {
                Some(next) => Some(&next.displacement),
                None => self.after.as_ref(),
            };
            if let Some(next) = next {
                elements(simd, model, loads.tip, row, next, [near, far]);
            }
            if turn > 0 {
                joints(simd, model, row, near);
                self.deflections[turn - 1] = nodes(simd, model, loads, row, near);
            }
        }
    }
}

/// Adds the resistance of a row's elements to its nodes', and starts that of the next row's.
#[inline]
fn elements<S: Simd>(
    simd: S,
    model: &Model,
    tip: Tip,
    row: &mut Row,
    next: &[Freedoms],
    [on_near, on_far]: [&mut [Freedoms]; 2],
) {
    kernel!(simd, {
        let blocks = model.grid.blocks();
        let zero = Vector::load(simd, &[Lanes::ZERO; 3]);
        let Tally { work, ply_damage, thrust, .. } = &mut row.tally;
        for (layer, element) in model.elements.iter().enumerate() {
            let ply = layer * blocks..(layer + 1) * blocks;
            let (near, far) = (&row.displacement[ply.clone()], &next[ply.clone()]);
            let (on_near, on_far) = (&mut on_near[ply.clone()], &mut on_far[ply.clone()]);
            // The right-hand corners of the block before, whose last lane is this block's first node.
            let mut carried = [zero; 4];
            for (block, Cells { retained, solid, cuts }) in row.cells[ply].iter_mut().enumerate() {
                let [shift, turn] = if *solid == [false; LANES] {
                    [[[zero; 2]; 2]; 2]
                } else {
                    let [shift, turn] = corners(simd, near, far, block);
                    let (shape, centre) = element.shape(shift, turn);
                    element.damage(&shape, retained, ply_damage);
                    let mut push = zero;
                    if let (Some(cutter), Some(cuts)) = (&model.cutter, cuts) {
                        push = cutter.push(tip, centre, cuts, work);
                        thrust.add(push.z);
                    }
                    element.resistance(&shape, retained, push)
                };
                at_nodes(shift[0], &mut carried[0]).add_to(&mut on_near[block].shift);
                at_nodes(turn[0], &mut carried[1]).add_to(&mut on_near[block].turn);
                at_nodes(shift[1], &mut carried[2]).store(&mut on_far[block].shift);
                at_nodes(turn[1], &mut carried[3]).store(&mut on_far[block].turn);
            }
        }
    })
}

/// Each node takes the left corner of its own element, and the right corner of the one before.
#[inline(always)]
fn at_nodes<S: Simd>([left, right]: [Vector<S>; 2], carried: &mut Vector<S>) -> Vector<S> {
    left + std::mem::replace(carried, right).slide::<{ LANES - 1 }>(right)
}

/// Adds the resistance of the interfaces and of the support.
#[inline]
fn joints<S: Simd>(simd: S, model: &Model, row: &mut Row, resistance: &mut [Freedoms]) {
    kernel!(simd, {
        let (blocks, interface) = (model.grid.blocks(), &model.interface);
        let mut on_rigid = Freedoms::ZERO;
        for (block, pairs) in row.pairs.iter_mut().enumerate() {
            if !row.nodes[block].any_joined {
                continue;
            }
            let (above, from_here) = resistance.split_at_mut(block);
            let (upper, on_upper) = match block.checked_sub(blocks) {
                Some(upper) => (&row.displacement[upper], &mut above[upper]),
                None => (&Freedoms::ZERO, &mut on_rigid),
            };
            let gap = interface.gap(simd, upper, &row.displacement[block]);
            interface.damage(&gap, pairs, &mut row.tally.delamination);
            interface.resist(&gap, pairs, on_upper, &mut from_here[0]);
        }
        let bottom = resistance.len() - blocks;
        for (block, area) in row.supported.iter().enumerate() {
            let sunk = row.displacement[bottom + block].shift[2].load(simd);
            resistance[bottom + block].shift[2].add(contact::support(area.load(simd), sunk).1);
        }
    })
}

/// Moves a row's nodes, and returns their part of the spread load's deflection.
#[inline]
fn nodes<S: Simd>(
    simd: S,
    model: &Model,
    loads: Loads,
    row: &mut Row,
    resistance: &[Freedoms],
) -> f64 {
    kernel!(simd, {
        let blocks = model.grid.blocks();
        let (mut deflection, mut damping) = (Lanes::ZERO, f32x8::splat(simd, 0.0));
        for (layer, element) in model.elements.iter().enumerate() {
            for (block, resistance) in
                (layer * blocks..).zip(&resistance[layer * blocks..][..blocks])
            {
                let Nodes {
                    velocity,
                    share,
                    mobility,
                    turn_mobility,
                    weights,
                    any_solid: true,
                    ..
                } = &mut row.nodes[block]
                else {
                    continue;
                };
                let (displacement, share) = (&mut row.displacement[block], share.load(simd));
                let mut on_shift = Vector::load(simd, &resistance.shift);
                if let Some(weights) = weights {
                    on_shift = on_shift - Vector::load(simd, weights) * loads.force_n;
                }
                let squeeze = element.squeeze(Vector::load(simd, &displacement.turn), share).1;
                let on_turn = Vector::load(simd, &resistance.turn) + squeeze;

                let (Vector { x, y, z }, turning) =
                    (Vector::load(simd, mobility), turn_mobility.load(simd));
                let braking = Vector { x: on_shift.x * x, y: on_shift.y * y, z: on_shift.z * z };
                let shifted =
                    advance(&mut displacement.shift, &mut velocity.shift, braking, loads.drag);
                let turned = advance(
                    &mut displacement.turn,
                    &mut velocity.turn,
                    on_turn * turning,
                    loads.drag,
                );
                damping += share * (shifted + turned * model.gyration);
                if let Some(weights) = weights {
                    deflection.add(
                        Vector::load(simd, weights).dot(Vector::load(simd, &displacement.shift)),
                    );
                }
            }
        }
        row.tally.damping.add(damping * (0.5 * loads.drag * model.inertia));
        deflection.sum()
    })
}

/// Returns v·(v + v′), to which the work of the drag is in proportion.
#[inline(always)]
fn advance<S: Simd>(
    displacement: &mut [Lanes; 3],
    velocity: &mut [Lanes; 3],
    braking: Vector<S>,
    drag: f32,
) -> f32x8<S> {
    let simd = braking.x.simd;
    let flush = Vector::load(simd, &[Lanes([FLUSH_MM; LANES]); 3]);
    let before = Vector::load(simd, velocity);
    let after = before - (before * drag + braking) + flush - flush;
    after.store(velocity);
    after.add_to(displacement);
    before.dot(before + after)
}
