//! The data folder, and the locks that keep it to one service and one server.
//!
//! ```text
//! service.lock         locked by the running service; holds its process id
//! database/            private to Postgres's user; locked by the server's processes
//! database/cluster/    Postgres's own data directory; locked by a service whose server is up
//! ```
//!
//! The kernel releases a lock when its last holder ends, so none is ever left stale.

use std::fs::{self, DirBuilder, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::libc::O_NOFOLLOW;

use super::account::Account;
use super::error::{Error, cannot};
use super::fixed::{POLL, PORT};

const DATABASE: &str = "database";
pub const CLUSTER: &str = "cluster";
/// A cluster that is being made or removed.
pub const DRAFT: &str = "cluster.new";
/// A service that was just killed may hold its lock a moment longer.
const SERVICE_LOCK_GRACE: Duration = Duration::from_secs(2);
/// Lines of `postmaster.pid`, from 0 (Postgres's `pidfile.h`).
const SOCKET_DIR_LINE: usize = 4;
const STATUS_LINE: usize = 7;

/// An open file or folder, locked until it and all its inherited copies are closed.
pub type Lock = File;

#[derive(Clone)]
pub struct Folder {
    root: PathBuf,
    pub account: Account,
}

impl Folder {
    /// Creates what is missing. Permissions change on `database/` alone, and only to tighten.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let unusable = |cause| Error::Unusable { folder: path.into(), cause };
        fs::create_dir_all(path).map_err(unusable)?;
        let root = path.canonicalize().map_err(unusable)?;
        let database = root.join(DATABASE);
        DirBuilder::new().recursive(true).mode(0o700).create(&database).map_err(unusable)?;

        // The owner is read after the contents: another process may be taking the same steps.
        let is_new = fs::read_dir(&database).is_ok_and(|mut entries| entries.next().is_none());
        let owner = fs::metadata(&database).map_err(unusable)?.uid();
        let account = Account::choose(Some(owner))?;
        if owner == 0 && is_new {
            account.take(&database)?;
        } else if owner != account.id() {
            return Err(Error::Owner { folder: root, owner, user: account.name() });
        }
        fs::set_permissions(&database, Permissions::from_mode(0o700)).map_err(unusable)?;
        Ok(Self { root, account })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn database(&self) -> PathBuf {
        self.root.join(DATABASE)
    }

    pub fn cluster(&self) -> PathBuf {
        self.database().join(CLUSTER)
    }

    /// The major version of Postgres that wrote the data, if there is any.
    pub fn major(&self) -> Result<Option<String>, Error> {
        if !self.cluster().exists() {
            return Ok(None);
        }
        let path = self.cluster().join("PG_VERSION");
        let text = fs::read_to_string(&path).map_err(cannot("read", &path))?;
        Ok(Some(text.trim().into()))
    }

    pub fn lock_for_service(&self) -> Result<Lock, Error> {
        let path = self.root.join("service.lock");
        let mut options = File::options();
        options.write(true).create(true).mode(0o600).custom_flags(O_NOFOLLOW);
        let mut file = options.open(&path).map_err(cannot("open", &path))?;
        let began = Instant::now();
        while !try_lock(&file).map_err(cannot("lock", &path))? {
            if began.elapsed() > SERVICE_LOCK_GRACE {
                let process = fs::read_to_string(&path).unwrap_or_default().trim().into();
                return Err(Error::InUse { folder: self.root.clone(), process });
            }
            sleep(POLL);
        }
        // The id only serves the message above, so a full disk is no reason to stop here.
        let _ = file.set_len(0).and_then(|()| writeln!(file, "{}", std::process::id()));
        Ok(file)
    }

    /// Tells commands that the server is a service's, and so will outlast them. The service's own
    /// lock cannot: it is taken while the server may still be another command's.
    pub fn share_server(&self) -> Result<Lock, Error> {
        let path = self.cluster();
        let cluster = File::open(&path).map_err(cannot("open", &path))?;
        cluster.lock().map_err(cannot("lock", &path))?;
        Ok(cluster)
    }

    pub fn has_shared_server(&self) -> bool {
        File::open(self.cluster())
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    /// Every process of a server inherits this lock, so it is free only when the last has gone.
    pub fn try_lock_for_server(&self) -> Result<Option<Lock>, Error> {
        let path = self.database();
        let folder = File::open(&path).map_err(cannot("open", &path))?;
        Ok(try_lock(&folder).map_err(cannot("lock", &path))?.then_some(folder))
    }

    /// The folder of the server's socket, once the server accepts connections.
    pub fn ready_socket_dir(&self) -> Option<PathBuf> {
        let socket_dir = PathBuf::from(self.pid_file_line(SOCKET_DIR_LINE)?);
        (self.pid_file_line(STATUS_LINE)? == "ready" && answers(&socket_dir)).then_some(socket_dir)
    }

    /// Removes the process ids that a killed server left. Postgres would refuse to start if one
    /// had since gone to another process, as is usual in a restarted container.
    pub fn forget_dead_server(&self, _held: &Lock) -> Result<(), Error> {
        let Some(socket_dir) = self.pid_file_line(SOCKET_DIR_LINE).map(PathBuf::from) else {
            return Ok(());
        };
        if answers(&socket_dir) {
            return Err(Error::Busy { folder: self.root.clone() });
        }
        let _ = fs::remove_file(socket_dir.join(format!(".s.PGSQL.{PORT}.lock")));
        fs::remove_file(self.pid_file()).map_err(cannot("remove", &self.pid_file()))
    }

    /// Renamed first, so that an interruption leaves no half of a cluster to start.
    pub fn remove_cluster(&self, _held: &Lock) -> Result<(), Error> {
        let draft = self.database().join(DRAFT);
        fs::rename(self.cluster(), &draft)
            .and_then(|()| fs::remove_dir_all(&draft))
            .map_err(cannot("remove", &self.cluster()))
    }

    fn pid_file_line(&self, index: usize) -> Option<String> {
        let bytes = fs::read(self.pid_file()).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        text.lines().nth(index).map(str::trim).filter(|line| !line.is_empty()).map(String::from)
    }

    fn pid_file(&self) -> PathBuf {
        self.cluster().join("postmaster.pid")
    }
}

/// Whether `data_dir` may hold a database. Unlike a start, this creates none.
pub fn has_database(data_dir: &Path) -> bool {
    // A folder that we may not enter is left for a start to explain.
    data_dir.join(DATABASE).join(CLUSTER).try_exists().unwrap_or(true)
}

fn answers(socket_dir: &Path) -> bool {
    UnixStream::connect(socket_dir.join(format!(".s.PGSQL.{PORT}"))).is_ok()
}

fn try_lock(file: &File) -> io::Result<bool> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(cause)) => Err(cause),
    }
}
