//! What an edge's loads make of a forecast.
//!
//! All that is dear rests on the family, and is worked out with the forecast. A new load then only
//! weighs the distribution of life again, so a cached forecast stands.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    life::{
        edge_life::EdgeLife,
        estimate::{Distribution, Estimate, Evidence, Link, StudentT},
        family::{Band, Family},
        load::{LOAD, Load, Meter, Rise, Signal, Step, Unused},
        nominal::Nominal,
        priors::PRIORS,
        quantity::Quantity,
    },
    physics::Warning,
};

/// What one of the machine's signals has been worth in a family.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct SignalWorth {
    /// The load that the figures are about.
    pub signal: Signal,
    /// How many of the lives that count gave it.
    pub lives: usize,
    /// The share of a forecast that follows it, from 0 to 0.9. At 0 it only warns of sudden changes.
    pub weight: f64,
    /// By how much it narrowed the forecasts of those lives, each made from the others.
    pub narrowing_percent: f64,
    /// Its mean rise from new to the end of life.
    pub rise_percent: f64,
}

impl SignalWorth {
    /// With each of its figures changed alike.
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self {
            weight: change(self.weight),
            narrowing_percent: change(self.narrowing_percent),
            rise_percent: change(self.rise_percent),
            ..self
        }
    }
}

/// The signal that tells most of an edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoadRise {
    /// Which it is.
    pub signal: Signal,
    /// Since the edge's first holes.
    pub rise_percent: f64,
    /// The share of the forecast that follows it, from 0 to 1.
    pub weight: f64,
}

/// A family's links, and the life that they weigh.
#[derive(Debug, Default)]
pub struct Weighing {
    links: Vec<Link>,
    /// `None` if no load can move it.
    life: Option<Distribution>,
    /// That of the last reading of wear, or zero.
    read_dose: f64,
}

/// The life to the first limit, given an edge's loads too.
pub struct Weighed {
    /// The distribution of the dose at that limit.
    pub life: Distribution,
    /// Its P10, median and P90, as doses.
    pub band: Band,
    /// The signal that weighed it.
    pub by: LoadRise,
}

impl Weighing {
    /// Works out the family's links to the governing limit, and the life before any load weighs it.
    pub fn new(
        nominal: &Nominal,
        evidence: &Evidence,
        family: &Family,
        estimates: &[Estimate],
    ) -> Self {
        let Some(first) = Estimate::governing(estimates) else { return Self::default() };
        let links = Link::all(evidence.target(nominal, first.limit), family);
        let weighed = Quantity::readable().filter(|&it| Estimate::any_weighs(estimates, it));
        let last_read = weighed.filter_map(|it| evidence.readings[it].believed.last());
        let read_dose = last_read.map(|it| it.reading.dose).fold(0.0, f64::max);
        let may_move =
            links.iter().any(|it| it.weight() > 0.0) && !estimates.iter().any(|it| it.is_reached);
        let life = may_move.then(|| {
            let others = estimates.iter().filter(|it| !std::ptr::eq(*it, first));
            let life = others.fold(first.life.clone(), |life, it| life.or_perhaps(1.0, &it.life));
            if read_dose > 0.0 {
                return life;
            }
            // A posterior allows for a tool that is unlike its family, and a prior does not.
            let (centre, freedom) = (life.band().median.ln(), PRIORS.degrees_of_freedom.into());
            let unlike = StudentT::new(centre, LOAD.unlike_scale, freedom);
            life.mixed(LOAD.unlike_chance, &Distribution::of_prior(&unlike))
        });
        Self { links, life, read_dose }
    }

    /// About what it takes in memory, beyond itself.
    pub fn bytes(&self) -> usize {
        self.links.len() * size_of::<Link>() + self.life.as_ref().map_or(0, Distribution::bytes)
    }

    /// Each link as an answer shows it, the most telling first.
    pub fn worths(&self) -> Vec<SignalWorth> {
        let worth = |link: &Link| SignalWorth {
            signal: link.signal,
            lives: link.lives,
            weight: link.weight(),
            narrowing_percent: (-percent(-link.evidence / link.lives as f64)).max(0.0),
            rise_percent: percent(link.curve.at(1.0)),
        };
        self.links.iter().map(worth).collect()
    }

    /// By the most telling signal that the edge gives, as they all tell of the same wear. `None` if
    /// none has any weight.
    pub fn weigh(&self, edge: &EdgeLife) -> Option<Weighed> {
        let before = self.life.as_ref()?;
        let median = before.band().median;
        let usable = |link: &Link| {
            let rise = rise_of(edge.meter(link.signal)?)?;
            (rise.by > LOAD.stuck * link.curve.expected(&rise, median)).then_some(rise)
        };
        let mut earned = self.links.iter().filter(|link| link.weight() > 0.0);
        let (link, rise) = earned.find_map(|link| Some((link, usable(link)?)))?;
        let mut life = before.weighed(link.weight(), |life| link.curve.likelihood(&rise, life))?;
        // A low load does not outvote wear that was read.
        if self.read_dose > 0.0 {
            life = life.or_perhaps(1.0, before);
        }
        let by =
            LoadRise { signal: link.signal, rise_percent: percent(rise.by), weight: link.weight() };
        Some(Weighed { band: life.band(), life, by })
    }

    /// The dose at which an edge whose life is `life` is as worn as one whose life is `weighed` is
    /// at `dose`. What was read stays as it was.
    pub fn like_dose(&self, dose: f64, life: f64, weighed: f64) -> f64 {
        let pace = (life - self.read_dose) / (weighed - self.read_dose);
        match dose > self.read_dose && pace > 0.0 && pace.is_finite() {
            true => self.read_dose + pace * (dose - self.read_dose),
            false => dose,
        }
    }
}

/// The rise of the first signal that has one, for an edge whose loads move nothing.
pub fn unweighed(edge: &EdgeLife) -> Option<LoadRise> {
    edge.meters().find_map(|(signal, meter)| {
        Some(LoadRise { signal, rise_percent: percent(rise_of(meter)?.by), weight: 0.0 })
    })
}

/// The chance that no sudden step in a load has been the end of the edge.
pub fn undamaged_chance(edge: &EdgeLife) -> f64 {
    let has_step = edge.meters().any(|(_, meter)| meter.step().is_some());
    if has_step { 1.0 - LOAD.damage_chance } else { 1.0 }
}

/// On each signal's sudden step, and on loads that are not used.
pub fn warnings(edge: &EdgeLife) -> impl Iterator<Item = Warning> {
    edge.meters().flat_map(|(signal, meter)| {
        let step = meter.step().map(|step| of_step(signal, step));
        let unused = meter.unused().map(|(load, why)| of_unused(signal, load, why));
        let bridged = meter.series().is_none().then(|| {
            let text = format!(
                "The {} does not count for now: its level has changed too often, with the cut or \
                 the cell, for its rise to be known.",
                signal.name()
            );
            Warning::new("load_not_used", text)
        });
        [step, unused.or(bridged)].into_iter().flatten()
    })
}

fn of_step(signal: Signal, step: &Step) -> Warning {
    let (code, verb, causes) = match step.is_rise() {
        true => ("load_rose", "rose", "have chipped, or be clogged"),
        false => ("load_fell", "fell", "have broken, or missed the part"),
    };
    let text = format!(
        "The {} {verb} suddenly at hole {}, from about {} to {}. The drill may {causes}, unless the \
         meter or its unit has changed. P10 is 0 until the load is back, or the drill is measured or \
         reported as inspected.",
        signal.name(),
        step.first.hole,
        amount(signal, step.before),
        amount(signal, step.latest.value),
    );
    Warning::new(code, text)
}

fn of_unused(signal: Signal, load: Load, why: Unused) -> Warning {
    let cause = match why {
        Unused::BeforeFirstHole => "this edge had not drilled",
        Unused::Zero => "a zero may stand for a load that was not taken",
        Unused::Late => "it came late, and does not fit the later loads or may be of another cut",
    };
    let (name, value, hole) = (signal.name(), amount(signal, load.value), load.hole);
    Warning::new(
        "load_not_used",
        format!("The {name} of {value} at hole {hole} is not used: {cause}."),
    )
}

fn amount(signal: Signal, value: f64) -> String {
    let scale = if value < 10.0 { 1000.0 } else { 10.0 };
    format!("{} {}", (value * scale).round() / scale, signal.unit())
}

fn rise_of(meter: &Meter) -> Option<Rise> {
    meter.series()?.rise(f64::INFINITY)
}

/// Of a difference of natural logarithms.
fn percent(rise: f64) -> f64 {
    100.0 * rise.exp_m1().min(f64::from(f32::MAX))
}
