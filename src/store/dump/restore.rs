//! Loads a script in one transaction, which commits only once everything is shown to be there.

use std::{collections::BTreeSet, io::BufRead};

use sqlx::{AssertSqlSafe, PgConnection};

use super::{
    origin::Origin,
    script::{Name, Script, Statement, damaged},
    write::{lift_time_limits, sequences_of},
};
use crate::store::{Error, Store, Survey, migrations, quoted};

/// Rows go to the server in messages of about this size.
const MESSAGE_BYTES: usize = 256 << 10;

/// What the service will find.
pub struct Restored {
    pub tools: i64,
    pub events: i64,
    pub keys: i64,
    /// The backup's other tables.
    pub left_out: Vec<String>,
}

impl Store {
    /// Into an empty database. The tables go where this role's service will look for them.
    pub async fn restore(&self, origin: &Origin, script: impl BufRead) -> Result<Restored, Error> {
        let mut transaction = self.begin(migrations::BEGIN).await?;
        let connection = &mut *transaction;
        lift_time_limits(connection).await?;
        if !migrations::lock(connection).await?.is_empty() {
            return Err(Error::Unsuitable("a service has just started on the database".into()));
        }
        migrations::migrator().run_direct(Some(origin.version), &mut *connection, false).await?;
        let left_out = load(connection, origin, Script::new(script)).await?;
        // This also checks the backup's record of migrations against our own.
        migrations::migrator().run_direct(None, &mut *connection, false).await?;
        let restored = Restored {
            tools: count(connection, "tools").await?,
            events: count(connection, "events").await?,
            keys: count(connection, "keys").await?,
            left_out,
        };
        transaction.commit().await?;
        Ok(restored)
    }
}

/// Fills every table and sets every sequence. Gives the tables that had no place.
async fn load(
    connection: &mut PgConnection,
    origin: &Origin,
    mut script: Script<impl BufRead>,
) -> Result<Vec<String>, Error> {
    let survey = Survey::of(connection).await?;
    let tables = survey.tables_in(survey.home().unwrap_or_default());
    let names: Vec<_> = tables.iter().map(|table| quoted(table)).collect();
    let mut awaited: BTreeSet<String> = tables.iter().map(|&table| table.into()).collect();
    for table in &names {
        awaited.extend(sequences_of(connection, table).await?);
    }
    // Tables come in any order, so their references are checked at the end.
    let references = sqlx::query!(
        r#"select format('alter table %s drop constraint %I', conrelid::regclass, conname) as "drop!",
               format('alter table %s add constraint %I %s', conrelid::regclass, conname,
                   pg_get_constraintdef(oid)) as "add!"
           from pg_constraint where contype = 'f' and conrelid = any($1::text[]::regclass[])"#,
        &names
    )
    .fetch_all(&mut *connection)
    .await?;
    for reference in &references {
        execute(connection, &reference.drop).await?;
    }
    execute(connection, &format!("truncate {}", names.join(", "))).await?;

    let mut left_out = Vec::new();
    let mut is_awaited = |item: &Name| item.schema == origin.schema && awaited.remove(&item.name);
    while let Some(statement) = script.statement()? {
        match statement {
            Statement::Copy { table, columns } if is_awaited(&table) => {
                copy(connection, &table.name, &columns, &mut script).await?;
            }
            Statement::Copy { table, .. } => {
                left_out.push(format!("{}.{}", table.schema, table.name));
            }
            Statement::SetValue { sequence, value, is_called } if is_awaited(&sequence) => {
                let name = quoted(&sequence.name);
                sqlx::query!("select setval($1::text::regclass, $2, $3)", name, value, is_called)
                    .fetch_one(&mut *connection)
                    .await?;
            }
            Statement::SetValue { .. } => {}
        }
    }
    if !awaited.is_empty() {
        return Err(damaged(format_args!("it lacks {}", Vec::from_iter(awaited).join(", "))));
    }
    for reference in &references {
        execute(connection, &reference.add).await?;
    }
    // Until the planner has statistics, it would take the tables for empty.
    execute(connection, &format!("analyze {}", names.join(", "))).await?;
    Ok(left_out)
}

/// Copies one table's rows in, and counts them under the name by which the service reads them.
async fn copy(
    connection: &mut PgConnection,
    table: &str,
    columns: &[String],
    script: &mut Script<impl BufRead>,
) -> Result<(), Error> {
    let columns: Vec<_> = columns.iter().map(|column| quoted(column)).collect();
    let (name, columns, encoding) = (quoted(table), columns.join(", "), &script.encoding);
    let statement = format!("copy {name} ({columns}) from stdin (encoding '{encoding}')");
    let mut sink = connection.copy_in_raw(&statement).await?;
    let (mut message, mut rows) = (Vec::new(), 0);
    while let Some(row) = script.row()? {
        rows += 1;
        message.extend_from_slice(row);
        if message.len() >= MESSAGE_BYTES {
            sink.send(std::mem::take(&mut message)).await?;
        }
    }
    sink.send(message).await?;
    sink.finish().await?;
    match count(connection, table).await? {
        found if found == rows => Ok(()),
        found => Err(Error::Refused(format!("{table} took {found} of the backup's {rows} rows"))),
    }
}

async fn count(connection: &mut PgConnection, table: &str) -> Result<i64, Error> {
    let query = AssertSqlSafe(format!("select count(*) from {}", quoted(table)));
    Ok(sqlx::query_scalar(query).fetch_one(connection).await?)
}

async fn execute(connection: &mut PgConnection, statement: &str) -> Result<(), Error> {
    sqlx::raw_sql(AssertSqlSafe(statement)).execute(connection).await?;
    Ok(())
}
