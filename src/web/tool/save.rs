//! Adding a form's entry to a tool's ledger.

use axum::response::Response;

use crate::{
    api::{
        App, Problem,
        tools::{self, DEFAULT_WAIT, Recording, Sender},
    },
    store::Submission,
    web::{
        address::{self, redirect, with_query},
        form::Form,
    },
};

/// With the form's id, so that sending it twice counts once.
pub fn once(sender: &Sender, form: &Form) -> Sender {
    Sender { idempotency_key: sender.idempotency_key.clone().or(Some(form.id())), ..sender.clone() }
}

/// Records it as the API would, and leads back to the tool's page.
pub async fn record(app: &App, submission: Submission) -> Result<Response, Problem> {
    Ok(back_to_the_tool(&tools::record(app, submission, DEFAULT_WAIT).await?))
}

pub fn back_to_the_tool(Recording { state, seq, .. }: &Recording) -> Response {
    let saved = (*seq > 0).then(|| seq.to_string());
    redirect(&with_query(&address::tool(&state.id), &[("saved", saved.as_deref())]))
}
