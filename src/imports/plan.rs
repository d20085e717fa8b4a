//! Makes events of a file's records.

use std::collections::{BTreeSet, HashMap};

use super::{
    columns::{Column, Layout},
    entry::{Content, Entry, RowIds},
    faults::Faults,
    fields::Field,
    log::Log,
    notes::Notes,
    options::Context,
    record::Record,
    records::MAX_ROWS,
    released::{self, Former},
    source::{self, Source},
};
use crate::{
    sheet::{Conventions, Error},
    tool::Measurement,
};

const PREVIEW_ROWS: usize = 20;

/// The events that a file asks for.
pub struct Plan {
    pub source: Source,
    pub conventions: Conventions,
    pub layouts: Vec<Layout>,
    pub tools: Vec<String>,
    /// Tool by tool, in the order in which they happened.
    pub entries: Vec<Entry>,
    /// Those with a count or a reading.
    pub rows: usize,
    pub preview: Vec<Line>,
    pub notes: Notes,
    /// Where a column of holes might be read either way: each tool's first two counts, by their
    /// place in `entries`, with the ids that they would have if read the other way.
    pub(super) other_ids: Vec<[(usize, Box<str>); 2]>,
    /// What release 0.1.0 would have made of the file, under each choice of columns that it may
    /// have been sent with.
    pub(super) formerly: Vec<Former>,
}

/// A record, with its readings gathered by flute.
pub struct Line {
    pub record: Record,
    pub tool: String,
    pub measurements: Vec<Measurement>,
}

impl Plan {
    /// `may_be_old` says that release 0.1.0 may have imported the file. It is taken, so that its
    /// memory is free before the plan's is needed.
    pub fn read(file: Vec<u8>, context: Context, may_be_old: bool) -> Result<Self, Faults> {
        let mut notes = Notes::default();
        let (grid, source) = source::read(&file, context, &mut notes)?;
        drop(file);
        let log = Log::of_grid(&grid, source, notes, context)?;
        let formerly = if may_be_old { released::read(&grid, &log, context) } else { Vec::new() };
        drop(grid);
        Ok(Self { formerly, ..Self::of(log, context)? })
    }

    fn of(log: Log, context: Context) -> Result<Self, Error> {
        let Log { source, conventions, layouts, tools, records, mut notes } = log;
        let rows = BTreeSet::from_iter(records.iter().map(|record| record.row));
        let last_shown = rows.iter().take(PREVIEW_ROWS).next_back().copied();
        let mut shown: Vec<&Record> =
            records.iter().filter(|one| Some(one.row) <= last_shown).collect();
        shown.sort_by_key(|record| (record.row, record.layout));
        let line = |record: &Record| Line {
            record: record.clone(),
            tool: tools[record.tool].clone(),
            measurements: measurements(record).collect(),
        };
        let preview = shown.into_iter().take(PREVIEW_ROWS).map(line).collect();
        if rows.is_empty() {
            notes.say("The file has no rows with holes or a reading.".to_owned());
        }
        if records.iter().any(|record| record.when.is_some_and(|when| when.zone_assumed)) {
            notes.say(
                "Times without an offset were taken as UTC; time_zone sets another zone."
                    .to_owned(),
            );
        }

        let sheet_name = context.options.sheet_name.as_deref();
        let entries = entries(&records, &layouts, sheet_name)?;
        let other_ids = other_ids(&entries, &layouts, sheet_name);
        let (rows, formerly) = (rows.len(), Vec::new());
        Ok(Self {
            source,
            conventions,
            layouts,
            tools,
            entries,
            rows,
            preview,
            notes,
            other_ids,
            formerly,
        })
    }

    /// An error that names the entry's row, and the field's column if the file has it.
    pub fn error(&self, entry: &Entry, field: &str, message: impl Into<String>) -> Error {
        let column =
            self.layouts[entry.layout].columns.iter().find(|one| one.field.name() == field);
        Error { column: column.map(Column::label), ..Error::in_row(entry.row, message) }
    }
}

fn measurements(record: &Record) -> impl Iterator<Item = Measurement> {
    let hole = record.hole.map(|hole| hole as u64);
    #[allow(
        clippy::needless_update,
        reason = "a sheet gives only these fields, however many there are"
    )]
    record.by_flute().into_iter().map(move |(flute, values)| Measurement {
        hole,
        flute,
        values,
        ..Measurement::default()
    })
}

fn entries(
    records: &[Record],
    layouts: &[Layout],
    sheet_name: Option<&str>,
) -> Result<Vec<Entry>, Error> {
    let (mut entries, mut ids) = (Vec::with_capacity(records.len()), RowIds::new(sheet_name));
    // The flute that each measurement id was first used for.
    let mut flutes = HashMap::new();
    for record in records {
        let batch_id = record.name(|names| &names.batch_id);
        let total = record.total.map(|total| total as u64);
        let report = match (total, record.holes) {
            (Some(total), _) => Some(Content::Total { total, reset: record.reset }),
            (None, holes) => {
                holes.filter(|&holes| holes > 0.0).map(|holes| Content::Holes(holes as u64))
            }
        };
        let report = report.map(|content| (content, batch_id.map(String::from)));
        let readings = measurements(record).map(|reading| {
            let id = record.name(|names| &names.measurement_id).map(|id| {
                match (*flutes.entry((record.tool, id)).or_insert(reading.flute), reading.flute) {
                    (first, flute) if first != flute => format!("{id}/{}", flute.unwrap_or(0)),
                    _ => id.to_owned(),
                }
            });
            (Content::Reading(reading.into()), id)
        });
        // A reading keeps its id whichever way the column of holes is read.
        let column = layouts[record.layout].column(Field::TotalHoles);
        let total = total.filter(|_| column.is_some_and(|column| !column.says_holes));
        // The readings are of the edge after the row's holes.
        for (content, own_id) in report.into_iter().chain(readings) {
            let entry =
                Entry::new(record.row, record.tool, record.when, content, own_id.as_deref());
            let mut entry = Entry { layout: record.layout, edge: record.edge, ..entry };
            if !entry.has_own_id {
                entry.id = ids.next(&entry, batch_id, total);
            }
            entries.push(entry);
        }
        if entries.len() > MAX_ROWS {
            return Err(Error::too_large(format!(
                "holds more than {MAX_ROWS} reports and measurements; split it"
            )));
        }
    }
    Ok(entries)
}

fn is_inferred(layout: &Layout) -> bool {
    layout.column(Field::TotalHoles).is_some_and(|column| column.is_inferred)
}

fn other_ids(
    entries: &[Entry],
    layouts: &[Layout],
    sheet_name: Option<&str>,
) -> Vec<[(usize, Box<str>); 2]> {
    let is_open = |layout: &Layout| {
        is_inferred(layout)
            || layout.column(Field::Holes).is_some_and(|column| !column.is_since_last)
    };
    let (mut ids, mut start, mut pairs) = (RowIds::new(sheet_name), 0, Vec::new());
    for of_tool in entries.chunk_by(|one, next| one.tool == next.tool) {
        let mut others = (start..).zip(of_tool).filter_map(|(at, entry)| {
            let content = match entry.content {
                _ if entry.has_own_id || !is_open(&layouts[entry.layout]) => return None,
                Content::Holes(total) => Content::Total { total, reset: false },
                Content::Total { total: holes @ 1.., .. } => Content::Holes(holes),
                _ => return None,
            };
            Some((at, ids.next(&Entry { content, ..entry.clone() }, None, None)))
        });
        pairs.extend(others.next().zip(others.next()).map(<[_; 2]>::from));
        start += of_tool.len();
    }
    pairs
}
