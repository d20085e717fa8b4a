//! The floor: every tool, most urgent first.

use axum::{Router, extract::State, routing::get};
use maud::{Markup, html};

use super::{
    gauge,
    page::{Live, Page, Visit},
    words::{self, count, with_query},
};
use crate::{
    api::{
        App, Problem,
        read::Params,
        tools::{
            ToolState,
            list::{self, ListParams, SortBy, ToolPage},
        },
    },
    store::Role,
    tool::Status,
};

/// So that a page costs the same in a shop of any size.
const TOOLS_A_PAGE: i64 = 50;
const MOST_CELLS: i64 = 1000;

pub fn routes() -> Router<App> {
    Router::new().route("/", get(floor))
}

async fn floor(
    State(app): State<App>,
    visit: Visit,
    Params(params): Params<ListParams>,
) -> Result<Markup, Problem> {
    let params = ListParams { sort: Some(SortBy::Urgency), limit: Some(TOOLS_A_PAGE), ..params };
    let page = list::list(&app, &params).await?;
    let counts = app.store.count_by_status().await?;
    let cells = app.store.cells(MOST_CELLS).await?;
    let shop_is_empty = params.cell.is_none() && counts.iter().all(|(_, tools)| *tools == 0);

    let content = html! {
        div.heading {
            h1 { "Floor" @if let Some(cell) = &params.cell { span.muted { " · " (cell) } } }
            (filters(&params, &cells))
        }
        div #floor data-live {
            @if shop_is_empty {
                (welcome(&visit))
            } @else {
                (tiles(&params, counts))
                (table(&params, &page))
            }
        }
    };
    let live = Live {
        source: address(&params, params.status, params.cursor.as_deref()),
        stream: with_query("/v1/stream", &[("cell", params.cell.as_deref())]),
    };
    Ok(visit.show(Page { title: "Floor", section: "/", live: Some(live), content }))
}

/// The floor under the same filters, but for the status and the page.
fn address(params: &ListParams, status: Option<Status>, cursor: Option<&str>) -> String {
    let query = [
        ("cell", params.cell.as_deref()),
        ("family", params.family.as_deref()),
        ("search", params.search.as_deref()),
        ("status", status.map(Status::name)),
        ("cursor", cursor),
    ];
    with_query("/", &query)
}

fn filters(params: &ListParams, cells: &[String]) -> Markup {
    let chosen = params.cell.as_ref();
    html! {
        form.filters action="/" role="search" {
            input type="search" name="search" value=[&params.search] maxlength="100"
                aria-label="Search by id" placeholder="Search by id";
            select name="cell" aria-label="Cell" {
                option value="" { "All cells" }
                @for cell in cells.iter().chain(chosen.filter(|cell| !cells.contains(cell))) {
                    option value=(cell) selected[chosen == Some(cell)] { (cell) }
                }
            }
            button.quiet { "Show" }
        }
    }
}

/// Each tile shows only its status when chosen, and all tools when chosen again.
fn tiles(params: &ListParams, counts: [(Status, i64); 4]) -> Markup {
    html! {
        nav.tiles aria-label="Tools by status" {
            @for (status, tools) in counts {
                @let chosen = params.status == Some(status);
                a.card.(status.name()).some[tools > 0] aria-current=[chosen.then_some("true")]
                    href=(address(params, (!chosen).then_some(status), None))
                {
                    (gauge::status(status)) " " strong { (count(tools.unsigned_abs())) }
                }
            }
        }
    }
}

fn table(params: &ListParams, page: &ToolPage) -> Markup {
    html! {
        @if let Some(family) = &params.family {
            p.notice { "Only the family " a href=(words::family_path(family)) { (family) } "." }
        }
        @if page.tools.is_empty() {
            p.card.nothing { "No tool matches. " a href="/" { "Show every tool" } }
        } @else {
            table.card.floor {
                thead { tr {
                    th { "Tool" } th { "Status" } th.number { "Holes left" } th { "Life left" }
                    th { "Limit" } th { "Last report" }
                } }
                tbody { @for tool in &page.tools { (row(tool)) } }
            }
            div.footer {
                (gauge::key())
                nav.pager aria-label="Pages" {
                    @if params.cursor.is_some() {
                        a.button.quiet href=(address(params, params.status, None)) { "Most urgent" }
                    }
                    @if let Some(cursor) = &page.next_cursor {
                        a.button.quiet href=(address(params, params.status, Some(cursor))) {
                            "Next " (TOOLS_A_PAGE)
                        }
                    }
                }
            }
        }
    }
}

fn row(tool: &ToolState) -> Markup {
    let figures = &tool.figures;
    let in_use = figures.status != Status::Retired;
    html! {
        tr.(figures.status.name()) {
            th scope="row" {
                a href=(words::tool_path(&tool.id)) { (tool.id) }
                small { @if let Some(cell) = &tool.cell { (cell) } }
            }
            td { (gauge::status(figures.status)) @if tool.stale { small { "Not up to date" } } }
            td.number.left { @if in_use { (gauge::holes(figures.holes_remaining)) } @else { "–" } }
            td.life {
                (gauge::life_bar(figures))
                small {
                    span { @if in_use { (gauge::band(figures)) } }
                    " " span { (count(figures.holes_drilled)) " drilled" }
                }
            }
            td {
                @if in_use {
                    (words::limit(figures.limited_by))
                    @if !figures.warnings.is_empty() {
                        small { (words::counted(figures.warnings.len() as u64, "note")) }
                    }
                }
            }
            td.muted { @match tool.last_report_at { Some(at) => (words::ago(at)), None => "never" } }
        }
    }
}

fn welcome(visit: &Visit) -> Markup {
    html! {
        section.card.narrow {
            h2 { "No tools yet" }
            p {
                "Describe a drill, a laminate and a process on the what-if page, and register them \
                 there under your own tool id. The tool appears here at once."
                @if !visit.has_role(Role::Engineer) { " That takes an engineer's key." }
            }
            a.button href="/what-if" { "Add a tool" }
            p.muted {
                "A program does the same with " code { "PUT /v1/tools/{id}" } "; see the "
                a href="/docs/" { "API" } ". To look around a simulated shop first, run "
                code { "edgelife serve --demo" } "."
            }
        }
    }
}
