//! What a forecast made of the readings and of the family, in words.

use crate::{
    life::{
        edge_life::Reading,
        estimate::{Breakage, Estimate, Evidence, Judged, Screened},
        family::Family,
        nominal::Nominal,
        priors::PRIORS,
        quantity::{Quantity, Unit},
    },
    physics::Warning,
};

/// On readings at a limit, jumps, outliers, unread flutes, and readings before the first hole.
pub fn of_readings(nominal: &Nominal, evidence: &Evidence, estimates: &[Estimate]) -> Vec<Warning> {
    let of_quantity = |quantity| {
        let reached = estimates.iter().find(|it| it.is_reached && it.limit.quantity == quantity);
        let series = Series { nominal, quantity, screened: &evidence.readings[quantity] };
        [
            reached.and_then(|reached| series.past_limit(reached.limit.value)),
            series.jump(),
            series.set_aside(),
            series.passed_over(),
            series.at_hole_zero(nominal.new[quantity]),
        ]
    };
    Quantity::readable().flat_map(of_quantity).flatten().collect()
}

/// Where the link between the hole and wear is only assumed, or is not used for that reason.
pub fn of_gauges(
    nominal: &Nominal,
    evidence: &Evidence,
    estimates: &[Estimate],
    family: &Family,
) -> Vec<Warning> {
    let of_quantity = |quantity: Quantity| {
        let series = Series { nominal, quantity, screened: &evidence.readings[quantity] };
        let name = quantity.row().name;
        let is_known = family.is_measured() || evidence.expected.is_some();
        match series.screened.believed.last() {
            None if nominal.limit(quantity).is_some() && !is_known => {
                let text = format!(
                    "How the {name} follows wear is our assumption, from {} on a new drill. Gauge a \
                     hole now and then, or give the family its past lives.",
                    series.amount(nominal.new[quantity])
                );
                Some(Warning::new("hole_link_assumed", text))
            }
            Some(last) if !Estimate::any_weighs(estimates, quantity) => {
                let text = format!(
                    "{} is stored, and does not move the forecast. It counts with a limit on the \
                     {name}, or once {} drills of this family have been gauged and have worn out.",
                    series.the(&last.reading),
                    PRIORS.lives_of_a_link
                );
                Some(Warning::new("hole_reading_unused", text))
            }
            _ => None,
        }
    };
    Quantity::readable().filter(|it| it.is_of_the_hole()).filter_map(of_quantity).collect()
}

/// On breakages in the family, and on lives of it that are set aside.
pub fn of_family(nominal: &Nominal, family: &Family, breakage: Option<Breakage>) -> Vec<Warning> {
    let broken = breakage.map(|breakage| {
        let (broken, holes) =
            (family.broken_doses.len(), breakage.median_dose() / nominal.operation.dose_per_hole);
        let text = format!(
            "Of {} recent drills of this family, {broken} broke, at about {holes:.0} holes. The \
             figures allow for that.",
            broken + family.unbroken
        );
        Warning::new("family_breakage", text)
    });
    let odd = (family.odd_lives > 0).then(|| {
        let text = "A life in this family lies far from the others, or from the wear model's. It \
                    counts once another is like it; void its ending if that was a mistake.";
        Warning::new("family_life_set_aside", text)
    });
    broken.into_iter().chain(odd).collect()
}

struct Series<'a> {
    nominal: &'a Nominal,
    quantity: Quantity,
    screened: &'a Screened,
}

impl Series<'_> {
    fn past_limit(&self, limit: f64) -> Option<Warning> {
        let last = self.screened.past_limit(limit)?;
        let how = if last.reading.value >= limit { "is" } else { "would under this cut be" };
        let text = format!(
            "{} {how} at or past the limit of {}. If it is a mistake, void it or measure again.",
            self.the(&last.reading),
            self.amount(limit)
        );
        Some(Warning::new("reading_past_limit", text))
    }

    fn jump(&self) -> Option<Warning> {
        let at = self.screened.last_jump()?;
        let jump = &self.screened.believed[at];
        let (reading, expected) = (self.the(&jump.reading), self.amount(jump.expected));
        if self.screened.unconfirmed().is_some() {
            let side = if self.quantity == Quantity::HoleDiameter { "below" } else { "above" };
            let text = format!(
                "{reading} is far {side} the {expected} that was expected. It may be an outlier, but \
                 it counts until a later reading contradicts it."
            );
            return Some(Warning::new("reading_high", text));
        }
        // A first reading has nothing to jump from.
        (at > 0).then(|| {
            let text = format!(
                "{reading} was a jump from the {expected} that was expected, and later readings \
                 bear it out. The edge may have chipped, or lost its coating."
            );
            Warning::new("wear_jump", text)
        })
    }

    fn set_aside(&self) -> Option<Warning> {
        let all = &self.screened.set_aside;
        let latest = all.iter().max_by_key(|it| it.reading.seq)?;
        let others = match all.len() - 1 {
            0 => String::new(),
            more => format!(" Earlier readings set aside: {more}."),
        };
        let text = format!(
            "{} is set aside as an outlier, where {} was expected. {}{others}",
            self.the(&latest.reading),
            self.amount(latest.expected),
            self.cause(latest)
        );
        Some(Warning::new("reading_set_aside", text))
    }

    fn cause(&self, outlier: &Judged) -> &'static str {
        let is_a_length = self.quantity.row().unit == Unit::Micrometre;
        match outlier.value / outlier.expected {
            1.0.. => "A later reading contradicts it.",
            _ if self.quantity.is_of_the_hole() => match outlier.is_impossible() {
                true => "It may be of another size of hole, or a decimal point may have slipped.",
                false => "Holes scatter; it counts if a later reading bears it out.",
            },
            0.0 => "A zero may stand for a reading that was not taken.",
            _ if outlier.is_impossible() && is_a_length => {
                "It may be in mm or inches, and not in µm."
            }
            _ if outlier.is_impossible() => "It may be in another unit, such as kN.",
            share if share < 1.0 / PRIORS.slip => {
                "A decimal point may have slipped; it counts if a later reading bears it out."
            }
            _ => "It may be of another flute or drill; it counts if a later reading bears it out.",
        }
    }

    fn passed_over(&self) -> Option<Warning> {
        let (better, worst) = (self.screened.passed_over.last()?, self.screened.believed.last()?);
        let flute = worst.reading.flute.filter(|_| better.reading.hole > worst.reading.hole)?;
        let text = format!(
            "{} is not used: flute {flute} was worse, and governs. Measure that one too.",
            self.the(&better.reading)
        );
        Some(Warning::new("worst_flute_not_read", text))
    }

    fn at_hole_zero(&self, new: f64) -> Option<Warning> {
        const REMEDY: &str =
            "If it is of the edge before a regrind, void it and send it with edge: previous.";
        let first = self.screened.believed.first().filter(|first| first.reading.hole == 0);
        let text = match (self.screened.unworn.last(), first) {
            (Some(unworn), _) => {
                format!("{} is not used, as this edge had not drilled. {REMEDY}", self.the(unworn))
            }
            (None, Some(first))
                if (first.value - new).abs() > self.quantity.row().resolution
                    && self.quantity.is_of_the_edge() =>
            {
                format!(
                    "{} is taken as the new edge's, in place of {}. {REMEDY}",
                    self.the(&first.reading),
                    self.amount(new)
                )
            }
            _ => return None,
        };
        Some(Warning::new("reading_before_first_hole", text))
    }

    fn the(&self, reading: &Reading) -> String {
        let row = self.quantity.row();
        let flute = reading.flute.map(|flute| format!(" on flute {flute}")).unwrap_or_default();
        format!(
            "The {} of {}{flute} at hole {}",
            row.name,
            self.written(reading.value, 1e6),
            reading.hole
        )
    }

    fn amount(&self, value: f64) -> String {
        self.written(value, if self.quantity.is_of_the_hole() { 1000.0 } else { 10.0 })
    }

    /// With its unit, rounded to one part in `parts` of that.
    fn written(&self, value: f64, parts: f64) -> String {
        let value = (self.nominal.as_read(self.quantity, value) * parts).round() / parts;
        format!("{value} {}", self.quantity.row().unit.symbol()).trim_end().to_owned()
    }
}
