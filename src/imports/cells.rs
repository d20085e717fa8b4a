//! The typed values of one row, checked as the same values in a request would be.

use time::{Time, UtcOffset};

use super::{
    columns::{Column, Layout},
    fields::Field,
    options::Context,
    vocabulary,
};
use crate::{
    sheet::{
        Conventions, Error,
        grid::{Cell, Origin, Row, letter},
        quoted,
        times::Stamp,
        units::{Dimension, Stated, Unit},
    },
    tool::MAX_HOLES_PER_REPORT,
};

/// These two are as in a report.
const MAX_TOTAL: f64 = 1e12;
const MAX_ID_CHARS: usize = 100;

/// Each value is `None` if its cell is empty or the table has no such column.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub row: Row<'a>,
    pub layout: &'a Layout,
    pub conventions: &'a Conventions,
    pub context: Context<'a>,
}

impl<'a> Cells<'a> {
    /// An error that names this row and the field's column.
    pub fn error(&self, field: Field, message: impl Into<String>) -> Error {
        let column = self.layout.column(field).map(Column::label);
        Error { column, ..Error::in_row(self.row.number, message) }
    }

    /// A merged cell names the tool or the day of all its rows, and its holes were drilled once.
    pub fn cell(&self, column: &Column) -> Option<Cell<'a>> {
        let cell = self.row.cell(column.index).filter(|cell| !cell.is_placeholder())?;
        let is_once = column.field.is_value()
            || matches!(column.field, Field::BatchId | Field::MeasurementId | Field::Reset);
        let is_left_over =
            cell.origin == Origin::OfBlanks && cell.text == "0" && !column.field.is_value();
        let is_repeat =
            cell.origin == Origin::MergedLeft || cell.origin == Origin::MergedAbove && is_once;
        (!is_repeat && !is_left_over).then_some(cell)
    }

    fn read<T>(
        &self,
        column: Option<&Column>,
        parse: impl FnOnce(Cell<'a>, &Column) -> Result<T, String>,
    ) -> Result<Option<T>, Error> {
        let Some((column, cell)) = column.and_then(|column| Some((column, self.cell(column)?)))
        else {
            return Ok(None);
        };
        let fault = |message| Error {
            column: Some(column.label()),
            ..Error::in_row(self.row.number, message)
        };
        parse(cell, column).map(Some).map_err(fault)
    }

    pub fn text(&self, field: Field) -> Result<Option<String>, Error> {
        self.read(self.layout.column(field), |cell, _| {
            let text = self.conventions.text(cell)?;
            if matches!(field, Field::BatchId | Field::MeasurementId)
                && text.chars().count() > MAX_ID_CHARS
            {
                return Err(format!("is longer than {MAX_ID_CHARS} characters"));
            }
            Ok(text)
        })
    }

    /// Several columns of holes, as for the shifts of a day, are added up.
    pub fn count(&self, field: Field) -> Result<Option<f64>, Error> {
        let mut sum = None;
        for column in self.layout.columns.iter().filter(|column| column.field == field) {
            let count =
                self.read(Some(column), |cell, column| self.count_in(cell, column))?.flatten();
            sum = count.map(|count| count + sum.unwrap_or(0.0)).or(sum);
        }
        let is_one_report = field == Field::Holes && !self.context.is_backtest();
        let most = if is_one_report { MAX_HOLES_PER_REPORT as f64 } else { MAX_TOTAL };
        match sum {
            Some(count) if count > most => Err(self.error(
                field,
                format!("as {}, {count} is outside the range 0 to {most}", field.name()),
            )),
            sum => Ok(sum),
        }
    }

    fn count_in(&self, cell: Cell, column: &Column) -> Result<Option<f64>, String> {
        let is_whole = !self.context.is_backtest();
        let number = self.conventions.number(cell, is_whole && column.power == 0);
        // The formula was filled down into a row that has nothing for it to work on.
        let is_meant =
            || number.as_ref().is_ok_and(|(count, _)| *count > 0.0) && self.has_typed_cell();
        if cell.origin == Origin::OfBlanks && !is_meant() {
            return Ok(None);
        }
        let (count, suffix) = number?;
        let count =
            if column.power == 0 { count } else { rounded(count * 10f64.powi(column.power)) };
        let is_duration = || {
            let unit = Stated::alone(&suffix).and_then(Stated::unit);
            suffix == "min" || unit.is_some_and(|unit| unit.dimension == Dimension::Duration)
        };
        if !suffix.is_empty() && !vocabulary::counts_holes(&suffix) && (is_whole || !is_duration())
        {
            Err(format!("{} is not a number", quoted(cell.text)))
        } else if count < 0.0 || is_whole && count.fract() != 0.0 {
            Err(format!("{} is not a whole number of zero or more", quoted(cell.text)))
        } else {
            Ok(Some(count))
        }
    }

    fn has_typed_cell(&self) -> bool {
        self.row.cells().any(|cell| cell.origin == Origin::Typed)
    }

    /// Whether a reading's cell only shows what a spreadsheet makes of empty cells: `MAX` of them
    /// is 0, and stays 0 when the sheet is saved as CSV.
    pub fn is_left_over(&self, column: &Column) -> bool {
        self.cell(column).is_some_and(|cell| {
            let is_worked_out = cell.origin != Origin::Typed || column.statistic.is_some();
            let is_zero =
                || self.conventions.number(cell, false).is_ok_and(|(value, _)| value == 0.0);
            cell.origin == Origin::OfBlanks
                || is_worked_out && (is_zero() || cell.text == "#DIV/0!")
        })
    }

    /// In the field's own unit, and within its range.
    pub fn reading(&self, column: &Column) -> Result<Option<f64>, Error> {
        let Field::Reading(quantity) = column.field else { return Ok(None) };
        self.read(Some(column), |cell, column| {
            let (number, suffix) = self.conventions.number(cell, false)?;
            let not_a_number = || format!("{} is not a number", quoted(cell.text));
            let typed = (!suffix.is_empty())
                .then(|| Stated::alone(&suffix).and_then(Stated::unit).ok_or_else(not_a_number))
                .transpose()?;
            let value = match (column.stored_unit, typed) {
                // Under "1/100 mm", "6 mm" may be 6 or 0.06.
                (Some(_), Some(unit))
                    if column.unit.is_some_and(|headed| headed.is_scale_of(unit)) =>
                {
                    return Err(format!(
                        "{} has a unit of its own, and its heading a scale; mend one",
                        quoted(cell.text)
                    ));
                }
                (Some(stored), Some(unit)) => converted(number, unit, stored)?,
                (Some(stored), None) => {
                    converted(number, self.unit_of(cell, column, stored)?, stored)?
                }
                (None, Some(_)) => return Err(not_a_number()),
                (None, None) => number,
            };
            let [least, most] = quantity.row().range.unwrap_or_default();
            // A back-test may be of other tools than drills.
            let [least, most] =
                if self.context.is_backtest() { [0.0, most.max(1e5)] } else { [least, most] };
            if !(least..=most).contains(&value) {
                // The number has been converted, so it needs its field's name for a unit.
                return Err(format!(
                    "as {}, {value} is outside the range {least} to {most}",
                    column.field.name()
                ));
            }
            Ok(value)
        })
    }

    /// The unit of a bare number. All that state one must agree.
    fn unit_of(&self, cell: Cell, column: &Column, stored: Unit) -> Result<Unit, String> {
        let beside = self.row.cell(column.index + 1).filter(|_| column.may_have_unit_beside);
        let in_row = beside.and_then(|cell| Stated::alone(cell.text)).or_else(|| {
            let cell = self.cell(self.layout.column(Field::Unit)?)?;
            let stated = Stated::alone(cell.text).filter(|_| column.unit.is_none())?;
            stated.unit().is_none_or(|unit| unit.dimension == stored.dimension).then_some(stated)
        });
        let in_format = (!cell.label.is_empty()).then(|| Stated::within(cell.label).0);
        let all = [column.unit.map(Stated::Unit), in_format, in_row].into_iter().flatten();
        match all.fold(Stated::Nothing, Stated::and) {
            Stated::Unit(unit) => Ok(unit),
            Stated::Nothing => {
                column.unit_by_name.ok_or_else(|| self.lacks_unit(cell, column, stored))
            }
            Stated::Power(_) | Stated::Unclear => Err(format!(
                "{} has one unit in its heading, and another in its number format or beside it; mend one",
                quoted(cell.text)
            )),
        }
    }

    /// The remedy names every flute's column, as `columns` leaves a field's others unread.
    fn lacks_unit(&self, cell: Cell, column: &Column, stored: Unit) -> String {
        let choice = |name: &str| {
            let all = self.layout.columns.iter().filter(|other| other.field == column.field);
            let is_one = all.clone().count() == 1;
            let pair = |one: &Column| {
                format!("{name}:{}", if is_one { one.handle() } else { letter(one.index) })
            };
            all.map(pair).collect::<Vec<_>>().join(",")
        };
        let name = column.field.name();
        let in_mm = name.strip_suffix("_um").map(|stem| choice(&format!("{stem}_mm")));
        format!(
            "{} has no known unit; put one in the heading, or if all are {stored} set columns to {}{}",
            quoted(cell.text),
            choice(name),
            in_mm.map(|choice| format!(", or if mm to {choice}")).unwrap_or_default()
        )
    }

    /// A time that is in one column, or is split into a date and a time of day over several.
    pub fn stamp(&self) -> Result<Option<(Stamp, Field)>, Error> {
        let (mut whole, mut last_filled) = (Stamp::default(), None);
        for field in [Field::Date, Field::Time, Field::At] {
            let part = self.read(self.layout.column(field), |cell, column| {
                let stamp = self.conventions.stamp(cell)?;
                Ok(Stamp {
                    offset: stamp.offset.or(column.is_utc.then_some(UtcOffset::UTC)),
                    ..stamp
                })
            })?;
            let Some(part) = part else { continue };
            // A date often comes with a time of 00:00 that means nothing.
            let times = [whole.time, part.time].map(|time| time.filter(|&t| t != Time::MIDNIGHT));
            if differ(whole.date, part.date) || differ(times[0], times[1]) {
                return Err(self.error(field, "disagrees with the row's other date or time"));
            }
            let (date, offset) = (whole.date.or(part.date), whole.offset.or(part.offset));
            whole = Stamp { date, time: times[0].or(times[1]), offset };
            last_filled = Some(field);
        }
        Ok(last_filled.map(|field| (whole, field)))
    }
}

pub fn converted(number: f64, unit: Unit, wanted: Unit) -> Result<f64, String> {
    let size =
        unit.size_in(wanted).ok_or_else(|| format!("{unit} cannot be turned into {wanted}"))?;
    Ok(rounded(number * size))
}

/// To twelve digits, so that 0.07 mm is 70 µm exactly, as if typed so.
fn rounded(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}

fn differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one != other)
}
