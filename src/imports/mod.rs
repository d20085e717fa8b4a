//! A spreadsheet's rows to events.
//!
//! `Log::read` takes these steps, none of which does any I/O:
//!
//! | Step | Does |
//! |---|---|
//! | `source` | Picks the separator or the worksheet |
//! | `tables` | Finds the tables, one under another or side by side |
//! | `headings` | Joins a table's heading rows |
//! | `columns` | Settles each column's field, flute and unit |
//! | `sums` | Finds the rows that sum others |
//! | `records` | Reads the other rows, without what formulas left over |
//! | `overlap` | Drops a table that sums another |
//! | `order` | Puts each tool's rows in the order in which they happened |
//! | `edges` | Parts them at regrinds |
//! | `counts` | Tells running totals from holes since the last row |
//!
//! A [`Plan`] makes events of a log, and [`store()`] compares them with earlier imports and appends
//! those that are new.

mod append;
mod cells;
mod checks;
mod columns;
mod counts;
mod earlier;
mod edges;
mod entry;
mod faults;
mod fields;
mod headings;
mod lives;
mod log;
mod meaning;
mod notes;
mod options;
mod order;
mod overlap;
mod placing;
mod plan;
mod record;
mod records;
mod released;
pub mod series;
mod source;
mod store;
mod sub_headings;
mod sums;
mod tables;
#[cfg(test)]
mod tests;
mod vocabulary;

pub use self::{
    append::{Rejected, Routes},
    entry::{Content, Entry},
    faults::Faults,
    lives::{LifeRow, LivesColumn, LivesSheet, MOST_LIVES},
    notes::{LeftOut, Part},
    options::{Context, Options, Purpose, Registered},
    plan::{Line, Plan},
    released::Difference,
    source::Source,
    store::{Stored, store},
};
