//! Tools as CuttingTool assets.

use serde_json::json;

use crate::support::{Shop, setup, with};

/// `<Ø 6>;"&`, which is hard on both XML and the list of ids.
const AWKWARD: &str = "%3C%C3%98%206%3E%3B%22%26";

/// A tool in each state.
pub fn tool_crib() -> Shop {
    let shop = Shop::open();
    for id in ["new", "used", "worn", "reground", "retired"] {
        shop.register(id, with(setup(), json!({"cell": "mill", "limits": {"warn_holes": 5}})));
    }
    let far_limit = json!({"limits": {"edge_radius_um": null, "thrust_n": 50000}});
    shop.register(AWKWARD, with(setup(), far_limit));
    shop.report("used", json!({"holes": 12}));
    shop.report("worn", json!({"holes": 5000}));
    shop.record("reground", "regrind", json!({"regrind_id": "r1"}));
    shop.record("retired", "retire", json!({}));
    shop
}

fn between<'a>(text: &'a str, start: &str, end: char) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

#[test]
fn an_asset_has_its_tools_life_limits_and_status() {
    let shop = tool_crib();
    let asset = |id: &str| shop.get(&format!("/mtconnect/asset/{id}"));
    for (id, statuses) in [
        ("new", ["AVAILABLE", "NEW"].as_slice()),
        ("used", &["AVAILABLE", "USED"]),
        ("worn", &["EXPIRED", "USED"]),
        ("reground", &["AVAILABLE", "RECONDITIONED"]),
        ("retired", &["UNAVAILABLE"]),
    ] {
        assert_eq!(between(&asset(id).text, "<Status>", '<'), statuses);
    }

    let (used, state) = (asset("used"), shop.state("used"));
    assert_eq!(used.header("content-type"), "application/xml");
    let at_hole = |field: &str| 12 + state[field].as_u64().unwrap();
    let (warning, limit) = (at_hole("holes_remaining_p10") - 5, at_hole("holes_remaining"));
    let holes = format!(r#"initial="0" warning="{warning}" limit="{limit}">12<"#);
    assert!(used.text.contains(&holes), "{}", used.text);
    let wear_mm: f64 = between(&used.text, r#"limit="0.045">"#, '<')[0].parse().unwrap();
    assert!((wear_mm * 1000.0 - state["edge_radius_um"].as_f64().unwrap()).abs() < 1e-3);

    let awkward = asset(AWKWARD).text;
    assert!(awkward.contains(r#"assetId="&lt;Ø 6&gt;;&quot;&amp;""#), "{awkward}");
    assert!(awkward.contains(r#"toolId="_x003C__x00D8__x0020_6_x003E__x003B__x0022__x0026_""#));
    assert!(!awkward.contains("limit="), "{awkward}");
    asset("new;nobody").refused(404, "id");

    let ids = |path: &str| between(&shop.get(path).text, "assetId=\"", '"').join(" ");
    assert_eq!(ids("/mtconnect/asset/used;new"), "used new");
    assert_eq!(ids("/mtconnect/assets?device=mill&type=CuttingTool"), "worn used new reground");
    assert_eq!(ids("/mtconnect/assets?count=2"), "worn used");
    assert!(ids("/mtconnect/assets?removed=true").ends_with("retired"));
    assert_eq!(ids("/mtconnect/assets?type=File"), "");
}

#[test]
fn an_assets_timestamp_is_its_last_change_at_either_address() {
    let shop = Shop::open();
    shop.register("T1", setup());
    let stamp = |path: &str| between(&shop.get(path).text, " timestamp=\"", '"').concat();
    let registered = stamp("/mtconnect/asset/T1");
    assert!(!registered.is_empty());
    shop.register("T2", setup());
    assert_eq!(stamp("/mtconnect/assets/T1"), registered);
    shop.report("T1", json!({"holes": 1, "at": "2020-01-01T00:00:00Z"}));
    let reported = stamp("/mtconnect/assets/T1");
    assert!(reported[..19] >= registered[..19] && reported != registered, "{reported}");
    assert_eq!(stamp("/mtconnect/assets/T2;T1"), stamp("/mtconnect/assets/T2") + &reported);
}
