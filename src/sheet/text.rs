//! Bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::error::{Error, quoted};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let (encoding, bytes) = marked(bytes).unwrap_or((UTF_8, bytes));
    decode_as(encoding, bytes)
}

/// One spelling for text that looks the same, so that an id is known again whichever system wrote
/// its accents and spaces.
pub fn normalised(text: &str) -> String {
    text.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect()
}

pub(super) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// `None` for an unnamed code page, of which only the ASCII part can be trusted.
    pub encoding: Option<&'static Encoding>,
}

/// As [`decode`], but takes a code page too. A byte-order mark outranks `label`.
pub(super) fn decode_file<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Decoded<'a>, Error> {
    let named = label.map(encoding_named).transpose()?;
    if let Some((encoding, bytes)) = marked(bytes).or(named.map(|encoding| (encoding, bytes))) {
        return Ok(Decoded { text: decode_as(encoding, bytes)?, encoding: Some(encoding) });
    }
    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(Decoded { text: text.into(), encoding: Some(UTF_8) });
    }
    // Often the only such bytes are in remarks, or are the µ of a heading.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Ok(Decoded { text: text.into(), encoding: None })
}

fn encoding_named(label: &str) -> Result<&'static Encoding, Error> {
    let label = match label.trim().to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let label = quoted(label);
        Error::new(format!("encoding {label} is not known; try windows-1252, shift_jis or gbk"))
    })
}

/// The encoding that the first bytes show, and the bytes after any byte-order mark.
fn marked(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    if let Some((encoding, length)) = Encoding::for_bom(bytes) {
        return Some((encoding, &bytes[length..]));
    }
    // In UTF-16 every other byte of ASCII is zero. Two such characters are needed, because
    // controllers end a one-digit ASCII string with a zero too.
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, bytes)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, bytes)),
        _ => None,
    }
}

fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let lossy = encoding.decode_without_bom_handling(bytes).0;
        let sound = lossy.chars().take_while(|&c| c != char::REPLACEMENT_CHARACTER);
        let line = 1 + sound.filter(|&c| c == '\n').count();
        Error::new(format!("line {line} is not {} text; save it as UTF-8", encoding.name()))
    })
}

/// Drops the padding that typing, pasting and fixed-width exports leave around a value.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}')
    })
}

/// Lower case and without accents, with full-width forms and typographic variants as their plain
/// equivalents, and `u` for µ.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase().replace(char::is_whitespace, " ");
    }
    // Decomposing alone would turn 10³ into 103, and 40 with a footnote into 401.
    let is_raised = |c: char| matches!(c, '¹' | '²' | '³' | '\u{2070}'..='\u{207b}');
    let marked = text.chars().flat_map(|c| is_raised(c).then_some('^').into_iter().chain([c]));
    let plain = |c: char| match c {
        '\u{2010}'..='\u{2014}' | '\u{2212}' => '-',
        '\u{2019}' | '\u{2032}' => '\'',
        '\u{201c}' | '\u{201d}' => '"',
        '\u{2044}' => '/',
        'μ' => 'u',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    // By way of upper case, so that ß is ss.
    let letters = marked.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_uppercase);
    letters.flat_map(char::to_lowercase).map(plain).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_is_read_with_or_without_a_mark() {
        for text in ["{\"a\":\"µ\"}", "\u{feff}{\"a\":\"µ\"}"] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).unwrap(), "{\"a\":\"µ\"}");
            }
        }
    }

    #[test]
    fn folding_takes_off_any_accent_and_keeps_a_power_apart() {
        assert_eq!(fold("Arête Otvorů Verschleiß Ｎº µm"), "arete otvoru verschleiss no um");
        assert_eq!(fold("10³"), "10^3");
    }

    #[test]
    fn a_zero_terminated_digit_is_not_utf16() {
        assert_eq!(decode(b"7\0\0\0\0").unwrap(), "7\0\0\0\0");
    }

    #[test]
    fn a_bad_byte_is_placed_by_line() {
        assert!(decode(b"a\nb\xeb").unwrap_err().message.starts_with("line 2 is not UTF-8"));
    }
}
