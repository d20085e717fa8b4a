//! Places a file's new rows on the right edge, and its late readings at the right hole.

use std::collections::{HashMap, HashSet};

use super::{
    entry::{Content, Entry},
    faults::Faults,
    plan::Plan,
};
use crate::{
    store::{self, Store},
    tool::Event,
};

/// Holes go to a tool's present edge, so the new rows must all be of one, and that one.
pub async fn check_regrinds(
    store: &Store,
    plan: &Plan,
) -> Result<Result<(), Faults>, store::Error> {
    let mut faults = Faults::of_conflict();
    for entries in plan.entries.chunk_by(|one, next| one.tool == next.tool) {
        let (stored, new): (Vec<&Entry>, Vec<&Entry>) =
            entries.iter().partition(|entry| entry.stored_as.is_some());
        let Some(first) = new.first() else { continue };
        let tool = &plan.tools[first.tool];
        let before =
            stored.last().filter(|last| last.edge < first.edge).and_then(|last| last.stored_as);
        let (entry, remedy) = if let Some(later) = new.iter().find(|entry| entry.edge != first.edge)
        {
            let rows = match later.row > first.row {
                true => format!("set range to 1:{}", later.row - 1),
                false => "leave out the later ones".into(),
            };
            (later, format!("{rows} to import the rows before it, then record the regrind"))
        } else if let Some(seq) = before
            && !holes_on_present_edge(store, tool, &HashSet::from([seq])).await?.is_empty()
        {
            (first, "record the regrind".into())
        } else {
            continue;
        };
        let message = format!(
            "starts a new edge of {tool}; {remedy}, and send the whole file again. To count all \
             rows on one edge, set columns to regrind:"
        );
        faults.add(plan.error(entry, "regrind", message));
    }
    Ok(faults.finish())
}

/// Puts each new reading that is among stored holes at its own hole, and not at the last.
pub async fn place_late_readings(
    store: &Store,
    plan: &mut Plan,
) -> Result<Result<(), Faults>, store::Error> {
    let mut reground = Vec::new();
    for entries in plan.entries.chunk_by_mut(|one, next| one.tool == next.tool) {
        let late = late_readings(entries);
        if late.is_empty() {
            continue;
        }
        let wanted = late.iter().map(|late| late.report).collect();
        let holes = holes_on_present_edge(store, &plan.tools[entries[0].tool], &wanted).await?;
        for Late { at, report, is_after } in late {
            let hole =
                holes.get(&report).map(|holes| if is_after { holes.after } else { holes.before });
            entries[at].late_at_hole = hole;
            reground.extend(hole.is_none().then(|| entries[at].clone()));
        }
    }
    let mut faults = Faults::of_conflict();
    for entry in reground {
        faults.add(plan.error(
            &entry,
            "",
            "has a new reading of an edge that has been reground since; leave it out",
        ));
    }
    Ok(faults.finish())
}

struct Late {
    at: usize,
    /// The number of the stored report of its own row, or failing that of the next.
    report: i64,
    is_after: bool,
}

/// `entries` are one tool's.
fn late_readings(entries: &[Entry]) -> Vec<Late> {
    let mut next_report = None;
    let mut late = Vec::new();
    for (at, entry) in entries.iter().enumerate().rev() {
        match (&entry.content, entry.stored_as) {
            (Content::Reading(reading), None) if reading.hole.is_none() => {
                let mut own_row =
                    entries[..at].iter().rev().take_while(|other| other.row == entry.row);
                let own_report =
                    own_row.find(|other| !other.content.is_reading()).and_then(|own| own.stored_as);
                late.extend(own_report.or(next_report).map(|report| Late {
                    at,
                    report,
                    is_after: own_report.is_some(),
                }));
            }
            (Content::Holes(_) | Content::Total { .. }, Some(seq)) => next_report = Some(seq),
            _ => {}
        }
    }
    late.reverse();
    late
}

struct Drilled {
    before: u64,
    after: u64,
}

/// The holes drilled around each of `seqs` that comes after the last regrind.
async fn holes_on_present_edge(
    store: &Store,
    tool: &str,
    seqs: &HashSet<i64>,
) -> Result<HashMap<i64, Drilled>, store::Error> {
    let (mut drilled, mut holes, mut last_seq) = (HashMap::new(), 0, 0);
    let Some(state) = store.state(tool).await? else { return Ok(drilled) };
    loop {
        let entries = store.entries(state.key, last_seq, state.last_seq).await?;
        let Some(last) = entries.last() else { return Ok(drilled) };
        last_seq = last.seq;
        for entry in entries {
            let before = holes;
            match entry.event {
                _ if entry.voided => {}
                Event::Holes(report) => holes += report.holes,
                Event::Regrind { .. } => (drilled, holes) = (HashMap::new(), 0),
                _ => {}
            }
            drilled.extend(
                seqs.contains(&entry.seq).then_some((entry.seq, Drilled { before, after: holes })),
            );
        }
    }
}
