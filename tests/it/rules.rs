//! A story for each of the forecast's nine rules, as a shop would meet it.

use serde_json::{Value, json};

use crate::{
    calibration::{assert_near, figure, flagged_events},
    support::{Shop, assert_same_wear, eventually, example, with},
};

/// Some 334 holes by the physics, or 1,043 if coated.
fn drill(material: &str) -> Value {
    json!({
        "drill": {"diameter_mm": 6.35, "material": material},
        "laminate": {"material": "im7-8552", "thickness_mm": 10},
        "process": {"spindle_rpm": 5000, "feed_mm_per_rev": 0.06},
        "limits": {"flank_wear_um": 150}
    })
}

/// Each step is more holes, and then a reading of flank wear.
fn read(shop: &Shop, id: &str, steps: &[(u64, f64)]) -> Value {
    for (holes, flank_wear_um) in steps {
        shop.report(id, json!({"holes": holes}));
        shop.record(id, "measurements", json!({"flank_wear_um": flank_wear_um}));
    }
    shop.state(id)
}

fn use_up(shop: &Shop, id: &str, setup: &Value, holes: u64, reason: &str) {
    shop.register(id, setup.clone());
    shop.report(id, json!({"holes": holes}));
    shop.record(id, "retire", json!({"reason": reason}));
}

fn warns(state: &Value, code: &str) -> bool {
    let codes = state["warning_codes"].as_array().unwrap();
    assert_eq!(codes.len(), state["warnings"].as_array().unwrap().len());
    codes.contains(&json!(code))
}

#[track_caller]
fn assert_expired(state: &Value) {
    assert_eq!((&state["status"], &state["holes_remaining_p90"]), (&json!("expired"), &json!(0)));
}

#[test]
fn rule_1_a_reading_past_a_limit_expires_the_tool() {
    let shop = Shop::open();
    shop.register("A", drill("carbide"));
    let past = read(&shop, "A", &[(40, 45.0), (40, 62.0), (40, 78.0), (40, 90.0), (20, 220.0)]);
    assert_expired(&past);
    assert!(warns(&past, "reading_past_limit"));
    assert_eq!(read(&shop, "A", &[(10, 98.0)])["status"], "ok");

    shop.register("B", with(drill("carbide"), json!({"limits": {"thrust_n": 300}})));
    let batch = json!({"holes": 5, "thrust_n": 300, "process": {"feed_mm_per_rev": 0.16}});
    assert_expired(&shop.report("B", batch));
    assert_eq!(shop.record("B", "events/2/void", json!({}))["status"], "ok");
}

#[test]
fn rule_2_a_slip_of_units_revives_nothing() {
    let shop = Shop::open();
    for id in ["A", "untouched"] {
        shop.register(id, drill("carbide"));
        assert_eq!(shop.report(id, json!({"holes": 350}))["status"], "expired");
    }
    let slipped = read(&shop, "A", &[(0, 0.14)]);
    assert_eq!(slipped["status"], "expired");
    assert!(slipped["warnings"].to_string().contains("may be in mm"), "{slipped}");
    assert_eq!(shop.report("untouched", json!({"holes": 1}))["status"], "expired");

    shop.register("B", drill("carbide"));
    assert_expired(&read(&shop, "B", &[(300, 160.0), (0, 16.0)]));
    assert_eq!(flagged_events(&shop, "B")[0]["flank_wear_um"], 16.0);
}

#[test]
fn rule_3_a_coated_drill_keeps_its_knee() {
    let shop = Shop::open();
    shop.register("A", drill("diamond_coated"));
    let slow = [(200, 18.0), (200, 26.0), (200, 33.0), (200, 39.0), (200, 45.0)];
    read(&shop, "A", &slow);
    let state = read(&shop, "A", &[(100, 85.0)]);
    assert!(figure(&state, "holes_remaining_p10") <= 70.0, "{state}");
}

#[test]
fn rule_4_a_plateau_does_not_outvote_the_family() {
    let shop = Shop::open();
    for (id, step) in [("A", 46), ("B", 55)] {
        shop.register(id, drill("carbide"));
        read(&shop, id, &[55.0, 75.0, 90.0, 110.0, 150.0].map(|wear| (step, wear)));
    }
    shop.register("C", drill("carbide"));
    for wear in [52.0, 72.0, 86.0, 89.0, 90.0, 90.0] {
        let state = read(&shop, "C", &[(40, wear)]);
        let life = figure(&state, "holes_drilled") + figure(&state, "holes_remaining");
        assert!(life < 1.5 * 288.0, "{state}");
    }
}

#[test]
fn rule_5_following_our_advice_does_not_move_it() {
    let shop = Shop::open();
    let setup = with(
        example("baseline"),
        json!({"limits": {"thrust_n": null, "flank_wear_um": 90}, "family": "f"}),
    );
    for life in [140, 145, 150, 155, 160] {
        use_up(&shop, &format!("measured-{life}"), &setup, life, "worn_out");
    }
    let first = shop.register("first", setup.clone());
    let p10 = first["holes_remaining_p10"].as_u64().unwrap();
    assert!((110..140).contains(&p10), "{first}");
    let other_model = with(setup.clone(), json!({"model": "unit_cell"}));
    for drill in 0..20 {
        use_up(&shop, &format!("pulled-{drill}"), &setup, p10, "pulled_early");
        use_up(&shop, &format!("other-{drill}"), &other_model, 30, "worn_out");
    }
    assert_same_wear(&shop.register("last", setup), &first);
}

#[test]
fn rule_6_the_worst_flute_governs() {
    let shop = Shop::open();
    for (id, flutes) in [("named", [json!(2), json!(1)]), ("unnamed", [json!(null), json!(null)])] {
        shop.register(id, with(drill("carbide"), json!({"family": id})));
        read(&shop, id, &[(60, 56.0), (60, 79.0)]);
        shop.report(id, json!({"holes": 60}));
        for (flute, wear) in flutes.iter().zip([158, 98]) {
            assert_expired(&shop.record(
                id,
                "measurements",
                json!({"flank_wear_um": wear, "flute": flute}),
            ));
        }
    }
    let events = shop.get("/v1/tools/named/events?order=newest").expect(200);
    assert_eq!(events["events"][0]["flute"], 1);
}

#[test]
fn rule_7_lives_count_as_lives() {
    let shop = Shop::open();
    let family = |name: &str, material| with(drill(material), json!({"family": name}));
    for life in [95, 98, 101, 104, 107, 110] {
        use_up(&shop, &format!("worn-{life}"), &family("worn", "carbide"), life, "worn_out");
    }
    assert_near(&shop.register("A", family("worn", "carbide")), "holes_remaining", 102.0, 0.02);

    let brittle = family("brittle", "diamond_coated");
    for life in [95, 98, 101, 104, 107] {
        use_up(&shop, &format!("broken-{life}"), &brittle, life, "broken");
    }
    let next = shop.register("B", brittle);
    assert!(
        figure(&next, "holes_remaining_p10") < 95.0 && warns(&next, "family_breakage"),
        "{next}"
    );

    shop.register("C", family("mistaken", "carbide"));
    let before = shop.report("C", json!({"holes": 100}));
    use_up(&shop, "mistake", &family("mistaken", "carbide"), 12, "worn_out");
    eventually("the family is refreshed", || warns(&shop.state("C"), "family_life_set_aside"));
    assert_same_wear(&shop.state("C"), &before);
}

#[test]
fn rule_8_the_answer_says_which_cut_it_is_for() {
    let shop = Shop::open();
    let thin = json!({"laminate": {"thickness_mm": 4}, "limits": {"warn_holes": 100}});
    shop.register("A", with(drill("diamond_coated"), thin));
    let state = shop.report("A", json!({"holes": 100, "laminate": {"thickness_mm": 25}}));
    assert!(figure(&state, "holes_remaining_p10") > 400.0, "{state}");
    assert!(state["status"] == "warning" && warns(&state, "batch_cut"), "{state}");
    assert_eq!(shop.report("A", json!({"holes": 1}))["status"], "ok");

    let layup = json!({"laminate": {"layup": "[0/45/90/-45]s", "thickness_mm": 1.6}});
    shop.register("B", with(drill("carbide"), layup));
    let stored = |laminate: Value| {
        shop.report("B", json!({"holes": 1, "laminate": laminate}));
        let mut events = shop.get("/v1/tools/B/events?order=newest").expect(200);
        let laminate = events["events"][0]["laminate"].take();
        let plies = laminate["layup"].as_array().map(Vec::len);
        (laminate["material"].clone(), figure(&laminate, "thickness_mm"), plies)
    };
    assert_eq!(stored(json!({"thickness_mm": 3.2})), (json!("im7-8552"), 3.2, Some(16)));
    assert_eq!(stored(json!({"material": "carbon-epoxy"})), (json!("carbon-epoxy"), 1.6, Some(8)));
    assert_eq!(stored(json!({"layup": "[0/90]s"})), (json!("im7-8552"), 0.8, Some(4)));
}

#[test]
fn rule_9_nothing_is_ignored_in_silence() {
    let shop = Shop::open();
    shop.register("A", drill("carbide"));
    let previous = json!({"flank_wear_um": 150, "edge": "previous"});
    shop.post("/v1/tools/A/measurements", previous.clone()).refused(422, "edge");
    shop.report("A", json!({"holes": 200}));
    shop.record("A", "regrind", json!({"regrind_id": "1"}));
    let astray = shop.record("A", "measurements", json!({"flank_wear_um": 120}));
    assert!(warns(&astray, "reading_before_first_hole"), "{astray}");
    shop.post("/v1/tools/A/measurements", with(previous.clone(), json!({"hole": 201})))
        .refused(422, "hole");
    assert_near(&shop.record("A", "measurements", previous), "holes_remaining", 200.0, 0.01);

    let by_radius = json!({"limits": {"flank_wear_um": null, "edge_radius_um": 45}, "family": "B"});
    let stated = shop.register("B", with(drill("carbide"), by_radius));
    let blunt = shop.record("B", "measurements", json!({"edge_radius_um": 20}));
    assert_near(&blunt, "edge_radius_um", 20.0, 0.02);
    assert!(
        figure(&blunt, "holes_remaining") < 0.8 * figure(&stated, "holes_remaining"),
        "{blunt}"
    );
}

#[test]
fn rule_9_no_guess_is_stated_as_fact() {
    let shop = Shop::open();
    let coated = shop.register("A", drill("diamond_coated"));
    let high = shop.report("A", json!({"holes": 24, "thrust_n": 160}));
    assert!(!high["warnings"].to_string().contains("worn through"), "{high}");
    shop.record("A", "events/2/void", json!({}));

    let bare = shop.record("A", "regrind", json!({"regrind_id": "1"}));
    assert_same_wear(&bare, &shop.register("B", drill("carbide")));
    assert!(warns(&bare, "reground_bare"));
    assert_same_wear(
        &shop.record("A", "regrind", json!({"regrind_id": "2", "recoated": true})),
        &coated,
    );
}
