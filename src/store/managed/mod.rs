//! A Postgres server that needs no set-up: it runs as a child, on a private socket, and keeps its
//! data in one folder.

mod account;
mod binaries;
mod cluster;
mod error;
mod fetch;
mod fixed;
mod folder;
mod server;

use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

pub use binaries::{client_from, client_of};
pub use error::Error;
use fixed::{NAME, POLL, PORT};
pub use folder::has_database;
use folder::{Folder, Lock};
use server::Server;

/// How long a server that is stopping, starting or serving a command may keep us waiting.
const PATIENCE: Duration = Duration::from_secs(120);

/// A running server. One that was started here stops when this is dropped or the process dies,
/// and is started again if it dies first.
pub struct Postgres {
    folder: Folder,
    socket_dir: PathBuf,
    // Dropped in this order: the folder is given up only once its server has stopped.
    _shared: Option<Lock>,
    _server: Option<Server>,
    _service: Option<Lock>,
}

impl Postgres {
    /// Starts the server of `data_dir`, creating both if need be, and returns once it accepts
    /// connections. Fails if a service is using the folder.
    pub fn start(data_dir: &Path) -> Result<Self, Error> {
        let folder = Folder::open(data_dir)?;
        let service = folder.lock_for_service()?;
        let lock = wait_for(&folder, || folder.try_lock_for_server())?;
        let (server, socket_dir) = Server::start(folder.clone(), lock)?;
        let shared = folder.share_server()?;
        Ok(Self {
            folder,
            socket_dir,
            _shared: Some(shared),
            _server: Some(server),
            _service: Some(service),
        })
    }

    /// Uses the server of the service that runs on `data_dir`, or else starts one for a short
    /// while. A service or command that starts meanwhile waits for it to stop.
    pub fn attach_or_start(data_dir: &Path) -> Result<Self, Error> {
        let folder = Folder::open(data_dir)?;
        let (server, socket_dir) = wait_for(&folder, || {
            if folder.has_shared_server() {
                return Ok(folder.ready_socket_dir().map(|socket_dir| (None, socket_dir)));
            }
            let Some(lock) = folder.try_lock_for_server()? else { return Ok(None) };
            let (server, socket_dir) = Server::start(folder.clone(), lock)?;
            Ok(Some((Some(server), socket_dir)))
        })?;
        Ok(Self { folder, socket_dir, _shared: None, _server: server, _service: None })
    }

    /// Stops a server that [`Self::start`] gave, and deletes its data before another can open it.
    pub fn discard(self) -> Result<(), Error> {
        let Self { folder, _shared: shared, _server: server, _service: service, .. } = self;
        drop((shared, server));
        let lock = wait_for(&folder, || folder.try_lock_for_server())?;
        folder.remove_cluster(&lock)?;
        drop(service);
        Ok(())
    }

    /// The URL of the service's database, in a form that both sqlx and psql read.
    pub fn url(&self) -> String {
        // A socket folder's path holds no character that would need escaping.
        let host = self.socket_dir.display();
        format!("postgres:///{NAME}?host={host}&port={PORT}&user={NAME}&sslmode=disable")
    }
}

/// Where the data goes when no folder is given.
pub fn default_data_dir() -> PathBuf {
    account::own_folder("/var/lib", "XDG_DATA_HOME", ".local/share")
}

fn wait_for<T>(
    folder: &Folder,
    mut attempt: impl FnMut() -> Result<Option<T>, Error>,
) -> Result<T, Error> {
    let began = Instant::now();
    let mut said = false;
    loop {
        if let Some(found) = attempt()? {
            return Ok(found);
        }
        if began.elapsed() > PATIENCE {
            return Err(Error::Busy { folder: folder.root().into() });
        }
        if !said && began.elapsed() > Duration::from_secs(2) {
            tracing::info!("waiting for another process's Postgres in {}", folder.root().display());
            said = true;
        }
        sleep(POLL);
    }
}
