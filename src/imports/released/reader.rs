//! What release 0.1.0 made of a file: one row of headings, known by their exact words, and every row
//! under it that does not start with a word for a total. It must stay as it is, faults and all.

use std::{collections::HashMap, sync::LazyLock};

use crate::{
    imports::{
        cells::converted,
        entry::{Content, Entry, RowIds},
        fields::Field,
        log::Log,
        options::Context,
        vocabulary::words,
    },
    life::{Quantity, Values},
    sheet::{
        Conventions,
        grid::{Cell, Grid, Row},
        times::{Moment, Stamp},
        units::{Stated, Unit},
        words::key,
    },
    tool::Measurement,
};

/// Each field's name, and then its other headings.
const HEADINGS: [&str; 14] = [
    "tool toolid toolno toolnr toolnumber toolname drill drillid drillno drillnumber assetid \
     werkzeug werkzeugid werkzeugnr werkzeugnummer bohrer outil herramienta utensile 工具 刀具",
    "holes holesdrilled drilledholes holecount holeqty numberofholes noofholes ofholes qtyholes \
     newholes holessincelast holessincelastrow holessincelastreport holessincethelastrow \
     holesthisbatch bohrungen anzahlbohrungen locher trous agujeros fori 穴数 孔数",
    "total_holes total holestotal totalholesdrilled totalholecount runningtotal cumulativeholes \
     holescumulative cumholes holestodate holessofar bohrungengesamt gesamtbohrungen totaltrous \
     totalagujeros",
    "reset",
    "date datum fecha 日付 日期",
    "time timeofday zeit uhrzeit heure hora ora 時刻 时间",
    "at timestamp datetime dateandtime when drilledat measuredat reportedat zeitstempel zeitpunkt \
     datumuhrzeit 日時",
    "batch_id batch batchno batchnr batchnumber reportid charge",
    "measurement_id",
    "hole athole afterhole holeno holenr holenumber",
    "edge_radius_um edgeradius cuttingedgeradius edgerounding cuttingedgerounding cer \
     schneidkantenradius kantenradius rayondarete",
    "flank_wear_um flankwear vb vbmax flankwearvb maxflankwear flankwearmax wearland \
     freiflachenverschleiss usureendepouille",
    "recession_um recession edgerecession schneidkantenversatz",
    "thrust_n thrust thrustforce peakthrust maxthrust axialforce feedforce fz vorschubkraft poussee",
];
static FIELDS: LazyLock<Vec<(Field, &str)>> = LazyLock::new(|| {
    HEADINGS
        .iter()
        .filter_map(|all| Some((Field::named(all.split(' ').next()?)?.0, *all)))
        .collect()
});
const COUNTING_WORDS: [&str; 7] = ["pcs", "pieces", "ea", "qty", "count", "stk", "n"];
const TOTAL_LABELS: [&str; 9] =
    ["total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale", "合計"];
const HEADING_SEARCH_ROWS: usize = 50;

/// The events of one reading, in the order in which they were applied.
pub struct Former {
    pub tools: Vec<String>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy, PartialEq)]
struct Column {
    index: usize,
    field: Field,
    unit: Option<Unit>,
    is_utc: bool,
}

type Choice = Vec<(String, String)>;

/// The file may have been sent with the columns that are chosen now, with none, or with those that
/// are found today chosen by hand.
pub fn read(grid: &Grid, today: &Log, context: Context) -> Vec<Former> {
    let mut by_hand = Choice::new();
    if let Some(layout) = today.layouts.first()
        && let Some((_, row)) =
            grid.rows(0..HEADING_SEARCH_ROWS).find(|(_, row)| row.number == layout.heading_row)
    {
        for column in &layout.columns {
            let name = if column.is_inferred { Field::Holes } else { column.field }.name();
            let heading = own_cells(row).find(|cell| cell.column == column.index);
            if let Some(heading) =
                heading.filter(|_| by_hand.iter().all(|(taken, _)| taken != name))
            {
                by_hand.push((name.into(), heading.text.into()));
            }
        }
    }
    let mut layouts = Vec::new();
    for choice in [&context.options.columns, &Choice::new(), &by_hand] {
        layouts.extend(layout(grid, choice).filter(|layout| !layouts.contains(layout)));
    }
    let conventions = Conventions { counts_from_1904: false, ..today.conventions };
    layouts
        .iter()
        .map(|(first, columns)| events(grid, *first, columns, &conventions, context))
        .collect()
}

/// It saw only the first cell of a merged range.
fn own_cells(row: Row<'_>) -> impl Iterator<Item = Cell<'_>> {
    row.cells().filter(|cell| !cell.is_merged())
}

fn unit_named(word: &str) -> Option<Unit> {
    Stated::alone(word)?.unit()
}

/// The index of the first row of data, and the columns.
fn layout(grid: &Grid, choice: &Choice) -> Option<(usize, Vec<Column>)> {
    let columns = |(index, row)| {
        (
            index,
            own_cells(row)
                .filter(|cell| cell.text.contains(char::is_alphabetic))
                .filter_map(|cell| column(cell, choice))
                .collect::<Vec<_>>(),
        )
    };
    let candidates = grid.rows(0..HEADING_SEARCH_ROWS).map(columns);
    let (index, mut columns) =
        candidates.reduce(|best, next| if next.1.len() > best.1.len() { next } else { best })?;
    if (1..columns.len())
        .any(|at| columns[..at].iter().any(|other| other.field == columns[at].field))
    {
        return None;
    }
    let is_unit = |cell: Cell| {
        let word = key(cell.text);
        let is_bracketed = cell.text.starts_with(['(', '[']) && cell.text.ends_with([')', ']']);
        (is_bracketed
            || word.is_empty()
            || unit_named(&word).is_some()
            || COUNTING_WORDS.contains(&word.as_str()))
            && !word.contains(|c: char| c.is_ascii_digit())
    };
    let Some(units) = grid.row(index + 1).filter(|&row| own_cells(row).all(is_unit)) else {
        return Some((index + 1, columns));
    };
    for column in &mut columns {
        column.unit = column.unit.or_else(|| unit_named(&key(units.cell(column.index)?.text)));
    }
    Some((index + 2, columns))
}

fn column(heading: Cell, choice: &Choice) -> Option<Column> {
    let words = words(heading.text);
    let (last, stem) = words.split_last()?;
    let (whole, unit, is_utc) =
        (key(heading.text), unit_named(last), last == "utc" || last == "gmt");
    let column = |field, unit| Some(Column { index: heading.column, field, unit, is_utc });
    let fields = FIELDS.iter().copied();
    let chosen = |field: Field| choice.iter().find(|(name, _)| name == field.name());
    if let Some((field, _)) =
        fields.clone().find(|&(field, _)| chosen(field).is_some_and(|(_, to)| key(to) == whole))
    {
        return column(field, unit.or(field.unit()));
    }
    let named = |text: &str| {
        let is_named = |&(field, all): &(Field, &str)| {
            chosen(field).is_none()
                && all
                    .split(' ')
                    .any(|one| one.bytes().filter(|&byte| byte != b'_').eq(text.bytes()))
        };
        fields.clone().find(is_named).map(|(field, _)| field)
    };
    if let Some(field) = named(&whole) {
        return column(field, field.unit().filter(|_| key(field.name()) == whole));
    }
    let stem = stem.split_last().filter(|(word, _)| *word == "in").map_or(stem, |(_, rest)| rest);
    let field = named(&stem.concat())?;
    let fits = match field {
        Field::Reading(_) => {
            unit.is_some() || heading.text.ends_with([')', ']']) && last.len() <= 2
        }
        Field::Holes | Field::TotalHoles | Field::Hole => COUNTING_WORDS.contains(&last.as_str()),
        _ => field.is_time() && (is_utc || last == "local"),
    };
    column(field, unit).filter(|_| fits)
}

fn events(
    grid: &Grid,
    first: usize,
    columns: &[Column],
    conventions: &Conventions,
    context: Context,
) -> Former {
    let (mut tools, mut entries) = (HashMap::new(), Vec::new());
    let mut ids = RowIds::new(context.options.sheet_name.as_deref());
    for (_, row) in grid.rows(first..grid.len()) {
        // A row that it would have refused has been added since.
        let Some(line) = (Line { row, columns, conventions, context }).read() else { continue };
        let next = tools.len();
        let tool = *tools.entry(line.tool).or_insert(next);
        for (content, own_id) in
            [(line.report, &line.batch_id), (line.reading, &line.measurement_id)]
        {
            let Some(content) = content else { continue };
            let mut entry = Entry::new(row.number, tool, line.when, content, own_id.as_deref());
            if !entry.has_own_id {
                entry.id = ids.next(&entry, line.batch_id.as_deref(), line.total);
            }
            entries.push(entry);
        }
    }
    entries.sort_by_key(|entry| entry.tool);
    if entries.iter().all(|entry| entry.when.is_some()) {
        let instant = |entry: &Entry| entry.when.map(|when| when.instant);
        let steps = || {
            entries
                .windows(2)
                .filter(|pair| pair[0].tool == pair[1].tool)
                .map(|pair| instant(&pair[1]).cmp(&instant(&pair[0])))
        };
        let direction = if steps().any(|step| step.is_lt()) && steps().all(|step| step.is_le()) {
            -1
        } else {
            1
        };
        entries.sort_by_key(|entry| (entry.tool, instant(entry), direction * i64::from(entry.row)));
    }
    let mut tools = Vec::from_iter(tools);
    tools.sort_by_key(|&(_, number)| number);
    Former { tools: tools.into_iter().map(|(tool, _)| tool).collect(), entries }
}

struct Line<'a> {
    row: Row<'a>,
    columns: &'a [Column],
    conventions: &'a Conventions,
    context: Context<'a>,
}

struct Read {
    tool: String,
    when: Option<Moment>,
    report: Option<Content>,
    reading: Option<Content>,
    total: Option<u64>,
    batch_id: Option<String>,
    measurement_id: Option<String>,
}

impl Line<'_> {
    fn cell(&self, field: Field) -> Option<(&Column, Cell<'_>)> {
        let column = self.columns.iter().find(|column| column.field == field)?;
        let cell = self
            .row
            .cell(column.index)
            .filter(|cell| !cell.is_merged() && !cell.is_placeholder())?;
        Some((column, cell))
    }

    /// `None` for a cell that cannot be read, and `Some(None)` for an empty one.
    fn value<T>(
        &self,
        field: Field,
        parse: impl Fn(&Column, Cell) -> Option<T>,
    ) -> Option<Option<T>> {
        self.cell(field).map_or(Some(None), |(column, cell)| parse(column, cell).map(Some))
    }

    fn read(&self) -> Option<Read> {
        let text = |field| self.value(field, |_, cell| self.conventions.text(cell).ok());
        let count = |field| {
            self.value(field, |_, cell| Some(self.conventions.number(cell, true).ok()?.0 as u64))
        };
        let default_tool = self.context.options.tool.clone();
        let label = own_cells(self.row).next()?;
        let names_a_tool = default_tool.is_none()
            && self.cell(Field::Tool).is_some_and(|(_, cell)| cell.column != label.column);
        if !label.has_digit() && TOTAL_LABELS.contains(&key(label.text).as_str()) && !names_a_tool {
            return None;
        }
        let mut values = Vec::new();
        for quantity in Quantity::readable() {
            let value = self.value(Field::Reading(quantity), |column, cell| {
                let (number, suffix) = self.conventions.number(cell, false).ok()?;
                converted(number, unit_named(&suffix).or(column.unit)?, column.field.unit()?).ok()
            });
            values.extend(value?.map(|value| (quantity, value)));
        }
        let (hole, values) = (count(Field::Hole)?, Values::from_iter(values));
        let reading = Measurement { hole, values, ..Measurement::default() };
        let reset = text(Field::Reset)?
            .is_some_and(|text| ["true", "yes", "y", "x", "1"].contains(&key(&text).as_str()));
        let total = count(Field::TotalHoles)?;
        let holes = count(Field::Holes)?.filter(|&holes| holes > 0).map(Content::Holes);
        let mut stamp = None::<Stamp>;
        for field in [Field::Date, Field::Time, Field::At] {
            let part = self.value(field, |column, cell| {
                Some((self.conventions.stamp(cell).ok()?, column.is_utc))
            })?;
            let Some((part, is_utc)) = part else { continue };
            let whole = stamp.unwrap_or_default();
            stamp = Some(Stamp {
                date: whole.date.or(part.date),
                time: whole.time.or(part.time.filter(|&time| time != time::Time::MIDNIGHT)),
                offset: whole.offset.or(part.offset).or(is_utc.then_some(time::UtcOffset::UTC)),
            });
        }
        Some(Read {
            tool: text(Field::Tool)?.or(default_tool)?,
            when: stamp.map_or(Some(None), |stamp| {
                stamp.moment(self.context.options.time_zone.as_ref()).map(Some)
            })?,
            report: total.map(|total| Content::Total { total, reset }).or(holes),
            reading: (!values.is_empty()).then(|| Content::Reading(reading.into())),
            total,
            batch_id: text(Field::BatchId)?,
            measurement_id: text(Field::MeasurementId)?,
        })
    }
}
