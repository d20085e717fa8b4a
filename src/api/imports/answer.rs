//! What an import did, and how its file was read.

use serde::Serialize;
use time::OffsetDateTime;
use utoipa::ToSchema;

use crate::{
    api::tools::reports::MeasurementReport,
    imports::{self, Part, Plan, Source, Stored},
    sheet::{DateOrder, DecimalMark, grid::letter},
    tool::Measurement,
};

#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "dry_run": false, "rows": 2, "rows_new": 1, "rows_repeated": 1, "holes_counted": 40,
    "measurements": 0, "stale": false, "warnings": ["Columns that were not read: Operator."],
    "left_out": [{"part": "column", "place": "C (Operator)", "reason": "its heading names no field"}],
    "differences": [],
    "tools": [{"id": "D-104", "holes_counted": 40, "measurements": 0}],
    "read_as": {"format": "csv", "encoding": "UTF-8", "separator": "semicolon", "heading_row": 1,
        "columns": [{"column": "A", "heading": "Tool", "field": "tool"},
            {"column": "B", "heading": "Holes", "field": "holes"}]},
    "preview": [{"row": 2, "tool": "D-104", "holes": 36}, {"row": 3, "tool": "D-104", "holes": 40}]
}))]
pub struct Import {
    /// If true, nothing was stored, and the figures say what would have been.
    pub dry_run: bool,
    /// Those with a count or a reading.
    pub rows: usize,
    /// Those that added an event.
    pub rows_new: usize,
    /// Those that had been stored before.
    pub rows_repeated: usize,
    pub holes_counted: u64,
    pub measurements: u64,
    /// True while some tools' states do not yet include the new events.
    pub stale: bool,
    /// What was left out or assumed, in plain sentences.
    pub warnings: Vec<String>,
    /// Every worksheet, column and row that was not read.
    pub left_out: Vec<ImportLeftOut>,
    /// Events that release 0.1.0 made of this file's rows, and that today's reading differs from.
    /// They stand until they are voided.
    pub differences: Vec<ImportDifference>,
    pub tools: Vec<ToolImport>,
    pub read_as: ReadAs,
    /// The first 20 rows.
    pub preview: Vec<ImportRow>,
}

/// What the import added to one tool.
#[derive(Serialize, ToSchema)]
pub struct ToolImport {
    pub id: String,
    pub holes_counted: u64,
    pub measurements: u64,
}

/// What does not apply to the file, or could not be told from it, is left out.
#[derive(Serialize, ToSchema)]
pub struct ReadAs {
    /// `csv`, `xlsx`, `xls` or `ods`.
    pub format: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worksheet: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<&'static str>,
    /// Of the first table.
    pub heading_row: u32,
    pub columns: Vec<ImportColumn>,
}

#[derive(Serialize, ToSchema)]
pub struct ImportColumn {
    /// Its letter.
    pub column: String,
    pub heading: String,
    pub field: &'static str,
    /// The unit that the file states, from which values were converted to the field's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flute: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct ImportLeftOut {
    /// `worksheet`, `column` or `rows`.
    pub part: &'static str,
    /// A worksheet's name, a column's letter and heading, or rows as in `5, 9-12`.
    pub place: String,
    pub reason: String,
}

#[derive(Serialize, ToSchema)]
pub struct ImportDifference {
    pub row: u32,
    pub tool: String,
    /// The event's number in the tool's ledger.
    pub seq: i64,
    pub stored: String,
    pub now: String,
}

/// A row as it was read, in the service's own units. Empty cells are left out.
#[derive(Serialize, ToSchema)]
pub struct ImportRow {
    /// As a spreadsheet numbers it.
    pub row: u32,
    pub tool: String,
    #[serde(with = "time::serde::rfc3339::option", skip_serializing_if = "Option::is_none")]
    pub at: Option<OffsetDateTime>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_holes: Option<u64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reset: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measurement_id: Option<String>,
    /// The fields of a measurement. Each further flute has an item of its own, with the same `row`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<MeasurementReport>)]
    pub measurement: Option<Measurement>,
}

impl Import {
    pub fn of(plan: Plan, Stored { added, differences }: Stored, dry_run: bool) -> Self {
        let left_out = |imports::LeftOut { part, place, reason }| {
            let part = match part {
                Part::Worksheet => "worksheet",
                Part::Column => "column",
                Part::Rows => "rows",
            };
            ImportLeftOut { part, place, reason }
        };
        let difference = |imports::Difference { row, tool, seq, stored, now }| ImportDifference {
            row,
            tool,
            seq,
            stored,
            now,
        };
        let tool = |(at, id): (usize, &String)| ToolImport {
            id: id.clone(),
            holes_counted: added.holes[at],
            measurements: added.measurements[at],
        };
        Self {
            dry_run,
            rows: plan.rows,
            rows_new: added.new_rows.len(),
            rows_repeated: added.repeated_rows.len(),
            holes_counted: added.holes.iter().sum(),
            measurements: added.measurements.iter().sum(),
            stale: false,
            left_out: plan.notes.left_out().into_iter().map(left_out).collect(),
            differences: differences.into_iter().map(difference).collect(),
            tools: plan.tools.iter().enumerate().map(tool).collect(),
            warnings: [plan.notes.warnings(), added.warnings].concat(),
            read_as: ReadAs::of(&plan),
            preview: plan.preview.iter().flat_map(ImportRow::of).collect(),
        }
    }
}

impl ImportRow {
    fn of(
        imports::Line { record, tool, measurements }: &imports::Line,
    ) -> impl Iterator<Item = Self> {
        (0..measurements.len().max(1)).map(move |nth| {
            let count = |count: Option<f64>| count.filter(|_| nth == 0).map(|count| count as u64);
            Self {
                row: record.row,
                tool: tool.clone(),
                at: record.when.map(|when| when.instant),
                holes: count(record.holes),
                total_holes: count(record.total),
                reset: record.reset && nth == 0,
                batch_id: record.name(|names| &names.batch_id).map(String::from),
                measurement_id: record.name(|names| &names.measurement_id).map(String::from),
                measurement: measurements.get(nth).cloned(),
            }
        })
    }
}

impl ReadAs {
    fn of(plan: &Plan) -> Self {
        let (format, worksheet, encoding, separator) = match &plan.source {
            Source::Delimited { encoding, separator } => {
                ("csv", None, *encoding, Some(separator.name()))
            }
            Source::Workbook { format, worksheet } => {
                (*format, Some(worksheet.clone()), None, None)
            }
        };
        let mut columns: Vec<_> = plan.layouts.iter().flat_map(|layout| &layout.columns).collect();
        columns.sort_by_key(|&column| (column.index, &column.heading));
        columns.dedup_by_key(|&mut column| (column.index, &column.heading));
        let columns = columns.into_iter().map(|column| ImportColumn {
            column: letter(column.index),
            heading: column.heading.clone(),
            field: column.field.name(),
            unit: column.usual_unit().map(|unit| unit.to_string()),
            flute: column.flute,
        });
        Self {
            format,
            worksheet,
            encoding,
            separator,
            decimal: plan.conventions.decimal.map(DecimalMark::name),
            date_order: plan.conventions.date_order.map(DateOrder::name),
            heading_row: plan.layouts.first().map_or(0, |layout| layout.heading_row),
            columns: columns.collect(),
        }
    }
}
