//! What the pages that take a spreadsheet share.

use maud::{Markup, html};

use crate::web::{address, form::Attached, page};

/// The name of the button that stores. Its value is the digest of what was previewed.
pub const STORE: &str = "store";

pub fn tabs(current: &str) -> Markup {
    let tabs = [
        (address::SHEET, "Holes and readings"),
        (address::LIVES, "Past lives"),
        (address::BACKTEST, "Back-test"),
    ];
    html! {
        nav.tabs aria-label="Kinds of file" {
            @for (path, name) in tabs { a href=(path) aria-current=[(path == current).then_some("page")] { (name) } }
        }
    }
}

/// Whether to store, and not only to preview.
pub fn is_confirmed(sent: &Attached) -> bool {
    sent.form.given(STORE) == Some(&sent.digest(STORE))
}

/// `summary` says what storing would do, and `button` is `None` if that is nothing.
pub fn verdict(sent: &Attached, summary: Markup, button: Option<&str>) -> Markup {
    html! {
        section.card.verdict.check aria-label="Preview" {
            h2 { "Nothing is stored yet" }
            @if sent.form.given(STORE).is_some() { p { strong { "The form had changed since its preview, so here is a new one." } } }
            (summary)
            @if let Some(text) = button { div.buttons { button name=(STORE) value=(sent.digest(STORE)) { (text) } } }
        }
    }
}

pub fn stored(summary: Markup) -> Markup {
    html! { section.card.verdict.ok role="status" { h2 { "Stored" } (summary) } }
}

/// Each column's letter, its heading, and what it was read as.
pub fn columns<'a>(columns: impl Iterator<Item = (&'a str, &'a str, String)>) -> Markup {
    html! {
        h2.part { "How each column was read" }
        (page::table("Columns", html! {
            thead { tr { th { "Column" } th { "Heading" } th { "Read as" } } }
            tbody {
                @for (letter, heading, meaning) in columns { tr { th scope="row" { (letter) } td { (heading) } td { (meaning) } } }
            }
        }))
    }
}
