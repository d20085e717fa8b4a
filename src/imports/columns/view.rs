//! A table's cells and titles, as evidence of what its columns hold.

use crate::{
    imports::{
        fields::Field,
        headings::Heading,
        notes::label,
        options::Context,
        tables::Table,
        vocabulary::{self, Term},
    },
    sheet::{
        Conventions, Error,
        grid::{Cell, Grid, Row, letter},
        units::{Stated, Unit},
        words::key,
    },
};

/// Rows that are looked at to judge what a column holds.
const SAMPLE: usize = 1000;
/// Of the titles nearest to the headings, and of the notes at the foot.
const MOST_TITLES: usize = 10;
const MOST_TITLE_CELLS: usize = 8;
/// With one of these, a title's unit is that of the readings and not of a drill or a laminate.
const OF_READINGS: [&str; 12] = [
    "all",
    "alle",
    "values",
    "werte",
    "angaben",
    "dimensions",
    "masse",
    "cotes",
    "wear",
    "verschleiss",
    "usure",
    "desgaste",
];

pub struct View<'a> {
    pub grid: &'a Grid,
    pub table: &'a Table,
    pub context: Context<'a>,
    /// What texts such as "Flank wear in mm, test 3" and "Unit: mm" state above or below it.
    pub titles: Vec<(Option<Field>, Unit)>,
}

impl<'a> View<'a> {
    pub fn new(grid: &'a Grid, table: &'a Table, context: Context<'a>) -> Self {
        let nearest = |rows: &std::ops::Range<usize>| {
            grid.rows(rows.start.max(rows.end.saturating_sub(MOST_TITLES))..rows.end)
        };
        let above = table.pages.first().into_iter().flat_map(|page| nearest(&page.titles));
        let below = table.pages.last().into_iter().flat_map(|page| nearest(&page.rows));
        let below = below.filter(|(_, row)| !row.cells().any(Cell::is_figure));
        let titles =
            above.chain(below).filter_map(|(_, row)| stated_in(row.within(&table.columns)));
        Self { grid, table, context, titles: titles.collect() }
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'a>> {
        self.table.cells(self.grid, column)
    }

    pub fn sample(&self, column: usize) -> impl Iterator<Item = Cell<'a>> {
        self.cells(column).take(SAMPLE)
    }

    pub fn numbers(&self, column: usize) -> Vec<f64> {
        self.sample(column).filter_map(Conventions::rough_number).collect()
    }

    pub fn is_empty(&self, column: usize) -> bool {
        self.cells(column).next().is_none()
    }

    pub fn heading(&self, column: usize) -> Option<&'a Heading> {
        self.table.headings.iter().find(|heading| heading.column == column)
    }

    pub fn fault(&self, heading: &Heading, message: impl Into<String>) -> Error {
        let column = Some(label(heading.column, &heading.text));
        Error { column, ..Error::in_row(self.table.heading_row, message) }
    }

    /// For two columns that cannot both be read.
    pub fn rivals(&self, field: Field, first: &Heading, second: &Heading) -> Error {
        let (name, [one, other]) = (field.name(), [first, second].map(|one| letter(one.column)));
        let is_alike = key(&first.text) == key(&second.text);
        let chosen =
            if is_alike { one.clone() } else { super::layout::handle(first.column, &first.text) };
        let both = match field {
            Field::Holes => format!("; to add them up, to {name}:{one},{name}:{other}"),
            Field::Reading(_) => format!("; for two flutes, to {name}:{one},{name}:{other}"),
            _ => String::new(),
        };
        let [first, second] = [first, second].map(|one| label(one.column, &one.text));
        let message = format!(
            "columns {first} and {second} could both be {name}; rename one, or set columns to \
             {name}:{chosen}{both}"
        );
        Error::in_row(self.table.heading_row, message)
    }
}

fn stated_in(title: Row) -> Option<(Option<Field>, Unit)> {
    let cells = title.cells().filter(|cell| !cell.is_merged()).take(MOST_TITLE_CELLS);
    let (unit, words) = Stated::within(&cells.map(|cell| cell.text).collect::<Vec<_>>().join("; "));
    let unit = unit.unit()?;
    let field = |at: usize| match vocabulary::term(&words[at..])? {
        (Term::Field(field), _) => Some(field),
        _ => None,
    };
    let fields: Vec<Field> = (0..words.len()).filter_map(field).collect();
    let reading = fields.iter().copied().find(|field| field.is_reading());
    let is_of_all = fields.contains(&Field::Unit)
        || words.iter().any(|word| OF_READINGS.contains(&word.as_str()));
    (reading.is_some() || is_of_all).then_some((reading, unit))
}
