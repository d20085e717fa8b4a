//! The exit plies' margin against delamination, now and at the end of life.

use super::alarms::Alarm;
use crate::{
    physics::{
        Unsolvable,
        delamination::{ExitCheck, Margin},
        wear::Measures,
    },
    plot::{Axis, Chart, Ink, Series},
    tool::Setup,
};

/// How many plies to show above those that lift or may lift. Each bears far more than the last.
const PLIES_BEYOND: usize = 2;

/// Each list runs from one uncut ply upward.
pub struct ExitPlies {
    now: Vec<Margin>,
    end_of_life: Vec<Margin>,
    may_lift: Option<u32>,
}

impl ExitPlies {
    pub fn new(
        setup: &Setup,
        now: &Measures,
        end_of_life: Option<&Measures>,
    ) -> Result<Self, Unsolvable> {
        let may_lift = setup.limits.delamination;
        let check = ExitCheck::new(&setup.cut, may_lift.unwrap_or(0))?;
        let margins = |worn: &Measures| check.margins(worn.new_drill_scale, &worn.rubbing);
        let in_doubt = |margin: &Margin| !margin.must_hold || margin.load_ratio() > 1.0;
        let doubted = margins(end_of_life.unwrap_or(now)).filter(in_doubt).last();
        let shown = doubted.map_or(1, |margin| margin.uncut_plies) + PLIES_BEYOND;
        Ok(Self {
            now: margins(now).take(shown).collect(),
            end_of_life: end_of_life.into_iter().flat_map(margins).take(shown).collect(),
            may_lift,
        })
    }

    pub fn chart(&self) -> Chart {
        let by_ply = |margins: &[Margin], force: fn(&Margin) -> f64| -> Vec<_> {
            margins.iter().map(|margin| [margin.uncut_plies as f64, force(margin)]).collect()
        };
        let critical = by_ply(&self.now, |margin| margin.critical_thrust_n);
        let [now, end] = [&self.now, &self.end_of_life].map(|at| by_ply(at, |ply| ply.thrust_n));
        let must_hold = self.may_lift.map(|plies| {
            Series::vertical(f64::from(plies) + 1.0).ink(Ink::Grey).label("Must hold from here")
        });
        let last = self.now.len() as f64;
        let plies = Axis::new("Uncut plies under the drill").whole().min(0.8).max(last + 0.2);
        Chart::new("Exit plies against delamination", plies, Axis::new("Thrust, N").min(0.0))
            .with(Series::line(critical.clone()).ink(Ink::Red).label("The plies bear"))
            .with(Series::points(critical).ink(Ink::Red))
            .with(Series::line(now.clone()).label("Thrust now"))
            .with(Series::points(now))
            .with(Series::line(end).thin().dashed().label("At end of life"))
            .with_all(must_hold)
    }

    fn lifted(&self) -> usize {
        let lifting = self.now.iter().rfind(|margin| margin.load_ratio() > 1.0);
        lifting.map_or(0, |margin| margin.uncut_plies)
    }

    fn lifting(&self) -> String {
        match self.lifted() {
            0 => "No ply is expected to lift now.".into(),
            1 => "The last ply may lift now.".into(),
            plies => format!("The last {plies} plies may lift now."),
        }
    }

    /// If more may lift than a limit allows, or any with no limit.
    pub fn alarm(&self) -> Option<Alarm> {
        let why = match self.may_lift {
            Some(allowed) => format!("The limit allows {allowed}."),
            None => "No limit is set on that, so the holes left do not allow for it.".into(),
        };
        let text = format!("{} {why}", self.lifting());
        (self.lifted() > self.may_lift.unwrap_or(0) as usize).then_some(Alarm {
            code: "plies_may_lift",
            title: "Exit plies at risk",
            text,
        })
    }

    pub fn caption(&self) -> String {
        let is_allowed = self.lifted() > 0 && self.alarm().is_none();
        let margin = self.now.get(self.lifted()).map(|margin| {
            let (uncut, percent) = (margin.uncut_plies, 100.0 * margin.load_ratio());
            format!(" With {uncut} uncut, the thrust is {percent:.0}% of what they bear.")
        });
        let allowed = if is_allowed { " The limit allows that." } else { "" };
        format!("{}{allowed}{}", self.lifting(), margin.unwrap_or_default())
    }
}
