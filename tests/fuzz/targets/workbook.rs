//! Any XML as the worksheet of xlsx or the content of ods. It is zipped here, as a change to a zip
//! file's own bytes would only spoil its checksum.
#![no_main]

mod import;

use std::io::{Cursor, Write};

use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.00&quot; mm&quot;"/>
    </numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></styleSheet>"#;

libfuzzer_sys::fuzz_target!(|xml: &[u8]| {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut part = |name: &str, bytes: &[u8]| {
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        zip.start_file(name, stored).unwrap();
        zip.write_all(bytes).unwrap();
    };
    let link = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r" Type="{KIND}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    if xml.windows(9).any(|window| window == b"sheetData") {
        let sheets = r#"<sheets><sheet name="S" sheetId="1" r:id="r"/></sheets>"#;
        let workbook = format!(r#"<workbook xmlns:r="{KIND}">{sheets}</workbook>"#);
        part("_rels/.rels", link("officeDocument", "xl/workbook.xml").as_bytes());
        part("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/1.xml").as_bytes());
        part("xl/workbook.xml", workbook.as_bytes());
        part("xl/styles.xml", STYLES.as_bytes());
        part("xl/worksheets/1.xml", xml);
    } else {
        part("content.xml", xml);
    }
    import::read(zip.finish().unwrap().into_inner());
});
