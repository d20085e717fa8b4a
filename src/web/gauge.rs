//! A tool's status and its life bar, which read alike on every page.

use maud::{Markup, html};

use super::words::{self, count};
use crate::{
    life::{Basis, HORIZON_HOLES},
    tool::{Figures, Status},
};

pub fn word(status: Status) -> &'static str {
    match status {
        Status::Ok => "OK",
        Status::Warning => "Warning",
        Status::Expired => "Expired",
        Status::Retired => "Retired",
    }
}

/// A word and a shape as well as a colour.
pub fn status(status: Status) -> Markup {
    let (outline, sign) = match status {
        Status::Ok => ("M10 1a9 9 0 1 0 0 18 9 9 0 0 0 0-18Z", "m6 10.3 2.8 2.8L14 7.5"),
        Status::Warning => ("M10 .8 20 18.6H0Z", "M10 7.4v4.4m0 3.4v.1"),
        Status::Expired => ("M6 1h8l5 5v8l-5 5H6l-5-5V6Z", "m7 7 6 6m0-6-6 6"),
        Status::Retired => ("M2 2h16v16H2Z", "M6.5 10h7"),
    };
    badge(status.name(), word(status), outline, sign)
}

/// For a drill that is inside its limits, and has an alarm.
pub fn to_check() -> Markup {
    badge("check", "Check", "M10 0 20 10 10 20 0 10Z", "M10 5.6v4.8m0 3.6v.1")
}

fn badge(class: &str, word: &str, outline: &str, sign: &str) -> Markup {
    html! {
        span.status.(class) {
            svg viewBox="0 0 20 20" aria-hidden="true" { path d=(outline) {} path.sign d=(sign) {} }
            (word)
        }
    }
}

/// Empties like a fuel gauge. Its whole length is the edge's life at P90; it is solid for the
/// holes left at P10 and pale on to P90, with a mark at the median.
pub fn life_bar(figures: &Figures) -> Markup {
    let whole = figures.holes_drilled.saturating_add(figures.holes_remaining_p90).max(1);
    let share = |holes: u64| format!("{:.1}%", 100.0 * holes as f64 / whole as f64);
    let median = share(figures.holes_remaining);
    html! {
        svg.life-bar.(figures.status.name()) aria-hidden="true" {
            rect.track width="100%" y="15%" height="70%" rx="3" {}
            @if figures.status != Status::Retired {
                rect.band width=(share(figures.holes_remaining_p90)) y="15%" height="70%" rx="3" {}
                rect.sure width=(share(figures.holes_remaining_p10)) y="15%" height="70%" rx="3" {}
                line x1=(median) x2=(median) y2="100%" {}
            }
        }
    }
}

/// A forecast stops counting at its horizon.
pub fn holes(holes: u64) -> String {
    count(holes) + if holes >= HORIZON_HOLES { "+" } else { "" }
}

/// The holes to decide on, large.
pub fn holes_left(figures: &Figures) -> Markup {
    html! {
        @if figures.status == Status::Retired {
            p.hero { strong #drilled { (count(figures.holes_drilled)) } " holes drilled" }
        } @else {
            p.hero {
                strong #holes-left { (holes(figures.holes_remaining_p10)) } " "
                span {
                    (if figures.holes_remaining_p10 == 1 { "hole left" } else { "holes left" })
                    small { "Nine drills in ten get this far (P10)" }
                }
            }
        }
    }
}

/// The rest of the answer.
pub fn band(figures: &Figures) -> Markup {
    let basis = match figures.basis {
        Basis::Physics => "The wear model alone",
        Basis::Family => "Its family's lives",
        Basis::ExpectedLife => "Its expected life",
        Basis::Readings => "Its own readings",
    };
    html! {
        @if figures.status != Status::Retired {
            (life_bar(figures))
            dl.facts {
                div { dt { "Median" } dd #median { (holes(figures.holes_remaining)) } }
                div { dt { "P90" } dd #p90 { (holes(figures.holes_remaining_p90)) } }
                div { dt { "Drilled" } dd #drilled { (count(figures.holes_drilled)) } }
                div { dt { "First limit" } dd { (words::limit(figures.limited_by)) } }
                div { dt { "Rests on" } dd { (basis) } }
            }
        }
    }
}

pub fn key() -> Markup {
    html! {
        p.key {
            span.sure { "Holes left: nine drills in ten get this far (P10)" }
            span.median { "Median" }
            span.band { "One in ten gets further (P90)" }
        }
    }
}
