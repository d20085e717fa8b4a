//! One event that a row asks for, and the id that makes it count once.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::{sheet::times::Moment, store::digest, tool::Measurement};

/// Small, as a file may have 200,000.
#[derive(Clone, Debug)]
pub struct Entry {
    pub row: u32,
    /// Indices into the plan's tools and layouts.
    pub tool: usize,
    pub(super) layout: usize,
    /// The regrinds that the file shows before it.
    pub(super) edge: u32,
    pub when: Option<Moment>,
    pub content: Content,
    pub id: Box<str>,
    /// Whether `id` is the row's own batch or measurement id, and not a [`RowId`].
    pub(super) has_own_id: bool,
    /// The event that an earlier request stored under this id.
    pub(super) stored_as: Option<i64>,
    /// Release 0.1.0 stored its row, perhaps under another id or with other content.
    pub(super) is_settled: bool,
    /// For a reading filled in late: the holes that the edge had drilled at its row.
    pub late_at_hole: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Holes(u64),
    Total { total: u64, reset: bool },
    Reading(Box<Measurement>),
}

impl Content {
    /// Its part of a [`RowId`].
    fn word(&self) -> &'static str {
        match self {
            Self::Holes(_) => "holes",
            Self::Total { .. } => "total",
            Self::Reading(_) => "reading",
        }
    }

    /// As [`Event::kind`](crate::tool::Event::kind) names it.
    pub fn kind(&self) -> &'static str {
        if self.is_reading() { "measurement" } else { "holes" }
    }

    pub fn is_reading(&self) -> bool {
        matches!(self, Self::Reading(_))
    }
}

impl Entry {
    /// It has no id yet, unless `own_id` gives one.
    pub(super) fn new(
        row: u32,
        tool: usize,
        when: Option<Moment>,
        content: Content,
        own_id: Option<&str>,
    ) -> Self {
        Self {
            row,
            tool,
            layout: 0,
            edge: 0,
            when,
            content,
            id: own_id.unwrap_or_default().into(),
            has_own_id: own_id.is_some(),
            stored_as: None,
            is_settled: false,
            late_at_hole: None,
        }
    }

    /// Nothing but its values tells it from the same work done on another shift.
    pub(super) fn is_anonymous(&self) -> bool {
        !self.has_own_id && !self.when.is_some_and(|when| when.has_time_of_day)
    }

    /// As a [`RowId`] holds it.
    pub(super) fn second(&self) -> i64 {
        self.when.map_or(UNDATED, |when| when.as_written.unix_timestamp())
    }
}

pub const UNDATED: i64 = 0;

/// The id of a row that has none of its own: `import:holes:1774336500:9f2c…:1`. It holds the row's
/// time as written, a digest of its values, and which of the file's equal rows it is. So it survives
/// sorting, saving in another form, and edits to columns that are not read. These ids are stored.
pub struct RowId<'a> {
    pub word: &'a str,
    pub second: i64,
}

impl<'a> RowId<'a> {
    pub fn parse(id: &'a str) -> Option<Self> {
        let mut parts = id.strip_prefix("import:")?.split(':');
        Some(Self { word: parts.next()?, second: parts.next()?.parse().ok()? })
    }

    /// Of fixed width, so that ids sort by time.
    pub fn prefix(&self) -> String {
        format!("import:{}:{:010}:", self.word, self.second)
    }
}

/// Gives out row ids, numbering equal rows as it goes.
pub struct RowIds<'a> {
    sheet_name: Option<&'a str>,
    seen: HashMap<(usize, i64, i64), u32>,
}

impl<'a> RowIds<'a> {
    pub fn new(sheet_name: Option<&'a str>) -> Self {
        Self { sheet_name, seen: HashMap::new() }
    }

    /// `batch_id` and `total` are the row's, and tell apart readings that happen to be equal.
    pub fn next(&mut self, entry: &Entry, batch_id: Option<&str>, total: Option<u64>) -> Box<str> {
        let sheet = self.sheet_name.filter(|_| entry.is_anonymous() && batch_id.is_none());
        let digest = digest(&match &entry.content {
            Content::Holes(holes) => json!({"sheet": sheet, "holes": holes}),
            Content::Total { total, reset } => {
                json!({"sheet": sheet, "total": total, "reset": reset})
            }
            Content::Reading(reading) => {
                // Spelt out, so that no new field of a measurement can change an id.
                let values =
                    reading.values.iter().map(|(of, value)| (of.row().field, json!(value)));
                let place = [("hole", json!(reading.hole)), ("flute", json!(reading.flute))];
                let reading = Value::from_iter(values.chain(place));
                json!({"sheet": sheet, "reading": reading, "batch": batch_id, "total": total})
            }
        });
        let nth = self.seen.entry((entry.tool, entry.second(), digest)).or_default();
        *nth += 1;
        let prefix = RowId { word: entry.content.word(), second: entry.second() }.prefix();
        format!("{prefix}{digest:016x}:{nth}").into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_id_never_changes() {
        let entry = Entry::new(2, 0, None, Content::Holes(12), None);
        let mut ids = RowIds::new(None);
        // The digest is the first 8 bytes of the SHA-256 of {"holes":12}.
        assert_eq!(&*ids.next(&entry, None, None), "import:holes:0000000000:d31e70c5c844c882:1");
        assert_eq!(&*ids.next(&entry, None, None), "import:holes:0000000000:d31e70c5c844c882:2");
    }
}
