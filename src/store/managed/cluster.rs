//! What a server needs before it can run: programs, an initialised cluster and a place for its
//! socket, each by a path that Postgres's user can follow.

use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::binaries::Binaries;
use super::error::{Error, cannot};
use super::fixed::{NAME, PORT};
use super::folder::{CLUSTER, DRAFT, Folder, Lock};

/// A socket's path holds 103 bytes on macOS, and 107 on Linux; its own name takes 14.
const LONGEST_SOCKET_DIR: usize = 89;
/// Postgres's paths hold 1023 bytes, and it needs some for the files in the cluster.
const LONGEST_DATABASE_DIR: usize = 800;
/// On Linux, the database folder as seen by a process that holds it open as descriptor 3.
const INHERITED_DIR: &str = "/proc/self/fd/3";

/// Written once to `postgresql.conf`, where the user may change them.
const DEFAULTS: &str = "max_connections = 200\njit = off\n";
/// Given on the command line, where no file can override them.
const FIXED: [&str; 7] = [
    "fsync=on",
    "synchronous_commit=on",
    "listen_addresses=",
    "unix_socket_permissions=0700",
    "logging_collector=off",
    "log_destination=stderr",
    "log_line_prefix=",
];

pub struct Cluster {
    pub folder: Folder,
    binaries: Binaries,
    /// The database folder, as Postgres is to name it.
    database: PathBuf,
    /// Holds the socket when the database folder cannot.
    temporary: Option<TempDir>,
}

impl Cluster {
    pub fn prepare(folder: Folder, lock: &Lock) -> Result<Self, Error> {
        let binaries = Binaries::find(&folder)?;
        let mut database = folder.database();
        let length = database.as_os_str().len();
        let direct = length <= LONGEST_DATABASE_DIR && folder.account.can_enter(&database);
        let holds_socket = direct && length <= LONGEST_SOCKET_DIR && needs_no_quoting(&database);
        if !direct {
            // The open descriptor gives Postgres this one folder and opens up none above it.
            if !Path::new("/proc/self/fd").is_dir() {
                return Err(Error::Unreachable { folder: database, user: folder.account.name() });
            }
            database = INHERITED_DIR.into();
        }
        let temporary = if holds_socket { None } else { Some(private_temporary_dir(&folder)?) };
        let cluster = Self { folder, binaries, database, temporary };
        if !cluster.folder.cluster().exists() {
            cluster.initialise(lock)?;
        }
        Ok(cluster)
    }

    pub fn temporary_dir(&self) -> Option<PathBuf> {
        self.temporary.as_ref().map(|dir| dir.path().into())
    }

    pub fn socket_dir(&self) -> PathBuf {
        self.temporary_dir().unwrap_or_else(|| self.folder.database())
    }

    pub fn server_command(&self) -> Vec<OsString> {
        let mut words: Vec<OsString> = vec![self.binaries.dir.join("postgres").into()];
        words.extend(["-D".into(), self.database.join(CLUSTER).into()]);
        words.extend(["-k".into(), self.socket_dir().into(), format!("--port={PORT}").into()]);
        words.extend(FIXED.map(|setting| format!("--{setting}").into()));
        words
    }

    /// Builds the cluster under another name, so that an interrupted start leaves no half of one.
    fn initialise(&self, lock: &Lock) -> Result<(), Error> {
        // Only the folder's permissions guard the socket, so it needs no password.
        const SCRIPT: &str = r#"exec 3<&1 >/dev/null
            "$1/initdb" -D "$2" -U "$3" --auth=trust --encoding=UTF8 --locale=C --data-checksums &&
            echo "CREATE DATABASE $3" | "$1/postgres" --single -D "$2" -c exit_on_error=on postgres"#;

        tracing::info!("creating a database in {}", self.folder.root().display());
        let draft = self.folder.database().join(DRAFT);
        if draft.exists() {
            fs::remove_dir_all(&draft).map_err(cannot("remove", &draft))?;
        }
        let mut command = self.folder.account.shell(SCRIPT);
        command.arg(&self.binaries.dir).arg(self.database.join(DRAFT)).arg(NAME);
        let result = lock.try_clone().and_then(|lock| command.stdout(lock).output());
        let result = result.map_err(cannot("run", "/bin/sh".as_ref()))?;
        if !result.status.success() {
            let output = String::from_utf8_lossy(&result.stderr).trim().into();
            return Err(Error::Failed { program: "initdb", output });
        }
        let settings = draft.join("postgresql.conf");
        File::options()
            .append(true)
            .open(&settings)
            .and_then(|mut file| file.write_all(DEFAULTS.as_bytes()).and_then(|()| file.sync_all()))
            .map_err(cannot("write", &settings))?;
        fs::rename(&draft, self.folder.cluster())
            .and_then(|()| lock.sync_all())
            .map_err(cannot("rename", &draft))
    }
}

/// In `/tmp` itself, as `TMPDIR` may be long, or closed to Postgres's user.
fn private_temporary_dir(folder: &Folder) -> Result<TempDir, Error> {
    let tmp = Path::new("/tmp");
    let dir = tempfile::Builder::new()
        .prefix("edgelife-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir_in(tmp)
        .map_err(cannot("make a folder for Postgres's socket in", tmp))?;
    folder.account.take(dir.path())?;
    Ok(dir)
}

/// Whether `path` can stand as it is in a URL, and in Postgres's list of socket folders.
fn needs_no_quoting(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"/._-".contains(byte))
}
