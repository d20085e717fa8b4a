//! Where several tables count one tool's holes, makes sure that they are not the same holes.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    columns::Layout,
    notes::{Notes, Skip},
    record::Record,
};
use crate::sheet::{Error, grid::letter};

/// What one table counts for one tool.
#[derive(Clone, Copy)]
struct Counted {
    layout: usize,
    rows: usize,
    holes: f64,
}

/// Drops each table that only sums up the others. Unlike tables that are left are refused.
pub fn settle(
    records: &mut Vec<Record>,
    layouts: &[Layout],
    notes: &mut Notes,
) -> Result<(), Error> {
    let mut by_tool = BTreeMap::<usize, BTreeMap<usize, Counted>>::new();
    for record in records.iter().filter(|record| record.count().is_some()) {
        let counted = (by_tool.entry(record.tool).or_default().entry(layouts[record.layout].table))
            .or_insert(Counted { layout: record.layout, rows: 0, holes: 0.0 });
        counted.rows += 1;
        counted.holes = record.total.unwrap_or(counted.holes + record.holes.unwrap_or(0.0));
    }
    // By table: whether each of its rows sums other tables, and whether any sums several rows.
    let mut verdicts = BTreeMap::<usize, (bool, bool)>::new();
    for tables in by_tool.values() {
        let (rows, holes) =
            tables.values().fold((0, 0.0), |all, one| (all.0 + one.rows, all.1 + one.holes));
        for (&table, own) in tables {
            let (all, any) = verdicts.entry(table).or_insert((true, false));
            *all &= own.rows == 1 && own.holes == holes - own.holes;
            *any |= rows - own.rows > 1;
        }
    }
    let is_summary = |table: usize| verdicts.get(&table) == Some(&(true, true));
    records.retain(|record| {
        let is_sum = is_summary(layouts[record.layout].table);
        if is_sum {
            notes.skip_row(record.row, Skip::Sum);
        }
        !is_sum
    });

    let fields = |layout: &Layout| {
        let fields = layout.columns.iter().map(|column| column.field);
        fields.filter(|field| field.is_count() || field.is_time()).collect::<BTreeSet<_>>()
    };
    for tables in by_tool.values() {
        let mut rest = tables
            .iter()
            .filter(|(table, _)| !is_summary(**table))
            .map(|(_, one)| &layouts[one.layout]);
        let Some(first) = rest.next() else { continue };
        let Some(other) = rest.find(|other| fields(other) != fields(first)) else { continue };
        let left = other.columns.first().map_or(0, |column| column.index);
        let range = match other.heading_row == first.heading_row {
            true => format!("A:{}", letter(left.saturating_sub(1))),
            false => format!("1:{}", other.heading_row - 1),
        };
        return Err(Error::in_row(
            other.heading_row,
            format!(
                "heads a second, unlike table at column {} that counts holes of the same tool, and they \
             may be the same holes; set range to the table that is to be read, such as {range}",
                letter(left)
            ),
        ));
    }
    Ok(())
}
