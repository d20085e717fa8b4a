//! `edgelife backup`

use std::{
    fs::File,
    io::{self, IsTerminal},
    os::fd::AsFd,
    path::{Path, PathBuf},
    process::Command,
};

use clap::builder::FalseyValueParser;
use flate2::{Compression, write::GzEncoder};

use super::{Outcome, database, print};
use crate::store::{
    Store, Survey,
    managed::{self, Postgres},
    quoted,
};

/// As a file's name, standard input or output.
pub const STREAM: &str = "-";

#[derive(clap::Args)]
pub struct Args {
    /// The file to write, or - for standard output
    file: PathBuf,
    /// Replace the file if it exists, once the new backup is whole
    #[arg(long, env = "EDGELIFE_OVERWRITE", value_parser = FalseyValueParser::new())]
    overwrite: bool,
    /// The Postgres schema that holds the data [default: the one that the service uses]
    #[arg(long, env = "EDGELIFE_FROM_SCHEMA", value_name = "NAME")]
    from_schema: Option<String>,
    #[command(flatten)]
    database: database::Args,
}

/// What is to be backed up.
struct Source {
    store: Store,
    survey: Survey,
    schema: String,
    server: database::Server,
}

pub async fn run(args: Args) -> Outcome {
    let name = args.file.display();
    let streams = args.file == Path::new(STREAM);
    if streams && io::stdout().is_terminal() {
        return Err("a backup is not text: name a file, or redirect the output".into());
    }
    if !streams && args.file.exists() {
        if !args.file.is_file() {
            return Err(format!("{name} is not a file; name the file to write").into());
        }
        if !args.overwrite {
            return Err(format!("{name} exists; choose another name, or pass --overwrite").into());
        }
    }
    let source = Source::find(&args).await?;
    if streams {
        return source.write(&io::stdout().as_fd().try_clone_to_owned()?.into()).await;
    }

    // The file gets its name only when it is whole and on the disk. Only its owner may read it.
    let cannot_write = |error| format!("cannot write {name}: {error}");
    let path = std::path::absolute(&args.file).map_err(cannot_write)?;
    let folder = path.parent().unwrap_or(&path);
    let mut draft = tempfile::Builder::new();
    let draft = draft.prefix(".edgelife-backup-").tempfile_in(folder).map_err(cannot_write)?;
    source.write(draft.as_file()).await?;
    draft.as_file().sync_all().map_err(cannot_write)?;
    let file = draft.persist(&path).map_err(|failure| cannot_write(failure.error))?;
    // Some network drives cannot sync a folder, and the backup is no worse for that.
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
    print(&format!("Backed up to {name} ({} bytes).\n", file.metadata()?.len()))
}

impl Source {
    async fn find(args: &Args) -> Outcome<Self> {
        args.database.insist_on_one()?;
        let server = args.database.server(Postgres::attach_or_start)?;
        // A backup made before an upgrade must not migrate the database.
        let store = Store::connect(&server.url, 1).await?;
        let survey = store.survey().await?;
        let installed: Vec<_> = survey.installations().map(|table| &*table.schema).collect();
        let schema = match args.from_schema.as_deref().or(survey.home()) {
            Some(schema) if installed.contains(&schema) => schema.to_owned(),
            _ if installed.is_empty() => {
                let why = "edgelife has never run on this database, so there is nothing to back up";
                return Err(why.into());
            }
            _ => {
                let installed = installed.join(" or ");
                return Err(
                    format!("name the data's schema with --from-schema: {installed}").into()
                );
            }
        };
        Ok(Self { store, survey, schema, server })
    }

    /// A `pg_dump` that is newer than the server writes what the server's own programs cannot
    /// read, and any `pg_dump` leaves its settings on a pooler's shared connections.
    async fn write(&self, file: &File) -> Outcome {
        let tables = self.survey.tables_in(&self.schema);
        let pg_dump = (!self.store.is_pooled())
            .then(|| managed::client_of("pg_dump", self.survey.major))
            .flatten();
        let Some(pg_dump) = pg_dump else {
            let mut script = GzEncoder::new(file, Compression::fast());
            self.store.dump(&self.schema, &tables, &mut script).await?;
            script.finish().map_err(|error| format!("cannot write the backup: {error}"))?;
            return Ok(());
        };
        let mut command = Command::new(&pg_dump);
        connect(&mut command, &self.server).args(["--format=custom", "--encoding=UTF8"]);
        for table in tables {
            command.arg(format!("--table={}.{}", quoted(&self.schema), quoted(table)));
        }
        let name = pg_dump.display();
        let result = command.stdout(file.try_clone()?).output();
        let result = result.map_err(|error| format!("cannot run {name}: {error}"))?;
        if !result.status.success() {
            let complaint = String::from_utf8_lossy(&result.stderr);
            return Err(format!("{name} failed ({})\n{}", result.status, complaint.trim()).into());
        }
        Ok(())
    }
}

/// Points one of Postgres's client programs at `server`.
fn connect<'a>(client: &'a mut Command, server: &database::Server) -> &'a mut Command {
    let (url, password) = for_client(&server.url);
    if server.managed.is_some() {
        // Either would win over the socket that the URL names.
        client.env_remove("PGHOSTADDR").env_remove("PGSERVICE");
    }
    client.envs(password.map(|password| ("PGPASSWORD", password)));
    client.args(["--no-password", "--dbname", &url])
}

/// Takes from a URL the password, as every user can read a command line, and the one parameter
/// that only sqlx knows.
fn for_client(url: &str) -> (String, Option<String>) {
    let value_of = |pair: &str| {
        form_urlencoded::parse(pair.as_bytes()).next().map(|(_, value)| value.into_owned())
    };
    let (address, query) = url.split_once('?').unwrap_or((url, ""));
    let (mut url, mut password) = (address.to_owned(), None);
    if let Some((scheme, rest)) = address.split_once("://")
        && let Some((login, place)) = rest.rsplit_once('@')
        && let Some((user, secret)) = login.split_once(':')
    {
        url = format!("{scheme}://{user}@{place}");
        password = value_of(&format!("={}", secret.replace('+', "%2B").replace('&', "%26")));
    }
    let mut separator = '?';
    for pair in query.split('&') {
        match pair.split_once('=') {
            Some(("password", _)) => password = value_of(pair),
            Some(("statement-cache-capacity", _)) | None => {}
            Some(_) => {
                // A plus is a space to sqlx, and a plus to the client programs.
                url = format!("{url}{separator}{}", pair.replace('+', "%20"));
                separator = '&';
            }
        }
    }
    (url, password)
}

#[cfg(test)]
mod tests {
    use super::for_client;

    #[test]
    fn a_password_stays_off_the_command_line() {
        assert_eq!(
            for_client("postgres://shop:p%40ss+1&=@db:5433/tools?sslmode=require"),
            ("postgres://shop@db:5433/tools?sslmode=require".into(), Some("p@ss+1&=".into()))
        );
        assert_eq!(
            for_client("postgres://db/tools?password=a+b&statement-cache-capacity=0"),
            ("postgres://db/tools".into(), Some("a b".into()))
        );
        let socket = "postgres:///edgelife?host=/run/db&port=5432";
        assert_eq!(for_client(socket), (socket.into(), None));
    }
}
