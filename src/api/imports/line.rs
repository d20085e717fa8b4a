//! The values of one row, checked as the same values in a request would be.

use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use time::OffsetDateTime;
use utoipa::ToSchema;

use super::fields::WHEN;
use crate::{
    api::{
        read,
        tools::reports::{HoleReport, MeasurementReport},
    },
    life::{Quantity, Values},
    sheet::{Error, Row, times::Moment},
    tool::Measurement,
};

/// A row as it was read, in the service's own units. Empty cells are left out.
#[derive(Serialize, ToSchema)]
#[schema(as = ImportRow)]
pub struct Line {
    /// As a spreadsheet numbers it.
    pub row: u32,
    pub tool: String,
    #[serde(with = "time::serde::rfc3339::option", skip_serializing_if = "Option::is_none")]
    at: Option<OffsetDateTime>,
    #[serde(skip)]
    pub when: Option<Moment>,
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
    /// The fields of a measurement.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<MeasurementReport>)]
    pub measurement: Option<Measurement>,
}

impl Line {
    /// `None` for a row with no count and no reading, such as one made ready for the next shift.
    pub fn read(row: Row, default_tool: Option<&str>) -> Result<Option<Self>, Error> {
        let (holes, total_holes) = (row.count("holes")?, row.count("total_holes")?);
        let hole = row.count("hole")?;
        let read = |quantity: Quantity| {
            Ok(row.number(quantity.row().field)?.map(|value| (quantity, value)))
        };
        let values: Values = (Quantity::readable().map(read).filter_map(Result::transpose))
            .collect::<Result<_, Error>>()?;
        let measurement = (!values.is_empty()).then_some(Measurement { hole, flute: None, values });
        if holes.or(total_holes).is_none() && measurement.is_none() {
            return Ok(None);
        }
        let tool = row.text("tool")?.or(default_tool.map(Into::into));
        let tool =
            tool.ok_or_else(|| row.error("tool", "is empty; every row must name its tool"))?;
        let (batch_id, measurement_id) = (row.text("batch_id")?, row.text("measurement_id")?);
        check::<HoleReport>(
            row,
            json!({"holes": holes, "total_holes": total_holes, "batch_id": batch_id}),
        )?;
        if let Some(reading) = measurement {
            let mut report = json!(reading);
            report["measurement_id"] = json!(measurement_id);
            check::<MeasurementReport>(row, report)?;
        }
        let reset = match row.text("reset")?.map(|text| text.to_lowercase()).as_deref() {
            None | Some("false" | "no" | "n" | "0") => false,
            Some("true" | "yes" | "y" | "x" | "1") if total_holes.is_some() => true,
            Some(_) => return Err(row.error("reset", "must be yes or no, and goes with a total")),
        };
        let when = row.moment(&WHEN)?;
        let at = when.map(|when| when.instant);
        Ok(Some(Self {
            row: row.line(),
            tool,
            at,
            when,
            holes,
            total_holes,
            reset,
            batch_id,
            measurement_id,
            measurement,
        }))
    }
}

fn check<T: DeserializeOwned + ToSchema + 'static>(row: Row, report: Value) -> Result<(), Error> {
    read::typed::<T>(report).map(drop).map_err(|problem| match problem.errors.first() {
        // The number in the message has been converted, so it needs its field's name for a unit.
        Some(error) => row.error(&error.field, format!("as {}, {}", error.field, error.message)),
        None => Error::in_row(row.line(), problem.detail),
    })
}
