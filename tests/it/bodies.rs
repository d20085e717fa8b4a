//! What machines and people really send, and what is refused.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpStream},
};

use serde_json::json;

use crate::support::{Shop, assert_same_wear, setup, with};

const FORM: &str = "application/x-www-form-urlencoded";

#[test]
fn every_spelling_of_twelve_holes_counts_twelve() {
    let shop = Shop::open();
    shop.register("T1", setup());
    let utf16: Vec<u8> =
        "\u{feff}{\"holes\": 12}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let bodies: [(&str, &[u8]); 13] = [
        (FORM, br#"{"holes": 12}"#),
        ("text/html", b"{\"holes\": \"  0012\"}\r\n\0\0\0"),
        ("", br#"{"holes": +0012, "batch_id": "", "thrust_n": null}"#),
        ("application/json", br#"{"holes": 12.0, "batch_id": 77}"#),
        ("application/json", b"\xef\xbb\xbf{\"holes\": 1.2e1}"),
        ("application/json", &utf16),
        (FORM, b"holes=12&batch_id=a%20b&at=1772352000000"),
        (FORM, b"holes=12&at=2026-03-01T09:00:00+01:00"),
        ("text/plain", b"holes=0012&process.feed_in_per_rev=0.002\r\n"),
        (FORM, b"%7B%22holes%22%3A12%7D="),
        (
            "multipart/form-data; boundary=x",
            b"--x\r\nContent-Disposition: form-data; name=\"holes\"\r\n\r\n12\r\n--x--\r\n",
        ),
        ("text/html", b"12\r"),
        (FORM, b"  +00012\0\0"),
    ];
    for (kind, body) in bodies {
        let reply = shop.send("POST", "/v1/tools/T1/holes?wait=30&field=holes_counted", kind, body);
        assert_eq!((reply.status, &*reply.text), (200, "12"), "{}", String::from_utf8_lossy(body));
    }
    let bare = |query: &str, body| {
        shop.send("POST", &format!("/v1/tools/T1/holes?wait=30&{query}"), "", body)
    };
    assert_eq!(bare("as=total_holes", b"160\r")["holes_drilled"], 160);
    assert_eq!(bare("as=counter", b"-5\r")["holes_counted"], 0);
    assert_eq!(bare("as=counter", b"-3\r")["holes_counted"], 2);
    assert_eq!(bare("as=total_holes&reset=1&batch_id=r", b"1\r")["holes_drilled"], 163);

    let status = shop.get("/v1/tools/T1?field=status");
    assert_eq!(
        (&*status.text, status.header("content-type")),
        ("expired", "text/plain; charset=utf-8")
    );
}

#[test]
fn inches_and_either_form_of_speed_and_feed_give_the_metric_answer() {
    let shop = Shop::open();
    let predict = |body| shop.post("/v1/predictions", with(body, json!({"holes": 30}))).expect(200);
    let metric = predict(json!({
        "drill": {"diameter_mm": 6.35},
        "laminate": {"thickness_mm": 2.032, "layup": [45, -45, 0, 90, 90, 0, -45, 45]},
        "process": {"spindle_rpm": 4000, "feed_mm_per_rev": 0.0508, "pilot_diameter_mm": 2.54}
    }));
    let inch = predict(json!({
        "drill": {"diameter_in": 0.25},
        "laminate": {"ply_thickness_in": 0.01, "layup": "[±45/0/90]s"},
        "process": {"cutting_speed_m_per_min": 79.7965, "feed_in_per_min": 8, "pilot_diameter_in": 0.1}
    }));
    assert_same_wear(&inch, &metric);
    assert_eq!(inch["setup"]["drill"], metric["setup"]["drill"]);
}

#[test]
fn a_bad_setup_names_its_field_and_stores_nothing() {
    let shop = Shop::open();
    let cases = [
        (
            json!({"drill": {"diameter_mm": 80}}),
            "drill.diameter_mm",
            "80 is outside the range 0.3 to 50",
        ),
        (json!({"drill": {"diameter_mm": null}}), "drill.diameter_mm", "is required"),
        (json!({"drill": {"diameter_mm": "NaN"}}), "drill.diameter_mm", "not a number"),
        (
            json!({"drill": {"diameter_mm": null, "diameter_in": 3}}),
            "drill.diameter_in",
            "3 in is outside",
        ),
        (json!({"drill": {"diameter_in": 0.25}}), "drill.diameter_mm", "both"),
        (json!({"drill": {"diamter_mm": 6}}), "drill.diamter_mm", "did you mean diameter_mm?"),
        (json!({"drill": {"flutes": 2.5}}), "drill.flutes", "whole"),
        (json!({"drill": {"material": "hss"}}), "drill.material", "carbide, diamond_coated, pcd"),
        (
            json!({"drill": {"material": {"wear_resistance": 0}}}),
            "drill.material.wear_resistance",
            "range",
        ),
        (
            json!({"drill": {"coating_thickness_um": 8}}),
            "drill.coating_thickness_um",
            "diamond_coated",
        ),
        (
            json!({"drill": {"secondary_point_angle_deg": 140}}),
            "drill.secondary_point_angle_deg",
            "less than",
        ),
        (json!({"drill": [6]}), "drill", "a list is not"),
        (
            json!({"laminate": {"material": "hmc150"}}),
            "laminate.material",
            "did you mean hmc150-se84lv?",
        ),
        (
            json!({"laminate": {"material": {"e1_gpa": 5, "e2_gpa": 9}}}),
            "laminate.material.e2_gpa",
            "more than",
        ),
        (json!({"laminate": {"thickness_mm": null}}), "laminate.thickness_mm", "is required"),
        (
            json!({"laminate": {"layup": [0, 90], "ply_thickness_mm": 1}}),
            "laminate.thickness_mm",
            "makes it 2",
        ),
        (json!({"laminate": {"layup": [0, 900]}}), "laminate.layup[1]", "range"),
        (json!({"laminate": {"layup": vec![0; 2001]}}), "laminate.layup", "2000"),
        (json!({"laminate": {"layup": []}}), "laminate.layup", "0 plies"),
        (json!({"laminate": {"layup": "[0/90"}}), "laminate.layup", "character"),
        (json!({"process": {"spindle_rpm": "3,742"}}), "process.spindle_rpm", "3.742 or 3742"),
        (json!({"process": {"cutting_speed_m_per_min": 10}}), "process.spindle_rpm", "give one"),
        (
            json!({"process": {"feed_mm_per_rev": null, "feed_mm_per_min": 9000}}),
            "process.feed_mm_per_min",
            "range",
        ),
        (json!({"process": {"pilot_diameter_mm": 7}}), "process.pilot_diameter_mm", "too wide"),
        (json!({"limits": {"thrust_n": -1}}), "limits.thrust_n", "range"),
        (json!({"model": "magic"}), "model", "profile, unit_cell"),
        (json!({"cell": "a\u{0}b"}), "cell", "control character"),
        (json!({"counter": {"holes_per_count": 0}}), "counter.holes_per_count", "range"),
    ];
    for (change, field, cause) in cases {
        let message = shop.put("/v1/tools/T1", with(setup(), change)).refused(422, field);
        assert!(message.contains(cause), "{field}: {message}");
    }
    let two = with(setup(), json!({"drill": {"flutes": 0}, "process": {"spindle_rpm": true}}));
    assert_eq!(shop.put("/v1/tools/T1", two)["errors"].as_array().unwrap().len(), 2);
    assert_eq!(shop.database.number("select count(*) from tools"), 0);
}

#[test]
fn a_bad_report_names_its_field_and_stores_nothing() {
    let shop = Shop::open();
    shop.register("T1", setup());
    let deep = "[".repeat(10_000);
    let cases = [
        ("", "", 422, "holes"),
        ("", "-1", 422, "holes"),
        ("", "100001", 422, "holes"),
        ("", "1,200", 422, "holes"),
        ("", "twelve", 400, "body"),
        ("", r#"{"holes": 1"#, 400, "body"),
        ("", r#"{"holes": 1e999}"#, 400, "body"),
        ("", r#"{"holes": 1, "holes": 2}"#, 400, "body"),
        ("", &deep, 400, "body"),
        ("", "[1]", 422, "body"),
        ("", "holes=1&holes=2", 422, "holes"),
        ("", "holes=1&batch_id=%E4", 422, "batch_id"),
        ("", r#"{"holes": 1, "total_holes": 1}"#, 422, "holes"),
        ("", r#"{"holes": 1, "reset": true, "batch_id": "a"}"#, 422, "reset"),
        ("", r#"{"holes": 1, "at": "2026-03-01 09:00"}"#, 422, "at"),
        (
            "",
            r#"{"holes": 1, "process": {"pilot_diameter_mm": 9}}"#,
            422,
            "process.pilot_diameter_mm",
        ),
        ("", r#"{"holes": 1, "laminate": "unknown"}"#, 422, "laminate"),
        ("field=holes_left", "1", 422, "field"),
        ("wait=long", "1", 422, "wait"),
        ("as=counter", r#"{"holes": 1}"#, 422, "as"),
    ];
    for (query, body, status, field) in cases {
        shop.send("POST", &format!("/v1/tools/T1/holes?{query}"), FORM, body.as_bytes())
            .refused(status, field);
    }
    shop.post("/v1/tools/T1/measurements", json!({"hole": 0})).refused(422, "edge_radius_um");
    shop.get("/v1/tool").refused(404, "path");
    let wrong_method = shop.get("/v1/tools/T1/holes");
    assert_eq!(wrong_method.header("allow"), "POST");
    wrong_method.refused(405, "method");
    assert_eq!(shop.stored_events(), 1);
}

#[test]
fn a_body_past_the_limit_is_refused_before_it_is_read() {
    let shop = Shop::open();
    let mut socket = TcpStream::connect(("127.0.0.1", shop.service.port())).unwrap();
    write!(socket, "POST /v1/predictions HTTP/1.0\r\nContent-Length: 1048577\r\n\r\n").unwrap();
    let mut answer = String::new();
    socket.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.0 413") && answer.contains("1 MiB"), "{answer}");

    let mut padded = setup().to_string().into_bytes();
    padded.resize(1 << 20, b' ');
    shop.send("POST", "/v1/predictions", "", &padded).expect(200);
}

#[test]
fn micrometres_may_be_given_in_millimetres_or_inches() {
    let shop = Shop::open();
    shop.register("T1", with(setup(), json!({"limits": {"flank_wear_mm": 0.3}})));
    assert_eq!(shop.get("/v1/tools/T1/setup")["limits"]["flank_wear_um"], 300.0);
    shop.report("T1", json!({"holes": 20}));
    for (reading, um) in [
        (json!({"flank_wear_mm": 0.14}), 140.0),
        (json!({"flank_wear_in": "0.005"}), 127.0),
        (json!({"flank_wear_µm": 90}), 90.0),
    ] {
        shop.record("T1", "measurements", reading);
        assert_eq!(shop.get("/v1/tools/T1/events?order=newest")["events"][0]["flank_wear_um"], um);
    }
    let refused = |body, field| shop.post("/v1/tools/T1/measurements", body).refused(422, field);
    assert!(refused(json!({"flank_wear_in": 140}), "flank_wear_in").contains("140 in is outside"));
    assert!(refused(json!({"thrust_kn": 0.2}), "thrust_kn").ends_with("must then be in n"));
    let twice = json!({"flank_wear_mm": 0.14, "flank_wear_um": 140});
    assert!(refused(twice, "flank_wear_um").contains("both"));
}

#[test]
fn a_client_that_closes_its_sending_side_is_answered() {
    let shop = Shop::open();
    shop.register("T1", setup());
    for report in 1..=20 {
        let mut socket = TcpStream::connect(("127.0.0.1", shop.service.port())).unwrap();
        let request = "POST /v1/tools/T1/holes?field=holes_drilled&wait=30 HTTP/1.1\r\n\
                       Host: localhost\r\nContent-Length: 1\r\n\r\n1";
        socket.write_all(request.as_bytes()).unwrap();
        socket.shutdown(Shutdown::Write).unwrap();
        let mut answer = String::new();
        socket.read_to_string(&mut answer).unwrap();
        assert_eq!(answer.split_once("\r\n\r\n").unwrap().1.trim(), report.to_string());
    }
}

#[test]
fn a_search_finds_any_case_of_any_alphabet_and_takes_signs_as_they_are() {
    let shop = Shop::open();
    let encoded = |text: &str| form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>();
    for id in ["Ø6-BÜHNE", "Straße", "СВЕРЛО", "ΟΔΟΣ", "İZMİR", "a.(b)*\\", "axb"] {
        shop.register(&encoded(id), setup());
    }
    for (part, id) in [
        ("bühne", "Ø6-BÜHNE"),
        ("ø6-bu\u{308}", "Ø6-BÜHNE"),
        ("STRASSE", "Straße"),
        ("сверло", "СВЕРЛО"),
        ("οδος", "ΟΔΟΣ"),
        ("İzmİr", "İZMİR"),
        ("A.", "a.(b)*\\"),
        ("(b)*\\", "a.(b)*\\"),
    ] {
        let found = shop.get(&format!("/v1/tools?search={}", encoded(part))).expect(200);
        assert_eq!((&found["tools"][0]["id"], &found["tools"][1]), (&json!(id), &json!(null)));
    }
}

#[test]
fn the_tools_that_are_due_include_the_expired() {
    let shop = Shop::open();
    shop.register("new", setup());
    shop.register("warned", with(setup(), json!({"limits": {"warn_holes": 5000}})));
    shop.register("worn", setup());
    shop.report("worn", json!({"holes": 5000}));
    let ids = |query: &str| {
        let csv = shop.get(&format!("/v1/tools?{query}&format=csv")).text;
        csv.lines().skip(1).map(|row| row.split(',').next().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(ids("due=true&sort=urgency"), "worn warned");
    assert_eq!(ids("due=false"), "new");
}
