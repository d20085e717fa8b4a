//! Why the managed Postgres could not start, each with what to do about it.

use std::io;
use std::path::{Path, PathBuf};

use super::fixed::OLDEST_MAJOR;

const INSTALL: &str = if cfg!(target_os = "macos") {
    "`brew install postgresql@18`"
} else {
    "`sudo apt-get install postgresql` or `sudo dnf install postgresql-server`"
};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot use {} as the data folder: {cause}; choose another with --data-dir", folder.display())]
    Unusable { folder: PathBuf, cause: io::Error },

    #[error(
        "another edgelife (process {process}) is using the data folder {}; stop it, or choose \
         another folder with --data-dir",
        folder.display()
    )]
    InUse { folder: PathBuf, process: String },

    #[error(
        "the Postgres in {} is held by another process, such as a backup or a server started by \
         hand; try again when that has ended",
        folder.display()
    )]
    Busy { folder: PathBuf },

    #[error(
        "{} belongs to user id {owner}, but Postgres would run as {user}; run edgelife as the \
         folder's owner, or hand it over with `chown -R {user} '{}'`",
        folder.display(), folder.display()
    )]
    Owner { folder: PathBuf, owner: u32, user: String },

    #[error(
        "Postgres needs a user other than root with an entry in /etc/passwd; create one with \
         `useradd --system edgelife` and run edgelife as that user, or set DATABASE_URL"
    )]
    NoAccount,

    #[error(
        "Postgres runs as {user}, who cannot reach {}; choose a folder outside private ones, such \
         as --data-dir /var/lib/edgelife",
        folder.display()
    )]
    Unreachable { folder: PathBuf, user: String },

    #[error(
        "the data in {} was written by Postgres {major}, which was not found (found: {found}); \
         install Postgres {major}, or name its bin folder in EDGELIFE_POSTGRES_BIN. To change \
         version, back up with {major} and restore into a new folder",
        folder.display()
    )]
    OtherMajor { folder: PathBuf, major: String, found: String },

    #[error(
        "{} holds no `postgres` and `initdb` of version {OLDEST_MAJOR} or later that user {user} \
         can run",
        folder.display()
    )]
    NotRunnable { folder: PathBuf, user: String },

    #[error(
        "no Postgres {OLDEST_MAJOR} or later is installed, and none could be fetched.\n{causes}\n\
         Install it with {INSTALL}, or set DATABASE_URL"
    )]
    NotInstalled { causes: String },

    #[error(
        "no {program} of version {major} or later was found; install Postgres's client programs \
         (`postgresql-client` on Debian), or name their folder in EDGELIFE_POSTGRES_BIN"
    )]
    NoClient { program: &'static str, major: u32 },

    #[error("{program} failed:\n{output}")]
    Failed { program: &'static str, output: String },

    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
}

/// For `map_err`: says what was being done, and to which file.
pub(super) fn cannot(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    let path = path.to_owned();
    move |cause| Error::Io { action, path, cause }
}
