//! Sums, running totals, order and regrinds.

use super::{assert_reads, plan, times, warnings};

const ONE: &str = "tool=D-1";

#[test]
fn sums_are_not_rows() {
    let (three, two_tools) = ("D-1: 40 30 36", "D-1: 40 30; D-2: 20");
    assert_reads(&[
        ("Bauteil;Bohrungen|P1;40|P2;30|P3;36|Ergebnis;106", ONE, three),
        ("Osa;Holes|P1;40|P2;30|P3;36|Kaikki;106", ONE, three),
        ("Part,Holes|P1,40|P2,30|P3,36|,0|,106", ONE, three),
        ("Part;Holes|P1;40|P2;30|P3;36|\"Total|of all\";106", ONE, three),
        ("Date,Holes|2026-03-24,40|2026-03-24,30|,70|2026-03-25,36|,36|,106", ONE, three),
        ("Date,Holes|,106|2026-03-24,40|2026-03-24,30|2026-03-25,36", ONE, three),
        ("Part,Holes|P1,40|P2,30|P3,36|Total week 12,106|Average,35.3", ONE, three),
        ("Date,Holes|2026-03-24,40|2026-03-24,30|2026-03-25,36|Max,40", ONE, three),
        ("Part,Holes|P1,40|P2,30|P3,36|Min,30|Max,40", ONE, three),
        ("Tool,Holes|D-1,40|D-1,30|D-1,70|D-2,20|D-2,12|D-2,32", "", "D-1: 40 30; D-2: 20 12"),
        ("Holes,Note|40,|30,|36,|106,<- Σ", ONE, three),
        ("Tool,Part,Holes|D-1,P1,40|D-1,P2,30|D-1,Total,70|D-2,P1,20|D-2,Total,20", "", two_tools),
        ("Tool,Part,Holes|D-1,P1,40|D-1,P2,30|D-1,Alles,70|D-2,P1,20|D-2,Alles,20", "", two_tools),
        (
            "Tool,Holes|D-1,40|D-1,30|D-1 Ergebnis,70|D-2,20|Summe D-2,20|Gesamtergebnis,90",
            "",
            two_tools,
        ),
        ("Tool,Holes|D-1,40|D-1,30|,70|D-2,20|,20", "", two_tools),
        ("Tool,Holes|D-1,40|D-1,30|D-2,20|Kaikki,90", "", two_tools),
        ("工具,穴数|D-1,40|D-1,30|D-1 集計,70|D-2,20|総計,90", "", two_tools),
        ("Tool,Holes,VB (um)|D-1,40,50|D-1,30,70|Mittelwert,,60", "", "D-1: 40 VB50 30 VB70"),
    ]);
}

#[test]
fn rows_are_not_sums() {
    assert_reads(&[
        ("Holes|20|20|40", ONE, "D-1: 20 20 40"),
        ("Part,Holes|P1,20|P2,20|,40", ONE, "D-1: 20 20 40"),
        ("Operator,Holes|Anna,20|MW,20|Max,40", ONE, "D-1: 20 20 40"),
        (
            "Tool,holes|D-1,20|D-1,40|D-1,60|D-2,20|D-2,40|D-2,60",
            "",
            "D-1: 20 40 60; D-2: 20 40 60",
        ),
        ("Tool,Holes,Note|D-1,40,|D-1,30,total failure", "", "D-1: 40 30"),
        ("Date,Holes|2026-03-24,40|,30|2026-03-25,10|,80", ONE, "D-1: 40 30 10 80"),
        (
            "Date,Tool,Customer,Holes|2026-03-24,D-1,Total,40|2026-03-25,D-1,Total,30",
            "",
            "D-1: 40 30",
        ),
    ]);
    assert!(warnings("Holes|40|30|36|106", ONE).contains("Row 5 has as many holes"));
}

#[test]
fn a_running_total_is_told_from_holes_since_the_last_row() {
    let lips = "D-1: =20 VB18#1 VB23#2 =40 VB32#1 VB37#2";
    assert_reads(&[
        ("No. of holes,Lip,VB (um)|20,1,18|20,2,23|40,1,32|40,2,37", ONE, lips),
        ("Bohrungen;Schneide;VB (um)|20;1;18|40;1;32|20;2;23|40;2;37", ONE, lips),
        ("Total holes,Lip,VB (um)|20,A,18|20,B,23|40,A,32|40,B,37", ONE, lips),
        (
            "Holes,Lip,VB (um)|30,1,18|30,2,23|30,1,32|30,2,37",
            ONE,
            "D-1: 30 VB18#1 VB23#2 30 VB32#1 VB37#2",
        ),
        ("Holes,VB (um)|20,1|40,2|60,3|80,4", ONE, "D-1: =20 VB1 =40 VB2 =60 VB3 =80 VB4"),
        (
            "Holes,VB (um)|20,1|40,2|60,3|80,4",
            "tool=D-1&columns=holes:Holes",
            "D-1: 20 VB1 40 VB2 60 VB3 80 VB4",
        ),
        ("holes,VB (um)|20,1|40,2|60,3|80,4", ONE, "D-1: 20 VB1 40 VB2 60 VB3 80 VB4"),
        ("Holes,VB (um)|5,1|10,2|20,3|50,4", ONE, "D-1: 5 VB1 10 VB2 20 VB3 50 VB4"),
        ("Holes|10|20|30|40", ONE, "D-1: 10 20 30 40"),
        ("Regrind,Total|0,20|0,40|1,20|1,30", ONE, "D-1: =20 =40 =20! =30"),
        ("Regrind,Total|,20|x,40|,20|,30", ONE, "D-1: =20 =40 =20! =30"),
    ]);
    assert!(warnings("Holes,VB (um)|5,1|10,2|20,3|50,4", ONE).contains("total_holes:Holes"));
}

#[test]
fn rows_keep_the_order_in_which_they_happened() {
    let day = |rows: &str| rows.replace('@', "2026-03-24 ").replace('$', "2026-03-25 ");
    let in_order = "D-1: 1 2 3 4";
    let files = [
        "Time,Holes|@22:30,1|@23:45,2|@01:10,3|@04:50,4",
        "Time,Holes|@04:50,4|@01:10,3|@23:45,2|@22:30,1",
        "Time,Holes|@22:30,1|@01:10,2|$22:15,3|$02:00,4",
        "Date,Time,Holes|@,22:30,1|,23:45,2|,01:10,3|$,22:00,4",
        "Time,Holes|$08:00,4|@19:00,3|@12:00,2|@06:00,1",
        "Time,Holes|@09:00,2|@08:00,1|$07:00,4|@10:00,3",
    ]
    .map(day);
    assert_reads(&files.each_ref().map(|file| (file.as_str(), ONE, in_order)));
    let night = plan(files[0].replace('|', "\n"), ONE).unwrap();
    assert_eq!(times(&night)[1..3], ["2026-03-24 23:45", "2026-03-25 01:10"]);
    assert!(
        warnings(&files[0], ONE).contains("after midnight, on the day after their date: 4, 5.")
    );
    assert!(warnings(&files[5], ONE).contains("out of order"));
    // Two rows say little by their times, and more by their totals.
    assert_reads(&[(&day("Time,Total|@19:00,60|@06:00,30"), ONE, "D-1: =30 =60")]);
}

#[test]
fn the_hour_that_the_clocks_repeat_comes_twice() {
    let file =
        "Time,Total\n@01:50,30\n@02:40,60\n@02:10,90\n@03:10,120".replace('@', "2026-10-25 ");
    let in_berlin = plan(&file, "tool=D-1&time_zone=Europe/Berlin").unwrap();
    let utc = ["2026-10-24 23:50", "2026-10-25 00:40", "2026-10-25 01:10", "2026-10-25 02:10"];
    assert_eq!(times(&in_berlin), utc);
    assert_reads(&[
        (&file, ONE, "D-1: =30 =60 =90 =120"),
        (
            "Time,Holes|11/1/2026 1:45 AM,1|11/1/2026 1:15 AM,2|11/1/2026 2:05 AM,3",
            "tool=D-1&date_order=mdy&time_zone=America/Chicago",
            "D-1: 1 2 3",
        ),
    ]);
}
