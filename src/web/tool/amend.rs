//! Changing a tool from now on, and correcting it from the start.

use axum::{Router, extract::State, response::Response, routing::get};
use maud::html;
use serde_json::Value;

use super::save;
use crate::{
    api::{
        App, Problem,
        tools::{Sender, amend::ToolChange},
    },
    store::Setups,
    tool::Setup,
    web::{
        address::{self, redirect},
        form::{Dialog, Field, Form, Group, is_blank},
        setup::{self, fields},
        verdict::Drill,
        visit::Visit,
    },
};

pub fn routes() -> Router<App> {
    Router::new()
        .route("/tools/{id}/limits", get(change).post(change))
        .route("/tools/{id}/correction", get(correct).post(correct))
}

async fn setups(app: &App, id: &str) -> Result<Setups, Problem> {
    app.store.setups(id).await?.ok_or_else(|| Problem::unknown_tool(id))
}

async fn change(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    mut form: Form,
) -> Result<Response, Problem> {
    let (id, own) = (&sender.tool, setups(&app, &sender.tool).await?.now);
    form.open_with(&setup::present(&own));
    if form.is_sent {
        match amend(&app, &sender, &form, &own, false).await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let pocket = app.store.state(id).await?.and_then(|state| Drill::from(state).pocket());
    let intro = html! {
        p { "These hold from now on; the holes that it has drilled keep their wear. Empty a limit to remove it." }
        @if let Some(pocket) = &pocket {
            p.notice {
                "This changes only this drill. To change the ones after it too, "
                a href=(address::pocket(pocket)) { "change its pocket" } " instead."
            }
        }
    };
    let mut limits = fields::limits();
    limits.usual.append(&mut limits.more);
    let mut groups = vec![limits, fields::process(), fields::laminate()];
    if pocket.is_none() {
        groups.push(Group {
            title: "Place",
            ..Group::of(vec![Field::text("cell", "Cell").or("none")])
        });
    }
    let (title, back) = (format!("Limits and process of {id}"), address::tool(id));
    Ok(Dialog { intro, groups, ..Dialog::new(&title, "Save changes", &back) }.show(&visit, &form))
}

async fn correct(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    mut form: Form,
) -> Result<Response, Problem> {
    let (id, own) = (&sender.tool, setups(&app, &sender.tool).await?.first);
    form.open_with(&setup::present(&own));
    if form.is_sent {
        match amend(&app, &sender, &form, &own, true).await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let intro = html! { p {
        "For a tool that was registered wrongly. What you change holds from its first hole, and its \
         family forgets what it learnt wrongly. The correction can be voided in the history."
    } };
    let family = Group { title: "Family", ..Group::of(vec![fields::family()]) };
    let groups = vec![fields::drill(), fields::laminate(), family];
    let (title, back) = (format!("Correct the setup of {id}"), address::tool(id));
    Ok(Dialog { intro, groups, ..Dialog::new(&title, "Save correction", &back) }
        .show(&visit, &form))
}

async fn amend(
    app: &App,
    sender: &Sender,
    form: &Form,
    own: &Setup,
    is_correction: bool,
) -> Result<Response, Problem> {
    let mut document = setup::changes(form, own)?;
    let other = if is_correction { "family" } else { "cell" };
    if let Some(value) = form.changes().get(other) {
        if is_correction && is_blank(value) {
            return Err(Problem::invalid(other, "cannot be emptied; give a name"));
        }
        document[other] = value.clone();
    }
    if document.as_object().is_none_or(|changes| changes.is_empty()) {
        return Ok(redirect(&address::tool(&sender.tool)));
    }
    if is_correction {
        document["correction"] = Value::Bool(true);
    }
    let change = ToolChange::read(document, Some(own.cut.drill.diameter_mm))?;
    save::record(app, change.submission(app, &save::once(sender, form)).await?).await
}
