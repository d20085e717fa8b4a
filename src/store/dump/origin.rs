//! Where in a backup edgelife's tables are, and how far they had been migrated.

use std::{collections::BTreeMap, io::BufRead};

use super::script::{Script, Statement, damaged};
use crate::store::{Error, MIGRATIONS_TABLE, migrations::migrator};

pub struct Origin {
    pub(super) schema: String,
    /// Of the last migration.
    pub(super) version: i64,
}

impl Origin {
    /// `wanted` chooses among several schemas.
    pub fn read(script: impl BufRead, wanted: Option<&str>) -> Result<Self, Error> {
        let mut versions = versions_by_schema(Script::new(script))?;
        let refuse = |why: String| Err(Error::Unsuitable(why));
        let schemas: Vec<_> = versions.keys().cloned().collect();
        versions.retain(|schema, _| wanted.is_none_or(|wanted| wanted == schema));
        match versions.pop_first() {
            None if schemas.is_empty() => refuse("it is not a backup of edgelife".into()),
            Some((schema, version)) if versions.is_empty() => {
                if !migrator().version_exists(version) {
                    return refuse(format!(
                        "it has migration {version}, from a newer edgelife; upgrade this one"
                    ));
                }
                Ok(Self { schema, version })
            }
            _ => refuse(format!(
                "name the schema to read with --from-schema: {}",
                schemas.join(" or ")
            )),
        }
    }
}

/// Other programs use sqlx too, so a schema counts only if it has had one of our migrations.
fn versions_by_schema(mut script: Script<impl BufRead>) -> Result<BTreeMap<String, i64>, Error> {
    let ours: Vec<_> =
        migrator().iter().map(|known| format!(r"\\x{}", hex::encode(&known.checksum))).collect();
    let mut versions = BTreeMap::new();
    while let Some(statement) = script.statement()? {
        let Statement::Copy { table, columns } = statement else { continue };
        if table.name != MIGRATIONS_TABLE {
            continue;
        }
        let (mut last, mut is_ours) = (0, false);
        while let Some(row) = script.row()? {
            let row = String::from_utf8_lossy(row);
            for (column, value) in columns.iter().zip(row.trim_end().split('\t')) {
                match column.as_str() {
                    "version" => last = last.max(value.parse().map_err(damaged)?),
                    "checksum" => is_ours |= ours.iter().any(|checksum| checksum == value),
                    _ => {}
                }
            }
        }
        if is_ours {
            versions.insert(table.schema, last);
        }
    }
    Ok(versions)
}
