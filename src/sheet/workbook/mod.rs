//! Workbooks: xlsx, xls and ods.

mod archive;
mod biff;
mod excel;
mod ods;
mod worksheet;
mod xls;
mod xlsx;

pub use self::worksheet::Worksheet;
use self::{ods::Ods, xls::Xls, xlsx::Xlsx};
use super::{error::Error, grid::Grid};

pub struct Workbook<'a> {
    reader: Reader<'a>,
    pub worksheets: Vec<Worksheet>,
}

enum Reader<'a> {
    Xlsx(Box<Xlsx<'a>>),
    Xls(Box<Xls<'a>>),
    Ods(Ods),
}

impl<'a> Workbook<'a> {
    pub(super) fn zipped(bytes: &'a [u8]) -> Result<Self, Error> {
        Ok(match archive::check(bytes)? {
            archive::Kind::Ods { content } => {
                let (reader, worksheets) = Ods::open(content)?;
                Self { reader: Reader::Ods(reader), worksheets }
            }
            archive::Kind::Xlsx => {
                let (reader, worksheets) = Xlsx::open(bytes)?;
                Self { reader: Reader::Xlsx(reader.into()), worksheets }
            }
        })
    }

    pub(super) fn xls(bytes: &'a [u8]) -> Result<Self, Error> {
        let (reader, worksheets) = Xls::open(bytes)?;
        Ok(Self { reader: Reader::Xls(reader.into()), worksheets })
    }

    pub fn format(&self) -> &'static str {
        match self.reader {
            Reader::Xlsx(_) => "xlsx",
            Reader::Xls(_) => "xls",
            Reader::Ods(_) => "ods",
        }
    }

    /// The first rows of a worksheet, to see what it holds. Merged cells and number formats may be
    /// missing, where they would take a reading of the whole.
    pub fn top(&mut self, worksheet: &Worksheet, rows: usize) -> Result<Grid, Error> {
        self.read(worksheet, Some(rows))
    }

    pub fn grid(&mut self, worksheet: &Worksheet) -> Result<Grid, Error> {
        self.read(worksheet, None)
    }

    fn read(&mut self, worksheet: &Worksheet, most_rows: Option<usize>) -> Result<Grid, Error> {
        match &mut self.reader {
            Reader::Xlsx(reader) => reader.grid(worksheet, most_rows),
            Reader::Xls(reader) => reader.grid(worksheet, most_rows),
            Reader::Ods(reader) => reader.grid(worksheet, most_rows),
        }
    }
}
