//! The nominal wear curve: each quantity against dose, by the physics alone.

use std::ops::RangeInclusive;

use super::{
    edge_life::EdgeLife,
    hole,
    limits::{Limit, Limits},
    operation::Operation,
    piecewise::PiecewiseLinear,
    priors::PRIORS,
    quantity::{Each, Quantity},
};
use crate::physics::{
    Unsolvable, Warning,
    delamination::ExitCheck,
    wear::{Lip, Measures, Wear},
};

/// The table runs this many times past the first limit; a power law carries on from there.
const REACH: f64 = 1.5;
/// It runs at least to this recession, so that a limit which a new drill breaks leaves a curve.
const LEAST_RECESSION_UM: f64 = 5.0;
/// A nominal life is held between these, so that it has a logarithm.
const LIFE_HOLES: [f64; 2] = [0.1, 1e10];

/// What a forecast is about: an edge that goes on under one operation, up to some limits.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// What has happened to it so far.
    pub edge: &'a EdgeLife,
    /// The cut of the holes still to come.
    pub operation: &'a Operation,
    /// What ends its life.
    pub limits: &'a Limits,
}

/// The physics' wear curve for one subject, as a table that a forecast reads in place of the model.
#[derive(Debug)]
pub struct Nominal {
    /// The cut of the holes still to come.
    pub(super) operation: Operation,
    /// Those in force under that cut.
    pub(super) limits: Limits,
    turn_dose: Option<f64>,
    /// It comes out the same for an edge of any dose in this range.
    reach: RangeInclusive<f64>,
    /// Each quantity on a new edge, and the standard deviation of its logarithm.
    pub(super) new: Each<f64>,
    /// The standard deviation of the logarithm of each value in `new`.
    pub(super) new_sigma: Each<f64>,
    /// The standard deviation of the logarithm of the wear rate.
    pub(super) rate_sigma: f64,
    growth: Each<Growth>,
    worn_area: Growth,
    /// The new drill's, N·m, which wear does not change.
    pub(super) torque_nm: f64,
    /// Where a coating wears through, if it does within the table.
    pub(super) knee_dose: Option<f64>,
    exit: Option<ExitCheck>,
    warnings: Vec<Warning>,
}

/// How far something has risen from new, against dose.
#[derive(Debug)]
struct Growth {
    table: PiecewiseLinear,
    /// Of the power law past the table's end.
    exponent: f64,
}

/// The wear model's answer at one dose.
struct Knot {
    dose: f64,
    values: Each<f64>,
    worn_area_um2: f64,
    coating_is_gone: bool,
}

impl Nominal {
    /// On an edge that other cuts have worn, the curve follows that lip from the change on, and is
    /// scaled to meet it before.
    pub fn new(subject: Subject) -> Result<Self, Unsolvable> {
        let Subject { edge, operation, limits: given } = subject;
        let limits = &given.in_force(&operation.cut);
        let subject = Subject { limits, ..subject };
        let wear = operation.wear()?;
        let may_lift = limits.delamination;
        let exit = may_lift.map(|plies| ExitCheck::new(&operation.cut, plies)).transpose()?;
        let knot = |dose: f64, measures: &Measures| Knot {
            dose,
            values: values(measures, exit.as_ref()),
            worn_area_um2: measures.worn_area_um2,
            coating_is_gone: measures.coating_is_gone,
        };
        let path = |from: f64, lip: &Lip| {
            let dose = move |holes: f64| from + holes * operation.dose_per_hole;
            wear.path(lip).map(move |(holes, measures)| knot(dose(holes), &measures))
        };

        let new_lip = wear.new_lip();
        let new = wear.measures(&new_lip);
        let turn_dose = edge.turn_dose(operation);
        let (knots, reach) = match turn_dose {
            None => far_enough(path(0.0, &new_lip), subject),
            Some(dose) => {
                let lip = edge.turn_lip(operation)?;
                let before = bent_to(path(0.0, &new_lip), &knot(dose, &wear.measures(&lip)));
                far_enough(before.into_iter().chain(path(dose, &lip)), subject)
            }
        };
        Ok(Self {
            operation: operation.clone(),
            limits: *limits,
            turn_dose,
            reach,
            new: values(&new, exit.as_ref()),
            new_sigma: new_sigmas(&wear, exit.as_ref()),
            rate_sigma: wear.rate_sigma(),
            growth: Each::new(|quantity| Growth::new(&knots, |knot| knot.values[quantity])),
            worn_area: Growth::new(&knots, |knot| knot.worn_area_um2),
            torque_nm: new.torque_nm,
            knee_dose: knots.iter().find(|knot| knot.coating_is_gone).map(|knot| knot.dose),
            warnings: (wear.warnings().into_iter())
                .chain((limits != given).then(Limits::default_warning))
                .collect(),
            exit,
        })
    }

    /// Whether [`Self::new`] would give the same again, for the same edge at a later event.
    pub fn serves(&self, Subject { edge, operation, limits }: Subject) -> bool {
        self.limits == limits.in_force(&operation.cut)
            && self.operation == *operation
            && self.turn_dose == edge.turn_dose(operation)
            && self.reach.contains(&edge.dose())
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + (Quantity::ALL.len() + 1) * self.worn_area.table.knots().len() * 16
    }

    /// Those on wear that are set.
    pub(super) fn each_limit(&self) -> impl Iterator<Item = Limit> + use<> {
        self.limits.each(self.operation.cut.drill.diameter_mm)
    }

    /// On the forecast's scale.
    pub(super) fn limit(&self, quantity: Quantity) -> Option<f64> {
        self.each_limit().find(|limit| limit.quantity == quantity).map(|limit| limit.value)
    }

    /// A value on the forecast's scale, as a gauge would read it.
    pub(super) fn as_read(&self, quantity: Quantity, value: f64) -> f64 {
        quantity.unscaled(value, self.operation.cut.drill.diameter_mm)
    }

    /// The dose at which an edge that nobody has read meets its first limit.
    pub(super) fn first_life(&self) -> f64 {
        let lives = self.each_limit().map(|limit| self.life(limit, self.new[limit.quantity]));
        lives.fold(LIFE_HOLES[1] * self.operation.dose_per_hole, f64::min)
    }

    /// How far a quantity has risen from new at this dose, on the forecast's scale.
    pub(super) fn growth(&self, quantity: Quantity, dose: f64) -> f64 {
        self.growth[quantity].at(dose)
    }

    /// The section lost at the most worn place, at this dose.
    pub(super) fn worn_area_um2(&self, dose: f64) -> f64 {
        self.worn_area.at(dose)
    }

    /// The first dose at which a quantity has risen this far: infinite if it never does.
    pub(super) fn dose_at(&self, quantity: Quantity, growth: f64) -> f64 {
        self.growth[quantity].dose_at(growth)
    }

    /// The dose to a limit, for an edge on which that quantity starts at `start`.
    pub(super) fn life(&self, limit: Limit, start: f64) -> f64 {
        let [least, most] = LIFE_HOLES.map(|holes| holes * self.operation.dose_per_hole);
        self.dose_at(limit.quantity, limit.value - start).max(least).min(most)
    }

    /// The same if the start is this many standard deviations higher. A doubtful critical thrust
    /// raises all of the exit's load, so there it also raises what wear adds.
    pub(super) fn life_if_high(&self, limit: Limit, start: f64, sigmas: f64) -> f64 {
        let start = start * (sigmas * self.new_sigma[limit.quantity]).exp();
        let Some(exit) = self.exit.as_ref().filter(|_| limit.quantity == Quantity::ExitLoad) else {
            return self.life(limit, start);
        };
        let room = (limit.value - start) / (sigmas * exit.sigma()).exp();
        self.life(Limit { value: start + room, ..limit }, start)
    }

    /// On the cut, for a new drill whose thrust is this many times the physics'.
    pub(super) fn warnings(&self, new_drill_scale: f64) -> Vec<Warning> {
        let of_exit = self.exit.iter().flat_map(|exit| exit.warnings(new_drill_scale));
        self.warnings.iter().cloned().chain(of_exit).collect()
    }
}

/// Each quantity of a lip.
fn values(measures: &Measures, exit: Option<&ExitCheck>) -> Each<f64> {
    Each::new(|quantity| match quantity {
        Quantity::EdgeRadius => measures.edge_radius_um,
        Quantity::FlankWear => measures.flank_wear_um,
        Quantity::Recession => measures.recession_um,
        Quantity::Thrust => measures.thrust_n,
        Quantity::ExitLoad => exit.map_or(0.0, |exit| exit.load_ratio(1.0, &measures.rubbing)),
        Quantity::HoleDiameter => hole::diameter(measures),
        Quantity::DelaminationFactor => hole::delamination_factor(measures),
    })
}

fn new_sigmas(wear: &Wear, exit: Option<&ExitCheck>) -> Each<f64> {
    Each::new(|quantity| match quantity {
        Quantity::Thrust => wear.thrust_sigma(),
        Quantity::ExitLoad => wear.thrust_sigma().hypot(exit.map_or(0.0, ExitCheck::sigma)),
        _ => PRIORS.new_edge_sigma,
    })
}

/// The knots to past the first limit, and the doses that they serve. Their reach is doubled until it
/// covers the edge, so a table serves for a good while even long after its limit.
fn far_enough(
    path: impl Iterator<Item = Knot>,
    subject: Subject,
) -> (Vec<Knot>, RangeInclusive<f64>) {
    let (mut knots, mut reach) = (Vec::<Knot>::new(), None::<RangeInclusive<f64>>);
    let (dose, longest) = (subject.edge.dose(), LIFE_HOLES[1] * subject.operation.dose_per_hole);
    let drill_mm = subject.operation.cut.drill.diameter_mm;
    for knot in path {
        let is_past =
            subject.limits.each(drill_mm).any(|limit| knot.values[limit.quantity] >= limit.value);
        if is_past && knot.values[Quantity::Recession] >= LEAST_RECESSION_UM || knot.dose > longest
        {
            reach.get_or_insert_with(|| {
                let least = REACH * knot.dose;
                let mut reach = 0.0..=least;
                while dose > *reach.end() && *reach.end() > 0.0 {
                    reach = reach.end().next_up()..=2.0 * reach.end();
                }
                reach
            });
        }
        let is_enough = reach.as_ref().is_some_and(|reach| knot.dose >= *reach.end());
        if knots.last().is_none_or(|last| knot.dose > last.dose) {
            knots.push(knot);
        }
        if is_enough {
            break;
        }
    }
    (knots, reach.unwrap_or(0.0..=f64::INFINITY))
}

/// The knots before `end`, scaled to lead up to it.
fn bent_to(path: impl Iterator<Item = Knot>, end: &Knot) -> Vec<Knot> {
    let mut knots: Vec<Knot> = Vec::new();
    for knot in path {
        let is_past = knot.dose >= end.dose;
        knots.push(knot);
        if is_past {
            break;
        }
    }
    for quantity in Quantity::ALL {
        let new = knots.first().map_or(0.0, |knot| knot.values[quantity]);
        let unbent = Growth::new(&knots, |knot| knot.values[quantity]).at(end.dose);
        let scale = if unbent > 0.0 { (end.values[quantity] - new).max(0.0) / unbent } else { 1.0 };
        for knot in &mut knots {
            knot.values[quantity] = new + scale * (knot.values[quantity] - new);
        }
    }
    knots.retain(|knot| knot.dose < end.dose);
    knots
}

impl Growth {
    fn new(knots: &[Knot], value: impl Fn(&Knot) -> f64) -> Self {
        /// The exponent is taken over this last share of the table.
        const TAIL: f64 = 0.2;
        let new = knots.first().map_or(0.0, &value);
        let risen = knots.iter().map(|knot| [knot.dose, (value(knot) - new).max(0.0)]);
        let table = PiecewiseLinear::rising(risen);
        let [dose, growth] = table.last();
        let exponent = (table.y_at((1.0 - TAIL) * dose) / growth).log(1.0 - TAIL);
        Self { table, exponent: if exponent.is_finite() { exponent } else { 0.0 } }
    }

    fn at(&self, dose: f64) -> f64 {
        match self.table.last() {
            [end, growth] if dose > end => growth * (dose / end).powf(self.exponent),
            _ => self.table.y_at(dose),
        }
    }

    fn dose_at(&self, growth: f64) -> f64 {
        match self.table.last() {
            [_, most] if growth <= most => self.table.x_at(growth),
            [end, most] if self.exponent > 0.0 => end * (growth / most).powf(1.0 / self.exponent),
            _ => f64::INFINITY,
        }
    }
}
