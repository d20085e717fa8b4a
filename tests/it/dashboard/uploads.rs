//! Files are previewed, kept through a refusal, and stored only as they were previewed.

use serde_json::json;

use super::{Form, browser, error_beside, page};
use crate::support::{Shop, edgelife, setup, succeeds, with};

const READINGS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tutorial-readings.csv");

#[test]
fn a_sheet_is_stored_only_as_it_was_previewed() {
    let shop = Shop::open();
    shop.register("T", setup());
    let browser = browser(&shop);
    let blank = Form::open(&browser, "/imports");
    assert!(error_beside(&page(blank.send(), 422), "form-file").contains("required"));
    let sheet = b"Tool,Date,Made,VB (mm),<i>\nT,03/04/2026,30,0.04,x\nT,04/04/2026,5,,y\n";
    let refused = page(blank.attach(sheet).send(), 422);
    let mended =
        Form::on(&browser, &refused).with(&[("date_order", "dmy"), ("columns", "holes:Made")]);
    let preview = page(mended.send(), 200);
    for text in
        ["35 holes and 1 reading", "Flank wear, in mm", "Column E (&lt;i&gt;)", "&lt;i&gt;.csv"]
    {
        assert!(preview.contains(text) && !preview.contains("<i>"), "{text}: {preview}");
    }

    let store = Form::confirming(&browser, &preview);
    for changed in
        [store.clone().with(&[("date_order", "mdy")]), store.clone().attach(b"Tool,Made\nT,7\n")]
    {
        assert!(page(changed.send(), 200).contains("had changed since its preview"));
    }
    assert_eq!(shop.stored_events(), 1);
    assert!(page(store.send(), 200).contains("2 new rows of 2"));
    assert!(page(store.send(), 200).contains("0 new rows of 2"));
    assert_eq!(shop.settled("T")["holes_drilled"], 35);

    let large = page(Form::open(&browser, "/imports").attach(&vec![b'\n'; 9 << 20]).send(), 413);
    assert!(error_beside(&large, "form-file").contains("8 MiB") && large.len() < 1 << 20);
}

#[test]
fn past_lives_are_typed_in_listed_and_withdrawn() {
    let shop = Shop::open();
    shop.register("T", with(setup(), json!({"family": "ribs"})));
    let browser = browser(&shop);
    let rows = "<i>, 412, worn out\r\nD-18, 350, pulled early\r\nD-19, 380";
    let preview =
        page(Form::open(&browser, "/lives?family=ribs").with(&[("rows", rows)]).send(), 200);
    let lives = || shop.get("/v1/families/ribs/lives").expect(200);
    assert!(
        preview.contains("3 new drills") && !preview.contains("<i>") && lives()["past_lives"] == 0
    );
    assert_eq!(Form::confirming(&browser, &preview).send_twice(), "families/ribs");
    assert_eq!(json!([lives()["worn_out"], lives()["at_least"]]), json!([2, 1]));

    let list = page(browser.get("/families/ribs/lives"), 200);
    assert!(list.contains("withdraw?id=%3Ci%3E") && !list.contains("<i>"));
    Form::open(&browser, "/families/ribs/lives/withdraw?id=%3Ci%3E").send_twice();
    assert_eq!(lives()["past_lives"], 2);
}

#[test]
fn a_scan_counts_once_and_lies_over_the_modelled_edge() {
    let shop = Shop::open();
    shop.register("T", setup());
    shop.report("T", json!({"holes": 60}));
    let browser = browser(&shop);
    let form = Form::open(&browser, "/tools/T/scans")
        .attach(include_bytes!("../../../examples/edge-scan.csv"));
    let refused = page(form.with(&[("hole", "61")]).send(), 422);
    assert!(error_beside(&refused, "form-hole").contains("60"));
    let saved = Form::on(&browser, &refused).with(&[("hole", "")]).send_twice();
    assert!(page(browser.get(&format!("/{saved}")), 200).contains(">Scan at hole 60<"));
    assert_eq!(shop.stored_events(), 3);
}

#[test]
fn the_back_test_scores_as_the_command_does() {
    let shop = Shop::open();
    let browser = browser(&shop).with_header("cookie", "edgelife_units=inches");
    let form = Form::open(&browser, "/backtest").attach(&std::fs::read(READINGS).unwrap());
    let unreached = page(form.clone().with(&[("limits.flank_wear_in", "0.1")]).send(), 422);
    assert!(error_beside(&unreached, "form-file").contains("no tool crosses"));

    let shown = page(form.with(&[("limits.flank_wear_in", "0.0035")]).send(), 200);
    let printed = succeeds(edgelife().args(["backtest", READINGS, "--limit", "88.9"]));
    let errors = printed.lines().find_map(|line| line.strip_prefix("Median life error")).unwrap();
    let cells: String =
        errors.split_whitespace().map(|it| format!("<td class=\"number\">{it}</td>")).collect();
    assert!(shown.contains(&format!("Median life error</th>{cells}")), "{printed}");
    assert!(shown.contains("Forecast against true life"));
}
