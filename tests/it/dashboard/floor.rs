use serde_json::json;
use time::{Duration, OffsetDateTime};

use super::{between, browser, listed, page};
use crate::support::{Shop, setup, with};

/// The names on the cards of one of the floor's first sections.
fn cards<'a>(floor: &'a str, section: &str) -> Vec<&'a str> {
    let cards = between(
        between(floor, &format!("<section id=\"{section}\""), "</section>")[0],
        "<h3",
        "</a>",
    );
    cards.into_iter().map(|it| it.rsplit('>').next().unwrap()).collect()
}

#[test]
fn tools_stand_by_cell_and_pocket_and_retired_ones_wait_to_be_asked_for() {
    let shop = Shop::open();
    let browser = browser(&shop);
    assert!(page(browser.get("/"), 200).contains("No tools yet"));

    for (id, cell, holes) in [("a1", "A", 0), ("a2", "A", 900), ("b1", "B", 10), ("b2", "B", 900)] {
        shop.register(id, with(setup(), json!({"cell": cell})));
        shop.report(id, json!({"holes": holes}));
    }
    shop.register("loose", setup());
    shop.record("b2", "retire", json!({}));
    for pocket in ["T10", "T2"] {
        shop.put(&format!("/v1/cells/B/pockets/{pocket}"), with(setup(), json!({"group": "g"})))
            .expect(201);
    }
    assert_eq!(listed(&browser, "/"), ["a1", "a2", "B-T2-1", "B-T10-1", "b1", "loose"]);
    assert_eq!(listed(&browser, "/?search=&cell=B&status="), ["B-T2-1", "B-T10-1", "b1"]);
    assert_eq!(listed(&browser, "/?search=A1&cell="), ["a1"]);
    assert_eq!(listed(&browser, "/?search=b2"), [""; 0]);
    assert_eq!(listed(&browser, "/?status=expired"), ["a2"]);
    assert_eq!(listed(&browser, "/?status=retired"), ["b2"]);
    assert!(page(browser.get("/?cell=C"), 200).contains("No tool matches"));

    let floor = page(browser.get("/"), 200);
    assert_eq!(cards(&floor, "now"), ["a2"]);
    assert_eq!(between(&floor, "<td class=\"spares\">", "<"), ["–", "–", "T10", "T2", "–", "–"]);
    let p10 = shop.state("b1")["holes_remaining_p10"].to_string();
    assert_eq!(between(&floor, "<td class=\"left\">", "<")[4], p10);
}

#[test]
fn every_cell_is_on_one_of_the_floors_pages() {
    let shop = Shop::open();
    let browser = browser(&shop);
    let ids: Vec<_> = (0..8).map(|cell| format!("c{cell}")).collect();
    for id in &ids {
        shop.register(id, with(setup(), json!({"cell": id})));
    }
    shop.report("c7", json!({"holes": 900}));
    let first = page(browser.get("/"), 200);
    assert_eq!(cards(&first, "now"), ["c7"], "a drill that is due shows whatever the page");
    let next = between(between(&first, "aria-label=\"Pages\"", "</nav>")[0], "href=\".", "\"")[0];
    assert_eq!([listed(&browser, "/"), listed(&browser, next)].concat(), ids);
}

#[test]
fn the_shift_goes_by_hours_of_work_and_not_by_the_calendar() {
    let shop = Shop::open();
    let browser = browser(&shop);
    // One hole an hour, in one shift a day, leaves six holes: 6 h of work, and 16 h of the calendar.
    shop.register("T", with(setup(), json!({"limits": {"max_holes": 30}})));
    let start = OffsetDateTime::now_utc() - Duration::days(3);
    for hour in (0..72).filter(|hour| hour % 24 < 8) {
        shop.report(
            "T",
            json!({"holes": 1, "at": (start + Duration::hours(hour)).unix_timestamp()}),
        );
    }
    assert!(shop.state("T")["holes_per_day"].as_f64().unwrap() < 12.0);
    assert_eq!(cards(&page(browser.get("/"), 200), "this-shift"), ["T"]);
    assert_eq!(cards(&page(browser.get("/?hours=4"), 200), "this-shift"), [""; 0]);
    assert!(page(browser.get("/tools/T?against=time"), 200).contains("Days from the last report"));
}
