//! The state of a mesh as plain grids, to measure and to draw.

use super::{
    lanes::Lanes,
    mesh::{Mesh, Point},
    ply::Retained,
};

/// Values on a square grid, row by row with x running fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Field<T> {
    /// How many values lie along x.
    pub columns: usize,
    /// How many values lie along y.
    pub rows: usize,
    /// Where the first value lies.
    pub origin_mm: Point,
    /// Between neighbours, the same both ways.
    pub spacing_mm: f64,
    /// `columns` times `rows` of them.
    pub values: Vec<T>,
}

impl Field<f32> {
    /// By bilinear interpolation, with zero beyond the grid.
    pub fn at(&self, point: Point) -> f64 {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.origin_mm[axis]) / self.spacing_mm);
        if x < 0.0 || y < 0.0 || x >= (self.columns - 1) as f64 || y >= (self.rows - 1) as f64 {
            return 0.0;
        }
        let (column, row) = (x as usize, y as usize);
        let between = |a: f64, b: f64, share: f64| a + share * (b - a);
        let along = |row: usize| {
            let value = |column: usize| f64::from(self.values[row * self.columns + column]);
            between(value(column), value(column + 1), x - column as f64)
        };
        between(along(row), along(row + 1), y - row as f64)
    }
}

/// One ply as it stands. Its elements lie between its nodes, so they have one column and row less.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// From x towards y.
    pub angle_deg: f64,
    /// Whether each element is there: part of the plate, and not cut away.
    pub solid: Field<bool>,
    /// The share of each element's stiffness along the fibres that is lost, from 0 to 1.
    pub fibre_damage: Field<f32>,
    /// The same across the fibres of a tape, or in the shear of a fabric.
    pub matrix_damage: Field<f32>,
    /// Where each node of the upper face now is, `[x, y, z]`.
    pub top_mm: Field<[f32; 3]>,
    /// The same for the lower face.
    pub bottom_mm: Field<[f32; 3]>,
}

impl Mesh {
    /// At each node of the interface on top of this ply, the share of its toughness that is spent.
    pub fn delamination(&self, layer: usize) -> Field<f32> {
        self.at_nodes(|column, row| {
            let (block, lane) = self.model.grid.slot(layer, column);
            self.rows[row].pairs[block].spent.0[lane]
        })
    }

    /// The same for the worst interface at each node.
    pub fn worst_delamination(&self) -> Field<f32> {
        let blocks = self.model.grid.blocks();
        self.at_nodes(|column, row| {
            let (block, lane) = self.model.grid.slot(0, column);
            let pairs = self.rows[row].pairs[block..].iter().step_by(blocks);
            pairs.map(|pairs| pairs.spent.0[lane]).fold(0.0, f32::max)
        })
    }

    /// Every ply, from the top.
    pub fn plies(&self) -> Vec<Layer> {
        let stack = &self.model.stack;
        let woven = stack.ply.strengths.is_some_and(|strengths| strengths.matrix.is_none());
        let ply = |(layer, &angle_deg)| {
            let along = self.lost(layer, |retained| &retained.along);
            let across = self.lost(layer, |retained| &retained.across);
            let (fibre_damage, matrix_damage) = if woven {
                let worst = along.values.iter().zip(&across.values).map(|(a, b)| a.max(*b));
                (
                    Field { values: worst.collect(), ..across },
                    self.lost(layer, |retained| &retained.shear),
                )
            } else {
                (along, across)
            };
            Layer {
                angle_deg,
                solid: self.at_elements(|column, row| self.is_solid(layer, column, row)),
                fibre_damage,
                matrix_damage,
                top_mm: self.face(layer, -0.5),
                bottom_mm: self.face(layer, 0.5),
            }
        };
        stack.angles_deg.iter().enumerate().map(ply).collect()
    }

    /// At the worse of each element's two points; zero where there is no element.
    fn lost(&self, layer: usize, part: fn(&Retained) -> &Lanes) -> Field<f32> {
        self.at_elements(|column, row| {
            let (block, lane) = self.model.grid.slot(layer, column);
            let cells = &self.rows[row].cells[block];
            let [upper, lower] = cells.retained.each_ref().map(|point| part(point).0[lane]);
            if cells.solid[lane] { 1.0 - upper.min(lower) } else { 0.0 }
        })
    }

    /// The surface this many thicknesses below a ply's middle.
    fn face(&self, layer: usize, below: f64) -> Field<[f32; 3]> {
        let (grid, thickness_mm) = (self.model.grid, self.model.stack.ply_thickness_mm);
        self.at_nodes(|column, row| {
            let ((block, lane), [x, y]) = (grid.slot(layer, column), grid.node(column, row));
            let rest = [x, y, (layer as f64 + 0.5 + below) * thickness_mm];
            let moved = &self.rows[row].displacement[block];
            [0, 1, 2].map(|axis| {
                let turned = (below * thickness_mm) as f32 * moved.turn[axis].0[lane];
                rest[axis] as f32 + moved.shift[axis].0[lane] + turned
            })
        })
    }

    fn at_nodes<T>(&self, value: impl Fn(usize, usize) -> T) -> Field<T> {
        let grid = self.model.grid;
        Field {
            columns: grid.columns + 1,
            rows: grid.rows + 1,
            origin_mm: grid.node(0, 0),
            spacing_mm: grid.size_mm,
            values: grid.nodes().map(|(column, row)| value(column, row)).collect(),
        }
    }

    fn at_elements<T>(&self, value: impl Fn(usize, usize) -> T) -> Field<T> {
        let grid = self.model.grid;
        Field {
            columns: grid.columns,
            rows: grid.rows,
            origin_mm: grid.centre(0, 0),
            spacing_mm: grid.size_mm,
            values: grid.elements().map(|(column, row)| value(column, row)).collect(),
        }
    }
}
