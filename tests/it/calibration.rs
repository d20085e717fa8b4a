//! What one tool's own readings do to its state.

use serde_json::{Value, json};

use crate::support::{Shop, assert_same_wear, setup, with};

/// A tool that is limited by flank wear, in a family of its own.
fn register(shop: &Shop, id: &str) -> Value {
    let limits = json!({"edge_radius_um": null, "thrust_n": null, "flank_wear_um": 200});
    shop.register(id, with(setup(), json!({"limits": limits, "family": id})))
}

/// Breaks in to 40 µm and goes on in a line to 200 µm at hole 200. The physics takes some 550.
fn flank_wear_um(hole: u64) -> f64 {
    40.0 + 0.8 * hole as f64
}

fn drill_and_measure(shop: &Shop, id: &str, hole: u64, flank_wear_um: f64) -> Value {
    shop.report(id, json!({"total_holes": hole}));
    shop.record(id, "measurements", json!({"flank_wear_um": flank_wear_um}))
}

/// The state after readings at holes 20 to 100.
fn measured_tool(shop: &Shop, id: &str) -> Value {
    register(shop, id);
    let states =
        [20, 40, 60, 80, 100].map(|hole| drill_and_measure(shop, id, hole, flank_wear_um(hole)));
    states[4].clone()
}

pub fn figure(state: &Value, name: &str) -> f64 {
    state[name].as_f64().unwrap_or_else(|| panic!("no {name} in {state}"))
}

#[track_caller]
pub fn assert_near(state: &Value, name: &str, expected: f64, share: f64) {
    let value = figure(state, name);
    assert!((value - expected).abs() <= share * expected, "{name} is {value}, not {expected}");
}

fn warns_of(state: &Value, word: &str) -> bool {
    state["warnings"].to_string().contains(word)
}

pub fn flagged_events(shop: &Shop, id: &str) -> Vec<Value> {
    let events = shop.get(&format!("/v1/tools/{id}/events")).expect(200)["events"].take();
    events.as_array().unwrap().iter().filter(|event| event["flagged"] == true).cloned().collect()
}

#[test]
fn the_measures_the_profile_and_the_forecast_follow_the_readings_together() {
    let shop = Shop::open();
    assert_eq!(register(&shop, "unread")["basis"], "physics");
    let state = measured_tool(&shop, "T1");
    assert_eq!(state["basis"], "readings");
    assert_near(&state, "flank_wear_um", 120.0, 0.03);
    assert_near(&state, "holes_remaining", 100.0, 0.2);

    let profile = shop.get("/v1/tools/T1/profile").expect(200);
    let lowest = |segment: &Value| {
        let points = segment["points_um"].as_array().unwrap().iter();
        points.map(|point| point[1].as_f64().unwrap()).fold(f64::INFINITY, f64::min)
    };
    let recession_um =
        profile["segments"].as_array().unwrap().iter().map(lowest).fold(0.0, f64::max);
    assert_near(&state, "recession_um", recession_um, 0.02);

    let chance = |name: &str| {
        let forecast =
            shop.get(&format!("/v1/tools/T1/forecast?holes={}", state[name])).expect(200);
        figure(&forecast, "probability")
    };
    for (name, expected) in
        [("holes_remaining_p10", 0.9), ("holes_remaining", 0.5), ("holes_remaining_p90", 0.1)]
    {
        assert!((chance(name) - expected).abs() < 0.04, "{name}: {}", chance(name));
    }

    let last = shop.report("T1", json!({"holes": state["holes_remaining"]}));
    assert_eq!((&last["holes_remaining"], &last["status"]), (&json!(0), &json!("expired")));
    assert_near(&last, "flank_wear_um", 200.0, 0.01);
}

#[test]
fn an_outlier_counts_until_a_later_reading_contradicts_it() {
    let shop = Shop::open();
    measured_tool(&shop, "T1");
    let before = shop.report("T1", json!({"total_holes": 120}));
    let after = shop.record("T1", "measurements", json!({"flank_wear_um": 1360}));
    assert_eq!((&before["status"], &after["status"]), (&json!("ok"), &json!("expired")));
    assert!(warns_of(&after, "outlier") && !warns_of(&before, "outlier"));

    let later = drill_and_measure(&shop, "T1", 140, flank_wear_um(140));
    measured_tool(&shop, "clean");
    assert_same_wear(&later, &drill_and_measure(&shop, "clean", 140, flank_wear_um(140)));
    let band = figure(&later, "holes_remaining_p10")..figure(&later, "holes_remaining_p90");
    assert!(band.contains(&60.0), "{later}");
    let flagged = flagged_events(&shop, "T1");
    assert_eq!(flagged.len(), 1);
    assert_eq!(flagged[0]["flank_wear_um"], 1360.0);
}

#[test]
fn a_lasting_jump_is_followed_with_a_warning() {
    let shop = Shop::open();
    measured_tool(&shop, "T1");
    drill_and_measure(&shop, "T1", 105, 180.0);
    let state = drill_and_measure(&shop, "T1", 110, 185.0);
    assert_near(&state, "flank_wear_um", 185.0, 0.03);
    assert!(figure(&state, "holes_remaining") < 30.0, "{state}");
    assert!(warns_of(&state, "jump"));
    assert_eq!(flagged_events(&shop, "T1"), Vec::<Value>::new());
}

#[test]
fn voiding_a_reading_undoes_it() {
    let shop = Shop::open();
    register(&shop, "T1");
    let before = shop.report("T1", json!({"holes": 50}));
    let read = shop.record("T1", "measurements", json!({"flank_wear_um": 110}));
    assert!(figure(&read, "holes_remaining") < 0.5 * figure(&before, "holes_remaining"));
    let after = shop.record("T1", "events/3/void", json!({}));
    assert_same_wear(&after, &before);
    assert_eq!(after["basis"], "physics");
}

#[test]
fn late_readings_count_as_if_they_had_come_on_time() {
    let shop = Shop::open();
    let on_time = measured_tool(&shop, "T1");
    register(&shop, "T2");
    shop.report("T2", json!({"holes": 100}));
    for hole in [100, 40, 20, 80, 60] {
        shop.record(
            "T2",
            "measurements",
            json!({"hole": hole, "flank_wear_um": flank_wear_um(hole)}),
        );
    }
    assert_same_wear(&shop.state("T2"), &on_time);
}

#[test]
fn thrust_on_hole_reports_calibrates_and_warns_from_the_cautious_end() {
    let shop = Shop::open();
    let limits = json!({"edge_radius_um": null, "warn_holes": 25});
    let mut state = shop.register("T1", with(setup(), json!({"limits": limits})));
    // Reaches its limit of 230 N at hole 60; the physics takes some 110.
    let mut holes = 0;
    while state["status"] == "ok" {
        holes += 2;
        state = shop.report("T1", json!({"holes": 2, "thrust_n": 110 + 2 * holes}));
    }
    assert_eq!((&state["status"], &state["basis"]), (&json!("warning"), &json!("readings")));
    assert!(
        figure(&state, "holes_remaining_p10") <= 25.0 && figure(&state, "holes_remaining") > 25.0
    );
    assert_near(&state, "thrust_n", f64::from(110 + 2 * holes), 0.03);
}
