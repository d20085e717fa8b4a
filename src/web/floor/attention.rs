//! The top of the floor: the drills to change now and this shift, and the parts to inspect.

use maud::{Markup, html};

use super::{pockets::Pockets, view::View};
use crate::{
    api::{
        App, Problem,
        parts::{self, PartPage, PartParams},
    },
    store::{Filter, Sort},
    tool::Status,
    web::{
        address::{self, FLOOR, with_query},
        gauge,
        verdict::Drill,
        visit::Visit,
        words,
    },
};

/// Past this many, a count says only that there are more.
const MOST_COUNTED: usize = 99;
const MOST_CARDS: usize = 12;
/// In characters, that fits a card in large type.
const LONGEST_LARGE_NAME: usize = 6;
/// The same for a count of holes.
const TOO_WIDE_FROM: u64 = 1000;
const MOST_PARTS: i64 = 20;
const PARTS_NAMED: usize = 3;

pub struct Attention {
    now: Vec<Drill>,
    this_shift: Vec<Drill>,
    /// More may run out this shift than were read.
    is_shift_cut_off: bool,
    parts: PartPage,
}

impl Attention {
    pub async fn read(app: &App, view: &View) -> Result<Self, Problem> {
        let mut now =
            first(app, Filter { due: Some(true), ..view.filter() }, Sort::Urgency).await?;
        now.sort_by_key(|it| (it.status().urgency(), it.state.figures.holes_remaining_p10));
        // The index is by the calendar. Time at work is in nearly the same order.
        let mut this_shift =
            first(app, Filter { status: Some(Status::Ok), ..view.filter() }, Sort::RunsOut).await?;
        let is_shift_cut_off =
            this_shift.get(MOST_COUNTED).is_some_and(|last| last.hours_left.is_some());
        this_shift.retain(|it| it.runs_out_within(view.hours));
        this_shift
            .sort_by(|a, b| a.hours_left.unwrap_or(0.0).total_cmp(&b.hours_left.unwrap_or(0.0)));
        let (past_limit, inspected, limit) = (Some(true), Some(false), Some(MOST_PARTS));
        let parts =
            parts::list(app, &PartParams { past_limit, inspected, limit, ..PartParams::default() })
                .await?;
        Ok(Self { now, this_shift, is_shift_cut_off, parts })
    }

    pub fn is_empty(&self) -> bool {
        self.now.is_empty() && self.this_shift.is_empty() && self.parts.parts.is_empty()
    }

    /// Those whose pockets its cards need.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        let shown =
            [&self.now, &self.this_shift].into_iter().flat_map(|it| it.iter().take(MOST_CARDS));
        shown.filter(|it| it.state.pocket.is_some()).filter_map(|it| it.state.cell.as_deref())
    }

    pub fn show(&self, visit: &Visit, view: &View, pockets: &Pockets) -> Markup {
        let cell = ("cell", view.list.cell.as_deref());
        let cards = |drills: &[Drill], none: &str, all: String| {
            html! {
                @if drills.is_empty() { p.muted { (none) } }
                ul.cards { @for drill in drills.iter().take(MOST_CARDS) { (card(visit, drill, pockets)) } }
                @if drills.len() > MOST_CARDS { a href=(all) { "Show the rest" } }
            }
        };
        let PartPage { parts, next_cursor } = &self.parts;
        html! {
            @if !parts.is_empty() {
                section #to-inspect .card.inspect aria-labelledby="parts-title" {
                    h2 #parts-title { "Parts to inspect" (tally(parts.len(), next_cursor.is_some())) }
                    ul { @for part in parts.iter().take(PARTS_NAMED) { li { a href=(address::part(&part.part)) { (part.part) } } } }
                    a.button.quiet href=(address::PARTS) { "List them" }
                }
            }
            div.attention {
                section #now aria-labelledby="now-title" {
                    h2 #now-title { "Change now" (tally(self.now.len(), false)) }
                    (cards(&self.now, "No drill is due.", with_query(FLOOR, &[cell, ("due", Some("true"))])))
                }
                section #this-shift aria-labelledby="shift-title" {
                    h2 #shift-title { "Before the shift ends" (tally(self.this_shift.len(), false)) }
                    (cards(
                        &self.this_shift,
                        &format!("No other drill is expected to run out in {} h of drilling.", view.hours),
                        with_query(FLOOR, &[cell, ("status", Some("ok"))]),
                    ))
                    small {
                        "At each drill's own pace. One that has not yet had two reports has none, and is not listed. "
                        @if self.is_shift_cut_off {
                            "Only the " (MOST_COUNTED + 1) " that run out first by the calendar were looked at; choose a cell to see its own."
                        }
                    }
                }
            }
        }
    }
}

async fn first(app: &App, filter: Filter, sort: Sort) -> Result<Vec<Drill>, Problem> {
    let states = app.store.states(&filter, sort, None, MOST_COUNTED as i64 + 1).await?;
    Ok(states.into_iter().map(Drill::from).collect())
}

fn tally(count: usize, has_more: bool) -> Markup {
    html! { " " span.tally { (count.min(MOST_COUNTED)) @if has_more || count > MOST_COUNTED { "+" } } }
}

/// Where it is comes first, as that is where someone must go.
fn card(visit: &Visit, drill: &Drill, pockets: &Pockets) -> Markup {
    let (state, holes) = (&drill.state, drill.state.figures.holes_remaining_p10);
    html! {
        li.card.due.(drill.tone()) {
            div.order {
                @let name = state.pocket.as_ref().unwrap_or(&state.id);
                h3.long[name.chars().count() > LONGEST_LARGE_NAME] {
                    a href=(address::tool(&state.id)) { (name) }
                    small { @if let Some(cell) = &state.cell { (cell) } }
                }
                p.left.long[holes >= TOO_WIDE_FROM] { strong { (gauge::holes(holes)) } small { (if holes == 1 { "hole left" } else { "holes left" }) } }
            }
            p.what {
                @match drill.time_left() {
                    Some(time) if holes > 0 && !drill.has_alarm && drill.status() != Status::Expired => { (time) " to go" },
                    _ => (drill.order()),
                }
                @if drill.tone() != "ok" { " " (drill.badge()) }
            }
            p.muted {
                @if state.pocket.is_some() { (state.id) " · " }
                (words::diameter(visit.units, drill.diameter_mm))
                @if let Some(spares) = drill.pocket().and_then(|it| pockets.spares(&it)) { br; "Spares: " (spares) }
            }
            (drill.change_button(visit))
        }
    }
}
