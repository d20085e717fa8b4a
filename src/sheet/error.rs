//! What is wrong with a file, and where.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// As a spreadsheet numbers it, from 1.
    pub row: Option<u32>,
    /// The column's letter and heading, such as `B (Holes)`.
    pub column: Option<String>,
    pub message: String,
    /// The file is past a limit on size, and may be otherwise sound.
    pub too_large: bool,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { row: None, column: None, message: message.into(), too_large: false }
    }

    pub fn in_row(row: u32, message: impl Into<String>) -> Self {
        Self { row: Some(row), ..Self::new(message) }
    }

    pub fn too_large(message: impl Into<String>) -> Self {
        Self { too_large: true, ..Self::new(message) }
    }

    /// Such as `row 7, column B (Holes)`; `None` for a fault of the whole file.
    pub fn place(&self) -> Option<String> {
        let row = self.row?;
        Some(match &self.column {
            Some(column) => format!("row {row}, column {column}"),
            None => format!("row {row}"),
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place() {
            Some(place) => write!(f, "{place}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

/// A user's text as a message shows it: in quotes, escaped, and cut short.
pub fn quoted(text: &str) -> String {
    const SHOWN_CHARS: usize = 60;
    match text.char_indices().nth(SHOWN_CHARS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
