//! Checks a document against a shape, and rewrites it in the one spelling that serde expects.

use serde_json::{Map, Value};

use super::{
    nearest,
    scalar::{self, describe},
    shape::{Field, Shape},
    shortened,
    units::{Conversion, other_unit, twins},
};
use crate::api::problem::FieldError;

const MOST_ERRORS: usize = 20;

pub fn conform(shape: &Shape, document: Value) -> Result<Value, Vec<FieldError>> {
    let mut checker = Checker { errors: Vec::new() };
    let clean = checker.value(shape, document, "", None);
    if checker.errors.is_empty() { Ok(clean) } else { Err(checker.errors) }
}

struct Checker {
    errors: Vec<FieldError>,
}

impl Checker {
    /// `scale` turns the unit that was given into the field's own.
    fn value(
        &mut self,
        shape: &Shape,
        value: Value,
        path: &str,
        scale: Option<Conversion>,
    ) -> Value {
        let clean = match (shape, value) {
            (Shape::Object(fields), Value::Object(given)) => Ok(self.object(fields, given, path)),
            (Shape::List { item, fewest, most }, Value::Array(given)) => {
                if (*fewest..=*most).contains(&given.len()) {
                    let check = |(i, one)| self.value(item, one, &format!("{path}[{i}]"), scale);
                    Ok(given.into_iter().enumerate().map(check).collect())
                } else {
                    Err(format!("has {} entries; {fewest} to {most} are allowed", given.len()))
                }
            }
            (Shape::Either(options), value) => {
                match options.iter().find(|option| could_be(option, &value)) {
                    Some(option) => Ok(self.value(option, value, path, scale)),
                    None => Err(scalar::mismatch(shape, &value)),
                }
            }
            (_, value) => scalar::conform(shape, &value, scale),
        };
        clean.unwrap_or_else(|message| {
            self.refuse(if path.is_empty() { "body" } else { path }, message);
            Value::Null
        })
    }

    fn object(&mut self, fields: &[Field], given: Map<String, Value>, path: &str) -> Value {
        let within = |name: &str| match path {
            "" => shortened(name),
            _ => format!("{path}.{}", shortened(name)),
        };
        let mut clean = Map::new();
        let mut meant = Vec::new();
        for (name, value) in given {
            if self.errors.len() >= MOST_ERRORS {
                break;
            }
            let Some((field, scale)) = find(&name, fields) else {
                let (message, guess) = unknown(&name, fields);
                meant.extend(guess);
                self.refuse(&within(&name), message);
                continue;
            };
            if is_blank(&value) {
                if field.nullable {
                    clean.entry(&field.name).or_insert(Value::Null);
                }
            } else if clean.get(&field.name).is_some_and(|earlier| !earlier.is_null()) {
                self.refuse(&within(&name), "is given both in this unit and in another".into());
            } else {
                meant.push(field.name.clone());
                let value = self.value(&field.shape, value, &within(&name), scale);
                clean.insert(field.name.clone(), value);
            }
        }
        for field in fields.iter().filter(|field| field.required && !meant.contains(&field.name)) {
            self.refuse(&within(&field.name), format!("is required: {}", describe(&field.shape)));
        }
        Value::Object(clean)
    }

    fn refuse(&mut self, field: &str, message: String) {
        if self.errors.len() < MOST_ERRORS {
            self.errors.push(FieldError { field: field.to_owned(), message });
        }
    }
}

/// The field that a name stands for, with the way to its own unit if the name has another.
fn find<'a>(name: &str, fields: &'a [Field]) -> Option<(&'a Field, Option<Conversion>)> {
    let own = |name: &str| fields.iter().find(|field| field.name == name).map(|f| (f, None));
    let twin = |field: &'a Field| {
        twins(&field.name).find(|twin| twin.name == name).map(|twin| (field, Some(twin.conversion)))
    };
    // The micro sign, and the Greek letter.
    own(name)
        .or_else(|| own(&name.replace(['µ', 'μ'], "u")))
        .or_else(|| fields.iter().find_map(twin))
}

/// The message for an unknown field, and the field that was probably meant.
fn unknown(name: &str, fields: &[Field]) -> (String, Option<String>) {
    let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
    let twins: Vec<_> = names.iter().flat_map(|name| twins(name)).collect();
    // Of equally near names the last wins, so the fields' own go last.
    match nearest(name, twins.iter().map(|twin| &*twin.name).chain(names.iter().copied())) {
        Some(guess) => {
            // Renaming alone would turn 0.2 kN into 0.2 N.
            let unit = other_unit(name, guess)
                .map(|unit| format!(" The value must then be in {}", unit.replace('_', " ")));
            let meant = find(guess, fields).map(|(field, _)| field.name.clone());
            (
                format!("is not a known field; did you mean {guess}?{}", unit.unwrap_or_default()),
                meant,
            )
        }
        None if names.is_empty() => ("is not a known field; none are taken here".into(), None),
        None => (format!("is not a known field; the fields are {}", names.join(", ")), None),
    }
}

/// Forms and PLCs send an empty string for a field that has no value.
fn is_blank(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| scalar::trim(text).is_empty())
}

fn could_be(shape: &Shape, value: &Value) -> bool {
    match shape {
        Shape::Object(_) => value.is_object(),
        Shape::List { .. } => value.is_array(),
        Shape::Either(options) => options.iter().any(|option| could_be(option, value)),
        _ => !value.is_object() && !value.is_array(),
    }
}
