//! One place to get Postgres from, and the running of its package client.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Source {
    /// The package and its version, which also names its folder in the cache.
    pub name: &'static str,
    /// Ways to call the client, in order of preference.
    pub clients: &'static [&'static [&'static str]],
    pub bin_dir: &'static str,
    /// Downloads, checks and unpacks the build in an empty folder. Returns the folder to keep,
    /// which is then moved to `home`.
    pub unpack: fn(client: Command, scratch: &Path, home: &Path) -> Result<PathBuf, String>,
}

impl Source {
    pub fn programs_in(&self, cache: &Path) -> PathBuf {
        cache.join(self.name).join(self.bin_dir)
    }

    pub fn fetch(&self, cache: &Path) -> Result<PathBuf, String> {
        let works = |client: &&&[&str]| run(command(client).arg("--version")).is_ok();
        let Some(client) = self.clients.iter().find(works) else {
            let tried: Vec<_> = self.clients.iter().map(|words| words.join(" ")).collect();
            return Err(format!("cannot run {}", tried.join(" or ")));
        };
        tracing::warn!(
            "Postgres is not installed: fetching {} with `{}`, once, into {}",
            self.name,
            client.join(" "),
            cache.display()
        );
        let scratch = tempfile::tempdir_in(cache).map_err(|cause| cause.to_string())?;
        let home = cache.join(self.name);
        let build = (self.unpack)(command(client), scratch.path(), &home)?;
        fs::rename(build, home).map_err(|cause| cause.to_string())?;
        Ok(self.programs_in(cache))
    }
}

/// A command whose files every user can read.
pub fn command(words: &[&str]) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", r#"umask 022 && exec "$@""#, "sh"]).args(words);
    command
}

/// Fails with what the command said.
pub fn run(command: &mut Command) -> Result<(), String> {
    let result = command.output().map_err(|cause| cause.to_string())?;
    if result.status.success() {
        return Ok(());
    }
    Err(String::from_utf8_lossy(&result.stderr).trim().into())
}

pub fn no_build() -> String {
    format!("there is no build for {} on {}", std::env::consts::OS, std::env::consts::ARCH)
}
