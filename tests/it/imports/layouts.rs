//! Sheets as shops really lay them out, saved by real programs.

use serde_json::{Value, json};

use super::{counted, events, import, shop};
use crate::support::{Reply, Shop, setup};

fn shop_of_drills() -> Shop {
    let shop = Shop::open();
    shop.register("D-1", setup());
    shop.register("D-2", setup());
    shop
}

fn send(shop: &Shop, name: &str, query: &str) -> Reply {
    let file =
        std::fs::read(format!("{}/tests/it/imports/sheets/{name}", env!("CARGO_MANIFEST_DIR")));
    shop.send("POST", &format!("/v1/imports?wait=30&tool=D-1&{query}"), "", &file.unwrap())
}

#[test]
fn each_sheet_gives_its_holes_and_its_readings() {
    let shop = shop_of_drills();
    let (wear, lip) =
        ("columns=flank_wear_um:Wear", "columns=flank_wear_um:VB%20%5Bmm%5D%20lip%201");
    let cases: [(&str, &str, &[u64], &[f64]); 21] = [
        ("units-row.csv", wear, &[120], &[60.0, 100.0, 140.0]),
        ("unit-not-last.csv", lip, &[120], &[60.0, 100.0, 140.0]),
        ("unit-not-last.csv", "", &[120], &[60.0, 100.0, 140.0]),
        ("scaled-unit.csv", "columns=flank_wear_um:VB%20(1/100%20mm)", &[40], &[60.0]),
        ("max-of-blanks.xlsx", "", &[120], &[60.0, 100.0, 140.0]),
        ("formulas-filled-down.xlsx", "", &[20], &[50.0]),
        ("two-lips-merged.xlsx", "", &[120], &[50.0, 60.0, 70.0, 110.0, 85.0, 160.0]),
        ("flute-numbers.xlsx", "", &[80], &[60.0, 90.0, 80.0, 160.0]),
        ("lip-subheadings.xlsx", "", &[80], &[60.0, 90.0, 80.0, 160.0]),
        ("flute-columns.csv", "", &[80], &[60.0, 70.0, 100.0, 130.0]),
        ("subtotal-per-tool.csv", "", &[70, 32], &[]),
        ("sum-no-label.xlsx", "", &[106], &[]),
        ("ergebnis.csv", "", &[106], &[]),
        (
            "cumulative-per-lip.csv",
            "",
            &[120],
            &[18.0, 23.0, 32.0, 37.0, 45.0, 50.0, 58.0, 63.0, 72.0, 77.0, 85.0, 90.0],
        ),
        ("night-shift.csv", "", &[120], &[50.0, 140.0]),
        ("clocks-go-back.csv", "time_zone=Europe/Berlin", &[120], &[]),
        ("feed-per-tooth.csv", "", &[40], &[60.0]),
        ("french.csv", "", &[80], &[60.0, 90.0]),
        ("side-by-side.csv", "", &[20, 30], &[]),
        ("wide-tools.csv", "", &[40, 40], &[40.0, 50.0, 60.0, 70.0]),
        ("log.ods", "", &[40], &[63.5]),
    ];
    for (name, query, holes, wear) in cases {
        let answer = send(&shop, name, &format!("dry_run&{query}")).expect(200);
        let each = |list: &str| answer[list].as_array().unwrap().iter();
        let counted: Vec<_> =
            each("tools").map(|tool| tool["holes_counted"].as_u64().unwrap()).collect();
        let read: Vec<_> = each("preview")
            .filter_map(|row| row["measurement"]["flank_wear_um"].as_f64())
            .collect();
        assert_eq!((&counted[..], &read[..]), (holes, wear), "{name}");
        assert_eq!(answer["measurements"], wear.len(), "{name}");
    }
    let dummies = send(&shop, "xlsxwriter-formulas.xlsx", "");
    assert!(dummies.refused(422, "row 2, column D (Holes)").contains("no saved result"));
}

#[test]
fn one_log_is_the_same_rows_as_xlsx_xls_and_ods() {
    let shop = shop_of_drills();
    for (format, holes) in [("xls", 70), ("ods", 0), ("xlsx", 0)] {
        let answer = send(&shop, &format!("everything.{format}"), "").expect(200);
        assert_eq!(
            (&answer["read_as"]["format"], &answer["holes_counted"]),
            (&json!(format), &json!(holes))
        );
        let left_out = answer["left_out"].as_array().unwrap().iter().map(|one| &one["place"]);
        assert_eq!(Vec::from_iter(left_out), ["Alt", "D (Teile)", "7", "6", "1"], "{format}");
    }
    let events = events(&shop, "D-1");
    let of = |field: &str| Value::from_iter(events.iter().map(|event| event[field].clone()));
    assert_eq!(of("flank_wear_um"), json!([null, 50.0, 60.0, null, 80.0, 160.0]));
    assert_eq!(of("flute"), json!([null, 1, 2, null, 1, 2]));
    assert_eq!(events[3]["at"], "2026-03-25T01:10:00Z");
}

#[test]
fn a_column_that_comes_to_look_like_another_kind_of_count_is_not_counted_again() {
    let shop = shop();
    let wear_test = "tool,Holes,VB um|A,20,10|A,40,20|A,60,30|A,80,40";
    assert_eq!(counted(&shop, "", wear_test), 80);
    let longer = format!("{wear_test}|A,85,42");
    let message = import(&shop, "", &longer).refused(409, "row 2, column B (Holes)");
    assert!(message.contains("set columns to total_holes:Holes"), "{message}");
    assert_eq!(counted(&shop, "columns=total_holes:Holes", &longer), 5);
    assert_eq!(events(&shop, "A").len(), 10);
}

#[test]
fn rows_after_a_regrind_wait_for_it() {
    let shop = shop();
    let file = "tool,regrind,total|A,0,20|A,0,40|A,1,20|A,1,30";
    let place = "row 4, column B (regrind)";
    assert!(import(&shop, "", file).refused(409, place).contains("set range to 1:3"));
    assert_eq!(counted(&shop, "range=1:3", file), 40);
    assert!(import(&shop, "", file).refused(409, place).contains("record the regrind"));
    shop.record("A", "regrind", json!({"regrind_id": "r1"}));
    assert_eq!([counted(&shop, "", file), counted(&shop, "", file)], [30, 0]);
    assert_eq!(shop.state("A")["holes_drilled"], 30);
}
