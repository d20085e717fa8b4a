//! Who may ask for what.

mod keyring;
mod site;

use axum::{
    Router,
    extract::{FromRequestParts, MatchedPath, Request, State},
    http::{HeaderMap, HeaderValue, Method, StatusCode, header, request::Parts},
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
};
use tower_http::cors::{AllowHeaders, CorsLayer};

use self::keyring::Keyring;
pub use self::site::Sites;
use super::{App, Problem};
use crate::store::{self, Author, Role, Store};

/// The dashboard's cookie, which holds a key.
pub const COOKIE: &str = "edgelife_key";
/// Pages at and under this path need no key.
pub const SIGN_IN: &str = "/sign-in";

pub struct Access {
    keyring: Keyring,
    sites: Sites,
}

/// Whoever made the request. On an open service that is anyone, with every right.
#[derive(Clone, Debug)]
pub struct Caller {
    pub role: Role,
    pub author: Author,
}

impl Access {
    pub async fn start(store: &Store, sites: Sites) -> Result<Self, store::Error> {
        Ok(Self { keyring: Keyring::start(store).await?, sites })
    }

    /// True until the first key is made.
    pub fn is_open(&self) -> bool {
        self.keyring.is_empty()
    }

    /// Who holds this key, unless it is unknown or revoked.
    pub fn holder(&self, secret: &str) -> Option<Caller> {
        self.keyring.holder(secret.trim())
    }

    /// For answers that outlast the check at their start.
    pub(super) fn still_admits(&self, caller: &Caller) -> bool {
        caller
            .author
            .name
            .as_ref()
            .map_or_else(|| self.is_open(), |name| self.keyring.is_live(name))
    }

    pub(super) fn with_cors(&self, router: Router<App>) -> Router<App> {
        let origins: Vec<HeaderValue> =
            self.sites.origins.iter().filter_map(|o| o.parse().ok()).collect();
        if origins.is_empty() {
            return router;
        }
        router.layer(
            CorsLayer::new()
                .allow_origin(origins)
                .allow_methods([
                    Method::GET,
                    Method::POST,
                    Method::PUT,
                    Method::PATCH,
                    Method::DELETE,
                ])
                .allow_headers(AllowHeaders::mirror_request())
                .expose_headers([header::LOCATION, header::RETRY_AFTER]),
        )
    }

    fn identify(&self, headers: &HeaderMap) -> Result<Caller, Problem> {
        if self.is_open() {
            return Ok(Caller { role: Role::Engineer, author: Author::default() });
        }
        let refuse =
            |message| Problem::of_field(StatusCode::UNAUTHORIZED, "Authorization", message);
        let secret =
            presented_key(headers).ok_or_else(|| refuse("a key is required, as Bearer KEY"))?;
        self.holder(secret).ok_or_else(|| refuse("this key is unknown or revoked"))
    }
}

fn presented_key(headers: &HeaderMap) -> Option<&str> {
    let bearer = values(headers, header::AUTHORIZATION)
        .filter_map(|value| value.split_once(' '))
        .find(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    bearer.map(|(_, secret)| secret).or_else(|| cookie(headers, COOKIE))
}

pub fn cookie<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    let pairs = values(headers, header::COOKIE).flat_map(|value| value.split(';'));
    pairs.filter_map(|pair| pair.trim().split_once('=')).find(|it| it.0 == name).map(|it| it.1)
}

fn values(headers: &HeaderMap, name: header::HeaderName) -> impl Iterator<Item = &str> {
    headers.get_all(name).into_iter().filter_map(|value| value.to_str().ok())
}

/// The least role that may use a route; `None` if it needs no key. A write that is not named here
/// is an engineer's, so a new route is closed until someone decides otherwise.
pub(super) fn least_role(method: &Method, route: &str) -> Option<Role> {
    match route {
        "/healthz" | "/readyz" => None,
        _ if route.starts_with(SIGN_IN) => None,
        "/service" => Some(Role::Engineer),
        _ if method.is_safe() => Some(Role::Viewer),
        _ => Some(least_role_to_write(route)),
    }
}

/// A form of the dashboard has its route's path without the `/v1`, and so needs the same role.
pub fn least_role_to_write(route: &str) -> Role {
    match route.strip_prefix("/v1").unwrap_or(route) {
        "/predictions" | "/checks" | "/sign-out" | "/units" => Role::Viewer,
        route if route.starts_with("/analyses/") => Role::Viewer,
        "/tools/{id}/holes"
        | "/tools/{id}/measurements"
        | "/tools/{id}/scans"
        | "/cells/{cell}/pockets/{pocket}/holes"
        | "/cells/{cell}/pockets/{pocket}/measurements"
        | "/cells/{cell}/pockets/{pocket}/scans"
        | "/cells/{cell}/pockets/{pocket}/change" => Role::Controller,
        _ => Role::Engineer,
    }
}

pub(super) async fn guard(
    State(app): State<App>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let (access, headers) = (&app.access, request.headers());
    let route = request.extensions().get::<MatchedPath>().map(MatchedPath::as_str);
    let least = route.map_or(Some(Role::Viewer), |route| least_role(request.method(), route));
    access.sites.check_origin(request.method(), headers)?;
    let Some(least) = least else { return Ok(next.run(request).await) };
    if access.is_open() {
        access.sites.check_host(headers)?;
    }
    let caller = match access.identify(headers) {
        Err(_) if request.method() == Method::GET && wants_a_page(&request) => {
            return Ok(to_sign_in(&request));
        }
        caller => caller?,
    };
    if caller.role < least {
        let message =
            format!("this needs the role {}, and the key has {}", least.name(), caller.role.name());
        return Err(Problem::of_field(StatusCode::FORBIDDEN, "Authorization", message));
    }
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}

/// Whether a person in a browser asked, and not for one of the API's routes.
pub fn wants_a_page(request: &Request) -> bool {
    let accept = request.headers().get(header::ACCEPT).and_then(|value| value.to_str().ok());
    !request.uri().path().starts_with("/v1/")
        && accept.is_some_and(|types| types.contains("text/html"))
}

fn to_sign_in(request: &Request) -> Response {
    let wanted = request.uri().path_and_query().map_or("/", |wanted| wanted.as_str());
    let next: String = form_urlencoded::byte_serialize(wanted.as_bytes()).collect();
    Redirect::to(&format!("{SIGN_IN}?next={next}")).into_response()
}

impl<S: Send + Sync> FromRequestParts<S> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        parts
            .extensions
            .get()
            .cloned()
            .ok_or_else(|| Problem::internal("a public route asked who called"))
    }
}
