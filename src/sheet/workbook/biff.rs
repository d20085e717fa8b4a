//! A pass over the records of an xls workbook, for what calamine does not tell: its number formats,
//! and how much memory it will take. Record layouts are as calamine's own reader has them.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use super::excel;
use super::worksheet::{check_count, too_large, unreadable};
use crate::sheet::error::Error;

/// Once each cell has its own copy of its text or formula, as in calamine.
const MAX_TEXT_BYTES: usize = 32 << 20;
const MAX_CELLS: usize = 1_000_000;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const CONTINUE: u16 = 0x003c;
const SHEET: u16 = 0x0085;
const MANY_NUMBERS: u16 = 0x00bd;
const RICH_TEXT: u16 = 0x00d6;
const STYLE: u16 = 0x00e0;
const STRINGS: u16 = 0x00fc;
const SHARED_TEXT: u16 = 0x00fd;
const NUMBER: u16 = 0x0203;
const TEXT: u16 = 0x0204;
const TRUTH: u16 = 0x0205;
const ARRAY_FORMULA: u16 = 0x0221;
const SHORT_NUMBER: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const SHARED_FORMULA: u16 = 0x04bc;
const BEGIN: u16 = 0x0809;
/// The version that Excel 97 and later write.
const BIFF8: u16 = 0x0600;

#[derive(Default)]
pub struct Survey {
    /// By style: the words that its number format shows.
    labels: Vec<String>,
    /// By sheet, row and column: the style of each number that has a label.
    styles: HashMap<(usize, (u32, u32)), usize>,
    /// Every formula was saved with empty text for its result, as xlwt does.
    pub is_uncalculated: bool,
}

impl Survey {
    pub fn of(file: &[u8]) -> Result<Self, Error> {
        let mut compound = cfb::CompoundFile::open(Cursor::new(file)).map_err(unreadable)?;
        let stream = compound.open_stream("Workbook").or_else(|_| compound.open_stream("Book"));
        let (mut bytes, most) = (Vec::new(), file.len() as u64);
        stream.and_then(|stream| stream.take(most).read_to_end(&mut bytes)).map_err(unreadable)?;
        if bytes.len() == file.len() {
            return Err(unreadable("its sectors are chained in a loop"));
        }

        let mut survey = Self { is_uncalculated: true, ..Self::default() };
        let (mut formats, mut starts, mut strings) = (HashMap::new(), Vec::new(), Vec::new());
        let (mut is_biff8, mut last_kind) = (true, BEGIN);
        let mut style_formats = Vec::new();
        for (kind, data) in records(&bytes).take_while(|&(kind, _)| kind != END) {
            match kind {
                BEGIN => is_biff8 = short(data, 0) == BIFF8,
                FORMAT => drop(formats.insert(short(data, 0), format_label(data, is_biff8))),
                STYLE if style_formats.len() <= usize::from(u16::MAX) => {
                    style_formats.push(short(data, 2));
                }
                SHEET => starts.push(long(data, 0)),
                STRINGS => strings = vec![data.get(8..).unwrap_or_default()],
                CONTINUE if last_kind == STRINGS => strings.push(data),
                _ => {}
            }
            last_kind = if kind == CONTINUE { last_kind } else { kind };
        }
        check_count(starts.len())?;
        let label = |format| formats.get(format).cloned().unwrap_or_default();
        survey.labels = style_formats.iter().map(label).collect();

        let mut size = Size { lengths: string_lengths(&strings), ..Size::default() };
        for (sheet, start) in starts.into_iter().enumerate() {
            // A chart in a worksheet has its own beginning and end.
            let mut depth = 0;
            for (kind, data) in records(bytes.get(start..).unwrap_or_default()) {
                depth += i32::from(kind == BEGIN) - i32::from(kind == END);
                if kind == END && depth <= 0 {
                    break;
                }
                // calamine takes one column from the other without looking.
                if kind == MANY_NUMBERS
                    && usize::from(short(data, 2)) + numbers_in(kind, data)
                        != 1 + usize::from(short(data, data.len().saturating_sub(2)))
                {
                    return Err(unreadable("a run of numbers does not fit its columns"));
                }
                size.add(kind, data, bytes.len())?;
                survey.note_cell(sheet, kind, data);
            }
        }
        Ok(survey)
    }

    pub fn label(&self, sheet: usize, place: (u32, u32)) -> &str {
        self.styles.get(&(sheet, place)).map_or("", |&style| &self.labels[style])
    }

    fn note_cell(&mut self, sheet: usize, kind: u16, data: &[u8]) {
        const EMPTY_TEXT: [u8; 8] = [3, 0, 0, 0, 0, 0, 0xff, 0xff];
        self.is_uncalculated &= kind != FORMULA || data.get(6..14) == Some(&EMPTY_TEXT);
        for nth in 0..numbers_in(kind, data) {
            let style = usize::from(short(data, 4 + 6 * nth));
            if self.labels.get(style).is_some_and(|label| !label.is_empty()) {
                let place = (short(data, 0).into(), u32::from(short(data, 2)) + nth as u32);
                self.styles.insert((sheet, place), style);
            }
        }
    }
}

/// What the worksheets will come to in memory.
#[derive(Default)]
struct Size {
    /// Of each shared string.
    lengths: Vec<u16>,
    longest_shared_formula: usize,
    read_bytes: usize,
    cells: usize,
    text_bytes: usize,
}

impl Size {
    fn add(&mut self, kind: u16, data: &[u8], stream_bytes: usize) -> Result<(), Error> {
        self.read_bytes += 4 + data.len();
        self.cells += numbers_in(kind, data);
        self.cells += usize::from(matches!(kind, SHARED_TEXT | TEXT | RICH_TEXT | TRUTH));
        match kind {
            SHARED_TEXT => {
                self.text_bytes += self.lengths.get(long(data, 6)).map_or(0, |&n| usize::from(n));
            }
            FORMULA => self.text_bytes += data.len().max(self.longest_shared_formula),
            SHARED_FORMULA | ARRAY_FORMULA => {
                self.longest_shared_formula = self.longest_shared_formula.max(data.len());
            }
            _ => {}
        }
        if self.read_bytes > stream_bytes {
            Err(unreadable("its worksheets overlap"))
        } else if self.cells > MAX_CELLS {
            Err(too_large(&format!("has more than {MAX_CELLS} cells")))
        } else if self.text_bytes > MAX_TEXT_BYTES {
            Err(too_large(&format!("has more than {} MiB of text", MAX_TEXT_BYTES >> 20)))
        } else {
            Ok(())
        }
    }
}

fn numbers_in(kind: u16, data: &[u8]) -> usize {
    match kind {
        NUMBER | SHORT_NUMBER | FORMULA => 1,
        MANY_NUMBERS => data.len().saturating_sub(6) / 6,
        _ => 0,
    }
}

/// Each record's kind and data, up to the first that is cut off.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (head, rest) = bytes.split_at_checked(4)?;
        let data;
        (data, bytes) = rest.split_at_checked(short(head, 2).into())?;
        Some((short(head, 0), data))
    })
}

/// 0 beyond the end, as is [`long`].
fn short(data: &[u8], at: usize) -> u16 {
    data.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u16::from_le_bytes(*bytes))
}

fn long(data: &[u8], at: usize) -> usize {
    usize::from(short(data, at)) | usize::from(short(data, at + 2)) << 16
}

fn format_label(data: &[u8], is_biff8: bool) -> String {
    /// Excel's own limit on a number format.
    const MOST_CHARS: usize = 255;
    let text = data.get(if is_biff8 { 5.. } else { 3.. }).unwrap_or_default();
    let format: String = if is_biff8 && data.get(4).is_some_and(|flags| flags & 1 == 1) {
        encoding_rs::UTF_16LE.decode_without_bom_handling(text).0.chars().take(MOST_CHARS).collect()
    } else {
        text.iter().copied().map(char::from).take(MOST_CHARS).collect()
    };
    excel::label(&format)
}

/// The length in characters of each shared string. Their table runs over several records, and
/// where one ends within a string, the next starts by saying how wide its characters are.
fn string_lengths(records: &[&[u8]]) -> Vec<u16> {
    let (mut lengths, mut records, mut data) = (Vec::new(), records.iter().copied(), &[][..]);
    let mut next = || {
        while data.is_empty() {
            data = records.next()?;
        }
        let (length, flags) = (short(data, 0), *data.get(2)?);
        let (has_runs, has_phonetics) = (usize::from(flags & 8 != 0), usize::from(flags & 4 != 0));
        let mut extra = has_runs * 4 * usize::from(short(data, 3))
            + has_phonetics * long(data, 3 + 2 * has_runs);
        data = data.get(3 + 2 * has_runs + 4 * has_phonetics..)?;
        let (mut chars, mut width) = (usize::from(length), 1 + usize::from(flags & 1));
        while chars * width > data.len() {
            chars -= data.len() / width;
            let flags;
            (flags, data) = records.next()?.split_first()?;
            width = 1 + usize::from(flags & 1);
        }
        data = &data[chars * width..];
        while extra > data.len() {
            extra -= data.len();
            data = records.next()?;
        }
        data = &data[extra..];
        Some(length)
    };
    lengths.extend(std::iter::from_fn(&mut next));
    lengths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_may_go_on_in_the_next_record_with_wider_characters() {
        let first = [2, 0, 0, b'a', b'b', 3, 0, 0, b'c'];
        let second = [1, b'd', 0, b'e', 0, 1, 0, 0, b'f'];
        assert_eq!(string_lengths(&[&first, &second]), [2, 3, 1]);
    }
}
