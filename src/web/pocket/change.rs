//! Changing a pocket's drill.

use axum::{Router, extract::State, response::Response, routing::get};
use maud::html;

use crate::{
    api::{
        App, Problem,
        cells::{self, PocketSender, change::DrillChange},
        read,
        tools::DEFAULT_WAIT,
    },
    web::{
        address::{self, FLOOR, redirect},
        form::{Dialog, Field, Form, Group},
        gauge,
        setup::fields,
        verdict::Drill,
        visit::Visit,
        words::{self, counted},
    },
};

/// The hidden field with the pocket's count of mounts, so that a page which was left open cannot
/// throw out a drill that went in since.
const MOUNTS: &str = "mounts";

pub fn routes() -> Router<App> {
    Router::new().route("/cells/{cell}/pockets/{pocket}/change", get(change).post(change))
}

async fn change(
    State(app): State<App>,
    visit: Visit,
    sender: PocketSender,
    mut form: Form,
) -> Result<Response, Problem> {
    if form.is_sent {
        match carry_out(&app, &sender, &form).await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let pocket = cells::find(&app, &sender.address).await?;
    let mut drill = None;
    if let Some(id) = &pocket.tool {
        drill = app.store.state(id).await?.map(Drill::from);
    }
    let intro = html! {
        input type="hidden" name=(MOUNTS) value=(pocket.mounts);
        @if let Some(drill) = &drill {
            @let (id, figures) = (&drill.state.id, &drill.state.figures);
            p.notice {
                "Out: " a href=(address::tool(id)) { (id) } " " (drill.badge()) " after "
                (counted(figures.holes_drilled, "hole")) ", with " (gauge::holes(figures.holes_remaining_p10))
                " left. It will be retired, and can still be measured."
            }
        }
        p.notice { "In: a new " (words::cut(visit.units, &pocket.pattern.setup.cut)) "." }
    };
    let mut group = Group {
        title: "",
        usual: vec![Field::text("new_tool", "Id of the new drill").or("numbered after the pocket")],
        more: vec![
            Field::text("tool", "Or a registered drill to mount")
                .help("One from another pocket, or back from regrinding."),
        ],
    };
    if drill.is_some() {
        group.usual.insert(0, fields::reason());
        group.more.extend([
            Field::number("total_holes", "The machine's last total", ""),
            Field::number("counter", "Or its counter", ""),
            Field::text("note", "Note"),
        ]);
    }
    let title = format!("Change the drill in {} · {}", pocket.address.pocket, pocket.address.cell);
    let dialog =
        Dialog { intro, groups: vec![group], ..Dialog::new(&title, "Change drill", FLOOR) };
    Ok(dialog.show(&visit, &form))
}

async fn carry_out(app: &App, sender: &PocketSender, form: &Form) -> Result<Response, Problem> {
    let seen_mounts = form.given(MOUNTS).and_then(|mounts| mounts.parse().ok());
    let change = DrillChange {
        change_id: Some(form.id()),
        seen_mounts: Some(seen_mounts.ok_or_else(|| Problem::invalid(MOUNTS, "is required"))?),
        ..read::typed(form.without(&[MOUNTS]))?
    };
    Ok(redirect(&address::tool(&change.carry_out(app, sender, DEFAULT_WAIT).await?.state.id)))
}
