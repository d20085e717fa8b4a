//! What xlsx and xls share: calamine's values, and Excel's number formats.

use calamine::{DataRef, Dimensions, ExcelDateTime, Sheet, SheetType, SheetVisible};

use super::worksheet::{Worksheet, check_count};
use crate::sheet::builder::Draft;
use crate::sheet::error::Error;
use crate::sheet::grid::{Area, Form};
use crate::sheet::values::DAYS_FROM_1900_TO_1904;

pub fn worksheets(sheets: &[Sheet]) -> Result<Vec<Worksheet>, Error> {
    check_count(sheets.len())?;
    let of_cells = sheets.iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet);
    let worksheet = |(index, sheet): (usize, &Sheet)| Worksheet {
        name: sheet.name.clone(),
        is_hidden: sheet.visible != SheetVisible::Visible,
        index,
    };
    Ok(of_cells.map(worksheet).collect())
}

pub fn area(Dimensions { start, end }: Dimensions) -> Area {
    let rows = start.0.saturating_add(1)..end.0.saturating_add(2);
    Area { rows, columns: start.1 as usize..end.1 as usize + 1 }
}

/// `None` for a cell with no value at all.
pub fn draft(value: &DataRef, label: &str, from_1904: bool) -> Option<Draft> {
    let days = |time: &ExcelDateTime| match time.as_f64() {
        // A time of day alone is the same fraction in both date systems.
        days if from_1904 && days >= 1.0 => days + DAYS_FROM_1900_TO_1904,
        days => days,
    };
    Some(match value {
        DataRef::SharedString(text) => Draft::new(text, Form::Text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Draft::new(text, Form::Text)
        }
        DataRef::Int(number) => Draft::new(&number.to_string(), Form::Number).labelled(label),
        DataRef::Float(number) => Draft::new(&number.to_string(), Form::Number).labelled(label),
        DataRef::Bool(truth) => Draft::new(&truth.to_string(), Form::Text),
        DataRef::DateTime(time) => Draft::new(&days(time).to_string(), Form::Date),
        DataRef::Error(error) => Draft::new(&error.to_string(), Form::Fault),
        DataRef::Empty => return None,
    })
}

/// The words that a number format shows beside a positive number, as `mm` in `0.00" mm"`.
pub fn label(format: &str) -> String {
    // Sections with conditions may each apply, so all their words count.
    let has_conditions = format.contains("[<") || format.contains("[>");
    let (mut label, mut digits, mut chars) = (String::new(), String::new(), format.chars());
    while let Some(c) = chars.next() {
        match c {
            '"' => label.extend(chars.by_ref().take_while(|&c| c != '"')),
            '\\' => label.extend(chars.next()),
            '_' | '*' => drop(chars.next()),
            '[' => {
                let inside: String = chars.by_ref().take_while(|&c| c != ']').collect();
                label.extend(inside.strip_prefix('$').and_then(|sign| sign.split('-').next()));
            }
            ';' if !has_conditions => break,
            ';' | ' ' => label.push(' '),
            '0' | '#' | '?' | ',' => digits.push(c),
            'µ' | 'μ' | '″' | '\'' | 'N' => label.push(c),
            _ => {}
        }
    }
    // Each comma after the last digit shows the number divided by a thousand.
    match (label.trim(), digits.len() - digits.trim_end_matches(',').len()) {
        (label @ "", _) | (label, 0) => label.to_owned(),
        (label, commas) => format!("10^-{} {label}", 3 * commas),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formats_own_words_are_its_label() {
        for (format, words) in [
            ("General", ""),
            ("#,##0.00_);[Red](#,##0.00)", ""),
            (r#"0.00" mm";-0.00" mm""#, "mm"),
            (r"0\ \µ\m", "µm"),
            (r#"0.0000\""#, "\""),
            ("0.0 [$mm-407]", "mm"),
            (r#"0.000," mm""#, "10^-3 mm"),
        ] {
            assert_eq!(label(format), words, "{format}");
        }
    }
}
