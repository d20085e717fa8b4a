//! A file sent for the first time.

use serde_json::json;

use super::{counted, events, holes, import, shop};
use crate::support::{Shop, assert_same_wear, setup};

#[test]
fn a_sheet_gives_the_state_that_its_rows_give_one_by_one() {
    let shop = Shop::open();
    shop.register("D-104", setup());
    let answer = import(&shop, "", include_str!("../../../examples/drill-log.csv")).expect(200);
    assert_eq!(answer["tools"], json!([{"id": "D-104", "holes_counted": 32, "measurements": 1}]));
    assert_eq!(answer["warnings"], json!(["Columns that were not read: Operator."]));
    assert_eq!(events(&shop, "D-104")[0]["at"], "2026-03-24T05:40:00Z");

    // In a shop of its own, so that it is not of the first one's family.
    let other = Shop::open();
    other.register("D-104", setup());
    other.report("D-104", json!({"holes": 24}));
    other.record("D-104", "measurements", json!({"edge_radius_um": 21.5}));
    assert_same_wear(&other.report("D-104", json!({"holes": 8})), &shop.state("D-104"));
}

#[test]
fn a_dry_run_shows_how_the_file_was_read_and_stores_nothing() {
    let shop = shop();
    let file = "Bohrprotokoll||Werkzeug;Datum;Uhrzeit;Bohrungen;VB [mm]|A;04.07.2026;08:15;1.200;0,07|Summe;;;1.200;";
    let answer = import(&shop, "dry_run&time_zone=Europe/Berlin", file).expect(200);
    assert_eq!(answer["holes_counted"], 1200);
    assert_eq!(
        answer["preview"],
        json!([{"row": 4, "tool": "A", "at": "2026-07-04T06:15:00Z", "holes": 1200,
            "measurement": {"flank_wear_um": 70.0}}])
    );
    let read_as = &answer["read_as"];
    assert_eq!([&read_as["separator"], &read_as["decimal"]], ["semicolon", "comma"]);
    assert_eq!(
        read_as["columns"][4],
        json!({"column": "E", "heading": "VB [mm]", "field": "flank_wear_um", "unit": "mm"})
    );
    assert_eq!(answer["warnings"], json!(["Rows left out as sums of others: 5."]));
    assert_eq!(shop.stored_events(), 2);
    assert!(import(&shop, "", file).text.contains("taken as UTC"));
    assert_eq!(holes(&shop), [1200, 0]);
}

#[test]
fn a_form_carries_the_file_and_options() {
    let shop = shop();
    // Over the 2 MiB at which forms are otherwise cut off.
    let file = format!("Done,Note\n{}", format!("1,{}\n", "x".repeat(100_000)).repeat(30));
    let part = |name: &str, value: &str| {
        format!("--b\r\nContent-Disposition: form-data; name={name}\r\n\r\n{value}\r\n")
    };
    let form =
        [part("\"upload\"; filename=\"log.csv\"", &file), part("tool", "B"), "--b--\r\n".into()];
    let path = "/v1/imports?wait=30&columns=holes:Done";
    shop.send("POST", path, "multipart/form-data; boundary=b", form.concat().as_bytes())
        .expect(200);
    assert_eq!(holes(&shop), [0, 30]);
}

#[test]
fn one_bad_row_stores_no_row_and_is_named() {
    let shop = shop();
    shop.record("B", "retire", json!({}));
    let stored = shop.stored_events();
    for (file, status, field, words) in [
        ("tool,holes|A,5||A,five", 422, "row 4, column B (holes)", "not a number"),
        ("tool,holes|A,5|A,100001", 422, "row 3, column B (holes)", "0 to 100000"),
        ("tool,holes|A,5|,5", 422, "row 3, column A (tool)", "empty"),
        ("tool,holes|A,5|Z,5", 422, "row 3, column A (tool)", "\"Z\""),
        ("tool,holes|A,5|B,5", 409, "row 3, column A (tool)", "retired"),
        ("tool,holes,CER (mm)|A,5,25", 422, "row 2, column C (CER (mm))", "25000"),
        ("tool,total holes|A,9|A,5", 409, "row 3, column B (total holes)", "reset"),
        ("tool,holes,total|A,5,5|A,5,11", 422, "row 3, column C (total)", "5 before"),
        ("tool,holes,batch|A,5,x|A,6,x", 409, "row 3, column C (batch)", "earlier row"),
        ("tool,hole,thrust_n|A,7,90", 422, "row 2, column B (hole)", "beyond"),
        ("tool,hoels|A,5", 422, "row 1", "hoels"),
        ("tool,holesA,5", 400, "body", "--data-binary"),
        ("", 400, "body", "empty"),
    ] {
        let message = import(&shop, "", file).refused(status, field);
        assert!(message.contains(words), "{message}");
    }
    import(&shop, "dryrun=true", "tool,holes|A,5").refused(422, "dryrun");
    import(&shop, "time_zone=Mars", "tool,holes|A,5").refused(422, "time_zone");
    assert_eq!(
        import(&shop, "", &format!("tool,holes{}", "|A,x".repeat(99)))["errors"][19]["field"],
        "row 21, column B (holes)"
    );
    assert_eq!(shop.stored_events(), stored);
}

#[test]
fn a_late_bad_row_takes_back_the_rows_already_written() {
    let shop = shop();
    import(&shop, "", &format!("tool,holes,total{}|A,,1", "|A,1,".repeat(2500))).expect(409);
    assert_eq!(shop.stored_events(), 2);
}

#[test]
fn looking_up_an_id_never_reads_a_whole_ledger() {
    let mut shop = shop();
    // Statistics of a table with one event a tool, on which every index looks as good as another.
    shop.database.execute("analyze");
    let rows = 4100;
    import(&shop, "dry_run", &format!("tool,holes{}", "|A,1".repeat(rows))).expect(200);
    // Postgres publishes a connection's statistics when it closes.
    shop.service.end(nix::sys::signal::Signal::SIGKILL);
    let sum = |what| {
        shop.database.number(&format!(
            "select sum({what})::bigint from pg_stat_user_indexes where relname = 'events'"
        ))
    };
    crate::support::eventually("both look-ups are counted", || sum("idx_scan") >= 2 * rows as i64);
    assert!(sum("idx_tup_read") < rows as i64);
}

#[test]
fn rows_are_applied_in_the_order_of_their_times() {
    let shop = shop();
    let newest_first = "date,tool,total holes|2026-03-05,A,30|2026-03-04,A,20|2026-03-04,A,12";
    assert_eq!(counted(&shop, "", newest_first), 30);
    assert_eq!(counted(&shop, "", "date,tool,total holes,reset|2026-03-06,A,4,yes"), 4);
    let added: Vec<_> = events(&shop, "A").iter().map(|event| event["holes"].clone()).collect();
    assert_eq!(added, [12, 8, 10, 4]);
}

#[test]
fn holes_that_look_like_a_total_get_a_warning() {
    let answer = import(&shop(), "dry_run=true", "tool,holes|A,10|A,20|A,30|A,40").text;
    assert!(answer.contains("running total"), "{answer}");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    use std::io::{BufRead, BufReader, Write};

    let shop = shop();
    let mut socket = std::net::TcpStream::connect(shop.url.trim_start_matches("http://")).unwrap();
    write!(
        socket,
        "POST /v1/imports HTTP/1.1\r\nHost: localhost\r\nContent-Length: 34000000\r\n\r\n"
    )
    .unwrap();
    assert!(BufReader::new(socket).lines().next().unwrap().unwrap().contains("413"));
}
