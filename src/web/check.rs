//! Will these drills finish this job? The form is sent in the query, as it stores nothing.

use axum::{
    Router,
    extract::State,
    response::{IntoResponse, Response},
    routing::get,
};
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{
    address::{self, CHECK, FLOOR},
    form::{Field, Form, Group, is_blank},
    gauge,
    page::{self, Page, warnings},
    visit::Visit,
    words::count,
};
use crate::{
    api::{
        App, Problem,
        cells::overview::{self, Cell, CellParams},
        checks::{JobChance, JobCheck},
        read,
    },
    store::{Filter, Sort},
};

/// As for P10, a job is safe if it is finished nine times in ten.
const SAFE_FROM: f64 = 0.9;
const MOST_STEPS: usize = 20;
const BLANK_STEPS: usize = 2;
/// Of the tools in no pocket, that are offered.
const MOST_TOOLS: i64 = 300;

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(CHECK), get(check))
}

async fn check(State(app): State<App>, visit: Visit, mut form: Form) -> Result<Response, Problem> {
    let cell = form.given("cell").map(|cell| read::checked_name("cell", cell)).transpose()?;
    let drills = choices(&app, cell.as_deref()).await?;
    let steps: Vec<usize> =
        (1..=MOST_STEPS).filter(|step| !is_blank(&form.values[name(*step)])).collect();
    let mut outcome = html! {};
    if !steps.is_empty() {
        match chance(&app, &form, &steps).await {
            Ok((check, chance)) => outcome = answer(&visit, &steps, &check, &chance),
            Err(problem) => form.refuse(problem),
        }
    }
    let group = |step| Group {
        title: "",
        usual: vec![
            Field::choice(name(step) + ".drill", format!("Step {step}: drill"), drills.clone()),
            Field::number(name(step) + ".holes", format!("Step {step}: holes"), ""),
            Field::number(name(step) + ".laminate.thickness_mm", "Thickness", "mm").or("its usual"),
        ],
        more: Vec::new(),
    };
    let shown = (steps.last().unwrap_or(&0) + BLANK_STEPS).min(MOST_STEPS);
    let content = html! {
        div.dialog.with-outcome[!outcome.0.is_empty()] {
            form.card.steps action=(CHECK) {
                h1 { "Check a job" }
                p.intro { "List its holes in the order in which they are drilled. More steps appear as you fill these. Nothing is stored." }
                @if let Some(cell) = &cell { input type="hidden" name="cell" value=(cell); }
                (form.groups(&(1..=shown).map(group).collect::<Vec<_>>()))
                div.buttons { button { "Check job" } }
            }
            @if !outcome.0.is_empty() { div #outcome .first { (outcome) } }
        }
    };
    let page = Page { title: "Check a job", section: FLOOR, live: None, content };
    Ok((form.status(), visit.show(page)).into_response())
}

fn name(step: usize) -> String {
    format!("step{step}")
}

/// Groups, pockets and the tools in none. Each value is a need's own fields, as JSON.
async fn choices(app: &App, cell: Option<&str>) -> Result<Vec<(String, String)>, Problem> {
    let cells = match cell {
        Some(cell) if app.store.count_pockets(cell).await? == 0 => Vec::new(),
        Some(cell) => vec![Cell::read(app, cell).await?],
        None => overview::list(app, &CellParams::default()).await?.cells,
    };
    let mut choices = vec![(String::new(), "–".to_owned())];
    for Cell { cell, pockets, groups } in &cells {
        for name in groups.iter().map(|it| &it.group) {
            let need = json!({"cell": cell, "group": name});
            choices.push((need.to_string(), format!("{cell} · {name}, with spares")));
        }
        for name in pockets.iter().map(|it| &it.pocket) {
            choices.push((
                json!({"cell": cell, "pocket": name}).to_string(),
                format!("{cell} · {name}"),
            ));
        }
    }
    let filter = Filter { cell: cell.map(Into::into), in_use: true, ..Filter::default() };
    let tools = app.store.states(&filter, Sort::Id, None, MOST_TOOLS).await?;
    let loose = tools.into_iter().filter(|it| it.summary.pocket.is_none());
    choices.extend(loose.map(|it| (json!({"tool": it.id}).to_string(), it.id)));
    Ok(choices)
}

async fn chance(app: &App, form: &Form, steps: &[usize]) -> Result<(JobCheck, JobChance), Problem> {
    let need = |&step: &usize| {
        let field = name(step) + ".drill";
        let drill = form.given(&field).and_then(|drill| read::parse(drill.as_bytes()).ok());
        let mut need =
            drill.filter(Value::is_object).ok_or_else(|| Problem::invalid(field, "is required"))?;
        let typed = &form.values[name(step)];
        need["holes"] = typed["holes"].clone();
        if !is_blank(&typed["laminate"]) {
            need["laminate"] = typed["laminate"].clone();
        }
        Ok(need)
    };
    let needs: Vec<Value> = steps.iter().map(need).collect::<Result<_, Problem>>()?;
    let on_its_step = |mut problem: Problem| {
        for (at, &step) in steps.iter().enumerate() {
            for error in &mut problem.errors {
                error.field = error.field.replace(&format!("needs[{at}]"), &name(step));
            }
        }
        problem
    };
    let check: JobCheck = read::typed(json!({"needs": needs})).map_err(on_its_step)?;
    let chance = check.chance(app).await.map_err(on_its_step)?;
    Ok((check, chance))
}

/// Rounded down, and never to a certainty.
fn percent(probability: f64) -> String {
    match (100.0 * probability) as u32 {
        0 => "under 1%".into(),
        99.. => "99% or more".into(),
        percent => format!("{percent}%"),
    }
}

fn answer(visit: &Visit, steps: &[usize], check: &JobCheck, chance: &JobChance) -> Markup {
    let is_safe = chance.probability >= SAFE_FROM;
    html! {
        section.card.verdict.(if is_safe { "ok" } else { "expired" }) aria-label="Verdict" {
            h2 { @if is_safe { "These drills will do" } @else { "Change a drill first, or plan a change" } }
            p.hero { strong #chance { (percent(chance.probability)) } " " span { "chance to finish inside every limit" } }
            p { "A job counts as safe from " (percent(SAFE_FROM)) "." }
        }
        (warnings(visit.units, &chance.warnings))
        (page::table("Steps", html! {
            thead { tr {
                th { "Step" } th { "Drills" } th.number { "Holes needed" } th.number { "Holes left (P10)" } th.number { "Chance" }
            } }
            tbody {
                @for ((step, need), chance) in steps.iter().zip(&check.needs).zip(&chance.needs) {
                    tr {
                        th scope="row" { (step) }
                        td { @for tool in &chance.tools { a href=(address::tool(tool)) { (tool) } " " } }
                        td.number { (count(need.holes)) }
                        td.number { (gauge::holes(chance.holes_remaining_p10)) }
                        td.number { @if chance.probability < SAFE_FROM { mark { (percent(chance.probability)) } } @else { (percent(chance.probability)) } }
                    }
                }
            }
        }))
    }
}
