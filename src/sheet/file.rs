//! Tells a file's format by its content.

use super::delimited::Delimited;
use super::error::Error;
use super::workbook::Workbook;

pub enum File<'a> {
    Delimited(Delimited<'a>),
    Workbook(Workbook<'a>),
}

impl<'a> File<'a> {
    /// `encoding` is a label from the WHATWG Encoding Standard, for text that is not Unicode.
    pub fn open(bytes: &'a [u8], encoding: Option<&str>) -> Result<Self, Error> {
        match bytes {
            [b'P', b'K', 3, 4, ..] => Workbook::zipped(bytes).map(Self::Workbook),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Workbook::xls(bytes).map(Self::Workbook),
            _ => Delimited::open(bytes, encoding).map(Self::Delimited),
        }
    }
}
