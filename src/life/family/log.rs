//! What a log of past lives comes to.
//!
//! A log is taken whole, in any order. Its newest or its longest few would be no fair sample, as the
//! share of drills that reached a fixed count is most of what it says.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::fit::Fit;
use crate::life::priors::PRIORS;

/// At P10, the odds on lasting are this many to one.
const P10_ODDS: usize = 9;

/// What a past life counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum CountsAs {
    /// A measured life.
    Life,
    /// A life of at least this long.
    AtLeast,
    /// The same, and a breakage.
    Breakage,
    /// It lies far from all the others, and waits for one like it.
    SetAside,
    /// Its reason is `other`, which says nothing of wear.
    Nothing,
}

/// One drill of a log.
#[derive(Clone, Copy)]
pub struct Logged {
    /// Of all its holes, µm².
    pub dose: f64,
    /// ln of that over the physics' life.
    pub ln_life: f64,
    /// Whether that is its life, a lower bound on it, or is left out.
    pub counts_as: CountsAs,
}

/// Lives are in logarithms, and over the physics'.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Log {
    /// What its drills say of life.
    pub shown: Shown,
    /// The longest that any drill is known to have lasted.
    pub longest: f64,
    /// The doses at which drills broke, or evenly spread ones of them; and for each, how many other
    /// drills got that far whole.
    broken_doses: Vec<f64>,
    unbroken_each: f64,
}

/// The two kinds of log: with measured lives, and with only censored ones.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shown {
    /// Some drills wore out, the first at `shortest`.
    Lives {
        /// Of ln life, with the censored lives counted in.
        fit: Fit,
        /// The least ln life of a drill that wore out.
        shortest: f64,
    },
    /// None did. With two drills or more, P10 is at least this.
    Survivors {
        /// In ln life; `None` with only one drill.
        p10: Option<f64>,
    },
}

impl Log {
    /// Marks the odd ones among `drills`. `None` if none of them counts.
    pub fn new(drills: &mut [&mut Logged]) -> Option<Self> {
        drills.sort_by(|a, b| a.ln_life.total_cmp(&b.ln_life));
        set_odd_aside(drills);
        let lives = |wanted: &[CountsAs]| -> Vec<f64> {
            drills.iter().filter(|it| wanted.contains(&it.counts_as)).map(|it| it.ln_life).collect()
        };
        let (worn, mut censored) =
            (lives(&[CountsAs::Life]), lives(&[CountsAs::AtLeast, CountsAs::Breakage]));
        let longest = worn.iter().chain(&censored).copied().reduce(f64::max)?;
        let shown = match worn.first() {
            Some(&shortest) => {
                // As in Kaplan and Meier's estimate, one that ended before every life says nothing.
                censored.retain(|&at_least| at_least >= shortest);
                Shown::Lives { fit: Fit::new(&worn, &censored, None), shortest }
            }
            None => Shown::Survivors { p10: least_p10(&censored) },
        };
        let (broken_doses, unbroken_each) = breakages(drills);
        Some(Self { shown, longest, broken_doses, unbroken_each })
    }

    /// The distribution of ln life; `None` if no drill wore out.
    pub fn fit(&self) -> Option<Fit> {
        match self.shown {
            Shown::Lives { fit, .. } => Some(fit),
            Shown::Survivors { .. } => None,
        }
    }

    /// The least ln life of a drill that wore out; `None` if none did.
    pub fn shortest(&self) -> Option<f64> {
        match self.shown {
            Shown::Lives { shortest, .. } => Some(shortest),
            Shown::Survivors { .. } => None,
        }
    }

    /// Whether a tool's life is like those of the log.
    pub(super) fn bears_out(&self, ln_life: f64) -> bool {
        let odd = PRIORS.odd_life.ln();
        match self.shown {
            Shown::Lives { shortest, .. } => {
                (shortest - odd..self.longest + odd).contains(&ln_life)
            }
            Shown::Survivors { p10 } => p10.is_some_and(|p10| {
                (p10 - odd..self.longest + PRIORS.likely_life.end().ln()).contains(&ln_life)
            }),
        }
    }

    /// How many lives it stands for when a tool's life is judged odd or not.
    pub(super) fn witnesses(&self) -> usize {
        match self.shown {
            Shown::Lives { fit, .. } => fit.worth as usize,
            Shown::Survivors { p10 } => 2 * usize::from(p10.is_some()),
        }
    }

    /// The log is older than any tool, so it has the places that their lives leave.
    pub(super) fn beside(mut self, lives: usize) -> Option<Self> {
        let Shown::Lives { fit, .. } = &mut self.shown else { return Some(self) };
        if lives > 0 {
            let places = PRIORS.lives_counted.saturating_sub(lives) as f64;
            (fit.worth, fit.centre_worth) = (fit.worth.min(places), fit.centre_worth.min(places));
        }
        (fit.worth > 0.0).then_some(self)
    }

    /// Its breakages and its count of unbroken drills, thinned to this share.
    pub(super) fn breakages(&self, share: f64) -> (Vec<f64>, usize) {
        let kept = (share * self.broken_doses.len() as f64).round();
        (spread(&self.broken_doses, kept as usize), (kept * self.unbroken_each).round() as usize)
    }
}

/// A drill is odd if no other came near its holes. One that stopped short is no news, so of the
/// censored only the longest can be odd. `drills` are in order.
fn set_odd_aside(drills: &mut [&mut Logged]) {
    let counted: Vec<usize> =
        (0..drills.len()).filter(|&at| drills[at].counts_as != CountsAs::Nothing).collect();
    let is_near =
        |pair: &[usize]| drills[pair[1]].ln_life - drills[pair[0]].ln_life < PRIORS.odd_life.ln();
    let near: Vec<bool> = counted.windows(2).map(is_near).collect();
    let is_alone =
        |place: usize| !near[place.saturating_sub(1)..near.len().min(place + 1)].contains(&true);
    let alone: Vec<usize> = (0..counted.len()).filter(|&place| is_alone(place)).collect();
    // Where most lives lie far apart, none is odd for that. The physics is all there is to go by.
    let is_scattered = 2 * alone.len() >= counted.len();
    let last_with_a_like = near.iter().rposition(|&is_near| is_near);
    // In a family that scatters widely, a gap is no sign of a slip.
    let usual = (0..counted.len()).filter(|&place| !is_alone(place)).map(|at| &drills[counted[at]]);
    let usual: Vec<f64> =
        usual.filter(|it| it.counts_as == CountsAs::Life).map(|it| it.ln_life).collect();
    let fit = (!usual.is_empty()).then(|| Fit::new(&usual, &[], None));
    let fits = |ln_life: f64| {
        fit.is_some_and(|fit| (ln_life - fit.centre).abs() < PRIORS.odd_sigmas * fit.sigma)
    };
    for place in alone {
        let drill = &mut drills[counted[place]];
        let (ratio, is_worn) = (drill.ln_life.exp(), drill.counts_as == CountsAs::Life);
        let is_odd = match is_scattered {
            true if is_worn => !PRIORS.likely_life.contains(&ratio),
            true => ratio > *PRIORS.likely_life.end() && Some(place) > last_with_a_like,
            false => is_worn || Some(place) > last_with_a_like,
        };
        if is_odd && !fits(drill.ln_life) {
            drill.counts_as = CountsAs::SetAside;
        }
    }
}

/// When k drills have all reached a count, the odds that the next does are k to 1 at least. So nine
/// put P10 at the count, and fewer put it short of that, along a log-logistic distribution. No number
/// of them says more. `censored` is in order.
fn least_p10(censored: &[f64]) -> Option<f64> {
    let scale = PRIORS.survivors_sigma * 3f64.sqrt() / PI;
    let each = censored.iter().rev().zip(1..=P10_ODDS).skip(1);
    each.map(|(count, drills)| count + scale * (drills as f64 / P10_ODDS as f64).ln())
        .reduce(f64::max)
}

fn breakages(drills: &[&mut Logged]) -> (Vec<f64>, f64) {
    let doses = |wanted: &[CountsAs]| -> Vec<f64> {
        drills.iter().filter(|it| wanted.contains(&it.counts_as)).map(|it| it.dose).collect()
    };
    let mut broken = doses(&[CountsAs::Breakage]);
    broken.sort_by(f64::total_cmp);
    let Some(&usual) = broken.get(broken.len() / 2) else { return (broken, 0.0) };
    let whole = doses(&[CountsAs::Life, CountsAs::AtLeast]);
    let unbroken = whole.iter().filter(|&&dose| dose > usual).count();
    (spread(&broken, PRIORS.lives_counted), unbroken as f64 / broken.len() as f64)
}

/// Up to `most` of some values that are in order, at even quantiles.
fn spread(values: &[f64], most: usize) -> Vec<f64> {
    let kept = most.min(values.len());
    (0..kept).map(|at| values[(2 * at + 1) * values.len() / (2 * kept)]).collect()
}
