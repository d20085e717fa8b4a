//! Reading layups, and their stiffness.

use serde_json::{Value, json};

use crate::support::{Shop, setup, with};

const ROUTE: &str = "/v1/analyses/laminate";

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() / expected - 1.0).abs() < 1e-4, "{value} is not {expected}");
}

#[test]
fn a_cross_ply_has_the_stiffness_worked_out_by_hand() {
    let material = json!({"e1_gpa": 181, "e2_gpa": 10.3, "g12_gpa": 7.17, "nu12": 0.28});
    let laminate = json!({"material": material, "layup": "[0/90]", "ply_thickness_mm": 0.125});
    let answer = Shop::open().post(ROUTE, json!({"laminate": laminate})).expect(200);
    let (q11, q22) = (181_811.0, 10_346.2);
    assert_near(&answer["a"][0][0], (q11 + q22) * 0.125);
    assert_near(&answer["b"][0][0], (q22 - q11) * 0.125 * 0.125 / 2.0);
    assert_near(&answer["d"][2][2], 7170.0 * 0.25_f64.powi(3) / 12.0);
    assert_near(&answer["gxy_gpa"], 7.17);
    assert_eq!(answer["a"][0][2], 0.0);
}

#[test]
fn typed_pasted_listed_and_stored_layups_are_one_laminate() {
    let shop = Shop::open();
    let laminate = |layup| json!({"material": "IM7/8552", "layup": layup, "thickness_mm": 1.2});
    let analyse = |laminate| shop.post(ROUTE, json!({"laminate": laminate})).expect(200);
    let typed = analyse(laminate(json!("[0_2/+-45/90]os")));
    assert_eq!(typed["angles_deg"], json!([0.0, 0.0, 45.0, -45.0, 90.0, -45.0, 45.0, 0.0, 0.0]));
    assert_eq!(analyse(laminate(json!("[0°₂/+45°/−45°/9̅0̅°]ₛ"))), typed);
    assert_eq!(analyse(laminate(typed["angles_deg"].clone())), typed);
    assert!(shop.put("/v1/laminates/skin", typed["laminate"].clone()).status < 300);
    assert_eq!(analyse(json!("skin")), typed);
}

#[test]
fn a_fabric_is_as_stiff_across_as_along() {
    let shop = Shop::open();
    let tows = json!({"weave": "woven", "e1_gpa": 127, "e2_gpa": 13.7});
    for (material, warnings) in [(json!("carbon-epoxy-woven"), 0), (tows, 1)] {
        let laminate = json!({"material": material, "layup": "[0]4", "thickness_mm": 1});
        let answer = shop.post(ROUTE, json!({"laminate": laminate})).expect(200);
        assert_eq!(answer["d"][0][0], answer["d"][1][1]);
        assert_eq!(answer["warnings"].as_array().unwrap().len(), warnings);
    }
}

#[test]
fn a_fabric_ply_written_with_both_its_directions_counts_once() {
    let shop = Shop::open();
    let plies = |material: &str, thickness_mm: Option<f64>| {
        let laminate = json!({"material": material, "layup": "[(0,90)/(±45)]3s",
            "ply_thickness_mm": 0.37, "thickness_mm": thickness_mm});
        let answer = shop.post(ROUTE, json!({"laminate": laminate})).expect(200);
        answer["angles_deg"].as_array().unwrap().len()
    };
    assert_eq!(plies("carbon-epoxy-woven", None), 12);
    assert_eq!(plies("carbon-epoxy-woven", Some(4.44)), 12);
    assert_eq!(plies("carbon-epoxy-woven", Some(8.88)), 24);
    assert_eq!(plies("carbon-epoxy", None), 24);
}

#[test]
fn percentages_or_a_pattern_without_its_repeats_get_a_warning() {
    let shop = Shop::open();
    for (layup, words) in [
        ("[25/50/25]", Some("percentages")),
        ("(44, 44, 11)", Some("percentages")),
        ("[0/±45/90]", Some("how often")),
        ("[0/±45/90]8s", None),
    ] {
        let laminate = json!({"layup": layup, "thickness_mm": 8});
        let body = with(setup(), json!({"laminate": laminate, "limits": {"delamination": 1}}));
        let prediction = shop.post("/v1/predictions", body).expect(200);
        assert_eq!(
            prediction["warning_codes"].to_string().contains("layup_doubtful"),
            words.is_some()
        );
        let analyse = |route| shop.post(route, json!({"laminate": laminate})).expect(200);
        for answer in [prediction, analyse(ROUTE), analyse("/v1/analyses/critical-thrust")] {
            let said = answer["warnings"].to_string();
            assert_eq!(said.matches("The layup was read").count(), usize::from(words.is_some()));
            assert!(said.contains(words.unwrap_or_default()), "{said}");
        }
    }
}

#[test]
fn a_broken_laminate_is_refused_with_its_cause() {
    let shop = Shop::open();
    let refused = |field: &str, value: Value, at: &str| {
        shop.post(ROUTE, json!({"laminate": {"thickness_mm": 4, field: value}})).refused(422, at)
    };
    assert!(refused("layup", json!("[45/02]s"), "laminate.layup").contains("character 5"));
    assert!(refused("layup", json!("[[0/90]999]999s"), "laminate.layup").contains("2000 plies"));
    let impossible = json!({"weave": "woven", "e1_gpa": 10, "e2_gpa": 90, "nu12": 0.4});
    assert!(refused("material", impossible, "laminate.material.nu12").contains("0.333"));
}
