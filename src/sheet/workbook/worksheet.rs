//! What the readers of all three formats share.

use std::fmt::Display;

use crate::sheet::error::Error;

const MAX_WORKSHEETS: usize = 100;

#[derive(Clone, Debug)]
pub struct Worksheet {
    pub name: String,
    pub is_hidden: bool,
    /// Among all the workbook's sheets, charts too.
    pub(super) index: usize,
}

pub fn check_count(worksheets: usize) -> Result<(), Error> {
    if worksheets > MAX_WORKSHEETS {
        return Err(too_large(&format!("has over {MAX_WORKSHEETS} worksheets")));
    }
    Ok(())
}

pub fn too_large(what: &str) -> Error {
    Error::too_large(format!("the workbook {what}; save the worksheet as CSV, or split it"))
}

pub fn unreadable(cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    Error::new(format!(
        "the file is not a readable xlsx, xls or ods workbook ({cause}); save it again as one of \
         those or as CSV, with no password"
    ))
}
