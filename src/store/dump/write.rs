//! Writes the script, in one transaction that leaves nothing on its connection.

use std::io::Write;

use futures_util::TryStreamExt;
use sqlx::{AssertSqlSafe, PgConnection};

use crate::store::{Error, Store, Survey, quoted};

/// As in `pg_dump`: a rule that hides rows is an error, and floats keep every digit.
const BEGIN: &str = "begin isolation level repeatable read read only; set local row_security = off;
    set local extra_float_digits = 3; set local bytea_output = hex;
    set local intervalstyle = postgres";

impl Store {
    pub async fn survey(&self) -> Result<Survey, Error> {
        Survey::of(&mut *self.reader().await?).await
    }

    /// Writes these tables as they are at one instant, and then their sequences.
    pub async fn dump(
        &self,
        schema: &str,
        tables: &[&str],
        output: &mut impl Write,
    ) -> Result<(), Error> {
        let mut write = |bytes: &[u8]| {
            let failed = |error| Error::Unsuitable(format!("cannot write the backup: {error}"));
            output.write_all(bytes).map_err(failed)
        };
        let qualified = |name: &str| format!("{}.{}", quoted(schema), quoted(name));
        let mut transaction = self.begin(BEGIN).await?;
        lift_time_limits(&mut transaction).await?;
        write(
            b"-- The data of edgelife, for `edgelife restore`.\nSET client_encoding = 'UTF8';\n",
        )?;
        let mut sequences = Vec::new();
        for table in tables.iter().map(|table| qualified(table)) {
            let columns = sqlx::query_scalar!(
                r#"select quote_ident(attname) as "name!" from pg_attribute
                   where attrelid = $1::text::regclass and attnum > 0 and not attisdropped
                       and attgenerated = ''
                   order by attnum"#,
                table
            )
            .fetch_all(&mut *transaction)
            .await?;
            if columns.is_empty() {
                continue;
            }
            sequences.extend(sequences_of(&mut transaction, &table).await?);
            let copy = format!("COPY {table} ({})", columns.join(", "));
            write(format!("{copy} FROM stdin;\n").as_bytes())?;
            let mut rows = transaction.copy_out_raw(&format!("{copy} TO stdout")).await?;
            while let Some(row) = rows.try_next().await? {
                write(&row)?;
            }
            write(b"\\.\n")?;
        }
        for sequence in sequences.iter().map(|sequence| qualified(sequence)) {
            let query = AssertSqlSafe(format!("select last_value, is_called from {sequence}"));
            let (value, is_called): (i64, bool) =
                sqlx::query_as(query).fetch_one(&mut *transaction).await?;
            let name = sequence.replace('\'', "''");
            write(
                format!("SELECT pg_catalog.setval('{name}', {value}, {is_called});\n").as_bytes(),
            )?;
        }
        Ok(transaction.commit().await?)
    }
}

/// Limits that suit a role's requests would cut a large table short.
pub(super) async fn lift_time_limits(connection: &mut PgConnection) -> Result<(), Error> {
    sqlx::query!(
        "select set_config(name, '0', true) from pg_settings where name in
             ('statement_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout')"
    )
    .fetch_all(connection)
    .await?;
    Ok(())
}

/// The sequences that a table owns. `table` is written as in SQL.
pub(super) async fn sequences_of(
    connection: &mut PgConnection,
    table: &str,
) -> Result<Vec<String>, Error> {
    Ok(sqlx::query_scalar!(
        r#"select relname::text as "name!" from pg_depend join pg_class on oid = objid
           where classid = 'pg_class'::regclass and refobjid = $1::text::regclass
               and relkind = 'S'"#,
        table
    )
    .fetch_all(connection)
    .await?)
}
