//! A page that is one form.

use axum::response::{IntoResponse, Response};
use maud::{Markup, html};

use super::{
    field::{Group, Input},
    state::Form,
};
use crate::web::{address::FLOOR, page::Page, visit::Visit};

pub struct Dialog<'a> {
    pub title: &'a str,
    pub section: &'a str,
    /// What sending the form does. It may hold hidden fields.
    pub intro: Markup,
    pub groups: Vec<Group>,
    pub button: &'a str,
    /// It ends or undoes something.
    pub is_grave: bool,
    /// Where to go without sending it.
    pub back: &'a str,
    /// Under the button, and inside the form.
    pub outcome: Markup,
}

impl<'a> Dialog<'a> {
    pub fn new(title: &'a str, button: &'a str, back: &'a str) -> Self {
        let (intro, outcome) = (html! {}, html! {});
        Self {
            title,
            section: FLOOR,
            intro,
            groups: Vec::new(),
            button,
            is_grave: false,
            back,
            outcome,
        }
    }

    pub fn show(self, visit: &Visit, form: &Form) -> Response {
        let Self { title, section, intro, groups, button, is_grave, back, outcome } = self;
        let has_file =
            groups.iter().flat_map(Group::fields).any(|it| matches!(it.input, Input::File));
        let content = html! {
            form.dialog.wide[groups.len() > 2].with-outcome[!outcome.0.is_empty()] method="post" action=(visit.path())
                enctype=[has_file.then_some("multipart/form-data")]
            {
                div.card {
                    h1 { (title) }
                    div.intro { (intro) }
                    @if let Some(role) = visit.lacks_role() {
                        p.notice { "This needs a key with the role " (role.name()) "." }
                    } @else {
                        (form.hidden())
                        (form.groups(&groups))
                    }
                    div.buttons {
                        @if visit.lacks_role().is_none() { button.grave[is_grave] { (button) } }
                        a.button.quiet href=(back) { "Cancel" }
                    }
                }
                @if !outcome.0.is_empty() { div #outcome .first[form.is_sent] { (outcome) } }
            }
        };
        (form.status(), visit.show(Page { title, section, live: None, content })).into_response()
    }
}
