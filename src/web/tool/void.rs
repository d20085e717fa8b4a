//! Voiding an entry. A void cannot itself be voided, so it is confirmed on a page of its own.

use axum::{Router, extract::State, response::Response, routing::get};
use maud::html;

use super::{history, save};
use crate::{
    api::{
        App, Problem, read,
        tools::{
            Sender,
            events::{self, EventDetails, EventParams, Seq, Voiding},
        },
    },
    web::{
        address,
        form::{Dialog, Field, Form, Group},
        visit::Visit,
        words,
    },
};

pub fn routes() -> Router<App> {
    Router::new().route("/tools/{id}/events/{seq}/void", get(void).post(void))
}

async fn void(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    Seq(seq): Seq,
    mut form: Form,
) -> Result<Response, Problem> {
    if form.is_sent {
        let saved = async {
            let voiding: Voiding = read::typed(form.values.clone())?;
            save::record(&app, voiding.submission(&sender, seq)).await
        };
        match saved.await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let (id, before) = (&sender.tool, seq.saturating_sub(1).max(0).to_string());
    let params = EventParams { limit: Some(1), cursor: Some(before), order: None };
    let page = events::events(&app, id, &params).await?;
    let event = page.events.iter().find(|event| event.seq == seq);
    let event = event
        .ok_or_else(|| Problem::not_found("seq", format_args!("this tool has no event {seq}")))?;
    let mut fields = vec![Field::text("note", "Why it is wrong")];
    if let EventDetails::Holes { total_holes, counter, .. } = event.details
        && (total_holes.is_some() || counter.is_some())
    {
        let choices = [("no", "Was right: go on from it"), ("yes", "Was wrong: put it back")];
        fields.push(Field::choice("rewind", "The machine's count", choices));
    }
    let intro = html! {
        p.notice { (history::describe(visit.units, event)) small { (words::instant(event.at)) } }
        p {
            "The tool's figures become what they would have been without it. The entry stays in the \
             history, struck out. This cannot be undone."
        }
    };
    let (title, back) = (format!("Void entry {seq} of {id}?"), address::tool(id));
    let (groups, dialog) = (vec![Group::of(fields)], Dialog::new(&title, "Void this entry", &back));
    Ok(Dialog { intro, groups, is_grave: true, ..dialog }.show(&visit, &form))
}
