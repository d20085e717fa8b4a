//! Picks the separator of a CSV file, or the worksheet of a workbook.

use super::{
    fields::Field,
    headings,
    notes::Notes,
    options::Context,
    tables::{HEADING_SEARCH_ROWS, Rank, first_headings},
};
use crate::sheet::{
    Delimited, Error, File, Separator, Workbook,
    grid::{Grid, MAX_COLUMNS},
    quoted,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// `encoding` is `None` for a code page that nobody named.
    Delimited {
        encoding: Option<&'static str>,
        separator: Separator,
    },
    Workbook {
        format: &'static str,
        worksheet: String,
    },
}

pub(super) fn read(
    bytes: &[u8],
    context: Context,
    notes: &mut Notes,
) -> Result<(Grid, Source), Error> {
    let (grid, source) = match File::open(bytes, context.options.encoding.as_deref())? {
        File::Delimited(file) => {
            let separator = separator(&file, context)?;
            (
                file.grid(separator, usize::MAX)?,
                Source::Delimited { encoding: file.encoding, separator },
            )
        }
        File::Workbook(mut workbook) => worksheet(&mut workbook, context, notes)?,
    };
    if let Some(area) = &context.options.range {
        notes.say("Cells outside the range that was given were not read.".to_owned());
        return Ok((grid.cropped(area)?, source));
    }
    if grid.is_cut_off {
        notes.skip_column(
            MAX_COLUMNS,
            "",
            "it and all to its right are beyond the last that is read",
        );
    }
    Ok((grid, source))
}

/// The one that gives the likeliest headings.
fn separator(file: &Delimited, context: Context) -> Result<Separator, Error> {
    if let Some(known) = context.options.separator.or(file.declared) {
        return Ok(known);
    }
    let (mut best, mut fault) = (None::<(Rank, Separator)>, None);
    for &separator in Separator::ALL {
        match file.grid(separator, HEADING_SEARCH_ROWS) {
            Ok(top) => {
                let rank = first_headings(&top, context).map(|(_, rank)| rank).unwrap_or_default();
                best = best.filter(|&(best, _)| best >= rank).or(Some((rank, separator)));
            }
            Err(error) => fault = fault.or(Some(error)),
        }
    }
    match (best, fault) {
        (Some((rank, _)), Some(fault)) if !rank.is_of_a_table() => Err(fault),
        (None, Some(fault)) => Err(fault),
        (best, _) => Ok(best.map_or(Separator::Comma, |(_, separator)| separator)),
    }
}

/// The one that the options name, or else the only visible one that holds such a table.
fn worksheet(
    workbook: &mut Workbook,
    context: Context,
    notes: &mut Notes,
) -> Result<(Grid, Source), Error> {
    let sheets = workbook.worksheets.clone();
    let list = |chosen: &[usize]| {
        chosen.iter().map(|&at| quoted(&sheets[at].name)).collect::<Vec<_>>().join(", ")
    };
    let all = Vec::from_iter(0..sheets.len());
    let visible: Vec<usize> = all.iter().copied().filter(|&at| !sheets[at].is_hidden).collect();
    let chosen = if let Some(wanted) = &context.options.worksheet {
        let is_wanted = |name: &str| name.trim().to_lowercase() == wanted.trim().to_lowercase();
        sheets.iter().position(|sheet| is_wanted(&sheet.name)).ok_or_else(|| {
            Error::new(format!("worksheet {} is not one of {}", quoted(wanted), list(&all)))
        })?
    } else if let [only] = visible[..] {
        only
    } else {
        let mut judged = Vec::new();
        for at in visible {
            let top = workbook.top(&sheets[at], HEADING_SEARCH_ROWS)?;
            let has_tool =
                context.options.tool.is_some() || context.tool_named(&sheets[at].name).is_some();
            judged.extend(judge(&top, has_tool, context).map(|(fit, rank)| (fit, rank, at)));
        }
        // Reading the likeliest one says what it lacks.
        let likeliest = judged.iter().rev().max_by_key(|&&(fit, rank, _)| (fit, rank));
        let &(best, _, at) = likeliest.ok_or_else(|| Error::new("the workbook is empty"))?;
        let rivals: Vec<usize> =
            judged.iter().filter(|one| one.0 == best).map(|one| one.2).collect();
        if best > Fit::NoTable && rivals.len() > 1 {
            let names = list(&rivals);
            return Err(Error::new(format!(
                "{names} each hold a table; set worksheet to one of them, and send the file once for each"
            )));
        }
        at
    };
    for (_, other) in sheets.iter().enumerate().filter(|&(at, _)| at != chosen) {
        let why = if other.is_hidden {
            "it is hidden"
        } else {
            "one is read at a time; worksheet names another"
        };
        notes.skip_worksheet(&other.name, why);
    }
    let (grid, worksheet) = (workbook.grid(&sheets[chosen])?, sheets[chosen].name.clone());
    if grid.len() == 0 {
        return Err(Error::new(format!("worksheet {} is empty", quoted(&worksheet))));
    }
    Ok((grid, Source::Workbook { format: workbook.format(), worksheet }))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    NoTable,
    /// It has rows of holes or readings, and perhaps a title that names their tool.
    NoTool,
    Table,
}

/// `None` for an empty worksheet.
fn judge(top: &Grid, has_tool: bool, context: Context) -> Option<(Fit, Rank)> {
    let (main, rank) = first_headings(top, context)?;
    let joined = headings::join(top, main, 0, context);
    let meanings = || joined.headings.iter().map(|heading| &heading.meaning);
    let has_tool_columns = meanings().any(|meaning| meaning.tool.is_some());
    let has_values =
        has_tool_columns || meanings().any(|one| one.field.is_some_and(Field::is_value));
    let fit = if !has_values || joined.rows.end >= top.len() {
        Fit::NoTable
    } else if has_tool && rank.named > 1
        || has_tool_columns
        || meanings().any(|one| one.field == Some(Field::Tool))
    {
        Fit::Table
    } else {
        Fit::NoTool
    };
    Some((fit, rank))
}
