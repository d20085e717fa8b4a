//! The published force measurements, as cuts, for fitting and for validation.

use crate::physics::{
    Cut,
    drill::{Drill, ToolKind},
    laminate::{Fibre, Laminate, Material, catalog},
    process::Process,
};

/// One published measurement of a new drill's thrust.
pub struct Run {
    /// The experiment, with our defaults for whatever its source does not state.
    pub cut: Cut,
    /// As measured.
    pub thrust_n: f64,
}

fn cut(drill: Drill, thickness_mm: f64, process: Process) -> Cut {
    let laminate = Laminate::new(catalog::reference(), thickness_mm, None);
    Cut { drill, laminate, process }
}

/// Fattahi states no speed, and the carbon-fibre force models use none.
const ANY_RPM: f64 = 3000.0;

/// 1/8, 1/4, 3/8 and 1/2 inch.
const FATTAHI_DIAMETERS_MM: [f64; 4] = [3.175, 6.35, 9.525, 12.7];

/// Of those drills (Table 4-5).
const FATTAHI_CHISELS_IN: [f64; 4] = [0.047, 0.075, 0.103, 0.110];

/// The default drill with a 135° point, in four plies of 0.725 mm.
fn fattahi(diameter_mm: f64, feed_mm_per_rev: f64) -> Cut {
    let drill = Drill { point_angle_deg: 135.0, ..Drill::new(diameter_mm, ToolKind::Carbide) };
    cut(drill, 2.9, Process::new(ANY_RPM, feed_mm_per_rev))
}

/// Fattahi's Table 4-3: four diameters at six feeds.
pub fn fattahi_feeds() -> Vec<Run> {
    const THRUSTS_N: [(f64, [f64; 4]); 6] = [
        (0.1, [34.76, 112.12, 165.55, 257.11]),
        (0.2, [46.27, 135.12, 223.51, 359.62]),
        (0.3, [60.74, 177.94, 267.79, 393.64]),
        (0.4, [80.75, 254.90, 314.06, 479.33]),
        (0.5, [98.72, 281.91, 372.03, 497.43]),
        (0.6, [129.78, 337.45, 399.16, 604.21]),
    ];
    let runs_at = |(feed, thrusts_n): (f64, [f64; 4])| {
        let runs = FATTAHI_DIAMETERS_MM.into_iter().zip(thrusts_n);
        runs.map(move |(diameter_mm, thrust_n)| Run { cut: fattahi(diameter_mm, feed), thrust_n })
    };
    THRUSTS_N.into_iter().flat_map(runs_at).collect()
}

/// The same runs, with the drills' own chisel edges in place of the default.
pub fn fattahi_feeds_wide_chisels() -> Vec<Run> {
    let mut runs = fattahi_feeds();
    for (run, chisel_in) in runs.iter_mut().zip(FATTAHI_CHISELS_IN.iter().cycle()) {
        let drill = &mut run.cut.drill;
        drill.web_thickness_mm = 25.4 * chisel_in * drill.chisel_angle_deg.to_radians().sin();
    }
    runs
}

/// Fattahi's Table 4-4: another group's 5 mm drill, of unstated geometry, in 2 mm of fabric.
pub fn fattahi_other_group() -> Vec<Run> {
    let run = |(feed, thrust_n)| Run {
        cut: cut(Drill::new(5.0, ToolKind::Carbide), 2.0, Process::new(ANY_RPM, feed)),
        thrust_n,
    };
    [(0.05, 53.45), (0.075, 73.86), (0.1, 90.61)].map(run).into()
}

/// Fattahi's Tables 4-5 and 4-6: the same four drills, in pilot holes as wide as their chisel edges.
pub fn fattahi_pilot_holes() -> Vec<Run> {
    let pilots = FATTAHI_CHISELS_IN.into_iter().zip([19.10, 64.93, 96.01, 152.77]);
    let run = |(diameter_mm, (pilot_in, thrust_n)): (f64, (f64, f64))| {
        let mut cut = fattahi(diameter_mm, 0.35);
        cut.process.pilot_diameter_mm = 25.4 * pilot_in;
        Run { cut, thrust_n }
    };
    FATTAHI_DIAMETERS_MM.into_iter().zip(pilots).map(run).collect()
}

/// The unit-cell wear thesis's first holes (§9.1): baseline, high feed, and coated.
pub fn thesis_first_holes() -> Vec<Run> {
    let run = |(kind, rpm, feed, thrust_n)| {
        let drill = Drill {
            point_angle_deg: 130.0,
            secondary_point_angle_deg: Some(60.0),
            rake_angle_deg: 14.01,
            edge_radius_um: 14.0,
            ..Drill::new(6.38, kind)
        };
        Run { cut: cut(drill, 10.0, Process::new(rpm, feed)), thrust_n }
    };
    [
        (ToolKind::Carbide, 3742.0, 0.05, 87.3),
        (ToolKind::Carbide, 1996.0, 0.16, 124.0),
        (ToolKind::DiamondCoated, 3742.0, 0.05, 79.0),
    ]
    .map(run)
    .into()
}

/// Karpat and Bahtiyar's drill with this primary edge, at 5,000 rpm in 9 mm of tape.
pub fn karpat(primary_edge_length_mm: f64, feed_mm_per_min: f64) -> Cut {
    let drill = Drill {
        point_angle_deg: 120.0,
        secondary_point_angle_deg: Some(60.0),
        primary_edge_length_mm: Some(primary_edge_length_mm),
        helix_angle_deg: 0.0,
        web_thickness_mm: 1.3 * 50f64.to_radians().sin(),
        chisel_angle_deg: 130.0,
        ..Drill::new(6.4, ToolKind::Pcd)
    };
    cut(drill, 9.0, Process::new(5000.0, feed_mm_per_min / 5000.0))
}

/// The two exit thrusts that the paper's text gives for its drill D4 (§5): 70 N allows 30 mm/min,
/// and at 100 mm/min, where plies first lifted, thrust had reached the upper estimate of 80 N.
#[cfg(test)]
pub fn karpat_exits() -> Vec<Run> {
    [(30.0, 70.0), (100.0, 80.0)]
        .map(|(feed, thrust_n)| Run { cut: karpat(0.5, feed), thrust_n })
        .into()
}

/// A row of the aramid paper's Table 5.
pub struct AramidRun {
    /// The paper's 6 mm drill in 4 mm of aramid, at this row's speed and feed.
    pub cut: Cut,
    /// As measured.
    pub thrust_n: f64,
    /// As measured, N·m.
    pub torque_nm: f64,
    /// The paper's own results.
    pub model_1_thrust_n: f64,
    /// The paper's thrust by its Model 2, whose chisel edge only cuts.
    #[cfg_attr(not(test), expect(dead_code, reason = "only the refit, a test, reads it"))]
    pub model_2_thrust_n: f64,
    /// The paper's modelled torque, N·m.
    pub model_torque_nm: f64,
}

/// The nine validation runs, which the paper kept out of its calibration.
pub fn aramid() -> Vec<AramidRun> {
    // Speed and feed; thrust as measured, by Model 1 and by Model 2; torque in N·mm as measured
    // and as modelled.
    const RUNS: [[f64; 7]; 9] = [
        [1000.0, 0.02, 68.81, 64.63, 58.54, 68.8, 66.06],
        [1000.0, 0.03, 86.32, 82.53, 73.10, 96.4, 87.13],
        [1000.0, 0.04, 92.76, 94.40, 84.98, 116.9, 106.03],
        [2250.0, 0.02, 59.82, 59.10, 54.41, 65.6, 59.17],
        [2250.0, 0.03, 73.18, 74.22, 68.11, 83.8, 77.99],
        [2250.0, 0.04, 85.64, 83.31, 79.33, 92.4, 94.86],
        [3500.0, 0.02, 56.03, 53.99, 52.30, 61.6, 55.79],
        [3500.0, 0.03, 66.81, 66.45, 65.57, 70.8, 73.50],
        [3500.0, 0.04, 73.89, 73.07, 76.46, 90.4, 89.38],
    ];
    let drill = Drill {
        point_angle_deg: 118.0,
        helix_angle_deg: 30.0,
        web_thickness_mm: 0.94,
        chisel_angle_deg: 120.0,
        ..Drill::new(6.0, ToolKind::Carbide)
    };
    let run =
        |[rpm, feed, thrust_n, model_1_thrust_n, model_2_thrust_n, torque, model_torque]: [f64;
             7]| {
            let mut cut = cut(drill, 4.0, Process::new(rpm, feed));
            cut.laminate.material = Material { fibre: Fibre::Aramid, ..cut.laminate.material };
            let (torque_nm, model_torque_nm) = (torque / 1000.0, model_torque / 1000.0);
            AramidRun {
                cut,
                thrust_n,
                torque_nm,
                model_1_thrust_n,
                model_2_thrust_n,
                model_torque_nm,
            }
        };
    RUNS.map(run).into()
}
