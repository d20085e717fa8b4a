//! Turns what clients send into typed, checked requests.
//!
//! A request type's OpenAPI schema is also its check: ranges, choices and field names are written
//! once, on the type, so the published spec and the service cannot disagree.

mod body;
mod check;
mod extract;
mod json;
mod scalar;
mod shape;
mod units;

use axum::http::StatusCode;
use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};

use self::shape::Shape;
pub use self::{
    body::{MAX_BODY_BYTES, from_pairs, parse},
    extract::{Body, Document, Id, Params, Query, bytes, checked_name, refuse_compression},
    units::twins,
};
use super::Problem;
pub use crate::store::{digest, drop_nulls};

/// Checks a document against `T`'s schema, and reports every field that is wrong.
pub fn typed<T: DeserializeOwned + ToSchema + 'static>(document: Value) -> Result<T, Problem> {
    conform(&Shape::of_body::<T>(), document)
}

/// The same for query parameters.
pub fn params<T: DeserializeOwned + IntoParams + 'static>(document: Value) -> Result<T, Problem> {
    conform(&Shape::of_params::<T>(), document)
}

/// The names of `T`'s fields that hold a value or a list of texts, not a structure.
pub fn flat_fields<T: ToSchema + 'static>() -> Vec<String> {
    let Shape::Object(fields) = &*Shape::of_body::<T>() else { return Vec::new() };
    let is_flat = |shape: &Shape| match shape {
        Shape::Object(_) | Shape::Either(_) => false,
        Shape::List { item, .. } => matches!(**item, Shape::Text { .. }),
        _ => true,
    };
    fields.iter().filter(|field| is_flat(&field.shape)).map(|field| field.name.clone()).collect()
}

fn conform<T: DeserializeOwned>(shape: &Shape, document: Value) -> Result<T, Problem> {
    let clean = check::conform(shape, document)
        .map_err(|errors| Problem::of_fields(StatusCode::UNPROCESSABLE_ENTITY, errors))?;
    serde_json::from_value(clean).map_err(|error| Problem::invalid("body", error))
}

/// The known name that `given` is most likely a slip for.
pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LEAST_LIKENESS: f64 = 0.7;
    let given: String = given.to_lowercase().chars().take(64).collect();
    let likeness = |name: &str| {
        let contains = given.len() > 2 && (name.contains(&given) || given.contains(name));
        let likeness = strsim::jaro_winkler(&given, name);
        if contains { likeness.max(LEAST_LIKENESS) } else { likeness }
    };
    let scored = known.into_iter().map(|name| (likeness(name), name));
    let best = scored.max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(likeness, _)| *likeness >= LEAST_LIKENESS).map(|(_, name)| name)
}

/// The name that a list's cursor holds in hexadecimal. With no cursor, one before every other.
pub fn name_in_cursor(cursor: Option<&str>) -> Result<String, Problem> {
    let bytes = hex::decode(cursor.unwrap_or_default()).ok().filter(|bytes| !bytes.contains(&0));
    let name = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
    name.ok_or_else(unknown_cursor)
}

pub fn unknown_cursor() -> Problem {
    Problem::invalid("cursor", "is not a next_cursor of this list")
}

/// A name that may be left out, checked.
pub fn optional_name(field: &str, name: &Option<String>) -> Result<Option<String>, Problem> {
    name.as_deref().map(|name| checked_name(field, name)).transpose()
}

/// A client's text, cut to a length that suits a message.
pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
