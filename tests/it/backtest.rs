//! `edgelife backtest`

use std::{fmt::Write, process::Output};

use serde_json::{Value, json};

use crate::support::{Shop, edgelife, example, with};

/// Break-in, then a line that reaches 150 µm at the end of `life`.
fn flank_wear_um(hole: u32, life: u32) -> f64 {
    f64::from(30 + 120 * hole / life)
}

/// Three tools read every 20 holes. `row` writes a tool, a hole and a reading.
fn table(heading: &str, row: impl Fn(&str, u32, f64) -> String) -> String {
    let mut text = format!("{heading}\n");
    for (tool, life) in [("A", 200), ("B", 240), ("C", 300)] {
        for hole in (20..=life + 20).step_by(20) {
            writeln!(text, "{}", row(tool, hole, flank_wear_um(hole, life))).unwrap();
        }
    }
    text
}

fn clean() -> String {
    table("tool,holes,flank_wear_um", |tool, hole, wear| format!("{tool},{hole},{wear}"))
}

fn backtest(text: &str, flags: &[&str]) -> Output {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    edgelife().arg("backtest").arg(file.path()).args(flags).output().unwrap()
}

fn scores(text: &str, flags: &[&str]) -> Value {
    let output = backtest(text, &[flags, &["--limit", "150", "--json"]].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn scores_are_those_of_the_forecasts_whatever_the_form_of_the_file() {
    let report = scores(&clean(), &[]);
    assert_eq!(report["forecasts"].as_array().unwrap().len(), 9);
    let score = |method: &str, name: &str| report["scores"][method][name].as_f64().unwrap();
    // The others' mean lives are 270, 250 and 220, for lives of 200, 240 and 300.
    assert!((score("fixed_count", "median_error_percent") - 100.0 * 80.0 / 300.0).abs() < 1e-9);
    assert!((score("fixed_count", "failed_early_percent") - 200.0 / 3.0).abs() < 1e-9);
    assert!(score("straight_line", "median_error_percent") < 1.0);
    assert_eq!(score("straight_line", "alpha_lambda_percent"), 100.0);
    assert_eq!(score("straight_line", "prognostic_horizon_percent"), 80.0);
    assert!(score("with_sisters", "median_error_percent") < 8.0);
    assert!(score("with_sisters", "median_width_percent") < score("alone", "median_width_percent"));
    // Every reading before each of the three lives.
    assert_eq!(report["every_reading"]["alone"]["forecasts"], 9 + 11 + 14);
    let loss = |method: &str| report["every_reading"][method]["loss"].as_f64().unwrap();
    assert!(loss("with_sisters") < loss("alone"));

    let german = table("Verschleißprotokoll;;\r\nWerkzeug;Teile;VB [mm]\r", |tool, _, wear| {
        format!("{tool};2,5;{}\r", format!("{:.4}", wear / 1000.0).replace('.', ","))
    });
    let other = scores(&german, &["--columns", "holes:Teile", "--scale", "8", "--since-last"]);
    let lives = |report: &Value| {
        let cases = report["forecasts"].as_array().unwrap().iter();
        cases.map(|case| case["with_sisters"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(lives(&other), lives(&report));

    let text = String::from_utf8(backtest(&clean(), &["--limit", "150"]).stdout).unwrap();
    assert!(text.contains("3 of 3 tools reach") && text.contains("26.7%"), "{text}");
}

#[test]
fn it_forecasts_as_the_service_does() {
    let setup = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/baseline.json");
    let case = scores(&clean(), &["--setup", setup])["forecasts"][0].take();
    assert_eq!((&case["tool"], &case["hole"]), (&json!("A"), &json!(80)));

    let shop = Shop::open();
    let limits = json!({"thrust_n": null, "flank_wear_um": 150});
    shop.register("A", with(example("baseline"), json!({"limits": limits})));
    for hole in (20..=80).step_by(20) {
        shop.report("A", json!({"total_holes": hole}));
        shop.record("A", "measurements", json!({"flank_wear_um": flank_wear_um(hole, 200)}));
    }
    let life = |name: &str| 80.0 + shop.state("A")[name].as_f64().unwrap();
    let band = [life("holes_remaining_p10"), life("holes_remaining_p90")];
    assert_eq!(case["alone"], json!({"life_holes": life("holes_remaining"), "band_holes": band}));

    for (id, life) in [("B", 240), ("C", 300)] {
        shop.register(id, with(example("baseline"), json!({"limits": limits})));
        for hole in (20..=life + 20).step_by(20) {
            shop.report(id, json!({"total_holes": hole}));
            shop.record(id, "measurements", json!({"flank_wear_um": flank_wear_um(hole, life)}));
        }
    }
    shop.report("A", json!({"holes": 0}));
    let band = [life("holes_remaining_p10"), life("holes_remaining_p90")];
    let with_family = json!({"life_holes": life("holes_remaining"), "band_holes": band});
    assert_eq!(case["with_sisters"], with_family);
}

#[test]
fn a_file_that_cannot_be_scored_says_why() {
    let per_row = table("tool,holes,flank_wear_um", |tool, _, wear| format!("{tool},20,{wear}"));
    for (text, limit, cause) in [
        (clean().as_str(), "900", "run from 38 to 162"),
        (&per_row, "150", "--since-last"),
        ("tool,holes,flank_wear_um\nA,10,30\nA,20,-4\n", "150", "row 3"),
        ("tool,holes,flank_wear_um\nA,10,30\nA,,40\n", "150", "has no hole"),
        ("tool,holes,wear\nA,10,30\n", "150", "--columns flank_wear_um:"),
        ("tool,holes,flank_wear_um,thrust_n\nA,10,30,90\n", "150", "--measure"),
        (&clean(), "0", "above 0"),
    ] {
        let output = backtest(text, &["--limit", limit]);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn each_edge_of_a_reground_tool_is_a_life_of_its_own() {
    let lives = |text: &str| {
        let report = scores(text, &[]);
        assert_eq!(report["forecasts"].as_array().unwrap().len(), 12);
        report["scores"].clone()
    };
    let meant = lives(include_str!("imports/sheets/backtest-regrinds-as-meant.csv"));
    let marked = include_str!("imports/sheets/backtest-regrinds.csv");
    assert_eq!(lives(marked), meant);
    // With no column for it, the total that starts again shows the regrind.
    assert_eq!(lives(&marked.replace("Regrind", "Note")), meant);
}

#[test]
fn sums_and_flutes_are_read_as_in_an_import() {
    let lips = table("Tool,Holes,VB1 (µm),VB2 (µm)", |tool, hole, wear| {
        format!("{tool},{hole},{},{wear}", wear - 9.0)
    });
    assert_eq!(scores(&format!("{lips}Average,170,90,99\n"), &[]), scores(&clean(), &[]));
}
