//! What is known of a file from outside it.

use std::collections::{HashMap, HashSet};

use crate::sheet::{
    DateOrder, DecimalMark, Separator, grid::Area, quoted, text::normalised, times::Zone,
    words::key,
};

/// Each member is worked out from the file when it is left out. Messages name them as spelled here.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The tool of every row that names none.
    pub tool: Option<String>,
    pub sheet_name: Option<String>,
    /// A label from the WHATWG Encoding Standard, such as `windows-1252` or `shift_jis`.
    pub encoding: Option<String>,
    pub separator: Option<Separator>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// For times written without an offset.
    pub time_zone: Option<Zone>,
    pub worksheet: Option<String>,
    pub range: Option<Area>,
    /// Pairs of a field's name and its column's heading or letter. An empty one leaves it unread.
    pub columns: Vec<(String, String)>,
    /// A heading for the columns that are headed only by a tool's id.
    pub tool_columns: Option<String>,
}

impl Options {
    /// Reads `field:heading,field:heading`, the written form of [`Options::columns`].
    pub fn parse_columns(text: &str) -> Result<Vec<(String, String)>, String> {
        let mut pairs: Vec<(String, String)> = Vec::new();
        for piece in text.split(',') {
            match (piece.split_once(':'), pairs.last_mut()) {
                (Some((field, heading)), _) => {
                    pairs.push((field.trim().into(), heading.trim().into()))
                }
                // A heading may hold a comma.
                (None, Some((_, heading))) if !heading.is_empty() => heading.extend([",", piece]),
                (None, _) => return Err(format!("{} is not field:heading", quoted(piece))),
            }
        }
        Ok(pairs)
    }
}

/// The ids of all tools.
pub struct Registered {
    ids: HashSet<String>,
    /// Without case or punctuation; `None` where several are then the same.
    by_key: HashMap<String, Option<String>>,
}

impl Registered {
    pub fn new(ids: HashSet<String>) -> Self {
        let mut by_key = HashMap::new();
        for id in ids.iter().filter(|id| looks_like_an_id(id)) {
            by_key.entry(key(id)).and_modify(|one| *one = None).or_insert(Some(id.clone()));
        }
        Self { ids, by_key }
    }
}

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Import {
        tools: &'a Registered,
    },
    /// Tools are not registered, and minutes or parts may stand in for holes.
    Backtest,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub options: &'a Options,
    pub purpose: Purpose<'a>,
}

impl Context<'_> {
    pub(super) fn is_backtest(&self) -> bool {
        matches!(self.purpose, Purpose::Backtest)
    }

    /// The tool that `text` is the id of, where it stands in a heading or a title.
    pub(super) fn tool_named(&self, text: &str) -> Option<String> {
        let id = normalised(text);
        match self.purpose {
            Purpose::Import { tools } if tools.ids.contains(&id) => Some(id),
            // Programs that tidy headings turn D-1 into d_1.
            Purpose::Import { tools } => tools.by_key.get(&key(&id))?.clone(),
            Purpose::Backtest => looks_like_an_id(&id).then_some(id),
        }
    }
}

/// As `D-104` or `T12` does, and `6.35mm` or `carbide` does not.
pub(super) fn looks_like_an_id(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.contains(|c: char| c.is_ascii_digit())
        && !text.contains(char::is_whitespace)
}
