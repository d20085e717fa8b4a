//! The paper's spring-back (Table 4) and wear coefficients (Table 6), and values between them.

use super::Setup;
use crate::physics::edge::tested_angle_weights;

const LENGTHS_M: [f64; 5] = [5.0, 10.0, 15.0, 20.0, 35.0];

/// Spring-back in µm at each of `LENGTHS_M`, then A₁, A₂ and A₃.
type Test = [f64; 8];

/// Tool H, of 10° rake and 14° clearance, at fibre angles of 0°, 30°, 60° and 90°.
const H: [Test; 4] = [
    [4.0, 6.7, 7.5, 10.0, 11.6, 0.08, 0.066, 0.024],
    [17.6, 20.0, 22.4, 24.4, 33.4, 0.04, 0.091, 0.07],
    [14.0, 16.3, 19.2, 21.0, 22.0, 0.07, 0.105, 0.1],
    [7.0, 8.0, 8.3, 12.0, 14.0, 0.14, 0.128, 0.055],
];
/// The rake of tool H, the only one that was tested at every fibre angle.
pub const H_RAKE_DEG: f64 = 10.0;
/// The clearance of tool H.
pub const H_CLEARANCE_DEG: f64 = 14.0;

// The other tools each differ from H in one angle, and were tested at 0° alone.
const E: Test = [6.0, 8.4, 9.3, 13.5, 15.9, 0.08, 0.08, 0.034];
/// The clearance of tool E, the least that was tested.
pub const E_CLEARANCE_DEG: f64 = 7.0;
const I: Test = [3.0, 4.7, 5.0, 7.0, 9.2, 0.09, 0.063, 0.03];
/// The clearance of tool I, the most that was tested.
pub const I_CLEARANCE_DEG: f64 = 21.0;
const L: Test = [4.1, 6.2, 7.0, 9.0, 11.1, 0.06, 0.084, 0.023];
/// The rake of tool L, the most that was tested.
pub const L_RAKE_DEG: f64 = 20.0;

/// The length of cut at the paper's last measurement, m.
pub const LONGEST_TEST_M: f64 = LENGTHS_M[4];

/// The two tables' values for one tool at one fibre angle.
#[derive(Clone, Copy, Debug)]
pub struct Tables {
    spring_back_um: [f64; 5],
    /// For the rake face, the nose and the flank. The paper gives no unit; µm² for each N and each
    /// m of cut is the one in which Eq 19 needs no further factor.
    pub wear_coefficients: [f64; 3],
}

impl Tables {
    /// Tool H's values at the fibre angle, times the ratios that rake and clearance each gave at
    /// 0°. Outside the tested tools, the nearest one's ratio holds.
    pub fn new(setup: &Setup) -> Self {
        let weights = tested_angle_weights(setup.fibre_angle_deg);
        let clearance_deg = setup.clearance_angle_deg;
        let others = [
            (E, (H_CLEARANCE_DEG - clearance_deg) / (H_CLEARANCE_DEG - E_CLEARANCE_DEG)),
            (I, (clearance_deg - H_CLEARANCE_DEG) / (I_CLEARANCE_DEG - H_CLEARANCE_DEG)),
            (L, (setup.rake_angle_deg - H_RAKE_DEG) / (L_RAKE_DEG - H_RAKE_DEG)),
        ];
        let [spring_back_um @ .., rake, nose, flank]: Test = std::array::from_fn(|column| {
            let of_h: f64 = H.iter().zip(weights).map(|(test, weight)| test[column] * weight).sum();
            others.iter().fold(of_h, |value, (other, nearness)| {
                value * (1.0 + nearness.clamp(0.0, 1.0) * (other[column] / H[0][column] - 1.0))
            })
        });
        Self { spring_back_um, wear_coefficients: [rake, nose, flank] }
    }

    /// In a line between the measured lengths, and on along the first and the last line.
    pub fn spring_back_um(&self, length_m: f64) -> f64 {
        let span = LENGTHS_M[1..4].iter().filter(|&&measured| measured < length_m).count();
        let share = (length_m - LENGTHS_M[span]) / (LENGTHS_M[span + 1] - LENGTHS_M[span]);
        self.spring_back_um[span] * (1.0 - share) + self.spring_back_um[span + 1] * share
    }
}
