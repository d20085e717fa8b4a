//! A form's fields as HTML, with each error beside its field.

use maud::{Markup, html};

use super::{
    attachment::{KEPT, KEPT_NAME},
    field::{Field, Group, Input},
    state::{Form, is_form_id},
};
use crate::{api::FieldError, web::units::Units};

impl Form {
    /// The name that a field is sent under, and so its units: those that it was filled in with, or
    /// else the visitor's.
    fn sent_as(&self, field: &Field) -> (String, Units) {
        let in_inches = field.in_inches().filter(|twin| {
            self.value(twin).is_some()
                || self.units == Units::Inches && self.value(&field.name).is_none()
        });
        in_inches.map_or((field.name.clone(), Units::Mm), |twin| (twin, Units::Inches))
    }

    fn error(&self, field: &Field) -> Option<&FieldError> {
        self.problem.as_ref()?.errors.iter().find(|error| field.is_at(&error.field))
    }

    /// Whether any of these fields has a new value or an error, and so should not be folded away.
    pub fn uses(&self, fields: &[Field]) -> bool {
        let is_used = |field: &Field| {
            let name = self.sent_as(field).0;
            self.value(&name).is_some() && self.is_changed(&name) || self.error(field).is_some()
        };
        fields.iter().any(is_used)
    }

    /// Says that the form was refused, and gives the errors that belong to none of `fields`.
    pub fn alert<'a>(&self, fields: impl IntoIterator<Item = &'a Field>) -> Markup {
        let Some(problem) = &self.problem else { return html! {} };
        let fields: Vec<_> = fields.into_iter().collect();
        let (placed, others): (Vec<_>, Vec<_>) =
            problem.errors.iter().partition(|error| fields.iter().any(|it| it.is_at(&error.field)));
        html! {
            div.notice.refused role="alert" {
                strong {
                    @if !self.is_sent {
                        "This cannot be worked out. "
                    } @else if problem.status_code().is_server_error() {
                        "This may not have been saved. Send it again: it counts once. "
                    } @else {
                        "Nothing was saved. "
                    }
                }
                @if problem.errors.is_empty() { (problem.detail) }
                @if !placed.is_empty() { "Check the marked " (if placed.len() == 1 { "field." } else { "fields." }) }
                @for error in others { p { (self.unplaced(error)) } }
            }
        }
    }

    fn unplaced(&self, FieldError { field, message }: &FieldError) -> String {
        match field.as_str() {
            "batch_id" | "measurement_id" | "regrind_id" | "change_id" | "Idempotency-Key"
                if is_form_id(message.trim_start_matches('"')) =>
            {
                "This form was saved once already, with other values. If this is a further entry, \
                 send it again."
                    .into()
            }
            _ => self.units.sentence(&format!("{field}: {message}")),
        }
    }

    /// The alert and the groups of a whole form.
    pub fn groups(&self, groups: &[Group]) -> Markup {
        html! {
            (self.alert(groups.iter().flat_map(Group::fields)))
            div.groups { @for group in groups { (self.group(group)) } }
        }
    }

    pub fn group(&self, Group { title, usual, more }: &Group) -> Markup {
        let fields = html! {
            (self.fields(usual))
            @if !more.is_empty() {
                details.more open[self.uses(more)] {
                    summary { "More" @if !title.is_empty() { span.unseen { ": " (title) } } }
                    (self.fields(more))
                }
            }
        };
        html! {
            @if title.is_empty() { div { (fields) } } @else { fieldset { legend { (title) } (fields) } }
        }
    }

    pub fn fields(&self, fields: &[Field]) -> Markup {
        html! { div.fields { @for field in fields { (self.field(field, fields)) } } }
    }

    fn field(&self, field: &Field, neighbours: &[Field]) -> Markup {
        let (id, (name, units)) = (format!("{}-{}", self.name, field.name), self.sent_as(field));
        let (value, error) = (self.value(&name), self.error(field));
        let invalid = error.map(|_| "true");
        let about =
            error.map(|_| format!("{id}-error")).or(field.help.map(|_| format!("{id}-help")));
        let unit = if let Input::Number { unit } = field.input { Some(unit) } else { None };
        let hint = field.hint.as_ref().map(|hint| match unit.zip(hint.parse().ok()) {
            Some((unit, number)) => units.number(number, unit, 6),
            None => hint.clone(),
        });
        html! {
            div.field.wide[field.is_wide] {
                label for=(id) {
                    (field.label)
                    @if let Some(unit) = unit.filter(|unit| !unit.is_empty()) { span.muted { ", " (units.symbol(unit)) } }
                }
                @match &field.input {
                    Input::Choice(choices) => select id=(id) name=(name) aria-invalid=[invalid] aria-describedby=[&about] {
                        @if self.is_beyond(&name, choices) { option value="" { "As it is" } }
                        @for (choice, text) in choices {
                            option value=(choice) selected[value == Some(choice)] { (text) }
                        }
                    },
                    Input::Lines => textarea id=(id) name=(name) rows="4" placeholder=[hint]
                        aria-invalid=[invalid] aria-describedby=[&about] { (value.unwrap_or_default()) },
                    Input::File => {
                        input id=(id) name=(name) type="file" aria-invalid=[invalid] aria-describedby=[&about];
                        @if let Some((file_name, content)) = &self.kept {
                            input type="hidden" name=(KEPT_NAME) value=(file_name);
                            input type="hidden" name=(KEPT) value=(content);
                            p.kept { strong { (file_name) } " is attached. Choose a file only to replace it." }
                        }
                    },
                    Input::Secret => input id=(id) name=(name) type="password" aria-invalid=[invalid] aria-describedby=[&about];,
                    // Not `type=number`: a browser would drop or misread what it cannot parse.
                    Input::Number { .. } | Input::Text => input id=(id) name=(name) type="text" value=[value]
                        placeholder=[hint] inputmode=[unit.map(|_| "decimal")] autocomplete="off"
                        aria-invalid=[invalid] aria-describedby=[&about];,
                }
                @if let Some(error) = error {
                    p.error id=[&about] { (units.sentence(&in_words(error, neighbours))) }
                } @else if let Some(help) = field.help {
                    p.help id=[&about] { (help) }
                }
            }
        }
    }

    /// Whether the present value is none of the choices, as a material with its own properties is not.
    fn is_beyond(&self, name: &str, choices: &[(String, String)]) -> bool {
        let was = name.split('.').try_fold(&self.was, |within, part| within.get(part));
        was.is_some_and(|was| !choices.iter().any(|(choice, _)| was == choice))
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
