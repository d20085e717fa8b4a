//! One field of a form. Its name is its path in the API's request, so the API's reader checks it.

use serde::Serialize;
use serde_json::json;

use crate::web::units::inch_twin;

pub struct Field {
    pub(super) name: String,
    pub(super) label: String,
    pub(super) input: Input,
    pub(super) hint: Option<String>,
    pub(super) help: Option<&'static str>,
    /// It takes a whole row.
    pub(super) is_wide: bool,
}

pub(super) enum Input {
    /// In its metric unit, if it has one.
    Number {
        unit: &'static str,
    },
    Text,
    Lines,
    Secret,
    File,
    /// Each value, and what it is called.
    Choice(Vec<(String, String)>),
}

/// Fields that belong together.
pub struct Group {
    /// Empty for a form's only group.
    pub title: &'static str,
    pub usual: Vec<Field>,
    /// Folded away until one of them is used.
    pub more: Vec<Field>,
}

impl Field {
    fn new(name: impl Into<String>, label: impl Into<String>, input: Input) -> Self {
        let is_wide = !matches!(input, Input::Number { .. });
        Self { name: name.into(), label: label.into(), input, hint: None, help: None, is_wide }
    }

    pub fn number(name: impl Into<String>, label: impl Into<String>, unit: &'static str) -> Self {
        Self::new(name, label, Input::Number { unit })
    }

    pub fn text(name: &str, label: &str) -> Self {
        Self::new(name, label, Input::Text)
    }

    pub fn lines(name: &str, label: &str) -> Self {
        Self::new(name, label, Input::Lines)
    }

    pub fn secret(name: &str, label: &str) -> Self {
        Self::new(name, label, Input::Secret)
    }

    pub fn file(label: &str) -> Self {
        Self::new("file", label, Input::File)
    }

    pub fn choice(
        name: impl Into<String>,
        label: impl Into<String>,
        choices: impl IntoIterator<Item = (impl Serialize, impl Into<String>)>,
    ) -> Self {
        let as_sent = |value| json!(value).as_str().unwrap_or_default().to_owned();
        let choices = choices.into_iter().map(|(value, text)| (as_sent(value), text.into()));
        Self::new(name, label, Input::Choice(choices.collect()))
    }

    /// Shows, in the empty field, what leaving it empty means. A number is in the field's own unit.
    pub fn or(self, default: impl ToString) -> Self {
        Self { hint: Some(default.to_string()), ..self }
    }

    /// A sentence under the field.
    pub fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), is_wide: true, ..self }
    }

    /// Takes half a row, as a number does.
    pub fn narrow(self) -> Self {
        Self { is_wide: false, ..self }
    }

    /// Its name when it is given in inches, if it is a length.
    pub(super) fn in_inches(&self) -> Option<String> {
        inch_twin(&self.name).map(|(name, _)| name)
    }

    /// Whether an error at this path of a request is its own. The form has one layer of metal.
    pub(super) fn is_at(&self, path: &str) -> bool {
        let path = path.replace("metal[0]", "metal");
        // An error in one entry of a list is that of the field that holds them all.
        let path = path.split('[').next().unwrap_or_default();
        path == self.name || Some(path) == self.in_inches().as_deref()
    }
}

impl Group {
    pub fn of(usual: Vec<Field>) -> Self {
        Self { title: "", usual, more: Vec::new() }
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.usual.iter().chain(&self.more)
    }
}
