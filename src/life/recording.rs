//! Draws up what an edge has shown, for its family and for people. It rests on the edge's own
//! events alone, so the order in which a family's tools are worked on makes no difference.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use utoipa::{
    PartialSchema, ToSchema,
    openapi::{ObjectBuilder, RefOr, Schema},
};

use super::{
    edge_life::EdgeLife,
    estimate::{Distribution, Estimate, Evidence},
    family::{EdgeKind, Family, Life, LifeRecord, Point, Reason},
    forecast::{Forecast, spaced_holes},
    nominal::Nominal,
    priors::PRIORS,
    quantity::{LimitedBy, Quantity},
    values::Values,
};

/// Intervals in the curve that is kept to be drawn.
const CURVE_STEPS: u32 = 24;

/// One edge's life, in the two forms that are stored.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Recording {
    /// In doses, for the forecasts of its family.
    pub record: LifeRecord,
    /// In holes, for people.
    pub shown: ShownLife,
}

/// An edge as people would see it, in its own holes and against its own limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = Record)]
pub struct ShownLife {
    /// Holes on the edge when its record was last drawn up.
    pub holes_drilled: u64,
    /// Null while it is in use.
    pub ending: Option<Reason>,
    /// Whether it has readings, or wore out. If not, its life and curve are only the physics'.
    pub measured: bool,
    /// Holes from new to the first limit, by its own readings alone: the median.
    pub life_holes: u64,
    /// The life in holes that it had nine chances in ten of reaching.
    pub life_holes_p10: u64,
    /// The life in holes that it had one chance in ten of passing.
    pub life_holes_p90: u64,
    /// The limit on wear that ends this life first.
    pub limited_by: LimitedBy,
    /// The median measures, up to `holes_drilled`.
    pub curve: Vec<RecordPoint>,
}

/// One point of a record's wear curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordPoint {
    /// Counted on this edge, from new or from its regrind.
    pub hole: u64,
    /// The median of each quantity after that hole.
    #[serde(flatten)]
    pub values: Values,
}

impl PartialSchema for RecordPoint {
    /// Unlike a measurement, it always has every quantity but those of the hole.
    fn schema() -> RefOr<Schema> {
        let hole = ObjectBuilder::new().property("hole", u64::schema()).required("hole");
        let with = |all: ObjectBuilder, quantity: Quantity| {
            let field = quantity.row().field;
            let all = all.property(field, f64::schema());
            if quantity.is_of_the_hole() { all } else { all.required(field) }
        };
        Quantity::readable().fold(hole, with).into()
    }
}

impl ToSchema for RecordPoint {}

impl Recording {
    /// False wherever [`Self::new`] is sure to give nothing, and far cheaper.
    pub fn may_exist(edge: &EdgeLife, ending: Option<Reason>) -> bool {
        edge.holes() > 0 && (edge.is_read() || ending.is_some_and(|it| it != Reason::Other))
    }

    /// `nominal` must [serve](Nominal::serves) the edge.
    pub fn new(edge: &EdgeLife, nominal: Arc<Nominal>, ending: Option<Reason>) -> Option<Self> {
        let (alone, end_dose) = (Family::default(), edge.dose());
        let mut evidence = Evidence::new(edge, &nominal, &alone);
        if ending != Some(Reason::WornOut) {
            withhold_slips(&mut evidence, &nominal);
        }
        let mut points: BTreeMap<Quantity, Vec<Point>> = (Quantity::readable())
            .filter(|&quantity| evidence.is_read(quantity))
            .map(|quantity| (quantity, evidence.readings[quantity].points()))
            .collect();
        // With no limit on it, a quantity of the hole says nothing of this life. Its points are kept,
        // so that the family can learn what it is worth.
        let telling = || {
            let tells = |it: Quantity| !it.is_of_the_hole() || nominal.limit(it).is_some();
            points.iter().filter(move |(quantity, _)| tells(**quantity)).map(|(_, points)| points)
        };
        let read_dose = telling().flatten().map(|point| point.dose).fold(0.0, f64::max);
        let is_witnessed =
            telling().any(|points| points.iter().filter(|it| it.dose > 0.0).count() > 1);
        if edge.holes() == 0 || read_dose == 0.0 && ending.is_none_or(|it| it == Reason::Other) {
            return None;
        }

        let mut estimates = Estimate::all(&nominal, &evidence, &alone);
        let crossings = estimates.iter().filter_map(|it| {
            Some((it.limit, evidence.crossing(&nominal, it.limit).filter(|&dose| dose > 0.0)?))
        });
        let mut end = crossings.min_by(|a, b| a.1.total_cmp(&b.1));
        let mut first = Estimate::governing(&estimates)?.limit;
        // An edge that `max_holes` ended may be called worn out, and would have gone on.
        let is_capped = nominal.limits.holes_allowed(edge.holes()) == Some(0);
        let reason = ending
            .map(|it| if is_capped && it == Reason::WornOut { Reason::PulledEarly } else { it });
        if end.is_none() && reason == Some(Reason::WornOut) {
            end = Some((first, end_dose));
            let said = Point { dose: end_dose, value: first.value, count: 0 };
            if first.quantity.row().range.is_some() {
                points.entry(first.quantity).or_default().push(said);
            }
        }
        let life = if let Some((limit, dose)) = end {
            first = limit;
            estimates.retain(|it| it.limit == limit);
            estimates.iter_mut().for_each(|it| it.life = Distribution::certain(dose));
            Life::Measured { dose }
        } else {
            let estimate = (read_dose > 0.0).then(|| Estimate::soonest(&estimates));
            let inside = estimate.map_or(0.0, |life| read_dose.min(life.p10));
            Life::Censored {
                dose: if reason == Some(Reason::PulledEarly) { end_dose } else { inside },
                estimate,
            }
        };
        let record = LifeRecord {
            kind: EdgeKind::of(&nominal.operation),
            life,
            nominal_dose: nominal.life(first, evidence.starts[first.quantity]),
            broke_at_dose: (ending == Some(Reason::Broken)).then_some(end_dose),
            is_witnessed,
            points,
            thrust: nominal.operation.thrust,
            new_drill_scale: evidence
                .is_read(Quantity::Thrust)
                .then(|| evidence.new_drill_scale(&nominal)),
            log: None,
            loads: (edge.meters())
                .filter_map(|(signal, meter)| Some((signal, meter.series()?.clone())))
                .collect(),
        };
        let forecast = Forecast::of(edge, nominal, &alone, &evidence, estimates);
        let shown = ShownLife::new(edge, &forecast, ending, read_dose > 0.0 || end.is_some());
        Some(Self { record, shown })
    }
}

/// A likely slip of the pen ends its own tool's life until it is put right, but not its family's.
/// A coating's knee can be as steep, but is seldom read so far past the limit.
fn withhold_slips(evidence: &mut Evidence, nominal: &Nominal) {
    for quantity in Quantity::readable() {
        let far_past = nominal.limit(quantity).map_or(0.0, |limit| PRIORS.first_tolerance * limit);
        let screened = &mut evidence.readings[quantity];
        if screened
            .unconfirmed()
            .is_some_and(|it| it.is_slip() && (nominal.knee_dose.is_none() || it.value > far_past))
        {
            screened.believed.pop();
        }
    }
}

impl ShownLife {
    fn new(edge: &EdgeLife, forecast: &Forecast, ending: Option<Reason>, measured: bool) -> Self {
        let mut holes: Vec<u64> = spaced_holes(edge.holes() as f64, CURVE_STEPS).collect();
        holes.dedup();
        let point = |hole| {
            let values = forecast.values_at(edge, hole);
            let rounded = |quantity| (quantity, (values[quantity] * 1e4).round() / 1e4);
            RecordPoint {
                hole,
                values: Quantity::readable()
                    .filter(|&it| forecast.shows(it))
                    .map(rounded)
                    .collect(),
            }
        };
        let life = forecast.life_holes(edge);
        Self {
            holes_drilled: edge.holes(),
            ending,
            measured,
            life_holes: life.median as u64,
            life_holes_p10: life.p10 as u64,
            life_holes_p90: life.p90 as u64,
            limited_by: forecast.first_limit(edge),
            curve: holes.into_iter().map(point).collect(),
        }
    }
}
