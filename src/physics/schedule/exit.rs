//! The search for each exit ply's feed.

use super::{ExitPly, NoSafeFeed, Rules};
use crate::physics::{
    Cut,
    delamination::CriticalThrust,
    force::{Forces, LEAST_PRACTICAL_FEED_MM_PER_REV, Load, highest_feed},
    process::Process,
    wear::Measures,
};

/// However slow the process, this many plies that must hold are listed.
const LEAST_LISTED_PLIES: usize = 4;

/// A worn drill on its way out of a laminate, at any feed. Depths are below the laminate's own top.
pub struct Exit<'a> {
    cut: &'a Cut,
    now: &'a Measures,
    /// At the process's own feed.
    forces: Forces,
    critical: &'a CriticalThrust,
    rules: Rules,
}

/// From this depth on, the feed must be no higher.
#[derive(Clone, Copy, Debug)]
pub struct Slowing {
    /// The chisel edge's depth, less the rules' margin.
    pub from_mm: f64,
    /// The highest at which the next ply holds.
    pub feed_mm_per_rev: f64,
}

impl<'a> Exit<'a> {
    /// For a drill that is worn as `now` says, on plies that bear `critical`.
    pub fn new(
        cut: &'a Cut,
        now: &'a Measures,
        critical: &'a CriticalThrust,
        rules: Rules,
    ) -> Self {
        let forces = Forces::new(cut).worn(now.new_drill_scale, &now.rubbing);
        Self { cut, now, forces, critical, rules }
    }

    /// In drilling order, each slower than the last and than the process.
    pub fn slowings(&self) -> Result<Vec<Slowing>, NoSafeFeed> {
        let (mut slowings, mut present) = (Vec::new(), self.cut.process.feed_mm_per_rev);
        for uncut_plies in self.in_drilling_order().filter(|&plies| !self.may_lift(plies)) {
            if self.holds(uncut_plies, present) {
                continue;
            }
            present = highest_feed(|feed| feed < present && self.holds(uncut_plies, feed))
                .ok_or_else(|| self.lifting(uncut_plies))?;
            let from_mm = self.depth_mm(uncut_plies) - self.rules.depth_margin_mm;
            slowings.push(Slowing { from_mm, feed_mm_per_rev: present });
        }
        Ok(slowings)
    }

    /// From just above the first that needs a slower feed; `top_mm` is added to their depths.
    pub fn plies(&self, top_mm: f64) -> Vec<ExitPly> {
        let feed = self.cut.process.feed_mm_per_rev;
        let first_slowed = self.in_drilling_order().find(|&plies| !self.holds(plies, feed));
        let listed = (first_slowed.unwrap_or(0) + 1)
            .max((self.rules.plies_that_may_lift as usize).saturating_add(LEAST_LISTED_PLIES));
        let ply = |uncut_plies| {
            let safe_feed_mm_per_rev = highest_feed(|feed| self.holds(uncut_plies, feed));
            let scheduled =
                safe_feed_mm_per_rev.unwrap_or(LEAST_PRACTICAL_FEED_MM_PER_REV).min(feed);
            ExitPly {
                uncut_plies,
                depth_mm: top_mm + self.depth_mm(uncut_plies),
                critical_thrust_n: self
                    .critical
                    .under_n(uncut_plies, &self.load(uncut_plies, scheduled)),
                may_lift: self.may_lift(uncut_plies),
                safe_feed_mm_per_rev,
            }
        };
        self.in_drilling_order().filter(|&plies| plies <= listed).map(ply).collect()
    }

    /// Each count of uncut plies that can lift: none, on a solid support.
    fn in_drilling_order(&self) -> impl Iterator<Item = usize> + use<> {
        let plies = if self.cut.has_solid_exit() { 0 } else { self.cut.laminate.plies() };
        (1..=plies).rev()
    }

    fn may_lift(&self, uncut_plies: usize) -> bool {
        uncut_plies <= self.rules.plies_that_may_lift as usize
    }

    fn holds(&self, uncut_plies: usize, feed_mm_per_rev: f64) -> bool {
        let load = self.load(uncut_plies, feed_mm_per_rev);
        load.thrust_n() <= self.allowed_n(uncut_plies, &load)
    }

    fn lifting(&self, uncut_plies: usize) -> NoSafeFeed {
        let load = self.load(uncut_plies, LEAST_PRACTICAL_FEED_MM_PER_REV);
        let allowed_thrust_n = self.allowed_n(uncut_plies, &load);
        NoSafeFeed::PliesLift { uncut_plies, thrust_n: load.thrust_n(), allowed_thrust_n }
    }

    fn allowed_n(&self, uncut_plies: usize, load: &Load) -> f64 {
        self.critical.under_n(uncut_plies, load) / self.rules.safety_factor
    }

    /// The worn flanks rub as hard at any feed: our assumption, as they cut no chip.
    fn load(&self, uncut_plies: usize, feed_mm_per_rev: f64) -> Load {
        let cut = self.cut.for_forces(Process { feed_mm_per_rev, ..self.cut.process });
        let forces = Forces::new(&cut).worn(self.now.new_drill_scale, &self.now.rubbing);
        self.critical.worst_load(&forces, self.uncut_mm(uncut_plies))
    }

    fn depth_mm(&self, uncut_plies: usize) -> f64 {
        self.forces.depth_with_uncut_mm(self.uncut_mm(uncut_plies))
    }

    fn uncut_mm(&self, uncut_plies: usize) -> f64 {
        uncut_plies as f64 * self.cut.laminate.ply_thickness_mm()
    }
}
