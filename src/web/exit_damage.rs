//! Finite-element runs of the exit plies: starting one, its progress and its maps.

use axum::{
    Router,
    extract::State,
    response::Response,
    routing::{get, post},
};
use maud::{Markup, html};
use serde_json::Value;

use super::{
    address::{self, EXIT_DAMAGE, redirect},
    form::{Dialog, Field, Form, Group},
    page::{self, Live, Page, warnings},
    units::Units,
    visit::Visit,
    words::{self, count},
};
use crate::{
    api::{
        App, Problem,
        access::Caller,
        analyses::exit_damage::ExitDamageRun,
        read::{self, Id},
    },
    exit_damage::ExitDamage,
    store::RunStatus,
};

/// Of a tool's id, in that of its run.
const NAME_CHARS: usize = 40;
const RUNS_LISTED: usize = 30;

pub fn routes() -> Router<App> {
    Router::new()
        .route(&address::route(EXIT_DAMAGE), get(start).post(start))
        .route("/analyses/exit-damage/{id}", get(show))
        .route("/analyses/exit-damage/{id}/cancel", post(cancel))
}

async fn start(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    mut form: Form,
) -> Result<Response, Problem> {
    if form.is_sent {
        match queue(&app, &caller, &form).await {
            Ok(run) => return Ok(redirect(&address::run(&run.id))),
            Err(problem) => form.refuse(problem),
        }
    }
    let runs: Vec<_> = app
        .store
        .runs(None)
        .await?
        .into_iter()
        .take(RUNS_LISTED)
        .map(ExitDamageRun::from)
        .collect();
    let intro = html! { p {
        "How far the last plies come apart around the hole, by finite elements. A run takes from \
         seconds to minutes, and changes no forecast. Without a punch test it errs large."
    } };
    let loads = [("breakthrough", "The drill breaking through"), ("punch", "A punch test")];
    let groups = vec![Group {
        title: "",
        usual: vec![
            Field::text("tool", "Tool id"),
            Field::text("holes", "After how many holes")
                .or("as it is now")
                .help("Or several counts with spaces between, such as 0 60 120."),
            Field::choice("load", "Load", loads),
        ],
        more: vec![
            Field::number("uncut_plies", "Uncut plies", ""),
            Field::number("mesh_size_mm", "Mesh size", "mm"),
            Field::choice(
                "ply_damage",
                "Plies",
                [("", "Crack and come apart"), ("false", "Only come apart")],
            ),
        ],
    }];
    let outcome = html! { @if !runs.is_empty() {
        (page::table("Runs", html! {
            thead { tr { th { "Run" } th { "By" } th { "State" } } }
            tbody { @for run in &runs { tr {
                th scope="row" { a href=(address::run(&run.id)) { (run.id) } small { (words::instant(run.queued_at)) } }
                td { (run.author.as_deref().unwrap_or("–")) }
                td { (state(run)) }
            } } }
        }))
    } };
    let dialog = Dialog::new("Simulate exit damage", "Start the run", address::FLOOR);
    Ok(Dialog { intro, groups, outcome, section: EXIT_DAMAGE, ..dialog }.show(&visit, &form))
}

async fn queue(app: &App, caller: &Caller, form: &Form) -> Result<ExitDamageRun, Problem> {
    let mut request = form.without(&["holes"]);
    let tool = form.name_in("tool")?;
    request["tool"] = tool.clone().into();
    if let Some(counts) = form.given("holes") {
        request["holes"] = counts
            .split_whitespace()
            .map(|it| Value::from(it.trim_end_matches([',', ';'])))
            .collect();
    }
    // It names the tool, in what a URL takes as it is. Another request from the same form is another run.
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '-' };
    let name: String = tool.chars().take(NAME_CHARS).map(plain).collect();
    let id = format!("{name}-{:016x}", read::digest(&(form.id(), &request)));
    ExitDamageRun::queue(app, caller, read::typed(request)?, Some(&id)).await
}

async fn cancel(State(app): State<App>, caller: Caller, Id(id): Id) -> Result<Response, Problem> {
    ExitDamageRun::cancel(&app, &caller, &id).await.map(|_| redirect(&address::run(&id)))
}

fn state(run: &ExitDamageRun) -> String {
    match run.status {
        RunStatus::Queued => format!("Waiting, with {} ahead", run.runs_ahead.unwrap_or(0)),
        RunStatus::Running => format!("Running, {:.0}% done", (100.0 * run.progress).floor()),
        RunStatus::Done => "Done".into(),
        RunStatus::Failed => "Failed".into(),
        RunStatus::Cancelled => "Cancelled".into(),
    }
}

async fn show(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    Id(id): Id,
) -> Result<Markup, Problem> {
    let (run, path) = (ExitDamageRun::read(&app, &id).await?, address::run(&id));
    let is_under_way = matches!(run.status, RunStatus::Queued | RunStatus::Running);
    let content = html! {
        div.heading {
            div { h1 { "Exit damage" } p.muted { (id) ", queued " (words::instant(run.queued_at)) } }
            a.button.quiet href=(EXIT_DAMAGE) { "All runs" }
        }
        div #run data-live data-final[!is_under_way] {
            @if let Some(result) = &run.result {
                (figures(visit.units, result))
                div.charts {
                    @for name in &result.maps {
                        figure.card.map { img src={ "v1/" (path) "/maps/" (address::segment(name)) } alt=(map_title(name)); }
                    }
                }
            } @else {
                section.card.narrow {
                    h2 { (state(&run)) }
                    @if let Some(cause) = &run.cause { p { (cause) } }
                    @if is_under_way {
                        progress value=(run.progress) aria-label="Progress" {}
                        @if let Some(seconds) = run.seconds_left { p.muted { "Time left: " (words::hours(seconds / 3600.0)) } }
                        @if run.may_be_cancelled_by(&caller) {
                            form method="post" action={ (path) "/cancel" } { button #cancel .quiet { "Cancel the run" } }
                        }
                    }
                }
            }
        }
    };
    let live = is_under_way.then(|| Live { source: path.clone(), stream: None });
    Ok(visit.show(Page { title: "Exit damage", section: EXIT_DAMAGE, live, content }))
}

fn map_title(name: &str) -> String {
    format!("Drawing: {}", name.trim_end_matches(".svg").replace('-', " "))
}

fn figures(units: Units, result: &ExitDamage) -> Markup {
    let force =
        |newtons: Option<f64>| newtons.map_or("–".into(), |newtons| format!("{newtons:.0} N"));
    html! {
        section.card.verdict aria-label="Result" {
            p.hero {
                strong #factor { (format!("{:.2}", result.last.delamination_factor)) } " "
                span {
                    "delamination factor after " (words::counted(result.last.wear.holes, "hole"))
                    small { "The diameter of the damage, over the hole's" }
                }
            }
            @if let Some(limit) = &result.limit {
                p {
                    "The limit of " (limit.delamination_factor)
                    @match (limit.holes, limit.reached_by_holes) {
                        (Some(holes), _) => { " is reached at about hole " (count(holes)) "." },
                        (None, Some(holes)) => { " is reached by hole " (count(holes)) "." },
                        (None, None) => " is not reached.",
                    }
                }
            }
        }
        (warnings(units, &result.warnings))
        (page::table("By holes drilled", html! {
            thead { tr {
                th { "Holes" } th.number { "Edge radius" } th.number { "Thrust" } th.number { "Plies part at" }
                th.number { "Delamination factor" } th.number { "Damage width" } th.number { "Energy error" }
            } }
            tbody { @for at in &result.by_holes { tr {
                th scope="row" { (count(at.wear.holes)) }
                td.number { (units.number(at.wear.edge_radius_um, "µm", 1)) " " (units.symbol("µm")) }
                td.number { (force(Some(at.wear.thrust_n))) }
                td.number { (force(at.onset_force_n)) }
                td.number { (format!("{:.2}", at.delamination_factor)) }
                td.number { (units.number(at.damage_width_mm, "mm", 2)) " " (units.symbol("mm")) }
                td.number { (format!("{:.1}%", 100.0 * at.energy_error)) }
            } } }
        }))
    }
}
