//! `edgelife serve`

use std::{num::NonZero, time::Duration};

use axum::http::Uri;
use clap::builder::FalseyValueParser;
use tempfile::TempDir;
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
    sync::watch,
};

use super::{Outcome, connections, database, demo, keys, print, rebuild};
use crate::{
    alerts,
    api::{
        App,
        access::{Access, Sites},
    },
    exit_damage,
    jobs::Jobs,
    web::{self, Shop, Units},
};

/// How long requests and jobs under way get to finish at shutdown.
const GRACE: Duration = Duration::from_secs(8);

/// A run's threads meet at every step, so more would mostly wait for one that has given way.
const MOST_SIMULATION_THREADS_BY_DEFAULT: usize = 4;

#[derive(clap::Args)]
#[group(id = "serve")]
pub struct Args {
    /// Any address but loopback needs a key, or --allow-anonymous
    #[arg(long, env = "EDGELIFE_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    #[command(flatten)]
    database: database::Args,
    /// Show a simulated shop, in a scratch database that is deleted at the end. The data folder and
    /// the database URL are left alone
    #[arg(long, env = "EDGELIFE_DEMO", value_parser = FalseyValueParser::new())]
    demo: bool,
    /// How the dashboard shows lengths, in a browser that has not chosen for itself
    #[arg(long, env = "EDGELIFE_UNITS", value_enum, ignore_case = true, default_value_t)]
    units: Units,
    /// While no key exists, let in anyone who can reach the address
    #[arg(long, env = "EDGELIFE_ALLOW_ANONYMOUS", value_parser = FalseyValueParser::new())]
    allow_anonymous: bool,
    /// Other sites whose pages may call the API, such as https://mes.example.com
    #[arg(long, env = "EDGELIFE_ALLOW_ORIGIN", value_name = "ORIGIN", value_delimiter = ',', value_parser = origin)]
    allow_origin: Vec<String>,
    /// Becomes the first engineer's key; 20 characters or more
    #[arg(long, env = "EDGELIFE_BOOTSTRAP_KEY", value_name = "KEY", hide_env_values = true)]
    bootstrap_key: Option<String>,
    /// Jobs run at once; with 0, other replicas run them
    #[arg(long, env = "EDGELIFE_WORKERS", value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u32).range(0..=64))]
    workers: u32,
    /// Threads for a finite-element run; with 0, or with no workers, other replicas take the runs
    /// [default: half the processors, up to 4]
    #[arg(long, env = "EDGELIFE_SIMULATION_THREADS", value_name = "N", value_parser = clap::value_parser!(u8).range(0..=64))]
    simulation_threads: Option<u8>,
    /// Database connections for reads; writes, alerts and simulations have up to 13 more, and two a worker
    #[arg(long, env = "EDGELIFE_CONNECTIONS", value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..=100))]
    connections: u32,
}

fn simulation_threads(asked: Option<u8>, workers: u32) -> usize {
    let half = std::thread::available_parallelism().map_or(1, NonZero::get) / 2;
    match asked {
        _ if workers == 0 => 0,
        Some(threads) => threads.into(),
        None => half.clamp(1, MOST_SIMULATION_THREADS_BY_DEFAULT),
    }
}

/// As a browser writes it. An empty one, from a variable that is set to nothing, matches no site.
fn origin(text: &str) -> Result<String, &'static str> {
    let origin = text.trim().trim_end_matches('/').to_lowercase();
    let is_origin = |uri: Uri| uri.scheme().is_some() && uri.path() == "/" && !origin.contains('*');
    if origin.is_empty() || origin.parse().is_ok_and(is_origin) {
        return Ok(origin);
    }
    Err("an origin is a scheme and a host, such as https://mes.example.com:8443")
}

/// Gives back its Postgres and any scratch folder, which background tasks use to the last.
pub async fn run(mut args: Args) -> Outcome<(database::Server, Option<TempDir>)> {
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    let listener = TcpListener::bind(&args.listen).await.map_err(|error| {
        format!("cannot listen on {}: {error}; --listen sets another address", args.listen)
    })?;
    let address = listener.local_addr()?;

    // Made before the database, so that it is deleted after that has stopped.
    let scratch = args.demo.then(|| TempDir::with_prefix("edgelife-demo-")).transpose()?;
    if let Some(scratch) = &scratch {
        args.database = database::Args { data_dir: scratch.path().into(), database_url: None };
    }
    let database = args.database.open(args.connections).await?;
    let store = &database.store;
    if let Some(secret) = args.bootstrap_key.as_deref().filter(|secret| !secret.is_empty()) {
        keys::bootstrap(store, secret).await?;
    }
    args.allow_origin.retain(|origin| !origin.is_empty());
    let access =
        Access::start(store, Sites { origins: args.allow_origin, any_host: args.allow_anonymous })
            .await?;
    if access.is_open() && !address.ip().is_loopback() && !args.allow_anonymous {
        return Err(format!(
            "{address} can be reached from other machines, and no key exists. Make one with \
             `edgelife keys create`, set EDGELIFE_BOOTSTRAP_KEY, or pass --allow-anonymous"
        )
        .into());
    }

    let mut told_to_stop = async || {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    };
    tokio::select! {
        upgraded = rebuild::upgrade(store) => upgraded?,
        () = told_to_stop() => {
            tracing::info!("stopping; the upgrade goes on at the next start");
            return Ok((database.server, scratch));
        }
    }

    let (jobs, workers) = Jobs::start(store, args.workers);
    tokio::spawn(alerts::deliver(store.reserve(2)));
    let (stop, stopping) = watch::channel(false);
    let threads = simulation_threads(args.simulation_threads, args.workers);
    let runs = tokio::spawn(exit_damage::work(store.reserve(1), threads, stopping.clone()));
    let app = App::new(store.clone(), jobs, access, stopping.clone())?;
    if args.demo {
        tracing::info!("simulating a shop");
        tokio::spawn(demo::Floor::open(app.clone()).await?.work());
    }
    let shop = Shop { is_simulated: args.demo, units: args.units };
    let server = tokio::spawn(connections::serve(listener, web::router(app, shop), stopping));
    tracing::info!(%address, version = env!("CARGO_PKG_VERSION"), "listening");
    print(&format!("edgelife is listening on http://{address}\n"))?;

    told_to_stop().await;
    tracing::info!("stopping");
    stop.send_replace(true);
    // Requests first, as they may be waiting for jobs.
    let drain = async {
        drop(server.await);
        workers.stop().await;
        drop(runs.await);
    };
    if tokio::time::timeout(GRACE, drain).await.is_err() {
        tracing::warn!("stopped with work under way; its jobs stay queued");
    }
    Ok((database.server, scratch))
}
