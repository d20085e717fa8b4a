//! CSV, and its kin with other separators.

use std::borrow::Cow;

use super::builder::{Builder, Draft};
use super::choices::Separator;
use super::error::Error;
use super::grid::{Form, Grid};
use super::text::{Decoded, decode_file};

/// Of one row, over all its lines.
const MAX_ROW_BYTES: usize = 1 << 20;

pub struct Delimited<'a> {
    text: Cow<'a, str>,
    /// Where the first row starts in `text`.
    start: usize,
    /// `None` for a code page that nobody named.
    pub encoding: Option<&'static str>,
    /// The separator that a first line of `sep=;` names.
    pub declared: Option<Separator>,
}

impl<'a> Delimited<'a> {
    pub(super) fn open(bytes: &'a [u8], encoding: Option<&str>) -> Result<Self, Error> {
        let Decoded { text, encoding } = decode_file(bytes, encoding)?;
        let opening: String = text.trim_start().chars().take(9).collect();
        let is_markup = |tag: &&str| opening.to_ascii_lowercase().starts_with(tag);
        if ["<?xml", "<html", "<!doctype", "<table"].iter().any(is_markup) {
            return Err(Error::new(
                "the file is HTML or XML; open it in a spreadsheet, and save it as xlsx or CSV",
            ));
        }
        // Excel's own way for a file to name its separator. It does not show or number that line.
        let declared = Separator::ALL.iter().find_map(|&separator| {
            let mark = char::from(separator.byte());
            let rest = text.strip_prefix("sep=")?.strip_prefix(mark)?;
            Some((separator, text.len() - strip_line_end(rest.trim_start_matches(mark))?.len()))
        });
        let (declared, start) = declared.unzip();
        let encoding = encoding.map(|encoding| encoding.name());
        Ok(Self { text, start: start.unwrap_or(0), encoding, declared })
    }

    /// Up to `most_rows` of the rows that hold something.
    pub fn grid(&self, separator: Separator, most_rows: usize) -> Result<Grid, Error> {
        let mut lines = Lines { rest: &self.text[self.start..], separator, number: 0 };
        let mut builder = Builder::default();
        while !lines.rest.is_empty() && builder.rows() < most_rows {
            lines.number = lines.number.saturating_add(1);
            lines.row(&mut builder)?;
        }
        builder.finish()
    }
}

fn strip_line_end(text: &str) -> Option<&str> {
    text.strip_prefix("\r\n").or_else(|| text.strip_prefix(['\r', '\n']))
}

/// The `csv` crate does not serve here: it skips empty rows without counting them, and lets a quote
/// that is never closed swallow the rest of the file.
struct Lines<'a> {
    rest: &'a str,
    separator: Separator,
    number: u32,
}

impl Lines<'_> {
    fn row(&mut self, builder: &mut Builder) -> Result<(), Error> {
        let separator = char::from(self.separator.byte());
        let bytes_before = self.rest.len();
        for column in 0.. {
            let quoted = self.quoted(separator)?;
            let end = self.rest.find([separator, '\r', '\n']).unwrap_or(self.rest.len());
            let (plain, rest) = self.rest.split_at(end);
            if bytes_before - rest.len() > MAX_ROW_BYTES {
                return Err(Error::in_row(self.number, "is over 1 MiB long; is this a CSV file?"));
            }
            let draft = match quoted {
                Some(quoted) => Draft::new(&(quoted + plain), Form::Text),
                None => Draft::new(without_text_formula(plain), Form::Text),
            };
            builder.push(self.number, column, draft)?;
            match rest.strip_prefix(separator) {
                Some(next) => self.rest = next,
                None => {
                    self.rest = strip_line_end(rest).unwrap_or(rest);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Takes the quoted part of a cell, if it starts with one.
    fn quoted(&mut self, separator: char) -> Result<Option<String>, Error> {
        let Some(inside) = self.rest.trim_start_matches(' ').strip_prefix('"') else {
            return Ok(None);
        };
        let unclosed = || Error::in_row(self.number, "has a quote that is opened and not closed");
        let mut end = 0;
        loop {
            end += inside[end..].find('"').ok_or_else(unclosed)?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let (text, rest) = (&inside[..end], &inside[end + 1..]);
        // A stray quote that pairs with one in a later row would hide the rows between.
        let ends_cell = rest.trim_start_matches(' ').chars().next();
        let ends_cell = ends_cell.is_none_or(|c| [separator, '\r', '\n'].contains(&c));
        if text.len() > MAX_ROW_BYTES || text.contains(['\r', '\n']) && !ends_cell {
            return Err(unclosed());
        }
        // So would two ditto marks, one above the other.
        if text.starts_with([separator, '\r', '\n'])
            && text.ends_with([separator, '\r', '\n'])
            && text.contains(separator)
            && text.contains(['\r', '\n'])
        {
            return Err(unclosed());
        }
        self.rest = rest;
        Ok(Some(text.replace("\"\"", "\"")))
    }
}

/// Exports write `="007"` to keep leading zeros.
fn without_text_formula(text: &str) -> &str {
    text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}
