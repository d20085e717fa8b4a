//! OpenDocument spreadsheets.
//!
//! calamine's reader does not serve here: it gives neither merged cells nor the unit that a cell
//! shows, and lets a few repeated rows take gigabytes.

use std::{collections::HashSet, ops::Range};

use quick_xml::{
    Reader, XmlVersion,
    escape::resolve_predefined_entity,
    events::{BytesStart, Event},
};

use super::worksheet::{Worksheet, check_count, too_large, unreadable};
use crate::sheet::builder::{Builder, Draft};
use crate::sheet::error::Error;
use crate::sheet::grid::{Area, Form, Grid, MAX_CELLS, MAX_COLUMNS};
use crate::sheet::numbers::split_suffix;

pub struct Ods {
    content: String,
    /// Where each worksheet lies in `content`.
    tables: Vec<Range<usize>>,
    counts_from_1904: bool,
}

type Xml<'a> = Reader<&'a [u8]>;

/// A cell that holds something, which may stand for several in a row.
struct Filled {
    columns: Range<usize>,
    result: Option<Draft>,
    formula: Option<String>,
    /// Rows and columns, if it is merged.
    spans: (u32, u32),
}

impl Ods {
    pub fn open(content: String) -> Result<(Self, Vec<Worksheet>), Error> {
        let mut xml = reader(&content);
        let (mut worksheets, mut tables, mut counts_from_1904) = (Vec::new(), Vec::new(), false);
        let (mut style, mut hidden_styles) = (None, HashSet::new());
        while let Some(event) = next(&mut xml)? {
            let Event::Start(element) = event else { continue };
            match element.local_name().as_ref() {
                "style" => style = attribute(&element, "name"),
                "table-properties"
                    if attribute(&element, "display").is_some_and(|d| d == "false") =>
                {
                    hidden_styles.insert(style.take());
                }
                "null-date" => {
                    let date = attribute(&element, "date-value");
                    counts_from_1904 = date.is_some_and(|date| date.starts_with("1904"));
                }
                "table" => {
                    worksheets.push(Worksheet {
                        name: attribute(&element, "name").unwrap_or_default(),
                        is_hidden: hidden_styles.contains(&attribute(&element, "style-name")),
                        index: tables.len(),
                    });
                    check_count(worksheets.len())?;
                    let span = xml.read_to_end(element.name()).map_err(unreadable)?;
                    tables.push(span.start as usize..span.end as usize);
                }
                _ => {}
            }
        }
        Ok((Self { content, tables, counts_from_1904 }, worksheets))
    }

    pub fn grid(&self, sheet: &Worksheet, most_rows: Option<usize>) -> Result<Grid, Error> {
        let table = self.tables.get(sheet.index).and_then(|span| self.content.get(span.clone()));
        let mut xml = reader(table.unwrap_or_default());
        let (mut builder, mut next_row) = (Builder::default(), 1u32);
        let wants_more = |builder: &Builder| most_rows.is_none_or(|most| builder.rows() < most);
        while wants_more(&builder)
            && let Some(event) = next(&mut xml)?
        {
            let Event::Start(element) = event else { continue };
            if element.local_name().as_ref() != "table-row" {
                continue;
            }
            let rows = next_row..next_row.saturating_add(count(&element, "number-rows-repeated"));
            next_row = rows.end;
            let cells = cells(&mut xml)?;
            let is_kept = |cell: &&Filled| {
                cell.columns.start < MAX_COLUMNS
                    && cell.result.as_ref().is_none_or(|r| !r.is_empty())
            };
            let width: usize = cells.iter().filter(is_kept).map(|cell| cell.columns.len()).sum();
            if width.saturating_mul(rows.len()) > MAX_CELLS {
                return Err(too_large(&format!("repeats a row to more than {MAX_CELLS} cells")));
            }
            // A row that adds nothing to the grid would never reach its limits.
            for row in rows.take(if width > 0 { usize::MAX } else { 1 }) {
                if !wants_more(&builder) {
                    break;
                }
                cells.iter().try_for_each(|cell| cell.push(row, &mut builder))?;
            }
        }
        let mut grid = builder.finish()?;
        grid.counts_from_1904 = self.counts_from_1904;
        Ok(grid)
    }
}

impl Filled {
    fn push(&self, row: u32, builder: &mut Builder) -> Result<(), Error> {
        for column in self.columns.clone() {
            match (&self.formula, self.result.clone()) {
                (Some(formula), result) => builder.push_formula(row, column, formula, result)?,
                (None, Some(draft)) => builder.push(row, column, draft)?,
                (None, None) => {}
            }
            if self.spans != (1, 1) {
                let rows = row..row.saturating_add(self.spans.0);
                builder.merge(Area { rows, columns: column..column + self.spans.1 as usize })?;
            }
        }
        Ok(())
    }
}

/// The rest of a row. Of the cells beyond the last column that is read, it keeps one.
fn cells(xml: &mut Xml) -> Result<Vec<Filled>, Error> {
    let (mut cells, mut column) = (Vec::<Filled>::new(), 0);
    while let Some(Event::Start(element)) = next_tag(xml)? {
        let end = (column + count(&element, "number-columns-repeated") as usize).min(MAX_COLUMNS);
        let columns = column..end.max(column + 1);
        column = end;
        let shown = text(xml)?;
        let result = result(&element, &shown);
        // "of:=SUM([.B2:.B4])" in A1 notation.
        let formula = attribute(&element, "formula").map(|formula| {
            let formula = formula.split_once('=').map_or(&*formula, |(_, code)| code);
            formula.replace("[.", "").replace(":.", ":").replace(['[', ']'], "")
        });
        let is_filled = formula.is_some() || result.as_ref().is_some_and(|draft| !draft.is_empty());
        if is_filled && cells.last().is_none_or(|last| last.columns.start < MAX_COLUMNS) {
            let spans =
                (count(&element, "number-rows-spanned"), count(&element, "number-columns-spanned"));
            cells.push(Filled { columns, result, formula, spans });
        }
    }
    Ok(cells)
}

/// A cell's value, or `None` if it has none. `shown` is its text as displayed.
fn result(cell: &BytesStart, shown: &Option<String>) -> Option<Draft> {
    let value = |name| attribute(cell, name);
    // LibreOffice adds a second value-type, in a namespace of its own.
    let is_error = cell.attributes().flatten().any(|attribute| {
        attribute.key.local_name().as_ref() == "value-type" && &*attribute.value == "error"
    });
    let text = shown.as_deref().unwrap_or_default();
    Some(match value("value-type").as_deref() {
        _ if is_error => Draft::new(text, Form::Fault),
        Some("float" | "percentage" | "currency") => {
            let number: f64 = value("value")?.trim().parse().ok()?;
            let digits = text
                .trim_start_matches(|c: char| !c.is_ascii_digit())
                .replace(['\u{a0}', '\u{202f}'], " ")
                .replace("E", "e");
            Draft::new(&number.to_string(), Form::Number).labelled(split_suffix(&digits).1)
        }
        Some("date") => Draft::new(&value("date-value")?, Form::Date),
        Some("time") => Draft::new(&days(&value("time-value")?)?.to_string(), Form::Date),
        Some("boolean") => Draft::new(&value("boolean-value")?, Form::Text),
        _ => Draft::new(
            &value("string-value").filter(|s| !s.is_empty()).or(shown.clone())?,
            Form::Text,
        ),
    })
}

/// A time of day is saved as a duration, such as `PT08H15M00S`.
fn days(duration: &str) -> Option<f64> {
    Some(duration.parse::<jiff::SignedDuration>().ok()?.as_secs_f64() / 86_400.0)
}

/// The paragraphs of the element that has just opened, without its comments and drawings.
fn text(xml: &mut Xml) -> Result<Option<String>, Error> {
    let (mut text, mut depth) = (None::<String>, 0);
    while let Some(event) = next(xml)? {
        match (event, text.as_mut().filter(|_| depth > 0)) {
            (Event::Start(element), inside) => {
                match (element.local_name().as_ref(), inside) {
                    ("p" | "h", None) => text = Some(text.map_or(String::new(), |t| t + "\n")),
                    ("s" | "tab", Some(text)) => text.push(' '),
                    ("line-break", Some(text)) => text.push('\n'),
                    (name, Some(_)) if name != "annotation" => {}
                    _ => {
                        xml.read_to_end(element.name()).map_err(unreadable)?;
                        continue;
                    }
                }
                depth += 1;
            }
            (Event::End(_), _) if depth == 0 => break,
            (Event::End(_), _) => depth -= 1,
            (Event::Text(part), Some(text)) => text.push_str(&part),
            (Event::CData(part), Some(text)) => text.push_str(&part),
            (Event::GeneralRef(name), Some(text)) => {
                text.extend(name.resolve_char_ref().map_err(unreadable)?);
                text.extend(resolve_predefined_entity(&name));
            }
            _ => {}
        }
    }
    Ok(text)
}

fn reader(text: &str) -> Xml<'_> {
    let mut xml = Reader::from_str(text);
    xml.config_mut().expand_empty_elements = true;
    xml
}

fn next<'a>(xml: &mut Xml<'a>) -> Result<Option<Event<'a>>, Error> {
    Ok(Some(xml.read_event().map_err(unreadable)?).filter(|event| *event != Event::Eof))
}

fn next_tag<'a>(xml: &mut Xml<'a>) -> Result<Option<Event<'a>>, Error> {
    loop {
        if let tag @ (None | Some(Event::Start(_) | Event::End(_))) = next(xml)? {
            return Ok(tag);
        }
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    let found = (attributes.with_checks(false).flatten())
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

/// An attribute that is 1 where it is left out.
fn count(element: &BytesStart, name: &str) -> u32 {
    let given = attribute(element, name).and_then(|count| count.parse::<u64>().ok());
    given.map_or(1, |count| count.clamp(1, u32::MAX.into()) as u32)
}
