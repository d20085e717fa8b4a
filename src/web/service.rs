//! The state of the keys and the webhooks. Only the command line changes them.

use axum::{Router, extract::State, routing::get};
use maud::{Markup, html};

use super::{
    address::{self, SERVICE},
    page::{self, Page},
    visit::Visit,
    words::{self, count},
};
use crate::{
    alerts::shown_url,
    api::{App, Problem},
    store::{Key, WebhookHealth},
};

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(SERVICE), get(service))
}

async fn service(State(app): State<App>, visit: Visit) -> Result<Markup, Problem> {
    let (keys, webhooks) = (app.store.keys().await?, app.store.webhook_health().await?);
    let content = html! {
        div.heading { div {
            h1 { "Keys and webhooks" }
            p.muted {
                "edgelife " (env!("CARGO_PKG_VERSION")) ". Change these with " code { "edgelife keys" } " and "
                code { "edgelife webhooks" } ". Their secrets are never shown."
            }
        } }
        h2.part { "Keys" }
        @if keys.is_empty() {
            p.notice.warnings { "There is no key, so anyone who can reach this service may change anything in it." }
        } @else {
            (page::table("Keys", html! {
                thead { tr { th { "Name" } th { "Role" } th { "Cell" } th { "Made" } th { "State" } } }
                tbody { @for key in &keys { (key_row(key)) } }
            }))
        }
        h2.part { "Webhooks" }
        @if webhooks.is_empty() {
            p.notice { "There is no webhook, so nobody is told when a drill's status changes." }
        } @else {
            (page::table("Webhooks", html! {
                thead { tr {
                    th { "Name" } th { "Cell" } th { "State" } th.number { "Waiting" } th.number { "Delivered" }
                    th.number { "Failed attempts" } th.number { "Given up" }
                } }
                tbody { @for webhook in &webhooks { (webhook_row(webhook)) } }
            }))
        }
    };
    Ok(visit.show(Page { title: "Keys and webhooks", section: SERVICE, live: None, content }))
}

fn key_row(key: &Key) -> Markup {
    html! {
        tr {
            th scope="row" { (key.name) }
            td { (key.role.name()) }
            td { (key.cell.as_deref().unwrap_or("Any")) }
            td { (words::instant(key.created_at)) }
            td { @match key.revoked_at { Some(at) => span.muted { "Revoked " (words::instant(at)) }, None => "In force" } }
        }
    }
}

fn webhook_row(webhook: &WebhookHealth) -> Markup {
    html! {
        tr {
            th scope="row" { (webhook.name) small { (shown_url(&webhook.url).unwrap_or_default()) } }
            td { (webhook.cell.as_deref().unwrap_or("All")) }
            td {
                @match &webhook.failure {
                    _ if webhook.is_disabled => mark { "Disabled by its receiver" },
                    Some(cause) => { mark { "Failing" } small { (cause) } },
                    None if webhook.delivered == 0 => "Nothing sent yet",
                    None => "Working",
                }
            }
            td.number {
                (count(webhook.waiting.unsigned_abs()))
                @if webhook.waiting > 0 { small { "for " (words::hours(webhook.oldest_seconds / 3600.0)) } }
            }
            @for number in [webhook.delivered, webhook.failed_attempts, webhook.given_up] {
                td.number { (count(number.unsigned_abs())) }
            }
        }
    }
}
