//! The lives that a family's edges have had, and the one rule for which of them count.

mod expected;
mod fit;
mod log;
mod record;

use std::{cmp::Reverse, sync::Arc};

pub use self::{
    expected::ExpectedLife,
    fit::Fit,
    log::{CountsAs, Log, Logged, Shown},
    record::{Band, EdgeKind, Life, LifeRecord, Point, Reason},
};
use super::priors::PRIORS;

/// Names an edge. A greater one is newer: its tool was registered later, or it was ground later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeId {
    /// The tool's number, which rises in the order of registration.
    pub tool: i64,
    /// How often the tool had been reground before this edge: 0 for its first.
    pub regrinds: u32,
}

impl EdgeId {
    /// Of a log of past lives, which is older than any tool.
    pub const PAST: Self = Self { tool: 0, regrinds: 0 };
}

/// One edge of a family, or its log of past lives, that may count toward a forecast.
#[derive(Clone, Debug)]
pub struct Member {
    /// Which edge it is, and so how new.
    pub edge: EdgeId,
    /// What its life has shown.
    pub record: Arc<LifeRecord>,
}

/// The lives that count for one edge's forecast.
#[derive(Clone, Debug, Default)]
pub struct Family {
    /// Lives that were measured, and estimates that stand in for such.
    pub(super) lives: Vec<Arc<LifeRecord>>,
    /// Lives that are only known to be at least so long.
    pub(super) censored: Vec<Arc<LifeRecord>>,
    /// The doses at which edges broke, and how many other edges got that far whole.
    pub(super) broken_doses: Vec<f64>,
    /// How many edges got as far as those in `broken_doses`, and stayed whole.
    pub(super) unbroken: usize,
    /// Lives that wait for a witness.
    pub(super) odd_lives: usize,
    /// The past lives, as far as they still count.
    pub(super) log: Option<Log>,
    /// It stands in for the physics until lives are known.
    pub(super) expected: Option<ExpectedLife>,
}

/// Records compete for places only within a class, so no number of drills pulled early displaces a
/// measured life.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Measured,
    Broken,
    Estimated,
    Unread,
}

impl LifeRecord {
    /// Records of one kind of edge and one class share a group, from 0 up to this. It is stored.
    pub const GROUPS: i16 = Self::CLASSES * EdgeKind::COUNT;
    /// A group's remainder by this is its class, with the most telling first.
    pub const CLASSES: i16 = 4;
    /// No more than this many of a group, by rank and then newest first, can count for any edge:
    /// one more than count, as an edge leaves itself out.
    pub const CANDIDATES_A_GROUP: usize = PRIORS.lives_counted + 1;

    /// Its kind of edge and its class as one number, under [`Self::GROUPS`].
    pub fn group(&self) -> i16 {
        Self::CLASSES * self.kind.number() + self.class() as i16
    }

    /// Within its group, a higher rank counts first. It is stored.
    pub fn rank(&self) -> f64 {
        match (self.class(), self.estimate()) {
            // In quarters of a life, so that among the well-read the newest count.
            (Class::Estimated, Some(life)) => (4.0 * self.dose() / life.median).round().min(4.0),
            (Class::Unread, _) => self.over_physics(),
            _ => 0.0,
        }
    }

    fn class(&self) -> Class {
        match self.life {
            Life::Measured { .. } => Class::Measured,
            _ if self.broke_at_dose.is_some() => Class::Broken,
            Life::Censored { estimate: Some(_), .. } => Class::Estimated,
            Life::Censored { estimate: None, .. } => Class::Unread,
        }
    }
}

impl Family {
    /// Picks the lives that count for an edge of this kind. No edge learns from itself.
    pub fn pick(members: &[Member], kind: EdgeKind, own: Option<EdgeId>) -> Self {
        let mut like: Vec<&Member> =
            members.iter().filter(|it| it.record.kind == kind && Some(it.edge) != own).collect();
        let log = like.iter().copied().find_map(|it| it.record.log.as_deref());
        like.retain(|it| it.record.log.is_none());
        like.sort_by(|a, b| b.record.rank().total_cmp(&a.record.rank()).then(b.edge.cmp(&a.edge)));
        let first = |class: Class| -> Vec<&Member> {
            let of_class = like.iter().copied().filter(|it| it.record.class() == class);
            of_class.take(PRIORS.lives_counted).collect()
        };
        let measured = first(Class::Measured);
        let others = [Class::Broken, Class::Estimated, Class::Unread].map(first).concat();
        let (broken_doses, unbroken) =
            breakages(measured.iter().chain(&others).copied().collect(), log);

        let (measured, odd) = without_odd(measured, log);
        // Drills that never wore out do not outvote a later one that did.
        let log = log.filter(|log| log.fit().is_some() || measured.is_empty());
        let estimated = others.iter().copied().filter(|it| it.record.estimate().is_some());
        let (lives, censored) = if measured.is_empty() && log.and_then(Log::fit).is_none() {
            // Until a life is measured, what the others' readings point to stands in.
            let (estimated, _) = without_odd(estimated.collect(), None);
            (estimated, others.iter().copied().filter(|it| it.record.dose() > 0.0).collect())
        } else {
            beside_measured(measured, others, log)
        };
        let records = |all: Vec<&Member>| all.iter().map(|it| it.record.clone()).collect();
        Self {
            log: log.and_then(|log| log.clone().beside(lives.len())),
            lives: records(lives),
            censored: records(censored),
            broken_doses,
            unbroken,
            odd_lives: odd,
            expected: None,
        }
    }

    /// The same, for an edge whose setup says how long it should last.
    pub fn expecting(self, expected: Option<ExpectedLife>) -> Self {
        Self { expected, ..self }
    }

    /// How many of the lives that count were followed to their end.
    pub(super) fn ended(&self) -> usize {
        let logged = self.log.as_ref().and_then(Log::fit).map_or(0, |fit| fit.worth as usize);
        logged + self.lives.iter().filter(|it| it.estimate().is_none()).count()
    }

    /// Whether any life that counts was measured to its end.
    pub(super) fn is_measured(&self) -> bool {
        self.ended() > 0
    }
}

/// The lives, and the censored ones, of a family that has measured some.
fn beside_measured<'a>(
    mut lives: Vec<&'a Member>,
    others: Vec<&'a Member>,
    log: Option<&Log>,
) -> (Vec<&'a Member>, Vec<&'a Member>) {
    let logged = log.and_then(Log::shortest).map(f64::exp);
    let shortest =
        lives.iter().map(|it| it.record.over_physics()).chain(logged).fold(f64::INFINITY, f64::min);
    let edges = || lives.iter().map(|it| it.edge).chain(logged.map(|_| EdgeId::PAST));
    let (oldest, newest) = (edges().min(), edges().max());
    let mut censored = Vec::new();
    for other in others.into_iter().filter(|it| Some(it.edge) > oldest) {
        let record = &other.record;
        // Bad news counts at once: readings that point well short of every measured life.
        let well_short = shortest * (-PRIORS.scatter_sigma).exp() * record.nominal_dose;
        if record.is_witnessed && record.estimate().is_some_and(|life| life.p90 < well_short) {
            lives.push(other);
        // As in Kaplan and Meier's estimate, one that ended before every measured life says
        // nothing. Nor does any until a later life is measured: a shop that no longer measures
        // would not notice the drills that it overruns.
        } else if record.dose() > shortest * record.nominal_dose && Some(other.edge) < newest {
            censored.push(other);
        }
    }
    (lives, censored)
}

/// The lives that are believed, and how many are not.
fn without_odd<'a>(lives: Vec<&'a Member>, log: Option<&Log>) -> (Vec<&'a Member>, usize) {
    let is_believed = |life: &&Member| {
        let ratio = life.record.over_physics();
        let is_near = |other: &&Member| {
            (other.record.over_physics() / ratio).ln().abs() < PRIORS.odd_life.ln()
        };
        lives.iter().any(|other| other.edge != life.edge && is_near(other))
            || log.is_some_and(|log| log.bears_out(ratio.ln()))
    };
    let mut believed: Vec<&Member> = lives.iter().copied().filter(is_believed).collect();
    // Where most lives lie far apart, none is odd for that. The physics is all there is to go by.
    if 2 * believed.len() + log.map_or(0, Log::witnesses) <= lives.len() {
        let is_likely = |life: &&Member| {
            life.record.is_witnessed || PRIORS.likely_life.contains(&life.record.over_physics())
        };
        believed =
            lives.iter().copied().filter(|life| is_likely(life) || is_believed(life)).collect();
    }
    let odd = lives.len() - believed.len();
    (believed, odd)
}

/// Among the newest edges that broke or got as far, the doses of those that broke, and the count of
/// the others. One breakage alone is an accident. A log has the places that they leave.
fn breakages(mut all: Vec<&Member>, log: Option<&Log>) -> (Vec<f64>, usize) {
    let doses = |all: &[&Member]| -> Vec<f64> {
        all.iter().filter_map(|it| it.record.broke_at_dose).collect()
    };
    let logged = |share: f64| log.map(|log| log.breakages(share)).unwrap_or_default();
    let mut broken = [doses(&all), logged(1.0).0].concat();
    broken.sort_by(f64::total_cmp);
    let usual = broken.get(broken.len() / 2).copied().unwrap_or(f64::INFINITY);
    all.retain(|it| it.record.broke_at_dose.is_some() || it.record.dose() > usual);
    all.sort_by_key(|it| Reverse(it.edge));
    all.truncate(PRIORS.lives_counted);
    let (mut broken, unbroken) = logged(1.0 - all.len() as f64 / PRIORS.lives_counted as f64);
    let unbroken = unbroken + all.len() - doses(&all).len();
    broken.extend(doses(&all));
    if broken.len() < 2 { (Vec::new(), 0) } else { (broken, unbroken) }
}
