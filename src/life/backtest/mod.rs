//! Forecasts tools whose lives are known, from part of each life, and scores the forecasts.
//!
//! It draws up records, picks a family and forecasts by the same code as the service.

mod case;
mod every_reading;
mod score;
mod series;
mod table;

use std::{collections::BTreeMap, sync::Arc};

use serde::Serialize;

use self::{
    case::{Case, LifeForecast, Methods, SCORED_TENTHS, TENTHS},
    every_reading::{ReadingScore, Run},
    score::Score,
};
pub use self::{
    every_reading::OVERRUN_MARGIN,
    series::{Measure, Series, Threshold},
    table::Row,
};
use super::{
    edge_life::EdgeLife,
    family::{Band, EdgeId, EdgeKind, Family, Member},
    forecast::Forecast,
    limits::Limits,
    nominal::{Nominal, Subject},
    operation::Operation,
    recording::Recording,
    values::Values,
};
use crate::physics::{Cut, Unsolvable, wear::Model};

/// A forecast at a tenth of life is made only from this many readings, which a straight line needs.
const LEAST_READINGS: usize = 2;

/// The setup that a back-test assumes for every tool, and what ends a life in it.
pub struct Plan {
    /// The wear model behind the forecasts.
    pub model: Model,
    /// The drill, the laminate and the process that all tools are taken to share.
    pub cut: Cut,
    /// What the series are readings of.
    pub measure: Measure,
    /// The value of that measure at which a life ends.
    pub threshold: Threshold,
}

/// How well each method forecast a set of known lives.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// All that were given.
    pub tools: usize,
    /// Those that reach the limit. The others still count for their family.
    pub tools_with_a_life: usize,
    /// Forecasts that were due but had too few readings to go on.
    pub forecasts_skipped: usize,
    /// Of the forecasts at 40, 60 and 80% of each life.
    pub scores: Methods<Option<Score>>,
    /// Of the forecasts after every reading.
    pub every_reading: Methods<Option<ReadingScore>>,
    /// Those that `scores` is of.
    pub forecasts: Vec<Case>,
}

/// The tools of one name of family.
#[derive(Default)]
struct Kin {
    members: Vec<Member>,
    lives: Vec<f64>,
}

/// One tool's forecasts of its whole life, after each of its readings inside the limit.
struct Replayed {
    alone: Vec<Band>,
    /// `None` if no other tool of its family has a record.
    with_family: Option<Vec<Band>>,
}

/// `progress` is told how much of the work is done, from 0 to 1.
pub fn run(
    plan: &Plan,
    tools: &[Series],
    mut progress: impl FnMut(f64),
) -> Result<Report, Unsolvable> {
    /// The share of the work that is drawing up records rather than forecasting.
    const RECORDING: f64 = 0.2;
    let operation = &Operation::new(plan.model, plan.cut.clone())?;
    let id = |index: usize| EdgeId { tool: index as i64, regrinds: 0 };
    let mut families: BTreeMap<&str, Kin> = BTreeMap::new();
    for (index, tool) in tools.iter().enumerate() {
        let kin = families.entry(&tool.family).or_default();
        let mut edge = Edge::new(plan, operation, tool);
        tool.readings.iter().try_for_each(|&reading| edge.read(reading))?;
        let nominal = edge.nominal()?;
        let record = Recording::new(&edge.life, nominal, None).map(|it| Arc::new(it.record));
        kin.members.extend(record.map(|record| Member { edge: id(index), record }));
        kin.lives.extend(tool.life(plan.threshold));
        progress(RECORDING * (index + 1) as f64 / tools.len() as f64);
    }

    let (mut cases, mut alone, mut with_family) = (Vec::new(), Vec::new(), Vec::new());
    for (index, tool) in tools.iter().enumerate() {
        if let (Some(life), Some(kin)) = (tool.life(plan.threshold), families.get(&*tool.family)) {
            let family = (kin.members.iter().any(|it| it.edge != id(index)))
                .then(|| Family::pick(&kin.members, EdgeKind::of(operation), Some(id(index))));
            let replayed = replay(Edge::new(plan, operation, tool), tool, life, family)?;
            let others = (kin.lives.len() - 1) as f64;
            let fixed_count =
                (others > 0.0).then(|| (kin.lives.iter().sum::<f64>() - life) / others);
            cases.push(at_tenths(plan, tool, life, &replayed, fixed_count));
            let run = |bands: Vec<Band>| {
                let next_holes = tool.readings.iter().skip(1).map(|&(hole, _)| hole as f64);
                Run { life_holes: life, bands: bands.into_iter().zip(next_holes).collect() }
            };
            alone.push(run(replayed.alone));
            with_family.extend(replayed.with_family.map(run));
        }
        progress(RECORDING + (1.0 - RECORDING) * (index + 1) as f64 / tools.len() as f64);
    }

    let forecasts: Vec<Case> =
        cases.iter().flatten().filter(|case| case.is_scored()).cloned().collect();
    Ok(Report {
        tools: tools.len(),
        tools_with_a_life: cases.len(),
        forecasts_skipped: cases.len() * SCORED_TENTHS.len() - forecasts.len(),
        scores: Methods {
            with_family: Score::new(&cases, |methods| methods.with_family),
            alone: Score::new(&cases, |methods| methods.alone),
            straight_line: Score::new(&cases, |methods| methods.straight_line),
            fixed_count: Score::new(&cases, |methods| methods.fixed_count),
        },
        // The other two give no band to score.
        every_reading: Methods {
            with_family: ReadingScore::new(&with_family),
            alone: ReadingScore::new(&alone),
            straight_line: None,
            fixed_count: None,
        },
        forecasts,
    })
}

/// An edge that is fed its series.
struct Edge<'a> {
    life: EdgeLife,
    operation: &'a Operation,
    measure: Measure,
    limits: Limits,
    nominal: Option<Arc<Nominal>>,
}

impl<'a> Edge<'a> {
    fn new(plan: &Plan, operation: &'a Operation, tool: &Series) -> Self {
        let limits = Limits::on(plan.measure.quantity(), tool.limit(plan.threshold));
        Self {
            life: EdgeLife::new(operation),
            operation,
            measure: plan.measure,
            limits,
            nominal: None,
        }
    }

    fn read(&mut self, (hole, value): (u64, f64)) -> Result<(), Unsolvable> {
        self.life.drill(self.operation, hole.saturating_sub(self.life.holes()))?;
        let values = Values::of(self.measure.quantity(), value);
        self.life.observe(self.life.last_read_seq() + 1, hole, None, &values);
        Ok(())
    }

    fn nominal(&mut self) -> Result<Arc<Nominal>, Unsolvable> {
        let subject = Subject { edge: &self.life, operation: self.operation, limits: &self.limits };
        let known = self.nominal.take().filter(|nominal| nominal.serves(subject));
        let nominal = known.map_or_else(|| Nominal::new(subject).map(Arc::new), Ok)?;
        Ok(self.nominal.insert(nominal).clone())
    }

    /// The holes drilled, and those that the service would say are left.
    fn whole_life(&mut self, family: &Family) -> Result<Band, Unsolvable> {
        let nominal = self.nominal()?;
        let now = Forecast::with_nominal(&self.life, nominal, family).present(&self.life);
        let left = Band {
            p10: now.holes_remaining_p10 as f64,
            median: now.holes_remaining as f64,
            p90: now.holes_remaining_p90 as f64,
        };
        Ok(left.map(|left| self.life.holes() as f64 + left))
    }
}

fn replay(
    mut edge: Edge,
    tool: &Series,
    life: f64,
    family: Option<Family>,
) -> Result<Replayed, Unsolvable> {
    let (mut alone, mut with_family) = (Vec::new(), Vec::new());
    for &reading in tool.readings.iter().take_while(|&&(hole, _)| (hole as f64) < life) {
        edge.read(reading)?;
        alone.push(edge.whole_life(&Family::default())?);
        with_family.extend(family.as_ref().map(|family| edge.whole_life(family)).transpose()?);
    }
    Ok(Replayed { alone, with_family: family.map(|_| with_family) })
}

fn at_tenths(
    plan: &Plan,
    tool: &Series,
    life: f64,
    replayed: &Replayed,
    fixed_count: Option<f64>,
) -> Vec<Case> {
    let bare = |life_holes| LifeForecast { life_holes, band_holes: None };
    let case = |tenth: u32| {
        let known = tool.up_to(life * f64::from(tenth) / 10.0);
        let &(hole, _) = known.last().filter(|_| known.len() >= LEAST_READINGS)?;
        let latest = |bands: &Vec<Band>| {
            let band = bands.get(known.len() - 1)?;
            Some(LifeForecast { life_holes: band.median, band_holes: Some([band.p10, band.p90]) })
        };
        let forecasts = Methods {
            with_family: replayed.with_family.as_ref().and_then(latest),
            alone: latest(&replayed.alone),
            straight_line: Some(bare(series::straight_line(known, tool.limit(plan.threshold)))),
            fixed_count: fixed_count.map(bare),
        };
        Some(Case {
            tool: tool.tool.clone(),
            percent_of_life: 10 * tenth,
            hole,
            true_life_holes: life,
            forecasts,
        })
    };
    TENTHS.filter_map(case).collect()
}
