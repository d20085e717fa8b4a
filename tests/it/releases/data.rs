//! A released database opens whole.

use serde_json::{Value, json};

use super::{KEY, open, read_json, releases};
use crate::support::Receiver;

/// Every field of `old` is in `new`, with the same value.
#[track_caller]
fn assert_kept(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(fields), _) => {
            fields
                .iter()
                .for_each(|(name, old)| assert_kept(old, &new[name], &format!("{path}.{name}")));
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, path));
        }
        (Value::Number(old), _) => assert_eq!(old.as_f64(), new.as_f64(), "{path}"),
        _ => assert_eq!(old, new, "{path}"),
    }
}

#[test]
fn every_released_database_opens_whole_and_carries_on() {
    for release in releases() {
        let shop = open(&release, &Receiver::accepting());
        assert_eq!(shop.get("/v1/tools").status, 401);
        let engineer = shop.with_key(KEY);

        let answers = read_json(&release.join("answers.json"));
        assert!(answers.as_object().unwrap().len() > 10);
        for (path, old) in answers.as_object().unwrap() {
            assert_kept(old, &engineer.get(path).expect(200), path);
        }
        assert_eq!(engineer.settled("queued")["holes_drilled"], 11);

        // What was sent before is still known for a repeat, and the registers go on from their marks.
        let events = shop.stored_events();
        let again = engineer.report("measured", json!({"holes": 40, "batch_id": "part-1"}));
        assert_eq!(again["repeated"], true);
        let sheet = b"tool,holes,time\ncounted,5,2026-03-04T08:15:00Z\n";
        assert_eq!(
            engineer.send("POST", "/v1/imports", "text/csv", sheet).expect(200)["rows_new"],
            0
        );
        assert_eq!(shop.stored_events(), events);
        assert_eq!(engineer.report("counted", json!({"counter": 46}))["holes_counted"], 12);
        assert_eq!(engineer.report("mixed", json!({"total_holes": 35}))["holes_counted"], 5);
        assert_eq!(engineer.report("sister", json!({"holes": 1}))["basis"], "sisters");
        engineer.report("measured", json!({"holes": 1}));

        // A corrected model may change a state, but every ledger must still fold.
        shop.command(&["rebuild", "--repair"]);
    }
}
