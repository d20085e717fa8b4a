//! The floor: which drills to change now and this shift, then every drill by cell and pocket.
//!
//! It counts nothing and reads a bounded number of tools, so it costs the same in a shop of any size.

mod attention;
mod cells;
mod pockets;
mod rows;
mod view;

use axum::{Router, extract::State, routing::get};
use maud::{Markup, html};

use self::{attention::Attention, pockets::Pockets, view::View};
use super::{
    address::{self, FLOOR, with_query},
    gauge,
    page::{self, Live, Page},
    verdict::Drill,
    visit::Visit,
};
use crate::{
    api::{App, Problem, read::Query, tools::list},
    store::{Role, Sort},
    tool::Status,
};

const TOOLS_A_PAGE: i64 = 50;
const CELLS_A_PAGE: usize = 6;
/// That are listed. Any other is reached by its name in the address.
const MOST_CELLS: i64 = 200;
const SHIFT_HOURS: [u32; 7] = [1, 2, 4, 6, 8, 12, 24];

pub fn routes() -> Router<App> {
    Router::new().route("/", get(floor))
}

async fn floor(
    State(app): State<App>,
    visit: Visit,
    Query(query): Query,
) -> Result<Markup, Problem> {
    let (view, cells) = (View::read(query)?, app.store.cells(MOST_CELLS).await?);
    let floor = if view.is_a_list() {
        listed(&app, &visit, &view).await?
    } else {
        by_cell(&app, &visit, &view, &cells).await?
    };
    let cell = view.list.cell.as_deref();
    let here = |path| with_query(path, &[("cell", cell)]);
    let content = html! {
        div.heading {
            h1 { "Floor" @if let Some(cell) = cell { span.muted { "· " (cell) } } }
            div.buttons {
                a.button.quiet href=(here(address::CHECK)) { "Check a job" }
                @if visit.has_role(Role::Engineer) {
                    a.button.quiet href=(here(address::ADD_TOOL)) { "Add tool" }
                    a.button.quiet href=(here(address::ADD_POCKET)) { "Set up a pocket" }
                }
            }
        }
        (filters(&view, &cells))
        div #floor data-live { (floor) }
    };
    let source =
        with_query(FLOOR, &[&view.kept()[..], &[("cursor", view.list.cursor.as_deref())]].concat());
    let live = Live { source, stream: Some(here("v1/stream")) };
    Ok(visit.show(Page { title: "Floor", section: FLOOR, live: Some(live), content }))
}

async fn by_cell(app: &App, visit: &Visit, view: &View, all: &[String]) -> Result<Markup, Problem> {
    let first = view.list.cursor.as_ref();
    let from = all.iter().position(|cell| Some(cell) >= first).unwrap_or(all.len());
    let (shown, next) = match &view.list.cell {
        Some(cell) => (std::slice::from_ref(cell), None),
        None => (&all[from..all.len().min(from + CELLS_A_PAGE)], all.get(from + CELLS_A_PAGE)),
    };
    let attention = Attention::read(app, view).await?;
    let pockets =
        Pockets::read(app, shown.iter().map(String::as_str).chain(attention.cells()).collect())
            .await?;
    let mut tables = Vec::new();
    for cell in shown {
        tables.extend(cells::table(app, visit, view, Some(cell), &pockets).await?);
    }
    if view.list.cell.is_none() && first.is_none() {
        tables.extend(cells::table(app, visit, view, None, &pockets).await?);
    }
    Ok(html! {
        @if tables.is_empty() && all.is_empty() && attention.is_empty() {
            (welcome(visit))
        } @else {
            (attention.show(visit, view, &pockets))
            @for table in &tables { (table) }
            @if tables.is_empty() { (nothing(view)) }
            div.under { (gauge::key()) (page::pager(FLOOR, next.map(String::as_str), &view.kept())) }
        }
    })
}

async fn listed(app: &App, visit: &Visit, view: &View) -> Result<Markup, Problem> {
    let cursor = view.list.cursor.as_deref();
    let (states, next) =
        list::page(app, &view.filter(), Sort::Urgency, cursor, TOOLS_A_PAGE).await?;
    let drills: Vec<Drill> = states.into_iter().map(Drill::from).collect();
    Ok(html! {
        @if let Some(family) = &view.list.family {
            p.notice { "Only the family " a href=(address::family(family)) { (family) } "." }
        }
        @if drills.is_empty() {
            (nothing(view))
        } @else {
            section.card.cell aria-label="Tools, the most urgent first" {
                (rows::table(html! { @for drill in &drills { (rows::listed(visit, view, drill)) } }))
            }
            div.under { (gauge::key()) (page::pager(FLOOR, next.as_deref(), &view.kept())) }
        }
    })
}

fn nothing(view: &View) -> Markup {
    let mut retired = view.kept().to_vec();
    retired.retain(|(name, _)| !["status", "due"].contains(name));
    retired.push(("status", Some(Status::Retired.name())));
    html! {
        p.card.nothing {
            "No tool matches. "
            @if view.list.status != Some(Status::Retired) {
                a href=(with_query(FLOOR, &retired)) { "Look among the retired ones" } " · "
            }
            a href=(FLOOR) { "Show the whole floor" }
        }
    }
}

fn filters(view: &View, cells: &[String]) -> Markup {
    let (chosen, other_hours) =
        (view.list.cell.as_ref(), Some(view.hours).filter(|it| !SHIFT_HOURS.contains(it)));
    html! {
        form.filters action=(FLOOR) role="search" {
            input type="search" name="search" value=[&view.list.search] maxlength="100"
                aria-label="Search by id" placeholder="Search by id";
            select name="cell" aria-label="Cell" {
                option value="" { "All cells" }
                @for cell in cells.iter().chain(chosen.filter(|cell| !cells.contains(cell))) {
                    option value=(cell) selected[chosen == Some(cell)] { (cell) }
                }
            }
            select name="status" aria-label="Status" {
                option value="" { "In use" }
                @for status in Status::ALL {
                    option value=(status.name()) selected[view.list.status == Some(status)] { (gauge::word(status)) }
                }
            }
            select name="hours" aria-label="The shift ends in" {
                @for hours in SHIFT_HOURS.into_iter().chain(other_hours) {
                    option value=(hours) selected[hours == view.hours] { "Shift ends in " (hours) " h" }
                }
            }
            @if let Some(family) = &view.list.family { input type="hidden" name="family" value=(family); }
            button.quiet { "Show" }
        }
    }
}

fn welcome(visit: &Visit) -> Markup {
    html! {
        section.card.narrow {
            h2 { "No tools yet" }
            p {
                "Set up a pocket for each place in a machine that holds a drill, or add single tools \
                 under your own ids. If you have a log of how long past drills lasted, upload it first, \
                 and the forecasts start from your own figures."
                @if !visit.has_role(Role::Engineer) { " All of that takes an engineer's key." }
            }
            @if visit.has_role(Role::Engineer) { a.button href=(address::LIVES) { "Upload past lives" } }
            p.muted { "To look around a simulated shop first, run " code { "edgelife serve --demo" } "." }
        }
    }
}
