//! The energy balance. No term is found as the remainder of the others, so it can fail to close.

use fearless_simd::{Level, prelude::*};

use super::{
    cohesive::Interface,
    contact,
    element::corners,
    lanes::{Freedoms, LANES, Lanes, Vector, kernel, on_instructions},
    mesh::{Mesh, Model, Row},
};

/// In mJ, since the start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Energy {
    /// Done on the plies by the load.
    pub work: f64,
    /// In plies, interfaces and contacts.
    pub strain: f64,
    /// Of the nodes' motion.
    pub kinetic: f64,
    /// Spent on cracks within plies.
    pub ply_damage: f64,
    /// Spent on parting the interfaces.
    pub delamination: f64,
    /// Lost to the drag on the nodes.
    pub damping: f64,
    /// The strain energy of what was cut away.
    pub removed: f64,
}

impl Energy {
    /// The work less all that it went into.
    pub fn imbalance(&self) -> f64 {
        let spent = self.ply_damage + self.delamination + self.damping + self.removed;
        self.work - self.strain - self.kinetic - spent
    }
}

/// The strain energy and the kinetic energy, from the displacements and velocities alone.
pub fn stored(mesh: &Mesh, instructions: Level) -> [f64; 2] {
    let mut sums = [0.0; 2];
    for (index, row) in mesh.rows.iter().enumerate() {
        let next = mesh.rows.get(index + 1).unwrap_or(row);
        let [strain, kinetic] =
            on_instructions!(instructions, simd => in_row(simd, &mesh.model, row, next));
        sums = [sums[0] + strain.sum(), sums[1] + kinetic.sum()];
    }
    sums
}

#[inline]
fn in_row<S: Simd>(simd: S, model: &Model, row: &Row, next: &Row) -> [Lanes; 2] {
    kernel!(simd, {
        let blocks = model.grid.blocks();
        let [mut strain, mut kinetic] = [Lanes::ZERO; 2];
        for (layer, element) in model.elements.iter().enumerate() {
            let ply = layer * blocks..(layer + 1) * blocks;
            let (near, far) = (&row.displacement[ply.clone()], &next.displacement[ply.clone()]);
            for (in_ply, block) in ply.enumerate() {
                let (cells, nodes, here) = (&row.cells[block], &row.nodes[block], &near[in_ply]);
                if cells.solid != [false; LANES] {
                    let [shift, turn] = corners(simd, near, far, in_ply);
                    strain.add(element.energy(&element.shape(shift, turn).0, &cells.retained));
                }
                let upper =
                    if layer > 0 { &row.displacement[block - blocks] } else { &Freedoms::ZERO };
                strain.add(Interface::energy(
                    &model.interface.gap(simd, upper, here),
                    &row.pairs[block],
                ));
                let share = nodes.share.load(simd);
                strain.add(element.squeeze(Vector::load(simd, &here.turn), share).0);

                let shift = Vector::load(simd, &nodes.velocity.shift);
                let turn = Vector::load(simd, &nodes.velocity.turn);
                kinetic.add(
                    share
                        * (shift.dot(shift) + turn.dot(turn) * model.gyration)
                        * (0.5 * model.inertia),
                );
            }
        }
        let bottom = row.displacement.len() - blocks;
        for (block, area) in row.supported.iter().enumerate() {
            let sunk = row.displacement[bottom + block].shift[2].load(simd);
            strain.add(contact::support(area.load(simd), sunk).0);
        }
        [strain, kinetic]
    })
}
