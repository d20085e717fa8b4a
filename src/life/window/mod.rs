//! A new drill's life, cycle time and cost over a grid of feeds and speeds.

use super::{
    edge_life::EdgeLife,
    family::Family,
    forecast::{Basis, Forecast, Present},
    limits::Limits,
    nominal::Subject,
    operation::Operation,
    quantity::LimitedBy,
};
use crate::physics::{
    Cut, Unsolvable, Warning,
    checked::is_within,
    force::{ForceModel, Forces, Shot},
    process::Process,
    wear::{
        Model,
        profile::{CHECKED_FEEDS_MM_PER_REV, CHECKED_SPEEDS_M_PER_MIN},
        stack,
    },
};

/// Bounds the work where every cell needs a forecast of its own.
const MOST_FORECASTS: usize = 400;

/// In any one currency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Costs {
    /// What one drill costs.
    pub tool_price: f64,
    /// How long the machine stands still to change a drill.
    pub tool_change_time_s: f64,
    /// What an hour of the machine costs, cutting or standing.
    pub machine_rate_per_hour: f64,
}

impl Costs {
    /// A drill that makes no hole has no cost per hole.
    fn per_hole(&self, cycle_time_s: f64, holes: u64) -> Option<f64> {
        let rate_per_s = self.machine_rate_per_hour / 3600.0;
        let per_drill = self.tool_price + rate_per_s * self.tool_change_time_s;
        (holes > 0).then(|| rate_per_s * cycle_time_s + per_drill / holes as f64)
    }
}

/// What is held fixed while feed and speed vary.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    /// The wear model behind every cell's life.
    pub model: Model,
    /// The setup. Each cell replaces only its feed and its speed.
    pub cut: &'a Cut,
    /// What ends a drill's life.
    pub limits: &'a Limits,
    /// The lives that correct the physics in every cell.
    pub family: &'a Family,
    /// Without them, no cell has a price and none is recommended.
    pub costs: Option<Costs>,
}

/// What a new drill is forecast to do at one feed.
struct NewDrill {
    present: Present,
    basis: Basis,
    /// Its thrust over the force model's.
    thrust_scale: f64,
}

/// One feed at one speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// In the laminate, and in any metal that has no feed of its own.
    pub feed_mm_per_rev: f64,
    /// In the laminate, and in any metal that has no speed of its own.
    pub spindle_rpm: f64,
    /// The same speed as a surface speed at the outer corner.
    pub cutting_speed_m_per_min: f64,
    /// The median life of a new drill.
    pub holes: u64,
    /// The life that nine new drills in ten reach.
    pub holes_p10: u64,
    /// The limit that ends the median life.
    pub limited_by: LimitedBy,
    /// Of the new drill, in the laminate.
    pub thrust_n: f64,
    /// From first contact until the drill is through the stack.
    pub cycle_time_s: f64,
    /// Machine time, plus a drill and its change over the median life. `None` with no costs or no
    /// life.
    pub cost_per_hole: Option<f64>,
    /// Whether the wear model was checked at this feed and this speed, and that speed suits any
    /// metal that is drilled at it.
    pub checked: bool,
}

/// The process window: what each feed and speed of a grid would give.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// Every speed of the first feed, then of the next.
    pub cells: Vec<Cell>,
    /// The job's own feed and speed.
    pub current: Cell,
    /// The cheapest hole inside the checked range, if there are costs and nine drills in ten there
    /// make a hole.
    pub cheapest: Option<Cell>,
    /// What the current cell's life rests on.
    pub basis: Basis,
    /// On the choice, and on the forecast of the cheapest cell or else of the current one.
    pub warnings: Vec<String>,
}

impl Window {
    /// Forecasts every feed at every speed. Fails if that would take too many forecasts.
    pub fn new(job: Job, feeds_mm_per_rev: &[f64], speeds_rpm: &[f64]) -> Result<Self, Unsolvable> {
        let count = feeds_mm_per_rev.len() * speeds_rpm.len();
        if job.life_depends_on_speed() && count > MOST_FORECASTS {
            let cause = format!(
                "with the speeds these make {count} cells; in aramid under a limit on thrust or \
                 delamination, at most {MOST_FORECASTS} are allowed"
            );
            return Err(Unsolvable { field: "feeds_mm_per_rev", cause });
        }
        let mut cells = Vec::with_capacity(count);
        for &feed_mm_per_rev in feeds_mm_per_rev {
            cells.extend(job.cells_at(feed_mm_per_rev, speeds_rpm)?);
        }
        let priced = cells
            .iter()
            .filter(|cell| cell.checked && cell.holes_p10 > 0)
            .filter_map(|cell| Some((cell.cost_per_hole?, cell)));
        let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cell)| *cell);
        let mut warnings = job.cautions(&cells, cheapest.is_some());
        let forecast = job.forecast(job.cut)?;
        let current = job.cell(job.cut, &forecast);
        warnings.extend(Warning::texts(match &cheapest {
            Some(cell) => {
                job.forecast(&job.cut_at(cell.feed_mm_per_rev, cell.spindle_rpm))?.present.warnings
            }
            None => forecast.present.warnings,
        }));
        Ok(Self { cells, current, cheapest, basis: forecast.basis, warnings })
    }
}

impl Job<'_> {
    fn cautions(&self, cells: &[Cell], recommends: bool) -> Vec<String> {
        let mut cautions = vec![format!(
            "Wear was checked only from {} to {} mm/rev and from {} to {} m/min, and only cells in \
             that range are recommended. The wear model does not respond to speed, so faster always \
             looks cheaper; measured wear has nearly doubled at very high speeds.",
            CHECKED_FEEDS_MM_PER_REV.start(),
            CHECKED_FEEDS_MM_PER_REV.end(),
            CHECKED_SPEEDS_M_PER_MIN.start(),
            CHECKED_SPEEDS_M_PER_MIN.end(),
        )];
        if !cells.iter().any(|cell| cell.checked) {
            cautions.push("No cell is inside the checked range.".into());
        } else if !cells.iter().any(|cell| cell.checked && cell.holes > 0) {
            cautions.push("Inside the checked range, even a new drill passes a limit.".into());
        } else if !cells.iter().any(|cell| cell.checked && cell.holes_p10 > 0) {
            cautions.push(
                "Inside the checked range every P10 is 0, so no cell is recommended: more than one \
                 new drill in ten may pass a limit on its first hole.".into(),
            );
        }
        if self.cut.laminate.metal.iter().any(|layer| layer.speed.is_none()) {
            cautions.push(
                "A layer of metal has no speed of its own, so a cell that is too fast for it does \
                 not count as checked."
                    .into(),
            );
        }
        if recommends && !self.limits_thrust() && !self.cut.has_solid_exit() {
            cautions.push(
                "No limit on thrust or delamination is set, so the cheapest hole may have a damaged exit.".into(),
            );
        }
        cautions
    }

    /// Speed leaves wear alone, and only widens its band once it is outside the checked range or too
    /// fast for a metal. So one feed needs few forecasts, unless the thrust counts and depends on speed.
    fn cells_at(&self, feed_mm_per_rev: f64, speeds_rpm: &[f64]) -> Result<Vec<Cell>, Unsolvable> {
        let mut by_range = [[None, None], [None, None]];
        let cell = |&spindle_rpm| {
            let cut = self.cut_at(feed_mm_per_rev, spindle_rpm);
            let is_too_fast =
                cut.laminate.metal.iter().any(|layer| stack::is_too_fast(&cut, layer));
            let forecast = match &mut by_range[usize::from(is_speed_checked(&cut))]
                [usize::from(is_too_fast)]
            {
                Some(forecast) if !self.life_depends_on_speed() => forecast,
                slot => slot.insert(self.forecast(&cut)?),
            };
            Ok(self.cell(&cut, forecast))
        };
        speeds_rpm.iter().map(cell).collect()
    }

    fn life_depends_on_speed(&self) -> bool {
        self.limits_thrust() && ForceModel::default_for(self.cut) == ForceModel::ChiselExtrusion
    }

    fn limits_thrust(&self) -> bool {
        self.limits.thrust_n.is_some() || self.limits.delamination.is_some()
    }

    fn cut_at(&self, feed_mm_per_rev: f64, spindle_rpm: f64) -> Cut {
        Cut {
            process: Process { feed_mm_per_rev, spindle_rpm, ..self.cut.process },
            ..self.cut.clone()
        }
    }

    fn forecast(&self, cut: &Cut) -> Result<NewDrill, Unsolvable> {
        let operation = &Operation::new(self.model, cut.clone())?;
        let subject = Subject { edge: &EdgeLife::new(operation), operation, limits: self.limits };
        let forecast = Forecast::new(subject, self.family)?;
        Ok(NewDrill {
            present: forecast.present(subject.edge),
            basis: forecast.basis,
            thrust_scale: forecast.new_drill_scale,
        })
    }

    fn cell(&self, cut: &Cut, new: &NewDrill) -> Cell {
        let (process, forecast) = (cut.process, &new.present);
        let cycle_time_s = Shot::new(cut).cycle_time_s();
        let mut at_this_speed = cut.laminate.metal.iter().filter(|layer| layer.speed.is_none());
        Cell {
            feed_mm_per_rev: process.feed_mm_per_rev,
            spindle_rpm: process.spindle_rpm,
            cutting_speed_m_per_min: process.cutting_speed_m_per_min(cut.drill.diameter_mm),
            holes: forecast.holes_remaining,
            holes_p10: forecast.holes_remaining_p10,
            limited_by: forecast.limited_by,
            thrust_n: new.thrust_scale * Forces::new(cut).peak().thrust_n(),
            cycle_time_s,
            cost_per_hole: self
                .costs
                .and_then(|costs| costs.per_hole(cycle_time_s, forecast.holes_remaining)),
            checked: is_within(process.feed_mm_per_rev, &CHECKED_FEEDS_MM_PER_REV)
                && is_speed_checked(cut)
                && !at_this_speed.any(|layer| stack::is_too_fast(cut, layer)),
        }
    }
}

fn is_speed_checked(Cut { drill, process, .. }: &Cut) -> bool {
    is_within(process.cutting_speed_m_per_min(drill.diameter_mm), &CHECKED_SPEEDS_M_PER_MIN)
}

#[cfg(test)]
mod tests;
