//! Numbers, times and names as pages write them.

use maud::{Markup, html};
use time::{OffsetDateTime, format_description::well_known::Rfc3339, macros::format_description};

use super::units::Units;
use crate::{
    life::{LimitedBy, Quantity},
    physics::{Cut, drill::ToolKind},
    tool::Reason,
};

/// In groups of three, parted by a narrow space, which no language takes for a decimal mark.
pub fn count(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{}\u{202f}{:03}", count(number / 1000), number % 1000),
    }
}

/// Such as `1 hole` and `12 holes`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// Its name, to start a line with.
pub fn quantity(quantity: Quantity) -> String {
    capitalised(quantity.row().name)
}

pub fn capitalised(name: &str) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn limit(limited_by: LimitedBy) -> &'static str {
    match limited_by {
        LimitedBy::EdgeRadius => "Edge radius",
        LimitedBy::Thrust => "Thrust",
        LimitedBy::FlankWear => "Flank wear",
        LimitedBy::Delamination => "Delamination",
        LimitedBy::HoleDiameter => "Hole diameter",
        LimitedBy::DelaminationFactor => "Delamination factor",
        LimitedBy::MaxHoles => "Most holes allowed",
        LimitedBy::Horizon => "None in reach",
    }
}

pub fn reason(reason: Reason) -> &'static str {
    match reason {
        Reason::WornOut => "Worn to its limit",
        Reason::PulledEarly => "Pulled early",
        Reason::Broken => "Broken or chipped",
        Reason::Other => "No reason given",
    }
}

pub fn tool_material(kind: ToolKind) -> &'static str {
    match kind {
        ToolKind::Carbide => "carbide",
        ToolKind::DiamondCoated => "diamond-coated",
        ToolKind::Pcd => "PCD",
    }
}

pub fn cut(units: Units, Cut { drill, laminate, process }: &Cut) -> String {
    format!(
        "{} {} drill in {} of {}{}, {:.0} rpm, {}",
        units.amount(drill.diameter_mm, "mm"),
        tool_material(drill.material.kind),
        units.amount(laminate.thickness_mm, "mm"),
        laminate.material.base,
        units.sentence(&laminate.stack_words()),
        process.spindle_rpm,
        units.amount(process.feed_mm_per_rev, "mm/rev")
    )
}

/// In UTC, which the script turns into the reader's own time.
pub fn instant(at: OffsetDateTime) -> Markup {
    html! { time datetime=[at.format(&Rfc3339).ok()] { (utc(at)) } }
}

pub fn ago(at: OffsetDateTime) -> Markup {
    let age = OffsetDateTime::now_utc() - at;
    html! {
        time datetime=[at.format(&Rfc3339).ok()] title=(utc(at)) {
            @match age.whole_minutes() {
                ..1 => "just now",
                minutes @ 1..120 => { (minutes) " min ago" }
                120..2880 => { (age.whole_hours()) " h ago" }
                _ => { (age.whole_days()) " days ago" }
            }
        }
    }
}

fn utc(at: OffsetDateTime) -> String {
    let layout = format_description!("[year]-[month]-[day] [hour]:[minute] UTC");
    at.checked_to_utc().and_then(|at| at.format(layout).ok()).unwrap_or_default()
}

/// A time at work, rounded down.
pub fn hours(hours: f64) -> String {
    match hours {
        ..0.0167 => "under a minute".into(),
        ..2.0 => format!("{} min", (60.0 * hours) as u64),
        ..1000.0 => format!("{} h", hours as u64),
        _ => "over 1000 h".into(),
    }
}

/// Such as `Ø 6.35 mm`.
pub fn diameter(units: Units, diameter_mm: f64) -> String {
    format!("Ø {}", units.amount(diameter_mm, "mm"))
}

/// Why a drill came out, with the reason that teaches its family nothing first.
pub fn reasons() -> [(Reason, &'static str); 4] {
    [Reason::Other, Reason::WornOut, Reason::PulledEarly, Reason::Broken].map(|it| (it, reason(it)))
}
