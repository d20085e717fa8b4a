//! The posterior of the life to one limit: Bayes' rule, summed on a grid of lives.
//!
//! It is a mixture of three components. The edge follows the general curves, or the physics' own,
//! with a life that owes nothing to its family; or it is like its family in both.

use super::{
    caution::caution,
    curve::{Curve, KNOTS, OLDEST, Sample, U, Values},
    distribution::{Distribution, StudentT},
    life_prior::{Target, points_of},
    likelihood::Series,
};
use crate::life::{
    family::{Family, Point},
    piecewise::PiecewiseLinear,
    priors::PRIORS,
    quantity::{Each, Quantity},
};

/// A quantity that hardly grows is taken to grow by this many times its resolution.
const LEAST_SPAN: f64 = 5.0;

/// What is believed of the life to one limit, once the readings are weighed against the priors.
pub struct Posterior {
    physics: StudentT,
    rough: StudentT,
    family: Option<StudentT>,
    /// One for each quantity that the edge or its family has read.
    channels: Vec<Channel>,
    /// ln of the shortest life that the readings allow. `None` if the edge has not been read.
    shortest: Option<f64>,
    /// The life if slow wear is no promise of a long one, and the chance of that.
    caution: Option<(f64, Distribution)>,
}

/// One quantity's readings, and its curve in each component.
struct Channel {
    quantity: Quantity,
    start: f64,
    span: f64,
    series: Series,
    general: Curve,
    nominal: Curve,
    /// `None` if the family has no curve of this quantity; the general one then stands in.
    learnt: Option<Curve>,
    /// How many of the family's lives drew that.
    curves_learnt: usize,
    /// Whether its readings count toward this life. If not, they only draw its curve.
    is_weighed: bool,
}

impl Posterior {
    /// `points` are the edge's believed readings, and `starts` its values when new.
    pub fn new(
        target: Target,
        starts: &Each<f64>,
        points: &Each<Vec<Point>>,
        family: &Family,
    ) -> Self {
        let prior = target.family_prior(family);
        let channel = |quantity| {
            Channel::new(
                target,
                quantity,
                starts[quantity],
                &points[quantity],
                prior.map(|_| family),
            )
        };
        let mut channels: Vec<Channel> = Quantity::readable().filter_map(channel).collect();
        // The link between the hole and anything else is our assumption. It is used once the family
        // has shown it, or where nothing else tells of a limit on the hole.
        let limited = target.limit.quantity;
        for it in channels.iter_mut().filter(|it| is_assumed(it.quantity, limited)) {
            it.is_weighed = it.curves_learnt >= PRIORS.lives_of_a_link
                || !it.quantity.is_of_the_hole() && points[limited].is_empty();
        }
        let mut points = points.clone();
        channels.iter().filter(|it| !it.is_weighed).for_each(|it| points[it.quantity].clear());
        // A reading of the limited quantity shows that life had not ended. One of another may come
        // from an edge that is well past it.
        let shortest = |quantity| {
            let dose = points[quantity].last()?.dose;
            (dose > 0.0)
                .then(|| if quantity == target.limit.quantity { dose } else { dose / OLDEST })
        };
        let physics = target.physics_prior();
        Self {
            caution: caution(target, starts, &points, prior.filter(|_| family.is_measured())),
            physics,
            rough: StudentT::new(
                physics.centre,
                PRIORS.rough_scale,
                PRIORS.degrees_of_freedom.into(),
            ),
            family: prior,
            channels,
            shortest: Quantity::readable().filter_map(shortest).reduce(f64::max).map(f64::ln),
        }
    }

    /// Whether the family gave a prior for this life.
    pub fn rests_on_family(&self) -> bool {
        self.family.is_some()
    }

    /// Whether readings of this quantity count toward the life, and do not only draw its curve.
    pub fn weighs(&self, quantity: Quantity) -> bool {
        self.weighed().any(|it| it.quantity == quantity)
    }

    fn weighed(&self) -> impl Iterator<Item = &Channel> {
        self.channels.iter().filter(|it| it.is_weighed)
    }

    /// The distribution of the dose at the limit. On an edge that has not been read, it is the
    /// prior.
    pub fn life(&self) -> Distribution {
        let Some(shortest) = self.shortest else {
            return Distribution::of_prior(&self.family.unwrap_or(self.physics));
        };
        let priors: Vec<StudentT> = self.family.into_iter().chain([self.physics]).collect();
        let life = Distribution::of_posterior(shortest, &priors, |ln_life| {
            ln_sum_exp(self.components(ln_life))
        });
        self.caution.iter().fold(life, |life, (chance, other)| life.or_perhaps(*chance, other))
    }

    /// Each quantity that has been read, against dose, if life is this long.
    pub fn curves(&self, life: f64) -> impl Iterator<Item = (Quantity, PiecewiseLinear)> {
        let ln_life = life.max(f64::MIN_POSITIVE).ln();
        let components = self.components(ln_life);
        let total = ln_sum_exp(components);
        self.channels.iter().map(move |channel| {
            let Channel { quantity, start, span, series, general, nominal, learnt, .. } = channel;
            let curves = [general, nominal, learnt.as_ref().unwrap_or(general)];
            let mut z = [0.0; KNOTS];
            for (curve, ln_weight) in curves.into_iter().zip(components) {
                let (weight, smoothed) =
                    ((ln_weight - total).exp(), series.smoothed(curve, ln_life));
                z.iter_mut().zip(smoothed).for_each(|(z, each)| *z += weight * each);
            }
            let knots = U.iter().zip(z).map(|(u, z)| [u * life, (start + span * z).max(0.0)]);
            (*quantity, PiecewiseLinear::rising(knots))
        })
    }

    /// ln of prior times likelihood: of the general curves, of the physics', and of the family's.
    fn components(&self, ln_life: f64) -> [f64; 3] {
        let vague = self.shortest.map_or(f64::NEG_INFINITY, |shortest| {
            let exponent = PRIORS.vague_exponent;
            (PRIORS.vague_chance * exponent).ln() - exponent * (ln_life - shortest).max(0.0)
        });
        let rough = PRIORS.rough_chance.ln() + self.rough.ln_density(ln_life);
        let close = (1.0 - PRIORS.rough_chance - PRIORS.vague_chance).ln()
            + self.physics.ln_density(ln_life);
        let unlike = if self.family.is_some() { PRIORS.unlike_chance } else { 1.0 };
        let alone = unlike.ln() + ln_sum_exp([close, rough, vague]);
        let like = |prior: StudentT| (1.0 - unlike).ln() + prior.ln_density(ln_life);
        let is_fitted = self.weighed().all(|it| it.quantity.row().is_fitted);
        let shape_chance =
            if is_fitted { PRIORS.fitted_shape_chance } else { PRIORS.unfitted_shape_chance };
        let mut components = [
            alone + (1.0 - shape_chance).ln(),
            alone + shape_chance.ln(),
            self.family.map_or(f64::NEG_INFINITY, like),
        ];
        for Channel { series, general, nominal, learnt, .. } in self.weighed() {
            let of = |curve| series.ln_likelihood(curve, ln_life);
            let of_general = of(general);
            let each = [of_general, of(nominal), learnt.as_ref().map_or(of_general, of)];
            components.iter_mut().zip(each).for_each(|(component, each)| *component += each);
        }
        components
    }
}

impl Channel {
    fn new(
        target: Target,
        quantity: Quantity,
        start: f64,
        points: &[Point],
        family: Option<&Family>,
    ) -> Option<Self> {
        let Target { nominal, limit, .. } = target;
        let is_limited = quantity == limit.quantity;
        let life = target.nominal_dose();
        let growth = nominal.growth(quantity, life);
        let resolution = quantity.row().resolution;
        let span = if is_limited {
            (limit.value - start).max(resolution)
        } else {
            growth.max(LEAST_SPAN * resolution)
        };
        let end = if is_limited { 1.0 } else { growth / span };
        let shape: Values = U.map(|u| {
            end * if growth > 0.0 { nominal.growth(quantity, u * life) / growth } else { u }
        });

        let measured =
            family.iter().flat_map(|family| &family.lives).filter(|it| it.estimate().is_none());
        let others: Vec<(f64, Vec<Point>)> = measured
            .map(|record| {
                let (life, mut points) =
                    (target.life_of(record), points_of(record, quantity, nominal));
                points.retain(|point| point.count > 0 && (!is_limited || point.dose < life));
                (life, points)
            })
            .filter(|(_, points)| !points.is_empty())
            .collect();
        if points.is_empty() && others.is_empty() {
            return None;
        }

        let knee = nominal.knee_dose.is_some_and(|knee| knee < life);
        let start_sigma = nominal.new_sigma[quantity] * start / span;
        let end_sigma = match is_assumed(quantity, limit.quantity) {
            _ if is_limited => 0.0,
            true => PRIORS.hole_link_sigma,
            false => PRIORS.link_sigma,
        };
        let loosened = |curve: Curve| curve.loosened(start_sigma, end_sigma);
        let general = loosened(Curve::general(&shape, knee));
        let sample = |(life, points): &(f64, Vec<Point>)| Sample {
            z: Series::new(points, start, span).smoothed(&general, life.ln()),
            weight: (points.len() as f64 / PRIORS.readings_of_a_curve).min(1.0),
        };
        let samples: Vec<Sample> = others.iter().map(sample).collect();
        Some(Self {
            quantity,
            start,
            span,
            series: Series::new(points, start, span),
            nominal: loosened(Curve::nominal(&shape, knee)),
            learnt: (!samples.is_empty()).then(|| general.clone().learnt_from(&samples)),
            curves_learnt: samples.len(),
            is_weighed: true,
            general,
        })
    }
}

/// Whether no wear model links the two.
fn is_assumed(read: Quantity, limited: Quantity) -> bool {
    read != limited && (read.is_of_the_hole() || limited.is_of_the_hole())
}

fn ln_sum_exp(terms: impl IntoIterator<Item = f64> + Clone) -> f64 {
    match terms.clone().into_iter().fold(f64::NEG_INFINITY, f64::max) {
        f64::NEG_INFINITY => f64::NEG_INFINITY,
        most => most + terms.into_iter().map(|term| (term - most).exp()).sum::<f64>().ln(),
    }
}
