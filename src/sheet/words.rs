//! A heading, split into words, numbers and marks.

use super::text::fold;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    /// Folded. In Chinese and Japanese each character is one.
    Word(String),
    /// Digits, with a point for any decimal mark.
    Number(String),
    Mark(char),
}

impl Token {
    /// `None` for a mark.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Word(text) | Self::Number(text) => Some(text),
            Self::Mark(_) => None,
        }
    }
}

pub fn tokens(text: &str) -> Vec<Token> {
    let stands_alone = |c: char| matches!(c, '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}');
    let folded = fold(&spaced(text)).replace("''", "\"");
    let (mut tokens, mut rest) = (Vec::new(), folded.as_str());
    while let Some(first) = rest.chars().next() {
        let run = |text: &str, holds: &dyn Fn(char) -> bool| {
            text.find(|c| !holds(c)).unwrap_or(text.len())
        };
        let digits = |text: &str| run(text, &|c| c.is_ascii_digit());
        let mut end = digits(rest);
        // The point in "No.1" is no decimal mark, and the one in "(.001 in)" is.
        let follows_word = folded[..folded.len() - rest.len()].ends_with(char::is_alphabetic)
            && !rest.starts_with(".0");
        let fraction = rest[end..].strip_prefix(['.', ',']).map_or(0, digits);
        if fraction > 0 && (end > 0 || first == '.' && !follows_word) {
            end += 1 + fraction;
        }
        if end > 0 {
            tokens.push(Token::Number(rest[..end].replace(',', ".")));
        } else if first.is_alphabetic() {
            end = run(rest, &|c| c.is_alphabetic() && !stands_alone(c)).max(first.len_utf8());
            tokens.push(Token::Word(rest[..end].into()));
        } else {
            end = first.len_utf8();
            tokens.extend((first != ' ' && first != '_').then_some(Token::Mark(first)));
        }
        rest = &rest[end..];
    }
    tokens
}

/// A heading without its case, accents, spacing and punctuation.
pub fn key(text: &str) -> String {
    fold(text).chars().filter(|c| c.is_alphanumeric()).collect()
}

/// camelCase has words too, but kN and daN are one each.
fn spaced(text: &str) -> String {
    let mut spaced = String::with_capacity(text.len());
    let mut lower_run = 0;
    for c in text.chars() {
        if c.is_uppercase() && lower_run > 2 {
            spaced.push(' ');
        }
        lower_run = if c.is_lowercase() { lower_run + 1 } else { 0 };
        spaced.push(c);
    }
    spaced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_part_at_digits_capitals_and_ideographs() {
        let words = |text| {
            let tokens = tokens(text);
            tokens.iter().filter_map(Token::text).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(words("VB2 [0,01mm]"), "vb 2 0.01 mm");
        assert_eq!(words("flankWear_daN, No.1"), "flank wear dan no 1");
        assert_eq!(words("穴数VB"), "穴 数 vb");
    }
}
