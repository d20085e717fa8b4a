//! Adding a tool, from nothing or as a copy of another.

use axum::{Router, extract::State, http::StatusCode, response::Response, routing::get};
use maud::html;

use crate::{
    api::{
        App, Problem,
        access::Caller,
        read,
        tools::{Sender, register},
    },
    life::Limits,
    tool::Setup,
    web::{
        address::{self, ADD_TOOL, FLOOR, redirect},
        form::{Dialog, Field, Form, Group},
        setup::{self, fields},
        visit::Visit,
    },
};

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(ADD_TOOL), get(add).post(add))
}

/// What a tool has beyond its setup.
pub fn identity() -> Vec<Field> {
    vec![Field::text("id", "Tool id"), Field::text("cell", "Cell").or("none"), fields::family()]
}

/// `like` is the setup that the form opened with.
pub async fn register(
    app: &App,
    caller: Caller,
    form: &Form,
    like: Option<&Setup>,
) -> Result<Response, Problem> {
    let (tool, setup) = (form.name_in("id")?, setup::resolve(app, form, like).await?);
    let sender = Sender { tool, author: caller.author, idempotency_key: None };
    match register::register(app, &sender, &setup).await {
        Err(problem) if problem.status_code() == StatusCode::CONFLICT => {
            Err(Problem::conflict("id", "is taken by a tool with another setup"))
        }
        other => other.map(|_| redirect(&address::tool(&sender.tool))),
    }
}

async fn add(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    mut form: Form,
) -> Result<Response, Problem> {
    let like = form.given("like").map(|id| read::checked_name("like", id)).transpose()?;
    let mut base = None;
    if let Some(id) = &like {
        let setups =
            app.store.setups(id).await?.ok_or_else(|| Problem::unknown_tool_in("like", id))?;
        form.open_with(&setup::present(base.insert(setups.now)));
    }
    if form.is_sent {
        match register(&app, caller, &form, base.as_ref()).await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let intro = html! {
        @if let Some(id) = &like {
            input type="hidden" name="like" value=(id);
            p { "A new drill with the setup of " (id) ". Give it its own id, and change what differs." }
        } @else {
            p {
                "One drill, under your own id. If a machine always takes this kind of drill from one place, "
                a href=(address::ADD_POCKET) { "set up a pocket" } " instead: each drill change is then one step."
            }
        }
        @if let Some(radius_um) = Limits::default().or_default().edge_radius_um {
            p { "With no limit on wear, life ends at an edge radius of " (visit.units.amount(radius_um, "µm")) "." }
        }
    };
    let mut groups = fields::groups();
    groups.insert(0, Group { title: "Tool", usual: identity(), more: fields::counter() });
    Ok(Dialog { intro, groups, ..Dialog::new("Add a tool", "Add tool", FLOOR) }.show(&visit, &form))
}
