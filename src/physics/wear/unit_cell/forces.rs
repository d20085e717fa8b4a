//! The four forces that one fibre puts on the nose (§6.3), and their interpolation (§6.4.1).

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::{beam::Bent, cell::Cell, edge::Wedge, solve::falling_root};

/// The fibre angles at which the forces are solved (§6.3). They vanish at 0° and 180°.
const CRITICAL_ANGLES_DEG: [u8; 19] =
    [5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150, 160, 170, 175];
/// What is left of the bulk's modulus once its fibres are broken (Eq 6.44).
const BROKEN_MODULUS_SHARE: f64 = 0.1;
/// The share of that modulus with which the bulk rebounds (Eq 6.58).
const REBOUND_MODULUS_SHARE: f64 = 0.35;
/// A strut's eccentricity as a share of the beam's wavelength (Eq 6.51).
const ECCENTRICITY_SHARE: f64 = 0.001;
/// How the loaded length grows with deflection (Eq 6.16).
const SPAN_EXPONENT: f64 = 0.1;
/// With that exponent, each pass gains about a digit of the loaded length.
const SPAN_PASSES: usize = 6;
/// A fibre's shape is drawn to this multiple of the distance at which it first crosses its axis.
const SHAPE_REACH: f64 = 2.5;
const SHAPE_STEPS: u8 = 80;

/// Each acts towards the centre of the nose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Forces {
    /// From bending the fibre until it breaks, mN (Eqs 6.33 and 6.40).
    pub fracture_mn: f64,
    /// From pressing the broken bulk under the nose, mN (Eqs 6.43 and 6.54).
    pub compression_mn: f64,
    /// From that bulk springing back against the flank, mN (Eq 6.59).
    pub rebound_mn: f64,
    /// From buckling the debonded length, mN (Eq 6.50); zero unless the rake face meets the fibre
    /// first.
    pub buckling_mn: f64,
}

/// One fibre at the instant it breaks.
#[derive(Clone, Copy, Debug)]
pub struct Fracture {
    bent: Bent,
    /// Where the tool touches it.
    pub deflection_um: f64,
    /// How far from the touch it has come away from the matrix (Eq 6.28).
    pub debond_length_um: f64,
}

impl Fracture {
    /// Solves for the instant directly, where the thesis steps through time until it is passed.
    pub fn new(cell: &Cell, wedge: Wedge, radius_um: f64, fibre_angle: f64) -> Self {
        let moment = cell.breaking_moment();
        let mut bent = cell.beam.bent_to(moment, 0.0);
        if !wedge.meets_rake_first(fibre_angle) {
            // The fibre wraps round the nose, further the more it bends (Eq 6.16).
            let Wedge { rake, clearance } = wedge;
            let half_chord_um = radius_um
                * (wedge.nose_arc() / 2.0).sin()
                * (FRAC_PI_4 - clearance / 2.0 + rake / 2.0 - fibre_angle).cos();
            for _ in 0..SPAN_PASSES {
                let bend = 2.0 * bent.deflection_um(0.0) / cell.fibre_diameter_um;
                bent = cell.beam.bent_to(moment, bend.powf(SPAN_EXPONENT) * half_chord_um);
            }
        }
        Self {
            bent,
            deflection_um: bent.deflection_um(0.0),
            debond_length_um: bent.distance_to_um(cell.debond_deflection_um),
        }
    }

    /// `[distance, deflection]` from as far as `above_um` above the touch to where the fibre lies
    /// straight. Past the debonded length the matrix holds both of its sides (Eqs 6.26 and 6.36).
    pub(super) fn shape_um(&self, above_um: f64) -> Vec<[f64; 2]> {
        let reach_um = SHAPE_REACH * self.bent.distance_to_um(0.0);
        let first_um = 0.0 - above_um.min(reach_um);
        let point = |step: u8| {
            let at_um = first_um + (reach_um - first_um) * f64::from(step) / f64::from(SHAPE_STEPS);
            let sides = if at_um > self.debond_length_um { 2.0 } else { 1.0 };
            [at_um, self.bent.deflection_um(at_um) / sides]
        };
        (0..=SHAPE_STEPS).map(point).collect()
    }

    /// The load that buckles the debonded length, by the secant formula (Eqs 6.48 to 6.51).
    fn buckling_mn(&self, cell: &Cell) -> f64 {
        let fibre_radius_um = cell.fibre_diameter_um / 2.0;
        let area_um2 = PI * fibre_radius_um.powi(2);
        let second_moment = cell.second_moment_um4();
        let euler_mn =
            cell.fibre_modulus_gpa * second_moment * (PI / (2.0 * self.debond_length_um)).powi(2);
        let eccentricity_um = ECCENTRICITY_SHARE * 2.0 * PI / cell.beam.beta_per_um;
        // Eq 6.50 times its cosine, which leaves no pole.
        let margin = |load: f64| {
            (cell.fibre_strength_gpa - load / area_um2)
                * (FRAC_PI_2 * (load / euler_mn).sqrt()).cos()
                - load * eccentricity_um * fibre_radius_um / second_moment
        };
        falling_root(margin, 0.0, euler_mn.min(cell.fibre_strength_gpa * area_um2))
    }
}

/// What happens to a fibre at one critical angle.
#[derive(Clone, Copy, Debug)]
pub struct Critical {
    /// Between the cutting direction and the fibre.
    pub fibre_angle_deg: f64,
    /// Its deflection and debonded length as it breaks.
    pub fracture: Fracture,
    /// What it puts on the nose.
    pub forces: Forces,
}

/// The forces on a nose of one radius, at every critical angle.
#[derive(Clone, Debug)]
pub struct ForceTable(pub [Critical; 19]);

impl ForceTable {
    /// `cap` limits compression to what one fibre bears before it buckles (Eqs 6.52 and 6.53).
    pub fn new(cell: &Cell, wedge: Wedge, radius_um: f64, cap: bool) -> Self {
        // The rake face breaks all the fibres that it meets alike.
        let on_rake = Fracture::new(cell, wedge, radius_um, PI);
        let buckling_mn = on_rake.buckling_mn(cell);
        Self(CRITICAL_ANGLES_DEG.map(f64::from).map(|fibre_angle_deg| {
            let angle = fibre_angle_deg.to_radians();
            let (fracture, buckling_mn) = if wedge.meets_rake_first(angle) {
                (on_rake, buckling_mn)
            } else {
                (Fracture::new(cell, wedge, radius_um, angle), 0.0)
            };
            let (compression_mn, rebound_mn) =
                under_nose_mn(cell, wedge, radius_um, angle, &fracture, cap);
            // The foundation below the contact bears half of the load (Eqs 6.33 and 6.40).
            let fracture_mn = fracture.bent.load_mn / 2.0;
            let forces = Forces { fracture_mn, compression_mn, rebound_mn, buckling_mn };
            Critical { fibre_angle_deg, fracture, forces }
        }))
    }

    /// In a line between the neighbouring critical angles (Eqs 6.63 and 6.64).
    pub fn at(&self, fibre_angle_deg: f64) -> Forces {
        let above = self.0.partition_point(|row| row.fibre_angle_deg < fibre_angle_deg);
        let row = |index: Option<usize>, end_deg: f64| {
            index
                .and_then(|index| self.0.get(index))
                .map_or((end_deg, Forces::default()), |row| (row.fibre_angle_deg, row.forces))
        };
        let (low_deg, low) = row(above.checked_sub(1), 0.0);
        let (high_deg, high) = row(Some(above), 180.0);
        let share = (fibre_angle_deg - low_deg) / (high_deg - low_deg);
        let between = |low: f64, high: f64| low + share * (high - low);
        Forces {
            fracture_mn: between(low.fracture_mn, high.fracture_mn),
            compression_mn: between(low.compression_mn, high.compression_mn),
            rebound_mn: between(low.rebound_mn, high.rebound_mn),
            buckling_mn: between(low.buckling_mn, high.buckling_mn),
        }
    }
}

/// The compression and rebound of the broken bulk that passes under the nose (§6.3.3, §6.3.4).
fn under_nose_mn(
    cell: &Cell,
    wedge: Wedge,
    radius_um: f64,
    angle: f64,
    fracture: &Fracture,
    cap: bool,
) -> (f64, f64) {
    let debond_um = fracture.debond_length_um;
    let reach_um = radius_um + (fracture.deflection_um - cell.debond_deflection_um).max(0.0);
    // The pressed width (Eq 6.41) and the chord's angle (Eq 6.55), in the forms that give Table 6.2.
    let (width_um, wrap) = if wedge.meets_rake_first(angle) {
        (-debond_um * angle.cos(), 0.0)
    } else {
        (reach_um * angle.sin() - debond_um * angle.cos(), (debond_um / radius_um).min(1.0).asin())
    };
    let chord = (PI - angle + wrap) / 2.0;

    let (sound_gpa, poisson_ratio) = cell.bulk_under_nose(angle);
    let broken_gpa = BROKEN_MODULUS_SHARE * sound_gpa;
    let mut pressing_mn =
        PI * width_um.max(0.0).powi(2) * broken_gpa * cell.fibre_diameter_um / (8.0 * radius_um);
    if cap {
        pressing_mn = pressing_mn.min(fracture.buckling_mn(cell) * angle.sin());
    }
    let compression_mn = pressing_mn * (1.0 - cell.friction * chord.sin() * chord.cos());

    let pressed_um = radius_um * (angle - debond_um.atan2(reach_um)).cos();
    let rebound_um = pressed_um.max(0.0) * poisson_ratio.max(0.0);
    let rebound_mn = cell.fibre_diameter_um / 2.0
        * REBOUND_MODULUS_SHARE
        * broken_gpa
        * rebound_um
        * wedge.clearance.cos();
    (compression_mn.max(0.0), rebound_mn)
}
