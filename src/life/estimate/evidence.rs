//! What an edge's readings say, once they are screened.

use super::{
    life_prior::Target,
    posterior::Posterior,
    screen::{Expectation, Screened, screen},
};
use crate::life::{
    edge_life::EdgeLife,
    family::{EdgeKind, Family, Point},
    limits::Limit,
    nominal::Nominal,
    piecewise::PiecewiseLinear,
    priors::PRIORS,
    quantity::{Each, Quantity},
};

/// What one edge's own readings and setup bring to its forecast.
pub struct Evidence {
    /// Each quantity's readings, sorted into those believed and those not.
    pub readings: Each<Screened>,
    /// Each quantity when the edge was new.
    pub starts: Each<f64>,
    /// The life that its setup expects, over the physics'.
    pub expected: Option<f64>,
}

impl Evidence {
    /// Screens the edge's readings against what its family, or else the physics, leads one to
    /// expect.
    pub fn new(edge: &EdgeLife, nominal: &Nominal, family: &Family) -> Self {
        let scales: Vec<f64> = family
            .lives
            .iter()
            .chain(&family.censored)
            .filter_map(|it| it.new_drill_scale)
            .collect();
        let scale =
            if scales.is_empty() { 1.0 } else { scales.iter().sum::<f64>() / scales.len() as f64 };
        let by_family =
            |quantity: Quantity| if quantity.read_as() == Quantity::Thrust { scale } else { 1.0 };
        let mut evidence = Self {
            readings: Each::default(),
            starts: Each::new(|it| by_family(it) * nominal.new[it]),
            expected: family
                .expected
                .and_then(|it| it.over_physics(EdgeKind::of(&nominal.operation))),
        };
        if !edge.is_read() {
            return evidence;
        }

        let expected = Expected::new(&evidence, nominal, family);
        let mut scales = Each::new(by_family);
        for quantity in Quantity::readable() {
            let at_dose = |dose| expected.at(quantity, dose);
            let (thrust, new_sigma) = (nominal.operation.thrust, nominal.new_sigma[quantity]);
            let expectation = Expectation { quantity, thrust, at_dose: &at_dose, new_sigma };
            let screened = screen(edge.readings(quantity), &expectation, nominal.limit(quantity));
            if nominal.new[quantity] > 0.0 {
                scales[quantity] = start(&screened.points(), &expectation) / nominal.new[quantity];
            }
            evidence.readings[quantity] = screened;
        }
        evidence.starts = Each::new(|quantity| scales[quantity.read_as()] * nominal.new[quantity]);
        evidence
    }

    /// Whether any reading of this quantity is believed.
    pub fn is_read(&self, quantity: Quantity) -> bool {
        !self.readings[quantity].believed.is_empty()
    }

    /// The new drill's thrust over the physics'.
    pub fn new_drill_scale(&self, nominal: &Nominal) -> f64 {
        let new_n = nominal.new[Quantity::Thrust];
        if new_n > 0.0 { self.starts[Quantity::Thrust] / new_n } else { 1.0 }
    }

    /// Where the believed readings first reach a limit, even if later ones fall back inside.
    pub fn crossing(&self, nominal: &Nominal, limit: Limit) -> Option<f64> {
        self.target(nominal, limit).crossing(&self.readings[limit.quantity].points())
    }

    /// One limit, with where its quantity started on this edge.
    pub fn target<'a>(&self, nominal: &'a Nominal, limit: Limit) -> Target<'a> {
        Target { nominal, limit, start: self.starts[limit.quantity], expected: self.expected }
    }

    /// The dose at which a limit was reached, if a reading shows that it still is.
    pub(super) fn reached(&self, target: Target) -> Option<f64> {
        let screened = &self.readings[target.limit.quantity];
        let past = screened.past_limit(target.limit.value)?;
        Some(target.crossing(&screened.points()).unwrap_or(past.reading.dose))
    }
}

/// A quantity's value when new, as its first reading corrects it. The further the edge had worn by
/// then, the less that reading says of its start.
fn start(points: &[Point], expectation: &Expectation) -> f64 {
    let new = (expectation.at_dose)(0.0);
    let Some(first) = points.first() else { return new };
    let growth = (expectation.at_dose)(first.dose) - new;
    let variance = (expectation.new_sigma * new).powi(2);
    let weight = variance / (variance + (PRIORS.early_growth_sigma * growth).powi(2));
    (new + weight * (first.value - new - growth)).max(PRIORS.far_below * new).min(first.value)
}

/// Each quantity against dose on an edge that has not been read: as its family has it, or else as
/// the physics does.
struct Expected<'a> {
    nominal: &'a Nominal,
    starts: Each<f64>,
    /// The nominal life over the family's.
    pace: f64,
    curves: Each<Option<PiecewiseLinear>>,
}

impl<'a> Expected<'a> {
    fn new(unread: &Evidence, nominal: &'a Nominal, family: &Family) -> Self {
        let mut expected =
            Self { nominal, starts: unread.starts, pace: 1.0, curves: Each::default() };
        let lives = nominal.each_limit().filter_map(|limit| {
            let target = unread.target(nominal, limit);
            let by_setup = || target.expected.map(|_| target.physics_prior());
            Some((target, target.family_prior(family).or_else(by_setup)?.centre.exp()))
        });
        if let Some((target, life)) = lives.min_by(|a, b| a.1.total_cmp(&b.1)) {
            expected.pace = target.nominal_dose() / life;
            let prior = Posterior::new(target, &unread.starts, &Each::default(), family);
            prior
                .curves(life)
                .for_each(|(quantity, curve)| expected.curves[quantity] = Some(curve));
        }
        expected
    }

    fn at(&self, quantity: Quantity, dose: f64) -> f64 {
        match &self.curves[quantity] {
            Some(curve) if dose > 0.0 => curve.y_at(dose),
            _ => self.starts[quantity] + self.nominal.growth(quantity, self.pace * dose),
        }
    }
}
