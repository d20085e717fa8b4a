//! The fields that say how to read a file, where it leaves that unclear.
//!
//! The reader's messages name these options, so each label has its option's name.

use crate::web::form::Field;

const DETECTED: (&str, &str) = ("", "As the file shows");

pub fn decimal() -> Field {
    Field::choice(
        "decimal",
        "Decimal mark",
        [DETECTED, ("point", "Point: 1.5"), ("comma", "Comma: 1,5")],
    )
}

pub fn worksheet() -> Field {
    Field::text("worksheet", "Worksheet")
}

/// Those of every sheet. `columns` is an example of that option.
pub fn of_a_sheet(columns: &str) -> Vec<Field> {
    let separators = [
        DETECTED,
        ("comma", "Comma"),
        ("semicolon", "Semicolon"),
        ("tab", "Tab"),
        ("pipe", "Pipe"),
    ];
    vec![
        Field::text("columns", "Columns").or(columns)
            .help("For headings that are not recognised: a field, a colon, and its column's heading or letter."),
        worksheet(),
        Field::text("range", "Range of cells").or("all, or such as A3:F90"),
        decimal(),
        Field::choice("separator", "Separator", separators),
        Field::text("encoding", "Encoding").or("as the file shows, or such as windows-1252"),
    ]
}

/// The names of [`of_a_sheet`], after a page's own.
pub fn names<'a>(own: &[&'a str]) -> Vec<&'a str> {
    [own, &["columns", "worksheet", "range", "decimal", "separator", "encoding"]].concat()
}
