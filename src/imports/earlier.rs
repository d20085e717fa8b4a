//! Compares a file with what earlier imports stored. It holds no ledger, so reports flow meanwhile.
//!
//! A check's outer error is the database's, and its inner one the file's.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{
    append::CHUNK,
    entry::{Content, Entry, RowId, UNDATED},
    faults::{Faults, MOST_FAULTS},
    fields::Field,
    notes::listed,
    plan::Plan,
    released::{self, Difference},
};
use crate::store::{self, Found, Sought, Standing, Store};

const SECONDS_A_DAY: i64 = 86_400;

/// What earlier imports stored of a file.
#[derive(Default)]
pub struct Known {
    pub sheets: Vec<i64>,
    /// The events that release 0.1.0 made of its rows, by tool and number.
    released: Vec<(String, i64)>,
    pub differences: Vec<Difference>,
}

/// Marks the entries that are stored already.
pub async fn recognise(store: &Store, plan: &mut Plan) -> Result<Known, store::Error> {
    let (mut known, mut sheets) = (Known::default(), BTreeSet::new());
    mark_stored(store, plan, &mut sheets).await?;

    // Of the ways in which 0.1.0 may have read it, the one of which most is stored.
    let (mut likeliest, mut most) = (None, 0);
    for former in std::mem::take(&mut plan.formerly) {
        let mut found = look_up(store, &former.tools, &former.entries).await?;
        found.iter_mut().for_each(|found| *found = found.filter(|found| found.is_by_first_reader));
        let stored = found.iter().flatten().count();
        if stored > most {
            (likeliest, most) = (Some((former, found)), stored);
        }
    }
    if let Some((former, found)) = likeliest {
        for (entry, found) in former.entries.iter().zip(&found) {
            let Some(found) = found else { continue };
            sheets.extend(found.sheet);
            known.released.push((former.tools[entry.tool].clone(), found.seq));
        }
        known.differences =
            released::compare(&former, &found, &plan.tools, &mut plan.entries, &mut plan.notes);
        mark_stored(store, plan, &mut sheets).await?;
    }
    Ok(Known { sheets: sheets.into_iter().collect(), ..known })
}

async fn mark_stored(
    store: &Store,
    plan: &mut Plan,
    sheets: &mut BTreeSet<i64>,
) -> Result<(), store::Error> {
    let found = look_up(store, &plan.tools, &plan.entries).await?;
    for (entry, found) in plan.entries.iter_mut().zip(found).filter(|(entry, _)| !entry.is_settled)
    {
        entry.stored_as = found.map(|found| found.seq);
        sheets.extend(found.and_then(|found| found.sheet));
    }
    Ok(())
}

async fn look_up(
    store: &Store,
    tools: &[String],
    entries: &[Entry],
) -> Result<Vec<Option<Found>>, store::Error> {
    let mut found = Vec::with_capacity(entries.len());
    for entries in entries.chunks(CHUNK) {
        let sought: Vec<_> = (entries.iter())
            .map(|entry| Sought {
                tool: &tools[entry.tool],
                kind: entry.content.kind(),
                id: &entry.id,
            })
            .collect();
        found.extend(store.find_events(&sought).await?);
    }
    Ok(found)
}

/// As a sheet grows, its holes may come to look like a running total, or cease to. Read the other
/// way, all its rows would count again.
pub async fn check_for_other_reading(
    store: &Store,
    plan: &Plan,
) -> Result<Result<(), Faults>, store::Error> {
    let is_new = |pair: &&[(usize, Box<str>); 2]| {
        pair.iter().all(|(at, _)| plan.entries[*at].stored_as.is_none())
    };
    let pairs: Vec<_> = plan.other_ids.iter().filter(is_new).collect();
    let mut faults = Faults::of_conflict();
    for pairs in pairs.chunks(CHUNK) {
        let sought: Vec<_> = (pairs.iter().copied().flatten())
            .map(|(at, id)| Sought { tool: &plan.tools[plan.entries[*at].tool], kind: "holes", id })
            .collect();
        for ([(at, _), _], found) in pairs.iter().zip(store.find_events(&sought).await?.chunks(2)) {
            let [Some(first @ Found { is_voided: false, .. }), Some(_)] = found else { continue };
            let entry = &plan.entries[*at];
            let (now, then, told) = match entry.content {
                Content::Holes(_) => (Field::Holes, Field::TotalHoles, "a running total"),
                _ => (Field::TotalHoles, Field::Holes, "holes since the last row"),
            };
            let handle = plan.layouts[entry.layout]
                .column(now)
                .map(|column| column.handle())
                .unwrap_or_default();
            let message = format!(
                "was imported before as {told}, from event {} on, and no longer looks so. If that \
                 was right, set columns to {}:{handle}. If not, void those events with rewind, the \
                 last first, and send the file again",
                first.seq,
                then.name()
            );
            faults.add(plan.error(entry, now.name(), message));
        }
    }
    Ok(faults.finish())
}

/// Refuses new holes where earlier rows have gone, since an edited row would count a second time,
/// and the rows of another day's sheet that only look alike would not count at all.
pub async fn check_for_edits(
    store: &Store,
    plan: &mut Plan,
    known: &Known,
) -> Result<Result<(), Faults>, store::Error> {
    let is_new = |entry: &&Entry| entry.stored_as.is_none();
    let new_holes: Vec<&Entry> = plan
        .entries
        .iter()
        .filter(is_new)
        .filter(|entry| matches!(entry.content, Content::Holes(_)))
        .collect();
    let has_new_readings =
        plan.entries.iter().filter(is_new).any(|entry| entry.content.is_reading());
    if new_holes.is_empty() && !has_new_readings {
        return Ok(Ok(()));
    }
    let kept: HashSet<(&str, i64)> = plan
        .entries
        .iter()
        .filter_map(|entry| Some((&*plan.tools[entry.tool], entry.stored_as?)))
        .chain(known.released.iter().map(|(tool, seq)| (tool.as_str(), *seq)))
        .collect();
    let is_gone = |event: &Standing| !kept.contains(&(event.tool.as_str(), event.seq));

    let tools: HashSet<&str> = plan.tools.iter().map(String::as_str).collect();
    let new_seconds: HashSet<i64> = new_holes.iter().map(|entry| entry.second()).collect();
    let earliest = plan.entries.iter().map(Entry::second).filter(|&second| second != UNDATED).min();
    let (mut holes, mut readings) = (BTreeMap::new(), Vec::new());
    store
        .visit_sheets(&known.sheets, |event| {
            let Some(RowId { word, second }) = RowId::parse(&event.id) else { return };
            // An export of the last few days, or of some of the tools, lacks rows for good reason.
            let aged_out = second != UNDATED && earliest.is_some_and(|earliest| second < earliest);
            let filtered_out = second % SECONDS_A_DAY != 0
                && !tools.contains(event.tool.as_str())
                && !new_seconds.contains(&second);
            if aged_out || filtered_out || !is_gone(&event) {
                return;
            }
            if word == "holes" && holes.len() < MOST_FAULTS {
                holes.insert((event.tool, event.seq), second);
            } else if word == "reading" && has_new_readings && readings.len() < MOST_FAULTS {
                readings.push(format!("event {} of {}", event.seq, event.tool));
            }
        })
        .await?;

    // A file that shares no row with any other may still restate one: at the same second, or in the
    // same minute, as a spreadsheet drops the seconds when it saves CSV again.
    let timed = new_holes.iter().filter(|entry| !entry.is_anonymous() && !entry.has_own_id);
    let moments: BTreeSet<_> = timed.map(|entry| (entry.tool, entry.second())).collect();
    for moments in Vec::from_iter(moments).chunks(CHUNK) {
        let from = |second| RowId { word: "holes", second }.prefix();
        let range = |&(tool, second): &(usize, i64)| {
            (&*plan.tools[tool], from(second), from(second + if second % 60 == 0 { 60 } else { 1 }))
        };
        let ranges: Vec<_> = moments.iter().map(range).collect();
        for event in
            store.events_with_ids(&ranges).await?.into_iter().filter(is_gone).take(MOST_FAULTS)
        {
            let second = RowId::parse(&event.id).map_or(UNDATED, |id| id.second);
            holes.insert((event.tool, event.seq), second);
        }
        if holes.len() >= MOST_FAULTS {
            break;
        }
    }

    let mut faults = Faults::of_conflict();
    for ((tool, seq), second) in holes {
        let distance =
            |entry: &&&Entry| (plan.tools[entry.tool] != tool, entry.second().abs_diff(second));
        let Some(entry) = new_holes.iter().min_by_key(distance) else { break };
        let message = format!(
            "is new, and an earlier row, event {seq} of {tool}, is no longer in the file. If that \
             row was edited, void the event and send the file again. If both stand, set \
             allow_missing_rows.{}",
            if entry.is_anonymous() {
                " If this is another sheet that only looks alike, give it a sheet_name."
            } else {
                ""
            }
        );
        faults.add(plan.error(entry, "holes", message));
    }
    plan.notes.say(listed(
        "Readings that are no longer in the file stand until they are voided",
        &readings,
    ));
    Ok(faults.finish())
}

/// A spreadsheet that saves a file again turns the batch `0012` into `12`, which would count anew.
pub async fn check_for_lost_zeros(
    store: &Store,
    plan: &Plan,
) -> Result<Result<(), Faults>, store::Error> {
    const TOOLS_AT_ONCE: usize = 20;
    let is_number = |id: &str| !id.starts_with('0') && id.bytes().all(|byte| byte.is_ascii_digit());
    let suspects =
        plan.entries.iter().filter(|entry| entry.stored_as.is_none() && is_number(&entry.id));
    let suspects: HashMap<_, _> =
        suspects.map(|entry| ((&*plan.tools[entry.tool], &*entry.id), entry)).collect();
    let tools: BTreeSet<&str> = suspects.keys().map(|&(tool, _)| tool).collect();
    let mut faults = Faults::of_conflict();
    for tools in Vec::from_iter(tools).chunks(TOOLS_AT_ONCE) {
        let ranges: Vec<_> = tools.iter().map(|&tool| (tool, "0".into(), "1".into())).collect();
        for Standing { tool, seq, id } in store.events_with_ids(&ranges).await? {
            if let Some(entry) = suspects.get(&(tool.as_str(), id.trim_start_matches('0'))) {
                let message = format!(
                    "is the id {id} of event {seq} without its zeros; format the column as text, \
                     or if both stand, set allow_missing_rows"
                );
                let field = if entry.content.is_reading() { "measurement_id" } else { "batch_id" };
                faults.add(plan.error(entry, field, message));
            }
        }
    }
    Ok(faults.finish())
}
