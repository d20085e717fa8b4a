//! A cell as a name, a number or a time. An error is a message about that cell.

use super::choices::{DateOrder, DecimalMark};
use super::error::quoted;
use super::grid::{Cell, Form};
use super::numbers::{Readings, split_suffix};
use super::text::{fold, normalised};
use super::times::Stamp;
use super::units::Unit;
use super::writer::unguarded;

pub(super) const DAYS_FROM_1900_TO_1904: f64 = 1462.0;

/// How one file writes its values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// As the user gives it or the file proves it; so too the order of dates.
    pub decimal: Option<DecimalMark>,
    /// The user gave the mark, so a number that has the other one is a fault.
    pub decimal_is_given: bool,
    pub date_order: Option<DateOrder>,
    pub splits_on_commas: bool,
    /// The file is in a code page that nobody named.
    pub is_only_ascii_sure: bool,
    pub counts_from_1904: bool,
}

impl Conventions {
    /// The decimal mark that a cell proves. `21.125` under a heading in µm proves a point, as
    /// nothing wears by 21 mm.
    pub fn decimal_evidence(cell: Cell, unit: Option<Unit>) -> Option<DecimalMark> {
        if cell.form != Form::Text || !cell.text.contains(['.', ',']) {
            return None;
        }
        let Readings { point, comma } = Readings::of(split_suffix(&fold(cell.text)).0);
        let is_absurd = |number: f64| unit.is_some_and(|unit| unit.is_absurd(number));
        match (point, comma) {
            (Some(point), Some(comma)) if is_absurd(point) == is_absurd(comma) => None,
            (Some(point), Some(_)) if is_absurd(point) => Some(DecimalMark::Comma),
            (Some(_), _) => Some(DecimalMark::Point),
            (None, comma) => comma.map(|_| DecimalMark::Comma),
        }
    }

    /// A cell's number, for judging a file's layout before its decimal mark is known.
    pub fn rough_number(cell: Cell) -> Option<f64> {
        let folded = fold(cell.text);
        let (digits, suffix) = split_suffix(&folded);
        let readings = Readings::of(digits);
        let is_plain = matches!(cell.form, Form::Text | Form::Number) && suffix.is_empty();
        readings.point.or(readings.comma).filter(|_| is_plain)
    }

    /// Trimmed, and with accents composed, so that a name is the same from any system.
    pub fn text(&self, cell: Cell) -> Result<String, String> {
        let text = sound(cell)?;
        if cell.form == Form::Date {
            return Err("holds a date; format the column as text and type it again".into());
        }
        if text.contains(char::is_control) {
            return Err(format!("{} holds a line break or control character", quoted(text)));
        }
        if !text.is_ascii() && self.is_only_ascii_sure {
            return Err(format!(
                "{} may be misread, as the file is not UTF-8; save it as CSV UTF-8, or set \
                 encoding to its code page, such as windows-1252",
                quoted(text)
            ));
        }
        // As in 1.23457E+15.
        if text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok() {
            return Err(format!(
                "{} is a long number that a spreadsheet has rounded; format the column as text",
                quoted(text)
            ));
        }
        Ok(normalised(unguarded(text)))
    }

    /// A finite number, and the folded words that are typed after it. `is_count` says that it
    /// should be whole, which can settle its decimal mark.
    pub fn number(&self, cell: Cell, is_count: bool) -> Result<(f64, String), String> {
        let folded = fold(sound(cell)?);
        let (digits, suffix) = split_suffix(&folded);
        let value = match cell.form {
            Form::Date => return Err("holds a date; format the column as a number".into()),
            Form::Number => digits.parse().ok(),
            _ => self.written_number(digits, is_count)?,
        };
        let value = value.filter(|value| value.is_finite());
        let value = value.ok_or_else(|| format!("{} is not a number", quoted(cell.text)))?;
        Ok((value, suffix.to_owned()))
    }

    fn written_number(&self, digits: &str, is_count: bool) -> Result<Option<f64>, String> {
        let readings = Readings::of(digits);
        if let Some(mark) = self.decimal.filter(|_| self.decimal_is_given) {
            return Ok(readings.under(mark));
        }
        let (Some(point), Some(comma)) = (readings.point, readings.comma) else {
            return Ok(readings.point.or(readings.comma));
        };
        // What is left is a plain whole number, or one like 1,234 or 1.234.
        let is_no_count = |number: f64| is_count && (number < 0.0 || number.fract() != 0.0);
        let mark = match self.decimal {
            Some(mark) => mark,
            None if point == comma || is_no_count(comma) => DecimalMark::Point,
            // Where commas separate cells, 1.234 is a decimal and a count of "1,000" a thousand.
            None if self.splits_on_commas && digits.contains(if is_count { ',' } else { '.' }) => {
                DecimalMark::Point
            }
            None if is_no_count(point) => DecimalMark::Comma,
            None => {
                let digits = quoted(digits);
                return Err(format!(
                    "{digits} may be {point} or {comma}; set decimal to point or comma"
                ));
            }
        };
        Ok(readings.under(mark))
    }

    pub fn stamp(&self, cell: Cell) -> Result<Stamp, String> {
        let text = sound(cell)?;
        let days = text.replace(',', ".").parse::<f64>().ok().map(|days| {
            // A cell that is formatted as a date has been moved to 1900 already.
            let is_early = self.counts_from_1904 && cell.form == Form::Number && days >= 1.0;
            if is_early { days + DAYS_FROM_1900_TO_1904 } else { days }
        });
        days.and_then(Stamp::from_serial).map_or_else(|| Stamp::parse(text, self.date_order), Ok)
    }
}

fn sound(cell: Cell<'_>) -> Result<&str, String> {
    match cell.form {
        Form::Fault => Err(format!("holds {} in place of a value", cell.text)),
        Form::Uncalculated => Err("holds a formula with no saved result; open the file in a \
                                   spreadsheet, recalculate it and save it, or save it as CSV"
            .into()),
        Form::TooLong => Err(format!("{} is too long", quoted(cell.text))),
        _ => Ok(cell.text),
    }
}
