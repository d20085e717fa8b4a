//! Forms that come back as they were filled in, with each error beside its field.
//!
//! A field's name is its path in the API's request, so the API's reader checks it.

use maud::{Markup, html};
use serde::Serialize;
use serde_json::{Value, json};

use crate::api::{FieldError, Problem};

pub struct Field {
    name: &'static str,
    label: String,
    input: Input,
    hint: Option<String>,
}

enum Input {
    Number {
        unit: &'static str,
    },
    Text,
    Secret,
    /// Each value, and what it is called.
    Choice(Vec<(String, String)>),
}

impl Field {
    pub fn number(name: &'static str, label: impl Into<String>, unit: &'static str) -> Self {
        Self { name, label: label.into(), input: Input::Number { unit }, hint: None }
    }

    pub fn text(name: &'static str, label: &'static str) -> Self {
        Self { name, label: label.into(), input: Input::Text, hint: None }
    }

    pub fn secret(name: &'static str, label: &'static str) -> Self {
        Self { name, label: label.into(), input: Input::Secret, hint: None }
    }

    pub fn choice(
        name: &'static str,
        label: &'static str,
        choices: impl IntoIterator<Item = (impl Serialize, impl Into<String>)>,
    ) -> Self {
        let as_sent = |value| json!(value).as_str().unwrap_or_default().to_owned();
        let choices = choices.into_iter().map(|(value, text)| (as_sent(value), text.into()));
        Self { name, label: label.into(), input: Input::Choice(choices.collect()), hint: None }
    }

    /// Shows, in the empty field, what leaving it empty means.
    pub fn or(self, default: impl ToString) -> Self {
        Self { hint: Some(default.to_string()), ..self }
    }
}

/// What was typed into one form, and what was wrong with it.
#[derive(Clone)]
pub struct Form {
    /// Tells its fields from those of other forms on the page.
    pub name: &'static str,
    pub values: Value,
    pub problem: Option<Problem>,
}

impl Form {
    pub fn empty(name: &'static str) -> Self {
        Self { name, values: Value::Null, problem: None }
    }

    pub fn value(&self, field: &str) -> Option<&str> {
        field.split('.').try_fold(&self.values, |within, part| within.get(part))?.as_str()
    }

    fn error(&self, field: &Field) -> Option<&FieldError> {
        self.problem.as_ref()?.errors.iter().find(|error| error.field == field.name)
    }

    /// Whether any of these fields has a value or an error, and so should not be folded away.
    pub fn uses(&self, fields: &[Field]) -> bool {
        let is_given = |field: &Field| self.value(field.name).is_some_and(|text| !text.is_empty());
        fields.iter().any(|field| is_given(field) || self.error(field).is_some())
    }

    /// Says that the form was refused, and gives the errors that belong to none of `fields`.
    pub fn alert<'a>(&self, fields: impl IntoIterator<Item = &'a Field>) -> Markup {
        let Some(problem) = &self.problem else { return html! {} };
        let names: Vec<_> = fields.into_iter().map(|field| field.name).collect();
        let (placed, others): (Vec<_>, Vec<_>) =
            problem.errors.iter().partition(|error| names.contains(&error.field.as_str()));
        html! {
            div.notice.refused role="alert" {
                strong { "Nothing was saved. " }
                @if problem.errors.is_empty() { (problem.detail) }
                @if !placed.is_empty() { "Check the marked " (if placed.len() == 1 { "field." } else { "fields." }) }
                @for error in others { p { (error.field) ": " (error.message) } }
            }
        }
    }

    pub fn fields(&self, fields: &[Field]) -> Markup {
        html! { div.fields { @for field in fields { (self.field(field, fields)) } } }
    }

    fn field(&self, field: &Field, neighbours: &[Field]) -> Markup {
        let id = format!("{}-{}", self.name, field.name);
        let (value, error) = (self.value(field.name), self.error(field));
        let invalid = error.map(|_| "true");
        let error_id = error.map(|_| format!("{id}-error"));
        let unit = if let Input::Number { unit } = field.input { Some(unit) } else { None };
        let is_secret = matches!(field.input, Input::Secret);
        html! {
            div.field.wide[unit.is_none()] {
                label for=(id) {
                    (field.label)
                    @if let Some(unit) = unit.filter(|unit| !unit.is_empty()) { span.muted { ", " (unit) } }
                }
                @if let Input::Choice(choices) = &field.input {
                    select id=(id) name=(field.name) aria-invalid=[invalid] aria-describedby=[&error_id] {
                        @for (choice, text) in choices {
                            option value=(choice) selected[value == Some(choice)] { (text) }
                        }
                    }
                } @else {
                    // Not `type=number`: a browser would drop or misread what it cannot parse.
                    input id=(id) name=(field.name) type=(if is_secret { "password" } else { "text" })
                        value=[value.filter(|_| !is_secret)] placeholder=[&field.hint]
                        inputmode=[unit.map(|_| "decimal")] autocomplete=[(!is_secret).then_some("off")]
                        aria-invalid=[invalid] aria-describedby=[&error_id];
                }
                @if let Some(error) = error { p.error id=[&error_id] { (in_words(error, neighbours)) } }
            }
        }
    }
}

/// The API's message, with the fields that it names called as the form calls them.
fn in_words(error: &FieldError, fields: &[Field]) -> String {
    fields.iter().fold(error.message.clone(), |message, field| {
        match field.name.rsplit('.').next().filter(|name| name.contains('_')) {
            Some(name) => {
                message.replace(&format!(" {name}"), &format!(" {}", field.label.to_lowercase()))
            }
            None => message,
        }
    })
}
