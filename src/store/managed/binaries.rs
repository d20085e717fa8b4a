//! Finds Postgres's programs: where the user says, else where they are installed, else by a fetch.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, iter};

use super::account::Account;
use super::error::Error;
use super::fetch;
use super::fixed::OLDEST_MAJOR;
use super::folder::Folder;

const CHOSEN_FOLDER: &str = "EDGELIFE_POSTGRES_BIN";
/// Where packages put Postgres: a folder, and how the names in it begin. Each has a `bin`.
const USUAL_PLACES: [(&str, &str); 5] = [
    ("/usr/lib/postgresql", ""),         // Debian and Ubuntu
    ("/usr", "pgsql-"),                  // Red Hat and its kin
    ("/opt/homebrew/opt", "postgresql"), // Homebrew on Apple silicon
    ("/usr/local/opt", "postgresql"),    // Homebrew on Intel
    ("/usr/local", "pgsql"),             // built from source
];

/// A folder with a Postgres server that is new enough, and that its user can run.
pub struct Binaries {
    pub dir: PathBuf,
    major: u32,
}

impl Binaries {
    /// The first that can open the data in `folder`.
    pub fn find(folder: &Folder) -> Result<Self, Error> {
        let wanted = folder.major()?;
        let fits = |major: u32| wanted.as_ref().is_none_or(|wanted| *wanted == major.to_string());
        let require = |dir: PathBuf| {
            let user = folder.account.name();
            Self::probe(&dir, &folder.account).ok_or(Error::NotRunnable { folder: dir, user })
        };

        let chosen = chosen_folder();
        let may_fetch = chosen.is_none();
        let candidates: Box<dyn Iterator<Item = Self>> = match chosen {
            Some(dir) => Box::new(iter::once(require(dir)?)),
            None => Box::new(installed().filter_map(|dir| Self::probe(&dir, &folder.account))),
        };
        let mut others = Vec::new();
        for candidate in candidates {
            if fits(candidate.major) {
                return Ok(candidate);
            }
            others.push(candidate.major.to_string());
        }
        if may_fetch && fits(fetch::MAJOR) {
            return require(fetch::bin_dir(folder.root())?);
        }
        others.sort();
        others.dedup();
        Err(Error::OtherMajor {
            folder: folder.root().into(),
            major: wanted.unwrap_or_default(),
            found: if others.is_empty() { "none".into() } else { others.join(", ") },
        })
    }

    fn probe(dir: &Path, account: &Account) -> Option<Self> {
        // A link on the PATH may lead to the folder that has the other programs.
        let postgres = dir.join("postgres").canonicalize().ok()?;
        let dir = postgres.parent().filter(|dir| dir.join("initdb").is_file())?.to_owned();
        let major = ask_major(account.command(&postgres))?;
        (major >= OLDEST_MAJOR).then_some(Self { dir, major })
    }
}

/// A client program such as `pg_dump`, of this very major version.
pub fn client_of(program: &str, major: u32) -> Option<PathBuf> {
    clients(program).find(|(found, _)| *found == major).map(|(_, path)| path)
}

/// A client program of the `major` version or a later one, fetched if none is installed.
pub fn client_from(program: &'static str, major: u32, data_dir: &Path) -> Result<PathBuf, Error> {
    let find = || clients(program).find(|(found, _)| *found >= major).map(|(_, path)| path);
    let fetch = || {
        let may_fetch = chosen_folder().is_none() && major <= fetch::MAJOR;
        let dir = may_fetch.then(|| fetch::bin_dir(data_dir))?;
        let dir = dir.inspect_err(|error| tracing::debug!("{error}")).ok()?;
        Some(dir.join(program)).filter(|path| path.is_file())
    };
    find().or_else(fetch).ok_or(Error::NoClient { program, major })
}

/// Every copy of a program that runs, with its major version, in order of preference.
fn clients(program: &str) -> impl Iterator<Item = (u32, PathBuf)> {
    let dirs = chosen_folder().into_iter().chain(installed()).chain(fetch::cached());
    let paths = dirs.map(move |dir| dir.join(program)).filter(|path| path.is_file());
    paths.filter_map(|path| Some((ask_major(Command::new(&path))?, path)))
}

fn chosen_folder() -> Option<PathBuf> {
    env::var_os(CHOSEN_FOLDER).filter(|dir| !dir.is_empty()).map(PathBuf::from)
}

/// Folders that may hold Postgres, in order of preference.
fn installed() -> impl Iterator<Item = PathBuf> {
    let path: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let configured = iter::once_with(|| {
        let output = Command::new("pg_config").arg("--bindir").output().ok()?;
        Some(PathBuf::from(String::from_utf8(output.stdout).ok()?.trim()))
    });
    let usual = USUAL_PLACES.into_iter().flat_map(|(parent, prefix)| {
        let entries = fs::read_dir(parent).into_iter().flatten().flatten();
        let named = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
        let mut dirs: Vec<_> = named.map(|entry| entry.path().join("bin")).collect();
        dirs.sort();
        dirs.into_iter().rev()
    });
    path.into_iter().chain(configured.flatten()).chain(usual).filter(|dir| dir.is_absolute())
}

fn ask_major(mut program: Command) -> Option<u32> {
    major_of(&String::from_utf8_lossy(&program.arg("--version").output().ok()?.stdout))
}

fn major_of(version_line: &str) -> Option<u32> {
    let (_, version) = version_line.split_once("(PostgreSQL) ")?;
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::major_of;

    #[test]
    fn reads_the_major_version_as_each_build_prints_it() {
        assert_eq!(major_of("postgres (PostgreSQL) 15.18 (Debian 15.18-0+deb12u1)\n"), Some(15));
        assert_eq!(major_of("postgres (PostgreSQL) 19beta1\n"), Some(19));
        assert_eq!(major_of("pg_dump (PostgreSQL) 9.6.24\n"), Some(9));
        assert_eq!(major_of("error while loading shared libraries"), None);
    }
}
