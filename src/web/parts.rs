//! The parts to inspect, and each part's record.

use axum::{
    Router,
    extract::State,
    response::{IntoResponse, Response},
    routing::{get, post},
};
use maud::{Markup, html};

use super::{
    address::{self, PARTS, redirect, with_query},
    form::{Field, Form, Group},
    gauge,
    page::{self, Page},
    visit::Visit,
    words::{self, count},
};
use crate::{
    api::{
        App, Problem,
        access::Caller,
        parts::{self, InspectionReport, Part, PartParams, PartRecord},
        read::{self, Id},
    },
    store::Role,
};

pub fn routes() -> Router<App> {
    Router::new()
        .route(&address::route(PARTS), get(list))
        .route("/parts/{part}", get(show).post(show))
        .route("/parts/{part}/reopen", post(reopen))
}

async fn list(State(app): State<App>, visit: Visit, mut form: Form) -> Result<Response, Problem> {
    if form.given("part").is_some() {
        match async { PartRecord::read(&app, &form.name_in("part")?).await }.await {
            Ok(record) => return Ok(redirect(&address::part(&record.part.part))),
            Err(problem) => form.refuse(problem),
        }
    }
    let asked: PartParams = read::params(form.without(&["part"]))?;
    let is_done = asked.inspected == Some(true);
    let page = parts::list(
        &app,
        &PartParams { past_limit: Some(true), inspected: Some(is_done), ..asked.clone() },
    )
    .await?;
    let title = if is_done { "Parts that were inspected" } else { "Parts to inspect" };
    let kept = [("inspected", is_done.then_some("true")), ("tool", asked.tool.as_deref())];
    let export = [
        ("past_limit", Some("true")),
        ("inspected", Some(if is_done { "true" } else { "false" })),
        kept[1],
        ("format", Some("csv")),
    ];
    let content = html! {
        div.heading {
            div {
                h1 { (title) }
                p.muted { "A reading found their drill past a limit, and they were made since its last reading inside it." }
            }
            div.buttons {
                a.button.quiet href=(with_query(PARTS, &[("inspected", (!is_done).then_some("true"))])) {
                    @if is_done { "Show those to inspect" } @else { "Show those inspected" }
                }
                a.button.quiet href=(with_query("v1/parts", &export)) { "Download as CSV" }
            }
        }
        form.card.find action=(PARTS) role="search" {
            (form.fields(&[Field::text("part", "Find any part by its serial number")]))
            button.quiet { "Find" }
        }
        @if page.parts.is_empty() {
            p.card.nothing { "There are none. A part can be listed only if its holes were reported with its serial number." }
        } @else {
            (page::table(title, html! {
                thead { tr { th { "Part" } th { "Part number" } th { "Drills past a limit" } th { "Last drilled" } } }
                tbody { @for part in &page.parts { (row(part)) } }
            }))
            (page::pager(PARTS, page.next_cursor.as_deref(), &kept))
        }
    };
    Ok((form.status(), visit.show(Page { title, section: PARTS, live: None, content }))
        .into_response())
}

fn row(part: &Part) -> Markup {
    html! {
        tr {
            th scope="row" { a href=(address::part(&part.part)) { (part.part) } }
            td { (part.part_number.as_deref().unwrap_or("–")) }
            td { @for tool in &part.tools_past_limit { a href=(address::tool(tool)) { (tool) } " " } }
            td { (words::instant(part.last_report_at)) }
        }
    }
}

async fn show(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    Id(id): Id,
    mut form: Form,
) -> Result<Response, Problem> {
    if form.is_sent {
        let recorded = async {
            read::typed::<InspectionReport>(form.values.clone())?.record(&app, &caller, &id).await
        };
        match recorded.await {
            Ok(()) => return Ok(redirect(&address::part(&id))),
            Err(problem) => form.refuse(problem),
        }
    }
    let PartRecord { part, reports } = PartRecord::read(&app, &id).await?;
    let (tone, order, why) = match (part.past_limit, part.inspected_at) {
        (true, None) => (
            "expired",
            "Inspect this part",
            "The marked holes were drilled when their drill may have been past a limit.",
        ),
        (true, Some(_)) => (
            "retired",
            "Inspected",
            "Its marked holes have been inspected. It is listed again if more turn out to be in doubt.",
        ),
        (false, _) => (
            "retired",
            "Not listed for inspection",
            "No reading has shown one of its drills past a limit.",
        ),
    };
    let content = html! {
        div.heading { div { h1 { "Part " (id) } @if let Some(number) = &part.part_number { p.muted { "Part number " (number) } } } }
        section.card.verdict.(tone) aria-label="Verdict" {
            h2 { (order) }
            p { (why) }
            @if part.past_limit && visit.has_role(Role::Engineer) {
                @if part.inspected_at.is_none() {
                    form.find method="post" action=(address::part(&id)) {
                        (form.groups(&[Group::of(vec![Field::text("note", "What was found")])]))
                        button { "Mark as inspected" }
                    }
                } @else {
                    form method="post" action={ (address::part(&id)) "/reopen" } { button.quiet { "It was not inspected" } }
                }
            } @else {
                (form.alert([]))
            }
        }
        (page::table("Its holes", html! {
            thead { tr { th { "When" } th { "Drill" } th.number { "Holes" } th { "The drill's status then" } th { "Inspection" } } }
            tbody {
                @for report in &reports {
                    tr {
                        td { (words::instant(report.at)) }
                        td { a href=(address::tool(&report.tool)) { (report.tool) } }
                        td.number { (count(report.holes)) }
                        td { (gauge::word(report.status)) }
                        td {
                            @if let Some(inspection) = &report.inspection {
                                (inspection.note.as_deref().unwrap_or("Inspected"))
                                small { (words::instant(inspection.at)) " " (inspection.author.as_deref().unwrap_or_default()) }
                            } @else if report.past_limit {
                                mark { "May be past a limit" }
                            }
                        }
                    }
                }
            }
        }))
    };
    Ok((form.status(), visit.show(Page { title: &id, section: PARTS, live: None, content }))
        .into_response())
}

async fn reopen(State(app): State<App>, Id(id): Id) -> Result<Response, Problem> {
    app.store.remove_inspections(&id).await?;
    Ok(redirect(&address::part(&id)))
}
