//! What was typed into a form, and what was wrong with it.

use axum::{
    extract::{FromRequest, Request},
    http::{Method, StatusCode},
};
use maud::{Markup, html};
use serde_json::{Map, Value};

use crate::{
    api::{
        Problem,
        read::{self, Document, Query},
    },
    store::new_token,
    web::{units::Units, visit::Visit},
};

/// The hidden field with the id that makes a form count once.
const ONCE: &str = "once";
/// The hidden field with the values that the form opened with, as JSON.
const WAS: &str = "was";
const ID_PREFIX: &str = "form-";

#[derive(Clone)]
pub struct Form {
    /// Tells its fields from those of other forms on the page.
    pub name: &'static str,
    /// Until it is sent, the query of its page.
    pub values: Value,
    pub is_sent: bool,
    pub(super) problem: Option<Problem>,
    pub(super) units: Units,
    /// Null unless it opened with something's present values.
    pub(super) was: Value,
    once: String,
    /// The name and the content of a file that was sent with it, for sending it again.
    pub(super) kept: Option<(String, String)>,
}

impl<S: Send + Sync> FromRequest<S> for Form {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let (parts, body) = request.into_parts();
        let (units, is_sent) = (Visit::of(&parts).units, parts.method == Method::POST);
        let request = Request::from_parts(parts, body);
        if is_sent {
            return Self::sent(units, Document::from_request(request, state).await?.0);
        }
        Ok(Self { values: Query::from_request(request, state).await?.0, ..Self::blank(units) })
    }
}

impl Form {
    pub fn blank(units: Units) -> Self {
        Self {
            name: "form",
            values: Map::new().into(),
            is_sent: false,
            problem: None,
            units,
            was: Value::Null,
            once: new_id(),
            kept: None,
        }
    }

    pub(super) fn sent(units: Units, values: Value) -> Result<Self, Problem> {
        let Value::Object(mut fields) = values else {
            return Err(Problem::unreadable("is no form"));
        };
        let mut take = |name| fields.remove(name).and_then(|it| it.as_str().map(String::from));
        let once = take(ONCE).map(|id| read::checked_name(ONCE, &id)).transpose()?;
        let was = take(WAS).map(|json| read::parse(json.as_bytes())).transpose()?;
        Ok(Self {
            values: fields.into(),
            is_sent: true,
            was: was.unwrap_or_default(),
            once: once.unwrap_or_else(new_id),
            ..Self::blank(units)
        })
    }

    pub fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    /// Unless it was sent, fills it in from a metric request, against which its changes are told.
    pub fn open_with(&mut self, present: &Value) {
        if !self.is_sent {
            self.was = self.units.as_typed(present);
            let query = std::mem::replace(&mut self.values, self.was.clone());
            for (name, value) in query.as_object().into_iter().flatten() {
                self.values[name] = value.clone();
            }
        }
    }

    pub fn refuse(&mut self, problem: Problem) {
        // After a fault of ours it may have been stored, and must not count again.
        if problem.status_code().is_client_error() {
            self.once = new_id();
        }
        self.problem = Some(problem);
    }

    pub fn status(&self) -> StatusCode {
        self.problem.as_ref().map_or(StatusCode::OK, Problem::status_code)
    }

    /// The same for every sending of this form.
    pub fn id(&self) -> String {
        self.once.clone()
    }

    /// As it was typed.
    pub fn value(&self, field: &str) -> Option<&str> {
        at(&self.values, field)
    }

    /// Without its padding; `None` if that leaves nothing.
    pub fn given(&self, field: &str) -> Option<&str> {
        self.value(field).map(str::trim).filter(|text| !text.is_empty())
    }

    /// An id or a name that must be given.
    pub fn name_in(&self, field: &str) -> Result<String, Problem> {
        read::checked_name(
            field,
            self.given(field).ok_or_else(|| Problem::invalid(field, "is required"))?,
        )
    }

    /// Its values, but for some that are not the request's.
    pub fn without(&self, names: &[&str]) -> Value {
        without(&self.values, names)
    }

    /// Only the values that the user changed. So one that was rounded to be shown keeps its digits,
    /// and a page that was left open does not undo what others have done since.
    pub fn changes(&self) -> Value {
        difference(&self.values, &self.was).unwrap_or_else(|| Map::new().into())
    }

    pub(super) fn is_changed(&self, field: &str) -> bool {
        self.given(field).unwrap_or_default() != at(&self.was, field).unwrap_or_default()
    }

    /// What a form that is posted carries beside its fields.
    pub fn hidden(&self) -> Markup {
        html! {
            input type="hidden" name=(ONCE) value=(self.once);
            @if !self.was.is_null() { input type="hidden" name=(WAS) value=(self.was); }
        }
    }
}

fn new_id() -> String {
    format!("{ID_PREFIX}{:016x}", new_token())
}

/// Whether a form made this id up, so that it means nothing to a reader.
pub fn is_form_id(id: &str) -> bool {
    id.starts_with(ID_PREFIX)
}

fn at<'a>(values: &'a Value, field: &str) -> Option<&'a str> {
    field.split('.').try_fold(values, |within, part| within.get(part))?.as_str()
}

fn difference(is: &Value, was: &Value) -> Option<Value> {
    let Value::Object(fields) = is else {
        let text = |value: &Value| value.as_str().unwrap_or_default().trim().to_owned();
        return (text(is) != text(was) || !is.is_string()).then(|| is.clone());
    };
    let changed =
        fields.iter().filter_map(|(name, is)| Some((name.clone(), difference(is, &was[name])?)));
    Some(changed.collect::<Map<_, _>>()).filter(|it| !it.is_empty()).map(Value::Object)
}

/// Whether nothing was typed into a field, or into any field of a group.
pub fn is_blank(value: &Value) -> bool {
    match value {
        Value::Object(fields) => fields.values().all(is_blank),
        _ => value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty()),
    }
}

/// One form may hold several requests, and each refuses the fields of the others.
pub fn without(values: &Value, names: &[&str]) -> Value {
    let mut values = values.clone();
    if let Some(fields) = values.as_object_mut() {
        fields.retain(|name, _| !names.contains(&name.as_str()));
    }
    values
}
