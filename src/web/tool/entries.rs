//! The forms for holes and for a reading, which stand on the tool's own page.

use axum::response::Response;
use maud::{Markup, html};

use super::save;
use crate::{
    api::{
        App, Problem, read,
        tools::{
            Sender, ToolState,
            reports::{HoleReport, MeasurementReport},
        },
    },
    life::{Limits, Quantity},
    tool::Status,
    web::{
        address,
        form::{Field, Form, Group},
        visit::Visit,
        words,
    },
};

// Each is the name of a form, and the end of its path.
pub const HOLES: &str = "holes";
pub const READING: &str = "measurements";

pub async fn save(app: &App, sender: &Sender, form: &Form) -> Result<Response, Problem> {
    let (sender, values) = (save::once(sender, form), form.values.clone());
    let submission = match form.name {
        HOLES => read::typed::<HoleReport>(values)?.submission(&app.store, &sender).await?,
        _ => read::typed::<MeasurementReport>(values)?.submission(&sender)?,
    };
    save::record(app, submission).await
}

/// One that was refused comes back filled in.
pub fn forms(visit: &Visit, tool: &ToolState, limits: &Limits, refused: Option<&Form>) -> Markup {
    let refused = |name| refused.filter(|form| form.name == name);
    let card = |name, title, group, button| {
        let form = refused(name).cloned().unwrap_or_else(|| Form::blank(visit.units).named(name));
        html! {
            form.card id=(name) method="post" action={ (address::tool(&tool.id)) "/" (name) } aria-label=(title) {
                h2 { (title) }
                (form.hidden())
                (form.groups(&[group]))
                button { (button) }
                @if name == READING {
                    small { "An instrument's best-fit radius reads too low on a worn edge. Upload its scan instead." }
                }
            }
        }
    };
    html! {
        div.entries {
            @if tool.figures.status != Status::Retired || refused(HOLES).is_some() {
                (card(HOLES, "Enter holes", holes(), "Add holes"))
            }
            (card(READING, "Enter a reading", reading(tool, limits), "Save reading"))
        }
    }
}

fn holes() -> Group {
    let restarts = [("", "Counts on from the last"), ("true", "Has started again")];
    Group {
        title: "",
        usual: vec![
            Field::number("holes", "Holes drilled", ""),
            Field::text("part", "Part serial").or("none").narrow(),
        ],
        more: vec![
            Field::text("part_number", "Part number").or("none"),
            Field::number("total_holes", "Or the total", ""),
            Field::number("counter", "Or the counter", ""),
            Field::choice("reset", "That total or counter", restarts),
        ],
    }
}

/// The readings of the edge and those that are limited come first.
fn reading(tool: &ToolState, limits: &Limits) -> Group {
    let is_usual = |&it: &Quantity| {
        matches!(it, Quantity::EdgeRadius | Quantity::FlankWear) || limits.of(it).is_some()
    };
    let field =
        |it: Quantity| Field::number(it.row().field, words::quantity(it), it.row().unit.symbol());
    let has_step =
        tool.figures.warning_codes.iter().any(|it| it == "load_rose" || it == "load_fell");
    let inspections = [("false", "Not inspected"), ("true", "Inspected, and whole")];
    let edges = [("", "The present one"), ("previous", "Before the last regrind")];
    Group {
        title: "",
        usual: (has_step.then(|| Field::choice("inspected", "Drill", inspections)).into_iter())
            .chain(Quantity::readable().filter(is_usual).map(field))
            .collect(),
        more: (Quantity::readable().filter(|it| !is_usual(it)).map(field))
            .chain([
                Field::number("flute", "Flute", "").or("the worst"),
                Field::number("hole", "At hole", "").or("now"),
            ])
            .chain((tool.regrinds > 0).then(|| Field::choice("edge", "Edge", edges)))
            .collect(),
    }
}
