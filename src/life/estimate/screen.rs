//! Which readings of one quantity are believed.
//!
//! Each hole's worst flute is set against what the readings before it lead one to expect. Bad news
//! counts at once, until a later reading contradicts it. Good news waits for a witness.

use crate::life::{
    edge_life::Reading, family::Point, operation::Thrust, priors::PRIORS, quantity::Quantity,
};

/// A reading is set against this many before it, so that one noisy one does not decide.
const RECENT: usize = 3;
/// A series' tolerance is this many times its scatter.
const TOLERANCE_SIGMAS: f64 = 3.0;

/// What is known of a quantity before the edge is read.
pub struct Expectation<'a> {
    /// What the readings are of.
    pub quantity: Quantity,
    /// Of the cut that readings are restated under.
    pub thrust: Thrust,
    /// Its expected value at any dose, on the forecast's scale.
    pub at_dose: &'a dyn Fn(f64) -> f64,
    /// Of the logarithm of a new edge's value.
    pub new_sigma: f64,
}

/// The reading that governs at one hole.
#[derive(Clone, Copy, Debug)]
pub struct Judged {
    /// As it was stored, under its own cut.
    pub reading: Reading,
    /// Restated under the cut being forecast.
    pub value: f64,
    /// What the readings before it, or else the prior curve, led one to expect.
    pub expected: f64,
    verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Low,
    Fits,
    High,
}

/// One quantity's readings, sorted by whether the forecast uses them.
#[derive(Clone, Debug, Default)]
pub struct Screened {
    /// In order of holes.
    pub believed: Vec<Judged>,
    /// Outliers: too low and not yet borne out, or contradicted by a later reading.
    pub set_aside: Vec<Judged>,
    /// Readings of a better flute, at holes where the worst was not read.
    pub passed_over: Vec<Judged>,
    /// Wear that was read on an edge which had not drilled.
    pub unworn: Vec<Reading>,
}

impl Judged {
    /// Its dose and its restated value, as the estimate takes them.
    pub fn point(&self) -> Point {
        Point { dose: self.reading.dose, value: self.value, count: self.reading.count }
    }

    /// Whether it lies far above what was expected, as after a jump in wear.
    pub fn is_high(&self) -> bool {
        self.verdict == Verdict::High
    }

    /// Whether it is so many times too high that a typing error is likelier than wear.
    pub fn is_slip(&self) -> bool {
        self.is_high() && self.value > PRIORS.slip * self.expected
    }

    /// Whether it is so low that no later reading can bear it out, as of mm typed for µm.
    pub fn is_impossible(&self) -> bool {
        self.value < PRIORS.impossible * self.expected
    }
}

impl Screened {
    /// The believed readings, in order of holes.
    pub fn points(&self) -> Vec<Point> {
        self.believed.iter().map(Judged::point).collect()
    }

    /// The reading at or past a limit that no later believed one lifts: as it was read, or as it would
    /// be under the cut being forecast. It counts even if it was too low, for its cut, to be believed.
    pub fn past_limit(&self, limit: f64) -> Option<&Judged> {
        let last = self.believed.last();
        let unused = self.set_aside.iter().chain(&self.passed_over).filter(|it| {
            it.value <= it.expected && last.is_none_or(|last| it.reading.hole >= last.reading.hole)
        });
        last.into_iter().chain(unused).find(|it| it.value.max(it.reading.value) >= limit)
    }

    /// Where the believed readings last rose far above what was expected.
    pub fn last_jump(&self) -> Option<usize> {
        self.believed.iter().rposition(Judged::is_high)
    }

    /// The last reading, if it is far above what was expected and none has borne it out.
    pub fn unconfirmed(&self) -> Option<&Judged> {
        self.believed.last().filter(|last| last.is_high())
    }
}

/// `limit` is only for an edge that has not drilled, where no other reading of wear counts.
pub fn screen(readings: &[Reading], expectation: &Expectation, limit: Option<f64>) -> Screened {
    let mut screen =
        Screen { expectation, done: Screened::default(), waiting: 0, strays: Strays::default() };
    for at_hole in readings.chunk_by(|a, b| a.hole == b.hole) {
        let tells_nothing = |it: &Reading| {
            (expectation.at_dose)(it.dose) == 0.0 && limit.is_none_or(|limit| it.value < limit)
        };
        if at_hole.iter().all(tells_nothing) {
            let resolution = expectation.quantity.row().resolution;
            screen.done.unworn.extend(at_hole.iter().filter(|it| it.value > resolution));
        } else {
            screen.inspect(at_hole);
        }
    }
    screen.done
}

struct Screen<'a> {
    expectation: &'a Expectation<'a>,
    done: Screened,
    /// How many of the last readings set aside are one hole's, and wait for a witness.
    waiting: usize,
    /// How far each reading so far fell or outran steady wear, in logarithms: the series' scatter.
    strays: Strays,
}

#[derive(Default)]
struct Strays {
    count: usize,
    squares: f64,
}

/// What some readings lead one to expect at a later dose.
struct Range {
    /// Where wear stood.
    level: f64,
    expected: f64,
    /// Where it stands if it has gone on steadily.
    steady: f64,
}

impl Screen<'_> {
    /// Takes in all the readings of one hole.
    fn inspect(&mut self, at_hole: &[Reading]) {
        let confirmed = self.done.believed.len() - usize::from(self.done.unconfirmed().is_some());
        let judged: Vec<Judged> =
            at_hole.iter().map(|it| self.judge(it, &self.done.believed[..confirmed])).collect();
        let (corrected, mut standing): (Vec<Judged>, Vec<Judged>) =
            judged.iter().partition(|it| judged.iter().any(|later| corrects(later, it)));
        standing.sort_by(|a, b| a.value.total_cmp(&b.value));
        let Some(mut worst) = standing.pop() else { return };

        let confirms =
            self.done.unconfirmed().is_some_and(|high| !self.falls(high.value, worst.value));
        if confirms {
            worst = self.judge(&worst.reading, &self.done.believed);
        }
        let is_witness = self.take_as_witness(&worst, confirmed);
        let contradicts = !confirms && self.done.unconfirmed().is_some();
        // Only a reading that fits well is enough, by itself, to overturn bad news.
        let is_too_weak = contradicts && worst.value * PRIORS.first_tolerance < worst.expected;

        self.done.set_aside.extend(corrected.into_iter().filter(|it| it.verdict != Verdict::Fits));
        let low_flutes = standing.into_iter().filter(|it| it.verdict == Verdict::Low);
        if self.is_of_a_better_flute(at_hole, &worst) {
            self.done.passed_over.push(worst);
        } else if !is_witness && (worst.verdict == Verdict::Low || is_too_weak) {
            let before = self.done.set_aside.len();
            self.done.set_aside.extend(low_flutes.chain([worst]));
            self.waiting = self.done.set_aside.len() - before;
            self.note_stray(&worst);
        } else {
            if contradicts && !is_witness {
                self.done.set_aside.extend(self.done.believed.pop());
            }
            // Flutes differ, so one is set aside only if it is far below the worst too.
            self.done
                .set_aside
                .extend(low_flutes.filter(|it| it.value < PRIORS.far_below * worst.value));
            self.note_stray(&worst);
            self.done.believed.push(if is_witness {
                Judged { verdict: Verdict::Fits, ..worst }
            } else {
                worst
            });
            self.waiting = 0;
        }
    }

    /// Believes the low reading that waits, if `next` bears it out and wear need not have fallen.
    fn take_as_witness(&mut self, next: &Judged, confirmed: usize) -> bool {
        let Some(&low) = self.done.set_aside.last().filter(|_| self.waiting > 0) else {
            return false;
        };
        let before = &self.done.believed[..confirmed];
        let is_borne_out = !low.is_impossible()
            && self
                .range(before, low.reading.dose)
                .is_none_or(|it| !self.falls(it.level, low.value))
            && self.judge(&next.reading, &[low]).verdict == Verdict::Fits;
        if is_borne_out {
            self.done.set_aside.truncate(self.done.set_aside.len() - self.waiting);
            if self.done.unconfirmed().is_some_and(|high| self.falls(high.value, low.value)) {
                self.done.set_aside.extend(self.done.believed.pop());
            }
            self.done.believed.push(Judged { verdict: Verdict::Fits, ..low });
            self.waiting = 0;
        }
        is_borne_out
    }

    /// Whether the flute that was worst so far was not read, and should by now be worse than this.
    fn is_of_a_better_flute(&self, at_hole: &[Reading], worst: &Judged) -> bool {
        let Some(last) = self.done.believed.last().filter(|last| last.reading.flute.is_some())
        else {
            return false;
        };
        at_hole.iter().all(|it| it.flute.is_some() && it.flute != last.reading.flute)
            && worst.value < self.judge(&worst.reading, &[*last]).expected
    }

    fn judge(&self, reading: &Reading, before: &[Judged]) -> Judged {
        let Expectation { quantity, thrust, at_dose, new_sigma } = *self.expectation;
        let value = reading.thrust.restate(quantity, reading.value, &thrust);
        let (expected, is_low, is_high) = match self.range(before, reading.dose) {
            Some(Range { level, expected, steady }) => {
                let is_low = self.falls(level, value) || value < PRIORS.far_below * expected;
                (expected, is_low, self.falls(value, steady))
            }
            None => {
                let (new, expected) = (at_dose(0.0), at_dose(reading.dose));
                let least_new = new * (-TOLERANCE_SIGMAS * new_sigma).exp();
                let most = PRIORS.first_tolerance * expected + quantity.row().resolution;
                (expected, value < least_new + PRIORS.far_below * (expected - new), value > most)
            }
        };
        let verdict = match (is_low, is_high) {
            (true, _) => Verdict::Low,
            (_, true) => Verdict::High,
            _ => Verdict::Fits,
        };
        Judged { reading: *reading, value, expected, verdict }
    }

    /// From the latest readings since any jump. `None` with none.
    fn range(&self, before: &[Judged], dose: f64) -> Option<Range> {
        let since_jump = before.iter().rposition(Judged::is_high).unwrap_or(0);
        let recent = &before[since_jump.max(before.len().saturating_sub(RECENT))..];
        let (last, curve) = (recent.last()?, self.expectation.at_dose);
        let along_the_curve = |from: &Judged, dose: f64| match curve(from.reading.dose) {
            0.0 => from.value + curve(dose),
            there => from.value * curve(dose) / there,
        };
        let median_at = |dose: f64| {
            // The curve may be at quite another stage of life, so no more is asked than that wear
            // goes as the root of the dose.
            let grown = |it: &Judged| {
                along_the_curve(it, dose).min(it.value * (dose / it.reading.dose).sqrt())
            };
            let mut each = [f64::INFINITY; RECENT];
            each.iter_mut().zip(recent).for_each(|(each, it)| *each = grown(it));
            each.sort_by(f64::total_cmp);
            each[recent.len() / 2]
        };
        let more = if last.reading.dose > 0.0 { dose / last.reading.dose - 1.0 } else { 0.0 };
        let in_proportion = last.value + more * (last.value - curve(0.0)).max(0.0);
        Some(Range {
            level: median_at(last.reading.dose).min(last.value),
            expected: median_at(dose),
            steady: recent.iter().map(|it| along_the_curve(it, dose)).fold(in_proportion, f64::max),
        })
    }

    /// Whether going from one value to the other is more of a fall than noise explains.
    fn falls(&self, from: f64, to: f64) -> bool {
        let scatter = (self.strays.squares / self.strays.count.max(RECENT) as f64).sqrt();
        let (least, most) = (*PRIORS.tolerance.start(), *PRIORS.tolerance.end());
        let tolerance = (TOLERANCE_SIGMAS * scatter).exp().max(least).min(most);
        from > tolerance * to + self.expectation.quantity.row().resolution
    }

    /// Gross errors are no part of the scatter.
    fn note_stray(&mut self, judged: &Judged) {
        if let Some(Range { level, steady, .. }) =
            self.range(&self.done.believed, judged.reading.dose)
        {
            let stray = (level / judged.value).max(judged.value / steady).max(1.0);
            if stray < *PRIORS.tolerance.end() {
                self.strays.count += 1;
                self.strays.squares += stray.ln().powi(2);
            }
        }
    }
}

/// Whether a reading at the same hole takes the place of an earlier one: it is of the same flute,
/// or the earlier one was a slip. Otherwise the two may be of different flutes.
fn corrects(later: &Judged, earlier: &Judged) -> bool {
    let (new, old) = (&later.reading, &earlier.reading);
    new.seq > old.seq
        && later.verdict != Verdict::Low
        && new.flute == old.flute
        && (new.flute.is_some() && (earlier.is_high() || later.value > earlier.value)
            || earlier.is_slip() && earlier.value > PRIORS.slip * later.value)
}
