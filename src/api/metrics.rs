//! Figures for Prometheus.

use std::time::Duration;

use axum::{
    extract::State,
    http::{Method, StatusCode, header},
    response::IntoResponse,
};
use prometheus::{
    Gauge, GaugeVec, HistogramVec, IntCounterVec, Registry, TEXT_FORMAT, TextEncoder,
    histogram_opts, opts,
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, Problem};
use crate::store::WebhookHealth;

const DURATION_BUCKETS_S: [f64; 10] =
    [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0];

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(read_metrics))
}

/// What this replica has counted. The rest is read from the database at each scrape.
pub(super) struct Metrics {
    requests: IntCounterVec,
    durations: HistogramVec,
}

impl Metrics {
    pub(super) fn new() -> prometheus::Result<Self> {
        let requests = opts!("http_requests_total", "Requests answered.");
        let durations = histogram_opts!(
            "http_request_duration_seconds",
            "Time to the head of the answer.",
            DURATION_BUCKETS_S.into()
        );
        Ok(Self {
            requests: IntCounterVec::new(requests, &["method", "route", "status"])?,
            durations: HistogramVec::new(durations, &["method", "route"])?,
        })
    }

    /// Labels come from fixed sets, so that no client can make the metrics grow.
    pub(super) fn count(&self, method: &Method, route: &str, status: StatusCode, took: Duration) {
        let known = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"]
            .into_iter()
            .find(|name| method == name);
        let method = known.unwrap_or("other");
        self.requests.with_label_values(&[method, route, status.as_str()]).inc();
        self.durations.with_label_values(&[method, route]).observe(took.as_secs_f64());
    }
}

async fn scrape(app: &App) -> prometheus::Result<String> {
    let registry = Registry::new_custom(Some("edgelife".into()), None)?;
    registry.register(Box::new(app.metrics.requests.clone()))?;
    registry.register(Box::new(app.metrics.durations.clone()))?;
    let gauge = |name, help, value| {
        let gauge = Gauge::new(name, help)?;
        gauge.set(value);
        registry.register(Box::new(gauge))
    };
    let stored = tokio::try_join!(
        app.store.queue_depth(),
        app.store.count_by_status(),
        app.store.webhook_health(),
        app.store.unfinished_runs()
    );
    gauge("database_up", "1 if the database answered this scrape.", f64::from(stored.is_ok()))?;
    if let Ok((queue, counts, webhooks, runs)) = stored {
        gauge("queue_depth", "Tools with a job waiting.", queue.tools as f64)?;
        gauge("queue_failed", "Tools whose job keeps failing.", queue.failed_tools as f64)?;
        gauge("queue_age_seconds", "How long the oldest job has waited.", queue.oldest_seconds)?;
        gauge("simulations_unfinished", "Finite-element runs, queued or running.", runs as f64)?;
        let tools = GaugeVec::new(opts!("tools", "Tools by status."), &["status"])?;
        for (status, count) in counts {
            tools.with_label_values(&[status.name()]).set(count as f64);
        }
        registry.register(Box::new(tools))?;
        add_webhooks(&registry, &webhooks)?;
    }
    TextEncoder::new().encode_to_string(&registry.gather())
}

fn add_webhooks(registry: &Registry, webhooks: &[WebhookHealth]) -> prometheus::Result<()> {
    let gauge = |name, help, value: fn(&WebhookHealth) -> f64| {
        let gauge = GaugeVec::new(opts!(name, help), &["webhook"])?;
        webhooks.iter().for_each(|it| gauge.with_label_values(&[&it.name]).set(value(it)));
        registry.register(Box::new(gauge))
    };
    let counter = |name, help, value: fn(&WebhookHealth) -> i64| {
        let counter = IntCounterVec::new(opts!(name, help), &["webhook"])?;
        webhooks
            .iter()
            .for_each(|it| counter.with_label_values(&[&it.name]).inc_by(value(it).unsigned_abs()));
        registry.register(Box::new(counter))
    };
    gauge("webhook_failing", "1 if its last attempt failed.", |it| it.failure.is_some().into())?;
    gauge("webhook_waiting", "Alerts that are not yet delivered.", |it| it.waiting as f64)?;
    gauge("webhook_age_seconds", "How long the oldest alert has waited.", |it| it.oldest_seconds)?;
    counter("webhook_delivered_total", "Alerts delivered.", |it| it.delivered)?;
    counter("webhook_failures_total", "Attempts that failed.", |it| it.failed_attempts)?;
    counter("webhook_given_up_total", "Alerts that were never delivered.", |it| it.given_up)
}

/// Read the Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "operations",
    responses((status = 200, description = "The text exposition format", body = String)))]
async fn read_metrics(State(app): State<App>) -> Result<impl IntoResponse, Problem> {
    Ok(([(header::CONTENT_TYPE, TEXT_FORMAT)], scrape(&app).await.map_err(Problem::internal)?))
}
