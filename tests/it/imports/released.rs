//! Sheets that release 0.1.0 imported, sent again.

use serde_json::{Value, json};

use super::{counted, events, import};
use crate::support::{Database, Service, Shop};

const SAME: &str = "Time,Holes,VB (mm),Fz (N)|2026-03-24 08:00,40,0.06,120|2026-03-24 09:00,30,,";
const SUM: &str = "Part,Holes|P1,40|P2,30|Ergebnis,70";
/// It was sent with `columns=flank_wear_um:Wear`.
const UNIT: &str = "Holes,Wear|,mm|40,0.06|40,0.1";
const LIPS: &str = "No. of holes,Lip,VB (um)|20,1,18|20,2,23|40,1,32|40,2,37";
const FRENCH: &str = "Nb de trous;VB (mm)|40;0,06|40;0,09";
const NIGHT: &str = "Date,Time,Batch,Holes,VB (um)|2026-03-24,22:30,a,30,50|2026-03-24,23:45,b,20,|2026-03-24,01:10,c,10,140";
const FLUTES: &str = "Holes;VB (mm);|;[mm];[mm]|40;0,05;0,16";

fn old_shop() -> Shop {
    let database = Database::create();
    database.execute(include_str!("released.sql"));
    Shop { service: Service::on(&database, &[]), database }
}

/// The holes drilled, and the hole and flank wear of each reading that stands.
fn standing(shop: &Shop, tool: &str) -> (u64, Vec<(u64, u64)>) {
    let (mut holes, mut readings) = (0, Vec::new());
    for event in events(shop, tool).iter().filter(|event| event["voided_by"].is_null()) {
        holes += event["holes"].as_u64().unwrap_or(0);
        let hole = event["hole"].as_u64().unwrap_or(holes);
        readings.extend(event["flank_wear_um"].as_f64().map(|wear| (hole, wear as u64)));
    }
    (holes, readings)
}

#[test]
fn rows_that_were_read_rightly_add_nothing_and_new_ones_count() {
    let shop = old_shop();
    let again = import(&shop, "tool=same", SAME).expect(200);
    assert_eq!([&again["rows_new"], &again["differences"]], [&json!(0), &json!([])]);
    assert_eq!(counted(&shop, "tool=same", &format!("{SAME}|2026-03-24 10:00,5,,")), 5);

    // The new row equals the sum that was stored as a row.
    let longer = format!("{SUM}|P3,70|P4,1");
    assert_eq!([counted(&shop, "tool=sum", &longer), counted(&shop, "tool=sum", &longer)], [71, 0]);

    let flutes = import(&shop, "tool=flutes", FLUTES);
    assert!(flutes.text.contains("stored only in part"), "{}", flutes.text);
    assert_eq!(standing(&shop, "flutes"), (40, vec![(40, 50), (40, 160)]));
}

#[test]
fn what_was_misread_stands_and_is_named_until_it_is_voided() {
    let shop = old_shop();
    for (tool, file, new_holes, words, right) in [
        ("sum", SUM, 0, "row 4 as 70 holes (event 4 of sum; now left out)", (70, vec![])),
        ("unit", UNIT, 0, "flank wear 0.06 µm", (80, vec![(40, 60), (80, 100)])),
        ("lips", LIPS, 0, "now a total of 40", (40, vec![(20, 18), (20, 23), (40, 32), (40, 37)])),
        ("french", FRENCH, 80, "another place", (80, vec![(40, 60), (80, 90)])),
        ("night", NIGHT, 0, "another place", (60, vec![(30, 50), (60, 140)])),
    ] {
        let mapped = if tool == "unit" { "columns=flank_wear_um:Wear" } else { "" };
        let send = || import(&shop, &format!("tool={tool}&{mapped}"), file).expect(200);
        let first = send();
        assert_eq!([&first["holes_counted"], &first["measurements"]], [new_holes, 0], "{tool}");
        assert!(first["warnings"].to_string().contains(words), "{tool}: {}", first["warnings"]);

        for difference in first["differences"].as_array().unwrap() {
            shop.record(tool, &format!("events/{}/void", difference["seq"]), json!({}));
        }
        assert_eq!(send()["differences"], Value::Array(Vec::new()), "{tool}");
        assert_eq!(send()["rows_new"], 0, "{tool}");
        assert_eq!(standing(&shop, tool), right, "{tool}");
    }
}
