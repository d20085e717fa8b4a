//! One signal on one edge: which loads join its series, and which are a sudden step.

use serde::{Deserialize, Serialize};

use super::{priors::LOAD, series::Series};
use crate::{
    life::operation::{Operation, Thrust},
    physics::process::Process,
};

/// The most settings whose levels are remembered.
const MOST_SETTINGS: usize = 8;
/// The most loads that stay flagged.
const MOST_FLAGGED: usize = 16;

/// All but the edge that sets a load's level: the cut, and the machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    cell: Option<String>,
    process: Process,
    /// These two stand for the laminate.
    thrust: Thrust,
    dose_per_hole: f64,
}

/// One load, as event `seq` gave it after `hole` holes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Load {
    /// The event's number in the tool's ledger.
    pub seq: i64,
    /// How many holes the edge had drilled.
    pub hole: u64,
    /// The dose of those holes, µm².
    pub dose: f64,
    /// In the signal's own unit.
    pub value: f64,
}

/// A sudden rise or fall that no later load has contradicted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// The load at which it first showed.
    pub first: Load,
    /// The most recent load since then.
    pub latest: Load,
    /// The load before it, in the signal's unit.
    pub before: f64,
    setting: Setting,
    /// At how many holes it has shown.
    holes: u32,
    /// Someone has since looked at the edge.
    is_inspected: bool,
}

/// Why a load is no part of the series, nor of a step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unused {
    /// The edge had not drilled yet.
    BeforeFirstHole,
    /// A level cannot start at zero.
    Zero,
    /// It is for an earlier hole, and does not fit there or may be of another setting.
    Late,
}

/// How one setting's loads join the series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Scale {
    setting: Setting,
    /// The logarithm of a load, less its level in the series.
    offset: f64,
    /// Its latest load, and the series' level with it.
    last: Load,
    level: f64,
    /// Whether a second load has borne out its first.
    is_witnessed: bool,
}

/// What one signal has shown on one edge, joined across changes of cut and machine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Meter {
    series: Series,
    /// The latest first.
    scales: Vec<Scale>,
    /// The mean distance of a level from what was expected, less the prior's, and over how many.
    excess_noise: f64,
    compared: u32,
    /// The dose over which the rise was not seen, as the level changed.
    bridged_dose: f64,
    step: Option<Step>,
    /// The latest load, if it was not used.
    unused: Option<(Load, Unused)>,
    flagged: Vec<i64>,
}

impl Setting {
    /// That of this operation, on the machine of this cell.
    pub fn new(operation: &Operation, cell: Option<&str>) -> Self {
        Self {
            cell: cell.map(Into::into),
            process: operation.cut.process,
            thrust: operation.thrust,
            dose_per_hole: operation.dose_per_hole,
        }
    }
}

impl Step {
    /// True if the load went up, as on a chipped drill; false if it fell, as on a broken one.
    pub fn is_rise(&self) -> bool {
        self.latest.value > self.before
    }
}

impl Load {
    fn ln(&self) -> f64 {
        self.value.max(f64::MIN_POSITIVE).ln()
    }
}

impl Meter {
    /// `None` if too much of its rise was not seen.
    pub fn series(&self) -> Option<&Series> {
        let dose = self.series.points().last().map_or(0.0, |last| last.dose);
        (self.bridged_dose <= LOAD.most_bridged * dose).then_some(&self.series)
    }

    /// The step that stands, unless the edge has been looked at since.
    pub fn step(&self) -> Option<&Step> {
        self.step.as_ref().filter(|step| !step.is_inspected)
    }

    /// The latest load and the reason, if it was not used.
    pub fn unused(&self) -> Option<(Load, Unused)> {
        self.unused
    }

    /// The events whose loads were set aside.
    pub fn flagged(&self) -> &[i64] {
        &self.flagged
    }

    /// Someone has looked at the edge as it was after this hole.
    pub fn inspect(&mut self, hole: u64) {
        if let Some(step) = &mut self.step {
            step.is_inspected |= hole >= step.first.hole;
        }
    }

    /// `setting` is `None` if it is no longer known.
    pub fn add(&mut self, load: Load, setting: Option<Setting>) {
        let latest = self.scales.first().map(|scale| scale.last.hole);
        let latest = latest.max(self.step.as_ref().map(|step| step.latest.hole));
        let outcome = match setting {
            _ if load.hole == 0 => Err(Unused::BeforeFirstHole),
            Some(setting) if Some(load.hole) >= latest => self.add_latest(load, setting),
            Some(setting) => self.add_late(load, &setting),
            None => Err(Unused::Late),
        };
        self.unused = outcome.err().map(|why| (load, why));
        if outcome.is_err() {
            self.flag(load.seq);
        }
    }

    fn add_latest(&mut self, load: Load, setting: Setting) -> Result<(), Unused> {
        let Some(scale) = self.scales.iter().find(|it| it.setting == setting).cloned() else {
            // A new setting's first load has nothing to be compared with, so it ends no step.
            return if self.step().is_some() { Ok(()) } else { self.start(load, setting) };
        };
        let (level, before) = (load.ln() - scale.offset, scale.level + scale.offset);
        let highest = scale.level + self.growth(scale.last.dose, load.dose);
        let distance = (level - level.clamp(scale.level, highest)).abs();
        let tolerance = self.tolerance();
        // A meter that shows whole percents moves by one for next to nothing.
        let is_one_digit = [load, scale.last].iter().all(|it| it.value.fract() == 0.0)
            && load.value > 0.0
            && (load.value - scale.last.value).abs() <= 1.0;
        let fits = distance <= tolerance || is_one_digit;

        let Some(step) = self.step.take() else {
            self.note_noise(distance.min(tolerance));
            if fits {
                self.accept(load, Scale { is_witnessed: true, ..scale });
            } else {
                self.raise(load, before.exp(), setting);
            }
            return Ok(());
        };
        let is_same_setting = step.setting == setting;
        let from_step = (load.ln() - step.latest.ln()).abs();
        let bears_out = is_same_setting && from_step <= tolerance;
        if fits && !(is_same_setting && from_step < (load.ln() - before).abs()) {
            if step.holes == 1 {
                self.flag(step.first.seq);
            }
            self.accept(load, scale);
        } else if bears_out && step.is_inspected {
            // An inspected edge whose meter stays at zero has a dead meter.
            self.step = Some(step);
            return self.start(load, setting);
        } else if bears_out && !scale.is_witnessed && step.is_rise() && step.holes > 1 {
            // Three loads against one: the first was of a part hole, or of air.
            self.flag(scale.last.seq);
            return self.start(load, setting);
        } else if step.is_inspected || !is_same_setting {
            self.raise(load, before.exp(), setting);
        } else {
            let holes = step.holes.saturating_add((load.hole > step.latest.hole).into());
            self.step = Some(Step { latest: load, holes, ..step });
        }
        Ok(())
    }

    /// Takes this load for its setting's level. The series goes on at its recent pace.
    fn start(&mut self, load: Load, setting: Setting) -> Result<(), Unused> {
        if load.value <= 0.0 {
            return Err(Unused::Zero);
        }
        let level = self.series.latest().map_or(0.0, |latest| {
            let seen = self.scales.first().map_or(latest.dose, |scale| scale.last.dose);
            self.bridged_dose += load.dose - seen;
            let growth = self.series.pace().map_or(0.0, |_| self.growth(latest.dose, load.dose));
            latest.level + growth
        });
        self.step = None;
        let offset = load.ln() - level;
        self.accept(load, Scale { setting, offset, last: load, level, is_witnessed: false });
        Ok(())
    }

    fn accept(&mut self, load: Load, scale: Scale) {
        self.series.add(load.dose, load.ln() - scale.offset);
        let level = self.series.latest().map_or(scale.level, |latest| latest.level);
        self.scales.retain(|it| it.setting != scale.setting);
        self.scales.insert(0, Scale { last: load, level, ..scale });
        self.scales.truncate(MOST_SETTINGS);
    }

    fn raise(&mut self, load: Load, before: f64, setting: Setting) {
        if load.value < before {
            self.flag(load.seq);
        }
        self.step = Some(Step {
            first: load,
            latest: load,
            before,
            setting,
            holes: 1,
            is_inspected: false,
        });
    }

    fn add_late(&mut self, load: Load, setting: &Setting) -> Result<(), Unused> {
        let [scale] = &self.scales[..] else { return Err(Unused::Late) };
        let (level, expected) = (load.ln() - scale.offset, self.series.level_at(load.dose));
        let first_dose = self.series.points().first().map_or(load.dose, |first| first.dose);
        let lowest = expected - LOAD.growth_power.end() * (first_dose / load.dose).ln().max(0.0);
        let fits = (level - level.clamp(lowest, expected)).abs() <= self.tolerance();
        if !fits || scale.setting != *setting || self.bridged_dose > 0.0 {
            return Err(Unused::Late);
        }
        self.series.add(load.dose, level);
        Ok(())
    }

    /// The most that wear is expected to raise the level between two doses.
    fn growth(&self, from_dose: f64, to_dose: f64) -> f64 {
        let ln_ratio = (to_dose / from_dose).ln().max(0.0);
        let (least, most) =
            (LOAD.growth_power.start() * ln_ratio, LOAD.growth_power.end() * ln_ratio);
        self.series.pace().map_or(most, |pace| (pace * (to_dose - from_dose)).max(least).min(most))
    }

    fn tolerance(&self) -> f64 {
        let by_noise = LOAD.tolerance_in_noises * (LOAD.first_noise + self.excess_noise);
        by_noise.clamp(LOAD.tolerance.start().ln(), LOAD.tolerance.end().ln())
    }

    /// A running mean, in which the prior counts as two loads.
    fn note_noise(&mut self, distance: f64) {
        self.compared = (self.compared + 1).min(LOAD.noise_loads);
        let surprise = distance - LOAD.first_noise - self.excess_noise;
        self.excess_noise += surprise / f64::from(self.compared + 2);
    }

    fn flag(&mut self, seq: i64) {
        if !self.flagged.contains(&seq) {
            self.flagged.push(seq);
            self.flagged.drain(..self.flagged.len().saturating_sub(MOST_FLAGGED));
        }
    }
}
