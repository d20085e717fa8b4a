//! A scan's request: JSON, a profilometer's file, or a form with files.

use axum::{
    body::Bytes,
    extract::{FromRequest, Multipart, Request},
    http::{StatusCode, header},
};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Map, Value};
use utoipa::{IntoParams, ToSchema};

use super::section::FilePoints;
use crate::{
    api::{Problem, read},
    sheet::{
        points::{self, Options},
        text,
        units::{Dimension, Stated},
    },
};

/// The form fields that may hold a file. A file under any other name is the first.
const FILES: [&str; 2] = ["file", "earlier"];
const MOST_FORM_FIELDS: usize = 50;

/// For a file that leaves them unclear. With a file, the body's other fields go in the query or the
/// form too, as in `drill.diameter_mm=6.35`.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct FileParams {
    /// Of a file's coordinates, such as `mm` or `um`, where it states none.
    unit: Option<String>,
    /// A file's decimal mark: `point` or `comma`.
    decimal: Option<String>,
    /// A file's two coordinates, by heading or letter, as in `A,C`.
    columns: Option<String>,
    /// Of a workbook in which several hold points.
    worksheet: Option<String>,
}

impl FileParams {
    fn options(self) -> Result<Options, Problem> {
        let unit = |text: String| {
            let unit = Stated::alone(&text).and_then(Stated::unit);
            unit.filter(|unit| unit.dimension == Dimension::Length)
                .ok_or_else(|| Problem::invalid("unit", "is not a length such as mm, um, nm or in"))
        };
        let columns = |text: String| match Vec::from_iter(text.split(',').map(str::trim))[..] {
            [first, second] if first != second => Ok([first, second].map(String::from)),
            _ => Err(Problem::invalid("columns", "takes two headings or letters, as in A,C")),
        };
        let decimal = self.decimal.map(|text| text.parse()).transpose();
        Ok(Options {
            unit: self.unit.map(unit).transpose()?,
            decimal: decimal.map_err(|cause| Problem::invalid("decimal", cause))?,
            columns: self.columns.map(columns).transpose()?,
            worksheet: self.worksheet,
        })
    }
}

/// A request that has arrived whole, and is not yet checked.
pub struct Upload {
    /// Of the query, the form and a JSON body together.
    fields: Map<String, Value>,
    files: [Option<Bytes>; 2],
}

impl<S: Send + Sync> FromRequest<S> for Upload {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Result<Self, Problem> {
        let (parts, body) = request.into_parts();
        let bytes = read::bytes(&parts.headers, body).await?;
        let query = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let mut pairs = Vec::from_iter(query.into_owned().filter(|(name, _)| name != "_"));
        let kind = parts.headers.get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok());
        let (mut files, mut body) = ([None, None], Map::new());
        if kind.is_some_and(|kind| kind.starts_with("multipart/")) {
            read_form(Request::from_parts(parts, bytes.into()), &mut pairs, &mut files).await?;
        } else if is_json(&bytes) {
            let Value::Object(fields) = read::parse(&bytes)? else {
                let message =
                    "is a list with no unit; send it as {\"points_um\": [...]} or points_mm";
                return Err(Problem::invalid("body", message));
            };
            body = fields;
        } else {
            files[0] = Some(bytes);
        }

        let Value::Object(mut fields) = read::from_pairs(pairs)? else {
            return Err(Problem::unreadable("is no form"));
        };
        // A form has no other way to hold a whole drill.
        for value in fields.values_mut() {
            if let Some(text) = value.as_str().filter(|text| text.starts_with("{\"")) {
                *value = read::parse(text.as_bytes())?;
            }
        }
        for (name, value) in body {
            if fields.get(&name).is_some_and(|other| *other != value) {
                return Err(Problem::invalid(
                    read::shortened(&name),
                    "is given both in the body and in the query",
                ));
            }
            fields.insert(name, value);
        }
        Ok(Self { fields, files })
    }
}

/// A preamble may start with a bracket too, as in `[Header]`.
fn is_json(bytes: &[u8]) -> bool {
    let Ok(text) = text::decode(bytes) else { return false };
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (None | Some('{'), _) | (Some('['), Some('[' | ']')))
}

async fn read_form(
    request: Request,
    pairs: &mut Vec<(String, String)>,
    files: &mut [Option<Bytes>; 2],
) -> Result<(), Problem> {
    let mut form = Multipart::from_request(request, &()).await.map_err(Problem::unreadable)?;
    while let Some(part) = form.next_field().await.map_err(Problem::unreadable)? {
        let name = part.name().unwrap_or_default().to_owned();
        match FILES.iter().position(|file| *file == name).or(part.file_name().map(|_| 0)) {
            Some(at) if files[at].is_some() => {
                return Err(Problem::invalid(FILES[at], "is given twice"));
            }
            Some(at) => files[at] = Some(part.bytes().await.map_err(Problem::unreadable)?),
            None => pairs.push((name, part.text().await.map_err(Problem::unreadable)?)),
        }
        if pairs.len() > MOST_FORM_FIELDS {
            return Err(Problem::unreadable("has too many form fields"));
        }
    }
    Ok(())
}

impl Upload {
    pub fn of_file(file: Vec<u8>, fields: Map<String, Value>) -> Self {
        Self { fields, files: [Some(file.into()), None] }
    }

    /// Takes out the fields of these names, as a document of their own.
    pub fn take(&mut self, names: &[&str]) -> Value {
        Value::Object(names.iter().filter_map(|name| self.fields.remove_entry(*name)).collect())
    }

    /// The checked request, and the points of its file and of its earlier file.
    pub fn read<T: DeserializeOwned + ToSchema + 'static>(
        mut self,
    ) -> Result<(T, [Option<FilePoints>; 2]), Problem> {
        let options = self.take(&["unit", "decimal", "columns", "worksheet"]);
        let given = options.as_object().and_then(|given| given.keys().next());
        if let (Some(name), [None, None]) = (given, &self.files) {
            let message = "is for files; JSON gives its points as points_um or points_mm";
            return Err(Problem::invalid(name, message));
        }
        let options = read::params::<FileParams>(options)?.options()?;
        let request = read::typed(self.fields.into())?;
        let points = |at: usize| {
            let Some(bytes) = &self.files[at] else { return Ok(None) };
            let points_um = points::read(bytes, &options).map_err(|error| {
                let status = if error.too_large {
                    StatusCode::PAYLOAD_TOO_LARGE
                } else {
                    StatusCode::UNPROCESSABLE_ENTITY
                };
                Problem::of_field(status, FILES[at], error)
            })?;
            Ok::<_, Problem>(Some(FilePoints { field: FILES[at], points_um }))
        };
        Ok((request, [points(0)?, points(1)?]))
    }
}
