//! The stream, metrics and logs.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::support::{Client, Service, Shop, setup, with};

#[test]
fn the_stream_carries_another_replicas_changes() {
    let shop = Shop::open();
    let other = Service::on(&shop.database, &["--workers", "0"]);
    let stream = other.open("GET", "/v1/stream?cell=a", "", b"").unwrap();
    assert_eq!(stream.headers()["content-type"], "text/event-stream");
    let lines = BufReader::new(stream.into_body().into_reader()).lines().map(Result::unwrap);
    let mut states =
        lines.filter_map(|line| serde_json::from_str::<Value>(line.strip_prefix("data: ")?).ok());
    // It never reads, and must hold nobody up.
    let _idle = other.open("GET", "/v1/stream", "", b"").unwrap();

    shop.register("elsewhere", setup());
    shop.register("T1", with(setup(), json!({"cell": "a"})));
    assert_eq!(states.next().unwrap(), shop.state("T1"));
    shop.report("elsewhere", json!({"holes": 1}));
    shop.report("T1", json!({"holes": 7}));
    assert_eq!(states.next().unwrap(), shop.state("T1"));
}

/// Each message of a stream: `resync`, or a tool's id and cell.
fn messages(client: &Client, query: &str) -> impl Iterator<Item = String> + use<> {
    let stream = client.open("GET", &format!("/v1/stream?{query}"), "", b"").unwrap();
    BufReader::new(stream.into_body().into_reader()).lines().filter_map(|line| {
        let line = line.unwrap();
        if let Some(event) = line.strip_prefix("event: ") {
            return Some(event.to_owned());
        }
        let state: Value = serde_json::from_str(line.strip_prefix("data: ")?).unwrap();
        Some(format!("{} in {}", state["id"].as_str()?, state["cell"].as_str().unwrap_or("none")))
    })
}

#[test]
fn a_cells_stream_tells_of_a_tool_that_leaves_and_then_no_more_of_it() {
    let shop = Shop::open();
    let mut all = messages(&shop, "");
    shop.register("T1", with(setup(), json!({"cell": "a"})));
    all.next();
    let mut cell = messages(&shop, "cell=a");
    shop.patch("/v1/tools/T1?wait=30", json!({"cell": "b"})).expect(200);
    assert_eq!(cell.by_ref().take(2).collect::<Vec<_>>(), ["T1 in b", "resync"]);
    shop.report("T1", json!({"holes": 1}));
    shop.register("T2", with(setup(), json!({"cell": "a"})));
    assert_eq!(cell.next().unwrap(), "T2 in a");
    shop.patch("/v1/tools/T2?wait=30", json!({"cell": null})).expect(200);
    assert_eq!(cell.next().unwrap(), "T2 in none");
}

#[test]
fn the_stream_asks_for_a_resync_after_the_database_was_away() {
    let shop = Shop::open();
    let mut stream = messages(&shop, "");
    shop.database.shut_out(true);
    // Long enough for several of the stream's polls.
    std::thread::sleep(std::time::Duration::from_secs(1));
    shop.database.shut_out(false);
    assert_eq!(stream.next().unwrap(), "resync");
}

#[test]
fn metrics_count_requests_by_route_and_tools_by_status() {
    let shop = Shop::open();
    shop.register("T1", setup());
    shop.register("T2", setup());
    shop.report("T2", json!({"holes": 5000}));
    let metrics = shop.get("/metrics").text;
    for line in [
        r#"edgelife_http_requests_total{method="PUT",route="/v1/tools/{id}",status="201"} 2"#,
        r#"edgelife_http_request_duration_seconds_count{method="POST",route="/v1/tools/{id}/holes"} 1"#,
        r#"edgelife_tools{status="ok"} 1"#,
        r#"edgelife_tools{status="expired"} 1"#,
        "edgelife_queue_depth 0",
        "edgelife_queue_age_seconds 0",
    ] {
        assert!(metrics.lines().any(|found| found == line), "{line} is not in\n{metrics}");
    }
}

#[test]
fn a_request_is_logged_under_its_id() {
    let shop = Shop::open();
    assert_eq!(shop.get("/v1/tools").header("x-request-id").len(), 36);
    let reply = shop.with_header("x-request-id", "plc-17").get("/v1/tools/none");
    assert_eq!(reply.header("x-request-id"), "plc-17");
    let log = shop.service.log();
    let mut lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let line = lines.find(|line| line["span"]["id"] == "plc-17").unwrap();
    assert_eq!((&line["path"], &line["status"]), (&json!("/v1/tools/none"), &json!(404)));
}
