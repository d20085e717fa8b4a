//! Accepts HTTP connections. `axum::serve` would do, but that it cannot allow half-closed ones.

use std::pin::pin;

use axum::{Router, serve::Listener};
use hyper::server::conn::http1;
use hyper_util::{rt::TokioIo, service::TowerToHyperService};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::watch,
    task::JoinSet,
};

/// Serves until `stopping` turns true, and then until the requests under way are answered.
pub async fn serve(mut listener: TcpListener, router: Router, stopping: watch::Receiver<bool>) {
    // With its state given, a router builds its handlers once and not for each request.
    let router = router.with_state(());
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            // This `accept` waits out errors, such as having too many open files.
            (stream, _) = Listener::accept(&mut listener) => {
                connections.spawn(converse(stream, router.clone(), stopping.clone()));
            }
            Some(_) = connections.join_next() => {}
            () = stopped(stopping.clone()) => break,
        }
    }
    drop(listener);
    while connections.join_next().await.is_some() {}
}

async fn converse(stream: TcpStream, router: Router, stopping: watch::Receiver<bool>) {
    stream.set_nodelay(true).ok();
    // A client may close its sending side after a request, and still read (RFC 9112, section 9.6).
    let connection = http1::Builder::new()
        .half_close(true)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router));
    let mut connection = pin!(connection);
    let ended = tokio::select! {
        ended = connection.as_mut() => ended,
        () = stopped(stopping) => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = ended {
        tracing::debug!(%error, "a connection failed");
    }
}

async fn stopped(mut stopping: watch::Receiver<bool>) {
    stopping.wait_for(|stop| *stop).await.ok();
}
