//! Past lives: drills from before edgelife, known only by their holes and why they came out.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    family::{CountsAs, EdgeId, EdgeKind, LifeRecord, Log, Logged, Member, Reason},
    nominal::{Nominal, Subject},
    priors::PRIORS,
};
use crate::physics::{Unsolvable, Warning};

/// Fewer equal lives than this may be chance.
const LEAST_AT_A_COUNT: usize = 3;

/// One drill of a shop's log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PastLife {
    /// At least 1.
    pub holes: u64,
    /// `None` if the log does not say. It then wore out, unless it stands at the log's fixed count.
    pub reason: Option<Reason>,
}

/// What all of a family's past lives come to.
#[derive(Default)]
pub struct Past {
    /// One for each kind of edge, to be picked from with the records of the family's tools.
    pub members: Vec<Member>,
    /// For each setup, what each of its lives counts as.
    pub counts_as: Vec<Vec<CountsAs>>,
    /// On lives that were set aside, not used, or look like a fixed count.
    pub warnings: Vec<Warning>,
}

impl Past {
    /// Each subject is a new edge under one setup, with the lives that were drilled under it.
    pub fn new<'a>(
        setups: impl IntoIterator<Item = (Subject<'a>, &'a [PastLife])>,
    ) -> Result<Self, Unsolvable> {
        let (mut past, mut all) = (Self::default(), Vec::new());
        for (subject, lives) in setups {
            let (physics, count) = (Nominal::new(subject)?.first_life(), fixed_count(lives));
            let logged = |life: &PastLife| {
                let dose = life.holes as f64 * subject.operation.dose_per_hole;
                let counts_as = match life.reason {
                    Some(Reason::Other) => CountsAs::Nothing,
                    Some(Reason::Broken) => CountsAs::Breakage,
                    Some(Reason::PulledEarly) => CountsAs::AtLeast,
                    _ if Some(life.holes) == subject.limits.max_holes => CountsAs::AtLeast,
                    None if Some(life.holes) == count => CountsAs::AtLeast,
                    Some(Reason::WornOut) | None => CountsAs::Life,
                };
                Logged { dose, ln_life: (dose / physics).ln(), counts_as }
            };
            let drills: Vec<Logged> = lives.iter().map(logged).collect();
            past.warnings.extend(count.map(|count| of_fixed_count(count, lives, &drills)));
            all.push((subject.operation, drills));
        }

        let kinds: BTreeMap<i16, _> = all
            .iter()
            .map(|&(operation, _)| (EdgeKind::of(operation).number(), operation))
            .collect();
        for operation in kinds.into_values() {
            let of_kind = all.iter_mut().filter(|it| EdgeKind::of(it.0) == EdgeKind::of(operation));
            let mut drills: Vec<&mut Logged> = of_kind.flat_map(|(_, drills)| drills).collect();
            if let Some(log) = Log::new(&mut drills) {
                let record = Arc::new(LifeRecord::of_log(operation, log));
                past.members.push(Member { edge: EdgeId::PAST, record });
            }
        }
        let counts =
            |(_, drills): &(_, Vec<Logged>)| drills.iter().map(|it| it.counts_as).collect();
        past.counts_as = all.iter().map(counts).collect();
        past.warn();
        Ok(past)
    }

    /// How many lives count in this way.
    pub fn count(&self, counts_as: CountsAs) -> usize {
        self.counts_as.iter().flatten().filter(|&&it| it == counts_as).count()
    }

    fn warn(&mut self) {
        if self.count(CountsAs::Life) == 0 && !self.members.is_empty() {
            let text = "No drill in this log wore out, so it can raise P10 as far as the holes that \
                        they reached, and no further. To learn more, run a few drills on to their limit.";
            self.warnings.push(Warning::new("lives_all_censored", text));
        }
        if let odd @ 1.. = self.count(CountsAs::SetAside) {
            let text = format!(
                "Past lives set aside: {odd}. Each lies more than {} times from every other, or \
                 stands alone and far from the wear model's. It counts once another is like it; \
                 withdraw it if it is a slip.",
                PRIORS.odd_life
            );
            self.warnings.push(Warning::new("family_life_set_aside", text));
        }
        if let unused @ 1.. = self.count(CountsAs::Nothing) {
            let text = format!(
                "Past lives not used, as their reason is other: {unused}. If such a drill was still \
                 good, withdraw it and send it as pulled_early."
            );
            self.warnings.push(Warning::new("lives_unused", text));
        }
    }
}

/// The holes at which at least half of the drills that did not break came out, if hardly any went on.
fn fixed_count(lives: &[PastLife]) -> Option<u64> {
    let is_whole = |it: &&PastLife| !matches!(it.reason, Some(Reason::Broken | Reason::Other));
    let mut holes: Vec<u64> = lives.iter().filter(is_whole).map(|it| it.holes).collect();
    holes.sort_unstable();
    let commonest = holes.chunk_by(u64::eq).max_by_key(|run| run.len())?;
    let beyond = holes.iter().filter(|&&it| it > commonest[0]).count();
    let is_fixed = commonest.len() >= LEAST_AT_A_COUNT
        && 2 * commonest.len() >= holes.len()
        && 10 * beyond <= holes.len();
    is_fixed.then_some(commonest[0])
}

fn of_fixed_count(count: u64, lives: &[PastLife], drills: &[Logged]) -> Warning {
    let at_count = || lives.iter().zip(drills).filter(|(life, _)| life.holes == count);
    let which = match at_count().count() {
        all if all == lives.len() => format!("All {all} lives are"),
        some => format!("{some} of {} lives are", lives.len()),
    };
    let taken = match at_count().any(|(_, drill)| drill.counts_as == CountsAs::Life) {
        true => {
            "Those that say worn_out are taken at their word, which errs short. If they were still \
             good, withdraw them and send them as pulled_early, which says at least this long."
        }
        false => "Each is taken to say only that a drill lasts at least this long.",
    };
    let text =
        format!("{which} the same number, {count} holes, which looks like a fixed count. {taken}");
    Warning::new("lives_fixed_count", text)
}
