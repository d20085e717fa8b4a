//! The forecast: from an edge's life, an operation, limits and a family to the holes that are left.

mod loads;
mod warnings;
mod wear;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub(super) use self::wear::spaced_holes;
pub use self::{
    loads::{LoadRise, SignalWorth},
    wear::{CurvePoint, Worn},
};
use self::{
    loads::{Weighed, Weighing},
    wear::WearCurves,
};
use super::{
    edge_life::EdgeLife,
    estimate::{Breakage, Distribution, Estimate, Evidence},
    family::{Band, Family},
    limits::HORIZON_HOLES,
    nominal::{Nominal, Subject},
    quantity::{Each, LimitedBy, Quantity},
};
use crate::physics::{Unsolvable, Warning};

/// A life that falls short of a whole hole by only this much is short by rounding.
const ROUNDING_HOLES: f64 = 1e-6;

/// Intervals in a curve.
const CURVE_STEPS: u32 = 60;
/// A curve ends this many times past the present hole or the P90 life, whichever is later.
const CURVE_REACH: f64 = 1.05;

/// What an estimate rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    /// The wear model alone.
    Physics,
    /// The wear model and the tools of its family.
    #[serde(rename = "sisters")]
    Family,
    /// The edge's own readings too.
    Readings,
    /// The `expected_life_holes` of its setup.
    ExpectedLife,
}

/// It counts dose from new, so more holes under the same operation leave it standing. So do more
/// loads, which it takes from the edge whenever it is asked.
#[derive(Debug)]
pub struct Forecast {
    /// The most specific evidence that went into it.
    pub basis: Basis,
    /// The events whose readings were set aside as outliers.
    pub flagged: Vec<i64>,
    /// The new drill's thrust over the physics'.
    pub new_drill_scale: f64,
    nominal: Arc<Nominal>,
    /// The dose to the first limit, and its distribution for each way of getting there.
    life: Band,
    lives: Vec<Distribution>,
    first_limit: LimitedBy,
    breakage: Option<Breakage>,
    loads: Weighing,
    wear: WearCurves,
    evidence_warnings: Vec<Warning>,
    /// On where the cut lies outside what the models were checked on.
    pub cut_warnings: Vec<Warning>,
}

/// A forecast, as seen from an edge's present hole.
#[derive(Clone, Debug, PartialEq)]
pub struct Present {
    /// Whole holes before the first limit: the median.
    pub holes_remaining: u64,
    /// Whole holes that nine such edges in ten still make: the figure to decide on.
    pub holes_remaining_p10: u64,
    /// Whole holes that only one such edge in ten passes.
    pub holes_remaining_p90: u64,
    /// The limit that ends the median life.
    pub limited_by: LimitedBy,
    /// Each quantity's median now, as a gauge would read it.
    pub values: Each<f64>,
    /// The section lost at the most worn place on the lip.
    pub worn_area_um2: f64,
    /// The new drill's peak, N·m, which wear does not change.
    pub torque_nm: f64,
    /// `None` until a load has been given at two holes.
    pub load: Option<LoadRise>,
    /// On its loads, its readings, its family, its cut and its wear, in that order.
    pub warnings: Vec<Warning>,
}

impl Forecast {
    /// Runs the wear model for the nominal curve, and corrects it by the readings and the family.
    pub fn new(subject: Subject, family: &Family) -> Result<Self, Unsolvable> {
        Ok(Self::with_nominal(subject.edge, Arc::new(Nominal::new(subject)?), family))
    }

    /// The same from a nominal curve that [serves](Nominal::serves) the edge.
    pub fn with_nominal(edge: &EdgeLife, nominal: Arc<Nominal>, family: &Family) -> Self {
        let evidence = Evidence::new(edge, &nominal, family);
        let estimates = Estimate::all(&nominal, &evidence, family);
        Self::of(edge, nominal, family, &evidence, estimates)
    }

    /// Puts a forecast together from estimates that have already been made.
    pub(super) fn of(
        edge: &EdgeLife,
        nominal: Arc<Nominal>,
        family: &Family,
        evidence: &Evidence,
        estimates: Vec<Estimate>,
    ) -> Self {
        let (life, first) = (Estimate::soonest(&estimates), Estimate::governing(&estimates));
        let breakage = Breakage::of(family);
        let is_used = |it: Quantity| !it.is_of_the_hole() || Estimate::any_weighs(&estimates, it);
        let basis = if Quantity::readable().any(|it| evidence.is_read(it) && is_used(it)) {
            Basis::Readings
        } else if breakage.is_some() || estimates.iter().any(Estimate::rests_on_family) {
            Basis::Family
        } else if evidence.expected.is_some() {
            Basis::ExpectedLife
        } else {
            Basis::Physics
        };
        let set_aside = Quantity::readable().flat_map(|quantity| {
            let screened = &evidence.readings[quantity];
            screened.set_aside.iter().map(|it| &it.reading).chain(&screened.unworn).map(|it| it.seq)
        });
        let mut flagged: Vec<i64> = set_aside.chain(edge.dropped()).collect();
        flagged.sort_unstable();
        flagged.dedup();

        let new_drill_scale = evidence.new_drill_scale(&nominal);
        let mut evidence_warnings = warnings::of_readings(&nominal, evidence, &estimates);
        evidence_warnings.extend(warnings::of_gauges(&nominal, evidence, &estimates, family));
        evidence_warnings.extend(warnings::of_family(&nominal, family, breakage));
        Self {
            basis,
            flagged,
            new_drill_scale,
            life,
            first_limit: first.map_or(LimitedBy::Horizon, |first| first.limit.name()),
            breakage,
            loads: Weighing::new(&nominal, evidence, family, &estimates),
            wear: WearCurves::new(evidence, first, life),
            evidence_warnings,
            cut_warnings: nominal.warnings(new_drill_scale),
            lives: estimates.into_iter().map(|estimate| estimate.life).collect(),
            nominal,
        }
    }

    /// The physics' curve behind it, which a later forecast may use again.
    pub fn nominal(&self) -> &Arc<Nominal> {
        &self.nominal
    }

    /// About what it takes in memory, with its nominal curve.
    pub fn bytes(&self) -> usize {
        /// For a distribution, or a quantity's three curves.
        const TABLE_BYTES: usize = 2000;
        self.nominal.bytes()
            + size_of::<Self>()
            + self.loads.bytes()
            + TABLE_BYTES * (self.lives.len() + self.wear.tables())
    }

    /// The holes that are left and the wear now. It runs no wear model, so it is cheap.
    pub fn present(&self, edge: &EdgeLife) -> Present {
        let (nominal, dose) = (&*self.nominal, edge.dose());
        let weighed = self.loads.weigh(edge);
        let (weighed, life) = (weighed.as_ref(), weighed.as_ref().map_or(self.life, |it| it.band));
        let mut left = life.map(|life| self.whole_holes(life - dose));
        if self.breakage.is_some() || loads::undamaged_chance(edge) < 1.0 {
            left = Band {
                p10: self.holes_with_chance(edge, weighed, 0.9, left.p10),
                median: self.holes_with_chance(edge, weighed, 0.5, left.median),
                p90: self.holes_with_chance(edge, weighed, 0.1, left.p90),
            };
        }
        let allowed =
            nominal.limits.holes_allowed(edge.holes()).map_or(f64::INFINITY, |it| it as f64);
        let limited_by = if allowed <= left.median {
            LimitedBy::MaxHoles
        } else if left.median < HORIZON_HOLES as f64 {
            self.first_limit
        } else {
            LimitedBy::Horizon
        };
        let left = left.map(|holes| holes.min(allowed));
        let (values, age) =
            self.wear.median_at(nominal, self.loads.like_dose(dose, self.life.median, life.median));
        let operation = &nominal.operation;
        let depth_mm = age / operation.dose_per_hole * operation.cut.laminate.thickness_mm;
        let coating_is_gone = nominal.knee_dose.is_some_and(|knee| age >= knee);
        let of_wear =
            operation.model.wear_warnings(depth_mm, values[Quantity::FlankWear], coating_is_gone);
        Present {
            holes_remaining: left.median as u64,
            holes_remaining_p10: left.p10 as u64,
            holes_remaining_p90: left.p90 as u64,
            limited_by,
            values,
            worn_area_um2: nominal.worn_area_um2(age),
            torque_nm: nominal.torque_nm,
            load: weighed.map(|it| it.by).or_else(|| loads::unweighed(edge)),
            warnings: loads::warnings(edge)
                .chain(self.evidence_warnings.iter().chain(&self.cut_warnings).cloned())
                .chain(of_wear)
                .collect(),
        }
    }

    /// The chance of finishing this many more holes, whole and inside every limit.
    pub fn probability(&self, edge: &EdgeLife, more_holes: u64) -> f64 {
        self.chance(edge, self.loads.weigh(edge).as_ref(), more_holes)
    }

    /// For each of these chances, the most holes that have it.
    pub(super) fn holes_with_chances(
        &self,
        edge: &EdgeLife,
        chances: impl Iterator<Item = f64>,
    ) -> Vec<f64> {
        let weighed = self.loads.weigh(edge);
        chances
            .map(|chance| {
                self.holes_with_chance(edge, weighed.as_ref(), chance, HORIZON_HOLES as f64)
            })
            .collect()
    }

    /// What each signal that the family's lives gave is worth, the most telling first.
    pub fn signals(&self) -> Vec<SignalWorth> {
        self.loads.worths()
    }

    fn chance(&self, edge: &EdgeLife, weighed: Option<&Weighed>, more_holes: u64) -> f64 {
        if more_holes == 0 {
            return 1.0;
        }
        if self.nominal.limits.holes_allowed(edge.holes()).is_some_and(|most| more_holes > most) {
            return 0.0;
        }
        let now = edge.dose();
        let then = now + more_holes as f64 * self.nominal.operation.dose_per_hole;
        let lives = weighed.map_or(&self.lives[..], |it| std::slice::from_ref(&it.life));
        let unworn = lives.iter().map(|life| life.survival(then)).fold(1.0, f64::min);
        let unbroken = self.breakage.map_or(1.0, |breakage| breakage.survival(now, then));
        unworn * unbroken * loads::undamaged_chance(edge)
    }

    /// The dose to the first limit, given the edge's loads too.
    fn life(&self, edge: &EdgeLife) -> Band {
        self.loads.weigh(edge).map_or(self.life, |weighed| weighed.band)
    }

    /// The hole at which this edge meets its first limit on wear, or met it. `max_holes` is none.
    pub fn life_holes(&self, edge: &EdgeLife) -> Band {
        self.life(edge).map(|life| match life - edge.dose() {
            ahead @ 0.0.. => edge.holes() as f64 + self.whole_holes(ahead),
            _ => (edge.hole_at(life) + ROUNDING_HOLES).floor(),
        })
    }

    /// The wear from this edge's first hole to past its end of life. The present hole and the last
    /// hole of the median life are among the points.
    pub fn curve(&self, edge: &EdgeLife) -> Vec<CurvePoint> {
        let (now, life) = (edge.holes(), self.life_holes(edge));
        let end = (life.p90.max(now as f64) * CURVE_REACH).ceil() + 1.0;
        let mut holes: Vec<u64> =
            spaced_holes(end, CURVE_STEPS).chain([now, life.median as u64]).collect();
        holes.sort_unstable();
        holes.dedup();
        let is_shown = Each::new(|quantity| self.shows(quantity));
        let weighed = self.life(edge);
        let point = |hole: u64| {
            let ahead = hole.saturating_sub(now) as f64 * self.nominal.operation.dose_per_hole;
            CurvePoint {
                hole,
                values: self.bands_at(edge.dose_at(hole.min(now)) + ahead, weighed),
                is_shown,
            }
        };
        holes.into_iter().map(point).collect()
    }

    /// False for a quantity of the hole that is neither read nor limited.
    pub fn shows(&self, quantity: Quantity) -> bool {
        self.wear.shows(&self.nominal, quantity)
    }

    /// The limit on wear that is met first.
    pub(super) fn first_limit(&self, edge: &EdgeLife) -> LimitedBy {
        let is_in_reach = self.whole_holes(self.life.median - edge.dose()) < HORIZON_HOLES as f64;
        if is_in_reach { self.first_limit } else { LimitedBy::Horizon }
    }

    /// Each quantity at this dose, on an edge whose loads make its life `weighed`.
    fn bands_at(&self, dose: f64, weighed: Band) -> Each<Band> {
        if weighed == self.life {
            return self.wear.bands_at(&self.nominal, dose);
        }
        let at = |part: fn(Band) -> f64| {
            let dose = self.loads.like_dose(dose, part(self.life), part(weighed));
            self.wear.bands_at(&self.nominal, dose)
        };
        let (short, median, long) = (at(|it| it.p10), at(|it| it.median), at(|it| it.p90));
        Each::new(|it| {
            let median = median[it].median;
            Band { p10: long[it].p10.min(median), median, p90: short[it].p90.max(median) }
        })
    }

    /// Each quantity's median at an earlier hole.
    pub(super) fn values_at(&self, edge: &EdgeLife, hole: u64) -> Each<f64> {
        self.wear.median_at(&self.nominal, edge.dose_at(hole)).0
    }

    /// The lip at the edge's present hole. This runs the wear model, which [`Self::present`] does not.
    pub fn worn(&self, edge: &EdgeLife) -> Result<Worn, Unsolvable> {
        let dose = self.loads.like_dose(edge.dose(), self.life.median, self.life(edge).median);
        self.wear.worn(&self.nominal, edge, dose, self.new_drill_scale)
    }

    /// The most holes, up to `most`, that have at least this chance. By bisection.
    fn holes_with_chance(
        &self,
        edge: &EdgeLife,
        weighed: Option<&Weighed>,
        chance: f64,
        most: f64,
    ) -> f64 {
        let (mut enough, mut too_many) = (0, most as u64 + 1);
        while too_many - enough > 1 {
            let middle = u64::midpoint(enough, too_many);
            *if self.chance(edge, weighed, middle) >= chance {
                &mut enough
            } else {
                &mut too_many
            } = middle;
        }
        enough as f64
    }

    /// Rounded down, into the range from zero to the horizon.
    fn whole_holes(&self, dose: f64) -> f64 {
        let holes = dose / self.nominal.operation.dose_per_hole + ROUNDING_HOLES;
        if holes > 0.0 { holes.floor().min(HORIZON_HOLES as f64) } else { 0.0 }
    }
}
