//! What-if: a setup's life and advice, with nothing stored until it is registered as a tool.
//!
//! The form is sent in the query, so a result has an address that can be passed on.

mod advice;
mod curl;

use axum::{
    Router,
    extract::State,
    http::HeaderMap,
    response::{IntoResponse, Response},
    routing::get,
};
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{
    address::{self, WHAT_IF},
    alarms,
    form::{Field, Form, is_blank, without},
    gauge,
    page::Page,
    setup::{self, fields},
    tool::add,
    visit::Visit,
    wearing::Wearing,
    words,
};
use crate::{
    api::{App, Problem, access::Caller, predictions::PredictionRequest, read},
    physics::laminate::catalog,
    store::Role,
    tool::Tool,
};

const FORM: &str = "setup";

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(WHAT_IF), get(what_if).post(register_tool))
}

/// What the page opens with: a quarter-inch drill in a wing skin.
fn example() -> Value {
    json!({
        "drill": {"diameter_mm": 6.35, "material": "carbide"},
        "laminate": {"material": catalog::default_material().base, "thickness_mm": 10},
        "process": {"spindle_rpm": 3750, "feed_mm_per_rev": 0.05},
        "limits": {"edge_radius_um": 50, "thrust_n": 240},
    })
}

async fn what_if(State(app): State<App>, visit: Visit, headers: HeaderMap, form: Form) -> Response {
    let mut form = form.named(FORM);
    if is_blank(&form.values) {
        form.values = visit.units.as_typed(&example());
    }
    match results(&app, &visit, &headers, &form.values).await {
        Ok(results) => page(&visit, &form, &results),
        Err(problem) => refused(&visit, form, problem),
    }
}

async fn results(
    app: &App,
    visit: &Visit,
    headers: &HeaderMap,
    values: &Value,
) -> Result<Markup, Problem> {
    let (units, values) =
        (visit.units, without(&setup::as_request(values), &["id", "cell", "family"]));
    let request: PredictionRequest = read::typed(without(&values, &["costs"]))?;
    let setup = request.setup.resolve(Some(&app.store)).await?;
    let (cut, holes) = (words::cut(units, &setup.cut), request.holes.unwrap_or(0));
    let wearing = app.compute(move || {
        let mut tool = Tool::new(setup)?;
        tool.drill_on(holes)?;
        let alone = tool.family(None, &[]);
        Ok(Wearing::new(tool, &alone, units)?)
    });
    let wearing = wearing.await?;
    let figures = &wearing.figures;
    let (alarms, notes) = wearing.alarms(figures);
    let advice = advice::advise(app, units, &values, &figures.warnings).await?;
    Ok(html! {
        p.muted.subject { (cut) }
        section.card.summary aria-label="Summary" {
            div.answer { (gauge::holes_left(figures)) (gauge::band(figures)) }
            (wearing.measures(figures))
        }
        (alarms::list(units, &alarms, |_| None))
        (alarms::notes(units, &notes))
        div.charts { (wearing.governing_chart(html! {})) (wearing.other_charts()) (advice) }
        section.card {
            h2 { "The same prediction from a program" }
            pre tabindex="0" { code { (curl::command(&request, headers, visit.key_name().is_some())) } }
        }
    })
}

async fn register_tool(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    form: Form,
) -> Response {
    let form = form.named(FORM);
    if form.given("holes").is_some_and(|holes| !holes.trim_start_matches('0').is_empty()) {
        let message = "a tool is registered new; clear this, and report its holes afterwards";
        return refused(&visit, form, Problem::invalid("holes", message));
    }
    match add::register(&app, caller, &form, None).await {
        Ok(onward) => onward,
        Err(problem) => refused(&visit, form, problem),
    }
}

fn refused(visit: &Visit, mut form: Form, problem: Problem) -> Response {
    form.refuse(problem);
    page(
        visit,
        &form,
        &html! { p.card.nothing { "The results appear here once the form is mended." } },
    )
}

fn page(visit: &Visit, form: &Form, results: &Markup) -> Response {
    let mut groups = fields::groups();
    if let Some(process) = groups.iter_mut().find(|group| group.title == "Process") {
        process.usual.push(Field::number("holes", "Holes drilled", "").or(0));
    }
    let costs = [
        Field::number("costs.tool_price", "Price of a drill", ""),
        Field::number("costs.tool_change_time_s", "Time to change", "s"),
        Field::number("costs.machine_rate_per_hour", "Machine hour", ""),
    ];
    let registration = add::identity();
    let all = groups.iter().flat_map(|group| group.fields()).chain(&costs).chain(&registration);
    let content = html! {
        div.heading {
            div { h1 { "What-if" } p.muted { "Any setup's life by the wear model alone. Nothing is stored." } }
        }
        div.what-if {
            form.card action=(WHAT_IF) {
                (form.alert(all))
                div.groups { @for group in &groups { (form.group(group)) } }
                details.extra open[form.uses(&costs)] {
                    summary { "Costs, to find the cheapest hole" }
                    (form.fields(&costs))
                }
                div.predict { button { "Predict" } }
                @if visit.has_role(Role::Engineer) {
                    details.extra open[form.uses(&registration)] {
                        summary { "Register this setup as a tool" }
                        (form.fields(&registration))
                        button.quiet formmethod="post" { "Register" }
                    }
                }
            }
            div.results { (results) }
        }
    };
    let page = Page { title: "What-if", section: WHAT_IF, live: None, content };
    (form.status(), visit.show(page)).into_response()
}
