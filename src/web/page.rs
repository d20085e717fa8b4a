//! What every page has around its content.

use axum::http::StatusCode;
use maud::{DOCTYPE, Markup, html};

use super::{
    address::{self, FLOOR},
    assets,
    units::Units,
    visit::Visit,
};
use crate::{plot::Chart, store::Role};

const SECTIONS: [(&str, &str); 6] = [
    (FLOOR, "Floor"),
    (address::PARTS, "Parts"),
    (address::FAMILIES, "Families"),
    (address::SHEET, "Upload"),
    (address::WHAT_IF, "What-if"),
    (address::EXIT_DAMAGE, "Exit damage"),
];

pub struct Page<'a> {
    pub title: &'a str,
    /// The address of the entry in the navigation that it belongs under.
    pub section: &'a str,
    pub live: Option<Live>,
    pub content: Markup,
}

/// Makes the script replace the page's `data-live` elements whenever there is news.
pub struct Live {
    /// Where the page is fetched again.
    pub source: String,
    /// With none, it is fetched at a steady pace.
    pub stream: Option<String>,
}

impl Visit {
    pub fn show(&self, page: Page) -> Markup {
        let live = page.live.as_ref();
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    base href=(self.way_up());
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (page.title) " · edgelife" }
                    link rel="icon" href=(assets::url("icon.svg"));
                    link rel="stylesheet" href=(assets::url("style.css"));
                    script type="module" src=(assets::url("live.js")) {}
                }
                body data-source=[live.map(|live| &live.source)]
                    data-stream=[live.and_then(|live| live.stream.as_ref())]
                {
                    header {
                        a.skip href={ "." (self.here()) "#main" } { "Skip to the content" }
                        (self.masthead(page.section))
                        @if self.is_simulated {
                            p.simulated {
                                strong { "Simulated shop." }
                                " These tools and readings are made up, and nothing here is kept."
                            }
                        }
                    }
                    p #link-lost role="alert" {}
                    main #main {
                        @if live.is_some() {
                            noscript { p.notice { "Scripts are off, so this page does not update by itself. Reload it for the latest figures." } }
                        }
                        (page.content)
                    }
                    @if self.caller.is_some() { (self.footer(live)) }
                }
            }
        }
    }

    fn masthead(&self, section: &str) -> Markup {
        let is_offered = |path| path != address::SHEET || self.has_role(Role::Engineer);
        html! {
            div.masthead {
                a.brand href=(FLOOR) { img src=(assets::url("icon.svg")) alt=""; "edgelife" }
                nav aria-label="Main" {
                    @for (path, name) in SECTIONS.into_iter().filter(|(path, _)| is_offered(*path)) {
                        a href=(path) aria-current=[(path == section).then_some("page")] { (name) }
                    }
                }
                span.link.live { "Live" }
                span.link.lost { "Offline" }
            }
        }
    }

    fn footer(&self, live: Option<&Live>) -> Markup {
        let other = if self.units == Units::Mm { Units::Inches } else { Units::Mm };
        // A refused form is shown at an address that can only be posted to.
        let next = live.map_or_else(|| self.here().into(), |live| address::route(&live.source));
        html! {
            footer {
                form method="post" action=(address::UNITS) {
                    input type="hidden" name="next" value=(next);
                    button.quiet name="units" value=(other.name()) { "Show lengths in " (other.name()) }
                }
                @if self.has_role(Role::Engineer) { a href=(address::SERVICE) { "Keys and webhooks" } }
                a href="docs/" { "API reference" }
                @if let (Some(name), Some(caller)) = (self.key_name(), &self.caller) {
                    form.account method="post" action="sign-out" {
                        span { (name) " · " (caller.role.name()) }
                        button.quiet { "Sign out" }
                    }
                }
            }
        }
    }

    pub fn refusal(&self, status: StatusCode, detail: &str) -> Markup {
        let title = match status {
            StatusCode::NOT_FOUND => "Not found",
            StatusCode::UNAUTHORIZED => "You are not signed in",
            StatusCode::FORBIDDEN => "Not allowed",
            StatusCode::SERVICE_UNAVAILABLE => "Not available just now",
            _ if status.is_server_error() => "Something went wrong",
            _ => "That request cannot be used",
        };
        let content = html! {
            section.card.narrow {
                h1 { (title) }
                p { (detail) }
                @if status == StatusCode::UNAUTHORIZED {
                    a.button href="sign-in" { "Sign in" }
                } @else {
                    a.button href=(FLOOR) { "Back to the floor" }
                }
            }
        };
        self.show(Page { title, section: "", live: None, content })
    }
}

/// A chart under its title, over a sentence on how to read it.
pub fn figure(units: Units, chart: Chart, caption: impl maud::Render) -> Markup {
    html! {
        figure.card {
            h2 { (units.sentence(chart.title())) }
            (units.chart(chart).inline())
            figcaption { (caption) }
        }
    }
}

/// In place of a chart for which a model has no answer.
pub fn unanswered(title: &str, cause: impl std::fmt::Display) -> Markup {
    html! { section.card { h2 { (title) } p.muted { (cause) } } }
}

pub fn warnings(units: Units, warnings: &[String]) -> Markup {
    html! {
        @if !warnings.is_empty() {
            ul.notice.warnings aria-label="Warnings" {
                @for warning in warnings { li { (units.sentence(warning)) } }
            }
        }
    }
}

/// A table that scrolls sideways on a narrow screen, by keyboard too.
pub fn table(name: &str, rows: Markup) -> Markup {
    html! { div.card.table role="region" aria-label=(name) tabindex="0" { table { (rows) } } }
}

/// A link to a list's next page, if it has one.
pub fn pager(path: &str, next: Option<&str>, kept: &[(&str, Option<&str>)]) -> Markup {
    html! {
        @if next.is_some() {
            nav.pager aria-label="Pages" {
                a.button.quiet href=(address::with_query(path, &[kept, &[("cursor", next)]].concat())) { "Next page" }
            }
        }
    }
}
