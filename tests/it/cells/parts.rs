use serde_json::{Value, json};

use super::{T12, each, pattern, send};
use crate::support::Shop;

fn to_inspect(shop: &Shop) -> Value {
    each(&shop.get("/v1/parts?past_limit=true")["parts"], "part")
}

#[test]
fn a_reading_past_the_limit_lists_the_parts_since_the_last_one_inside() {
    let shop = Shop::open();
    shop.put(T12, pattern()).expect(201);
    let drill = |part: &str| {
        send(&shop, T12, "holes", json!({"holes": 10, "part": part, "part_number": "rib"}))
    };
    let measure = |body| shop.record("mill-T12-1", "measurements", body);
    for part in ["P1", "P2", "P3", "P4"] {
        drill(part);
    }
    measure(json!({"flank_wear_um": 45, "hole": 20}));
    // Typed in mm, so it vouches for nothing.
    measure(json!({"flank_wear_um": 0.07, "hole": 30}));
    assert_eq!(to_inspect(&shop), json!([]));
    let past = measure(json!({"flank_wear_um": 95}));
    assert_eq!(to_inspect(&shop), json!(["P3", "P4"]));
    drill("=P5");
    send(&shop, T12, "change", json!({"change_id": "c1"}));
    drill("=P5");
    drill("P6");
    assert_eq!(to_inspect(&shop), json!(["=P5", "P3", "P4"]));
    assert_eq!(
        each(&shop.get("/v1/parts?past_limit=false")["parts"], "part"),
        json!(["P1", "P2", "P6"])
    );
    assert_eq!(shop.get("/v1/parts?past_limit=true&tool=mill-T12-2")["parts"], json!([]));

    let part = shop.get("/v1/parts/=P5").expect(200);
    assert_eq!(json!([part["past_limit"], part["part_number"]]), json!([true, "rib"]));
    assert_eq!(each(&part["reports"], "tool"), json!(["mill-T12-1", "mill-T12-2"]));
    assert_eq!(each(&part["reports"], "status"), json!(["expired", "ok"]));
    assert_eq!(each(&shop.get("/v1/parts/P1")["reports"], "status"), json!(["ok"]));
    shop.get("/v1/parts/P9").refused(404, "part");

    let page = shop.get("/v1/parts?past_limit=true&limit=2").expect(200);
    let rest = shop.get(&format!(
        "/v1/parts?past_limit=true&cursor={}",
        page["next_cursor"].as_str().unwrap()
    ));
    assert_eq!((each(&rest["parts"], "part"), &rest["next_cursor"]), (json!(["P4"]), &Value::Null));
    let csv = shop.get("/v1/parts?past_limit=true&format=csv").text;
    assert!(csv.lines().count() == 4 && csv.contains("\n'=P5,rib,true,mill-T12-1,"), "{csv}");
    shop.command(&["rebuild"]);

    shop.record("mill-T12-1", &format!("events/{}/void", past["seq"]), json!({}));
    assert_eq!(to_inspect(&shop), json!([]));
}

#[test]
fn an_edge_that_is_read_after_its_regrind_lists_only_its_own_parts() {
    let shop = Shop::open();
    shop.register("D1", pattern());
    let wrong = shop.report("D1", json!({"holes": 7, "part": "not-drilled"}));
    shop.send("POST", "/v1/tools/D1/holes?part=old&wait=30", "", b"60").expect(200);
    shop.record("D1", "regrind", json!({"regrind_id": "r1"}));
    shop.report("D1", json!({"holes": 10, "part": "new"}));
    shop.record("D1", &format!("events/{}/void", wrong["seq"]), json!({}));
    shop.record("D1", "measurements", json!({"flank_wear_um": 100, "edge": "previous"}));
    assert_eq!(to_inspect(&shop), json!(["old"]));
    assert_eq!(each(&shop.get("/v1/parts")["parts"], "part"), json!(["new", "old"]));
    shop.command(&["rebuild"]);
    shop.send("DELETE", "/v1/tools/D1", "", b"").expect(200);
    assert_eq!([to_inspect(&shop), shop.get("/v1/parts")["parts"].clone()], [json!([]), json!([])]);
}

#[test]
fn an_inspection_covers_a_part_until_another_of_its_drills_is_in_doubt() {
    let shop = Shop::open();
    let listed = |inspected| {
        each(
            &shop.get(&format!("/v1/parts?past_limit=true&inspected={inspected}"))["parts"],
            "part",
        )
    };
    for id in ["A", "B"] {
        shop.register(id, pattern());
        shop.report(id, json!({"holes": 40, "part": "P"}));
    }
    let inspect = |note| shop.post("/v1/parts/P/inspection", json!({"note": note}));
    inspect("too soon").refused(409, "part");
    shop.record("A", "measurements", json!({"flank_wear_um": 95}));
    assert_eq!([listed(false), listed(true)], [json!(["P"]), json!([])]);

    let first = inspect("whole").expect(200);
    assert!(first["inspected_at"].is_string() && first["past_limit"] == true);
    assert_eq!(inspect("a repeat").expect(200), first);
    shop.command(&["rebuild", "--repair"]);
    assert_eq!(
        [listed(false), listed(true), to_inspect(&shop)],
        [json!([]), json!(["P"]), json!(["P"])]
    );

    shop.record("B", "measurements", json!({"flank_wear_um": 95}));
    assert_eq!(
        [listed(false), shop.get("/v1/parts/P")["inspected_at"].clone()],
        [json!(["P"]), Value::Null]
    );
    assert_eq!(shop.get("/v1/parts?past_limit=true&inspected=false&tool=A")["parts"], json!([]));
    inspect("whole too").expect(200);
    let undone = shop.send("DELETE", "/v1/parts/P/inspection", "", b"").expect(200);
    assert_eq!(
        [listed(false), each(&undone["reports"], "inspection")],
        [json!(["P"]), json!([null, null])]
    );
    shop.get("/v1/parts?inspected=false").refused(422, "inspected");
}
