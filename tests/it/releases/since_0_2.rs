//! What a shop can store since 0.2.0 still has its effect. `data` compares the answers that show it.

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;

use super::{KEY, is_since_0_2, open, releases};
use crate::support::{Client, Receiver, Shop, eventually, setup};

const POCKET: &str = "/v1/cells/mill/pockets/T1";
/// The secret that `scripts/keep-release` gives its webhooks.
const SECRET: &[u8] = b"a-secret-for-the-release-fixture";

/// Gives `check` each shop, its engineer, and the other end of its webhooks.
fn in_each_shop(check: impl Fn(&Shop, &Client, &Receiver)) {
    for release in releases().iter().filter(|release| is_since_0_2(release)) {
        let receiver = Receiver::accepting();
        let shop = open(release, &receiver);
        check(&shop, &shop.with_key(KEY), &receiver);
    }
}

fn has_warning(state: &Value, code: &str) -> bool {
    state["warning_codes"].as_array().unwrap().contains(&code.into())
}

#[test]
fn a_pocket_knows_its_repeats_and_its_total_and_its_keys() {
    in_each_shop(|shop, engineer, _| {
        let plc = shop.with_key(&format!("{KEY}-mill-plc"));
        let post = |route, body| plc.post(&format!("{POCKET}/{route}?wait=30"), body).expect(200);
        let events = shop.stored_events();
        let report = json!({
            "total_holes": 20, "batch_id": "rib-1", "part": "rib-1", "part_number": "R-100"
        });
        assert_eq!(post("holes", report)["repeated"], true);
        let change = json!({"change_id": "c1", "reason": "worn_out", "new_tool": "second"});
        assert_eq!(post("change", change)["id"], "second");
        assert_eq!(shop.stored_events(), events);

        assert_eq!(post("holes", json!({"total_holes": 68}))["holes_counted"], 3);
        let next = post("change", json!({"change_id": "c2"}));
        assert_eq!((&next["family"], &next["basis"]), (&"ribs".into(), &"sisters".into()));
        assert_eq!(engineer.settled("second")["status"], "retired");

        assert_eq!(plc.post("/v1/tools/mixed/holes", json!({"holes": 1})).status, 403);
        assert_eq!(shop.with_key(&format!("{KEY}-plc")).get(POCKET).status, 401);
    });
}

#[test]
fn corrections_and_counts_in_doubt_stand() {
    in_each_shop(|_, engineer, _| {
        assert_eq!(engineer.report("corrected", json!({"total_holes": 24}))["holes_counted"], 4);
        assert_eq!(engineer.get("/v1/tools/mistake").status, 404);
        assert_eq!(engineer.register("mistake", setup())["holes_drilled"], 0);

        assert!(has_warning(&engineer.state("refused"), "counts_refused"));
        assert!(has_warning(&engineer.state("held"), "count_held"));
        assert_eq!(engineer.report("held", json!({"counter": 40011}))["holes_counted"], 1);
    });
}

#[test]
fn past_lives_a_sheet_a_scan_and_a_run_are_still_known() {
    in_each_shop(|shop, engineer, _| {
        let mut like = engineer.get("/v1/tools/gauged/setup").expect(200);
        like.as_object_mut().unwrap().remove("expected_life_holes");
        assert_eq!(engineer.register("like", like)["basis"], "sisters");
        let other_life = json!({"lives": [{"id": "old-1", "holes": 9}]});
        assert_eq!(engineer.post("/v1/families/logged/lives", other_life).status, 409);

        let events = shop.stored_events();
        let sheet = b"tool,holes,time,VB (mm)\ngauged,8,2026-03-05T08:15:00Z,0.02\n";
        engineer.send("POST", "/v1/imports", "text/csv", sheet).expect(200);
        assert_eq!(shop.stored_events(), events);
        assert_eq!(engineer.report("scanned", json!({"holes": 1}))["basis"], "readings");
        assert!(!has_warning(&engineer.report("stack", json!({"holes": 1})), "reground_bare"));

        let runs = engineer.get("/v1/analyses/exit-damage").expect(200);
        let run = runs["runs"][0]["id"].as_str().unwrap();
        let map = engineer.get(&format!("/v1/analyses/exit-damage/{run}/maps/delamination.svg"));
        assert!(map.status == 200 && map.text.contains("<svg"), "{}", map.text);
    });
}

#[test]
fn only_the_alert_that_was_waiting_is_delivered_and_under_its_old_secret() {
    in_each_shop(|shop, engineer, receiver| {
        let list = |name: &str| {
            let all = shop.command(&["webhooks", "list"]);
            all.lines().find(|line| line.starts_with(name)).unwrap().to_owned()
        };
        eventually("the webhook that was failing is well", || list("failing").ends_with("ok"));
        assert!(list("sound").ends_with("ok") && list("gone").contains("disabled"));
        let [alert] = &receiver.attempts()[..] else { panic!("{:?}", receiver.attempts()) };
        let data = &alert.json["data"];
        assert_eq!((&data["id"], &data["status"]), (&"alerted".into(), &"expired".into()));
        assert_eq!(engineer.state("alerted")["status"], "expired");

        let header = |name: &str| &alert.headers[&format!("webhook-{name}")];
        let signed = format!("{}.{}.{}", header("id"), header("timestamp"), alert.text);
        let key = Hmac::<Sha256>::new_from_slice(SECRET).unwrap();
        let signature = BASE64_STANDARD.encode(key.chain_update(signed).finalize().into_bytes());
        assert_eq!(*header("signature"), format!("v1,{signature}"));
    });
}
