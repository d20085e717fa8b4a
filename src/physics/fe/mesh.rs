//! The plies on their grid: what is solid, held, bonded and loaded, and how it is kept in memory.

use super::{
    cohesive::{Cohesive, Interface, PENALTY_N_PER_MM3, Pairs},
    contact::{Cuts, Cutter, Cutting, Outline},
    element::Element,
    lanes::{Freedoms, LANES, Lanes},
    ply::{Ply, Retained},
};

/// Central differences are stable up to ω·dt = 2. The rest is room for the load's own spring, and
/// for plies that stiffen as they stretch.
const STEP_RADIANS: f64 = 1.7;

/// A node's area is sampled this many times each way, so that a round edge is not a staircase.
const SAMPLES: usize = 4;

/// `[x, y]` in mm, from the middle of the grid.
pub type Point = [f64; 2];

/// Square elements, `columns` along x by `rows` along y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// Elements along x. There is one more node.
    pub columns: usize,
    /// Elements along y. There is one more node.
    pub rows: usize,
    /// The side of an element.
    pub size_mm: f64,
}

impl Grid {
    /// The least square grid that holds this circle and has an element at its centre.
    pub fn around(radius_mm: f64, size_mm: f64) -> Self {
        let side = ((radius_mm / size_mm - 0.5).ceil() as usize).saturating_mul(2) | 1;
        Self { columns: side, rows: side, size_mm }
    }

    /// Where this node lies at rest.
    pub fn node(&self, column: usize, row: usize) -> Point {
        let place = |index, count| (index as f64 - count as f64 / 2.0) * self.size_mm;
        [place(column, self.columns), place(row, self.rows)]
    }

    /// Of the element whose first node this is.
    pub fn centre(&self, column: usize, row: usize) -> Point {
        self.node(column, row).map(|mm| mm + self.size_mm / 2.0)
    }

    /// Each node's column and row, row by row.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let columns = self.columns;
        (0..=self.rows).flat_map(move |row| (0..=columns).map(move |column| (column, row)))
    }

    /// Each element's column and row, row by row.
    pub fn elements(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let columns = self.columns;
        (0..self.rows).flat_map(move |row| (0..columns).map(move |column| (column, row)))
    }

    /// The elements that have a corner at this node.
    pub fn elements_at(
        &self,
        column: usize,
        row: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (left, near) = (column.wrapping_sub(1), row.wrapping_sub(1));
        let (columns, rows) = (self.columns, self.rows);
        let around = [(left, near), (column, near), (left, row), (column, row)];
        around.into_iter().filter(move |&(column, row)| column < columns && row < rows)
    }

    /// How many blocks of eight hold one ply's row of nodes.
    pub(super) fn blocks(&self) -> usize {
        (self.columns + 1).div_ceil(LANES)
    }

    /// A column's block within its row, and its lane there.
    pub(super) fn slot(&self, layer: usize, column: usize) -> (usize, usize) {
        (layer * self.blocks() + column / LANES, column % LANES)
    }
}

/// Plies of one material and thickness.
#[derive(Clone, Debug, PartialEq)]
pub struct Stack {
    /// The material, in a ply's own axes.
    pub ply: Ply,
    /// Of each ply, which is one element thick.
    pub ply_thickness_mm: f64,
    /// From x towards y, top ply first.
    pub angles_deg: Vec<f64>,
}

impl Stack {
    /// dt = 1.7/ω, with ω² = 4·Q/(ρh²) + 4·E₃/(ρ(t² + h²)) + 5·K/(ρt): waves along the fibres and
    /// through the thickness, two interfaces and a cutter.
    pub fn time_step_s(&self, size_mm: f64) -> f64 {
        let (e, t, h) = (&self.ply.elastic, self.ply_thickness_mm, size_mm);
        let along = e.q11.max(e.q22);
        let stiffest = along.max((along + e.q12.abs()) / 2.0 + e.g12).max(2.0 * e.g13);
        let through = 4.0 * e.e3.max(e.g13) / (t * t + h * h);
        let stiffness = 4.0 * stiffest / (h * h) + through + 5.0 * PENALTY_N_PER_MM3 / t;
        STEP_RADIANS * (self.ply.density_t_per_mm3 / stiffness).sqrt()
    }
}

/// Which of a node's freedoms are fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    /// It cannot move along x.
    pub x: bool,
    /// It cannot move along y.
    pub y: bool,
    /// It cannot move through the thickness.
    pub z: bool,
    /// Its director cannot turn.
    pub turn: bool,
}

impl Held {
    /// Nothing is fixed.
    pub const FREE: Self = Self { x: false, y: false, z: false, turn: false };
    /// It can neither move nor turn.
    pub const CLAMPED: Self = Self { x: true, y: true, z: true, turn: true };
}

/// What lies on top of a ply at some point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joint {
    /// An interface that holds until its toughness is spent.
    Bonded,
    /// A face that it can touch.
    Cracked,
    /// Empty space: no bond and no contact.
    Nothing,
}

/// A stack at rest, with its supports and its load.
#[derive(Clone, Debug)]
pub struct Mesh {
    /// The constants of the run.
    pub(super) model: Model,
    /// The state, one row of nodes at a time.
    pub(super) rows: Vec<Row>,
}

/// What does not change in a run.
#[derive(Clone, Debug)]
pub(super) struct Model {
    /// The layout that every ply shares.
    pub grid: Grid,
    /// The plies' material, thickness and angles.
    pub stack: Stack,
    /// The constants of each ply's elements, top ply first.
    pub elements: Vec<Element>,
    /// The constants that all interfaces share.
    pub interface: Interface,
    /// The body that cuts the plies; none under a spread load.
    pub cutter: Option<Cutter>,
    /// Of the spring through which the drive pulls a spread load, N/mm.
    pub spring: f64,
    /// The stable step of [`Stack::time_step_s`].
    pub time_step_s: f64,
    /// An element's mass over dt², N/mm, as velocities are kept in mm per step.
    pub inertia: f32,
    /// A director's inertia over the mass, mm². It is more than a ply's true t²/12, which keeps
    /// thin plies from setting the time step, and does not matter under a slow load.
    pub gyration: f32,
}

/// A row of nodes and the elements beyond it. Each list holds every ply's blocks, top ply first.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// How far each node has shifted, in mm, and its director has turned.
    pub displacement: Vec<Freedoms>,
    /// Each node's velocity, mass and supports.
    pub nodes: Vec<Nodes>,
    /// On top of each ply.
    pub pairs: Vec<Pairs>,
    /// Each element's damage, and how far it is cut.
    pub cells: Vec<Cells>,
    /// The area of each of the bottom ply's nodes that lies over a support, mm²; or empty.
    pub supported: Vec<Lanes>,
    /// What this row has added to the energy balance.
    pub tally: Tally,
}

/// Eight nodes of one ply: all but their displacements.
#[derive(Clone, Debug, Default)]
pub(super) struct Nodes {
    /// Per time step.
    pub velocity: Freedoms,
    /// Of an element's mass.
    pub share: Lanes,
    /// One over the inertia, or zero where held.
    pub mobility: [Lanes; 3],
    /// As `mobility`, for the director.
    pub turn_mobility: Lanes,
    /// The force on each node, for a spread load of 1 N.
    pub weights: Option<Box<[Lanes; 3]>>,
    /// Whether any of the eight had an element at the start. If not, a step skips them.
    pub any_solid: bool,
    /// Whether any of the eight has a bond or a contact on top. If not, a step skips that
    /// interface.
    pub any_joined: bool,
}

/// Eight elements of one ply.
#[derive(Clone, Debug, Default)]
pub(super) struct Cells {
    /// The stiffness that is left at the upper and the lower Gauss point.
    pub retained: [Retained; 2],
    /// Whether each is part of the plate, and has not been cut away.
    pub solid: [bool; LANES],
    /// None unless one of them lies in the cutter's way.
    pub cuts: Option<Box<Cuts>>,
}

/// Sums over the steps since the last sample: energies in mJ, and the cutter's thrust in N.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    /// Done on the plies by the cutter.
    pub work: Lanes,
    /// Spent on cracks within plies.
    pub ply_damage: Lanes,
    /// Spent on parting the interfaces.
    pub delamination: Lanes,
    /// Lost to the drag on the nodes.
    pub damping: Lanes,
    /// The cutter's force along z. Over the count of steps it gives the mean.
    pub thrust: Lanes,
}

impl Mesh {
    /// Loose plies, of the elements whose centres are `solid`.
    pub fn new(grid: Grid, stack: &Stack, solid: impl Fn(Point) -> bool) -> Self {
        let (h, t, time_step_s) =
            (grid.size_mm, stack.ply_thickness_mm, stack.time_step_s(grid.size_mm));
        let element = |angle: &f64| Element::new(&stack.ply, h, t, angle.to_radians());
        let model = Model {
            grid,
            stack: stack.clone(),
            elements: stack.angles_deg.iter().map(element).collect(),
            interface: Interface::default(),
            cutter: None,
            spring: 0.0,
            time_step_s,
            inertia: (stack.ply.density_t_per_mm3 * h * h * t / time_step_s.powi(2)) as f32,
            gyration: ((t * t + h * h) / 4.0) as f32,
        };
        let blocks = grid.blocks() * model.elements.len();
        let row = Row {
            displacement: vec![Freedoms::ZERO; blocks],
            nodes: vec![Nodes::default(); blocks],
            pairs: vec![Pairs::default(); blocks],
            cells: vec![Cells::default(); blocks],
            supported: Vec::new(),
            tally: Tally::default(),
        };
        let mut mesh = Self { model, rows: vec![row; grid.rows + 1] };
        for layer in 0..mesh.layers() {
            for (column, row) in grid.elements().filter(|&(c, r)| solid(grid.centre(c, r))) {
                mesh.set_solid(layer, column, row, true);
            }
        }
        for (layer, column, row) in mesh.each_node() {
            let (share, (block, lane)) = (mesh.share(layer, column, row), grid.slot(layer, column));
            let nodes = &mut mesh.rows[row].nodes[block];
            nodes.share.0[lane] = share;
            nodes.any_solid |= share > 0.0;
        }
        mesh.hold(|_, _| Held::FREE);
        mesh
    }

    /// Says how each ply's node at each point is held.
    pub fn hold(&mut self, held: impl Fn(usize, Point) -> Held) {
        let Model { grid, inertia, gyration, .. } = self.model;
        for (layer, column, row) in self.each_node() {
            let (block, lane) = grid.slot(layer, column);
            let nodes = &mut self.rows[row].nodes[block];
            let share = nodes.share.0[lane];
            let free = if share > 0.0 { (share * inertia).recip() } else { 0.0 };
            let Held { x, y, z, turn } = held(layer, grid.node(column, row));
            for (lanes, is_held) in nodes.mobility.iter_mut().zip([x, y, z]) {
                lanes.0[lane] = if is_held { 0.0 } else { free };
            }
            nodes.turn_mobility.0[lane] = if turn { 0.0 } else { free / gyration };
        }
    }

    /// Says what lies on top of each ply at each point. On the top ply, that is a rigid body.
    pub fn join(&mut self, cohesive: &Cohesive, joint: impl Fn(usize, Point) -> Joint) {
        let (grid, stack) = (self.model.grid, &self.model.stack);
        let cohesive = cohesive.resolved(stack.ply.elastic.e3, grid.size_mm);
        self.model.interface = Interface::new(&cohesive, grid.size_mm, stack.ply_thickness_mm);
        for (layer, column, row) in self.each_node() {
            let bonded = self.area(layer, column, row, |at| joint(layer, at) == Joint::Bonded);
            let touching = self.area(layer, column, row, |at| joint(layer, at) != Joint::Nothing);
            let ((block, lane), row) = (grid.slot(layer, column), &mut self.rows[row]);
            row.pairs[block].bonded.0[lane] = bonded;
            row.pairs[block].touching.0[lane] = touching;
            row.pairs[block].retained.0[lane] = 1.0;
            row.nodes[block].any_joined |= touching > 0.0;
        }
    }

    /// Lays the bottom ply on a rigid, frictionless support wherever there is one `under` it.
    pub fn support(&mut self, under: impl Fn(Point) -> bool) {
        let (grid, bottom) = (self.model.grid, self.layers().saturating_sub(1));
        for (column, row) in grid.nodes() {
            let area = self.area(bottom, column, row, &under);
            let supported = &mut self.rows[row].supported;
            supported.resize(grid.blocks(), Lanes::ZERO);
            supported[column / LANES].0[column % LANES] = area;
        }
    }

    /// Loads the nodes with forces that keep their proportions, as a tree of levers would:
    /// fᵢ = wᵢ·F, with F = k·(travel − Σ wᵢ·uᵢ). The spring k is as stiff as asked, or as the time
    /// step allows.
    pub fn spread_load(&mut self, spring_n_per_mm: f64, weight: impl Fn(usize, Point) -> [f64; 3]) {
        let (grid, mut mobility) = (self.model.grid, 0.0);
        for (layer, column, row) in self.each_node() {
            let (weight, (block, lane)) =
                (weight(layer, grid.node(column, row)), grid.slot(layer, column));
            let nodes = &mut self.rows[row].nodes[block];
            if weight != [0.0; 3] && nodes.share.0[lane] > 0.0 {
                let inertia = f64::from(nodes.share.0[lane] * self.model.inertia);
                for (lanes, weight) in nodes.weights.get_or_insert_default().iter_mut().zip(weight)
                {
                    lanes.0[lane] = weight as f32;
                    mobility += weight * weight / inertia;
                }
            }
        }
        // Half of the room that the time step leaves.
        self.model.spring = spring_n_per_mm.min((4.0 - STEP_RADIANS.powi(2)) / 2.0 / mobility);
    }

    /// Drives a cutter through the plies. It cuts each element as `cutting` says for its centre,
    /// and passes over those whose limit is zero.
    pub fn cut(&mut self, outline: &Outline, cutting: impl Fn(Point) -> Cutting) {
        let (grid, thickness_mm) = (self.model.grid, self.model.stack.ply_thickness_mm);
        self.model.cutter = Some(Cutter::new(outline, grid.size_mm, thickness_mm));
        for (column, row) in grid.elements() {
            let [x, y] = grid.centre(column, row);
            let Cutting { threshold_n, limit_n } = cutting([x, y]);
            for layer in 0..self.layers() {
                let (block, lane) = grid.slot(layer, column);
                let cells = &mut self.rows[row].cells[block];
                if limit_n > 0.0 && cells.solid[lane] {
                    let cuts = cells.cuts.get_or_insert_default();
                    cuts.limit.0[lane] = limit_n as f32;
                    cuts.threshold.0[lane] = threshold_n.min(limit_n) as f32;
                    for (lanes, mm) in cuts.rest.iter_mut().zip([x, y, layer as f64 * thickness_mm])
                    {
                        lanes.0[lane] = mm as f32;
                    }
                }
            }
        }
    }

    /// Thins the elements that are cut, and takes away those that are cut through, the joints on
    /// them, and the rigid body where the cutter has passed it. Returns whether anything went.
    pub(super) fn erode(&mut self, tip_mm: f32) -> bool {
        let Some(cutter) = self.model.cutter.clone() else { return false };
        let (grid, mut through, mut eroded) = (self.model.grid, Vec::new(), false);
        for (row, Row { cells, .. }) in self.rows.iter_mut().enumerate() {
            for (block, Cells { retained, solid, cuts }) in cells.iter_mut().enumerate() {
                let Some(cuts) = cuts else { continue };
                let (layer, first) = (block / grid.blocks(), block % grid.blocks() * LANES);
                for lane in (0..LANES).filter(|&lane| solid[lane] && cuts.depth.0[lane] > 0.0) {
                    let sections = cutter.sections(cuts.depth.0[lane]);
                    [retained[0].section.0[lane], retained[1].section.0[lane]] = sections;
                    if sections == [0.0; 2] {
                        through.push((layer, first + lane, row));
                    }
                    eroded = true;
                }
            }
        }
        for (layer, column, row) in through {
            self.set_solid(layer, column, row, false);
            for (column, row) in
                [(column, row), (column + 1, row), (column, row + 1), (column + 1, row + 1)]
            {
                let area = self.share(layer, column, row) * (grid.size_mm * grid.size_mm) as f32;
                for joint in layer..self.layers().min(layer + 2) {
                    self.shrink_joint(joint, column, row, area);
                }
            }
        }
        for (column, row) in grid.nodes() {
            let [x, y] = grid.node(column, row);
            if cutter.has_passed((x * x + y * y).sqrt() as f32, tip_mm) {
                eroded |= self.shrink_joint(0, column, row, 0.0);
            }
        }
        eroded
    }

    /// The count of plies.
    pub(super) fn layers(&self) -> usize {
        self.model.elements.len()
    }

    /// Whether this element is part of the plate, and has not been cut away.
    pub(super) fn is_solid(&self, layer: usize, column: usize, row: usize) -> bool {
        let (block, lane) = self.model.grid.slot(layer, column);
        self.rows[row].cells[block].solid[lane]
    }

    /// An element that is not solid is one with no stiffness left.
    fn set_solid(&mut self, layer: usize, column: usize, row: usize, solid: bool) {
        let (block, lane) = self.model.grid.slot(layer, column);
        let cells = &mut self.rows[row].cells[block];
        cells.solid[lane] = solid;
        for Retained { along, across, shear, section } in &mut cells.retained {
            for retained in [along, across, shear, section] {
                retained.0[lane] = f32::from(solid);
            }
        }
    }

    /// Returns whether it was larger.
    fn shrink_joint(&mut self, layer: usize, column: usize, row: usize, area: f32) -> bool {
        let ((block, lane), row) = (self.model.grid.slot(layer, column), &mut self.rows[row]);
        let Pairs { bonded, touching, .. } = &mut row.pairs[block];
        if touching.0[lane].max(bonded.0[lane]) <= area {
            return false;
        }
        bonded.0[lane] = bonded.0[lane].min(area);
        touching.0[lane] = touching.0[lane].min(area);
        row.nodes[block].any_joined = touching.any() || bonded.any();
        true
    }

    fn each_node(&self) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
        let grid = self.model.grid;
        (0..self.layers())
            .flat_map(move |layer| grid.nodes().map(move |(column, row)| (layer, column, row)))
    }

    /// A quarter for each solid element at this node.
    fn share(&self, layer: usize, column: usize, row: usize) -> f32 {
        let around = self.model.grid.elements_at(column, row);
        around.filter(|&(column, row)| self.is_solid(layer, column, row)).count() as f32 / 4.0
    }

    /// How much of the solid nearest to this node `counts`, mm².
    fn area(&self, layer: usize, column: usize, row: usize, counts: impl Fn(Point) -> bool) -> f32 {
        let grid = self.model.grid;
        let (node, mut samples) = (grid.node(column, row), 0);
        for (column, row) in
            grid.elements_at(column, row).filter(|&(c, r)| self.is_solid(layer, c, r))
        {
            let centre = grid.centre(column, row);
            let towards = |axis: usize, sample: usize| {
                node[axis] + (centre[axis] - node[axis]) * (sample as f64 + 0.5) / SAMPLES as f64
            };
            let points = (0..SAMPLES * SAMPLES)
                .map(|at| [towards(0, at % SAMPLES), towards(1, at / SAMPLES)]);
            samples += points.filter(|&point| counts(point)).count();
        }
        (samples as f64 * (grid.size_mm / (2 * SAMPLES) as f64).powi(2)) as f32
    }
}
