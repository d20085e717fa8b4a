//! Registers that glitch or start again neither lose nor invent holes unseen.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::support::{Client, Service, Shop, setup, with};

/// A tool that stays `ok` for far more holes than these stories drill.
fn lasting(counter: Value) -> Value {
    with(setup(), json!({"limits": {"edge_radius_um": 400, "thrust_n": null}, "counter": counter}))
}

/// Sends each value as `field`, and gives the statuses of the answers.
fn send(client: &Client, id: &str, field: &str, values: &[i64]) -> Vec<u16> {
    let path = format!("/v1/tools/{id}/holes?wait=30");
    values.iter().map(|value| client.post(&path, json!({field: value})).status).collect()
}

#[track_caller]
fn assert_stands(client: &Client, id: &str, holes: u64, status: &str) {
    let state = client.state(id);
    assert_eq!(
        (&state["holes_drilled"], &state["status"]),
        (&json!(holes), &json!(status)),
        "{state}"
    );
}

fn has_code(state: &Value, code: &str) -> bool {
    state["warning_codes"].as_array().unwrap().contains(&json!(code))
}

#[test]
fn a_counter_reading_far_from_the_usual_step_waits_for_the_next() {
    let shop = Shop::open();
    for (id, direction, readings, holes) in [
        ("zero", "up", &[40000, 40010, 0, 40011][..], 11),
        ("zeros", "up", &[40000, 40010, 0, 0, 0, 40010], 10),
        ("first", "up", &[40000, 0, 40001], 1),
        ("garbage", "up", &[40000, 40010, 1234, 777, 40020], 20),
        ("ones", "up", &[40000, 40010, 65535, 40011], 11),
        ("signed", "up", &[-25536, -25526, 0, -25525], 11),
        ("down", "down", &[20020, 20010, 0, 20009], 11),
        ("outage", "up", &[65000, 65010, 300, 310], 846),
        ("wrap", "up", &[65510, 65523, 0, 13], 39),
        ("catch-up", "up", &[100, 101, 900], 800),
    ] {
        shop.register(id, lasting(json!({"wraps_at": 65536, "direction": direction})));
        assert_eq!(send(&shop, id, "counter", readings), vec![200; readings.len()], "{id}");
        assert_stands(&shop, id, holes, "ok");
        assert!(!has_code(&shop.state(id), "count_held"), "{id}");
    }
    let held = shop.report("zero", json!({"counter": 0}));
    assert!(has_code(&held, "count_held") && held["holes_counted"] == 0, "{held}");
    assert_eq!(shop.get("/v1/tools/zero/events?order=newest")["events"][0]["held"], true);
    shop.command(&["rebuild"]);
}

#[test]
fn a_rewind_puts_the_mark_back_even_after_a_plain_void() {
    let shop = Shop::open();
    let rewind = json!({"rewind": true});
    for id in ["at-once", "later"] {
        shop.register(id, lasting(json!({})));
        assert_eq!(send(&shop, id, "total_holes", &[20, 65535, 22]), [200, 200, 409]);
        shop.report(id, json!({"total_holes": 65535, "batch_id": "the same again"}));
    }
    shop.record("later", "events/3/void", json!({}));
    assert_eq!(send(&shop, "later", "total_holes", &[23]), [409]);
    assert_stands(&shop, "later", 20, "warning");
    for id in ["at-once", "later"] {
        assert_eq!(shop.record(id, "events/3/void", rewind.clone())["status"], "ok");
        assert_eq!(send(&shop, id, "total_holes", &[24]), [200]);
        assert_eq!(shop.record(id, "events/3/void", rewind.clone())["repeated"], true);
        assert_eq!(send(&shop, id, "total_holes", &[25]), [200]);
        assert_stands(&shop, id, 25, "ok");
    }
    shop.command(&["rebuild"]);
}

#[test]
fn reports_are_rewound_from_the_last_reading_back() {
    let shop = Shop::open();
    let rewind = |id: &str, seq: u32| {
        shop.post(&format!("/v1/tools/{id}/events/{seq}/void?wait=30"), json!({"rewind": true}))
    };
    shop.register("T", lasting(json!({})));
    send(&shop, "T", "total_holes", &[20, 300, 302]);
    shop.report("T", json!({"holes": 5}));
    assert!(rewind("T", 3).refused(409, "rewind").contains("event 4"));
    assert_stands(&shop, "T", 307, "ok");
    rewind("T", 4).expect(200);
    rewind("T", 3).expect(200);
    assert_eq!(shop.report("T", json!({"total_holes": 30}))["holes_drilled"], 30);
    let seq = shop.record("T", "measurements", json!({"thrust_n": 120}))["seq"].as_u64().unwrap();
    rewind("T", seq as u32).refused(409, "rewind");

    shop.register("C", lasting(json!({})));
    assert_eq!(send(&shop, "C", "counter", &[500, 510, 9999, 511, 512]), [200, 200, 200, 409, 409]);
    rewind("C", 4).expect(200);
    send(&shop, "C", "counter", &[513]);
    assert_stands(&shop, "C", 13, "ok");
    shop.command(&["rebuild"]);
}

#[test]
fn the_most_holes_per_reading_guards_totals_but_not_a_reset() {
    let shop = Shop::open();
    shop.register("T", lasting(json!({"max_holes_per_reading": 50})));
    assert_eq!(send(&shop, "T", "total_holes", &[20, 65535]), [200, 422]);
    assert_stands(&shop, "T", 20, "warning");
    assert_eq!(send(&shop, "T", "total_holes", &[22, 200, 210]), [200, 422, 422]);
    assert_eq!(shop.state("T")["holes_remaining_p10"], 0);
    shop.report("T", json!({"holes": 188}));
    assert_eq!(send(&shop, "T", "total_holes", &[210]), [200]);
    assert_stands(&shop, "T", 210, "ok");
    shop.report("T", json!({"total_holes": 80, "reset": true, "batch_id": "r"}));
    assert_stands(&shop, "T", 290, "ok");
}

#[test]
fn a_total_that_restarts_after_a_regrind_is_not_ok_until_it_is_put_right() {
    let shop = Shop::open();
    let other = Service::on(&shop.database, &[]);
    shop.register("T", lasting(json!({})));
    send(&shop, "T", "total_holes", &[300]);
    shop.record("T", "regrind", json!({"regrind_id": "r1"}));
    let events = shop.stored_events();
    let stream = shop.open("GET", "/v1/stream", "", b"").unwrap();

    assert_eq!(send(&other, "T", "total_holes", &[12, 288]), [409, 409]);
    assert_eq!(shop.stored_events(), events);
    let mut lines = BufReader::new(stream.into_body().into_reader()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains(r#""status":"warning""#)));
    let state = shop.report("T", json!({"total_holes": 312}));
    assert!(has_code(&state, "counts_refused") && state["holes_remaining_p10"] == 0, "{state}");
    assert_eq!(shop.get("/v1/tools/T?field=status").text.trim(), "warning");
    assert_eq!(shop.get("/v1/tools?status=warning")["tools"][0]["id"], "T");
    assert_eq!(shop.get("/v1/tools?status=ok")["tools"], json!([]));
    let page = shop.with_header("accept", "text/html").get("/tools/T").text;
    assert!(page.contains("12 is lower than the 300"), "{page}");

    // Nothing else that happens to the tool clears it.
    let seq = shop.record("T", "measurements", json!({"thrust_n": 120}))["seq"].clone();
    shop.record("T", &format!("events/{seq}/void"), json!({}));
    shop.command(&["rebuild"]);
    shop.database.execute("update states set snapshot = '', summary = 'null'");
    shop.command(&["rebuild", "--repair"]);
    send(&shop, "T", "total_holes", &[324]);
    assert_stands(&shop, "T", 24, "warning");

    shop.report("T", json!({"total_holes": 336, "reset": true, "batch_id": "restarted"}));
    assert_stands(&shop, "T", 336, "ok");
    assert!(!has_code(&shop.state("T"), "counts_refused"));
    shop.command(&["rebuild"]);
}

#[test]
fn a_glitch_clears_by_itself_and_a_register_that_counts_on_elsewhere_does_not() {
    let shop = Shop::open();
    for (id, field, values, holes, status) in [
        ("refused", "total_holes", &[300, 0][..], 300, "warning"),
        ("glitch", "total_holes", &[300, 0, 0, 301], 301, "ok"),
        ("idle", "total_holes", &[300, 0, 300], 300, "ok"),
        ("late", "total_holes", &[300, 298, 299, 301], 301, "ok"),
        ("restarted", "total_holes", &[300, 12, 288, 312], 312, "warning"),
        ("set-back", "total_holes", &[300, 200, 240, 280, 320], 320, "warning"),
        ("drop", "counter", &[2000, 0, 2001], 1, "ok"),
        ("zeroed", "counter", &[100, 110, 0, 60, 120], 20, "warning"),
    ] {
        shop.register(id, lasting(json!({})));
        send(&shop, id, field, values);
        assert_stands(&shop, id, holes, status);
    }
    assert!(shop.state("refused")["holes_remaining_p10"].as_u64() > Some(0));
    shop.command(&["rebuild"]);

    shop.patch("/v1/tools/set-back?wait=30", json!({"counter": {}})).expect(200);
    assert_stands(&shop, "set-back", 320, "ok");
    assert_eq!(shop.record("restarted", "regrind", json!({"regrind_id": "r"}))["status"], "ok");
    assert_eq!(shop.record("zeroed", "retire", json!({}))["status"], "retired");
}
