//! The dashboard: pages rendered on the server, over the same operations as the API's routes.

mod address;
mod alarms;
mod assets;
mod check;
mod exit_damage;
mod exit_plies;
mod family;
mod floor;
mod form;
mod gauge;
mod measure;
mod page;
mod parts;
mod pocket;
mod service;
mod setup;
mod sign_in;
mod signals;
mod stack;
mod timeline;
mod tool;
mod units;
mod uploads;
mod verdict;
mod visit;
mod wearing;
mod what_if;
mod words;

use axum::{
    Extension, Router,
    body::to_bytes,
    extract::{Request, State},
    http::{HeaderValue, header},
    middleware::{self, Next},
    response::{IntoResponse, Response},
};

use self::visit::Visit;
pub use self::{units::Units, visit::Shop};
use crate::api::{self, App, access};

const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'self'; frame-ancestors 'none'";

/// The whole service: the API and the pages.
pub fn router(app: App, shop: Shop) -> Router {
    let pages = Router::new()
        .merge(floor::routes())
        .merge(tool::routes())
        .merge(pocket::routes())
        .merge(check::routes())
        .merge(parts::routes())
        .merge(family::routes())
        .merge(uploads::routes())
        .merge(what_if::routes())
        .merge(exit_damage::routes())
        .merge(service::routes())
        .merge(sign_in::routes())
        .layer(middleware::map_response(async |response| guarded(response)))
        .layer(Extension(shop));
    // The sign-in page needs the assets, and they hold nothing of the shop's.
    api::router(app, pages)
        .layer(middleware::from_fn_with_state(shop, for_browsers))
        .merge(assets::routes())
}

fn guarded(mut response: Response) -> Response {
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Keeps a browser's redirects inside any path prefix, and shows it a page where a program would
/// get a problem document, whether a page's handler refused the request or a guard before it.
async fn for_browsers(State(shop): State<Shop>, request: Request, next: Next) -> Response {
    if !access::wants_a_page(&request) {
        return next.run(request).await;
    }
    let visit = Visit::new(shop, request.uri(), request.headers());
    let (mut head, body) = next.run(request).await.into_parts();
    let onward =
        head.headers.get(header::LOCATION).and_then(|it| it.to_str().ok()?.strip_prefix('/'));
    if let Some(relative) = onward.and_then(|path| (visit.way_up() + path).parse().ok()) {
        head.headers.insert(header::LOCATION, relative);
    }
    if head.headers.get(header::CONTENT_TYPE).is_none_or(|kind| kind != "application/problem+json")
    {
        return Response::from_parts(head, body);
    }
    let body = to_bytes(body, usize::MAX).await.unwrap_or_default();
    let problem: serde_json::Value = serde_json::from_slice(&body).unwrap_or_default();
    let page = visit.refusal(head.status, problem["detail"].as_str().unwrap_or_default());
    head.headers.remove(header::CONTENT_TYPE);
    head.headers.remove(header::CONTENT_LENGTH);
    guarded((head, page).into_response())
}
