//! Brings a database's tables up to date, if it is one that the service can use.

use sqlx::{PgConnection, migrate::Migrator};

use super::{
    error::Error,
    survey::{Survey, quoted},
};

/// Starts the transaction that every function here needs.
pub const BEGIN: &str =
    "begin isolation level read committed; set local client_min_messages = warning";
/// The advisory lock under which replicas migrate one at a time: "edgelife" in ASCII.
const LOCK: i64 = i64::from_be_bytes(*b"edgelife");
/// `SQL_ASCII` stores whatever bytes it is given, and so holds UTF-8 too.
const WHOLE_ENCODINGS: [&str; 2] = ["UTF8", "SQL_ASCII"];
/// Postgres's default, which shows that nobody has chosen a schema.
const STOCK_SEARCH_PATH: &str = r#""$user", public"#;

pub fn migrator() -> Migrator {
    let mut migrator = sqlx::migrate!();
    // sqlx's own lock belongs to the session, which a pooler does not keep.
    migrator.set_locking(false);
    migrator
}

/// Keeps other replicas out until the transaction ends, and refuses an unsuitable database.
pub async fn lock(connection: &mut PgConnection) -> Result<Survey, Error> {
    sqlx::query!("select from pg_advisory_xact_lock($1)", LOCK).execute(&mut *connection).await?;
    let survey = Survey::of(connection).await?;
    if !WHOLE_ENCODINGS.contains(&&*survey.encoding) {
        return Err(Error::Unsuitable(format!(
            "the database's encoding is {}, which cannot hold every character. Make another with \
             `createdb --encoding=UTF8 --locale=C --template=template0`; `edgelife backup` and \
             `edgelife restore` move any data there",
            survey.encoding
        )));
    }
    Ok(survey)
}

pub async fn bring_up_to_date(connection: &mut PgConnection) -> Result<(), Error> {
    let survey = lock(connection).await?;
    // A schema that came first on the path only later would otherwise get new, empty tables.
    if let Some(home) = survey.home() {
        sqlx::query!("select from set_config('search_path', $1, true)", quoted(home))
            .execute(&mut *connection)
            .await?;
    }
    migrator().run_direct(None, &mut *connection, false).await?;
    refuse_to_hide_data(connection, &survey).await
}

/// A service that misses its data starts with no tools and no keys, and so open to anyone.
async fn refuse_to_hide_data(connection: &mut PgConnection, survey: &Survey) -> Result<(), Error> {
    let home = survey.home();
    let mut own = survey.installations().filter(|table| table.owner == survey.role);
    let Some(unused) = own.find(|table| Some(&*table.schema) != home) else { return Ok(()) };
    if survey.search_path != STOCK_SEARCH_PATH {
        return Ok(());
    }
    let (schema, role) = (&unused.schema, &survey.role);
    let advice = format!(
        "the database has edgelife's data in the schema {schema}, where the role {role} does not \
         look. Move it with `edgelife backup --from-schema {schema}` and `edgelife restore`, or \
         set the role's search_path to the schema that is to be used"
    );
    let is_in_use = sqlx::query_scalar!(
        r#"select exists (select from tools) or exists (select from keys) as "is!""#
    );
    if !is_in_use.fetch_one(connection).await? {
        return Err(Error::Unsuitable(advice));
    }
    tracing::warn!("{advice}");
    Ok(())
}
