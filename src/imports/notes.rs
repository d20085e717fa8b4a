//! What a reading of a file left out or assumed.

use std::collections::{BTreeMap, BTreeSet};

use crate::sheet::grid::letter;

/// Why a row, or a cell of it, was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Skip {
    Sum,
    Empty,
    Leftover,
    Title,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Worksheet,
    Column,
    Rows,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LeftOut {
    pub part: Part,
    /// A worksheet's name, a column's letter and heading, or rows as in `5, 9-12`.
    pub place: String,
    pub reason: String,
}

#[derive(Debug, Default)]
pub struct Notes {
    /// Each with its reason; a column by its index and heading.
    worksheets: Vec<(String, &'static str)>,
    columns: BTreeMap<(usize, String), String>,
    rows: BTreeMap<Skip, BTreeSet<u32>>,
    sentences: Vec<String>,
}

impl Skip {
    fn reason(self) -> &'static str {
        match self {
            Self::Sum => "sums of others",
            Self::Empty => "no holes and no reading",
            Self::Leftover => "a maximum or a formula of empty cells, which is no reading",
            Self::Title => "titles, comments and repeated headings",
        }
    }

    /// How a warning starts. Titles are too ordinary for one.
    fn warning(self) -> Option<&'static str> {
        match self {
            Self::Sum => Some("Rows left out as sums of others"),
            Self::Empty => Some("Rows left out for having no holes and no reading"),
            Self::Leftover => Some(
                "Rows in which a maximum or a formula of empty cells was not taken for a reading",
            ),
            Self::Title => None,
        }
    }
}

impl Notes {
    pub(super) fn skip_worksheet(&mut self, name: &str, reason: &'static str) {
        self.worksheets.push((name.into(), reason));
    }

    pub(super) fn skip_column(&mut self, index: usize, heading: &str, reason: impl Into<String>) {
        self.columns.entry((index, heading.into())).or_insert_with(|| reason.into());
    }

    pub(super) fn skip_row(&mut self, row: u32, why: Skip) {
        self.rows.entry(why).or_default().insert(row);
    }

    /// A row is not empty if one of several tables or tools side by side has something in it.
    pub(super) fn keep_row(&mut self, row: u32) {
        if let Some(empty) = self.rows.get_mut(&Skip::Empty) {
            empty.remove(&row);
        }
    }

    pub(super) fn say(&mut self, sentence: impl Into<Option<String>>) {
        /// Only a file with very many tables has more.
        const MOST_SENTENCES: usize = 100;
        let is_wanted =
            |new: &String| self.sentences.len() < MOST_SENTENCES && !self.sentences.contains(new);
        let sentence = sentence.into().filter(is_wanted);
        self.sentences.extend(sentence);
    }

    /// Their headings, or failing those their letters.
    pub fn unread_columns(&self) -> Vec<String> {
        let name = |(index, heading): &(usize, String)| match heading.as_str() {
            "" => format!("column {}", letter(*index)),
            _ => heading.clone(),
        };
        self.columns.keys().map(name).collect()
    }

    /// Plain sentences, each naming the first few of its kind.
    pub fn warnings(&self) -> Vec<String> {
        let worksheets: Vec<_> = self.worksheets.iter().map(|(name, _)| name).collect();
        let parts = [
            listed("Worksheets that were not read", &worksheets),
            listed("Columns that were not read", &self.unread_columns()),
        ];
        let rows =
            self.rows.iter().map(|(why, rows)| listed(why.warning()?, &Vec::from_iter(rows)));
        parts.into_iter().chain(rows).flatten().chain(self.sentences.iter().cloned()).collect()
    }

    /// All of it.
    pub fn left_out(&self) -> Vec<LeftOut> {
        let one = |part, place, reason: &str| LeftOut { part, place, reason: reason.into() };
        let worksheets =
            self.worksheets.iter().map(|(name, why)| one(Part::Worksheet, name.clone(), why));
        let columns = (self.columns.iter())
            .map(|((index, heading), why)| one(Part::Column, label(*index, heading), why));
        let rows = (self.rows.iter().filter(|(_, rows)| !rows.is_empty()))
            .map(|(why, rows)| one(Part::Rows, in_runs(rows), why.reason()));
        worksheets.chain(columns).chain(rows).collect()
    }
}

/// Such as `B (Holes)`.
pub(super) fn label(column: usize, heading: &str) -> String {
    match heading {
        "" => letter(column),
        _ => format!("{} ({heading})", letter(column)),
    }
}

fn in_runs(rows: &BTreeSet<u32>) -> String {
    let rows = Vec::from_iter(rows.iter().copied());
    let runs = rows.chunk_by(|row, next| row + 1 == *next).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run.iter().map(u32::to_string).collect(),
    });
    runs.collect::<Vec<_>>().join(", ")
}

/// A sentence that lists the first few of `items`, if there are any.
pub(super) fn listed(what: &str, items: &[impl ToString]) -> Option<String> {
    const SHOWN: usize = 10;
    let shown: Vec<_> = items.iter().take(SHOWN).map(ToString::to_string).collect();
    let more = items.len().checked_sub(SHOWN + 1).map(|more| format!(" and {} more", more + 1));
    (!items.is_empty())
        .then(|| format!("{what}: {}{}.", shown.join(", "), more.unwrap_or_default()))
}
