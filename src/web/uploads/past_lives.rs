//! A family's past lives, and withdrawing one that is wrong.

use axum::{Router, extract::State, http::StatusCode, response::Response, routing::get};
use maud::{Markup, html};

use crate::{
    api::{
        App, Problem,
        lives::{self, LivesListParams},
        read::{Id, Params},
    },
    life::CountsAs,
    store::Role,
    web::{
        address::{self, FAMILIES, redirect, with_query},
        form::{Dialog, Form},
        page::{self, Page},
        visit::Visit,
        words::{self, count},
    },
};

const LIVES_A_PAGE: usize = 100;

pub fn routes() -> Router<App> {
    Router::new()
        .route("/families/{name}/lives", get(list))
        .route("/families/{name}/lives/withdraw", get(withdraw).post(withdraw))
}

fn path(family: &str) -> String {
    address::family(family) + "/lives"
}

async fn list(
    State(app): State<App>,
    visit: Visit,
    Id(name): Id,
    Params(params): Params<LivesListParams>,
) -> Result<Markup, Problem> {
    let page =
        lives::list(&app, &name, LivesListParams { limit: Some(LIVES_A_PAGE), ..params }).await?;
    let (title, may_withdraw) = (format!("Past lives of {name}"), visit.has_role(Role::Engineer));
    let counts_as = |it| match it {
        CountsAs::Life => "A whole life",
        CountsAs::AtLeast => "At least so long",
        CountsAs::Breakage => "A breakage",
        CountsAs::SetAside => "Set aside, as far from the others",
        CountsAs::Nothing => "Nothing",
    };
    let content = html! {
        div.heading {
            h1 { (title) }
            @if !page.lives.is_empty() { a.button.quiet href=(address::family(&name)) { "Show the family" } }
        }
        @if page.lives.is_empty() { p.card.nothing { "It has none." } } @else {
            (page::table("Past lives", html! {
                thead { tr {
                    th { "Drill" } th.number { "Holes" } th { "Why it came out" } th { "Counts as" }
                    @if may_withdraw { th { span.unseen { "Withdraw" } } }
                } }
                tbody { @for life in &page.lives { tr {
                    th scope="row" { (life.id) }
                    td.number { (count(life.holes)) }
                    td { (life.reason.map_or("Not given", words::reason)) }
                    td { (counts_as(life.counts_as)) }
                    @if may_withdraw { td.number {
                        a href=(with_query(&(path(&name) + "/withdraw"), &[("id", Some(&life.id))])) { "Withdraw" span.unseen { " " (life.id) } }
                    } }
                } } }
            }))
            (page::pager(&path(&name), page.next_cursor.as_deref(), &[]))
        }
    };
    Ok(visit.show(Page { title: &title, section: FAMILIES, live: None, content }))
}

async fn withdraw(
    State(app): State<App>,
    visit: Visit,
    Id(name): Id,
    mut form: Form,
) -> Result<Response, Problem> {
    let (id, back) = (form.name_in("id")?, path(&name));
    if form.is_sent {
        match lives::withdraw(&app, &name, Some(&id)).await {
            Err(problem) if problem.status_code() != StatusCode::NOT_FOUND => form.refuse(problem),
            _ => return Ok(redirect(&back)),
        }
    }
    let intro = html! {
        input type="hidden" name="id" value=(id);
        p { "The family is forecast as if this life had never been sent. To put it right, add it again afterwards." }
    };
    let title = format!("Withdraw the past life {id}?");
    let dialog = Dialog::new(&title, "Withdraw this life", &back);
    Ok(Dialog { intro, is_grave: true, section: FAMILIES, ..dialog }.show(&visit, &form))
}
