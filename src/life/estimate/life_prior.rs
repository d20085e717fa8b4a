//! What the physics and the family say of an edge's life, before its own readings.

use super::distribution::{Distribution, NORMAL_P90, StudentT};
use crate::life::{
    family::{Family, Fit, Life, LifeRecord, Log, Point, Shown},
    limits::Limit,
    nominal::Nominal,
    priors::PRIORS,
    quantity::Quantity,
};

/// Where a new drill may already pass a limit, the sigma of life would be endless.
const WIDEST_SIGMA: f64 = 1.5;

/// One limit, on an edge whose limited quantity starts at `start`.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    /// The physics' wear curve for the edge.
    pub nominal: &'a Nominal,
    /// The limit whose life is sought.
    pub limit: Limit,
    /// The limited quantity when the edge was new, on the forecast's scale.
    pub start: f64,
    /// The life that its setup expects, over the physics'.
    pub expected: Option<f64>,
}

impl Target<'_> {
    /// The physics' life from that start to the limit.
    pub fn nominal_dose(&self) -> f64 {
        self.nominal.life(self.limit, self.start)
    }

    /// The nominal life from the physics' own start. A life that was only counted, and not read, is a
    /// multiple of this: it already allows for where such drills really start.
    fn unread_dose(&self) -> f64 {
        self.nominal.life(self.limit, self.nominal.new[self.limit.quantity])
    }

    /// About the expected life; or about the nominal one, by the wear rate's sigma and the start's.
    pub fn physics_prior(&self) -> StudentT {
        let (centre, sigma) = self.without_family();
        StudentT::like_normal(centre, sigma)
    }

    /// The centre and sigma of ln life.
    fn without_family(&self) -> (f64, f64) {
        match self.expected {
            Some(ratio) => ((ratio * self.unread_dose()).ln(), PRIORS.expected_life_sigma),
            None => (self.nominal_dose().ln(), self.physics_sigma()),
        }
    }

    fn physics_sigma(&self) -> f64 {
        let Self { nominal, limit, start, .. } = *self;
        let by_link = if limit.quantity.is_of_the_hole() { PRIORS.hole_life_sigma } else { 0.0 };
        let short = nominal.life_if_high(limit, start, NORMAL_P90);
        let by_start = (self.nominal_dose() / short).ln() / NORMAL_P90;
        nominal.rate_sigma.hypot(by_start).hypot(by_link).min(WIDEST_SIGMA)
    }

    /// `None` if the family says nothing of this life.
    pub fn family_prior(&self, family: &Family) -> Option<StudentT> {
        let lives: Vec<f64> = family.lives.iter().map(|it| self.life_of(it).ln()).collect();
        let censored = family
            .censored
            .iter()
            .map(|it| (it.dose() / it.nominal_dose * self.nominal_dose()).ln());
        let censored: Vec<f64> = censored.collect();
        let log = family.log.as_ref().map(|log| (log, self.unread_dose().ln()));
        if family.is_measured() {
            let logged = log.and_then(|(log, unit)| {
                log.fit().map(|fit| Fit { centre: fit.centre + unit, ..fit })
            });
            let prior = predictive(Fit::new(&lives, &censored, logged));
            // However few of a log's drills wore out, it promises no more than any drill has done.
            let known = || lives.iter().chain(&censored).copied();
            let longest = log.map(|(log, unit)| known().fold(log.longest + unit, f64::max));
            let passed = longest.filter(|&it| prior.centre > it && ln_p10(&prior) > it);
            return Some(passed.map_or(prior, |longest| with_ln_p10(prior, longest)));
        }
        let prior = self.unmeasured(family, &lives, censored);
        log.and_then(|(log, unit)| self.above_survivors(prior, family, log, unit)).or(prior)
    }

    /// Raises a prior to what a log has shown in which no drill wore out. `None` if that is no news, or
    /// if a tool's readings point well short of it. `unit` is ln of the life that the log's are over.
    fn above_survivors(
        &self,
        prior: Option<StudentT>,
        family: &Family,
        log: &Log,
        unit: f64,
    ) -> Option<StudentT> {
        let Shown::Survivors { p10 } = log.shown else { return None };
        let falls_short = |it: &LifeRecord| {
            let p90 = it.estimate().map(|life| (life.p90 / it.nominal_dose).ln());
            it.is_witnessed && p90.is_some_and(|p90| p90 < p10.unwrap_or(log.longest))
        };
        if family.lives.iter().any(|it| falls_short(it)) {
            return None;
        }
        let before = prior.unwrap_or_else(|| self.physics_prior());
        let mut lifted = before;
        lifted.centre = before.centre.max(self.one_hole_past(log.longest + unit));
        match p10.map(|p10| p10 + unit).filter(|&p10| p10 > ln_p10(&lifted)) {
            Some(p10) => {
                let sigma = ((lifted.centre - p10) / NORMAL_P90).max(PRIORS.survivors_sigma);
                Some(with_ln_p10(StudentT::like_normal(p10, sigma), p10))
            }
            None => (lifted.centre > before.centre).then_some(lifted),
        }
    }

    fn one_hole_past(&self, ln_dose: f64) -> f64 {
        (ln_dose.exp() + self.nominal.operation.dose_per_hole).ln()
    }

    /// From the ln lives that tools' readings point to, and those that they are known to have reached.
    fn unmeasured(
        &self,
        family: &Family,
        lives: &[f64],
        mut censored: Vec<f64>,
    ) -> Option<StudentT> {
        let estimated = self.estimated(family, lives);
        let (centre, sigma) = estimated.unwrap_or_else(|| self.without_family());
        // With no measured life, the longest censored one lifts the median to itself and no further,
        // so changing drills at P10 moves nothing. An unlikely one needs a second.
        censored.sort_by(f64::total_cmp);
        let (longest, second) = (censored.pop(), censored.pop());
        let likely = centre + PRIORS.likely_life.end().ln();
        let at_least =
            longest.map(|longest| longest.min(second.map_or(likely, |it| it.max(likely))));
        match at_least.filter(|&at_least| at_least > centre) {
            Some(at_least) => Some(StudentT::like_normal(self.one_hole_past(at_least), sigma)),
            None => estimated.map(|_| StudentT::like_normal(centre, sigma)),
        }
    }

    /// The centre and sigma of lives that are only estimates. They share the error of the general
    /// curve, so more of them do not average it away.
    fn estimated(&self, family: &Family, lives: &[f64]) -> Option<(f64, f64)> {
        let variances = family.lives.iter().filter_map(|it| it.estimate()).map(|band| {
            ((band.median / band.p10).ln() / NORMAL_P90).powi(2) + PRIORS.scatter_sigma.powi(2)
        });
        let each: Vec<(f64, f64)> = lives.iter().copied().zip(variances).collect();
        let weight: f64 = each.iter().map(|(_, variance)| 1.0 / variance).sum();
        let centre = each.iter().map(|(life, variance)| life / variance).sum::<f64>() / weight;
        let squares = each.iter().map(|(life, variance)| (life - centre).powi(2) / variance + 1.0);
        (!each.is_empty()).then(|| (centre, (squares.sum::<f64>() / weight).sqrt()))
    }

    /// The dose at which another edge reached this limit, or would have.
    pub fn life_of(&self, record: &LifeRecord) -> f64 {
        // How thrust carries over to another cut is better left to the nominal curves.
        let carries_over = self.limit.quantity.read_as() != Quantity::Thrust
            || record.thrust == self.nominal.operation.thrust;
        let by_readings = match record.life {
            Life::Measured { .. } if carries_over => {
                let points = points_of(record, self.limit.quantity, self.nominal);
                self.crossing(&points).or_else(|| self.extrapolated(points.last()?))
            }
            _ => None,
        };
        let life = by_readings.unwrap_or_else(|| record.over_physics() * self.nominal_dose());
        life.max(self.nominal.life(self.limit, f64::INFINITY))
    }

    /// Where the points first reach the limit: along a line or along the nominal curve, whichever
    /// is sooner.
    pub fn crossing(&self, points: &[Point]) -> Option<f64> {
        let at = points.iter().position(|point| point.value >= self.limit.value)?;
        let new = Point { dose: 0.0, value: self.start, count: 0 };
        let (from, to) = (points[..at].last().unwrap_or(&new), points[at]);
        let share = |scale: &dyn Fn(f64) -> f64| {
            (scale(self.limit.value) - scale(from.value)) / (scale(to.value) - scale(from.value))
        };
        let share = share(&|value| value).min(share(&|value| self.nominal_dose_at(value)));
        Some(from.dose + (to.dose - from.dose) * if share > 0.0 { share.min(1.0) } else { 0.0 })
    }

    /// The same on from a point short of the limit.
    fn extrapolated(&self, last: &Point) -> Option<f64> {
        let in_proportion = (self.limit.value - self.start) / (last.value - self.start);
        let times = in_proportion.min(self.nominal_dose() / self.nominal_dose_at(last.value));
        (last.value > self.start && last.dose > 0.0).then(|| last.dose * times.max(1.0))
    }

    fn nominal_dose_at(&self, value: f64) -> f64 {
        self.nominal.dose_at(self.limit.quantity, value - self.start)
    }
}

/// A record's points of one quantity, as under the cut being forecast.
pub fn points_of(record: &LifeRecord, quantity: Quantity, nominal: &Nominal) -> Vec<Point> {
    let restated = |point: &Point| Point {
        value: record.thrust.restate(quantity, point.value, &nominal.operation.thrust),
        ..*point
    };
    record.points.get(&quantity).into_iter().flatten().map(restated).collect()
}

/// Of the next ln life.
fn predictive(Fit { centre, sigma, worth, centre_worth }: Fit) -> StudentT {
    StudentT::new(
        centre,
        sigma * (1.0 + 1.0 / centre_worth).sqrt(),
        worth - 1.0 + PRIORS.scatter_worth,
    )
}

/// As a forecast will find it, on its grid.
fn ln_p10(prior: &StudentT) -> f64 {
    Distribution::of_prior(prior).band().p10.ln()
}

/// The same shape, moved to have this P10.
fn with_ln_p10(mut prior: StudentT, wanted: f64) -> StudentT {
    prior.centre += wanted - ln_p10(&prior);
    prior
}
