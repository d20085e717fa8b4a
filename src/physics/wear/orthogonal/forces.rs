//! Cutting and thrust force by region, after Voss's model as the paper's appendix gives it.
//!
//! The appendix gives the flank, everything at 0°, and the rake face from 15° to 75°. It names the
//! other terms without defining them, so those are ours, and marked so.

use std::f64::consts::PI;

use crate::physics::edge::{WearParameters, tested_angle_weights};

/// Of the paper's cut (§3.1). Its wear coefficients hold for forces on this width.
pub const TESTED_WIDTH_MM: f64 = 5.0;

// IMA-12k fibres in M21 epoxy (Table 5).
const FRICTION: f64 = 0.12;
const FIBRE_FRACTION: f64 = 0.592;
const FIBRE_STRENGTH_MPA: f64 = 4900.0;
const FIBRE_TRANSVERSE_MODULUS_MPA: f64 = 15_000.0;
const MATRIX_MODULUS_MPA: f64 = 3500.0;
const MATRIX_SHEAR_MODULUS_MPA: f64 = 1020.0;
const MATRIX_SHEAR_STRENGTH_MPA: f64 = 62.0;
/// K_f.
const BUCKLING_FACTOR: f64 = 0.33;
/// H_2.2: the foot of the nose, which presses the laminate down and does not cut it.
const PRESSING_HEIGHT_UM: f64 = 2.625;
/// E_c3.
const FLANK_MODULUS_MPA: f64 = 17_000.0;

/// σ_mb. Ours: the shear mode of micro-buckling, G_m / (1 − V_f).
const BUCKLING_STRENGTH_MPA: f64 = MATRIX_SHEAR_MODULUS_MPA / (1.0 - FIBRE_FRACTION);
/// E_c2. Ours: fibre and matrix in series.
const TRANSVERSE_MODULUS_MPA: f64 = 1.0
    / (FIBRE_FRACTION / FIBRE_TRANSVERSE_MODULUS_MPA + (1.0 - FIBRE_FRACTION) / MATRIX_MODULUS_MPA);

/// A force on the tool, in the plane of its section.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Force {
    /// Along the cut, resisting the tool's motion.
    pub cutting_n: f64,
    /// Positive when it pushes the tool out of the cut.
    pub thrust_n: f64,
}

impl Force {
    /// A stress on a strip of the tested width, in the direction `[cutting, thrust]`.
    fn on_strip(stress_mpa: f64, height_um: f64, [cutting, thrust]: [f64; 2]) -> Self {
        let load_n = stress_mpa * height_um / 1000.0 * TESTED_WIDTH_MM;
        Self { cutting_n: load_n * cutting, thrust_n: load_n * thrust }
    }

    /// The vector sum of the two.
    pub fn plus(self, other: Self) -> Self {
        Self {
            cutting_n: self.cutting_n + other.cutting_n,
            thrust_n: self.thrust_n + other.thrust_n,
        }
    }

    /// Both components, scaled alike.
    pub fn times(self, factor: f64) -> Self {
        Self { cutting_n: self.cutting_n * factor, thrust_n: self.thrust_n * factor }
    }

    /// Eq 17.
    pub fn resultant_n(self) -> f64 {
        self.cutting_n.hypot(self.thrust_n)
    }
}

/// On the rake face, the nose and the flank, for the tested width. Between the tested fibre angles
/// the forces are interpolated, as the wear coefficients are.
pub fn by_region(edge: &WearParameters, depth_of_cut_um: f64, fibre_angle_deg: f64) -> [Force; 3] {
    let nose_um = edge.nose_height_um.min(depth_of_cut_um);
    let pressing_um = PRESSING_HEIGHT_UM.min(nose_um);
    let (rake_um, cutting_um) = (depth_of_cut_um - nose_um, nose_um - pressing_um);
    let rake_rad = edge.rake_angle_deg.to_radians();

    // The nose's slope halfway up each part stands for that part.
    let slope_rad = |height_um: f64| {
        let below_centre = 1.0 - height_um / edge.nose_height_um;
        let from_centre = (1.0 - below_centre.powi(2)).max(0.0).sqrt();
        (edge.nose_height_um * from_centre).atan2(edge.nose_length_um * below_centre)
    };
    let at_tested_angles = [
        buckling(rake_um, rake_rad, cutting_um, slope_rad(pressing_um + cutting_um / 2.0)),
        [shearing(rake_um, rake_rad, 30.0), breaking(cutting_um, 30.0)],
        [shearing(rake_um, rake_rad, 60.0), breaking(cutting_um, 60.0)],
        [parting(rake_um), breaking(cutting_um, 90.0)],
    ];
    let [rake, nose] = [0, 1].map(|region| {
        let weighted = at_tested_angles.iter().zip(tested_angle_weights(fibre_angle_deg));
        weighted.fold(Force::default(), |sum, (at, weight)| sum.plus(at[region].times(weight)))
    });
    let pressing = pressing(edge, pressing_um, slope_rad(pressing_um / 2.0));
    [rake, nose.plus(pressing), flank(edge)]
}

/// Eq 25: fibres that lie along the cut buckle ahead of the rake face and of the nose.
fn buckling(rake_um: f64, rake_rad: f64, nose_um: f64, slope_rad: f64) -> [Force; 2] {
    let force = |height_um: f64, angle_rad: f64, sense: f64| {
        let (sin, cos) = angle_rad.sin_cos();
        let direction = [1.0 + FRICTION * cos * sin, sense * FRICTION * cos * cos];
        Force::on_strip(BUCKLING_FACTOR * BUCKLING_STRENGTH_MPA, height_um, direction)
    };
    [force(rake_um, rake_rad, 1.0), force(nose_um, slope_rad, -1.0)]
}

/// Eq 26: the chip shears off along the fibres. τ_c is taken as the matrix's shear strength.
fn shearing(rake_um: f64, rake_rad: f64, fibre_angle_deg: f64) -> Force {
    let (sin, cos) = fibre_angle_deg.to_radians().sin_cos();
    let friction = FRICTION * (fibre_angle_deg.to_radians() - rake_rad).cos();
    let direction = [cos + friction * rake_rad.sin(), friction * rake_rad.cos() - sin];
    Force::on_strip(MATRIX_SHEAR_STRENGTH_MPA, rake_um / sin, direction)
}

/// The rake face at 90°, in the direction of Eq 27. Its size is ours: that of `shearing`.
fn parting(rake_um: f64) -> Force {
    Force::on_strip(MATRIX_SHEAR_STRENGTH_MPA, rake_um, [1.0, -FRICTION])
}

/// The nose across the fibres, in the direction of Eq 26's first term. Its size is ours: the
/// fibres' strength on their share of the nose's front.
fn breaking(nose_um: f64, fibre_angle_deg: f64) -> Force {
    let (sin, cos) = fibre_angle_deg.to_radians().sin_cos();
    let direction = [sin + FRICTION * cos, cos - FRICTION * sin];
    Force::on_strip(FIBRE_FRACTION * FIBRE_STRENGTH_MPA, nose_um, direction)
}

/// Eq 25's cylinder on a half-space, which we use at every angle. With R* the ellipse's radius at
/// its foot, L_c²/R* is h·(2 − h/l_γ).
fn pressing(edge: &WearParameters, height_um: f64, slope_rad: f64) -> Force {
    let (sin, cos) = slope_rad.sin_cos();
    let indent_um = height_um * (2.0 - height_um / edge.nose_height_um);
    let direction = [FRICTION * cos * cos, 1.0 - FRICTION * cos * sin];
    Force::on_strip(PI * TRANSVERSE_MODULUS_MPA / 8.0, indent_um, direction)
}

/// Eq 25: the cut surface springs back against the flank.
fn flank(edge: &WearParameters) -> Force {
    let (sin, cos) = edge.clearance_angle_deg.to_radians().sin_cos();
    let direction = [FRICTION * cos * cos, 1.0 + FRICTION * cos * sin];
    Force::on_strip(FLANK_MODULUS_MPA / 2.0, edge.spring_back_um, direction)
}
