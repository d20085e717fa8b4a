//! Lengths in millimetres or in inches. Only pages change: the API and the ledger stay metric.

use serde_json::Value;

use crate::{api::read, plot::Chart, tool::rounded};

/// Holds a browser's own choice.
pub const COOKIE: &str = "edgelife_units";

/// A metric unit, what stands for it in inches, and how many of the first make one of the second.
const IN_INCHES: [(&str, &str, f64); 5] = [
    ("µm", "in", 25_400.0),
    ("mm", "in", 25.4),
    ("mm/rev", "in/rev", 25.4),
    ("mm/min", "in/min", 25.4),
    ("m/min", "ft/min", 0.3048),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Units {
    #[default]
    #[value(alias = "metric")]
    Mm,
    #[value(aliases = ["in", "inch"])]
    Inches,
}

impl Units {
    pub fn name(self) -> &'static str {
        if self == Self::Mm { "mm" } else { "inches" }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Mm, Self::Inches].into_iter().find(|units| units.name() == name)
    }

    fn conversion(self, unit: &str) -> Option<(&'static str, f64)> {
        let row =
            IN_INCHES.into_iter().find(|(metric, ..)| self == Self::Inches && *metric == unit);
        row.map(|(_, symbol, factor)| (symbol, factor))
    }

    /// What stands for a metric unit.
    pub fn symbol(self, unit: &str) -> &str {
        self.conversion(unit).map_or(unit, |(symbol, _)| symbol)
    }

    /// A metric value, without its unit. If it stays metric, it has no more than `decimals`.
    pub fn number(self, value: f64, unit: &str, decimals: i32) -> String {
        match self.conversion(unit) {
            Some((_, factor)) => inches(value / factor),
            None => to_decimals(rounded(value), decimals),
        }
    }

    /// A metric value, with its unit.
    pub fn amount(self, value: f64, unit: &str) -> String {
        format!("{} {}", self.number(value, unit, 6), self.symbol(unit)).trim_end().to_owned()
    }

    /// A sentence of the API's, with inches in brackets after each metric length.
    pub fn sentence(self, text: &str) -> String {
        let mut number = None;
        let words = text.split(' ').map(|word| {
            let unit = word.trim_end_matches(['.', ',', ';', ':', ')']);
            let before = std::mem::replace(&mut number, word.parse::<f64>().ok());
            match before.filter(|it| it.is_finite() && self.conversion(unit).is_some()) {
                Some(value) => {
                    format!("{unit} ({}){}", self.amount(value, unit), &word[unit.len()..])
                }
                None => word.to_owned(),
            }
        });
        words.collect::<Vec<_>>().join(" ")
    }

    /// An axis's label ends in its unit.
    pub fn chart(self, mut chart: Chart) -> Chart {
        for (axis, label) in chart.labels().iter().enumerate() {
            let unit = label.rsplit(", ").next().unwrap_or_default();
            if let Some((symbol, factor)) = self.conversion(unit) {
                let label = format!("{}{symbol}", &label[..label.len() - unit.len()]);
                chart = chart.restated(axis, label, |value| value / factor);
            }
        }
        chart
    }

    /// A metric request as a form holds it: in text, with each length under its name in these units.
    pub fn as_typed(self, request: &Value) -> Value {
        let fields = request.as_object().into_iter().flatten();
        let typed = fields.filter_map(|(name, value)| {
            let twin = inch_twin(name).filter(|_| self == Self::Inches);
            Some(match (value, twin.zip(value.as_f64())) {
                (_, Some(((twin, factor), value))) => (twin, inches(value / factor).into()),
                (Value::Object(_), _) => (name.clone(), self.as_typed(value)),
                (Value::String(_), _) => (name.clone(), value.clone()),
                (Value::Bool(flag), _) => (name.clone(), flag.to_string().into()),
                _ => (name.clone(), to_decimals(value.as_f64()?, 6).into()),
            })
        });
        Value::Object(typed.collect())
    }
}

/// The name under which the API takes a field in inches, and an inch in the field's own unit.
pub fn inch_twin(path: &str) -> Option<(String, f64)> {
    let twin = read::twins(path).find(|twin| twin.conversion.given == "in")?;
    Some((twin.name, twin.conversion.factor))
}

/// To a ten-thousandth, or to four significant digits where that is finer.
fn inches(value: f64) -> String {
    to_decimals(value, (3.0 - value.abs().log10().floor()).clamp(4.0, 7.0) as i32)
}

fn to_decimals(value: f64, decimals: i32) -> String {
    let scale = 10_f64.powi(decimals);
    ((value * scale).round() / scale + 0.0).to_string()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_sentence_keeps_its_own_figures_beside_the_inches() {
        let text = "The edge radius of 50.8 µm, at 0.0508 mm/rev and 3 N, in 12.7 mm.";
        assert_eq!(Units::Mm.sentence(text), text);
        assert_eq!(
            Units::Inches.sentence(text),
            "The edge radius of 50.8 µm (0.002 in), at 0.0508 mm/rev (0.002 in/rev) and 3 N, in \
             12.7 mm (0.5 in)."
        );
    }

    #[test]
    fn a_form_holds_lengths_under_their_names_in_inches() {
        let request = json!({"drill": {"diameter_mm": 6.35, "edge_radius_um": 10.0, "flutes": 2},
            "layup": [0, 90], "cell": null});
        assert_eq!(
            Units::Inches.as_typed(&request),
            json!({"drill": {"diameter_in": "0.25", "edge_radius_in": "0.0003937", "flutes": "2"}})
        );
    }
}
