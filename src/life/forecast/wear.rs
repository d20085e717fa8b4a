//! How worn an edge is at each dose, in step with the life that is forecast for it.
//!
//! A quantity that the edge or its family has read follows its own posterior curve. The others, and
//! the profile, are the physics' at the edge's *age*: the nominal dose that wears it as far.

use crate::life::{
    edge_life::EdgeLife,
    estimate::{Estimate, Evidence, NORMAL_P90},
    family::{Band, Point},
    nominal::Nominal,
    piecewise::PiecewiseLinear,
    quantity::{Each, Quantity},
};
use crate::physics::{
    Unsolvable,
    wear::{Measures, Section},
};

/// No edge is taken to be older than this many holes, which is as far as the wear models go.
const OLDEST_HOLES: f64 = 1e12;

/// The forecast wear after one hole, past or still to come.
#[derive(Clone, Debug, PartialEq)]
pub struct CurvePoint {
    /// Counted on this edge.
    pub hole: u64,
    /// P10 is the value that one edge in ten stays under.
    pub values: Each<Band>,
    /// A quantity of the hole is only a guess unless it is read or limited.
    pub is_shown: Each<bool>,
}

/// The lip as the forecast has it.
pub struct Worn {
    /// Its wear and thrust, corrected to the forecast's medians.
    pub measures: Measures,
    /// The modelled outlines at the edge's age, from the chisel corner outward.
    pub sections: Vec<Section>,
}

/// Each quantity against dose, for a short, a median and a long life.
#[derive(Debug)]
pub struct WearCurves {
    starts: Each<f64>,
    /// The limited quantity that governs.
    limited: Option<Quantity>,
    /// The size of the edge from which its age is taken.
    gauge: Option<Quantity>,
    /// A reading that is bad news is not smoothed away.
    floors: Each<Option<Point>>,
    /// If life is as short as P10, the median, and as long as P90.
    short: Scenario,
    median: Scenario,
    long: Scenario,
}

#[derive(Debug)]
struct Scenario {
    /// The nominal life over this one.
    pace: f64,
    curves: Each<Option<PiecewiseLinear>>,
}

impl WearCurves {
    /// `first` is the estimate that governs, and `life` the dose to the first limit.
    pub fn new(evidence: &Evidence, first: Option<&Estimate>, life: Band) -> Self {
        let scenario = |life: f64| match first {
            // An edge that was past its limit when new has no pace of its own.
            Some(first) if life > f64::EPSILON => {
                Scenario { pace: first.nominal_dose / life, curves: first.curves(life) }
            }
            _ => Scenario { pace: 1.0, curves: Each::default() },
        };
        let (median, limited) = (scenario(life.median), first.map(|first| first.limit.quantity));
        let sizes =
            Quantity::readable().filter(|&it| it.is_of_the_edge() && median.curves[it].is_some());
        let gauge = sizes.max_by_key(|&it| (evidence.is_read(it), Some(it) == limited));
        let floors = Each::new(|quantity| {
            let screened = &evidence.readings[quantity];
            let is_reached =
                first.is_some_and(|first| first.is_reached) && Some(quantity) == limited;
            let last =
                screened.believed.last().filter(|_| is_reached || screened.last_jump().is_some());
            last.map(|last| last.point())
        });
        Self {
            starts: evidence.starts,
            limited,
            gauge,
            floors,
            short: scenario(life.p10),
            median,
            long: scenario(life.p90),
        }
    }

    /// How many quantities have curves of their own.
    pub fn tables(&self) -> usize {
        Quantity::readable().filter(|&quantity| self.median.curves[quantity].is_some()).count()
    }

    /// Whether its curve is worth showing.
    pub fn shows(&self, nominal: &Nominal, quantity: Quantity) -> bool {
        !quantity.is_of_the_hole()
            || self.median.curves[quantity].is_some()
            || nominal.limits.of(quantity).is_some()
    }

    /// Each quantity as a gauge would read it, and the edge's age.
    pub fn median_at(&self, nominal: &Nominal, dose: f64) -> (Each<f64>, f64) {
        let (values, age) = self.at(&self.median, nominal, dose);
        (Each::new(|it| nominal.as_read(it, values[it])), age)
    }

    /// Each quantity's P10, median and P90 at this dose, as a gauge would read them.
    pub fn bands_at(&self, nominal: &Nominal, dose: f64) -> Each<Band> {
        let [short, median, long] =
            [&self.short, &self.median, &self.long].map(|it| self.at(it, nominal, dose).0);
        Each::new(|it| {
            let is_read = self.median.curves[it].is_some();
            let by_start =
                if is_read { 0.0 } else { NORMAL_P90 * nominal.new_sigma[it] * self.starts[it] };
            let scaled = Band {
                p10: short[it].min(long[it]).min(median[it] - by_start).max(0.0),
                median: median[it],
                p90: short[it].max(long[it]).max(median[it] + by_start),
            };
            // A diameter falls as the scale rises.
            let Band { p10, median, p90 } = scaled.map(|value| nominal.as_read(it, value));
            Band { p10: p10.min(p90), median, p90: p10.max(p90) }
        })
    }

    fn at(&self, scenario: &Scenario, nominal: &Nominal, dose: f64) -> (Each<f64>, f64) {
        let oldest = OLDEST_HOLES * nominal.operation.dose_per_hole;
        let paced = (scenario.pace * dose).min(oldest);
        let by_physics = |quantity, age| self.starts[quantity] + nominal.growth(quantity, age);
        let floored = |quantity, value: f64| {
            let floor = self.floors[quantity].filter(|floor: &Point| dose >= floor.dose);
            floor.map_or(value, |floor| value.max(floor.value))
        };
        let read = Each::new(|quantity| {
            let curve = scenario.curves[quantity].as_ref()?;
            // Past its end, a curve grows on as the physics' does. It has already been drawn toward
            // any reading that lies further on.
            let end = curve.last()[0].max(self.floors[quantity].map_or(0.0, |floor| floor.dose));
            let beyond =
                by_physics(quantity, paced) - by_physics(quantity, paced.min(scenario.pace * end));
            Some(floored(quantity, curve.y_at(dose) + beyond))
        });
        let gauged = self
            .gauge
            .and_then(|gauge| Some(nominal.dose_at(gauge, read[gauge]? - self.starts[gauge])));
        let age =
            gauged.filter(|age| age.is_finite() && dose > 0.0).map_or(paced, |age| age.min(oldest));
        // The limited quantity must meet its limit at the end of life, whatever the gauge says.
        let unread =
            |it| floored(it, by_physics(it, if Some(it) == self.limited { paced } else { age }));
        (Each::new(|quantity| read[quantity].unwrap_or_else(|| unread(quantity))), age)
    }

    /// Runs the wear model to the edge's age at `dose`, and scales its thrust to the forecast's.
    pub fn worn(
        &self,
        nominal: &Nominal,
        edge: &EdgeLife,
        dose: f64,
        new_drill_scale: f64,
    ) -> Result<Worn, Unsolvable> {
        let (operation, (values, age)) = (&nominal.operation, self.median_at(nominal, dose));
        let wear = operation.wear()?;
        let (from, mut lip) = match edge.turn_dose(operation) {
            Some(dose) if age >= dose * (1.0 - f64::from(f32::EPSILON)) => {
                (dose, edge.turn_lip(operation)?)
            }
            _ => (0.0, wear.new_lip()),
        };
        wear.drill(&mut lip, (age - from) / operation.dose_per_hole);

        let mut measures = wear.measures(&lip);
        let (new_n, thrust_n) = (wear.new_drill_thrust_n(), values[Quantity::Thrust]);
        let modelled_rise_n = measures.thrust_n - new_n;
        measures.new_drill_scale = new_drill_scale.min(thrust_n / new_n);
        if modelled_rise_n > 0.0 {
            let rise_n = (thrust_n - measures.new_drill_scale * new_n).max(0.0);
            measures.rubbing.iter_mut().for_each(|part| part.thrust_n *= rise_n / modelled_rise_n);
        }
        measures.thrust_n = thrust_n;
        measures.edge_radius_um = values[Quantity::EdgeRadius];
        measures.flank_wear_um = values[Quantity::FlankWear];
        measures.recession_um = values[Quantity::Recession];
        Ok(Worn { measures, sections: wear.sections(&lip) })
    }
}

/// From zero to `end`, denser early, where wear bends most.
pub fn spaced_holes(end: f64, steps: u32) -> impl Iterator<Item = u64> {
    (0..=steps).map(move |step| (end * (f64::from(step) / f64::from(steps)).powf(1.5)) as u64)
}
