//! The REST routes. Each resource registers its routes and their OpenAPI entries together.

pub mod access;
pub mod analyses;
mod app;
mod assets;
mod catalog;
pub mod cells;
pub mod checks;
mod definitions;
mod export;
pub mod families;
mod feed;
mod health;
pub mod imports;
mod jobs;
pub mod lives;
mod metrics;
mod mounted;
mod observe;
pub mod parts;
mod plain;
pub mod predictions;
mod problem;
pub mod read;
pub mod scans;
pub mod setup;
mod spec;
mod stream;
pub mod tools;

use axum::{
    Router,
    http::{Method, StatusCode, Uri},
    middleware,
    response::IntoResponse,
};
use tower_http::{
    catch_panic::CatchPanicLayer,
    request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer},
};
use utoipa_axum::router::OpenApiRouter;

pub use self::{
    app::App,
    problem::{FieldError, Problem},
    spec::spec,
};

fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::with_openapi(spec::outline())
        .merge(predictions::routes())
        .merge(tools::routes())
        .merge(cells::routes())
        .merge(checks::routes())
        .merge(parts::routes())
        .merge(scans::routes())
        .merge(families::routes())
        .merge(lives::routes())
        .merge(imports::routes())
        .merge(assets::routes())
        .merge(jobs::routes())
        .merge(stream::routes())
        .merge(definitions::routes())
        .merge(catalog::routes())
        .merge(analyses::routes())
        .merge(health::routes())
        .merge(metrics::routes())
}

/// The whole service: the API, its reference, and `pages` behind the same guards.
pub fn router(app: App, pages: Router<App>) -> Router {
    let guarded = Router::from(routes())
        .merge(spec::reference())
        .merge(pages)
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(CatchPanicLayer::custom(|_| Problem::internal("a handler panicked").into_response()))
        .layer(middleware::from_fn_with_state(app.clone(), access::guard));
    app.access
        .with_cors(guarded)
        .layer(middleware::from_fn_with_state(app.clone(), observe::observe))
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
        .with_state(app)
}

async fn no_route(uri: Uri) -> Problem {
    let path = read::shortened(uri.path());
    Problem::not_found("path", format_args!("{path} is not a route; /docs lists them"))
}

async fn wrong_method(method: Method) -> Problem {
    let message = format!("{method} is not taken here; the Allow header lists what is");
    Problem::of_field(StatusCode::METHOD_NOT_ALLOWED, "method", message)
}
