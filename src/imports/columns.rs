//! Settles each column's field, flute and unit.

use std::{collections::BTreeSet, ops::Range};

use super::{
    fields::Field,
    headings::Heading,
    meaning::{Meaning, flute_in},
    notes::{Notes, label},
    options::Context,
    tables::Table,
    vocabulary::{self, Statistic, Term},
};
use crate::{
    life::Quantity,
    sheet::{
        Conventions, Error,
        grid::{Cell, Form, Grid, letter},
        quoted,
        units::{self, Stated, Unit},
    },
};

/// Rows that are looked at to judge what a column holds.
const SAMPLE: usize = 1000;

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    pub heading: String,
    pub field: Field,
    /// As its headings or a title state it.
    pub unit: Option<Unit>,
    pub flute: Option<u32>,
    /// The unit of a number for which nothing states one: that of the name in `columns`.
    pub(super) unit_by_name: Option<Unit>,
    /// The field's own.
    pub(super) stored_unit: Option<Unit>,
    /// The next column to the right has no heading, or is headed "Unit".
    pub(super) may_have_unit_beside: bool,
    /// For counts headed as in "Holes (x1000)".
    pub(super) power: i32,
    pub(super) statistic: Option<Statistic>,
    /// It stands beside a column for each flute, and is read only where it exceeds them all.
    pub(super) is_of_all_flutes: bool,
    pub(super) is_utc: bool,
    pub(super) is_since_last: bool,
    pub(super) says_holes: bool,
    /// The `columns` option named it.
    pub(super) is_chosen: bool,
    /// It is headed as holes, and its numbers show a running total.
    pub(super) is_inferred: bool,
}

/// The columns that make one record of a row. A table has a layout for each tool that heads columns
/// of it, or else just one.
#[derive(Clone, Debug)]
pub struct Layout {
    pub heading_row: u32,
    pub columns: Vec<Column>,
    /// Its place among the file's tables.
    pub(super) table: usize,
    pub(super) tool: Option<String>,
    /// Its count of holes serves other tools too.
    pub(super) shares_count: bool,
}

impl Column {
    pub fn label(&self) -> String {
        label(self.index, &self.heading)
    }

    /// That of a number with none of its own.
    pub fn usual_unit(&self) -> Option<Unit> {
        self.unit.or(self.unit_by_name)
    }

    /// How the `columns` option can name it.
    pub(super) fn handle(&self) -> String {
        handle(self.index, &self.heading)
    }
}

pub(super) fn handle(column: usize, heading: &str) -> String {
    let is_plain =
        heading.contains(char::is_alphanumeric) && !heading.contains([':', '&', '#', '+', '%']);
    if is_plain { heading.into() } else { letter(column) }
}

impl Layout {
    pub fn column(&self, field: Field) -> Option<&Column> {
        self.columns.iter().find(|column| column.field == field)
    }
}

pub(super) struct Settler<'a> {
    pub grid: &'a Grid,
    pub table: &'a Table,
    pub context: Context<'a>,
    pub notes: &'a mut Notes,
}

impl Settler<'_> {
    /// No layouts for a table that holds neither holes nor readings.
    pub fn settle(mut self, number: usize) -> Result<Vec<Layout>, Error> {
        let mut headings = self.table.headings.clone();
        self.name_tool_columns(&mut headings)?;
        self.refuse_unclear_parts(&headings)?;
        let mut read = Vec::new();
        for heading in headings {
            match self.objection(&heading) {
                Some(reason) => self.notes.skip_column(heading.column, &heading.text, reason),
                None => read.push(heading),
            }
        }
        self.note_unheaded();

        let mut tools: Vec<Option<&String>> = Vec::new();
        for heading in read.iter().filter(|one| one.meaning.field.is_some_and(Field::is_value)) {
            let tool = heading.meaning.tool.as_ref();
            tools.extend((!tools.contains(&tool)).then_some(tool));
        }
        if tools.len() > 1 {
            tools.retain(Option::is_some);
        }
        let mut layouts = Vec::new();
        for &tool in &tools {
            let own: Vec<&Heading> =
                read.iter().filter(|one| one.meaning.tool.as_ref() == tool).collect();
            let has_own = |wanted: &dyn Fn(Field) -> bool| {
                own.iter().any(|one| one.meaning.field.is_some_and(wanted))
            };
            let mut headings = own.clone();
            for shared in read.iter().filter(|one| tool.is_some() && one.meaning.tool.is_none()) {
                let Some(field) = shared.meaning.field else { continue };
                let is_replaced =
                    has_own(&|own| own == field || own.is_count() && field.is_count());
                if is_replaced || field.is_reading() && tools.len() > 1 {
                    self.notes.skip_column(shared.column, &shared.text, "it is of no one tool");
                } else {
                    headings.push(shared);
                }
            }
            headings.sort_by_key(|heading| heading.column);
            layouts.push(Layout {
                heading_row: self.table.heading_row,
                columns: self.columns(&headings)?,
                table: number,
                tool: tool.cloned(),
                shares_count: tool.is_some() && !has_own(&Field::is_count),
            });
        }
        Ok(layouts)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'_>> {
        self.table.cells(self.grid, column)
    }

    fn numbers(&self, column: usize) -> impl Iterator<Item = f64> {
        self.cells(column).take(SAMPLE).filter_map(Conventions::rough_number)
    }

    fn fault(&self, heading: &Heading, message: String) -> Error {
        let column = Some(label(heading.column, &heading.text));
        Error { column, ..Error::in_row(self.table.heading_row, message) }
    }

    /// The texts above the table's first headings.
    fn titles(&self) -> Vec<String> {
        /// Those nearest to the headings.
        const MOST_ROWS: usize = 10;
        let nearest =
            |Range { start, end }: Range<usize>| start.max(end.saturating_sub(MOST_ROWS))..end;
        let rows = self
            .table
            .pages
            .iter()
            .take(1)
            .flat_map(|page| self.grid.rows(nearest(page.titles.clone())));
        let text = |(_, row): (usize, crate::sheet::grid::Row)| {
            let cells = row.within(&self.table.columns).cells().filter(|cell| !cell.is_merged());
            cells.take(8).map(|cell| cell.text).collect::<Vec<_>>().join("; ")
        };
        rows.map(text).collect()
    }

    /// What titles such as "Flank wear in mm, test 3" and "Unit: mm" state: a field, and a unit.
    fn stated_in_titles(&self) -> Vec<(Option<Field>, Unit)> {
        const OF_ALL: [&str; 12] = [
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
        let stated = |title: String| {
            let (unit, words) = Stated::within(&title);
            let terms = (0..words.len()).filter_map(|at| vocabulary::term(&words[at..]));
            let fields: Vec<Field> = terms
                .filter_map(|(term, _)| match term {
                    Term::Field(field) => Some(field),
                    _ => None,
                })
                .collect();
            let reading = fields.iter().copied().find(|field| field.is_reading());
            let is_of_all = fields.contains(&Field::Unit)
                || words.iter().any(|word| OF_ALL.contains(&word.as_str()));
            (reading.is_some() || is_of_all).then_some((reading, unit.unit()?))
        };
        self.titles().into_iter().filter_map(stated).collect()
    }

    /// Gives a field to the columns that are headed only by a tool's id.
    fn name_tool_columns(&mut self, headings: &mut [Heading]) -> Result<(), Error> {
        /// From the least that a shop's microscope shows to more than any drill is run to, if in
        /// millimetres. In µm or N they would be absurdly small. Our assumption.
        const FLANK_WEAR_MM: std::ops::Range<f64> = 0.005..1.0;
        let is_bare = |heading: &Heading| {
            let meaning = &heading.meaning;
            meaning.tool.is_some()
                && meaning.field.is_none()
                && meaning.is_understood
                && !meaning.is_limit
        };
        let bare: Vec<&Heading> = headings
            .iter()
            .filter(|one| is_bare(one) && self.cells(one.column).any(|cell| cell.has_digit()))
            .collect();
        let Some(&first) = bare.first() else { return Ok(()) };
        let in_titles = self.stated_in_titles().into_iter().find_map(|(field, _)| field);
        let (field, unit) = if let Some(text) = &self.context.options.tool_columns {
            let meaning = Meaning::of(&[text], false, self.context);
            let field = meaning.field.filter(|field| field.is_value()).ok_or_else(|| {
                Error::new(format!(
                    "tool_columns is {}; give a heading such as VB (mm) or holes",
                    quoted(text)
                ))
            })?;
            (field, meaning.unit)
        } else if let Some(field) = in_titles {
            (field, Stated::Nothing)
        } else if bare.len() == 1
            && headings.iter().any(|one| one.meaning.field.is_some_and(Field::is_reading))
        {
            return Ok(());
        } else {
            let numbers: Vec<f64> = bare
                .iter()
                .flat_map(|one| self.numbers(one.column))
                .filter(|&n| n != 0.0)
                .collect();
            let is_in_mm = |one: &&Heading| {
                one.meaning.unit.and(Stated::Unit(units::MILLIMETRE)) != Stated::Unclear
            };
            if numbers.is_empty()
                || !numbers.iter().all(|n| FLANK_WEAR_MM.contains(n))
                || !bare.iter().all(is_in_mm)
            {
                let message = "is headed by a tool, and nothing says what it holds; set tool_columns \
                               to a heading such as VB (µm) or holes, or put one above the tools";
                return Err(self.fault(first, message.into()));
            }
            self.notes.say(
                "The columns that are headed by tools do not say what they hold. From their sizes \
                 they were taken for flank wear in mm; if not, set tool_columns to a heading such \
                 as edge radius (mm)."
                    .to_owned(),
            );
            (Field::Reading(Quantity::FlankWear), Stated::Unit(units::MILLIMETRE))
        };
        for Heading { meaning, .. } in headings.iter_mut().filter(|heading| is_bare(heading)) {
            (meaning.field, meaning.unit) = (Some(field), meaning.unit.and(unit));
            meaning.is_since_last = field == Field::Holes;
        }
        Ok(())
    }

    /// Under a shared heading, "Entry" and "Exit" may both be readings, or neither.
    fn refuse_unclear_parts(&self, headings: &[Heading]) -> Result<(), Error> {
        for heading in headings {
            let Some(field) = heading.unclear_part_of.filter(|field| field.is_value()) else {
                continue;
            };
            let group = || headings.iter().filter(|other| other.shared_from == heading.shared_from);
            if group().all(|other| other.meaning.field.is_none())
                && self.numbers(heading.column).next().is_some()
            {
                let name = field.name();
                let pairs: Vec<_> =
                    group().map(|one| format!("{name}:{}", letter(one.column))).collect();
                return Err(self.fault(heading, format!(
                    "is one of several columns under one heading, and its own is not known; set \
                     columns to those of {} that are to be read, or to {name}: for none",
                    pairs.join(",")
                )));
            }
        }
        Ok(())
    }

    /// Why a column is not read.
    fn objection(&self, Heading { column, meaning, .. }: &Heading) -> Option<String> {
        let Some(field) = meaning.field else {
            let why = if meaning.is_limit {
                "it is a limit or a plan"
            } else {
                "its heading names no field; columns can name one"
            };
            return Some(why.into());
        };
        if meaning.chosen.is_some() {
            return None;
        }
        let sample = || self.cells(*column).take(SAMPLE);
        let reason = match (field, meaning.unit.unit(), field.unit()) {
            (Field::Reading(_), Some(unit), Some(own)) if unit.dimension != own.dimension => {
                return Some(format!("{unit} is no unit of {}", field.name()));
            }
            (Field::Reading(_), ..) if meaning.statistic == Some(Statistic::Least) => {
                "it is the least of several readings"
            }
            // fz is also the feed per tooth, and no drill thrusts with less than a newton.
            (Field::Reading(Quantity::Thrust), None, _)
                if self.numbers(*column).next().is_some()
                    && self.numbers(*column).all(|n| n < 1.0)
                    && sample().all(|cell| cell.label.is_empty())
                    && vocabulary::words(&self.heading_text(*column)) == ["fz"] =>
            {
                "it has no unit, and is too small for thrust"
            }
            (Field::Flute, ..) if !self.names_flutes(*column) => {
                "its cells do not tell flutes apart"
            }
            // "Data" is a date in Italian, Polish and Portuguese.
            (Field::Date, ..)
                if vocabulary::words(&self.heading_text(*column)) == ["data"]
                    && !sample().any(|cell| {
                        cell.form == Form::Date || cell.text.matches(['.', '/', '-']).count() > 1
                    }) =>
            {
                "it holds no dates"
            }
            _ => return None,
        };
        Some(reason.into())
    }

    fn heading_text(&self, column: usize) -> String {
        let heading = self.table.headings.iter().find(|heading| heading.column == column);
        heading.map(|heading| heading.text.clone()).unwrap_or_default()
    }

    /// A column headed "Flute" may give their number, and one headed "Edge" its condition.
    fn names_flutes(&self, column: usize) -> bool {
        let cells = self.cells(column).take(SAMPLE);
        let cells = cells.filter(|cell| vocabulary::sum_label(cell.text).is_none());
        let flutes: Option<Vec<u32>> = cells.map(|cell| flute_in(cell.text)).collect();
        let is_field_name = self.heading_text(column) == Field::Flute.name();
        flutes
            .is_some_and(|flutes| is_field_name || flutes.windows(2).any(|pair| pair[0] != pair[1]))
    }

    fn note_unheaded(&mut self) {
        let cells = self.table.rows(self.grid).flat_map(|(_, row)| row.cells());
        let mut is_filled = [false; crate::sheet::grid::MAX_COLUMNS];
        cells.for_each(|cell| is_filled[cell.column] = true);
        let headed: BTreeSet<usize> = self.table.headings.iter().map(|one| one.column).collect();
        for column in (0..is_filled.len()).filter(|at| is_filled[*at] && !headed.contains(at)) {
            self.notes.skip_column(
                column,
                "",
                "it has no heading; columns can name it by its letter",
            );
        }
    }

    /// One column for each field, or for a reading one for each flute.
    fn columns(&mut self, headings: &[&Heading]) -> Result<Vec<Column>, Error> {
        let mut columns = Vec::new();
        for field in BTreeSet::from_iter(headings.iter().filter_map(|one| one.meaning.field)) {
            let mut rivals: Vec<&Heading> =
                headings.iter().copied().filter(|one| one.meaning.field == Some(field)).collect();
            if field.is_reading() {
                columns.extend(self.readings(field, rivals)?);
                continue;
            }
            if rivals.iter().filter(|one| one.meaning.is_exact).count() == 1 || field == Field::Unit
            {
                rivals.sort_by_key(|one| !one.meaning.is_exact);
                for other in rivals.drain(1..).filter(|_| field != Field::Unit) {
                    self.notes.skip_column(
                        other.column,
                        &other.text,
                        format!("another column is {}", field.name()),
                    );
                }
            }
            // A heading that is merged over two columns of one value.
            rivals.dedup_by(|next, first| {
                next.shared_from.is_some()
                    && next.shared_from == first.shared_from
                    && self.cells(next.column).next().is_none()
            });
            match rivals[..] {
                [first, second, ..] => return Err(self.rivals(field, first, second)),
                _ => columns.extend(
                    rivals
                        .iter()
                        .map(|only| self.column(field, only))
                        .collect::<Result<Vec<_>, _>>()?,
                ),
            }
        }
        columns.sort_by_key(|column| column.index);
        Ok(columns)
    }

    fn rivals(&self, field: Field, first: &Heading, second: &Heading) -> Error {
        let name = field.name();
        let is_alike =
            crate::sheet::words::key(&first.text) == crate::sheet::words::key(&second.text);
        let chosen =
            if is_alike { letter(first.column) } else { handle(first.column, &first.text) };
        Error::in_row(
            self.table.heading_row,
            format!(
                "columns {} and {} could both be {name}; rename one, or set columns to {name}:{chosen}",
                label(first.column, &first.text),
                label(second.column, &second.text),
            ),
        )
    }

    /// Of the columns of one flute, the greatest is read, so that the forecast errs short.
    fn readings(&mut self, field: Field, mut rivals: Vec<&Heading>) -> Result<Vec<Column>, Error> {
        if rivals.len() > 1
            && rivals.iter().any(|one| one.meaning.statistic != Some(Statistic::Greatest))
        {
            let is_limit = |one: &mut &Heading| {
                let numbers: Vec<f64> = self.numbers(one.column).collect();
                one.meaning.statistic == Some(Statistic::Greatest)
                    && one.meaning.chosen.is_none()
                    && numbers.len() > 1
                    && numbers.iter().all(|&n| n == numbers[0] && n > 0.0)
            };
            for limit in rivals.extract_if(.., is_limit).collect::<Vec<_>>() {
                self.notes.skip_column(
                    limit.column,
                    &limit.text,
                    "it is the same on every row, as a limit is",
                );
            }
        }
        let order = |one: &Heading| match one.meaning.statistic {
            _ if self.table.cells(self.grid, one.column).next().is_none() => 0,
            Some(Statistic::Least) => 1,
            Some(Statistic::Mean) => 2,
            None => 3,
            Some(Statistic::Greatest) => 4,
        };
        let orders: Vec<i32> = rivals.iter().map(|one| order(one)).collect();
        let mut columns = Vec::new();
        for flute in BTreeSet::from_iter(rivals.iter().map(|one| one.meaning.flute)) {
            let of_flute =
                || rivals.iter().zip(&orders).filter(|(one, _)| one.meaning.flute == flute);
            let highest = of_flute().map(|(_, order)| order).max();
            let (best, lesser): (Vec<_>, Vec<_>) =
                of_flute().partition(|&(_, order)| Some(order) == highest);
            for (other, _) in lesser {
                self.notes.skip_column(
                    other.column,
                    &other.text,
                    "another column has the greater reading",
                );
            }
            // Columns with one heading, or that were each chosen, are the flutes in turn.
            let are_flutes = flute.is_none()
                && best.len() > 1
                && best.windows(2).all(|pair| {
                    let (one, next) = (pair[0].0, pair[1].0);
                    one.meaning.chosen.is_some()
                        || one.text == next.text && one.column + 1 == next.column
                        || one.shared_from.is_some() && one.shared_from == next.shared_from
                });
            if let [(first, _), (second, _), ..] = best[..]
                && !are_flutes
                && highest != Some(&0)
            {
                return Err(self.rivals(field, first, second));
            }
            for (number, (heading, _)) in (1..).zip(best) {
                let flute = flute.or(are_flutes.then_some(number));
                columns.push(Column { flute, ..self.column(field, heading)? });
            }
        }
        let has_flutes = columns.iter().any(|column| column.flute.is_some());
        for column in columns.iter_mut().filter(|column| has_flutes && column.flute.is_none()) {
            column.is_of_all_flutes = column.statistic.is_some();
        }
        Ok(columns)
    }

    fn column(&mut self, field: Field, heading: &Heading) -> Result<Column, Error> {
        let Meaning { unit, statistic, is_utc, is_since_last, chosen, .. } = heading.meaning;
        let (index, stored_unit) = (heading.column, field.unit());
        let next = self.table.headings.iter().find(|other| other.column == index + 1);
        let mut column = Column {
            index,
            heading: heading.text.clone(),
            field,
            unit: None,
            flute: None,
            unit_by_name: None,
            stored_unit,
            may_have_unit_beside: next.is_none_or(|next| next.meaning.field == Some(Field::Unit)),
            power: if let Stated::Power(power) = unit { power } else { 0 },
            statistic,
            is_of_all_flutes: false,
            is_utc,
            is_since_last,
            is_chosen: chosen.is_some(),
            is_inferred: false,
            says_holes: heading.meaning.says_holes,
        };
        let Some(stored_unit) = stored_unit else { return Ok(column) };
        let fits = |(of, unit): &(Option<Field>, Unit)| {
            of.is_none_or(|of| of == field) && unit.dimension == stored_unit.dimension
        };
        let in_titles = || {
            self.stated_in_titles()
                .into_iter()
                .filter(fits)
                .fold(unit, |all, (_, one)| all.and(Stated::Unit(one)))
        };
        column.unit = match if unit.unit().is_some() { unit } else { in_titles() } {
            Stated::Unit(unit) => Some(unit),
            Stated::Nothing => None,
            _ if self.cells(index).next().is_none() => None,
            Stated::Power(_) | Stated::Unclear => {
                let message = "has no known unit, or states two; head it with one, as in VB (mm) or VB (1/100 mm)";
                return Err(self.fault(heading, message.into()));
            }
        };
        let Some(by_name) = chosen.flatten() else { return Ok(column) };
        match column.unit {
            Some(unit) if by_name != stored_unit && !unit.is_same_as(by_name) => {
                return Err(self.fault(
                    heading,
                    format!(
                        "is in {unit}, and columns says {by_name}; leave the unit to the heading"
                    ),
                ));
            }
            Some(_) => {}
            // Where some cells state a unit, the others cannot be taken to be in another.
            None if by_name == stored_unit
                && self.cells(index).any(|cell| states_other_unit(cell, by_name)) => {}
            None => column.unit_by_name = Some(by_name),
        }
        Ok(column)
    }
}

fn states_other_unit(cell: Cell, unit: Unit) -> bool {
    let suffix = cell.text.trim_start_matches(|c: char| c.is_numeric() || "., ".contains(c));
    let stated =
        [suffix, cell.label].into_iter().filter(|text| !text.is_empty()).filter_map(Stated::alone);
    stated.filter_map(Stated::unit).any(|stated| !stated.is_same_as(unit))
}
