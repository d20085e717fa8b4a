//! The back-test: how well edgelife would have forecast a shop's own measured tools.

use axum::{Router, extract::State, http::StatusCode, response::Response, routing::get};
use maud::{Markup, html};
use serde::Deserialize;
use serde_json::json;
use utoipa::ToSchema;

use super::{options, preview};
use crate::{
    api::{
        App, Problem,
        imports::request::ImportParams,
        read,
        setup::{LimitsInput, SetupInput},
    },
    imports::series::{self, SeriesSheet, Settings},
    life::backtest::{self, Measure, OVERRUN_MARGIN, Plan, Report, Row, Threshold},
    plot::{Axis, Chart, Ink, Series},
    tool::Setup,
    web::{
        address::{self, BACKTEST, FAMILIES, SHEET},
        form::{Attached, Dialog, Field, Group},
        page::{self, figure, warnings},
        units::Units,
        visit::Visit,
        words,
    },
};

/// A forecast is made after each, and more would keep a page waiting for minutes.
const MOST_READINGS: usize = 3000;

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(BACKTEST), get(backtest).post(backtest))
}

#[derive(Deserialize, ToSchema)]
struct Request {
    limits: Option<LimitsInput>,
    #[schema(max_length = 100)]
    like: Option<String>,
    #[schema(minimum = 0.000001, maximum = 1000000)]
    scale: Option<f64>,
    since_last: Option<bool>,
}

async fn backtest(State(app): State<App>, visit: Visit, mut sent: Attached) -> Response {
    let mut outcome = html! {};
    if sent.form.is_sent {
        match run(&app, visit.units, &mut sent).await {
            Ok(scores) => outcome = scores,
            Err(problem) => sent.refuse(problem),
        }
    }
    let intro = html! {
        (preview::tabs(BACKTEST))
        p {
            "Takes drills that were measured to the end of their lives, forecasts each from part of its \
             readings, and compares that with what happened. Nothing is stored."
        }
    };
    let limit = |measure: Measure| {
        let (name, row) = (words::quantity(measure.quantity()), measure.quantity().row());
        Field::number(format!("limits.{}", row.field), name, row.unit.symbol())
    };
    let counts = [("", "From new"), ("true", "From the row before")];
    let mut more = vec![
        Field::text("like", "A registered tool with their setup").or("an ordinary carbide drill"),
        Field::choice("since_last", "Holes are counted", counts),
        Field::number("scale", "Holes for each unit counted", "")
            .or(1)
            .help("Where the column counts parts or minutes."),
    ];
    more.extend(options::of_a_sheet("such as tool:Drill,holes:C"));
    let file = Field::file("File")
        .help("With columns for the tool, its holes so far and a reading, and perhaps its family.");
    let groups = vec![
        Group { title: "Readings", usual: vec![file], more },
        Group { title: "Life ends at one of these", ..Group::of(Measure::ALL.map(limit).into()) },
    ];
    let dialog = Dialog::new("Back-test", "Run the back-test", FAMILIES);
    Dialog { intro, groups, outcome, section: SHEET, ..dialog }.show(&visit, &sent.form)
}

async fn run(app: &App, units: Units, sent: &mut Attached) -> Result<Markup, Problem> {
    let request: Request = read::typed(sent.form.without(&options::names(&[])))?;
    let limits = json!(request.limits);
    let given = Measure::ALL.into_iter().filter_map(|it| Some((it, limits[it.name()].as_f64()?)));
    let [(measure, limit)] = given.collect::<Vec<_>>()[..] else {
        return Err(Problem::invalid(
            "limits.edge_radius_um",
            "give just one limit: that of the reading to use",
        ));
    };
    let Setup { model, cut, .. } = match &request.like {
        Some(id) => {
            app.store.setups(id).await?.ok_or_else(|| Problem::unknown_tool_in("like", id))?.now
        }
        None => SetupInput::ordinary().await?,
    };
    let plan = Plan { model, cut, measure, threshold: Threshold::Value(limit) };
    let settings = Settings {
        measure: Some(measure),
        scale: request.scale.unwrap_or(1.0),
        since_last: request.since_last == Some(true),
        to_set_since_last: "say so under More",
        columns_option: "the option Columns, under More, as",
    };
    let upload = sent.upload(&options::names(&[]))?;
    let options = read::typed::<ImportParams>(read::from_pairs(upload.fields)?)?.options()?;
    app.analyse(move || {
        let SeriesSheet { tools, notes, .. } = series::read(&upload.file, &options, &settings)
            .map_err(|error| Problem::invalid("file", error))?;
        if tools.iter().map(|it| it.readings.len()).sum::<usize>() > MOST_READINGS {
            let message =
                format!("has more than {MOST_READINGS} readings; run edgelife backtest on it");
            return Err(Problem::of_field(StatusCode::PAYLOAD_TOO_LARGE, "file", message));
        }
        let report = backtest::run(&plan, &tools, |_| {})?;
        match report.why_empty(&plan, &tools) {
            Some(cause) => {
                Err(Problem::invalid("file", format_args!("has nothing to score: {cause}")))
            }
            None => Ok(scores(units, &plan, &report, &notes)),
        }
    })
    .await
}

fn scores(units: Units, plan: &Plan, report: &Report, notes: &[String]) -> Markup {
    let table = |name, rows: Vec<Row>| {
        let methods = rows.first().map_or(0, |(_, values)| values.len());
        html! {
            h2.part { (name) }
            (page::table(name, html! {
                thead { tr { th { "Score" } @for method in Report::METHODS.iter().take(methods) { th.number { (method) } } } }
                tbody { @for (label, values) in rows { tr { th scope="row" { (label) } @for value in values { td.number { (value) } } } } }
            }))
        }
    };
    let best = report.every_reading.with_family.or(report.every_reading.alone);
    html! {
        section.card.verdict aria-label="Result" {
            @if let Some(score) = best {
                h2 {
                    (format!(
                        "Changing at P10 would have used {:.0}% of these drills' life, and overrun {:.0}% of them",
                        score.life_used_percent, score.overrun_percent
                    ))
                }
            }
            p {
                (report.scope(plan).join(" ")) " A drill counts as overrun if it is run more than "
                (100.0 * OVERRUN_MARGIN) "% past its life."
            }
        }
        (warnings(units, notes))
        (figure(units, plot(report), "A forecast above the line was too long. Nine in ten of the P10s should lie under it."))
        (table("At 40, 60 and 80% of each life", report.rows()))
        (table("After every reading", report.rows_after_every_reading()))
    }
}

/// With its family wherever a tool has one.
fn plot(report: &Report) -> Chart {
    let cases = report.forecasts.iter().filter_map(|case| {
        Some((case.true_life_holes, case.forecasts.with_family.or(case.forecasts.alone)?))
    });
    let p10s = cases.clone().filter_map(|(life, forecast)| Some([life, forecast.band_holes?[0]]));
    let longest = 1.1 * cases.clone().map(|(life, _)| life).fold(1.0, f64::max);
    let shortest = 0.9 * cases.clone().map(|(life, _)| life).fold(longest, f64::min);
    Chart::new(
        "Forecast against true life",
        Axis::new("True life, holes"),
        Axis::new("Forecast life, holes"),
    )
    .with(
        Series::line([[shortest; 2], [longest; 2]])
            .ink(Ink::Grey)
            .thin()
            .dashed()
            .label("Exactly right"),
    )
    .with(Series::points(cases.map(|(life, forecast)| [life, forecast.life_holes])).label("Median"))
    .with(Series::crosses(p10s).ink(Ink::Orange).label("P10"))
}
