//! How to drill longer or faster: the process window and the feed schedule.

use maud::{Markup, html};
use serde_json::Value;

use crate::{
    api::{
        App, Problem,
        analyses::{
            feed_schedule::{FeedScheduleAnalysis, FeedScheduleRequest},
            process_window::{ProcessWindowAnalysis, ProcessWindowRequest, WindowCell},
        },
        read,
    },
    plot::{Axis, Cell, Chart, HeatMap, Ink, Series},
    web::{
        form::{is_blank, without},
        page::{figure, unanswered, warnings},
        units::Units,
        words::counted,
    },
};

/// Bad costs are the form's to show. If an analysis has no answer, its card says why, and the
/// rest of the page stands. `said` holds the warnings that the page already shows.
pub async fn advise(
    app: &App,
    units: Units,
    values: &Value,
    said: &[String],
) -> Result<Markup, Problem> {
    let unused: &[_] = if is_blank(&values["costs"]) { &["holes", "costs"] } else { &["holes"] };
    let window: ProcessWindowRequest = read::typed(without(values, unused))?;
    let mut schedule = without(values, &["costs"]);
    if units == Units::Inches {
        schedule["gcode_units"] = "inch".into();
    }
    let schedule: FeedScheduleRequest = read::typed(schedule)?;
    Ok(html! {
        @match window.answer(app).await {
            Ok(window) => (process_window(units, &window)),
            Err(problem) => (unanswered("Process window", problem)),
        }
        @match schedule.answer(app).await {
            Ok(schedule) => (feed_schedule(units, &schedule, said)),
            Err(problem) => (unanswered("Feed schedule", problem)),
        }
    })
}

fn process_window(units: Units, window: &ProcessWindowAnalysis) -> Markup {
    let place = |cell: &WindowCell| [cell.feed_mm_per_rev, cell.cutting_speed_m_per_min];
    // The default grid is even, so the least gap on an axis is its step.
    let half_step = |axis: usize| {
        let gaps = window.cells.array_windows().map(|[a, b]| place(b)[axis] - place(a)[axis]);
        gaps.filter(|gap| *gap > 0.0).reduce(f64::min).unwrap_or(0.0) / 2.0
    };
    let [half_feed, half_speed] = [0, 1].map(half_step);
    let cells = window.cells.iter().map(|cell| {
        let [feed, speed] = place(cell);
        Cell {
            x: [feed - half_feed, feed + half_feed],
            y: [speed - half_speed, speed + half_speed],
            value: cell.life_holes as f64,
            struck: !cell.checked,
            tip: describe(units, cell),
        }
    });
    let life =
        HeatMap { axis: Axis::new("Life of a new drill, holes").whole(), cells: cells.collect() };
    let chart =
        Chart::new("Process window", Axis::new("Feed, mm/rev"), Axis::new("Cutting speed, m/min"))
            .heat_map(life)
            .with(Series::points([place(&window.current)]).ink(Ink::Black).label("This setup"))
            .with(
                Series::crosses(window.cheapest.as_ref().map(place))
                    .ink(Ink::Red)
                    .label("Cheapest hole"),
            );
    let caption = html! {
        p { "This setup: " (describe(units, &window.current)) "." }
        @if let Some(cheapest) = &window.cheapest { p { strong { "Cheapest: " (describe(units, cheapest)) "." } } }
        p.tip aria-live="polite" {}
        p { "The wear model was not checked where cells are struck through, and knows little about speed." }
    };
    figure(units, chart, caption)
}

fn describe(units: Units, cell: &WindowCell) -> String {
    let cost = cell.cost_per_hole.map(|cost| format!(", costing {cost:.2}"));
    format!(
        "at {} and {:.0} rpm, {} of {:.1} s each{}",
        units.amount(cell.feed_mm_per_rev, "mm/rev"),
        cell.spindle_rpm,
        counted(cell.life_holes, "hole"),
        cell.cycle_time_s,
        cost.unwrap_or_default()
    )
}

fn feed_schedule(units: Units, schedule: &FeedScheduleAnalysis, said: &[String]) -> Markup {
    let new: Vec<_> =
        schedule.warnings.iter().filter(|warning| !said.contains(warning)).cloned().collect();
    let times = schedule.cycle_time_s.zip(schedule.constant_feed_cycle_time_s);
    html! {
        section.card.schedule {
            h2 { "Feed schedule" }
            @if let Some(((time_s, constant_s), feed)) = times.zip(schedule.constant_feed_mm_per_rev) {
                p.muted {
                    "The highest feeds at which "
                    @match schedule.plies_that_may_lift {
                        _ if schedule.plies.is_empty() => "each layer may be drilled",
                        0 => "no ply lifts",
                        1 => "only the last ply may lift",
                        plies => { "only the last " (plies) " plies may lift" }
                    }
                    ", after " (counted(schedule.holes_drilled, "hole")) ". "
                    (format!("A hole takes {time_s:.1} s"))
                    @if constant_s > time_s {
                        (format!(", against {constant_s:.1} s at a constant {}", units.amount(feed, "mm/rev")))
                    }
                    "."
                }
                table {
                    thead { tr {
                        th { "Depth, " (units.symbol("mm")) } th.number { "rpm" }
                        th.number { (units.symbol("mm/rev")) } th.number { (units.symbol("mm/min")) }
                        th.number { "Thrust, N" }
                    } }
                    tbody {
                        @for step in &schedule.steps {
                            tr {
                                td { (units.number(step.from_depth_mm, "mm", 2)) " to " (units.number(step.to_depth_mm, "mm", 2)) }
                                td.number { (format!("{:.0}", step.spindle_rpm)) }
                                td.number { (units.number(step.feed_mm_per_rev, "mm/rev", 6)) }
                                td.number { (units.number(step.feed_mm_per_min, "mm/min", 0)) }
                                td.number { (format!("{:.0}", step.thrust_n)) }
                            }
                        }
                    }
                }
            }
            (warnings(units, &new))
            @if let Some(gcode) = &schedule.gcode { pre tabindex="0" { code { (gcode) } } }
        }
    }
}
