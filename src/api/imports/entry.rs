//! One event that a row asks for, and the id that makes it count once.

use std::collections::HashMap;

use serde_json::json;

use crate::{
    api::{
        Problem, read,
        tools::{
            Sender,
            reports::{HoleReport, MeasurementReport},
        },
    },
    sheet::times::Moment,
    store::{Author, Store, Submission},
    tool::{Event, Measurement},
};

/// Small, as a file may have 200,000.
pub struct Entry {
    pub row: u32,
    /// An index into the plan's tools.
    pub tool: usize,
    pub when: Option<Moment>,
    pub content: Content,
    pub id: Box<str>,
    /// Whether `id` is the row's own batch or measurement id, and not a [`RowId`].
    pub has_own_id: bool,
    /// The event that an earlier request stored under this id.
    pub stored_as: Option<i64>,
    /// For a reading filled in late: the holes that the edge had drilled at its row.
    pub late_at_hole: Option<u64>,
}

#[derive(Clone)]
pub enum Content {
    Holes(u64),
    Total { total: u64, reset: bool },
    Reading(Box<Measurement>),
}

impl Content {
    /// Its part of a [`RowId`].
    pub fn word(&self) -> &'static str {
        match self {
            Self::Holes(_) => "holes",
            Self::Total { .. } => "total",
            Self::Reading(_) => "reading",
        }
    }

    /// As [`Event::kind`] names it.
    pub fn kind(&self) -> &'static str {
        if self.is_reading() { "measurement" } else { "holes" }
    }

    pub fn is_reading(&self) -> bool {
        matches!(self, Self::Reading(_))
    }
}

impl Entry {
    /// Nothing but its values tells it from the same work done on another shift.
    pub fn is_anonymous(&self) -> bool {
        !self.has_own_id && !self.when.is_some_and(|when| when.has_time_of_day)
    }

    /// As a [`RowId`] holds it.
    pub fn second(&self) -> i64 {
        self.when.map_or(UNDATED, |when| when.as_written.unix_timestamp())
    }

    /// As if sent to the tool's own route, so that a batch sent both ways counts once.
    pub async fn submission(
        &self,
        tool: &str,
        author: &Author,
        store: &Store,
    ) -> Result<Submission, Problem> {
        let sender = Sender {
            tool: tool.into(),
            author: author.clone(),
            idempotency_key: Some(self.id.clone().into()),
        };
        let at = self.when.map(|when| when.instant);
        let report = HoleReport { at, ..HoleReport::default() };
        let mut submission = match self.content {
            Content::Holes(holes) => {
                HoleReport { holes: Some(holes), ..report }.submission(store, &sender).await?
            }
            Content::Total { total, reset } => {
                let report = HoleReport { total_holes: Some(total), reset: Some(reset), ..report };
                report.submission(store, &sender).await?
            }
            Content::Reading(ref reading) => {
                let Measurement { hole, flute, values } = **reading;
                let report = MeasurementReport { hole, flute, values, at, ..Default::default() };
                report.submission(&sender)?
            }
        };
        if let Event::Measurement(reading) = &mut submission.event {
            reading.hole = reading.hole.or(self.late_at_hole);
        }
        Ok(submission)
    }
}

pub const UNDATED: i64 = 0;

/// The id of a row that has none of its own: `import:holes:1774336500:9f2c…:1`. It holds the row's
/// time, a digest of its values, and which of the file's equal rows it is. So it survives sorting,
/// saving in another form, and edits to columns that are not read. These ids are stored.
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
        let digest = read::digest(&match &entry.content {
            Content::Holes(holes) => json!({"sheet": sheet, "holes": holes}),
            Content::Total { total, reset } => {
                json!({"sheet": sheet, "total": total, "reset": reset})
            }
            Content::Reading(reading) => {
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
        let entry = Entry {
            row: 2,
            tool: 0,
            when: None,
            content: Content::Holes(12),
            id: "".into(),
            has_own_id: false,
            stored_as: None,
            late_at_hole: None,
        };
        let mut ids = RowIds::new(None);
        // The digest is the first 8 bytes of the SHA-256 of {"holes":12}.
        assert_eq!(&*ids.next(&entry, None, None), "import:holes:0000000000:d31e70c5c844c882:1");
        assert_eq!(&*ids.next(&entry, None, None), "import:holes:0000000000:d31e70c5c844c882:2");
    }
}
