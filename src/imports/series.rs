//! A sheet of measured tools, as the series that a back-test takes.

use std::collections::{BTreeMap, HashSet};

use super::{
    fields::Field,
    log::Log,
    options::{Context, Options, Purpose},
    record::Record,
};
use crate::{
    life::{
        Quantity,
        backtest::{Measure, Series},
    },
    sheet::Error,
};

/// As for a running total in a report.
const MAX_HOLES: f64 = 1e12;

/// What a back-test knows of its sheet beyond an import's options.
pub struct Settings {
    /// `None` takes the only one that the sheet has.
    pub measure: Option<Measure>,
    /// Holes for each unit in the holes column.
    pub scale: f64,
    /// Whether that column counts from the tool's row before, and not from new.
    pub since_last: bool,
    /// What a message tells the user to do, to set `since_last`.
    pub to_set_since_last: &'static str,
    /// What the user knows the `columns` option as.
    pub columns_option: &'static str,
}

pub struct SeriesSheet {
    pub measure: Measure,
    /// One for each edge of each tool, in the order that the tools first appear.
    pub tools: Vec<Series>,
    /// What was not read, or was taken in a way that the sheet did not say.
    pub notes: Vec<String>,
}

/// A reading, with the count at which it was taken.
#[derive(Clone, Copy)]
struct Point {
    count: f64,
    flute: Option<u32>,
    value: f64,
}

pub fn read(bytes: &[u8], options: &Options, settings: &Settings) -> Result<SeriesSheet, Error> {
    // A fault in a column that the back-test has no use for must not stop it.
    let is_wanted = |name: &str| {
        settings.measure.map_or(name.parse::<Measure>().is_ok(), |chosen| chosen.name() == name)
    };
    let unused =
        Quantity::readable().map(|quantity| quantity.row().field).filter(|name| !is_wanted(name));
    let mut options = options.clone();
    options.columns.extend(
        unused.chain(["batch_id", "measurement_id"]).map(|name| (name.into(), String::new())),
    );
    let log = Log::read(bytes, Context { options: &options, purpose: Purpose::Backtest });
    let log = log.map_err(|faults| {
        faults.errors.into_iter().next().unwrap_or_else(|| Error::new("it cannot be read"))
    })?;

    let (measure, quantity) = measure(&log, settings)?;
    let count =
        [Field::Hole, Field::TotalHoles, Field::Holes].into_iter().find(|&field| has(&log, field));
    let count = count.ok_or_else(|| missing("holes", &log, settings))?;
    let mut edges = Vec::new();
    for rows in log.records.chunk_by(|one, next| one.tool == next.tool) {
        edges.push((rows, points(rows, quantity, settings)?));
    }
    if count == Field::Holes
        && !settings.since_last
        && looks_since_last(edges.iter().flat_map(|(_, edges)| edges))
    {
        return Err(Error::new(format!(
            "its counts of holes repeat or go back, as they would not if counted from new. If the \
             column counts from the row before, {}; if it counts from new, head it total_holes",
            settings.to_set_since_last
        )));
    }

    let (mut all, mut notes) = (Vec::new(), log.notes.warnings());
    for (rows, edges) in edges {
        let (tool, family) = (&log.tools[rows[0].tool], family(rows)?);
        let edges: Vec<Vec<Point>> =
            edges.into_iter().flat_map(|edge| split_at_restarts(&edge)).collect();
        if edges.len() > 1 {
            notes.push(format!(
                "{tool} is taken as {} edges, each with a life of its own.",
                edges.len()
            ));
        }
        for (number, edge) in (1..).zip(&edges) {
            let tool =
                if edges.len() > 1 { format!("{tool}, edge {number}") } else { tool.clone() };
            all.push(Series {
                tool,
                family: family.into(),
                readings: readings(edge, settings.scale),
            });
        }
    }
    Ok(SeriesSheet { measure, tools: all, notes })
}

fn has(log: &Log, field: Field) -> bool {
    log.layouts.iter().any(|layout| layout.column(field).is_some())
}

fn measure(log: &Log, settings: &Settings) -> Result<(Measure, Quantity), Error> {
    let chosen = settings.measure;
    let present: Vec<(Measure, Quantity)> = (Measure::ALL.into_iter())
        .filter_map(|measure| Some((measure, Quantity::named(measure.name())?)))
        .filter(|&(measure, quantity)| {
            chosen.is_none_or(|chosen| chosen == measure) && has(log, Field::Reading(quantity))
        })
        .collect();
    match present[..] {
        [only] => Ok(only),
        [] => Err(missing(
            chosen.map_or(Quantity::FlankWear.row().field, |chosen| chosen.name()),
            log,
            settings,
        )),
        _ => Err(Error::new(format!(
            "it has readings of {}; choose one with --measure",
            present.iter().map(|(measure, _)| measure.name()).collect::<Vec<_>>().join(" and ")
        ))),
    }
}

fn missing(field: &str, log: &Log, settings: &Settings) -> Error {
    let unread = log.notes.unread_columns();
    let unread = if unread.is_empty() { "none".into() } else { unread.join(", ") };
    Error::new(format!(
        "no column is known to hold {field}; name it with {} {field}:HEADING (headings not used: \
         {unread})",
        settings.columns_option
    ))
}

fn family(rows: &[Record]) -> Result<&str, Error> {
    let mut named = rows.iter().filter_map(|row| Some((row.row, row.name(|names| &names.family)?)));
    let Some((_, family)) = named.next() else { return Ok("") };
    match named.find(|&(_, other)| other != family) {
        Some((row, _)) => Err(Error::in_row(
            row,
            format!("the family was {family:?} in this tool's earlier rows"),
        )),
        None => Ok(family),
    }
}

/// One tool's readings for each edge that the sheet marks, with counts from the start of that edge.
fn points(
    rows: &[Record],
    quantity: Quantity,
    settings: &Settings,
) -> Result<Vec<Vec<Point>>, Error> {
    let (mut edges, mut last_total) = (Vec::new(), 0.0);
    for rows in rows.chunk_by(|one, next| one.edge == next.edge) {
        let (mut points, mut count, mut start) = (Vec::new(), None, None);
        for row in rows {
            let given = row.hole.or(row.total).or(row.holes);
            let before = count.unwrap_or(0.0);
            count = Some(match given {
                _ if settings.since_last => before + given.unwrap_or(0.0),
                // A total may run on through a regrind, or start again without one.
                Some(total) => {
                    let start = start.get_or_insert(if total >= last_total && !row.reset {
                        last_total
                    } else {
                        0.0
                    });
                    *start = if row.reset && count.is_some() { -before } else { *start };
                    last_total = total;
                    (total - *start).max(0.0)
                }
                None if count.is_some() && row.flute.is_some() || row.readings.is_empty() => before,
                None => {
                    return Err(Error::in_row(
                        row.row,
                        "its count is empty, so the reading has no hole",
                    ));
                }
            });
            let count = count.unwrap_or(0.0);
            if count * settings.scale > MAX_HOLES {
                return Err(Error::in_row(
                    row.row,
                    format!("{count} is more than {MAX_HOLES} holes"),
                ));
            }
            let read = row.readings.iter().filter(|reading| reading.quantity == quantity);
            points.extend(read.map(|reading| Point {
                count,
                flute: reading.flute,
                value: reading.value,
            }));
        }
        edges.push(points);
    }
    Ok(edges)
}

/// A count that starts again and covers the same holes is another edge, marked or not. Rows that are
/// only out of order make short runs, or runs that do not overlap.
fn split_at_restarts(points: &[Point]) -> Vec<Vec<Point>> {
    /// Fewer readings in a run are chance.
    const LEAST_READINGS: usize = 3;
    let runs: Vec<&[Point]> = points.chunk_by(|one, next| one.count <= next.count).collect();
    let overlap = |pair: &[&[Point]]| {
        pair[1].last().map(|last| last.count) > pair[0].first().map(|first| first.count)
    };
    let flutes = |run: &[Point]| run.iter().map(|point| point.flute).collect::<HashSet<_>>();
    let are_edges = runs.len() > 1
        && runs[..runs.len() - 1].iter().all(|run| run.len() >= LEAST_READINGS)
        && runs.windows(2).all(|pair| {
            (overlap(pair) || pair[1].len() < LEAST_READINGS)
                && !flutes(pair[0]).is_disjoint(&flutes(pair[1]))
        })
        && runs.iter().map(|run| run[0].count).reduce(f64::max)
            < runs[0].get(LEAST_READINGS - 1).map(|point| point.count);
    if are_edges { runs.into_iter().map(Vec::from).collect() } else { vec![points.into()] }
}

/// In the order of their holes. Where several flutes are read at one hole, the worst governs.
fn readings(points: &[Point], scale: f64) -> Vec<(u64, f64)> {
    let (mut readings, mut worst) = (Vec::new(), BTreeMap::<u64, f64>::new());
    for point in points {
        let hole = (point.count * scale).round() as u64;
        if point.flute.is_some() {
            worst
                .entry(hole)
                .and_modify(|value| *value = value.max(point.value))
                .or_insert(point.value);
        } else {
            readings.push((hole, point.value));
        }
    }
    readings.extend(worst);
    readings.sort_by_key(|&(hole, _)| hole);
    readings
}

/// In an import, `holes` counts from the row before; such a sheet must not be misread here.
fn looks_since_last<'a>(edges: impl Iterator<Item = &'a Vec<Point>>) -> bool {
    let (mut series, mut rows, mut distinct, mut falls, mut falls_as_it_wears) = (0, 0, 0, 0, 0);
    for edge in edges {
        let first_flute = edge.iter().filter(|point| point.flute == edge[0].flute);
        for points in split_at_restarts(&first_flute.copied().collect::<Vec<_>>()) {
            (series, rows) = (series + 1, rows + points.len());
            distinct +=
                points.iter().map(|point| point.count.to_bits()).collect::<HashSet<_>>().len();
            for pair in points.windows(2).filter(|pair| pair[1].count < pair[0].count) {
                falls += 1;
                falls_as_it_wears += usize::from(pair[1].value > pair[0].value);
            }
        }
    }
    // Readings taken two or three times at each stop repeat their holes too, but never go back,
    // and still leave several stops. In rows that are only out of order, wear falls with the count.
    rows > 0 && 2 * distinct <= rows && (falls > 0 || distinct <= 2 * series)
        || falls > 1 && 2 * falls_as_it_wears > falls
}
