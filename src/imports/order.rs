//! Puts each tool's rows in the order in which they happened.
//!
//! People write rows as things happen, so the file's order is evidence too. Where a time goes back
//! only because midnight passed or the clocks changed, the time is put right and the row stays.

use std::cmp::Ordering;

use time::Duration;

use super::{
    notes::{Notes, listed},
    record::{Record, by_tool},
};
use crate::sheet::times::{Moment, Zone};

/// A clock that goes back this far within one date has passed midnight: no shift is longer.
const LONGEST_SHIFT: Duration = Duration::hours(12);

/// Leaves the records grouped by tool.
pub fn settle(records: &mut [Record], zone: Option<&Zone>, notes: &mut Notes) {
    records.sort_by_key(|record| record.tool);
    if records.iter().all(|record| record.when.is_some()) {
        let is_newest_first = is_newest_first(records, zone);
        let (mut next_day, mut moved, mut unmoved) = (Vec::new(), Vec::new(), Vec::new());
        for rows in by_tool(records) {
            if is_newest_first {
                rows.reverse();
            }
            follow_the_clock(rows, zone, &mut next_day);
            let late = rows.windows(2).filter(|pair| instant(&pair[1]) < instant(&pair[0]));
            let late: Vec<u32> = late.map(|pair| pair[1].row).collect();
            if totals_contradict_times(rows) {
                unmoved.extend(late);
            } else {
                moved.extend(late);
                rows.sort_by_key(instant);
            }
        }
        notes
            .say(listed("Rows taken to be after midnight, on the day after their date", &next_day));
        notes.say(listed(
            "Rows that are out of order, and were applied in the order of their times",
            &moved,
        ));
        notes.say(listed("Rows whose times go back while their totals go on, and that were applied in the file's order", &unmoved));
    }
    by_tool(records).for_each(interleave_flutes);
}

fn instant(record: &Record) -> Option<time::OffsetDateTime> {
    record.when.map(|when| when.instant)
}

fn steps(rows: &[Record]) -> impl Iterator<Item = (Moment, Moment)> {
    let pairs = rows.windows(2).filter(|pair| pair[0].tool == pair[1].tool);
    pairs.filter_map(|pair| pair[0].when.zip(pair[1].when))
}

fn passes_midnight(before: Moment, after: Moment) -> bool {
    !before.has_offset
        && !after.has_offset
        && before.as_written.date() == after.as_written.date()
        && before.as_written - after.as_written >= LONGEST_SHIFT
}

fn is_newest_first(records: &[Record], zone: Option<&Zone>) -> bool {
    let is_repeated_hour = |when: Moment| when.on_the_clock(0, zone)[1] != when.instant;
    let (mut rises, mut falls, mut doubtful_falls) = (0, 0, 0);
    for (one, next) in steps(records) {
        let is_doubtful = passes_midnight(one, next)
            || passes_midnight(next, one)
            || is_repeated_hour(one) && is_repeated_hour(next);
        match (next.instant.cmp(&one.instant), is_doubtful) {
            (Ordering::Greater, false) => rises += 1,
            (Ordering::Less, false) => falls += 1,
            (Ordering::Less, true) => doubtful_falls += 1,
            _ => {}
        }
    }
    let growth = growth(records);
    rises == 0
        && if falls > 0 {
            growth.is_le() || !totals_rise(records)
        } else {
            doubtful_falls > 0 && growth.is_lt()
        }
}

/// Whether totals, or failing those readings, mostly rise or mostly fall down the file.
fn growth(records: &[Record]) -> Ordering {
    let trend = |value: fn(&Record) -> Option<f64>| {
        let values: Vec<_> =
            records.iter().filter_map(|one| Some((one.tool, value(one)?))).collect();
        let pairs = values.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        pairs.map(|pair| pair[1].1.total_cmp(&pair[0].1) as i64).sum::<i64>().cmp(&0)
    };
    trend(|record| record.total).then_with(|| trend(|record| Some(record.readings.first()?.value)))
}

/// Whether there are totals, and none is lower than its tool's last but for a reset.
fn totals_rise<'a>(records: impl IntoIterator<Item = &'a Record>) -> bool {
    let totals: Vec<&Record> = records.into_iter().filter(|one| one.total.is_some()).collect();
    let rises = |one: &&Record, next: &&Record| {
        one.tool != next.tool || next.reset || one.total <= next.total
    };
    totals.len() > 1 && totals.is_sorted_by(rises)
}

fn totals_contradict_times(rows: &[Record]) -> bool {
    let mut by_time: Vec<&Record> = rows.iter().collect();
    by_time.sort_by_key(|record| instant(record));
    totals_rise(rows) && !totals_rise(by_time)
}

/// Moves a night shift's rows after midnight to the next day, and rows in the hour that the clocks
/// repeat to its second time round.
fn follow_the_clock(rows: &mut [Record], zone: Option<&Zone>, next_day: &mut Vec<u32>) {
    /// In a file that is sorted by something else, a time goes back on every other row.
    const LEAST_RISES_TO_A_FALL: usize = 4;
    let rises = steps(rows).filter(|(one, next)| next.instant > one.instant).count();
    let falls = steps(rows)
        .filter(|&(one, next)| next.instant < one.instant && !passes_midnight(one, next));
    let is_as_it_happened =
        falls.count() * LEAST_RISES_TO_A_FALL <= rises.max(LEAST_RISES_TO_A_FALL);
    let date = |record: &Record| record.when.map(|when| when.as_written.date());
    let mut last = None;
    for day in rows.chunk_by_mut(|one, next| date(one) == date(next)) {
        let midnight = steps(day).position(|(one, next)| passes_midnight(one, next));
        // All the rows after it are earlier on the clock than all before it.
        let midnight = midnight.filter(|&at| {
            let (evening, morning) = day.split_at(at + 1);
            is_as_it_happened
                && morning.iter().map(instant).max() < evening.iter().map(instant).min()
        });
        for (at, record) in day.iter_mut().enumerate() {
            let Some(when) = &mut record.when else { continue };
            let is_next_day = midnight.is_some_and(|midnight| at > midnight);
            next_day.extend(is_next_day.then_some(record.row));
            let [first, second] = when.on_the_clock(is_next_day.into(), zone);
            when.instant = if Some(first) < last && Some(second) >= last { second } else { first };
            last = Some(when.instant);
        }
    }
}

/// A tool's rows may give all of one flute's readings and then all of the next's, at the same holes.
fn interleave_flutes(rows: &mut [Record]) {
    let counts =
        |block: &[Record]| block.iter().map(|one| (one.count(), one.hole)).collect::<Vec<_>>();
    let blocks: Vec<&[Record]> = rows.chunk_by(|one, next| one.flute == next.flute).collect();
    let length = blocks.first().map_or(0, |first| first.len());
    let is_in_blocks = blocks.len() > 1
        && length > 1
        && blocks
            .windows(2)
            .all(|pair| pair[0][0].flute < pair[1][0].flute && counts(pair[0]) == counts(pair[1]));
    if is_in_blocks {
        let mut places = (0..length).cycle();
        rows.sort_by_cached_key(|_| places.next());
    }
}
