//! An input, and the span of it that a model was checked on.

use std::ops::RangeInclusive;

/// Rounding, as from inches or from a feed per minute, does not count as leaving the span.
pub fn is_within(value: f64, span: &RangeInclusive<f64>) -> bool {
    value >= span.start() * 0.999 && value <= span.end() * 1.001
}

/// One input's value beside the span that a model was checked on, to word a warning from.
pub struct Checked {
    name: &'static str,
    /// With its leading space, if it takes one.
    unit: &'static str,
    value: f64,
    span: RangeInclusive<f64>,
}

impl Checked {
    /// `name` and `unit` are as a sentence has them; `value` and `span` are in that unit.
    pub fn new(
        name: &'static str,
        unit: &'static str,
        value: f64,
        span: RangeInclusive<f64>,
    ) -> Self {
        Self { name, unit, value, span }
    }

    /// A sentence if the input is outside the span, which follows the words `claim`.
    pub fn warning(&self, claim: &str) -> Option<String> {
        let Self { name, unit, value, span } = self;
        let (least, most) = (*span.start(), *span.end());
        (!is_within(*value, span)).then(|| {
            let scale = if *value < 10.0 { 1e4 } else { 1e2 };
            let value = (value * scale).round() / scale;
            let span =
                if least == most { format!("only {least}") } else { format!("{least} to {most}") };
            format!("The {name} is {value}{unit}; {claim} {span}{unit}.")
        })
    }
}
