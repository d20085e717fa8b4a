//! Tells running totals from holes since the last row, and sees that no hole counts twice.

use std::collections::BTreeMap;

use super::{
    columns::Layout,
    faults::Faults,
    fields::Field,
    notes::{Notes, Skip},
    record::{Record, by_tool},
};
use crate::sheet::Error;

/// How a column of holes goes down the file, over all its tools.
#[derive(Debug, Default)]
struct Trend {
    rises: usize,
    falls: usize,
    /// Rows with the count of the row before and no reading.
    repeats: usize,
    /// Some tool's rises are not all the same.
    is_uneven: bool,
    /// Some tool's first count is neither 0 nor its first rise.
    starts_oddly: bool,
    has_readings: bool,
    has_batch_ids: bool,
    /// Several flutes or tools are read at each count.
    is_shared: bool,
}

impl Trend {
    /// Holes since the last row rise n times running in one file of (n + 1)!, and then seldom
    /// evenly. The thresholds are our assumptions.
    fn is_running_total(&self) -> bool {
        let is_even = !self.is_uneven;
        let least_rises = match (self.is_shared, self.has_readings) {
            (true, _) if is_even && !self.starts_oddly => 1,
            (true, _) => 3,
            (false, true) if is_even => 3,
            (false, true) => 5,
            (false, false) if is_even => 5,
            (false, false) => usize::MAX,
        };
        // An even count that now and then starts again is of several edges.
        let may_fall = if is_even { self.rises / 3 } else { 0 };
        self.rises >= least_rises
            && self.falls <= may_fall
            && self.repeats == 0
            && !self.has_batch_ids
    }

    fn may_be_running_total(&self) -> bool {
        let least_rises =
            if self.has_readings && !self.is_uneven || self.is_shared { 2 } else { 3 };
        self.rises >= least_rises && self.falls == 0 && self.repeats == 0
    }

    fn add(&mut self, rows: &[&Record]) {
        let (mut step, mut last) = (None, None::<(u32, f64)>);
        for record in rows {
            self.has_readings |= !record.readings.is_empty();
            self.has_batch_ids |= record.name(|names| &names.batch_id).is_some();
            let Some(holes) = record.holes else { continue };
            let before =
                last.replace((record.edge, holes)).filter(|&(edge, _)| edge == record.edge);
            match before.map(|(_, before)| (before, holes - before)) {
                Some((before, rise)) if rise > 0.0 => {
                    self.rises += 1;
                    self.starts_oddly |= step.is_none() && before != 0.0 && before != rise;
                    self.is_uneven |= *step.get_or_insert(rise) != rise;
                }
                Some((_, rise)) if rise < 0.0 => self.falls += 1,
                Some(_) => {
                    self.repeats += usize::from(record.readings.is_empty() || self.is_shared)
                }
                None => {}
            }
        }
    }
}

/// A row for each flute repeats the holes, which were drilled once.
pub fn count_each_stop_once(records: &mut [Record]) {
    for rows in by_tool(records) {
        let (mut flutes, mut stop) = (Vec::new(), None);
        for record in rows {
            let Some(flute) = record.flute else { continue };
            let this = (record.holes, record.total, record.when.map(|when| when.as_written.date()));
            let is_same_stop =
                !flutes.contains(&flute) && (record.count().is_none() || stop == Some(this));
            if is_same_stop {
                (record.holes, record.total, record.reset) = (None, None, false);
            } else {
                (flutes, stop) = (Vec::new(), Some(this));
            }
            flutes.push(flute);
        }
    }
}

/// Reads a column of holes as a running total, where its heading allows that and its numbers show it.
pub fn find_running_totals(records: &mut [Record], layouts: &mut [Layout], notes: &mut Notes) {
    // Like tables one under another are judged together.
    let heading = |layout: &Layout| {
        let holes =
            layout.column(Field::Holes).filter(|_| layout.column(Field::TotalHoles).is_none())?;
        Some((holes.index, holes.heading.clone()))
    };
    let headings: Vec<_> = layouts.iter().map(heading).collect();
    let mut trends = BTreeMap::<&(usize, String), Trend>::new();
    for rows in records.chunk_by(|one, next| {
        one.tool == next.tool && headings[one.layout] == headings[next.layout]
    }) {
        let Some(heading) = &headings[rows[0].layout] else { continue };
        let (trend, layout) = (trends.entry(heading).or_default(), &layouts[rows[0].layout]);
        trend.is_shared |= layout.shares_count || layout.column(Field::Flute).is_some();
        trend.add(&rows.iter().collect::<Vec<_>>());
    }
    let mut is_running = vec![false; layouts.len()];
    for (at, layout) in layouts.iter_mut().enumerate() {
        let Some(trend) = headings[at].as_ref().and_then(|heading| trends.get(heading)) else {
            continue;
        };
        let Some(column) = layout.columns.iter_mut().find(|one| one.field == Field::Holes) else {
            continue;
        };
        // Even under its field's own name, a count that several readings share says when they were taken.
        let is_open = !column.is_since_last
            || trend.is_shared && !column.is_chosen && column.heading == Field::Holes.name();
        column.is_since_last = !is_open;
        let handle = column.handle();
        if is_open && trend.is_running_total() {
            (column.field, column.is_inferred, is_running[at]) = (Field::TotalHoles, true, true);
            notes.say(format!(
                "Column {} rises as a running total does, and was read as one. If each row's holes \
                 are new, set columns to holes:{handle}.",
                column.label()
            ));
        } else if trend.may_be_running_total() {
            notes.say(format!(
                "The holes rise on every row, and each row's were added in full. If they are a \
                 running total, head the column total_holes, or set columns to total_holes:{handle}."
            ));
        }
    }
    for record in records.iter_mut().filter(|record| is_running[record.layout]) {
        record.total = record.holes.take();
    }
    // Where tools share a running total, each one's life ends at its last reading.
    for rows in by_tool(records) {
        let is_beyond = |row: &&mut Record| {
            layouts[row.layout].shares_count && row.total.is_some() && row.readings.is_empty()
        };
        for row in rows.iter_mut().rev().take_while(is_beyond) {
            row.total = None;
            notes.skip_row(row.row, Skip::Empty);
        }
    }
}

/// The total is what counts, so holes beside it that say otherwise must not pass unseen.
pub fn check_totals(records: &mut [Record], layouts: &[Layout]) -> Result<(), Faults> {
    let mut faults = Faults::default();
    for rows in by_tool(records) {
        let mut last = None::<f64>;
        for record in rows {
            let Some(total) = record.total else {
                last = last.map(|total| total + record.holes.unwrap_or(0.0));
                continue;
            };
            let before = last.replace(total).map(|last| if record.reset { 0.0 } else { last });
            if let Some((before, holes)) = before.zip(record.holes)
                && before + holes != total
            {
                let message = format!(
                    "{total} is not the {before} before plus this row's {holes} holes; mend one, or \
                     set columns to total_holes: to read the holes alone"
                );
                let column =
                    layouts[record.layout].column(Field::TotalHoles).map(|one| one.label());
                faults.add(Error { column, ..Error::in_row(record.row, message) });
            }
        }
    }
    faults.finish()
}
