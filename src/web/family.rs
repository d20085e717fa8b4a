//! The families, and what each has learnt.

use axum::{Router, extract::State, routing::get};
use maud::{Markup, html};

use super::{
    address::{self, FAMILIES, FLOOR, with_query},
    gauge, measure,
    page::{self, Page, figure, warnings},
    signals,
    units::Units,
    visit::Visit,
    words::{self, count, counted},
};
use crate::{
    api::{
        App, Problem,
        families::{self, Family, FamilyEdge, FamilyListParams, FamilyParams},
        lives::LivesSummary,
        read::{Id, Params},
    },
    life::{Basis, Quantity},
    plot::{Chart, Ink, Series},
    store::Role,
};

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(FAMILIES), get(list)).route("/families/{name}", get(show))
}

async fn list(
    State(app): State<App>,
    visit: Visit,
    Params(params): Params<FamilyListParams>,
) -> Result<Markup, Problem> {
    let page = families::list(&app, &params).await?;
    let content = html! {
        div.heading {
            div {
                h1 { "Families" }
                p.muted { "Tools of one family learn from each other's readings." }
            }
            @if visit.has_role(Role::Engineer) {
                div.buttons {
                    a.button.quiet href=(address::LIVES) { "Add past lives" }
                    a.button.quiet href=(address::BACKTEST) { "Back-test" }
                }
            }
        }
        @if page.families.is_empty() {
            p.card.nothing { "A family starts with its first tool. " a href=(address::ADD_TOOL) { "Add a tool" } }
        } @else {
            (page::table("Families", html! {
                thead { tr {
                    th { "Family" } th.number { "Tools" } th.number { "In use" }
                    th.number { "Edges learnt from" } th.number { "Past lives" }
                } }
                tbody {
                    @for family in &page.families {
                        tr {
                            th scope="row" { a href=(address::family(&family.name)) { (family.name) } }
                            @for number in [family.tools, family.live_tools, family.records, family.past_lives] {
                                td.number { (count(number.unsigned_abs())) }
                            }
                        }
                    }
                }
            }))
            (page::pager(FAMILIES, page.next_cursor.as_deref(), &[]))
        }
    };
    Ok(visit.show(Page { title: "Families", section: FAMILIES, live: None, content }))
}

async fn show(
    State(app): State<App>,
    visit: Visit,
    Id(name): Id,
    Params(params): Params<FamilyParams>,
) -> Result<Markup, Problem> {
    let family = families::family(&app, &name, &params).await?;
    let tools = counted(family.count.live_tools.unsigned_abs(), "tool");
    let of_it = [("family", Some(name.as_str()))];
    let limited = [Quantity::HoleDiameter, Quantity::DelaminationFactor, Quantity::FlankWear];
    let limited = limited.into_iter().filter(|&it| family.resolved.limits.of(it).is_some());
    let content = html! {
        div.heading {
            div { h1 { (name) } p.muted { (words::cut(visit.units, &family.resolved.cut)) } }
            div.buttons {
                a.button.quiet href=(with_query(FLOOR, &of_it)) { "Show its " (tools) " in use" }
                @if visit.has_role(Role::Engineer) {
                    a.button.quiet href=(with_query(address::LIVES, &of_it)) { "Add past lives" }
                }
            }
        }
        section.card.summary aria-label="Summary" { (new_tool(&family)) (fixed_count(&family)) }
        @if let Some(log) = &family.log { (past_lives(visit.units, &name, log)) }
        div.charts {
            @for quantity in limited.chain([Quantity::EdgeRadius, Quantity::Thrust]) {
                (figure(visit.units, curves(visit.units, &family, quantity), quantity.row().meaning))
            }
        }
        (signals::table(&family.signals))
        (edges(&family))
    };
    Ok(visit.show(Page { title: &name, section: FAMILIES, live: None, content }))
}

fn new_tool(family: &Family) -> Markup {
    let edges = counted(family.count.records.unsigned_abs(), "edge");
    let learnt_from = match (family.basis, &family.log) {
        (Basis::Physics, _) => "Nothing yet".into(),
        (Basis::ExpectedLife, _) => "Its expected life".into(),
        (_, Some(_)) if family.count.records == 0 => "Its past lives".into(),
        (_, Some(_)) => format!("{edges} and its past lives"),
        (_, None) => edges,
    };
    html! {
        div.answer {
            p.hero {
                strong { (gauge::holes(family.life_holes_p10)) } " "
                span { "holes from a new drill" small { "Nine drills in ten get this far (P10)" } }
            }
            dl.facts {
                div { dt { "Median" } dd { (gauge::holes(family.life_holes)) } }
                div { dt { "P90" } dd { (gauge::holes(family.life_holes_p90)) } }
                div { dt { "Median by the wear model alone" } dd { (gauge::holes(family.physics_life_holes)) } }
                div { dt { "First limit" } dd { (words::limit(family.limited_by)) } }
                div {
                    dt { "Learnt from" }
                    dd { (learnt_from) }
                }
            }
        }
    }
}

fn past_lives(units: Units, family: &str, log: &LivesSummary) -> Markup {
    let counts = [
        ("Past lives", log.past_lives),
        ("Worn out", log.worn_out),
        ("At least so long", log.at_least),
        ("Broken", log.broken),
        ("Not used", log.unused),
    ];
    html! {
        section.card.heading aria-label="Past lives" {
            dl.facts { @for (name, number) in counts { div { dt { (name) } dd { (count(number as u64)) } } } }
            a.button.quiet href={ (address::family(family)) "/lives" } { "List them" }
        }
        (warnings(units, &log.warnings))
    }
}

fn fixed_count(family: &Family) -> Markup {
    let fixed = &family.fixed_count;
    html! {
        div.answer {
            form.count {
                label for="fixed-count" { "Against changing every tool after" }
                input #fixed-count type="number" name="fixed_count" min="0" max="1000000" value=(fixed.holes);
                span { "holes" }
                button.quiet { "Compare" }
            }
            dl.measures {
                div {
                    dt { "Holes gained for each edge" }
                    dd #gained {
                        @match fixed.holes_gained_per_edge {
                            Some(holes) => strong { (format!("{holes:+.0}").replace('-', "−")) },
                            None => "No edge is measured far enough",
                        }
                    }
                }
                div {
                    dt { "Tools that the count overruns" }
                    dd { strong { (format!("{:.0}", 100.0 * fixed.risk)) } " %" }
                }
            }
        }
    }
}

/// Each measured edge as far as it was read, over the forecast for a new tool.
fn curves(units: Units, family: &Family, quantity: Quantity) -> Chart {
    let measured = family.edges.iter().filter(|edge| edge.life.measured);
    let line = |(index, edge): (usize, &FamilyEdge)| {
        let points = edge.life.curve.iter();
        let line = Series::line(
            points.filter_map(|point| Some([point.hole as f64, point.values.get(quantity)?])),
        );
        line.ink(Ink::Orange).thin().label(if index == 0 { "Measured edges" } else { "" })
    };
    let fixed = Series::vertical(family.fixed_count.holes as f64).ink(Ink::Grey);
    let points = || measured.clone().flat_map(|edge| &edge.life.curve);
    let forecast = measure::Forecast {
        quantity,
        curve: &family.bands,
        limits: &family.resolved.limits,
        last_hole: family.life_holes,
        measured: points().filter_map(|point| point.values.get(quantity)).collect(),
    };
    forecast
        .chart(units, "holes", "A new tool")
        .with_all(measured.enumerate().map(line))
        .with(fixed.label("Fixed count"))
}

fn edges(family: &Family) -> Markup {
    html! {
        @if family.edges.is_empty() {
            p.card.nothing { "Enter a measurement on any of its tools, and the family starts to learn." }
        } @else {
            (page::table("Edges", html! {
                thead { tr {
                    th { "Edge" } th { "State" } th.number { "Last read at hole" }
                    th.number { "Life by its readings" } th.number { "P10 to P90" }
                } }
                tbody { @for edge in &family.edges { (edge_row(edge)) } }
            }))
        }
    }
}

fn edge_row(FamilyEdge { tool, regrinds, life: record }: &FamilyEdge) -> Markup {
    html! {
        tr {
            th scope="row" {
                a href=(address::tool(tool)) { (tool) }
                @if *regrinds > 0 { span.muted { " after regrind " (regrinds) } }
            }
            td { (record.ending.map_or("In use", words::reason)) }
            td.number { (count(record.holes_drilled)) }
            @if record.measured {
                td.number { (gauge::holes(record.life_holes)) }
                td.number { (gauge::holes(record.life_holes_p10)) " to " (gauge::holes(record.life_holes_p90)) }
            } @else {
                td.number.muted colspan="2" { "Not measured" }
            }
        }
    }
}
