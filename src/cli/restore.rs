//! `edgelife restore`

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use flate2::read::MultiGzDecoder;

use super::{Outcome, backup::STREAM, database, print};
use crate::store::{
    MIGRATIONS_TABLE, Store,
    dump::{Origin, Restored},
    managed::{self, Postgres},
};

/// How a file in gzip's format begins (RFC 1952).
const GZIP: &[u8] = b"\x1f\x8b";
/// How an archive in `pg_dump`'s custom format begins. Two bytes of its version follow.
const ARCHIVE: &[u8] = b"PGDMP";

#[derive(clap::Args)]
pub struct Args {
    /// A file that `edgelife backup` wrote, or - for standard input
    file: PathBuf,
    /// The Postgres schema to read, if the backup has edgelife's tables in several
    #[arg(long, env = "EDGELIFE_FROM_SCHEMA", value_name = "NAME")]
    from_schema: Option<String>,
    #[command(flatten)]
    database: database::Args,
}

pub async fn run(args: Args) -> Outcome {
    let name = args.file.display();
    let unchanged = |error| format!("nothing was restored from {name}: {error}");
    let backup = Backup::open(&args.file, &args.database.data_dir).map_err(unchanged)?;
    let origin = backup.origin(args.from_schema.as_deref()).map_err(unchanged)?;

    let is_new_folder = args.database.is_new_folder();
    let server = args.database.server(Postgres::start)?;
    let store = Store::connect(&server.url, 1).await?;
    if !store.survey().await?.is_empty() {
        return Err("the database is not empty, and a restore overwrites nothing; name a new \
                    folder with --data-dir, or an empty database with --database-url"
            .into());
    }
    let restoring = async { Ok(store.restore(&origin, backup.script(None)?).await?) };
    let Restored { tools, events, keys, left_out } = match restoring.await {
        Ok(restored) => restored,
        Err(error) => {
            // An empty database would be served, and with no keys.
            if let Some(postgres) = server.managed.filter(|_| is_new_folder)
                && let Err(error) = tokio::task::block_in_place(|| postgres.discard())
            {
                tracing::warn!("{error}");
            }
            return Err(unchanged(error).into());
        }
    };
    print(&format!("Restored {name}. Tools: {tools}, events: {events}, keys: {keys}.\n"))?;
    if left_out.is_empty() {
        return Ok(());
    }
    print(&format!("Left out, as they are not this service's tables: {}.\n", left_out.join(", ")))
}

struct Backup {
    file: File,
    /// Turns an archive into a script. Without it, the file is a script in gzip.
    pg_restore: Option<PathBuf>,
}

impl Backup {
    fn open(path: &Path, data_dir: &Path) -> Outcome<Self> {
        let unreadable = |error| format!("cannot read it: {error}");
        let file = seekable(path).map_err(unreadable)?;
        let mut start = Vec::new();
        (&file).take(ARCHIVE.len() as u64 + 2).read_to_end(&mut start).map_err(unreadable)?;
        let pg_restore = match start.strip_prefix(ARCHIVE) {
            Some(&[1, minor]) => {
                Some(managed::client_from("pg_restore", first_to_read(minor), data_dir)?)
            }
            _ if start.starts_with(GZIP) => None,
            _ => return Err("it is not a backup of edgelife".into()),
        };
        Ok(Self { file, pg_restore })
    }

    fn origin(&self, schema: Option<&str>) -> Outcome<Origin> {
        Ok(Origin::read(self.script(Some(MIGRATIONS_TABLE))?, schema)?)
    }

    /// The data as SQL, from its start. It may be cut down to the tables of one name.
    fn script(&self, table: Option<&str>) -> Outcome<Box<dyn BufRead>> {
        let mut file = self.file.try_clone()?;
        file.rewind()?;
        let Some(program) = &self.pg_restore else {
            return Ok(Box::new(BufReader::new(MultiGzDecoder::new(file))));
        };
        // It is given no database, so its version need not suit the server's.
        let mut command = Command::new(program);
        command.args(["--data-only", "--file=-"]);
        command.args(table.map(|table| format!("--table={table}")));
        let complaint = tempfile::tempfile()?;
        let child =
            command.stdin(file).stdout(Stdio::piped()).stderr(complaint.try_clone()?).spawn();
        let child = child.map_err(|error| format!("cannot run {}: {error}", program.display()))?;
        Ok(Box::new(BufReader::new(Output { child, complaint })))
    }
}

/// The first major version of Postgres to read an archive of version 1.`minor`, from
/// `pg_backup_archiver.h`. Postgres 18 still writes 1.16.
fn first_to_read(minor: u8) -> u32 {
    match minor {
        ..=14 => 12,
        15 => 16,
        16 => 17,
        17.. => 19,
    }
}

/// As a file that can be read twice, which a pipe cannot.
fn seekable(path: &Path) -> io::Result<File> {
    let mut stream: Box<dyn Read> = match path {
        path if path == Path::new(STREAM) => Box::new(io::stdin()),
        path if path.is_file() => return File::open(path),
        path => Box::new(File::open(path)?),
    };
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut stream, &mut copy)?;
    copy.rewind()?;
    Ok(copy)
}

/// What a program prints. It ends in an error unless the program succeeds.
struct Output {
    child: Child,
    complaint: File,
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.child.stdout.as_mut().map_or(Ok(0), |output| output.read(buffer))?;
        if length > 0 || buffer.is_empty() {
            return Ok(length);
        }
        let status = self.child.wait()?;
        if status.success() {
            return Ok(0);
        }
        let mut complaint = Vec::new();
        self.complaint.rewind()?;
        self.complaint.read_to_end(&mut complaint)?;
        Err(io::Error::other(format!("{} ({status})", String::from_utf8_lossy(&complaint).trim())))
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
