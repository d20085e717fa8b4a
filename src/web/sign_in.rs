//! What a browser keeps in cookies that no script can read: its key, and its choice of units.

use axum::{
    Router,
    extract::State,
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Redirect, Response},
    routing::{get, post},
};
use maud::{Markup, html};
use time::Duration;

use super::{
    address::{self, redirect_onward},
    form::{Field, Form},
    page::Page,
    units::{self, Units},
    visit::Visit,
};
use crate::{
    api::{
        App, Problem,
        access::{COOKIE, SIGN_IN},
    },
    store::Role,
};

/// A screen on the wall stays signed in. A key that can write is forgotten after a shift, as
/// tablets are shared.
const VIEWER_STAYS: Duration = Duration::days(365);
const WRITER_STAYS: Duration = Duration::hours(12);
const UNITS_STAY: Duration = Duration::days(365);

pub fn routes() -> Router<App> {
    Router::new()
        .route(SIGN_IN, get(ask).post(sign_in))
        .route("/sign-out", post(sign_out))
        .route(&address::route(address::UNITS), post(choose_units))
}

async fn ask(State(app): State<App>, visit: Visit, form: Form) -> Response {
    if app.access.is_open() {
        redirect_onward(form.value("next"))
    } else {
        page(&visit, &form.named("sign-in")).into_response()
    }
}

async fn sign_in(State(app): State<App>, visit: Visit, headers: HeaderMap, form: Form) -> Response {
    let mut form = form.named("sign-in");
    let key = form.given("key").unwrap_or_default();
    let Some(caller) = app.access.holder(key) else {
        let message = "this key is unknown or revoked";
        form.refuse(Problem::of_field(StatusCode::FORBIDDEN, "key", message));
        return (form.status(), page(&visit, &form)).into_response();
    };
    let stay = if caller.role == Role::Viewer { VIEWER_STAYS } else { WRITER_STAYS };
    (cookie(COOKIE, key, stay, &headers), redirect_onward(form.value("next"))).into_response()
}

async fn sign_out(headers: HeaderMap) -> impl IntoResponse {
    (cookie(COOKIE, "", Duration::ZERO, &headers), Redirect::to(SIGN_IN))
}

async fn choose_units(headers: HeaderMap, form: Form) -> Result<Response, Problem> {
    let units = form.given("units").and_then(Units::named);
    let units = units.ok_or_else(|| Problem::invalid("units", "must be mm or inches"))?;
    let cookie = cookie(units::COOKIE, units.name(), UNITS_STAY, &headers);
    Ok((cookie, redirect_onward(form.value("next"))).into_response())
}

/// It names no path, so a browser keeps it to the folder of the form that set it: the dashboard's
/// root, under any prefix.
fn cookie(
    name: &str,
    value: &str,
    stay: Duration,
    request: &HeaderMap,
) -> [(header::HeaderName, String); 1] {
    // TLS ends at a proxy, so only the browser knows whether it is in use.
    let origin = request.get(header::ORIGIN);
    let secure = origin.is_some_and(|origin| origin.as_bytes().starts_with(b"https:"));
    let cookie = format!(
        "{name}={value}; Max-Age={}; HttpOnly; SameSite=Lax{}",
        stay.whole_seconds(),
        if secure { "; Secure" } else { "" }
    );
    [(header::SET_COOKIE, cookie)]
}

fn page(visit: &Visit, form: &Form) -> Markup {
    let content = html! {
        form.card.narrow method="post" action="sign-in" {
            h1 { "Sign in" }
            input type="hidden" name="next" value=[form.value("next")];
            (form.fields(&[Field::secret("key", "Access key")]))
            button { "Sign in" }
            p.muted {
                "Whoever runs this service makes keys with " code { "edgelife keys create" } "."
            }
        }
    };
    visit.show(Page { title: "Sign in", section: "", live: None, content })
}
