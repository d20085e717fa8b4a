//! Setting up a pocket, changing its pattern and removing it.

use axum::{Router, extract::State, response::Response, routing::get};
use maud::html;
use serde_json::{Value, json};

use crate::{
    api::{
        App, Problem,
        access::Caller,
        cells::{
            self, PocketSender,
            pocket::{self, PocketSetup},
        },
        read,
    },
    store::{Address, Pocket},
    web::{
        address::{self, ADD_POCKET, FLOOR, redirect, with_query},
        form::{Dialog, Field, Form, Group},
        setup::{self, fields},
        visit::Visit,
    },
};

pub fn routes() -> Router<App> {
    Router::new()
        .route(&address::route(ADD_POCKET), get(add).post(add))
        .route("/cells/{cell}/pockets/{pocket}", get(change).post(change))
        .route("/cells/{cell}/pockets/{pocket}/remove", get(remove).post(remove))
}

/// A pocket's pattern as its form opens with it.
fn present(pocket: &Pocket) -> Value {
    let mut values = setup::present(&pocket.pattern.setup);
    values["group"] = json!(pocket.group);
    values["total_restarts"] = pocket.pattern.total_restarts.into();
    values
}

fn groups(mut usual: Vec<Field>, mut more: Vec<Field>) -> Vec<Group> {
    let totals = [("true", "Starts again with each drill"), ("false", "Counts on through changes")];
    let group = Field::text("group", "Group of spares").or("none");
    usual.extend([
        group.help("The pockets of one group stand in for each other."),
        fields::family(),
    ]);
    more.push(Field::choice("total_restarts", "The machine's total", totals));
    more.extend(fields::counter());
    [Group { title: "Pocket", usual, more }].into_iter().chain(fields::groups()).collect()
}

/// `like` is the pocket that the form opened with.
async fn request(app: &App, form: &Form, like: Option<&Pocket>) -> Result<PocketSetup, Problem> {
    let mut request = json!(setup::resolve(app, form, like.map(|it| &it.pattern.setup)).await?);
    for name in ["group", "total_restarts", "tool"] {
        request[name] = form.values[name].clone();
    }
    read::typed(request)
}

async fn add(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    mut form: Form,
) -> Result<Response, Problem> {
    let mut like = None;
    if !form.values["like"].is_null() {
        let pocket = cells::find(&app, &named(&form, "like.cell", "like.pocket")?).await?;
        form.open_with(&present(like.insert(pocket)));
    }
    if form.is_sent {
        match set_up(&app, caller, &form, like.as_ref()).await {
            Ok(onward) => return Ok(onward),
            Err(problem) => form.refuse(problem),
        }
    }
    let intro = html! {
        @if let Some(Pocket { address, .. }) = &like {
            input type="hidden" name="like.cell" value=(address.cell);
            input type="hidden" name="like.pocket" value=(address.pocket);
        }
        p {
            "A pocket is a place in a machine's magazine. Holes are reported to it, whichever drill is \
             in it, and each new drill takes this setup. A first drill is mounted now."
        }
    };
    let usual =
        vec![Field::text("cell", "Cell").narrow(), Field::text("pocket", "Pocket").narrow()];
    let groups =
        groups(usual, vec![Field::text("tool", "A registered drill to mount").or("a new one")]);
    let dialog = Dialog::new("Set up a pocket", "Set up pocket", FLOOR);
    Ok(Dialog { intro, groups, ..dialog }.show(&visit, &form))
}

fn named(form: &Form, cell: &str, pocket: &str) -> Result<Address, Problem> {
    Ok(Address { cell: form.name_in(cell)?, pocket: form.name_in(pocket)? })
}

async fn set_up(
    app: &App,
    caller: Caller,
    form: &Form,
    like: Option<&Pocket>,
) -> Result<Response, Problem> {
    let (address, request) = (named(form, "cell", "pocket")?, request(app, form, like).await?);
    let sender = PocketSender { address, author: caller.author, idempotency_key: None };
    if let Some(there) = app.store.pocket(&sender.address).await? {
        let is_a_repeat = there.pattern == request.pattern(app, &sender.address).await?
            && there.group == request.group
            && (request.tool.is_none() || there.tool == request.tool);
        if !is_a_repeat {
            return Err(Problem::conflict("pocket", "is set up already, in another way"));
        }
    } else {
        request.apply(app, &sender).await?;
    }
    Ok(redirect(&address::cell(&sender.address.cell)))
}

async fn change(
    State(app): State<App>,
    visit: Visit,
    sender: PocketSender,
    mut form: Form,
) -> Result<Response, Problem> {
    let pocket = cells::find(&app, &sender.address).await?;
    let (Address { cell, pocket: name }, back) =
        (&pocket.address, address::cell(&pocket.address.cell));
    form.open_with(&present(&pocket));
    if form.is_sent {
        let applied =
            async { request(&app, &form, Some(&pocket)).await?.apply(&app, &sender).await };
        match applied.await {
            Ok(_) => return Ok(redirect(&back)),
            Err(problem) => form.refuse(problem),
        }
    }
    let like = [("like.cell", Some(cell.as_str())), ("like.pocket", Some(name.as_str()))];
    let intro = html! {
        p {
            "The mounted drill takes a new laminate, process, limits or counter from now on. The next \
             new drill takes all of it."
        }
        p {
            a href=(with_query(ADD_POCKET, &like)) { "Set up another like it" } " · "
            a href={ (address::pocket(&pocket.address)) "/remove" } { "Remove this pocket" }
        }
    };
    let (title, groups) = (format!("Pocket {name} · {cell}"), groups(Vec::new(), Vec::new()));
    Ok(Dialog { intro, groups, ..Dialog::new(&title, "Save changes", &back) }.show(&visit, &form))
}

async fn remove(
    State(app): State<App>,
    visit: Visit,
    sender: PocketSender,
    mut form: Form,
) -> Result<Response, Problem> {
    if form.is_sent {
        match pocket::remove(&app, &sender).await {
            Err(problem) if problem.status_code().is_server_error() => form.refuse(problem),
            // The only refusal is of a pocket that is gone already.
            _ => return Ok(redirect(FLOOR)),
        }
    }
    let Pocket { address, .. } = cells::find(&app, &sender.address).await?;
    let intro = html! { p {
        "Its drill comes out, and stays in use as a tool of the cell. Reports to this pocket are then refused."
    } };
    let (title, back) =
        (format!("Remove {} from {}?", address.pocket, address.cell), address::pocket(&address));
    Ok(Dialog { intro, is_grave: true, ..Dialog::new(&title, "Remove this pocket", &back) }
        .show(&visit, &form))
}
