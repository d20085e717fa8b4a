//! Numbers with either decimal mark, and with thousands grouped or not.

use super::choices::DecimalMark;

/// What a folded text is worth under each decimal mark; `None` where that mark makes no sense of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Readings {
    pub point: Option<f64>,
    pub comma: Option<f64>,
}

impl Readings {
    pub fn of(text: &str) -> Self {
        Self { point: parse(text, '.', ','), comma: parse(text, ',', '.') }
    }

    pub fn under(self, mark: DecimalMark) -> Option<f64> {
        match mark {
            DecimalMark::Point => self.point,
            DecimalMark::Comma => self.comma,
        }
    }
}

/// Splits `0.12 mm` into its number and what follows it.
pub(super) fn split_suffix(text: &str) -> (&str, &str) {
    let in_number = |c: char| c.is_ascii_digit() || " .,'+-e".contains(c);
    let number = &text[..text.find(|c| !in_number(c)).unwrap_or(text.len())];
    let end = number.rfind(|c: char| c.is_ascii_digit()).map_or(0, |digit| digit + 1);
    (&text[..end], text[end..].trim_start_matches('.').trim())
}

fn parse(text: &str, mark: char, grouper: char) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let sign = if mantissa.starts_with('-') { "-" } else { "" };
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
    let groups: Vec<&str> = whole.split([grouper, ' ', '\'']).collect();
    if let [first, middle @ .., last] = groups.as_slice() {
        // Indian usage groups in twos above the first thousand.
        let grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && (middle.iter().all(|g| g.len() == 3) || middle.iter().all(|g| g.len() == 2))
            && last.len() == 3;
        if !grouped || text.contains('e') {
            return None;
        }
    }
    let whole = groups.concat();
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let value: f64 = format!("{sign}{whole}.{fraction}e{exponent}").parse().ok()?;
    value.is_finite().then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mark_reads_only_what_it_could_have_written() {
        for (text, point, comma) in [
            ("0012", Some(12.0), Some(12.0)),
            ("12,5", None, Some(12.5)),
            ("0.123", Some(0.123), None),
            ("-.5", Some(-0.5), None),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234,5", None, Some(1234.5)),
            ("1 234,5", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("1,23,456", Some(123_456.0), None),
            ("1.234e+02", Some(123.4), None),
            ("12 34", None, None),
            ("1.2.3", None, None),
            ("1e999", None, None),
            ("nan", None, None),
            ("", None, None),
        ] {
            assert_eq!(Readings::of(text), Readings { point, comma }, "{text}");
        }
    }
}
