//! Regrinding a tool, retiring it and withdrawing it.

use axum::{Router, extract::State, response::Response, routing::get};
use maud::html;
use serde::Deserialize;
use utoipa::ToSchema;

use super::save;
use crate::{
    api::{
        App, Problem, read,
        tools::{
            Sender, amend,
            lifecycle::{Regrind, Retirement},
        },
    },
    web::{
        address::{self, FLOOR, redirect},
        form::{Dialog, Field, Form, Group},
        setup::fields,
        visit::Visit,
    },
};

pub fn routes() -> Router<App> {
    Router::new()
        .route("/tools/{id}/regrind", get(regrind).post(regrind))
        .route("/tools/{id}/retire", get(retire).post(retire))
        .route("/tools/{id}/withdraw", get(withdraw).post(withdraw))
}

/// The tool's key.
async fn registered(app: &App, id: &str) -> Result<i64, Problem> {
    Ok(app.store.state(id).await?.ok_or_else(|| Problem::unknown_tool(id))?.key)
}

async fn regrind(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    mut form: Form,
) -> Result<Response, Problem> {
    let id = &sender.tool;
    registered(&app, id).await?;
    if form.is_sent {
        let saved = async {
            let regrind: Regrind = read::typed(form.values.clone())?;
            save::record(&app, regrind.submission(&save::once(&sender, &form))?).await
        };
        match saved.await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let intro = html! { p { "Starts a new edge at no holes, and keeps the history." } };
    let groups = vec![Group::of(vec![
        fields::reason(),
        Field::number("edge_radius_um", "New edge radius", "µm").or("as before"),
        Field::choice("recoated", "Coating", [("false", "None"), ("true", "Renewed")]),
        Field::text("note", "Note"),
    ])];
    let (title, back) = (format!("Regrind {id}"), address::tool(id));
    Ok(Dialog { intro, groups, ..Dialog::new(&title, "Start a new edge", &back) }
        .show(&visit, &form))
}

async fn retire(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    mut form: Form,
) -> Result<Response, Problem> {
    let id = &sender.tool;
    registered(&app, id).await?;
    if form.is_sent {
        let saved = async {
            let retirement: Retirement = read::typed(form.values.clone())?;
            save::record(&app, retirement.submission(&sender)).await
        };
        match saved.await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let (title, back) = (format!("Retire {id}"), address::tool(id));
    let intro = html! { p {
        "It takes no more holes, and its page then offers to add a new drill like it. If it goes back \
         into use with a new edge, " a href={ (back) "/regrind" } { "regrind it" } " instead."
    } };
    let groups = vec![Group::of(vec![fields::reason(), Field::text("note", "Note")])];
    let dialog = Dialog::new(&title, "Retire this tool", &back);
    Ok(Dialog { intro, groups, is_grave: true, ..dialog }.show(&visit, &form))
}

#[derive(Deserialize, ToSchema)]
struct Withdrawal {
    /// Of the tool that the form was opened for. Its id may be another's by the time it is sent again.
    key: i64,
    #[schema(max_length = 1000)]
    note: Option<String>,
}

async fn withdraw(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    mut form: Form,
) -> Result<Response, Problem> {
    let id = &sender.tool;
    if form.is_sent {
        let done = async {
            let Withdrawal { key, note } = read::typed(form.values.clone())?;
            if app.store.state(id).await?.is_some_and(|state| state.key == key) {
                amend::withdraw(&app, &sender, note).await?;
            }
            Ok(redirect(FLOOR))
        };
        match done.await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let intro = html! {
        input type="hidden" name="key" value=(registered(&app, id).await?);
        p {
            "Only for a tool that was entered by mistake. It leaves the floor, its pocket, its parts \
             and its family, and its id is free again. This cannot be undone."
        }
    };
    let groups = vec![Group::of(vec![Field::text("note", "Why")])];
    let (title, back) = (format!("Withdraw {id}?"), address::tool(id));
    let dialog = Dialog::new(&title, "Withdraw this tool", &back);
    Ok(Dialog { intro, groups, is_grave: true, ..dialog }.show(&visit, &form))
}
