//! Sets what release 0.1.0 stored for a file beside what is read today.
//!
//! A row that it stored adds nothing again. Where it stored something else, that stands until it is
//! voided, and only then does today's reading take its place.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::reader::Former;
use crate::{
    imports::{
        entry::{Content, Entry},
        notes::{Notes, listed},
    },
    life::Quantity,
    store::Found,
};

/// A stored event that is not what its row is read as today.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub row: u32,
    pub tool: String,
    pub seq: i64,
    pub stored: String,
    pub now: String,
}

#[derive(Clone, Copy)]
struct Old<'a> {
    entry: &'a Entry,
    found: Found,
}

/// A row, and whether its reading or its count is meant.
type Slot = (u32, bool);

fn slot(entry: &Entry) -> Slot {
    (entry.row, entry.content.is_reading())
}

/// Settles the entries whose rows are stored, and moves the others' ids out of the way. `found` says
/// for each of the former entries where 0.1.0 stored it.
pub fn compare(
    former: &Former,
    found: &[Option<Found>],
    tools: &[String],
    entries: &mut [Entry],
    notes: &mut Notes,
) -> Vec<Difference> {
    let mut old_by_tool = BTreeMap::<&str, Vec<Old>>::new();
    for (entry, &found) in former.entries.iter().zip(found) {
        let Some(found) = found else { continue };
        old_by_tool.entry(&former.tools[entry.tool]).or_default().push(Old { entry, found });
    }
    let mut today_by_tool: HashMap<&str, &mut [Entry]> = (entries
        .chunk_by_mut(|one, next| one.tool == next.tool))
    .map(|entries| (tools[entries[0].tool].as_str(), entries))
    .collect();
    let mut findings = Findings::default();
    for (tool, old) in old_by_tool {
        let today = today_by_tool.remove(tool).unwrap_or_default();
        findings.compare(tool, &old, today);
        renumber(&old, today);
    }

    let Findings { mut differences, newly_read, retimed } = findings;
    differences.sort_by_key(|difference| difference.row);
    let told = |one: &Difference| {
        format!(
            "row {} as {} (event {} of {}; now {})",
            one.row, one.stored, one.seq, one.tool, one.now
        )
    };
    let told: Vec<String> = differences.iter().map(told).collect();
    notes.say(
        listed("Today's reading differs from what release 0.1.0 stored, which stands", &told).map(
            |told| {
                told + " To put it right, void every event in differences and send the file again."
            },
        ),
    );
    notes.say(listed(
        "Rows that release 0.1.0 stored only in part, whose other values are read today",
        &Vec::from_iter(newly_read),
    ));
    notes.say(listed(
        "Rows whose time is read differently than by release 0.1.0, and stands as stored",
        &Vec::from_iter(retimed),
    ));
    differences
}

#[derive(Default)]
struct Findings {
    differences: Vec<Difference>,
    newly_read: BTreeSet<u32>,
    retimed: BTreeSet<u32>,
}

impl Findings {
    fn compare(&mut self, tool: &str, old: &[Old], today: &mut [Entry]) {
        let stored: HashMap<Slot, Old> = old.iter().map(|old| (slot(old.entry), *old)).collect();
        let mut slots = HashMap::<Slot, Vec<usize>>::new();
        today
            .iter()
            .enumerate()
            .for_each(|(at, entry)| slots.entry(slot(entry)).or_default().push(at));
        let misplaced = misplaced(old, &stored, today);
        let (mut replaced, mut last_count) = (Vec::new(), None);
        for old in old {
            let places = slots.get(&slot(old.entry)).map_or(&[][..], Vec::as_slice);
            let now: Vec<&Content> = places.iter().map(|&at| &today[at].content).collect();
            let (content, row) = (&old.entry.content, old.entry.row);
            // A total that repeats the one before added nothing.
            let is_idle = matches!(content, Content::Total { reset: false, .. })
                && last_count == Some(content)
                && now.is_empty();
            last_count = if content.is_reading() { last_count } else { Some(content) };
            let is_same = is_among(content, &now);
            if is_idle || is_same && !misplaced.contains(&row) {
                places.iter().for_each(|&at| self.adopt(old, &mut today[at]));
                continue;
            }
            if !old.found.is_voided {
                let now = match &now[..] {
                    [] => "left out".into(),
                    _ if is_same => "the same, at another place among the tool's holes".into(),
                    now => {
                        now.iter().map(|content| told(content)).collect::<Vec<_>>().join(" and ")
                    }
                };
                self.differences.push(Difference {
                    row,
                    tool: tool.into(),
                    seq: old.found.seq,
                    stored: told(content),
                    now,
                });
            }
            replaced.extend(places.iter().map(|&at| (at, *old)));
        }

        // Some of a tool's rows put right, and others not, would be worse than either.
        if replaced.iter().any(|(_, old)| !old.found.is_voided) {
            for &(at, old) in &replaced {
                (today[at].stored_as, today[at].is_settled) = (Some(old.found.seq), true);
            }
        } else if let Some(first) = today.iter().position(|entry| !entry.content.is_reading())
            && replaced
                .iter()
                .any(|(at, old)| *at == first && matches!(old.entry.content, Content::Holes(_)))
            && let Content::Total { reset, .. } = &mut today[first].content
        {
            // The voided holes may still be in the mark that a total is compared with.
            *reset = true;
        }
        let is_half_stored = |entry: &&Entry| {
            let (row, is_reading) = slot(entry);
            entry.stored_as.is_none()
                && !stored.contains_key(&(row, is_reading))
                && stored.contains_key(&(row, !is_reading))
        };
        self.newly_read.extend(today.iter().filter(is_half_stored).map(|entry| entry.row));
    }

    /// `entry` is of a row that was stored rightly, though perhaps not all of it was.
    fn adopt(&mut self, old: &Old, entry: &mut Entry) {
        if let (Content::Reading(stored), Content::Reading(reading)) =
            (&old.entry.content, &mut entry.content)
        {
            let rest = reading
                .values
                .iter()
                .filter(|&(of, value)| stored.values.get(of) != Some(value))
                .collect();
            reading.values = rest;
            if !reading.values.is_empty() {
                self.newly_read.extend(entry.stored_as.is_none().then_some(entry.row));
                return;
            }
        }
        (entry.stored_as, entry.is_settled) = (Some(old.found.seq), true);
        let instant = |entry: &Entry| entry.when.map(|when| when.instant);
        self.retimed.extend((instant(entry) != instant(old.entry)).then_some(entry.row));
    }
}

/// Whether today's entries for a row hold all that was stored for it, whatever their flutes.
fn is_among(stored: &Content, now: &[&Content]) -> bool {
    let Content::Reading(stored) = stored else { return now.contains(&stored) };
    stored.values.iter().all(|(of, value)| {
        now.iter().any(|now| matches!(now, Content::Reading(now) if now.hole == stored.hole && now.values.get(of) == Some(value)))
    })
}

/// A reading lies where the counts before it put it, and a total counts from the one before. So once
/// the stored rows and today's part, in their order or their counts, all the rest are misplaced.
fn misplaced(old: &[Old], stored: &HashMap<Slot, Old>, today: &[Entry]) -> HashSet<u32> {
    if today.iter().all(|entry| matches!(entry.content, Content::Holes(_))) {
        return HashSet::new();
    }
    let today_rows: HashSet<u32> = today.iter().map(|entry| entry.row).collect();
    let mut old_rows: Vec<u32> =
        old.iter().map(|old| old.entry.row).filter(|row| today_rows.contains(row)).collect();
    old_rows.dedup();
    let is_stored =
        |row: &&[Entry]| [false, true].iter().any(|&kind| stored.contains_key(&(row[0].row, kind)));
    let rows = today.chunk_by(|one, next| one.row == next.row).filter(is_stored);
    let agrees = |(row, old_row): &(&[Entry], u32)| {
        let first = &row[0];
        first.row == *old_row
            && (first.content.is_reading()
                || stored.get(&slot(first)).is_some_and(|old| old.entry.content == first.content))
    };
    rows.zip(old_rows).skip_while(agrees).map(|(row, _)| row[0].row).collect()
}

/// Equal rows are numbered, and 0.1.0 may have given a new row's number to one that it misread.
fn renumber(old: &[Old], today: &mut [Entry]) {
    let name = |entry: &Entry| (entry.content.is_reading(), entry.id.clone());
    let taken: HashSet<_> = old.iter().map(|old| name(old.entry)).collect();
    for entry in today.iter_mut().filter(|entry| !entry.is_settled && taken.contains(&name(entry)))
    {
        (entry.id, entry.stored_as) = (format!("{}+", entry.id).into(), None);
    }
}

fn told(content: &Content) -> String {
    match content {
        Content::Holes(holes) => format!("{holes} holes"),
        Content::Total { total, .. } => format!("a total of {total}"),
        Content::Reading(reading) => {
            let value = |(of, value): (Quantity, f64)| {
                format!("{} {value} {}", of.row().name, of.row().unit.symbol())
            };
            let values = reading.values.iter().map(value).collect::<Vec<_>>().join(" and ");
            reading.flute.map_or(values.clone(), |flute| format!("{values} on flute {flute}"))
        }
    }
}
