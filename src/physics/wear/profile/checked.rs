//! What the model was checked on, and how far to trust it elsewhere.

use std::{f64::consts::LN_2, ops::RangeInclusive};

use super::Profile;
use crate::physics::{Cut, Warning, checked::Checked, drill::ToolKind, laminate::Fibre};

/// The span of the thesis's experiments.
pub const CHECKED_FEEDS_MM_PER_REV: RangeInclusive<f64> = 0.015..=0.16;
/// The cutting speeds of the same experiments, at the outer corner.
pub const CHECKED_SPEEDS_M_PER_MIN: RangeInclusive<f64> = 40.0..=150.0;

// The thesis used one drill, of 6.38 mm and 12° of clearance, in one laminate. We take it to speak
// for half to twice its size and abrasiveness, and for the clearances that Seeholzer tested.
const NEAR_DIAMETERS_MM: RangeInclusive<f64> = 3.0..=13.0;
const NEAR_CLEARANCES_DEG: RangeInclusive<f64> = 7.0..=21.0;
const NEAR_ABRASIVENESS: RangeInclusive<f64> = 0.5..=2.0;
/// Our assumption of what is sold.
const USUAL_EDGE_RADII_UM: RangeInclusive<f64> = 2.0..=40.0;

/// The most on a carbide drill in the thesis's Tables 3.1 and 3.3, rounded up.
const MOST_MEASURED_FLANK_WEAR_UM: f64 = 300.0;

/// The standard deviation of the logarithm of the wear rate. The studies in those tables spread
/// over a factor of two each way, which we take as P10 to P90: 1.2816 standard deviations.
const RATE_SIGMA: f64 = LN_2 / 1.2816;

// Each is added to it in quadrature. Our assumptions.
const OUT_OF_RANGE_SIGMA: f64 = 0.3;
const DIAMOND_SIGMA: f64 = 0.4;
const ARAMID_SIGMA: f64 = 0.7;

/// A way in which a cut differs from those that the model was checked on.
#[derive(Clone, Debug)]
pub struct Departure {
    warning: Option<String>,
    sigma: f64,
}

/// Each way in which this cut lies outside them. `abrasiveness` is the laminate factor.
pub fn departures(Cut { drill, laminate, process }: &Cut, abrasiveness: f64) -> Vec<Departure> {
    let speed = process.cutting_speed_m_per_min(drill.diameter_mm);
    let measured = [
        Checked::new("feed", " mm/rev", process.feed_mm_per_rev, CHECKED_FEEDS_MM_PER_REV),
        Checked::new("cutting speed", " m/min", speed, CHECKED_SPEEDS_M_PER_MIN),
        Checked::new("flute count", "", f64::from(drill.flutes), 2.0..=2.0),
    ];
    let near = [
        Checked::new("diameter", " mm", drill.diameter_mm, NEAR_DIAMETERS_MM),
        Checked::new("clearance angle", "°", drill.clearance_angle_deg, NEAR_CLEARANCES_DEG),
        Checked::new("new edge radius", " µm", drill.edge_radius_um, USUAL_EDGE_RADII_UM),
    ];
    let measured =
        measured.iter().filter_map(|input| input.warning("the wear model was checked on"));
    let near = near.iter().filter_map(|input| input.warning("the wear model is meant for"));
    let mut departures: Vec<_> = (measured.chain(near))
        .map(|warning| Departure { warning: Some(warning), sigma: OUT_OF_RANGE_SIGMA })
        .collect();
    let mut add = |sigma: f64, warning: Option<&str>| {
        departures.push(Departure { warning: warning.map(String::from), sigma });
    };

    let material = &laminate.material;
    if material.fibre == Fibre::Aramid {
        let warning = "Aramid fibres stretch and fray, where the wear mechanics assume brittle \
                       ones. The wear rate is only a rough guide, and its band is wider.";
        add(ARAMID_SIGMA, Some(warning));
    } else if !NEAR_ABRASIVENESS.contains(&abrasiveness) {
        let warning = format!(
            "This laminate works out {abrasiveness:.2} times as abrasive as the one that the wear \
             model was checked on."
        );
        add(OUT_OF_RANGE_SIGMA, Some(&warning));
    }
    match drill.material.kind {
        ToolKind::Carbide => {}
        // Measured once, and at under half of that in the thesis's Table 3.1.
        ToolKind::DiamondCoated => add(DIAMOND_SIGMA, None),
        ToolKind::Pcd => {
            let warning = "The wear model was not checked on a PCD drill, and takes it to wear as \
                           a diamond coating does.";
            add(DIAMOND_SIGMA.hypot(OUT_OF_RANGE_SIGMA), Some(warning));
        }
    }
    departures
}

impl Profile {
    /// One for each departure that has a sentence. A diamond coating only widens the band.
    pub fn warnings(&self) -> Vec<Warning> {
        let texts = self.departures.iter().filter_map(|departure| departure.warning.clone());
        texts.map(|text| Warning::new("wear_model_range", text)).collect()
    }

    /// On an edge that has worn this far.
    pub fn wear_warnings(flank_wear_um: f64, coating_is_gone: bool) -> Vec<Warning> {
        let coating = coating_is_gone.then(|| {
            let text = "The coating may have worn through at the outer corner by now. Bare carbide \
                        wears many times faster.";
            Warning::new("coating_may_be_gone", text)
        });
        let far = (flank_wear_um > MOST_MEASURED_FLANK_WEAR_UM).then(|| {
            let text = format!(
                "The flank wear is past {MOST_MEASURED_FLANK_WEAR_UM} µm, more than in any study \
                 that the wear model draws on, so its figures are extrapolated."
            );
            Warning::new("wear_extrapolated", text)
        });
        coating.into_iter().chain(far).collect()
    }

    /// The standard deviation of ln wear rate, with each departure added in quadrature.
    pub fn rate_sigma(&self) -> f64 {
        self.departures.iter().fold(RATE_SIGMA, |sigma, departure| sigma.hypot(departure.sigma))
    }
}
