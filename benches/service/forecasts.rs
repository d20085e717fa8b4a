//! What a forecast costs: a prediction's time over HTTP, and memory with a forecast for each tool.

use serde_json::json;

use crate::{
    load::{lasting_setup, median, millis, peak_megabytes, quantile, report},
    support::{Shop, example, with},
    wire::Wire,
};

const PREDICTIONS: usize = 500;
/// More than a replica has room for.
const TOOLS: usize = 10_000;

pub fn run() {
    let shop = Shop::open();
    let (mut wire, body) = (Wire::to(&shop.service), example("baseline").to_string());
    let (mut predictions, mut pings) = (Vec::new(), Vec::new());
    for _ in 0..PREDICTIONS {
        predictions.push(millis(|| wire.fetch("POST", "/v1/predictions", &body)));
        pings.push(millis(|| wire.fetch("GET", "/healthz", "")));
    }
    println!(
        "a prediction over HTTP: {:.2} ms, p99 {:.2} ms; {:.0} times an empty request",
        median(&predictions),
        quantile(&predictions, 0.99),
        median(&predictions) / median(&pings)
    );

    for tool in 0..TOOLS {
        let own_limit = json!({"limits": {"thrust_n": 230.0 + tool as f64 / 1000.0}});
        shop.register(&tool.to_string(), with(lasting_setup(), own_limit));
        report(&mut wire, &tool.to_string());
    }
    println!("{TOOLS} unlike tools: peak memory {:.0} MB", peak_megabytes(&shop.service));
}
