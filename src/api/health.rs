//! Probes for supervisors and load balancers. They need no key.

use std::time::Duration;

use axum::extract::State;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, Problem};

const READY_TIMEOUT: Duration = Duration::from_secs(2);

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(check_health)).routes(routes!(check_readiness))
}

/// Is the process alive?
#[utoipa::path(get, path = "/healthz", tag = "operations",
    responses((status = 200, description = "It is", body = String)))]
async fn check_health() -> &'static str {
    "ok\n"
}

/// Can it take reports?
#[utoipa::path(get, path = "/readyz", tag = "operations",
    responses((status = 200, description = "The database answers, and has the tables", body = String)))]
async fn check_readiness(State(app): State<App>) -> Result<&'static str, Problem> {
    let ping = tokio::time::timeout(READY_TIMEOUT, app.store.ping()).await;
    ping.map_err(|_| Problem::unavailable("the database does not answer"))?.map_err(|error| {
        tracing::warn!(%error, "not ready");
        Problem::unavailable("the database is unavailable; try again")
    })?;
    Ok("ok\n")
}
