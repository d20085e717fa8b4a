//! `edgelife rebuild`

use serde_json::json;

use crate::support::{Shop, assert_same_wear, edgelife, eventually, setup, with};

/// Tools with every kind of event, two of which are of one family.
fn busy_shop() -> Shop {
    let shop = Shop::open();
    shop.register("C", with(setup(), json!({"model": "unit_cell", "family": "other"})));
    shop.report("C", json!({"total_holes": 7}));
    for id in ["A", "B"] {
        shop.register(id, setup());
        shop.report(id, json!({"holes": 30, "thrust_n": 150}));
        shop.record(id, "measurements", json!({"recession_um": 7}));
    }
    shop.report("A", json!({"holes": 9, "process": {"feed_mm_per_rev": 0.1}}));
    shop.record("A", "events/2/void", json!({}));
    shop.record("A", "regrind", json!({"regrind_id": "1", "reason": "worn_out"}));
    shop.patch("/v1/tools/B?wait=30", json!({"cell": "east"})).expect(200);
    (0..5).for_each(|_| drop(shop.report("B", json!({"holes": 3}))));
    settle(&shop);
    shop
}

fn settle(shop: &Shop) {
    let work = "select (select count(*) from jobs) + (select count(*) from refreshes where wanted)";
    eventually("the family is refreshed", || shop.database.number(work) == 0);
}

/// Whether it succeeded, and what it printed.
fn rebuild(shop: &Shop, flags: &[&str]) -> (bool, String) {
    let mut command = edgelife();
    command.arg("rebuild").args(flags).env("DATABASE_URL", &shop.database.url);
    let output = command.output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn sound_states_pass_and_damaged_ones_are_named_and_repaired() {
    let shop = busy_shop();
    let sound = (true, "Tools rebuilt: 3. Differing: 0. Repaired: 0.\n".to_owned());
    assert_eq!(rebuild(&shop, &[]), sound);
    let before = ["B", "C"].map(|id| shop.state(id));

    for (damage, complaint) in [
        (
            "update states set summary = jsonb_set(summary::jsonb, '{figures,holes_drilled}', '5')
             where id = 'B'",
            "B: state: holes_drilled is 5, and the ledger gives 45",
        ),
        (
            "update states set snapshot = jsonb_set(snapshot::jsonb, '{regrinds}', '3') where id = 'C'",
            "C: profile: regrinds is 3",
        ),
        (
            "update tools set tally = jsonb_set(tally::jsonb, '{total_mark}', '2') where id = 'C'",
            "C: tally: total_mark is 2, and the ledger gives 7",
        ),
        ("update states set summary = '[]' where id = 'C'", "C: state: stored data cannot be read"),
        (
            "update life_records set record = jsonb_set(record::jsonb, '{nominal_dose}', '1.5')
             where tool = (select key from tools where id = 'B')",
            "B: life record of edge 0: nominal_dose is 1.5",
        ),
        (
            "delete from life_records where tool = (select key from tools where id = 'B')",
            "B: life record of edge 0: is missing",
        ),
        ("delete from states where id = 'B'", "B: state: is missing"),
    ] {
        shop.database.execute(damage);
        let (passed, printed) = rebuild(&shop, &[]);
        assert!(!passed && printed.contains(complaint), "{printed}");
        let (passed, printed) = rebuild(&shop, &["--repair"]);
        assert!(passed && !printed.ends_with("Repaired: 0.\n"), "{printed}");
        // A damaged record puts the others of its family in doubt too.
        assert!(complaint.contains("record") || printed.ends_with("Repaired: 1.\n"), "{printed}");
        settle(&shop);
        assert_eq!(rebuild(&shop, &[]), sound);
    }
    assert_same_wear(&shop.state("B"), &before[0]);
    assert_same_wear(&shop.state("C"), &before[1]);
    assert_eq!(shop.report("C", json!({"total_holes": 8}))["holes_counted"], 1);
}

#[test]
fn a_ledger_that_has_lost_an_event_is_reported_and_left_alone() {
    let shop = Shop::open();
    shop.register("A", setup());
    (0..3).for_each(|_| drop(shop.report("A", json!({"holes": 4}))));
    shop.database.execute("delete from events where seq = 3");
    let (passed, printed) = rebuild(&shop, &["--repair"]);
    assert!(!passed && printed.contains("A: cannot be rebuilt: the ledger lacks"), "{printed}");
    assert_eq!(shop.state("A")["holes_drilled"], 12);
}
