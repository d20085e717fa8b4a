//! Each form does what its route does, once, and keeps what was typed when it is refused.

use serde_json::{Value, json};

use super::{Form, between, browser, error_beside, page, submit};
use crate::support::{Shop, example, setup, with};

const POCKET: &str = "/cells/mill/pockets/T1";

fn setup_of(shop: &Shop, id: &str) -> Value {
    shop.get(&format!("/v1/tools/{id}/setup")).expect(200)
}

/// With all that a form has no field for, or must round to show in inches.
fn intricate() -> Value {
    let drill = json!({"material": {"base": "carbide", "wear_resistance": 1.7}});
    with(
        example("titanium-stack"),
        json!({"drill": drill, "laminate": {"backing": {"hole_diameter_mm": 9}}}),
    )
}

#[test]
fn holes_and_readings_count_once_and_come_back_with_their_errors() {
    let shop = Shop::open();
    shop.register("T", setup());
    let browser = browser(&shop);
    let holes = Form::open(&browser, "/tools/T").with(&[("holes", "40"), ("part", "SN-1")]);
    assert_eq!(holes.send_twice(), "tools/T?saved=2");
    let reused = page(holes.with(&[("holes", "5")]).send(), 409);
    assert!(reused.contains("saved once already"));
    Form::on(&browser, &reused).send_twice();
    assert_eq!(shop.settled("T")["holes_drilled"], 45);

    let measure = |fields: &str| submit(&browser, "/tools/T/measurements", fields);
    let refused = page(measure("edge_radius_um=thirty&flank_wear_um=&thrust_n=150"), 422);
    assert!(error_beside(&refused, "measurements-edge_radius_um").contains("thirty"));
    assert!(refused.contains("value=\"150\""), "what was typed is kept");
    assert!(
        error_beside(&page(measure("thrust_n=150&hole=46"), 422), "measurements-hole")
            .contains("45")
    );
    for fields in ["measurement_id=m&thrust_n=150&hole=", "once=form-1&thrust_n=151"] {
        assert_eq!(measure(fields).header("location"), measure(fields).header("location"));
    }
    assert_eq!(shop.stored_events(), 5);
}

#[test]
fn a_tool_is_reground_retired_and_withdrawn_once() {
    let shop = Shop::open();
    shop.register("T", setup());
    shop.report("T", json!({"holes": 40}));
    let browser = browser(&shop);
    let open = |end: &str| Form::open(&browser, &format!("/tools/T/{end}"));
    open("regrind").with(&[("reason", "worn_out")]).send_twice();
    assert_eq!(shop.settled("T")["holes_drilled"], 0);
    open("events/3/void").with(&[("note", "wrong drill")]).send_twice();
    assert_eq!(shop.settled("T")["holes_drilled"], 40);
    open("retire").with(&[("reason", "broken")]).send_twice();
    assert_eq!((shop.settled("T")["status"].as_str(), shop.stored_events()), (Some("retired"), 5));
    assert!(page(open("regrind").send(), 409).contains("retired"));

    let withdrawal = open("withdraw");
    withdrawal.send_twice();
    shop.register("T", setup());
    withdrawal.send_twice();
    assert_eq!(shop.state("T")["status"], "ok", "the next tool of that id was withdrawn too");
}

#[test]
fn a_change_touches_only_what_was_typed_in_either_unit() {
    let shop = Shop::open();
    for (id, units, field, typed) in [
        ("A", "mm", "limits.flank_wear_um", "101.6"),
        ("B", "inches", "limits.flank_wear_in", "0.004"),
    ] {
        let browser = browser(&shop).with_header("cookie", &format!("edgelife_units={units}"));
        shop.register(id, intricate());
        let (before, events) = (setup_of(&shop, id), shop.stored_events());
        for end in ["limits", "correction"] {
            Form::open(&browser, &format!("/tools/{id}/{end}")).send_twice();
        }
        assert_eq!(shop.stored_events(), events, "a form that was left alone changed something");

        let form = Form::open(&browser, &format!("/tools/{id}/limits"));
        shop.patch(&format!("/v1/tools/{id}"), json!({"limits": {"warn_holes": 7}})).expect(200);
        let emptied = page(form.clone().with(&[("process.spindle_rpm", " ")]).send(), 422);
        assert!(error_beside(&emptied, "form-process.spindle_rpm").contains("emptied"));
        form.with(&[(field, typed), ("limits.thrust_n", "")]).send_twice();
        shop.settled(id);
        let limits = json!({"flank_wear_um": 101.6, "thrust_n": null, "warn_holes": 7});
        assert_eq!(setup_of(&shop, id), with(before, json!({"limits": limits})));
        assert_eq!(shop.stored_events(), events + 2);
    }
}

#[test]
fn a_correction_and_a_change_of_metal_keep_the_rest() {
    let shop = Shop::open();
    shop.register("T", intricate());
    let browser = browser(&shop);
    let change = |end: &str, typed: &[(&str, &str)]| {
        Form::open(&browser, &format!("/tools/T/{end}")).with(typed).send_twice();
        shop.settled("T");
        setup_of(&shop, "T")
    };
    let corrected = change("correction", &[("drill.point_angle_deg", "135"), ("family", "ribs")]);
    let drill = &corrected["drill"];
    assert_eq!(
        json!([
            drill["point_angle_deg"],
            drill["material"]["wear_resistance"],
            corrected["family"]
        ]),
        json!([135.0, 1.7, "ribs"])
    );
    let layer = with(corrected["laminate"]["metal"][0].clone(), json!({"thickness_mm": 4.0}));
    assert_eq!(
        change("limits", &[("laminate.metal.thickness_mm", "4")])["laminate"]["metal"],
        json!([layer])
    );
    let bare = change(
        "limits",
        &[("laminate.metal.material", ""), ("laminate.backing.hole_diameter_mm", "")],
    );
    assert_eq!(
        bare["laminate"],
        with(corrected["laminate"].clone(), json!({"metal": null, "backing": null}))
    );
}

#[test]
fn a_copy_of_a_tool_or_of_a_pocket_has_its_whole_setup_and_its_family() {
    let shop = Shop::open();
    let browser = browser(&shop).with_header("cookie", "edgelife_units=inches");
    shop.register("T", intricate());
    assert_eq!(
        Form::open(&browser, "/add-tool?like=T").with(&[("id", "U")]).send_twice(),
        "tools/U"
    );
    assert_eq!(setup_of(&shop, "U"), setup_of(&shop, "T"));

    let counter = json!({"direction": "down", "wraps_at": 65536});
    let pattern =
        with(intricate(), json!({"group": "g", "total_restarts": false, "counter": counter}));
    shop.put(&format!("/v1{POCKET}"), pattern).expect(201);
    let pattern =
        |pocket: &str| shop.get(&format!("/v1/cells/mill/pockets/{pocket}/setup")).expect(200);
    let before = pattern("T1");
    let copy =
        Form::open(&browser, "/add-pocket?like.cell=mill&like.pocket=T1").with(&[("pocket", "T2")]);
    copy.send_twice();
    assert_eq!(pattern("T2"), before);
    let taken = page(copy.with(&[("pocket", "T1"), ("limits.thrust_n", "300")]).send(), 409);
    assert!(error_beside(&taken, "form-pocket").contains("already"));

    Form::open(&browser, POCKET).with(&[("limits.thrust_n", "300")]).send_twice();
    assert_eq!(pattern("T1"), with(before, json!({"limits": {"thrust_n": 300.0}})));
    Form::open(&browser, &format!("{POCKET}/remove")).send_twice();
    shop.get(&format!("/v1{POCKET}")).refused(404, "pocket");
}

#[test]
fn a_page_that_was_left_open_does_not_throw_out_the_new_drill() {
    let shop = Shop::open();
    shop.put(&format!("/v1{POCKET}"), setup()).expect(201);
    let browser = browser(&shop);
    let [first, second] = [(); 2].map(|()| Form::open(&browser, &format!("{POCKET}/change")));
    assert_eq!(first.send_twice(), "tools/mill-T1-2");
    assert!(page(second.send(), 409).contains("changed since this page was opened"));
    assert_eq!(shop.get(&format!("/v1{POCKET}"))["id"], "mill-T1-2");
}

#[test]
fn a_job_check_gives_the_apis_chance_and_places_its_errors() {
    let shop = Shop::open();
    shop.register("T", setup());
    let browser = browser(&shop);
    let check = |holes: &str| {
        browser.get(&format!(
            "/checks?step1.holes=&step2.drill=%7B%22tool%22%3A%22T%22%7D&step2.holes={holes}"
        ))
    };
    let chance = shop.post("/v1/checks", json!({"needs": [{"tool": "T", "holes": 90}]}));
    let percent = (100.0 * chance["probability"].as_f64().unwrap()).floor();
    let shown = page(check("90"), 200);
    assert_eq!(between(&shown, "id=\"chance\">", "<"), [format!("{percent}%")]);
    assert!(shown.contains("Change a drill first") && page(check("5"), 200).contains("will do"));
    assert!(error_beside(&page(check("many"), 422), "form-step2.holes").contains("many"));
}

#[test]
fn a_run_is_queued_once_and_can_be_cancelled() {
    let shop = Shop::with_flags(&["--simulation-threads", "0"]);
    shop.register("T", setup());
    let browser = browser(&shop);
    let form = Form::open(&browser, "/analyses/exit-damage?tool=T");
    assert!(
        error_beside(&page(form.clone().with(&[("holes", "0 x")]).send(), 422), "form-holes")
            .contains('x')
    );
    let run = format!("/{}", form.with(&[("holes", "0, 60")]).send_twice());
    assert_eq!(shop.get("/v1/analyses/exit-damage")["runs"].as_array().unwrap().len(), 1);
    Form::open(&browser, &run).send_twice();
    assert!(page(browser.get(&run), 200).contains("Cancelled"));
}
