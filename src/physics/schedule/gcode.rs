//! A schedule as a fragment of an ISO 6983 program.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Plan;

/// Above the top face, where feeding starts and the drill returns. Our assumption.
const CLEARANCE_MM: f64 = 1.0;
/// Past the depth at which the outer corners leave the stack. Our assumption.
const OVERTRAVEL_MM: f64 = 0.5;

const FEED_DECIMALS: usize = 3;

/// Those of the program that takes a fragment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum GcodeUnits {
    /// Depths in mm, and feeds in mm/min.
    #[default]
    Mm,
    /// Depths in inches, and feeds in inches a minute.
    Inch,
}

impl Plan {
    /// One hole at the present X and Y, with Z zero where the tip touches the top face. It sets no
    /// units and no modes, as a control may forbid that in mid-program; a comment names those that
    /// it needs. Rounding only ever slows the drill, or keeps it slow for longer.
    pub fn gcode(&self, units: GcodeUnits) -> String {
        let (name, mm_per_unit, decimals) = match units {
            GcodeUnits::Mm => ("MM", 1.0, 3),
            GcodeUnits::Inch => ("INCH", 25.4, 4),
        };
        let clear = format!("G0 Z{:.decimals$}", up(CLEARANCE_MM / mm_per_unit, decimals));
        let mut lines = vec![
            "(FEED SCHEDULE - Z0 IS THE TOP FACE)".into(),
            format!("(FOR A PROGRAM IN {name} - ABSOLUTE - FEED PER MINUTE)"),
        ];
        let mut turning = None;
        for (index, step) in self.steps.iter().enumerate() {
            let rpm = step.spindle_rpm.floor();
            match turning.replace(rpm) {
                None => lines.extend([format!("S{rpm:.0} M3"), clear.clone()]),
                Some(before) if before != rpm => lines.push(format!("S{rpm:.0}")),
                Some(_) => {}
            }
            let depth = match self.steps.get(index + 1) {
                None => down((step.to_depth_mm + OVERTRAVEL_MM) / mm_per_unit, decimals),
                Some(next)
                    if next.feed_mm_per_rev < step.feed_mm_per_rev
                        || next.spindle_rpm < step.spindle_rpm =>
                {
                    down(step.to_depth_mm / mm_per_unit, decimals)
                }
                Some(_) => up(step.to_depth_mm / mm_per_unit, decimals),
            };
            let feed = down(step.feed_mm_per_rev * rpm / mm_per_unit, FEED_DECIMALS);
            lines.push(format!("G1 Z-{depth:.decimals$} F{feed:.FEED_DECIMALS$}"));
        }
        lines.push(clear + "\n");
        lines.join("\n")
    }
}

/// A value that has only this many decimals but for binary rounding stays as it is.
fn down(value: f64, decimals: usize) -> f64 {
    let scale = 10_f64.powi(decimals as i32);
    (value * scale + 1e-6).floor() / scale
}

fn up(value: f64, decimals: usize) -> f64 {
    -down(-value, decimals)
}
