//! Slowing the feed ply by ply, so that the thrust stays under what each exit ply can bear.

mod exit;
mod gcode;
#[cfg(test)]
mod tests;

use self::exit::{Exit, Slowing};
pub use self::gcode::GcodeUnits;
use super::{
    Cut, Warning,
    delamination::{CriticalThrust, remedies},
    force::{ForceModel, LEAST_PRACTICAL_FEED_MM_PER_REV, Shot, Stretch, joined},
    process::Process,
    wear::Measures,
};

/// What a schedule must keep to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rules {
    /// The limit on delamination: these last plies get no slower feed.
    pub plies_that_may_lift: u32,
    /// Critical thrust over the greatest thrust allowed; at least 1.
    pub safety_factor: f64,
    /// How much earlier than its ply each slower feed starts.
    pub depth_margin_mm: f64,
}

impl Default for Rules {
    fn default() -> Self {
        Self { plies_that_may_lift: 0, safety_factor: 1.0, depth_margin_mm: 0.0 }
    }
}

/// The feeds for one hole, or the reason that none is safe.
#[derive(Clone, Debug, PartialEq)]
pub struct FeedSchedule {
    /// In drilling order, from just above the first ply that needs a slower feed; none on a solid
    /// support.
    pub plies: Vec<ExitPly>,
    /// The steps to run, if a practical feed holds every ply that must hold.
    pub plan: Result<Plan, NoSafeFeed>,
    /// Plain sentences on how far the figures can be trusted.
    pub warnings: Vec<String>,
}

/// What one ply near the exit bears, and the feed that it allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExitPly {
    /// This ply and those under it.
    pub uncut_plies: usize,
    /// Of the chisel edge below the top face, when the drill reaches this ply.
    pub depth_mm: f64,
    /// For the way in which the thrust is spread at its scheduled feed.
    pub critical_thrust_n: f64,
    /// Whether the rules let it lift, so that the plan does not slow for it.
    pub may_lift: bool,
    /// The highest, even if that is above the process's feed; none if no practical feed is safe.
    pub safe_feed_mm_per_rev: Option<f64>,
}

/// A safe way through one hole, beside the best that one constant feed can do.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// From first contact until the drill is through the stack; never empty.
    pub steps: Vec<Step>,
    /// The one feed that would be safe all through the laminate.
    pub constant_feed_mm_per_rev: f64,
    /// With the laminate drilled at that feed.
    pub constant_feed_cycle_time_s: f64,
}

/// One move at one speed and feed: a G1 block of the program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// The chisel edge's depth below the stack's top face, at the start.
    pub from_depth_mm: f64,
    /// The same at the end.
    pub to_depth_mm: f64,
    /// The least of those of the layers that the point is in.
    pub spindle_rpm: f64,
    /// The least of those layers' feeds, or lower where an exit ply needs it.
    pub feed_mm_per_rev: f64,
    /// The greatest in the step, from all layers together.
    pub thrust_n: f64,
}

/// Why there is no plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoSafeFeed {
    /// The first ply that the drill lifts even at the least practical feed.
    PliesLift {
        /// That ply and those under it.
        uncut_plies: usize,
        /// The drill's thrust on them at that feed.
        thrust_n: f64,
        /// Their critical thrust, over the safety factor.
        allowed_thrust_n: f64,
    },
    /// The process's own feed, in the laminate or in its metal, is under the least practical one.
    TooSlow {
        /// The slowest feed of any layer.
        feed_mm_per_rev: f64,
    },
}

impl FeedSchedule {
    /// For a drill that is worn as `now` says. It never goes faster than a layer's own process.
    /// Where there is no plan, the first warning says why, and what would help.
    pub fn new(cut: &Cut, now: &Measures, critical: &CriticalThrust, rules: Rules) -> Self {
        let exit = Exit::new(cut, now, critical, rules);
        let shot = Shot::new(cut).worn(now.new_drill_scale, &now.rubbing);
        let plan = exit.slowings().and_then(|slowings| Plan::new(cut, &shot, &slowings));

        let is_worn = now.rubbing.iter().any(|segment| segment.thrust_n > 0.0);
        let mut warnings = Vec::from_iter(
            plan.as_ref().err().map(|cause| cause.explained(cut, critical, is_worn)),
        );
        warnings.extend(Warning::texts(cut.support().warning(cut.drill.diameter_mm)));
        if !cut.has_solid_exit() {
            warnings.extend_from_slice(critical.warnings());
        }
        // The slowest feed is the one that the exit depends on.
        let feed_mm_per_rev =
            plan.as_ref().map_or(cut.process.feed_mm_per_rev, |plan| plan.constant_feed_mm_per_rev);
        let slowest = cut.for_forces(Process { feed_mm_per_rev, ..cut.process });
        warnings.extend(ForceModel::default_for(cut).warnings(&slowest));
        Self { plies: exit.plies(shot.laminate_top_mm()), plan, warnings }
    }
}

impl Plan {
    fn new(cut: &Cut, shot: &Shot, slowings: &[Slowing]) -> Result<Self, NoSafeFeed> {
        let mut stretches = shot.stretches();
        let feeds = stretches.iter().map(|stretch| stretch.process.feed_mm_per_rev);
        let slowest = feeds.fold(f64::INFINITY, f64::min);
        if slowest < LEAST_PRACTICAL_FEED_MM_PER_REV {
            return Err(NoSafeFeed::TooSlow { feed_mm_per_rev: slowest });
        }
        for slowing in slowings {
            let from_mm = shot.laminate_top_mm() + slowing.from_mm;
            stretches = joined(
                stretches.iter().flat_map(|it| slowed(it, from_mm, slowing.feed_mm_per_rev)),
            );
        }
        let step = |stretch: &Stretch| Step {
            from_depth_mm: stretch.from_mm,
            to_depth_mm: stretch.to_mm,
            spindle_rpm: stretch.process.spindle_rpm,
            feed_mm_per_rev: stretch.process.feed_mm_per_rev,
            thrust_n: shot.during(stretch).map(|moment| moment.load.thrust_n()).fold(0.0, f64::max),
        };
        let mut constant = cut.clone();
        if let Some(slowest) = slowings.last() {
            constant.process.feed_mm_per_rev = slowest.feed_mm_per_rev;
        }
        Ok(Self {
            steps: stretches.iter().map(step).collect(),
            constant_feed_mm_per_rev: constant.process.feed_mm_per_rev,
            constant_feed_cycle_time_s: Shot::new(&constant).cycle_time_s(),
        })
    }

    /// From first contact until the drill is through.
    pub fn cycle_time_s(&self) -> f64 {
        let turns = |step: &Step| (step.to_depth_mm - step.from_depth_mm) / step.feed_mm_per_rev;
        self.steps.iter().map(|step| 60.0 * turns(step) / step.spindle_rpm).sum()
    }
}

/// A stretch, whose part from this depth on is held to this feed.
fn slowed(
    stretch: &Stretch,
    from_mm: f64,
    feed_mm_per_rev: f64,
) -> impl Iterator<Item = Stretch> + use<> {
    let cut_mm = from_mm.clamp(stretch.from_mm, stretch.to_mm);
    let feed_mm_per_rev = feed_mm_per_rev.min(stretch.process.feed_mm_per_rev);
    let process = Process { feed_mm_per_rev, ..stretch.process };
    [Stretch { to_mm: cut_mm, ..*stretch }, Stretch { from_mm: cut_mm, process, ..*stretch }]
        .into_iter()
        .filter(|part| part.to_mm > part.from_mm)
}

impl NoSafeFeed {
    fn explained(self, cut: &Cut, critical: &CriticalThrust, is_worn: bool) -> String {
        const LEAST: f64 = LEAST_PRACTICAL_FEED_MM_PER_REV;
        match self {
            Self::PliesLift { uncut_plies, thrust_n, allowed_thrust_n } => format!(
                "No feed is safe. Even at {LEAST} mm/rev, under which a drill only rubs, the thrust \
                 is {thrust_n:.0} N, and with {uncut_plies} uncut the exit plies bear \
                 {allowed_thrust_n:.0} N. {}",
                remedies(cut, critical, is_worn, uncut_plies)
            ),
            Self::TooSlow { feed_mm_per_rev } => format!(
                "The process's feed of {feed_mm_per_rev:.4} mm/rev is not safe: under {LEAST} mm/rev \
                 a drill rubs and burns the resin. Raise it, and the schedule will slow it where it must."
            ),
        }
    }
}
