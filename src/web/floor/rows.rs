//! One drill as a row of the floor.

use maud::{Markup, html};

use super::{pockets::Pocket, view::View};
use crate::{
    store::Role,
    tool::Status,
    web::{
        address, alarms, gauge,
        verdict::Drill,
        visit::Visit,
        words::{self, count},
    },
};

/// Holes that do not fit their column in large type.
const TOO_WIDE_FROM: u64 = 10_000;

pub fn table(rows: Markup) -> Markup {
    html! {
        table.floor {
            thead { tr {
                th.place { "Drill" } th.state { "Status" } th.left { "Holes left" } th.life { "Life left" }
                th.time { "Drilling time left" } th.spares { "Spares" } th.act { span.unseen { "Action" } }
            } }
            tbody { (rows) }
        }
    }
}

pub fn pocket(visit: &Visit, view: &View, pocket: &Pocket, spares: Option<String>) -> Markup {
    let (name, path) = (&pocket.address.pocket, address::pocket(&pocket.address));
    match &pocket.drill {
        Some(drill) => row(visit, view, drill, (name, Some(drill.state.id.clone())), spares),
        None => html! {
            tr.retired {
                th.place scope="row" { @if visit.has_role(Role::Engineer) { a href=(path) { (name) } } @else { (name) } }
                td.muted colspan="5" { "Empty" }
                td.act {
                    @if visit.may_report_in(Some(&pocket.address.cell)) {
                        a.button href={ (path) "/change" } { "Mount a drill" span.unseen { ": " (name) } }
                    }
                }
            }
        },
    }
}

pub fn loose(visit: &Visit, view: &View, drill: &Drill) -> Markup {
    row(visit, view, drill, (&drill.state.id, None), None)
}

/// Away from its cell's heading.
pub fn listed(visit: &Visit, view: &View, drill: &Drill) -> Markup {
    let place: Vec<_> =
        [&drill.state.cell, &drill.state.pocket].into_iter().flatten().cloned().collect();
    row(visit, view, drill, (&drill.state.id, (!place.is_empty()).then(|| place.join(" · "))), None)
}

fn row(
    visit: &Visit,
    view: &View,
    drill: &Drill,
    (name, under): (&str, Option<String>),
    spares: Option<String>,
) -> Markup {
    let (state, figures) = (&drill.state, &drill.state.figures);
    html! {
        tr.(drill.tone()) {
            th.place scope="row" {
                a href=(address::tool(&state.id)) { (name) }
                small {
                    @if let Some(under) = under { (under) " · " }
                    span { (words::diameter(visit.units, drill.diameter_mm)) }
                }
            }
            td.state {
                (drill.badge())
                @if let Some(alarm) = alarms::titles(figures).next() {
                    small { (alarm) }
                } @else if state.stale {
                    small { "Not up to date" }
                }
            }
            td.left.long[figures.holes_remaining_p10 >= TOO_WIDE_FROM] { @if drill.status() == Status::Retired { "–" } @else { (gauge::holes(figures.holes_remaining_p10)) } }
            td.life { (gauge::life_bar(figures)) small { (count(figures.holes_drilled)) " drilled" } }
            td.time {
                @match drill.time_left() {
                    Some(time) if figures.holes_remaining_p10 > 0 => {
                        @if drill.runs_out_within(view.hours) { mark { (time) } } @else { (time) }
                    },
                    _ => "–",
                }
                small { @match state.last_report_at { Some(at) => { "Reported " (words::ago(at)) }, None => "No report yet" } }
            }
            td.spares { @match spares { Some(spares) => (spares), None => "–" } }
            td.act { @if drill.status() != Status::Retired || state.pocket.is_some() { (drill.change_button(visit)) } }
        }
    }
}
