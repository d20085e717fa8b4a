//! The thrust of a drill that is breaking through, against what the uncut plies can bear.

use super::{CriticalThrust, remedies};
use crate::physics::{
    Cut, Unsolvable, Warning,
    force::{Forces, LEAST_PRACTICAL_FEED_MM_PER_REV, highest_feed},
    process::Process,
    wear::Rubbing,
};

/// The load ratio at which an advised feed leaves a new drill, so that it has room to wear. Our
/// assumption.
const ADVISED_LOAD_RATIO: f64 = 0.75;

/// The check of one cut's exit, by the default force and critical-thrust models.
#[derive(Clone, Debug)]
pub struct ExitCheck {
    cut: Cut,
    forces: Forces,
    critical: CriticalThrust,
    plies_that_may_lift: usize,
}

/// The worst moment for one count of uncut plies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margin {
    /// Counted from the exit face: 1 is the exit ply alone.
    pub uncut_plies: usize,
    /// The thrust that comes nearest to lifting them, N.
    pub thrust_n: f64,
    /// For the way in which that thrust is spread.
    pub critical_thrust_n: f64,
    /// False for plies that the limit allows to lift.
    pub must_hold: bool,
}

impl Margin {
    /// The plies lift above 1.
    pub fn load_ratio(&self) -> f64 {
        self.thrust_n / self.critical_thrust_n
    }
}

impl ExitCheck {
    /// `plies_that_may_lift` is the limit on delamination, counted from the exit face.
    pub fn new(cut: &Cut, plies_that_may_lift: u32) -> Result<Self, Unsolvable> {
        Ok(Self {
            cut: cut.clone(),
            forces: Forces::new(cut),
            critical: CriticalThrust::new(cut, None)?,
            plies_that_may_lift: plies_that_may_lift as usize,
        })
    }

    /// The worst thrust over critical thrust among the plies that must hold; zero if none must,
    /// or none can lift.
    pub fn load_ratio(&self, new_drill_scale: f64, rubbing: &[Rubbing]) -> f64 {
        self.worst_ratio(&self.forces.worn(new_drill_scale, rubbing))
    }

    /// The standard deviation of the logarithm of the critical thrust.
    pub fn sigma(&self) -> f64 {
        self.critical.sigma()
    }

    /// From one uncut ply to all of them, as if nothing supported them. Lazy.
    pub fn margins(
        &self,
        new_drill_scale: f64,
        rubbing: &[Rubbing],
    ) -> impl Iterator<Item = Margin> + use<'_> {
        let forces = self.forces.worn(new_drill_scale, rubbing);
        (1..=self.cut.laminate.plies()).map(move |uncut_plies| self.margin(&forces, uncut_plies))
    }

    /// Plain sentences on what keeps this limit from meaning what its user expects.
    pub fn warnings(&self, new_drill_scale: f64) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.cut.support().warning(self.cut.drill.diameter_mm));
        if self.cut.has_solid_exit() {
            return warnings;
        }
        let Some(worst) = self.worst(&self.forces.worn(new_drill_scale, &[])) else {
            return vec![Warning::new(
                "limit_never_reached",
                format!(
                    "The delamination limit lets every ply lift, as the laminate has only {}, so it \
                 never ends the tool's life.",
                    self.cut.laminate.plies()
                ),
            )];
        };
        if worst.load_ratio() > 1.0 {
            warnings.push(Warning::new("new_drill_delaminates", format!(
                "Even a new drill passes the delamination limit: it puts {:.0} N on the last {}, \
                 against a critical thrust of {:.0} N. {}",
                worst.thrust_n,
                plies(worst.uncut_plies),
                worst.critical_thrust_n,
                self.remedy(new_drill_scale)
            )));
        }
        let of_plies = self.critical.warnings().iter();
        warnings.extend(of_plies.map(|text| Warning::new("critical_thrust_uncertain", text)));
        warnings
    }

    /// A feed at which a new drill holds the exit with room to wear, unless no practical one holds it.
    pub fn feed_that_would_do(&self, new_drill_scale: f64) -> Option<f64> {
        let ratio_at = |feed| self.worst_ratio(&self.new_drill_at(feed, new_drill_scale));
        // Where the least feed leaves little room, half of that room is kept.
        let least = ratio_at(LEAST_PRACTICAL_FEED_MM_PER_REV);
        let advised = least.midpoint(1.0).clamp(ADVISED_LOAD_RATIO, 1.0);
        highest_feed(|feed| ratio_at(feed) <= advised).map(two_digits_down)
    }

    fn new_drill_at(&self, feed_mm_per_rev: f64, new_drill_scale: f64) -> Forces {
        let cut = self.cut.for_forces(Process { feed_mm_per_rev, ..self.cut.process });
        Forces::new(&cut).worn(new_drill_scale, &[])
    }

    fn remedy(&self, new_drill_scale: f64) -> String {
        if let Some(feed) = self.feed_that_would_do(new_drill_scale) {
            return format!("A feed of {feed} mm/rev would do.");
        }
        let slowest = self.new_drill_at(LEAST_PRACTICAL_FEED_MM_PER_REV, new_drill_scale);
        let lift = |plies: &usize| self.margin(&slowest, *plies).load_ratio() > 1.0;
        let lifting = (1..=self.cut.laminate.plies()).rfind(lift).unwrap_or(1);
        format!(
            "No practical feed is low enough. {}",
            remedies(&self.cut, &self.critical, false, lifting)
        )
    }

    fn worst_ratio(&self, forces: &Forces) -> f64 {
        self.worst(forces).map_or(0.0, |margin| margin.load_ratio())
    }

    fn worst(&self, forces: &Forces) -> Option<Margin> {
        if self.cut.has_solid_exit() {
            return None;
        }
        let mut must_hold = (1..=self.cut.laminate.plies()).skip(self.plies_that_may_lift);
        let mut worst = self.margin(forces, must_hold.next()?);
        let peak = self.critical.worst_load(forces, self.cut.laminate.thickness_mm);
        for uncut_plies in must_hold {
            // Critical thrust only rises from here on.
            if peak.thrust_n() / self.critical.under_n(uncut_plies, &peak) <= worst.load_ratio() {
                break;
            }
            let margin = self.margin(forces, uncut_plies);
            if margin.load_ratio() > worst.load_ratio() {
                worst = margin;
            }
        }
        Some(worst)
    }

    fn margin(&self, forces: &Forces, uncut_plies: usize) -> Margin {
        let uncut_mm = uncut_plies as f64 * self.cut.laminate.ply_thickness_mm();
        let load = self.critical.worst_load(forces, uncut_mm);
        Margin {
            uncut_plies,
            thrust_n: load.thrust_n(),
            critical_thrust_n: self.critical.under_n(uncut_plies, &load),
            must_hold: uncut_plies > self.plies_that_may_lift,
        }
    }
}

fn plies(count: usize) -> String {
    if count == 1 { "ply".into() } else { format!("{count} plies") }
}

fn two_digits_down(value: f64) -> f64 {
    let scale = 10_f64.powi(1 - value.log10().floor() as i32);
    // The nudge keeps a value that already has two digits, such as 0.029, from losing one.
    (value * scale + 1e-9).floor() / scale
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::physics::{
        delamination::{Loading, Model},
        drill::{Drill, ToolKind},
        laminate::{Backing, Laminate, catalog},
        process::FEEDS_MM_PER_REV,
    };

    fn cut(diameter_mm: f64, thickness_mm: f64, feed_mm_per_rev: f64) -> Cut {
        Cut {
            drill: Drill::new(diameter_mm, ToolKind::Carbide),
            laminate: Laminate::new(catalog::default_material(), thickness_mm, None),
            process: Process::new(4000.0, feed_mm_per_rev),
        }
    }

    fn warnings(cut: &Cut, plies_that_may_lift: u32) -> String {
        Warning::texts(ExitCheck::new(cut, plies_that_may_lift).unwrap().warnings(1.0)).join(" ")
    }

    #[test]
    fn the_lips_and_their_rubbing_count_for_two_fifths_of_the_chisel_edge() {
        let cut = cut(6.35, 9.0, 0.05);
        let rubbing = [Rubbing { inner_radius_mm: 1.0, outer_radius_mm: 3.0, thrust_n: 100.0 }];
        let new = Forces::new(&cut).peak();
        let thrust_n = 1.1 * new.chisel_n() + 0.4 * (1.1 * new.lips_n() + 100.0);
        let point = Loading { chisel_share: 1.0, ..Loading::default() };
        let critical = CriticalThrust::by(Model::HeldLoad, &cut.laminate, point, None).unwrap();
        for (may_lift, critical_n) in (0..4).zip(critical.by_uncut_plies_n()) {
            let ratio = ExitCheck::new(&cut, may_lift).unwrap().load_ratio(1.1, &rubbing);
            assert!((ratio - thrust_n / critical_n).abs() < 1e-12, "{may_lift}: {ratio}");
        }
    }

    #[test]
    fn a_limit_that_cannot_be_kept_or_cannot_be_reached_says_so() {
        assert!(!warnings(&cut(6.35, 9.0, 0.2), 1).contains("new drill"));
        assert!(warnings(&cut(6.35, 9.0, 0.2), 0).contains("on the last ply,"));
        assert!(warnings(&cut(6.35, 9.0, 0.2), 0).contains("mm/rev would do"));
        assert!(warnings(&cut(25.0, 9.0, 0.2), 0).contains("low enough. What would help: a solid"));
        assert!(warnings(&cut(6.35, 0.36, 0.2), u32::MAX).contains("has only 2"));
        assert_eq!(ExitCheck::new(&cut(6.35, 0.36, 0.2), 2).unwrap().load_ratio(1.0, &[]), 0.0);
    }

    #[test]
    fn a_board_holds_the_exit_and_a_wider_hole_in_it_only_confines_the_damage() {
        let backed = |hole_diameter_mm| {
            let mut cut = cut(6.35, 9.0, 0.2);
            cut.laminate.backing = Some(Backing { hole_diameter_mm });
            (ExitCheck::new(&cut, 0).unwrap().load_ratio(1.0, &[]), warnings(&cut, 0))
        };
        let free = ExitCheck::new(&cut(6.35, 9.0, 0.2), 0).unwrap().load_ratio(1.0, &[]);
        assert!(free > 1.0);
        assert_eq!([0.0, 6.35, 8.0].map(|hole_mm| backed(hole_mm).0), [0.0, 0.0, free]);
        assert!(
            backed(0.0).1.contains("supports the exit") && backed(8.0).1.contains("1.26 times")
        );
    }

    #[test]
    fn feeds_are_rounded_down_to_what_one_would_type() {
        for (feed, typed) in [(0.02999, "0.029"), (0.029, "0.029"), (0.001, "0.001"), (1.0, "1")] {
            assert_eq!(two_digits_down(feed).to_string(), typed);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 100,
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_ratio_is_the_worst_margin_and_the_advised_feed_holds(
            diameter_mm in 0.3..20.0,
            thickness_mm in 0.05..8.0,
            feed in FEEDS_MM_PER_REV,
            pilot_share in prop_oneof![Just(0.0), 0.0..0.95],
            may_lift in 0..4_u32,
        ) {
            let mut cut = cut(diameter_mm, thickness_mm, feed);
            cut.process.pilot_diameter_mm = pilot_share * diameter_mm;
            let check = ExitCheck::new(&cut, may_lift).unwrap();
            let must_hold = check.margins(1.0, &[]).filter(|margin| margin.must_hold);
            let worst = must_hold.map(|margin| margin.load_ratio()).fold(0.0, f64::max);
            prop_assert_eq!(check.load_ratio(1.0, &[]), worst);

            let advised = check.feed_that_would_do(1.0);
            cut.process.feed_mm_per_rev = advised.unwrap_or(0.005);
            let ratio = ExitCheck::new(&cut, may_lift).unwrap().load_ratio(1.0, &[]);
            prop_assert_eq!(ratio <= 1.0, advised.is_some());
        }
    }
}
