//! A new drill: its material and the geometry of its point.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How many times less section diamond loses than carbide. It is one of the `profile` model's
/// fitted constants, and is fitted again with them.
pub const DIAMOND_WEAR_RESISTANCE: f64 = 22.5;

// The default drill is our assumption of a general-purpose carbide twist drill. Its rake and
// clearance are those of the thesis's drill (Table 7.4), rounded; its web and chisel are those of
// Karpat and Bahtiyar's drills (Table 1).
const DEFAULT_FLUTES: u32 = 2;
const DEFAULT_POINT_ANGLE_DEG: f64 = 118.0;
const DEFAULT_HELIX_ANGLE_DEG: f64 = 30.0;
const DEFAULT_WEB_PER_DIAMETER: f64 = 0.156;
const DEFAULT_CHISEL_ANGLE_DEG: f64 = 130.0;
const DEFAULT_RAKE_ANGLE_DEG: f64 = 14.0;
const DEFAULT_CLEARANCE_ANGLE_DEG: f64 = 12.0;
const DEFAULT_EDGE_RADIUS_UM: f64 = 10.0;

/// Where a double-angle point turns, as a share of the way from chisel corner to outer corner,
/// when no primary edge length is given. From the thesis's drill (§7.2.1), whose 60° edge is
/// 2.50 mm above its 130° tip at a radius of 3.09 mm.
const DEFAULT_KNEE_SHARE: f64 = 0.57;

/// What the cutting edge is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ToolKind {
    /// Uncoated tungsten carbide: the reference for wear resistance.
    Carbide,
    /// A diamond film on carbide.
    DiamondCoated,
    /// Polycrystalline diamond. It is assumed to wear as the coating does, and never wears through.
    Pcd,
}

/// What the models need to know of the material at the cutting edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ToolMaterial {
    /// The class of material that the figures are for, or started from.
    pub kind: ToolKind,
    /// How many times less section the surface loses than the reference carbide.
    pub wear_resistance: f64,
    /// Young's modulus, GPa. Only `unit_cell` wear and the chisel's extrusion in aramid read it.
    pub modulus_gpa: f64,
    /// Poisson's ratio, which goes with the modulus into the stiffness of a contact.
    pub poisson_ratio: f64,
}

impl ToolKind {
    /// Every kind, in the catalogue's order.
    pub const ALL: [Self; 3] = [Self::Carbide, Self::DiamondCoated, Self::Pcd];

    /// The catalogue's figures for this kind. [`Self::source`] says where they come from.
    pub fn material(self) -> ToolMaterial {
        let (wear_resistance, modulus_gpa, poisson_ratio) = match self {
            Self::Carbide => (1.0, 643.0, 0.21),
            Self::DiamondCoated | Self::Pcd => (DIAMOND_WEAR_RESISTANCE, 1108.0, 0.07),
        };
        ToolMaterial { kind: self, wear_resistance, modulus_gpa, poisson_ratio }
    }

    /// Where the figures of [`Self::material`] come from.
    pub fn source(self) -> &'static str {
        match self {
            Self::Carbide => "Unit-cell wear thesis, Table 7.4; the reference for wear resistance",
            Self::DiamondCoated => {
                "Unit-cell wear thesis: stiffness from chapter 7, and wear resistance fitted to the \
                 coated drill of chapter 9"
            }
            Self::Pcd => "Our assumption: as the diamond coating, with no break-through",
        }
    }

    /// Our assumption for a coated drill; zero for the others.
    pub fn default_coating_thickness_um(self) -> f64 {
        if self == Self::DiamondCoated { 8.0 } else { 0.0 }
    }
}

/// A drill as it is ground, before any wear.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drill {
    /// Across the outer corners, mm.
    pub diameter_mm: f64,
    /// Of the cutting edge's surface; on a coated drill, of the coating.
    pub material: ToolMaterial,
    /// The count of flutes, and so of lips, which share the feed equally.
    pub flutes: u32,
    /// Included angle at the tip.
    pub point_angle_deg: f64,
    /// Included angle of a double-angle drill's outer edge; less than the point angle.
    pub secondary_point_angle_deg: Option<f64>,
    /// Length of a double-angle drill's inner edge, from the chisel corner.
    pub primary_edge_length_mm: Option<f64>,
    /// Between a flute and the axis at the outer diameter, degrees. Only the aramid force models
    /// read it.
    pub helix_angle_deg: f64,
    /// The core that is left between the flutes at the point, mm.
    pub web_thickness_mm: f64,
    /// Between the chisel edge and a lip, seen along the axis; obtuse.
    pub chisel_angle_deg: f64,
    /// Normal to the edge, at the outer corner.
    pub rake_angle_deg: f64,
    /// Between the flank and the cut surface, degrees; the same all along the lip.
    pub clearance_angle_deg: f64,
    /// The rounding of the new edge, µm.
    pub edge_radius_um: f64,
    /// Zero unless the material is [`ToolKind::DiamondCoated`].
    pub coating_thickness_um: f64,
}

impl Drill {
    /// The default twist drill of this size and material.
    pub fn new(diameter_mm: f64, kind: ToolKind) -> Self {
        Self {
            diameter_mm,
            material: kind.material(),
            flutes: DEFAULT_FLUTES,
            point_angle_deg: DEFAULT_POINT_ANGLE_DEG,
            secondary_point_angle_deg: None,
            primary_edge_length_mm: None,
            helix_angle_deg: DEFAULT_HELIX_ANGLE_DEG,
            web_thickness_mm: DEFAULT_WEB_PER_DIAMETER * diameter_mm,
            chisel_angle_deg: DEFAULT_CHISEL_ANGLE_DEG,
            rake_angle_deg: DEFAULT_RAKE_ANGLE_DEG,
            clearance_angle_deg: DEFAULT_CLEARANCE_ANGLE_DEG,
            edge_radius_um: DEFAULT_EDGE_RADIUS_UM,
            coating_thickness_um: kind.default_coating_thickness_um(),
        }
    }

    /// The same drill with any coating ground off.
    pub fn bare(self) -> Self {
        match self.material.kind {
            ToolKind::DiamondCoated => {
                Self { material: ToolKind::Carbide.material(), coating_thickness_um: 0.0, ..self }
            }
            ToolKind::Carbide | ToolKind::Pcd => self,
        }
    }

    /// From the axis to an outer corner, mm.
    pub fn radius_mm(&self) -> f64 {
        self.diameter_mm / 2.0
    }

    /// The radius at which the chisel edge meets a lip.
    pub fn chisel_radius_mm(&self) -> f64 {
        self.web_thickness_mm / 2.0 / self.chisel_angle_deg.to_radians().sin()
    }

    /// The radius at which the primary edge ends: the outer corner on a single-angle drill.
    pub fn knee_radius_mm(&self) -> f64 {
        let chisel = self.chisel_radius_mm();
        match (self.secondary_point_angle_deg, self.primary_edge_length_mm) {
            (None, _) => self.radius_mm(),
            (Some(_), Some(length)) => {
                let along =
                    self.along_lip_mm(chisel) + length * half_angle(self.point_angle_deg).sin();
                along.hypot(self.web_thickness_mm / 2.0)
            }
            (Some(_), None) => chisel + DEFAULT_KNEE_SHARE * (self.radius_mm() - chisel),
        }
    }

    /// The angle between the axis and the lip at this radius, in radians.
    pub fn half_point_angle_at(&self, radius_mm: f64) -> f64 {
        match self.secondary_point_angle_deg {
            Some(secondary) if radius_mm > self.knee_radius_mm() => half_angle(secondary),
            _ => half_angle(self.point_angle_deg),
        }
    }

    /// The lengths of the primary and the secondary edge, from the chisel corner out to this radius.
    pub fn edge_lengths_mm(&self, radius_mm: f64) -> (f64, f64) {
        let knee = self.along_lip_mm(self.knee_radius_mm());
        let along = self.along_lip_mm(radius_mm);
        let primary = (along.min(knee) - self.along_lip_mm(self.chisel_radius_mm())).max(0.0);
        let secondary = (along - knee).max(0.0);
        (
            primary / half_angle(self.point_angle_deg).sin(),
            secondary / self.half_point_angle_at(radius_mm).sin(),
        )
    }

    /// How far the lip at this radius lies behind the chisel edge, along the axis.
    pub fn height_at_mm(&self, radius_mm: f64) -> f64 {
        let (primary, secondary) = self.edge_lengths_mm(radius_mm);
        primary * half_angle(self.point_angle_deg).cos()
            + secondary * self.half_point_angle_at(radius_mm).cos()
    }

    /// Seen along the axis, a lip is a line that passes half the web from the centre. This is the
    /// distance along it from its closest approach.
    fn along_lip_mm(&self, radius_mm: f64) -> f64 {
        (radius_mm.powi(2) - (self.web_thickness_mm / 2.0).powi(2)).max(0.0).sqrt()
    }
}

fn half_angle(included_deg: f64) -> f64 {
    included_deg.to_radians() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn double_angle(diameter_mm: f64, point_angle_deg: f64) -> Drill {
        Drill {
            point_angle_deg,
            secondary_point_angle_deg: Some(60.0),
            ..Drill::new(diameter_mm, ToolKind::Pcd)
        }
    }

    #[test]
    fn secondary_edges_are_as_long_as_karpat_measured() {
        for (primary_mm, secondary_mm) in [(0.157, 5.180), (0.945, 3.827), (1.455, 2.914)] {
            let drill =
                Drill { primary_edge_length_mm: Some(primary_mm), ..double_angle(6.4, 120.0) };
            let (primary, secondary) = drill.edge_lengths_mm(drill.radius_mm());
            assert!((primary - primary_mm).abs() < 1e-9);
            assert!((secondary - secondary_mm).abs() < 0.06, "{secondary} for {secondary_mm}");
        }
    }

    #[test]
    fn the_default_knee_gives_the_height_of_the_thesis_drill() {
        assert!((double_angle(6.38, 130.0).height_at_mm(3.09) - 2.50).abs() < 0.02);
    }
}
