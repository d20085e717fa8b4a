//! The file and the options of an import, from a raw body or a form upload.

use std::{fmt::Display, str::FromStr};

use axum::{
    extract::{FromRequest, Multipart, Request, multipart::MultipartError},
    http::{StatusCode, header},
};
use futures_util::StreamExt;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use crate::{
    api::{Problem, read},
    imports::Options,
};

const MAX_FILE_BYTES: usize = 32 << 20;
/// Leaves room for a form's own lines.
pub const MAX_FORM_BYTES: usize = MAX_FILE_BYTES + (64 << 10);

/// In the query, or as fields of the form.
#[derive(Deserialize, IntoParams, ToSchema)]
#[into_params(parameter_in = Query)]
pub struct ImportParams {
    /// Show how the file is read and what it would add, and store nothing.
    pub dry_run: Option<bool>,
    /// The tool of every row that names none.
    pub tool: Option<String>,
    /// Rows with no time of day and no batch id repeat only those imported under the same name.
    pub sheet_name: Option<String>,
    /// Count the new rows even though rows imported earlier are no longer in the sheet.
    pub allow_missing_rows: Option<bool>,
    /// For times without an offset: a name such as `Europe/Berlin`, or an offset. Default UTC.
    time_zone: Option<String>,
    /// `dmy`, `mdy` or `ymd`.
    date_order: Option<String>,
    /// The decimal mark: `point` or `comma`.
    decimal: Option<String>,
    /// `comma`, `semicolon`, `tab` or `pipe`.
    separator: Option<String>,
    /// Of a CSV file that is not Unicode, such as `windows-1252` or `shift_jis`.
    encoding: Option<String>,
    /// Of a workbook in which several hold a table.
    worksheet: Option<String>,
    /// The only cells to read, such as `A3:F90`, `A:F` or `3:90`.
    range: Option<String>,
    /// `field:heading` pairs with commas between. A column's letter may stand for its heading, and
    /// an empty heading leaves the field unread.
    columns: Option<String>,
    /// A heading such as `VB (mm)` or `holes`, for columns that are headed only by a tool's id.
    tool_columns: Option<String>,
    /// Seconds to wait for the tools' jobs. Default 2.
    #[param(minimum = 0, maximum = 30)]
    #[schema(minimum = 0, maximum = 30)]
    pub wait: Option<f64>,
}

impl ImportParams {
    pub fn options(&self) -> Result<Options, Problem> {
        let columns = self.columns.as_deref().map(Options::parse_columns).transpose();
        Ok(Options {
            tool: self.tool.clone(),
            sheet_name: self.sheet_name.clone(),
            range: parsed("range", &self.range)?,
            tool_columns: self.tool_columns.clone(),
            encoding: self.encoding.clone(),
            separator: parsed("separator", &self.separator)?,
            decimal: parsed("decimal", &self.decimal)?,
            date_order: parsed("date_order", &self.date_order)?,
            time_zone: parsed("time_zone", &self.time_zone)?,
            worksheet: self.worksheet.clone(),
            columns: columns
                .map_err(|cause| Problem::invalid("columns", cause))?
                .unwrap_or_default(),
        })
    }
}

pub fn parsed<T: FromStr<Err: Display>>(
    name: &str,
    text: &Option<String>,
) -> Result<Option<T>, Problem> {
    text.as_deref().map(str::parse).transpose().map_err(|cause| Problem::invalid(name, cause))
}

/// Refuses what its headers show to be unreadable, before it waits for its turn.
pub fn check_headers(request: &Request) -> Result<(), Problem> {
    read::refuse_compression(request.headers())?;
    if declared_length(request) > MAX_FORM_BYTES { Err(too_large()) } else { Ok(()) }
}

pub fn check_lines(file: &[u8]) -> Result<(), Problem> {
    let is_one_line =
        !file.starts_with(b"PK") && !file.iter().any(|byte| matches!(byte, b'\r' | b'\n'));
    // The first bytes of an xls workbook.
    if is_one_line && !file.is_empty() && !file.starts_with(&[0xd0, 0xcf]) {
        return Err(Problem::unreadable(
            "is one line, with no rows; curl needs --data-binary, as -d drops line ends",
        ));
    }
    Ok(())
}

pub(super) struct Received {
    pub file: Vec<u8>,
    pub file_name: Option<String>,
    /// Of the query and the form.
    pub fields: Vec<(String, String)>,
}

pub(super) async fn receive(request: Request) -> Result<Received, Problem> {
    let query = form_urlencoded::parse(request.uri().query().unwrap_or_default().as_bytes());
    let mut pairs: Vec<_> = query.into_owned().collect();
    let mut file = Vec::with_capacity(declared_length(&request).min(MAX_FILE_BYTES));
    let kind = request.headers().get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok());
    let mut file_name = None;
    if kind.is_some_and(|kind| kind.starts_with("multipart/")) {
        file_name = receive_form(request, &mut file, &mut pairs).await?;
    } else {
        let mut chunks = request.into_body().into_data_stream();
        while let Some(chunk) = chunks.next().await {
            extend(&mut file, &chunk.map_err(|_| Problem::unreadable("was cut off"))?)?;
        }
    }
    // A bare `?dry_run` must not be taken for none, and store the file.
    for (_, value) in pairs.iter_mut().filter(|(name, value)| name == "dry_run" && value.is_empty())
    {
        *value = "true".into();
    }
    Ok(Received { file, file_name, fields: pairs })
}

/// Gives the file's name.
async fn receive_form(
    request: Request,
    file: &mut Vec<u8>,
    pairs: &mut Vec<(String, String)>,
) -> Result<Option<String>, Problem> {
    const MOST_PAIRS: usize = 100;
    let mut file_name = None;
    let broken = |error: MultipartError| match error.status() {
        StatusCode::PAYLOAD_TOO_LARGE => too_large(),
        _ => Problem::unreadable(error.body_text()),
    };
    let mut form = Multipart::from_request(request, &()).await.map_err(Problem::unreadable)?;
    while let Some(mut part) = form.next_field().await.map_err(broken)? {
        let name = part.name().unwrap_or_default().to_owned();
        if part.file_name().is_none() && name != "file" || name == "setup" {
            pairs.push((name, part.text().await.map_err(broken)?));
        } else if file.is_empty() {
            file_name = part.file_name().map(read::shortened);
            while let Some(chunk) = part.chunk().await.map_err(broken)? {
                extend(file, &chunk)?;
            }
        } else {
            return Err(Problem::invalid("file", "is given twice; send one file at a time"));
        }
        if pairs.len() > MOST_PAIRS {
            return Err(Problem::unreadable("has too many form fields"));
        }
    }
    Ok(file_name)
}

fn declared_length(request: &Request) -> usize {
    let length = request.headers().get(header::CONTENT_LENGTH);
    length.and_then(|length| length.to_str().ok()?.parse().ok()).unwrap_or(0)
}

fn extend(file: &mut Vec<u8>, chunk: &[u8]) -> Result<(), Problem> {
    if file.len() + chunk.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    file.extend_from_slice(chunk);
    Ok(())
}

fn too_large() -> Problem {
    let message = format!("is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    Problem::of_field(StatusCode::PAYLOAD_TOO_LARGE, "body", message)
}
