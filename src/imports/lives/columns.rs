//! Finds the headings of a sheet of lives, and which column holds what.

use super::words;
use crate::{
    imports::{notes::label, options::Options, tables::HEADING_SEARCH_ROWS},
    sheet::{
        Error,
        grid::{Cell, Grid, Row, letter, lettered},
        quoted,
        words::key,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Id,
    Holes,
    Reason,
    Family,
}

impl Holds {
    const ALL: [Self; 4] = [Self::Id, Self::Holes, Self::Reason, Self::Family];

    /// In the `columns` option.
    fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Holes => "holes",
            Self::Reason => "reason",
            Self::Family => "family",
        }
    }
}

pub struct Column {
    pub index: usize,
    pub heading: String,
}

pub struct Table<'a> {
    pub headings: Row<'a>,
    /// The index of the row under them.
    pub first: usize,
    pub holes: Column,
    pub id: Option<Column>,
    pub reason: Option<Column>,
    pub family: Option<Column>,
    pub unread: Vec<String>,
}

impl<'a> Table<'a> {
    /// Those that are read, each with the name of what it holds.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, &Column)> {
        let found =
            [self.id.as_ref(), Some(&self.holes), self.reason.as_ref(), self.family.as_ref()];
        Holds::ALL
            .into_iter()
            .zip(found)
            .filter_map(|(holds, column)| Some((holds.name(), column?)))
    }

    /// Whether its likeliest headings have one for holes, and how many of them are known.
    pub fn fit(top: &Grid, options: &Options) -> (bool, usize) {
        likeliest(top, options).map(|(_, row)| fit(row, options)).unwrap_or_default()
    }

    pub fn find(grid: &'a Grid, options: &Options) -> Result<Self, Error> {
        let is_unknown = |name: &&String| Holds::ALL.iter().all(|it| it.name() != *name);
        if let Some(name) = options.columns.iter().map(|(name, _)| name).find(is_unknown) {
            let fields = Holds::ALL.map(Holds::name).join(", ");
            return Err(Error::new(format!(
                "columns names {}; the fields are {fields}",
                quoted(name)
            )));
        }
        let (at, headings) =
            likeliest(grid, options).ok_or_else(|| Error::new("the file is empty"))?;
        let [id, holes, reason, family] = Holds::ALL.map(|holds| column(headings, holds, options));
        let (id, reason, family) = (id?, reason?, family?);
        let holes = holes?.ok_or_else(|| missing(headings, Holds::Holes))?;
        let read = [id.as_ref(), reason.as_ref(), family.as_ref(), Some(&holes)];
        let is_read = |cell: &Cell| read.iter().flatten().any(|it| it.index == cell.column);
        let unread = headings
            .cells()
            .filter(|it| !is_read(it))
            .map(|it| label(it.column, it.text))
            .collect();
        Ok(Self { headings, first: at + 1, holes, id, reason, family, unread })
    }
}

/// Of equals, the first.
fn likeliest<'a>(grid: &'a Grid, options: &Options) -> Option<(usize, Row<'a>)> {
    let rows: Vec<_> = grid.rows(0..HEADING_SEARCH_ROWS).collect();
    // A title such as "Tool life" has no count under it.
    let heads_counts = |at: usize, row: Row| {
        let holes = candidates(row, Holds::Holes, options);
        let under = grid.row(at + 1).and_then(|next| next.cell(holes.first()?.column));
        under.is_some_and(Cell::is_figure)
    };
    rows.into_iter().rev().max_by_key(|&(at, row)| (fit(row, options), heads_counts(at, row)))
}

fn fit(row: Row, options: &Options) -> (bool, usize) {
    let has = |holds: &Holds| {
        !row.cells().any(|it| it.text.ends_with(':') && row.cells().any(Cell::is_figure))
            && !candidates(row, *holds, options).is_empty()
    };
    (has(&Holds::Holes), Holds::ALL.into_iter().filter(has).count())
}

fn chosen(holds: Holds, options: &Options) -> Option<&str> {
    options.columns.iter().find(|(name, _)| name == holds.name()).map(|(_, heading)| &heading[..])
}

/// The headings that say most plainly that they hold this.
fn candidates<'a>(row: Row<'a>, holds: Holds, options: &Options) -> Vec<Cell<'a>> {
    let cells = row.cells().filter(|cell| !cell.is_merged());
    match chosen(holds, options) {
        Some("") => Vec::new(),
        Some(wanted) => {
            let by_heading: Vec<Cell> =
                cells.clone().filter(|it| key(it.text) == key(wanted)).collect();
            let by_letter =
                cells.filter(|it| Some(it.column) == lettered(wanted) && !it.is_figure());
            if by_heading.is_empty() { by_letter.collect() } else { by_heading }
        }
        None => {
            let plainness =
                |cell: &Cell| words::heading(cell.text).filter(|it| it.0 == holds).map(|it| it.1);
            let best = cells.clone().filter_map(|cell| plainness(&cell)).max();
            cells.filter(|cell| best.is_some() && plainness(cell) == best).collect()
        }
    }
}

fn column(headings: Row, holds: Holds, options: &Options) -> Result<Option<Column>, Error> {
    match candidates(headings, holds, options)[..] {
        [] if chosen(holds, options).is_some_and(|it| !it.is_empty()) => {
            Err(missing(headings, holds))
        }
        [] => Ok(None),
        [only] => Ok(Some(Column { index: only.column, heading: only.text.into() })),
        [first, second, ..] => {
            let (name, first, second) = (holds.name(), letter(first.column), letter(second.column));
            let message = format!(
                "columns {first} and {second} may each be {name}; set columns to {name}:{first} or \
                 {name}:{second}, or set range to one table"
            );
            Err(Error::in_row(headings.number, message))
        }
    }
}

fn missing(headings: Row, holds: Holds) -> Error {
    const SHOWN: usize = 20;
    let found: Vec<_> = headings.cells().take(SHOWN).map(|cell| quoted(cell.text)).collect();
    let (name, found) = (holds.name(), found.join(", "));
    let message = format!(
        "no column is headed {name}; found {found}. Rename one, or set columns to {name}:<its heading>"
    );
    Error::in_row(headings.number, message)
}
