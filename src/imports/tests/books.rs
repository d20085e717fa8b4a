//! Writes small workbooks.
//!
//! A cell is text or a number, or `@46085` for a date, `0.06~mm` for a number whose format shows a
//! unit, `=C2*10>20` for a formula with its saved result, and `<` or `^` where it is merged with the
//! cell to its left or above.

use std::io::{Cursor, Write};

use crate::sheet::grid::letter;

pub type Rows = Vec<Vec<String>>;

/// A bar ends a row, and a comma a cell.
pub fn rows(text: &str) -> Rows {
    text.split('|').map(|row| row.split(',').map(String::from).collect()).collect()
}

pub fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// How many rows and columns the cell covers.
fn spans(rows: &Rows, row: usize, column: usize) -> (usize, usize) {
    let below = rows[row + 1..].iter().take_while(|row| row.get(column).is_some_and(|c| c == "^"));
    (1 + below.count(), 1 + rows[row][column + 1..].iter().take_while(|c| *c == "<").count())
}

const LABELS: [&str; 3] = ["mm", "µm", "in"];

pub fn xlsx(from_1904: bool, worksheets: &[(&str, &Rows)]) -> Vec<u8> {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut sheets, mut links) = (Vec::new(), String::new(), String::new());
    for (n, (name, rows)) in worksheets.iter().enumerate() {
        parts.push((format!("xl/worksheets/{n}.xml"), xlsx_worksheet(rows)));
        sheets += &format!(r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{n}" Type="{kind}/worksheet" Target="worksheets/{n}.xml"/>"#
        );
    }
    let root =
        format!(r#"<Relationship Id="r" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    let format =
        |(id, label)| format!(r#"<numFmt numFmtId="{id}" formatCode="0.00&quot; {label}&quot;"/>"#);
    let formats: String = (164..).zip(LABELS).map(format).collect();
    let styles: String =
        [0, 22, 164, 165, 166].map(|id| format!(r#"<xf numFmtId="{id}"/>"#)).concat();
    let more = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{kind}"><workbookPr date1904="{from_1904}"/><sheets>{sheets}</sheets></workbook>"#
            ),
        ),
        (
            "xl/styles.xml",
            format!(
                "<styleSheet><numFmts>{formats}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"
            ),
        ),
    ];
    parts.extend(more.map(|(name, xml)| (name.into(), xml)));
    zipped(&parts)
}

fn xlsx_worksheet(rows: &Rows) -> String {
    let (mut data, mut merges) = (String::new(), String::new());
    for (r, row) in rows.iter().enumerate() {
        data += &format!(r#"<row r="{}">"#, r + 1);
        for (c, text) in
            row.iter().enumerate().filter(|(_, text)| !["", "<", "^"].contains(&text.as_str()))
        {
            let (place, (height, width)) = (format!("{}{}", letter(c), r + 1), spans(rows, r, c));
            if (height, width) != (1, 1) {
                merges += &format!(
                    r#"<mergeCell ref="{place}:{}{}"/>"#,
                    letter(c + width - 1),
                    r + height
                );
            }
            let cell = if let Some(days) = text.strip_prefix('@') {
                format!(r#"s="1"><v>{days}</v>"#)
            } else if let Some((number, label)) = text.split_once('~') {
                format!(
                    r#"s="{}"><v>{number}</v>"#,
                    2 + LABELS.iter().position(|known| *known == label).unwrap()
                )
            } else if let Some(formula) = text.strip_prefix('=') {
                match formula.split_once('>') {
                    Some((formula, error)) if error.starts_with('#') => {
                        format!(r#"t="e"><f>{formula}</f><v>{error}</v>"#)
                    }
                    Some((formula, result)) => format!("><f>{formula}</f><v>{result}</v>"),
                    None => format!("><f>{formula}</f>"),
                }
            } else if text.parse::<f64>().is_ok() {
                format!("><v>{text}</v>")
            } else {
                format!(r#"t="inlineStr"><is><t>{text}</t></is>"#)
            };
            data += &format!(r#"<c r="{place}" {cell}</c>"#);
        }
        data += "</row>";
    }
    format!("<worksheet><sheetData>{data}</sheetData><mergeCells>{merges}</mergeCells></worksheet>")
}

pub fn ods(rows: &Rows) -> Vec<u8> {
    let mut data = String::new();
    for (r, row) in rows.iter().enumerate() {
        data += "<table:table-row>";
        for (c, text) in row.iter().enumerate() {
            let (height, width) = spans(rows, r, c);
            let (formula, text) = match text.strip_prefix('=').and_then(|text| text.split_once('>'))
            {
                Some((formula, result)) => (format!(r#"table:formula="of:={formula}""#), result),
                None => (String::new(), text.as_str()),
            };
            let (number, label) = text.split_once('~').unwrap_or((text, ""));
            let value = match number.parse::<f64>() {
                Ok(_) => format!(
                    r#"office:value-type="float" office:value="{number}"><text:p>{number} {label}"#
                ),
                Err(_) => format!(r#"office:value-type="string"><text:p>{text}"#),
            };
            data += &match text {
                "" => "<table:table-cell/>".into(),
                "<" | "^" => "<table:covered-table-cell/>".into(),
                _ => format!(
                    r#"<table:table-cell table:number-rows-spanned="{height}" table:number-columns-spanned="{width}" {formula} {value}</text:p></table:table-cell>"#
                ),
            };
        }
        data += "</table:table-row>";
    }
    ods_of(&data)
}

pub fn ods_of(rows: &str) -> Vec<u8> {
    let table = format!(r#"<table:table table:name="Log">{rows}</table:table>"#);
    zipped(&[(
        "content.xml".into(),
        format!("<office:document-content>{table}</office:document-content>"),
    )])
}

/// An xls workbook of one worksheet. Each record is its kind and its data.
pub fn xls_of(globals: &[(u16, Vec<u8>)], cells: &[(u16, Vec<u8>)]) -> Vec<u8> {
    let bytes = |records: &[(u16, Vec<u8>)]| -> Vec<u8> {
        let record = |(kind, data): &(u16, Vec<u8>)| {
            [&kind.to_le_bytes()[..], &(data.len() as u16).to_le_bytes(), data].concat()
        };
        records.iter().flat_map(record).collect()
    };
    let (begin, end) = (
        bytes(&[(0x0809, [[0, 6, 5, 0], [0; 4], [0; 4], [0; 4]].concat())]),
        bytes(&[(0x000a, Vec::new())]),
    );
    let head = |start: u32| {
        let sheet = (0x0085, [&start.to_le_bytes()[..], &[0, 0, 1, 0, b'S']].concat());
        [&begin[..], &bytes(&[sheet]), &bytes(globals), &end].concat()
    };
    let stream = [head(head(0).len() as u32), begin.clone(), bytes(cells), end.clone()].concat();
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}
