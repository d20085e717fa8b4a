//! What the words of a heading say of its column.

use super::{
    fields::Field,
    options::{Context, looks_like_an_id},
    vocabulary::{self, Statistic, Term},
};
use crate::sheet::{
    units::{Dimension, Stated, Unit},
    words::key,
};

/// A higher number in a heading is a size, a year or a count of holes. Our assumption.
const MOST_FLUTES: u32 = 12;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Meaning {
    pub field: Option<Field>,
    pub unit: Stated,
    pub flute: Option<u32>,
    pub statistic: Option<Statistic>,
    pub tool: Option<String>,
    pub is_utc: bool,
    pub is_running: bool,
    /// The heading leaves no doubt that its holes are those since the last row.
    pub is_since_last: bool,
    pub is_limit: bool,
    /// The field that its words name, whatever the `columns` option makes of it.
    pub says: Option<Field>,
    pub is_measured: bool,
    /// None of its words is unknown.
    pub is_understood: bool,
    /// It is one of its field's own headings, with nothing added.
    pub is_exact: bool,
    /// The `columns` option chose its field, by a name that states this unit.
    pub chosen: Option<Option<Unit>>,
}

impl Meaning {
    /// `parts` are the heading's rows, from the top. `with_tools` lets it name a tool.
    pub fn of(parts: &[&str], with_tools: bool, context: Context) -> Self {
        let (mut meaning, mut words) = (Self::default(), Vec::new());
        for part in parts {
            let (tool, rest) = with_tools.then(|| take_tool(part, context)).flatten().unzip();
            let (unit, more) = Stated::within(rest.as_deref().unwrap_or(part));
            (meaning.unit, meaning.tool) = (meaning.unit.and(unit), tool.or(meaning.tool));
            words.extend(more);
        }
        meaning.read_words(words);
        let whole = key(&parts.concat());
        if let Some(field) =
            Field::all().find(|field| field.name().chars().filter(|&c| c != '_').eq(whole.chars()))
        {
            let unit = field.unit().map_or(Stated::Nothing, Stated::Unit);
            meaning = Self {
                field: Some(field),
                unit,
                is_understood: true,
                is_exact: true,
                ..Self::default()
            };
            meaning.is_since_last = parts == [Field::Holes.name()];
        }
        meaning.says = meaning.field;
        meaning.field = meaning.field.filter(|&field| is_free(field, context));
        let is_meant = |heading: &str| {
            let heading = key(heading);
            !heading.is_empty()
                && (heading == whole || parts.iter().any(|part| key(part) == heading))
        };
        if let Some((name, _)) = context.options.columns.iter().find(|(_, to)| is_meant(to)) {
            meaning.choose(name);
        }
        meaning
    }

    /// Makes it the field that the `columns` option calls `name`.
    pub fn choose(&mut self, name: &str) {
        let Some((field, unit)) = Field::named(name) else { return };
        (self.field, self.chosen) = (Some(field), Some(unit));
        (self.is_understood, self.is_since_last) = (true, true);
    }

    /// The field that one cell names, by its words or by the `columns` option.
    pub fn field_in(text: &str, with_tools: bool, context: Context) -> Option<Field> {
        let meaning = Self::of(&[text], with_tools, context);
        meaning.field.or(meaning.says)
    }

    /// Whether it says which or what kind, as a sub-heading does.
    pub fn qualifies(&self) -> bool {
        self.is_understood
            && (self.unit != Stated::Nothing
                || self.flute.is_some()
                || self.statistic.is_some()
                || self.tool.is_some()
                || self.is_running
                || self.is_since_last
                || self.is_limit
                || self.is_measured)
    }

    fn read_words(&mut self, mut words: Vec<String>) {
        self.statistic = vocabulary::take_statistic(&mut words);
        let (mut fields, mut asides, mut unknown, mut at) = (Vec::new(), Vec::new(), 0, 0);
        while let Some(word) = words.get(at) {
            let is_numbered = words.get(at + 1).is_some_and(|next| next.parse::<u32>().is_ok());
            let (term, length) = match vocabulary::term(&words[at..]) {
                // As in "L1", "Z2" and "S1", for lip, Zahn and Schneide.
                None if is_numbered && ["l", "z", "s", "f", "e"].contains(&word.as_str()) => {
                    (Some(Term::Idle), 1)
                }
                None => (flute_number(word, at + 1 == words.len()).map(Term::Side), 1),
                Some((Term::Field(Field::At), 1)) if word == "at" => (Some(Term::Idle), 1),
                Some((term, length)) => (Some(term), length),
            };
            match term {
                Some(Term::Field(field)) => fields.push(field),
                Some(Term::Side(flute)) if self.flute.is_none() => self.flute = Some(flute),
                Some(Term::Running) => self.is_running = true,
                Some(Term::SinceLast) => self.is_since_last = true,
                Some(Term::Limit) => self.is_limit = true,
                Some(Term::Measured) => self.is_measured = true,
                Some(Term::Utc) => self.is_utc = true,
                Some(term @ (Term::Amount | Term::Name | Term::Number)) => asides.push(term),
                Some(Term::Idle) => {}
                // A short word at the end may be a unit that is not known.
                None if word.len() <= 2
                    && at + 1 == words.len()
                    && self.unit == Stated::Nothing
                    && word.parse::<u32>().is_err()
                    && matches!(fields[..], [Field::Reading(_)]) =>
                {
                    self.unit = Stated::Unclear;
                }
                Some(Term::Side(_)) | None => unknown += 1,
            }
            self.is_exact = length == words.len();
            at += length;
        }
        self.is_understood = unknown == 0;
        let goes_with = |field: Field, aside: &Term| match aside {
            // "Batch qty" is no batch id, and "Hole ID" no count.
            Term::Amount => field.is_value() || matches!(field, Field::Regrind | Field::Hole),
            Term::Name => {
                matches!(field, Field::Tool | Field::BatchId | Field::Flute | Field::Family)
            }
            _ => !field.is_time(),
        };
        let field = self
            .field_of(fields)
            .filter(|&field| asides.iter().all(|aside| goes_with(field, aside)));
        self.field = field.filter(|&field| self.is_understood && self.suits(field));
    }

    /// The one field that these words for fields come to.
    fn field_of(&mut self, mut fields: Vec<Field>) -> Option<Field> {
        fields.sort();
        fields.dedup();
        self.is_running |= fields.contains(&Field::TotalHoles);
        if self.flute.is_some() || fields.iter().any(|field| field.is_reading()) {
            fields.retain(|&field| field != Field::Flute);
        }
        if self.tool.is_some() || fields.iter().any(|field| field.is_value()) {
            fields.retain(|&field| field != Field::Tool);
        }
        match fields[..] {
            [Field::Holes] | [Field::Holes, Field::TotalHoles] if self.is_running => {
                Some(Field::TotalHoles)
            }
            [Field::Date, Field::Time] => Some(Field::At),
            [only] => Some(only),
            _ => None,
        }
    }

    /// "Max holes" is a limit, "Time (min)" a duration and "Drill (mm)" a diameter.
    fn suits(&self, field: Field) -> bool {
        let dimension = self.unit.unit().map(|unit| unit.dimension);
        let is_plain = self.statistic.is_none()
            && (field.is_count() || !self.is_running && !self.is_since_last);
        !self.is_limit
            && match field {
                Field::Reading(_) => !self.is_running && !self.is_since_last,
                // "Hole 1" and "Hole 2" are more likely their diameters.
                Field::Hole | Field::BatchId | Field::MeasurementId if self.flute.is_some() => {
                    false
                }
                // The mm of "hh:mm" is no unit.
                _ if field.is_time() => is_plain && dimension != Some(Dimension::Duration),
                // Nor is the N of "N° outil".
                _ => is_plain && dimension.is_none_or(|dimension| dimension == Dimension::Force),
            }
    }
}

/// A field that the `columns` option names is not looked for under its usual headings.
fn is_free(field: Field, context: Context) -> bool {
    let is_named = |name: &String| Field::named(name).is_some_and(|(named, _)| named == field);
    !context.options.columns.iter().any(|(name, _)| is_named(name))
        && (field != Field::Family || context.is_backtest())
}

fn flute_number(word: &str, is_last: bool) -> Option<u32> {
    let named =
        [["a", "i"], ["b", "ii"], ["c", "iii"]].iter().position(|names| names.contains(&word));
    let named = named.filter(|_| is_last).map(|index| index as u32 + 1);
    named.or_else(|| word.parse().ok().filter(|number| (1..=MOST_FLUTES).contains(number)))
}

/// The flute that a cell names, as `2`, `Lip 2`, `B` or `right` does.
pub fn flute_in(text: &str) -> Option<u32> {
    let mut meaning = Meaning::default();
    // As a spreadsheet or pandas may write a whole number.
    let whole =
        text.split_once(['.', ',']).filter(|(_, zeros)| zeros.bytes().all(|byte| byte == b'0'));
    meaning.read_words(vocabulary::words(whole.map_or(text, |(whole, _)| whole)));
    meaning.flute.filter(|_| meaning.is_understood)
}

fn is_known(text: &str) -> bool {
    let mut meaning = Meaning::default();
    meaning.read_words(Stated::within(text).1);
    meaning.field.is_some_and(Field::is_reading) || meaning.is_understood && meaning.field.is_none()
}

/// A tool's id in a heading such as `VB D-1 (mm)`, and the rest of the heading.
fn take_tool(text: &str, context: Context) -> Option<(String, String)> {
    // VB1 and L2 are flutes, unless a tool is registered with that very id.
    let tool = |text: &str| {
        context
            .tool_named(text)
            .filter(|id| id == text && !context.is_backtest() || !is_known(text))
    };
    // A bare number is more likely a flute, unless the heading says that it is a tool.
    let is_number = |text: &str| flute_number(text, false).is_some();
    if let Some(tool) =
        tool(text).filter(|_| !is_number(text)).or_else(|| labelled_tool(text, context, false))
    {
        return Some((tool, String::new()));
    }
    let pieces = text.split(|c: char| c.is_whitespace() || "()[],;:".contains(c));
    let mut pieces = pieces.flat_map(|piece| [piece].into_iter().chain(piece.split('_')));
    pieces.find_map(|piece| {
        let tool = tool(piece).filter(|_| !is_number(piece))?;
        // In "lip A" the letter is a flute's.
        let tool = Some(tool).filter(|_| {
            flute_in(piece).is_none() || piece.len() > 1 || !vocabulary::names_a_flute(text)
        })?;
        Some((tool, text.replacen(piece, " ", 1)))
    })
}

/// The id in `Tool: D-1` or `Werkzeug Nr. 7`. With `even_unknown`, it need not be registered.
pub fn labelled_tool(text: &str, context: Context, even_unknown: bool) -> Option<String> {
    /// Words of a label such as "Tool ID no.:".
    const LONGEST_LABEL: usize = 4;
    let ends = text.match_indices([' ', ':', '=', '#']).take(LONGEST_LABEL);
    { ends }.find_map(|(end, _)| {
        let id = text[end..].trim_start_matches([' ', ':', '=', '#']);
        let unknown = || (even_unknown && looks_like_an_id(id)).then(|| id.to_owned());
        let tool = context.tool_named(id).or_else(unknown)?;
        let mut label = Meaning::default();
        label.read_words(vocabulary::words(&text[..end]));
        (label.field == Some(Field::Tool)).then_some(tool)
    })
}
