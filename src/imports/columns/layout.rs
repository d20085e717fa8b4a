//! The columns that are read, once they are settled.

use crate::{
    imports::{fields::Field, meaning::Meaning, notes::label, vocabulary::Statistic},
    sheet::{grid::letter, units::Unit},
};

/// The columns that make one record of a row. A table has a layout for each tool that heads columns
/// of it, or else just one.
#[derive(Clone, Debug)]
pub struct Layout {
    pub heading_row: u32,
    pub columns: Vec<Column>,
    /// Its place among the file's tables.
    pub table: usize,
    pub tool: Option<String>,
    /// Its count of holes serves other tools too.
    pub shares_count: bool,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    pub heading: String,
    pub field: Field,
    pub flute: Option<u32>,
    /// As its headings or a title state it.
    pub unit: Option<Unit>,
    /// The unit of a number for which nothing states one: that of the name in `columns`.
    pub unit_by_name: Option<Unit>,
    /// The field's own.
    pub stored_unit: Option<Unit>,
    /// The next column to the right has no heading, or is headed "Unit".
    pub may_have_unit_beside: bool,
    /// For counts headed as in "Holes (x1000)".
    pub power: i32,
    pub statistic: Option<Statistic>,
    /// It stands beside a column for each flute, and is read only where it exceeds them all.
    pub is_of_all_flutes: bool,
    /// It is headed as holes, and its numbers show a running total.
    pub is_inferred: bool,
    pub is_chosen: bool,
    /// These three are as its heading says.
    pub is_utc: bool,
    pub is_since_last: bool,
    pub says_holes: bool,
}

impl Layout {
    pub fn column(&self, field: Field) -> Option<&Column> {
        self.columns.iter().find(|column| column.field == field)
    }
}

impl Column {
    /// It has no unit yet.
    pub(super) fn new(index: usize, heading: &str, field: Field, meaning: &Meaning) -> Self {
        Self {
            index,
            heading: heading.into(),
            field,
            flute: None,
            unit: None,
            unit_by_name: None,
            stored_unit: field.unit(),
            may_have_unit_beside: false,
            power: meaning.unit.power(),
            statistic: meaning.statistic,
            is_of_all_flutes: false,
            is_inferred: false,
            is_chosen: meaning.chosen.is_some(),
            is_utc: meaning.is_utc,
            is_since_last: meaning.is_since_last,
            says_holes: meaning.says == Some(Field::Holes),
        }
    }

    pub fn label(&self) -> String {
        label(self.index, &self.heading)
    }

    /// That of a number with none of its own.
    pub fn usual_unit(&self) -> Option<Unit> {
        self.unit.or(self.unit_by_name)
    }

    pub fn handle(&self) -> String {
        handle(self.index, &self.heading)
    }
}

/// How the `columns` option can name a column: by its letter, if its heading would need escapes.
pub fn handle(column: usize, heading: &str) -> String {
    let is_plain =
        heading.contains(char::is_alphanumeric) && !heading.contains([':', '&', '#', '+', '%']);
    if is_plain { heading.into() } else { letter(column) }
}
