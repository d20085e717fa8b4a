//! Checks a zipped workbook's size before anything reads it.

use std::io::{self, Cursor, Read};

use super::worksheet::{too_large, unreadable};
use crate::sheet::error::{Error, quoted};

const MIB: u64 = 1 << 20;
/// Limits on unpacked sizes. The worksheets of xlsx are streamed, and other parts held in memory.
const MAX_UNPACKED_BYTES: u64 = 128 * MIB;
const MAX_WORKSHEET_BYTES: u64 = 64 * MIB;
const MAX_SHARED_STRINGS_BYTES: u64 = 16 * MIB;
const MAX_INDEX_BYTES: u64 = MIB;
/// Between two tags, which the XML reader holds at once. Excel's longest cell is 32,767 characters.
const MAX_RUN_BYTES: usize = 1 << 20;
const MAX_PARTS: usize = 2000;

pub enum Kind {
    Xlsx,
    /// With the one part that holds all its worksheets.
    Ods {
        content: String,
    },
}

/// Unpacks every part to nowhere, because the sizes that an archive declares may be false.
pub fn check(bytes: &[u8]) -> Result<Kind, Error> {
    if bytes.windows(4).filter(|window| window == b"PK\x01\x02").count() > MAX_PARTS {
        return Err(too_large("has too many parts"));
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_ascii_lowercase();
        let limit = left.min(if name.ends_with("sharedstrings.xml") {
            MAX_SHARED_STRINGS_BYTES
        } else if ["styles.xml", "workbook.xml", ".rels"].iter().any(|end| name.ends_with(end)) {
            MAX_INDEX_BYTES
        } else {
            MAX_WORKSHEET_BYTES
        });
        let (mut runs, mut size) = (Runs::default(), part.size());
        if size <= limit {
            size = io::copy(&mut part.take(limit + 1), &mut runs).map_err(unreadable)?;
        }
        if size > limit || name.ends_with(".xml") && runs.longest > MAX_RUN_BYTES {
            return Err(too_large(&format!("unpacks to too much, at {}", quoted(&name))));
        }
        left -= size;
    }
    let Ok(mut part) = archive.by_name("content.xml") else { return Ok(Kind::Xlsx) };
    let mut content = String::with_capacity(part.size() as usize);
    part.read_to_string(&mut content).map_err(unreadable)?;
    Ok(Kind::Ods { content })
}

/// Discards what is written, and notes the longest stretch in which no tag opens.
#[derive(Default)]
struct Runs {
    current: usize,
    longest: usize,
}

impl io::Write for Runs {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // To within one write of a few kilobytes, which is close enough.
        self.current = if bytes.contains(&b'<') { 0 } else { self.current + bytes.len() };
        self.longest = self.longest.max(self.current);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
