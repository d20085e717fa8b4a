//! Reads the rows and the sequences' values out of a script, and passes over all else.

use std::io::BufRead;

use crate::store::Error;

pub enum Statement {
    /// [`Script::row`] gives its rows.
    Copy {
        table: Name,
        columns: Vec<String>,
    },
    SetValue {
        sequence: Name,
        value: i64,
        is_called: bool,
    },
}

#[derive(Debug, PartialEq, Eq)]
pub struct Name {
    pub schema: String,
    pub name: String,
}

pub struct Script<R> {
    reader: R,
    line: Vec<u8>,
    in_rows: bool,
    /// Of the rows, by Postgres's name for it.
    pub encoding: String,
}

impl<R: BufRead> Script<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, line: Vec::new(), in_rows: false, encoding: "UTF8".into() }
    }

    pub fn statement(&mut self) -> Result<Option<Statement>, Error> {
        while self.row()?.is_some() {}
        while self.read_line()? {
            let line = String::from_utf8_lossy(&self.line);
            let line = line.trim_end();
            let garbled = || damaged(format_args!("it has the line {line:.200}"));
            if let Some(rest) = line.strip_prefix("COPY ") {
                self.in_rows = true;
                return copy(rest).ok_or_else(garbled).map(Some);
            } else if let Some(rest) = line.strip_prefix("SELECT pg_catalog.setval('") {
                return set_value(rest).ok_or_else(garbled).map(Some);
            } else if let Some(rest) = line.strip_prefix("SET client_encoding = '") {
                let is_word = |word: &&str| word.chars().all(|c| c.is_alphanumeric() || c == '_');
                self.encoding = rest.strip_suffix("';").filter(is_word).ok_or_else(garbled)?.into();
            }
        }
        Ok(None)
    }

    /// The next row of the last `COPY`, with its newline. Those within a value are escaped.
    pub fn row(&mut self) -> Result<Option<&[u8]>, Error> {
        if self.in_rows && !self.read_line()? {
            return Err(damaged("it ends within a table"));
        }
        self.in_rows &= self.line != b"\\.\n";
        Ok(self.in_rows.then_some(&self.line))
    }

    fn read_line(&mut self) -> Result<bool, Error> {
        self.line.clear();
        Ok(self.reader.read_until(b'\n', &mut self.line).map_err(damaged)? > 0)
    }
}

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Unsuitable(format!("the backup is damaged: {cause}"))
}

/// Of `public.events (tool, "at") FROM stdin;`
fn copy(text: &str) -> Option<Statement> {
    let (table, rest) = qualified(text)?;
    let list = rest.strip_suffix("FROM stdin;")?.trim();
    let mut columns = Vec::new();
    // A table with no columns has no list.
    let mut rest = list.strip_prefix('(').unwrap_or(")");
    while rest != ")" {
        let (column, after) = identifier(rest)?;
        columns.push(column);
        rest = after.strip_prefix(", ").unwrap_or(after);
    }
    Some(Statement::Copy { table, columns })
}

/// Of `public.jobs_id_seq', 7, true);`
fn set_value(text: &str) -> Option<Statement> {
    let (literal, rest) = text.rsplit_once("', ")?;
    let (value, is_called) = rest.strip_suffix(");")?.split_once(", ")?;
    let (sequence, _) = qualified(&literal.replace("''", "'"))?;
    Some(Statement::SetValue {
        sequence,
        value: value.parse().ok()?,
        is_called: is_called.parse().ok()?,
    })
}

fn qualified(text: &str) -> Option<(Name, &str)> {
    let (schema, rest) = identifier(text)?;
    let (name, rest) = identifier(rest.strip_prefix('.')?)?;
    Some((Name { schema, name }, rest))
}

/// The name at the start of `text`, without its quotes, and what follows it.
fn identifier(text: &str) -> Option<(String, &str)> {
    let Some(mut rest) = text.strip_prefix('"') else {
        let (name, rest) = text.split_at(text.find(['.', ',', ' ', ')']).unwrap_or(text.len()));
        return (!name.is_empty()).then(|| (name.into(), rest));
    };
    let mut name = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        name.push_str(part);
        let Some(more) = after.strip_prefix('"') else { return Some((name, after)) };
        name.push('"');
        rest = more;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SCRIPT: &str = r#"SET client_encoding = 'LATIN1';
COPY "Bay 2. ""O'Neil""".events (tool, "at") FROM stdin;
COPY public.tools (key) FROM stdin;
\.
SELECT pg_catalog.setval('"Bay 2. ""O''Neil""".jobs_id_seq', 7, false);
"#;

    #[test]
    fn any_name_is_read_and_no_row_is_taken_for_a_statement() {
        let name = |name: &str| Name { schema: r#"Bay 2. "O'Neil""#.into(), name: name.into() };
        let mut script = Script::new(SCRIPT.as_bytes());
        let Ok(Some(Statement::Copy { table, columns })) = script.statement() else { panic!() };
        assert_eq!((table, columns), (name("events"), vec!["tool".into(), "at".into()]));
        assert!(matches!(script.statement(), Ok(Some(
            Statement::SetValue { sequence, value: 7, is_called: false }
        )) if sequence == name("jobs_id_seq")));
        assert!(matches!(script.statement(), Ok(None)));
        assert_eq!(script.encoding, "LATIN1");
    }

    #[test]
    fn a_table_without_its_end_is_damaged() {
        let mut script = Script::new(SCRIPT.split_once("\\.").unwrap().0.as_bytes());
        assert!(script.statement().is_ok());
        assert!(script.statement().is_err());
    }
}
