//! The last plies, as a disc about the hole that is clamped at its rim.

use std::{f64::consts::PI, ops::RangeInclusive};

use super::{Input, Load, properties};
use crate::physics::{
    Unsolvable,
    delamination::CriticalThrust,
    fe::{Cohesive, Grid, Held, Joint, Mesh, Point, Stack},
    laminate::Support,
};

/// The most plies that a run may model.
const MOST_PLIES: usize = 12;
const DEFAULT_PLIES: usize = 4;

/// The sizes that a run's elements may have.
const MESH_SIZES_MM: RangeInclusive<f64> = 0.02..=1.0;
const DEFAULT_SIZES_MM: RangeInclusive<f64> = 0.1..=0.25;
const DEFAULT_ELEMENTS_ACROSS: f64 = 32.0;

/// With fewer elements than this across it, the hole is not round.
const LEAST_ELEMENTS_ACROSS: f64 = 8.0;

/// From the hole's wall to the rim. A break-through has the hole's radius, within these bounds.
/// A punch's crack goes only 0.5 mm, so it has the least.
const MARGINS_MM: RangeInclusive<f64> = 2.5..=6.0;

/// The first mode of a clamped disc has ω = this · √(D/ρt) / R² if it is thin,
const BENDING_MODE: f64 = 10.22;
/// and this · √(G/ρ) / R if it is so thick that it only shears.
const SHEAR_MODE: f64 = 2.405;

/// The geometry and the material of one run's plies, before they are meshed.
#[derive(Clone, Debug)]
pub struct Plate {
    /// The square elements that cover the disc.
    pub grid: Grid,
    /// The modelled plies, with angles taken from the exit ply's fibres.
    pub stack: Stack,
    /// How the interfaces between them break.
    pub cohesive: Cohesive,
    /// From the hole's centre to the clamped rim, mm.
    pub radius_mm: f64,
    /// Half of the drill's diameter, mm.
    pub hole_radius_mm: f64,
    /// Of the pilot hole through all the plies, mm; zero without one.
    pub pilot_radius_mm: f64,
    /// The backing starts at this radius.
    pub backed_from_mm: Option<f64>,
}

/// A point's distance from the hole's axis, mm.
pub fn radius_of([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

impl Plate {
    /// Checks the run's options and fills in their defaults. Adds to `warnings` what is assumed.
    pub fn new(input: &Input, warnings: &mut Vec<String>) -> Result<Self, Unsolvable> {
        let (drill, laminate) = (&input.cut.drill, &input.cut.laminate);
        let (plies, size_mm) = (uncut_plies(input)?, mesh_size_mm(input)?);
        if let Some(share) = input.chisel_share.filter(|share| !(0.0..=1.0).contains(share)) {
            let cause = format!("{share} is not between 0 and 1");
            return Err(Unsolvable { field: "chisel_share", cause });
        }
        let critical = CriticalThrust::new(&input.cut, input.punch_test)?;
        let toughness_n_per_mm = critical.toughness_j_per_m2().map(|j_per_m2| j_per_m2 / 1000.0);
        warnings.extend_from_slice(critical.warnings());
        if input.ply_damage {
            warnings.extend(properties::strengths_warning(&laminate.material));
        }
        if plies == laminate.plies() {
            warnings.push(
                "Every ply of the laminate is modelled, and held from above as if there were more. \
                 A thin sheet that is free to bend is not modelled."
                    .into(),
            );
        }

        let mut angles_deg = laminate.angles_deg().split_off(laminate.plies() - plies);
        let exit_deg = angles_deg.last().copied().unwrap_or_default();
        angles_deg.iter_mut().for_each(|angle_deg| *angle_deg -= exit_deg);
        let ply = properties::ply(&laminate.material, toughness_n_per_mm, input.ply_damage);
        let margin_mm = match input.load {
            Load::Punch => *MARGINS_MM.start(),
            Load::Breakthrough => drill.radius_mm().clamp(*MARGINS_MM.start(), *MARGINS_MM.end()),
        };
        let radius_mm = drill.radius_mm() + margin_mm;
        Ok(Self {
            // Less half an element, as the rim's own nodes are held and need none beyond them.
            grid: Grid::around(radius_mm - size_mm / 2.0 - 1e-9, size_mm),
            stack: Stack { ply, ply_thickness_mm: laminate.ply_thickness_mm(), angles_deg },
            cohesive: properties::interface(toughness_n_per_mm),
            radius_mm,
            hole_radius_mm: drill.radius_mm(),
            pilot_radius_mm: input.cut.process.pilot_diameter_mm / 2.0,
            backed_from_mm: match laminate.support(drill.diameter_mm) {
                Support::Free => None,
                Support::Clearance { hole_diameter_mm } => Some(hole_diameter_mm / 2.0),
                Support::Solid => Some(0.0),
            },
        })
    }

    /// Unloaded, and bonded to the remainder outside this radius.
    pub fn mesh(&self, bonded_from_mm: f64) -> Mesh {
        let mut mesh = Mesh::new(self.grid, &self.stack, |centre| self.is_solid(centre));
        let held_from_mm = self.radius_mm - 0.75 * self.grid.size_mm;
        mesh.hold(
            |_, node| if radius_of(node) > held_from_mm { Held::CLAMPED } else { Held::FREE },
        );
        mesh.join(&self.cohesive, |layer, point| {
            if layer == 0 && radius_of(point) < bonded_from_mm {
                Joint::Nothing
            } else {
                Joint::Bonded
            }
        });
        if let Some(backed_from_mm) = self.backed_from_mm {
            mesh.support(|point| radius_of(point) >= backed_from_mm);
        }
        mesh
    }

    /// Whether an element with this centre lies between the pilot hole and the rim.
    pub fn is_solid(&self, centre: Point) -> bool {
        (self.pilot_radius_mm..self.radius_mm).contains(&radius_of(centre))
    }

    /// Whether the rim may have held back a front that has come this far.
    pub fn is_near_rim(&self, radius_mm: f64) -> bool {
        radius_mm > self.radius_mm - 3.0 * self.grid.size_mm
    }

    /// About how many elements all the plies will have, from their area.
    pub fn elements(&self) -> usize {
        let area_mm2 = PI * (self.radius_mm.powi(2) - self.pilot_radius_mm.powi(2));
        (area_mm2 / self.grid.size_mm.powi(2) * self.stack.angles_deg.len() as f64) as usize
    }

    /// Of the modelled plies together, mm.
    pub fn thickness_mm(&self) -> f64 {
        self.stack.ply_thickness_mm * self.stack.angles_deg.len() as f64
    }

    /// The ply's stiffness, averaged over all directions, MPa.
    pub fn modulus_mpa(&self) -> f64 {
        let e = &self.stack.ply.elastic;
        (3.0 * (e.q11 + e.q22) + 2.0 * e.q12 + 4.0 * e.g12) / 8.0
    }

    /// D of this thickness of plies, N·mm.
    pub fn bending(&self, thickness_mm: f64) -> f64 {
        self.modulus_mpa() * thickness_mm.powi(3) / 12.0
    }

    /// ω of this thickness of plies, clamped at the hole's wall, 1/s.
    pub fn first_mode(&self, thickness_mm: f64) -> f64 {
        let (ply, radius_mm) = (&self.stack.ply, self.hole_radius_mm);
        let bending = (self.bending(thickness_mm) / (ply.density_t_per_mm3 * thickness_mm)).sqrt();
        let shearing = (ply.elastic.g13 / ply.density_t_per_mm3).sqrt();
        (BENDING_MODE * bending / radius_mm.powi(2)).min(SHEAR_MODE * shearing / radius_mm)
    }

    /// √(G/ρt), mm/s. At this speed the plies' motion would hold energy of the order that parts
    /// them, whatever the hole's size. A load is slow if it moves at a small share of it.
    pub fn parting_speed(&self) -> f64 {
        let mass_per_area = self.stack.ply.density_t_per_mm3 * self.thickness_mm();
        (self.cohesive.opening.toughness_n_per_mm / mass_per_area).sqrt()
    }
}

fn uncut_plies(input: &Input) -> Result<usize, Unsolvable> {
    let all = input.cut.laminate.plies();
    let plies = input.uncut_plies.unwrap_or((all - 1).clamp(1, DEFAULT_PLIES));
    let cause = if !(1..=MOST_PLIES).contains(&plies) {
        format!("{plies} is not between 1 and {MOST_PLIES}")
    } else if plies > all {
        format!("{plies} is more than the laminate's {all}")
    } else {
        return Ok(plies);
    };
    Err(Unsolvable { field: "uncut_plies", cause })
}

fn mesh_size_mm(input: &Input) -> Result<f64, Unsolvable> {
    let diameter_mm = input.cut.drill.diameter_mm;
    // The drill must meet at least one ring of elements outside a pilot hole.
    let ring_mm = (diameter_mm - input.cut.process.pilot_diameter_mm) / 2.0;
    let most_mm = MESH_SIZES_MM.end().min(diameter_mm / LEAST_ELEMENTS_ACROSS).min(ring_mm);
    let (finest_mm, coarsest_mm) = DEFAULT_SIZES_MM.into_inner();
    let default_mm =
        (diameter_mm / DEFAULT_ELEMENTS_ACROSS).clamp(finest_mm, coarsest_mm).min(most_mm);
    let (size_mm, least_mm) = (input.mesh_size_mm.unwrap_or(default_mm), *MESH_SIZES_MM.start());
    if (least_mm..=most_mm).contains(&size_mm) {
        return Ok(size_mm);
    }
    let cause = format!("{size_mm} is not between {least_mm} and, for this hole, {most_mm:.3}");
    Err(Unsolvable { field: "mesh_size_mm", cause })
}
