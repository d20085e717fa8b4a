//! Which warnings call for action, and are shown as alarms. The others are notes on the forecast.

use maud::{Markup, html};

use super::units::Units;
use crate::tool::{Figures, Status};

pub struct Alarm {
    /// That of its warning, if it is one of the API's.
    pub code: &'static str,
    pub title: &'static str,
    pub text: String,
}

/// Each such warning's code, and its title.
const TITLES: [(&str, &str); 15] = [
    ("reading_past_limit", "A reading is past its limit"),
    ("reading_high", "A reading is far from what was expected"),
    ("reading_set_aside", "A reading was set aside"),
    ("reading_before_first_hole", "A reading came before the first hole"),
    ("worst_flute_not_read", "The worst flute was not read"),
    ("wear_jump", "The edge may have chipped"),
    ("counts_refused", "Counts are being refused"),
    ("count_held", "A count is waiting for the next"),
    ("load_rose", "The load rose suddenly"),
    ("load_fell", "The load fell suddenly"),
    ("job_failed", "These figures are out of date"),
    ("new_drill_delaminates", "Even a new drill lifts plies"),
    ("resin_too_hot", "The resin is too hot"),
    ("metal_too_fast", "The metal is drilled too fast"),
    ("batch_cut", "The last batch had another cut"),
];

fn title(figures: &Figures, code: &str) -> Option<(&'static str, &'static str)> {
    // Another cut is only news where it may be what set the status.
    let is_quiet =
        figures.status == Status::Retired || code == "batch_cut" && figures.status == Status::Ok;
    TITLES.into_iter().find(|(known, _)| *known == code && !is_quiet)
}

pub fn has_any(figures: &Figures) -> bool {
    titles(figures).next().is_some()
}

pub fn titles(figures: &Figures) -> impl Iterator<Item = &'static str> {
    figures.warning_codes.iter().filter_map(|code| Some(title(figures, code)?.1))
}

/// A state's alarms, and its notes.
pub fn sorted(figures: &Figures) -> (Vec<Alarm>, Vec<String>) {
    let (mut alarms, mut notes) = (Vec::new(), Vec::new());
    for (nth, text) in figures.warnings.iter().cloned().enumerate() {
        match figures.warning_codes.get(nth).and_then(|code| title(figures, code)) {
            Some((code, title)) => alarms.push(Alarm { code, title, text }),
            None => notes.push(text),
        }
    }
    (alarms, notes)
}

/// `remedy` gives a link to what puts an alarm right.
pub fn list(units: Units, alarms: &[Alarm], remedy: impl Fn(&Alarm) -> Option<Markup>) -> Markup {
    html! {
        @if !alarms.is_empty() {
            ul.alarms aria-label="Alarms" {
                @for alarm in alarms {
                    li {
                        svg viewBox="0 0 20 20" aria-hidden="true" {
                            path d="M10 .8 20 18.6H0Z" {} path.sign d="M10 7.4v4.4m0 3.4v.1" {}
                        }
                        p {
                            strong { (alarm.title) ". " } (units.sentence(&alarm.text))
                            @if let Some(link) = remedy(alarm) { " " (link) }
                        }
                    }
                }
            }
        }
    }
}

pub fn notes(units: Units, notes: &[String]) -> Markup {
    html! {
        @if !notes.is_empty() {
            section.card.notes {
                h2 { "Notes on this forecast" }
                ul { @for note in notes { li { (units.sentence(note)) } } }
            }
        }
    }
}
