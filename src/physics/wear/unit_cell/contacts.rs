//! The fibres that one point of the lip meets on its helical path (§6.2).

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Where the path starts, from the direction of a 0° ply (§6.2.1).
const START_DEG: f64 = -15.0;

/// The path of one point of the lip through the grid of cells.
#[derive(Clone, Copy, Debug)]
pub struct Helix {
    /// From the drill's axis to that point.
    pub radius_mm: f64,
    /// The helix's pitch.
    pub feed_mm_per_rev: f64,
    /// The side of one cell.
    pub cell_mm: f64,
}

/// Contacts with fibres at one angle to the cutting direction.
#[derive(Clone, Copy, Debug)]
pub struct Contacts {
    /// From 0° up to 180°.
    pub fibre_angle_deg: f64,
    /// How many fibres are met at that angle; a fraction where they are summed.
    pub count: f64,
}

impl Helix {
    /// A turn crosses every row of cells within the circle twice.
    pub fn contacts_per_mm(&self) -> f64 {
        4.0 * self.radius_mm / self.cell_mm / self.feed_mm_per_rev
    }

    /// The depth of the whole layers of cells in a ply, and at least one (Eq 6.13).
    pub fn whole_cells_mm(&self, ply_thickness_mm: f64) -> f64 {
        (ply_thickness_mm / self.cell_mm).floor().max(1.0) * self.cell_mm
    }

    /// The exact walk to this depth in one ply (Eqs 6.6 to 6.12): each crossing of a fibre's centre
    /// line in the order of the first turn, counted once for every turn that reaches it.
    pub fn walk(&self, ply_angle_deg: f64, depth_mm: f64) -> Vec<Contacts> {
        let turns = depth_mm / self.feed_mm_per_rev;
        let start = (START_DEG - ply_angle_deg).to_radians();
        let rows = (self.radius_mm / self.cell_mm) as i32;
        let mut crossings: Vec<(f64, f64)> = (-rows..=rows)
            .map(|row| (f64::from(row) * self.cell_mm / self.radius_mm).clamp(-1.0, 1.0).asin())
            .flat_map(|from_fibre| [from_fibre, PI - from_fibre])
            // The drill turns clockwise.
            .map(|from_fibre| ((start - from_fibre).rem_euclid(TAU) / TAU, from_fibre))
            .filter(|&(turn, _)| turn < turns)
            .collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let contacts = crossings.into_iter().map(|(turn, from_fibre)| Contacts {
            fibre_angle_deg: (from_fibre - FRAC_PI_2).rem_euclid(PI).to_degrees(),
            count: (turns - turn).ceil(),
        });
        contacts.collect()
    }

    /// The same contacts without the walk, by whole degrees: their density goes as the sine of the
    /// fibre angle, whichever way the ply lies.
    pub fn summed(&self, depth_mm: f64) -> impl Iterator<Item = Contacts> + use<> {
        let peak = self.contacts_per_mm() * depth_mm * 0.5_f64.to_radians().sin();
        (0..180).map(|degree| f64::from(degree) + 0.5).map(move |fibre_angle_deg| Contacts {
            fibre_angle_deg,
            count: peak * fibre_angle_deg.to_radians().sin(),
        })
    }
}
