//! A tool's page: the verdict and the limit that governs, then the rest of its wear and its history.

use axum::{
    Router,
    extract::State,
    response::{IntoResponse, Response},
    routing::{get, post},
};
use maud::{Markup, html};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::{entries, history};
use crate::{
    api::{
        App, Problem,
        read::{Id, Params},
        scans::{ToolScan, overlay},
        tools::{
            Loaded, Sender,
            events::{self, EventDetails, EventPage, EventParams, Order},
        },
    },
    store::Role,
    tool::Status,
    web::{
        address::{self, FLOOR, with_query},
        alarms::{self, Alarm},
        form::Form,
        gauge,
        page::{Live, Page, warnings},
        timeline::Timeline,
        verdict::Drill,
        visit::Visit,
        wearing::Wearing,
        words,
    },
};

const EVENTS_A_PAGE: i64 = 12;

pub fn routes() -> Router<App> {
    let entry = |name| {
        post(move |app, visit, sender, form: Form| enter(app, visit, sender, form.named(name)))
            .get(async |Id(id): Id| address::redirect(&address::tool(&id)))
    };
    Router::new()
        .route("/tools/{id}", get(show))
        .route("/tools/{id}/holes", entry(entries::HOLES))
        .route("/tools/{id}/measurements", entry(entries::READING))
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Against {
    Holes,
    Time,
}

#[derive(Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct View {
    /// A page of the history.
    cursor: Option<String>,
    /// The entry that a form has just made.
    saved: Option<u32>,
    #[param(inline)]
    against: Option<Against>,
}

async fn show(
    State(app): State<App>,
    visit: Visit,
    Id(id): Id,
    Params(view): Params<View>,
) -> Result<Markup, Problem> {
    page(&app, &visit, &id, view, None).await
}

async fn enter(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    mut form: Form,
) -> Result<Response, Problem> {
    match entries::save(&app, &sender, &form).await {
        Ok(onward) => return Ok(onward),
        Err(problem) => form.refuse(problem),
    }
    let page = page(&app, &visit, &sender.tool, View::default(), Some(&form)).await?;
    Ok((form.status(), page).into_response())
}

async fn page(
    app: &App,
    visit: &Visit,
    id: &str,
    View { cursor, saved, against }: View,
    refused: Option<&Form>,
) -> Result<Markup, Problem> {
    let Loaded { state, tool, family } = Loaded::load(app, id).await?;
    let (units, is_against_time) = (visit.units, against == Some(Against::Time));
    let scan = overlay(app, state.key, &tool, u64::MAX).await?;
    let timeline = if is_against_time { Timeline::read(app, &state).await? } else { None };
    let (cut, set_aside) =
        (words::cut(units, &tool.setup().cut), state.summary.flagged.iter().max().copied());
    let wearing = app.compute(move || Ok(Wearing::new(tool, &family, units)?)).await?;
    let wearing = wearing.with_scan(scan).against(timeline);
    let mut drill = Drill::from(state);
    let (alarms, notes) = wearing.alarms(&drill.state.figures);
    drill.has_alarm = !alarms.is_empty();
    let params = EventParams { limit: Some(EVENTS_A_PAGE), cursor, order: Some(Order::Newest) };
    let events = events::events(app, id, &params).await?;

    let path = address::tool(id);
    let may_report = visit.may_report_in(drill.state.cell.as_deref());
    let switch = html! {
        @if drill.hours_left.is_some() && is_against_time {
            "Time ahead is at the last week's pace. " a href=(path) { "Show against holes" }
        } @else if drill.hours_left.is_some() {
            a href={ (path) "?against=time" } { "Show against time" }
        }
    };
    let content = html! {
        @if let Some(seq) = saved { (saved_entry(app, visit, id, seq.into(), &events).await?) }
        div #heading data-live { (heading(&drill, &cut)) }
        div.first-screen.with-entries[may_report] {
            div #verdict data-live {
                (verdict(visit, &drill))
                (alarms::list(units, &alarms, |alarm| remedy(visit, id, alarm, set_aside)))
            }
            @if may_report { (entries::forms(visit, &drill.state, &wearing.limits, refused)) }
            div #governing data-live { (wearing.governing_chart(switch)) }
        }
        (actions(visit, &drill))
        div #wear data-live {
            section.card aria-label="Wear now" { (wearing.measures(&drill.state.figures)) }
            (alarms::notes(units, &notes))
            div.charts { (wearing.other_charts()) }
        }
        (history::card(visit, id, &events, params.cursor.is_some()))
    };
    let view =
        [("cursor", params.cursor.as_deref()), ("against", is_against_time.then_some("time"))];
    let stream = Some(with_query("v1/stream", &[("tool", Some(id))]));
    let live = Some(Live { source: with_query(&path, &view), stream });
    Ok(visit.show(Page { title: id, section: FLOOR, live, content }))
}

/// Says it back, so that a slip shows at once.
async fn saved_entry(
    app: &App,
    visit: &Visit,
    id: &str,
    seq: i64,
    events: &EventPage,
) -> Result<Markup, Problem> {
    let Some(event) = events.events.iter().find(|it| it.seq == seq) else { return Ok(html! {}) };
    let on_the_scan = match event.details {
        EventDetails::Measurement { scanned: true, .. } => {
            ToolScan::read(app, id.to_owned(), seq).await?.scan.warnings
        }
        _ => Vec::new(),
    };
    Ok(html! {
        p.notice.(if event.flagged { "warnings" } else { "saved" }) role="status" {
            "Saved as entry " (seq) ": " (history::describe(visit.units, event))
            @if history::may_void(visit, event) { " · " a href=(address::void(id, seq)) { "Wrong? Void it" } }
        }
        (warnings(visit.units, &on_the_scan))
    })
}

fn heading(drill: &Drill, cut: &str) -> Markup {
    let state = &drill.state;
    html! {
        div.heading {
            div { h1 { (state.id) } p.muted { (cut) } }
            dl.facts {
                @if let Some(cell) = &state.cell {
                    div { dt { "Cell" } dd { a href=(address::cell(cell)) { (cell) } } }
                }
                @if let Some(pocket) = &state.pocket { div { dt { "Pocket" } dd { (pocket) } } }
                div { dt { "Family" } dd { a href=(address::family(&state.family)) { (state.family) } } }
                @if state.regrinds > 0 { div { dt { "Regrinds" } dd { (state.regrinds) } } }
                div {
                    dt { "Last report" }
                    dd { @match state.last_report_at { Some(at) => (words::ago(at)), None => "never" } }
                }
            }
        }
        @if state.stale { p.notice { "These figures do not yet include the latest entries." } }
    }
}

fn verdict(visit: &Visit, drill: &Drill) -> Markup {
    html! {
        section.card.verdict.(drill.tone()) aria-label="Verdict" {
            div.order { h2 { (drill.order()) } (drill.badge()) }
            div.order { (gauge::holes_left(&drill.state.figures)) (drill.change_button(visit)) }
            p { (drill.advice()) }
            (gauge::band(&drill.state.figures))
        }
    }
}

fn remedy(visit: &Visit, id: &str, alarm: &Alarm, set_aside: Option<i64>) -> Option<Markup> {
    let path = address::tool(id);
    let (target, text) = match (alarm.code, set_aside) {
        ("reading_set_aside", Some(seq)) => (address::void(id, seq), format!("Void entry {seq}")),
        ("plies_may_lift", _) => (format!("{path}/limits"), "Set how many may lift".into()),
        (code, _) if code.starts_with("reading_") || code.starts_with("count") => {
            (format!("{path}#history"), "See the history".into())
        }
        _ => return None,
    };
    visit.has_role(Role::Engineer).then(|| html! { a href=(target) { (text) } })
}

fn actions(visit: &Visit, drill: &Drill) -> Markup {
    let (id, is_engineer) = (drill.state.id.as_str(), visit.has_role(Role::Engineer));
    let in_use = is_engineer && drill.status() != Status::Retired;
    let own = |end: &str| format!("{}/{end}", address::tool(id));
    let about = |path, field| with_query(path, &[(field, Some(id))]);
    let pocket = drill.pocket();
    let actions = [
        (in_use, "Limits and process", own("limits")),
        (
            is_engineer && pocket.is_some(),
            "Its pocket",
            pocket.as_ref().map(address::pocket).unwrap_or_default(),
        ),
        (visit.may_report_in(drill.state.cell.as_deref()), "Upload a scan", own("scans")),
        (true, "Simulate exit damage", about(address::EXIT_DAMAGE, "tool")),
        (in_use, "Regrind", own("regrind")),
        (in_use, "Retire", own("retire")),
        (is_engineer, "Add one like it", about(address::ADD_TOOL, "like")),
        (is_engineer, "Correct its setup", own("correction")),
        (is_engineer, "Withdraw", own("withdraw")),
    ];
    html! {
        nav #actions .buttons.toolbar data-live aria-label="This tool" {
            @for (is_offered, text, target) in actions {
                @if is_offered { a.button.quiet href=(target) { (text) } }
            }
        }
    }
}
