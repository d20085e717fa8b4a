//! What an import costs at ten times the size, and how soon one past the limits is refused.

use std::io::{Cursor, Write};

use time::{Duration, macros::datetime};

use crate::{
    load::{lasting_setup, median, millis, peak_megabytes},
    support::{Client, Database, Service},
};

const TOOLS: usize = 20;
/// Every tenth row also has a reading of each of two flutes, so the larger makes 192,000 events.
const ROWS: [usize; 2] = [16_000, 160_000];
const ROUNDS: usize = 3;

pub fn run() {
    let (mut times, mut peaks) = ([Vec::new(), Vec::new()], [0.0f64; 2]);
    let rounds = if cfg!(debug_assertions) { 1 } else { ROUNDS };
    for size in [0, 1].repeat(rounds) {
        // With no workers, as the tools' jobs come after an import and are no part of it.
        let database = Database::create();
        let service = Service::on(&database, &["--workers", "0"]);
        (0..TOOLS).for_each(|tool| drop(service.register(&format!("D-{tool}"), lasting_setup())));
        let file = log(ROWS[size]);
        times[size].push(millis(|| {
            assert_eq!(send(&service, file.as_bytes()).expect(200)["holes_counted"], ROWS[size]);
        }));
        peaks[size] = peaks[size].max(peak_megabytes(&service));
    }
    let ([small, large], [fewer, more]) = (times.map(|times| median(&times)), ROWS);
    println!(
        "{fewer} rows take {small:.0} ms and {more} take {large:.0} ms; ratio {:.1}",
        large / small
    );
    println!("peak memory is {:.0} MB and {:.0} MB", peaks[0], peaks[1]);

    let database = Database::create();
    let service = Service::on(&database, &[]);
    for (what, file) in [
        (
            "an xlsx worksheet that unpacks to 200 MB",
            zipped("xl/worksheets/sheet1.xml", &"<row/>".repeat(35_000_000)),
        ),
        ("an ods row repeated a thousand million times", zipped("content.xml", ENDLESS_ODS)),
        ("CSV with 400,000 rows", log(400_000).into()),
    ] {
        let refusal = millis(|| drop(send(&service, &file).expect(413)));
        println!(
            "{what} is refused in {refusal:.0} ms; ratio to the larger import {:.3}",
            refusal / large
        );
    }
    println!("peak memory over those is {:.0} MB", peak_megabytes(&service));
}

const ENDLESS_ODS: &str = r#"<table name="S"><table-row number-rows-repeated="1000000000">
    <table-cell number-columns-repeated="16384"><p>1</p></table-cell></table-row></table>"#;

fn send(client: &Client, file: &[u8]) -> crate::support::Reply {
    client.send("POST", "/v1/imports?wait=0&time_zone=Europe/Berlin", "", file)
}

/// A German log with two rows of headings, and a subtotal after every hundredth row.
fn log(rows: usize) -> String {
    let mut text = String::from(
        "Werkzeug;Datum;Uhrzeit;Bohrungen;VB [mm];;Prüfer\n;;;;Schneide 1;Schneide 2;\n",
    );
    for row in 0..rows {
        let at = datetime!(2026-01-13 06:00) + Duration::minutes(row as i64);
        let (day, month, year) = (at.day(), at.month() as u8, at.year());
        let wear = if row / TOOLS % 10 == 9 { "0,06;0,07" } else { ";" };
        let (tool, hour, minute) = (row % TOOLS, at.hour(), at.minute());
        text += &format!("D-{tool};{day}.{month}.{year};{hour}:{minute:02};1;{wear};Jörg\n");
        text += if row % 100 == 99 { "Summe;;;100;;;\n" } else { "" };
    }
    text
}

fn zipped(name: &str, xml: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(xml.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}
