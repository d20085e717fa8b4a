//! Reads the rows of a table into records.

use std::collections::{HashMap, HashSet};

use time::Date;

use super::{
    cells::Cells,
    columns::Layout,
    faults::Faults,
    fields::Field,
    meaning::flute_in,
    notes::{Notes, Skip},
    options::Context,
    record::{Names, Reading, Record},
    tables::{Table, tool_in_title},
    vocabulary::yes_or_no,
};
use crate::sheet::{
    Conventions, Error,
    grid::{Cell, Grid, Row},
    quoted,
    times::{Moment, Stamp},
};

/// Rows with a count or a reading, in one file.
pub const MAX_ROWS: usize = 200_000;

/// Gathers the records of all a file's tables.
pub struct Reader<'a> {
    pub grid: &'a Grid,
    pub conventions: &'a Conventions,
    pub context: Context<'a>,
    pub notes: &'a mut Notes,
    /// The tool of the rows for which nothing in the table names one.
    pub default_tool: Option<String>,
    /// Whether a title's tool outranks that.
    pub obeys_titles: bool,
    pub tools: HashMap<String, usize>,
    pub records: Vec<Record>,
    pub faults: Faults,
}

/// What a row may take from those above it.
#[derive(Default)]
struct Above {
    /// As the last title names it.
    titled_tool: Option<String>,
    /// Of the row before, with its flute.
    tool: Option<(String, Option<u32>)>,
    /// Some row names a tool that is not the default.
    has_other_tool: bool,
    date: Option<Date>,
    when: Option<Moment>,
}

impl Reader<'_> {
    /// `sums` are indices into the grid.
    pub fn read(
        &mut self,
        table: &Table,
        (number, layout): (usize, &Layout),
        sums: &HashSet<usize>,
    ) -> Result<(), Error> {
        let names_tools = layout.column(Field::Tool).is_some() || layout.tool.is_some();
        let mut above = Above::default();
        for page in &table.pages {
            let titles = self.grid.rows(page.titles.clone()).filter(|_| !names_tools);
            let titled = titles
                .filter_map(|(_, row)| tool_in_title(row.within(&table.columns), self.context));
            self.take_title(titled.last(), &mut above);
            for (index, row) in self.grid.rows(page.rows.clone()) {
                let own = row.within(&table.columns);
                if own.is_empty() || self.faults.is_full() {
                    continue;
                }
                let skipped = if sums.contains(&index) {
                    Some(Skip::Sum)
                } else if is_remark(own, table) {
                    Some(Skip::Title)
                } else {
                    self.check_width(row, table)?;
                    self.add(
                        Cells { row, layout, conventions: self.conventions, context: self.context },
                        number,
                        &mut above,
                    )?
                };
                let Some(why) = skipped else { continue };
                self.notes.skip_row(row.number, why);
                // A row that only names a tool heads that tool's rows.
                let is_alone = own.cells().filter(|cell| !cell.is_merged()).count() == 1;
                if why != Skip::Sum && (is_alone || !names_tools) {
                    above.titled_tool =
                        tool_in_title(own, self.context).or(above.titled_tool.take());
                }
            }
        }
        Ok(())
    }

    /// Says why not, if the row makes neither a record nor a fault.
    fn add(
        &mut self,
        cells: Cells,
        layout: usize,
        above: &mut Above,
    ) -> Result<Option<Skip>, Error> {
        match self.record(cells, above) {
            Ok(Some(_)) if self.records.len() == MAX_ROWS => return Err(too_many_rows()),
            Ok(Some(record)) => self.records.push(Record { layout, ..record }),
            Ok(None) => return Ok(Some(Skip::Empty)),
            Err(error) => self.faults.add(error),
        }
        Ok(None)
    }

    /// An unquoted decimal comma would move every later cell of its row.
    fn check_width(&self, row: Row, table: &Table) -> Result<(), Error> {
        let is_too_wide = row.cells().next_back().is_some_and(|last| last.column >= table.width);
        if self.conventions.splits_on_commas && is_too_wide && row.cells().any(Cell::is_figure) {
            let message = "has more cells than there are headings; put quotes around a value that \
                           holds a comma, or give the last column a heading";
            return Err(Error::in_row(row.number, message));
        }
        Ok(())
    }

    fn take_title(&mut self, tool: Option<String>, above: &mut Above) {
        match (tool, &self.default_tool) {
            (Some(tool), Some(given)) if !self.obeys_titles => {
                let (tool, given) = (quoted(&tool), quoted(given));
                let sentence = format!(
                    "The title names {tool}, and the rows were given to {given}, as the tool option says."
                );
                self.notes.say((tool != given).then_some(sentence));
            }
            (Some(tool), _) => above.titled_tool = Some(tool),
            (None, _) => {}
        }
    }

    /// `None` for a row with no count and no reading, such as one made ready for the next shift.
    fn record(&mut self, cells: Cells, above: &mut Above) -> Result<Option<Record>, Error> {
        let mut record = Record {
            row: cells.row.number,
            holes: cells.count(Field::Holes)?,
            total: cells.count(Field::TotalHoles)?,
            readings: self.readings(cells)?,
            ..Record::default()
        };
        let regrind = cells.layout.column(Field::Regrind).and_then(|column| cells.cell(column));
        let own_tool = || cells.layout.column(Field::Tool).and_then(|column| cells.cell(column));
        let is_spare = record.readings.is_empty()
            && record.count().is_none_or(|count| {
                count == 0.0 && cells.layout.column(Field::Tool).is_some() && own_tool().is_none()
            });
        if is_spare && regrind.is_none_or(|cell| yes_or_no(cell.text) == Some(false)) {
            // A date may stand alone above its rows.
            above.date =
                cells.stamp().ok().flatten().and_then(|(stamp, _)| stamp.date).or(above.date);
            return Ok(None);
        }
        record.hole = cells.count(Field::Hole)?;
        if let Some(text) = cells.text(Field::Flute)? {
            let fault =
                || cells.error(Field::Flute, format!("{} is not a flute's number", quoted(&text)));
            record.flute = Some(flute_in(&text).ok_or_else(fault)?);
            let of_edge = record.readings.iter_mut().filter(|one| one.quantity.is_of_the_edge());
            of_edge.for_each(|reading| reading.flute = reading.flute.or(record.flute));
        }

        // The row of a second flute often leaves out what the first one's says.
        let last = above.tool.take().filter(|(_, flute)| flute.is_some() && *flute < record.flute);
        let last = last.map(|(tool, _)| tool);
        let named = cells.text(Field::Tool)?.or_else(|| cells.layout.tool.clone());
        let tool = named.or(last.clone()).or_else(|| above.titled_tool.clone());
        let tool = tool.or_else(|| self.default_tool.clone()).ok_or_else(|| no_tool(cells))?;
        record.when = match self.when(cells, above) {
            // A back-test needs times only for their order.
            Err(_) if self.context.is_backtest() => None,
            when => when?.or(above.when.filter(|_| last.as_ref() == Some(&tool))),
        };
        if own_tool().is_some() && self.default_tool.as_ref() != Some(&tool) {
            above.has_other_tool = true;
        } else if above.has_other_tool
            && own_tool().is_none()
            && self.default_tool.as_ref() == Some(&tool)
        {
            self.notes.say(format!(
                "Rows with no tool below another tool's rows were given to {}, as the tool option \
                 says. If they are that tool's, fill in its id.",
                quoted(&tool)
            ));
        }
        let next = self.tools.len();
        record.tool = self.tools.get(&tool).copied().unwrap_or(next);
        if record.tool == next {
            self.tools.insert(tool.clone(), next);
        }
        (above.tool, above.when) = (Some((tool, record.flute)), record.when);

        record.reset = match cells.text(Field::Reset)?.map(|text| yes_or_no(&text)) {
            None | Some(Some(false)) => false,
            Some(Some(true)) if record.total.is_some() => true,
            Some(_) => {
                return Err(cells.error(Field::Reset, "must be yes or no, and goes with a total"));
            }
        };
        let names = Names {
            batch_id: cells.text(Field::BatchId)?,
            measurement_id: cells.text(Field::MeasurementId)?,
            regrind: regrind.map(|cell| cell.text.into()),
            family: cells.text(Field::Family)?,
        };
        record.names = (names != Names::default()).then(|| names.into());
        Ok(Some(record))
    }

    fn readings(&mut self, cells: Cells) -> Result<Vec<Reading>, Error> {
        let mut readings: Vec<Reading> = Vec::new();
        let columns =
            |of_all| cells.layout.columns.iter().filter(move |one| one.is_of_all_flutes == of_all);
        for column in columns(false).chain(columns(true)) {
            let Field::Reading(quantity) = column.field else { continue };
            if cells.is_left_over(column) {
                self.notes.skip_row(cells.row.number, Skip::Leftover);
            } else if let Some(value) = cells.reading(column)? {
                let is_covered =
                    |flute: &Reading| flute.quantity == quantity && flute.value >= value;
                if !(column.is_of_all_flutes && readings.iter().any(is_covered)) {
                    readings.push(Reading { quantity, flute: column.flute, value });
                }
            }
        }
        readings.shrink_to_fit();
        Ok(readings)
    }

    /// A date is often written only on the first row of its day.
    fn when(&self, cells: Cells, above: &mut Above) -> Result<Option<Moment>, Error> {
        let Some((stamp, field)) = cells.stamp()? else { return Ok(None) };
        above.date = stamp.date.or(above.date);
        let moment =
            Stamp { date: above.date, ..stamp }.moment(self.context.options.time_zone.as_ref());
        moment.map(Some).ok_or_else(|| {
            let name = field.name();
            let message = format!("is a time of day, and the row has no date; add one, or set columns to {name}: to leave it unread");
            cells.error(field, message)
        })
    }
}

pub fn too_many_rows() -> Error {
    Error::too_large(format!("the file has more than {MAX_ROWS} rows; split it"))
}

fn no_tool(cells: Cells) -> Error {
    match cells.layout.column(Field::Tool) {
        Some(_) => cells.error(
            Field::Tool,
            "is empty; every row must name its tool, unless the tool option does",
        ),
        None => Error::in_row(
            cells.layout.heading_row,
            "no column is headed tool. Rename one, set columns to tool:<its heading>, or if all \
             rows are of one tool set tool to its id",
        ),
    }
}

/// A comment, or a line of words across the table such as a page's footer.
fn is_remark(row: Row, table: &Table) -> bool {
    let mut cells = row.cells().filter(|cell| !cell.is_merged());
    let (Some(only), None) = (cells.next(), cells.next()) else { return false };
    let is_first = table.headings.first().is_none_or(|first| only.column <= first.column);
    let is_prose = is_first
        && table.headings.len() > 1
        && !only.is_figure()
        && only.text.contains(' ')
        && row.cells().all(|cell| cell.text == only.text);
    only.text.starts_with("# ")
        || only.text.starts_with("```")
        || is_prose
            && table
                .headings
                .first()
                .is_some_and(|first| first.meaning.field.is_some_and(Field::is_value))
}
