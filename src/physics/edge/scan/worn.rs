//! A scan against the new edge. It becomes a [`Survey`], so that the wear models' own rules measure it.

use std::f64::consts::FRAC_PI_2;

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::{
    Scan,
    geometry::{Point, interpolated},
};
use crate::physics::edge::{
    Engagement, LANES, Shapes, Survey, WearParameters, Wedge, Wedges, shape::FIRST_REACH,
    survey::Station, wedge::missing_per_radius2,
};

const STATIONS: usize = 400;
/// A line that is shorter shows more of the noise than of the face. Our assumption.
const LEAST_LINE_UM: f64 = 10.0;
/// A scan's outline has at most about this many points.
const OUTLINE_POINTS: usize = 400;

/// What a scan cannot show: how the edge stood to the cut, and how sharp it was.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct NewEdge {
    /// Between the flank and the cut surface, which fixes the cutting direction in the scan.
    pub clearance_angle_deg: f64,
    /// The rounding of the edge before it had cut.
    pub radius_um: f64,
}

/// How deep the edge was in the workpiece, where that is known. Else the ends of the wear show it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Depths {
    /// The uncut chip's thickness.
    pub chip_um: Option<f64>,
    /// How far the cut surface rose again behind the lowest point.
    pub spring_back_um: Option<f64>,
}

/// The measures of `docs/models/profile.md`, but for the radius, which needs no new edge.
#[derive(Clone, Debug)]
pub struct ScannedWear {
    /// From the foremost point to the end of the wear on the flank, along the cut, less that of a
    /// new edge.
    pub flank_wear_um: f64,
    /// How far the lowest point has risen from the new edge's.
    pub recession_um: f64,
    /// The section lost since new.
    pub worn_area_um2: f64,
    /// Seeholzer's line-ellipse-line fit to the worn surface.
    pub parameters: WearParameters,
    /// Smoothed, and placed as a modelled section's points are.
    pub points_um: Vec<[f64; 2]>,
}

impl Scan {
    /// An edge that is sharper than `new` counts as new.
    pub fn wear(&self, new: NewEdge, known: Depths) -> ScannedWear {
        let wedges = self.wedges(new);
        let (mut survey, wedge) = (self.survey(&wedges), wedges.each[0]);
        let (flank_wear_um, recession_um) = (survey.flank_wear_um(0), survey.recession_um(0));
        let grown = self.radii.equal_area.powi(2) - wedge.radius_um.powi(2);
        let apex_um = apex_um(&wedge);
        let every = self.surface.len() / OUTLINE_POINTS + 1;
        let outline = self.surface.iter().step_by(every);
        let placed = |&[across, height]: &Point| wedge.point(across, height + apex_um);

        // Wear ends where the contact does, which is how Seeholzer found D (§3.1).
        let end = |across: f64| placed(&[across, interpolated(&self.surface, across)]);
        let [a_um, d_um] = self.departures_um.map(|across| end(across)[1] - recession_um);
        let spring_back_um = known.spring_back_um.unwrap_or(d_um.max(0.0));
        let chip_um = known.chip_um.unwrap_or(a_um - spring_back_um);
        let [mut contact, ..] = survey.engage(&[Engagement { chip_um, spring_back_um }; LANES]);
        contact.a = contact.a.min(contact.b - LEAST_LINE_UM);
        contact.d = contact.d.max(contact.c + LEAST_LINE_UM);
        ScannedWear {
            flank_wear_um,
            recession_um,
            worn_area_um2: grown * missing_per_radius2(wedge.half_angle_rad()),
            parameters: survey.parameters(0, &contact, spring_back_um),
            points_um: outline.map(placed).collect(),
        }
    }

    /// The scan's own faces, with the flank at the new edge's clearance.
    pub(super) fn wedges(&self, new: NewEdge) -> Wedges {
        let clearance_rad = new.clearance_angle_deg.to_radians();
        let wedge = Wedge {
            rake_rad: FRAC_PI_2 - clearance_rad - self.wedge_angle_deg.to_radians(),
            clearance_rad,
            radius_um: new.radius_um.min(self.radii.equal_area),
            rake_loss_rad: 0.0,
        };
        Wedges::new([wedge; LANES], Level::new())
    }

    /// Beyond where the surface leaves them, the faces are taken to be exactly their lines.
    pub(super) fn survey<'a>(&self, wedges: &'a Wedges) -> Survey<'a> {
        let (wedge, [from, to]) = (wedges.each[0], self.departures_um);
        let reach = |departure: f64| {
            FIRST_REACH * departure.max(wedge.nose_half_width_um()) + LEAST_LINE_UM
        };
        let unworn = Shapes::reaching([reach(-from), reach(to)], STATIONS);
        let worn = |station: Station| {
            let across = f64::from(station.across[0]);
            let height = interpolated(&self.surface, across) + apex_um(&wedge);
            let is_worn = (from..=to).contains(&across);
            [if is_worn { height as f32 - station.height[0] } else { 0.0 }; LANES]
        };
        wedges.survey(unworn.with_worn(wedges.stations(&unworn).into_iter().map(worn).collect()))
    }
}

/// Where the sharp wedge's apex lies along the bisector, from the centre of the new nose.
fn apex_um(wedge: &Wedge) -> f64 {
    -wedge.radius_um / wedge.half_angle_rad().sin()
}

/// `[length along the surface, value]` at each station.
pub(super) fn against_arc(survey: &Survey, value: fn(&Station) -> f32) -> Vec<Point> {
    survey.stations.iter().map(|station| [station.arc[0], value(station)].map(f64::from)).collect()
}
