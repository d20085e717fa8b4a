//! A look at a database that changes nothing: which schemas hold edgelife, and what else is there.

use sqlx::PgConnection;

use super::error::Error;

/// Says which migrations a database, or a backup of one, has had.
pub const MIGRATIONS_TABLE: &str = "_sqlx_migrations";
/// Other programs use sqlx too. With these beside it, that table is ours.
const OUR_TABLES: [&str; 2] = ["tools", "events"];

pub struct Survey {
    /// The server's major version.
    pub major: u32,
    pub(super) encoding: String,
    pub(super) role: String,
    pub(super) search_path: String,
    /// Where new tables go.
    pub(super) first_schema: Option<String>,
    /// All but the system's and the extensions'.
    tables: Vec<Table>,
}

pub struct Table {
    pub schema: String,
    name: String,
    pub(super) owner: String,
    readable: bool,
    /// It can be named without its schema.
    visible: bool,
}

impl Survey {
    pub(super) async fn of(connection: &mut PgConnection) -> Result<Self, Error> {
        let row = sqlx::query!(
            r#"select current_setting('server_version_num')::integer / 10000 as "major!",
                   current_setting('server_encoding') as "encoding!", current_user::text as "role!",
                   current_setting('search_path') as "search_path!",
                   current_schema()::text as first_schema"#
        )
        .fetch_one(&mut *connection)
        .await?;
        let tables = sqlx::query_as!(
            Table,
            r#"select nspname::text as "schema!", relname::text as "name!",
                   pg_get_userbyid(relowner)::text as "owner!",
                   has_table_privilege(c.oid, 'select') is true as "readable!",
                   pg_table_is_visible(c.oid) is true as "visible!"
               from pg_class c join pg_namespace n on n.oid = relnamespace
               where relkind = 'r' and nspname !~ '^pg_' and nspname <> 'information_schema'
                   and not exists (select from pg_depend where classid = 'pg_class'::regclass
                       and objid = c.oid and deptype = 'e')
               order by 1, 2"#
        )
        .fetch_all(connection)
        .await?;
        Ok(Self {
            major: row.major.unsigned_abs(),
            encoding: row.encoding,
            role: row.role,
            search_path: row.search_path,
            first_schema: row.first_schema,
            tables,
        })
    }

    /// The table of migrations of each schema that holds edgelife.
    pub fn installations(&self) -> impl Iterator<Item = &Table> {
        let has = |schema: &str, name: &str| {
            self.tables.iter().any(|table| table.schema == schema && table.name == name)
        };
        self.tables.iter().filter(move |table| {
            table.name == MIGRATIONS_TABLE && OUR_TABLES.iter().all(|name| has(&table.schema, name))
        })
    }

    /// The schema whose data this role is served.
    pub fn home(&self) -> Option<&str> {
        self.installations().find(|table| table.visible).map(|table| &*table.schema)
    }

    /// Whether a restore would neither meet nor hide anything.
    pub fn is_empty(&self) -> bool {
        let is_met = |table: &Table| Some(&table.schema) == self.first_schema.as_ref();
        self.home().is_none() && !self.tables.iter().any(is_met)
    }

    /// The tables of a schema, but for other owners' that are closed to this role.
    pub fn tables_in(&self, schema: &str) -> Vec<&str> {
        let owner = self.installations().find(|table| table.schema == schema).map(|t| &t.owner);
        let tables = self.tables.iter().filter(|table| table.schema == schema);
        let tables = tables.filter(|table| table.readable || Some(&table.owner) == owner);
        tables.map(|table| &*table.name).collect()
    }
}

/// A name as SQL, or one of `pg_dump`'s patterns, must have it.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
