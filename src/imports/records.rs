//! Reads the rows of a table into records.

use std::collections::{HashMap, HashSet};

use time::Date;

use super::{
    cells::Cells,
    columns::Layout,
    faults::Faults,
    fields::Field,
    headings::is_figure,
    meaning::flute_in,
    notes::{Notes, Skip},
    options::Context,
    record::{Names, Reading, Record},
    tables::{Table, tool_in_title},
    vocabulary::yes_or_no,
};
use crate::sheet::{
    Conventions, Error,
    grid::{Grid, Row},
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
        let (grid, context) = (self.grid, self.context);
        let has_tool_column = layout.column(Field::Tool).is_some();
        let mut above = Above::default();
        for page in &table.pages {
            let titles = grid
                .rows(page.titles.clone())
                .filter(|_| !has_tool_column && layout.tool.is_none());
            let titled = titles
                .filter_map(|(_, row)| tool_in_title(row.within(&table.columns), context))
                .last();
            self.take_title(titled, &mut above);
            for (index, whole_row) in grid.rows(page.rows.clone()) {
                let row = whole_row.within(&table.columns);
                if row.is_empty() || self.faults.is_full() {
                    continue;
                }
                let cells =
                    Cells { row: whole_row, layout, conventions: self.conventions, context };
                if sums.contains(&index) {
                    self.notes.skip_row(row.number, Skip::Sum);
                } else if is_remark(row, table) {
                    self.notes.skip_row(row.number, Skip::Title);
                    self.take_section(row, &mut above);
                } else if self.conventions.splits_on_commas
                    && whole_row.cells().next_back().is_some_and(|cell| cell.column >= table.width)
                    && whole_row.within(&(0..table.width)).cells().any(is_figure)
                {
                    return Err(Error::in_row(
                        row.number,
                        "has more cells than there are headings; put quotes around a value that \
                         holds a comma, or give the last column a heading",
                    ));
                } else {
                    match self.record(cells, &mut above) {
                        Ok(Some(record)) => self.records.push(Record { layout: number, ..record }),
                        Ok(None) => {
                            self.notes.skip_row(row.number, Skip::Empty);
                            if !has_tool_column
                                || row.cells().all(|cell| {
                                    cell.is_merged()
                                        || Some(cell.column)
                                            == row.cells().next().map(|first| first.column)
                                })
                            {
                                self.take_section(row, &mut above);
                            }
                        }
                        Err(error) => self.faults.add(error),
                    }
                }
                if self.records.len() > MAX_ROWS {
                    return Err(too_many_rows());
                }
            }
        }
        Ok(())
    }

    fn take_title(&mut self, tool: Option<String>, above: &mut Above) {
        match (tool, &self.default_tool) {
            (Some(tool), Some(given)) if !self.obeys_titles && above.tool.is_none() => {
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

    /// A row that only names a tool heads that tool's rows.
    fn take_section(&mut self, row: Row, above: &mut Above) {
        if let Some(tool) = tool_in_title(row, self.context) {
            above.titled_tool = Some(tool);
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
        let goes_on =
            above.tool.as_ref().filter(|(_, flute)| flute.is_some() && *flute < record.flute);
        let goes_on = goes_on.map(|(tool, _)| tool.clone()).filter(|_| own_tool().is_none());
        let named = cells.text(Field::Tool)?.or_else(|| cells.layout.tool.clone());
        let tool = named
            .or(goes_on.clone())
            .or_else(|| above.titled_tool.clone())
            .or_else(|| self.default_tool.clone());
        let tool = tool.ok_or_else(|| no_tool(cells))?;
        record.when = match self.when(cells, above) {
            // A back-test needs times only for their order.
            Err(_) if self.context.is_backtest() => None,
            when => when?.or(above.when.filter(|_| {
                goes_on.is_some()
                    || above.tool.as_ref().is_some_and(|(last, flute)| {
                        *last == tool && flute.is_some() && *flute < record.flute
                    })
            })),
        };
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
        && !is_figure(only)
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
