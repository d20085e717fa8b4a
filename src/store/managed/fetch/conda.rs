//! Postgres from conda-forge. The client checks each package against the channel's index.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::source::{Source, run};

const SPEC: &str = "postgresql==18.6";

pub const SOURCE: Source = Source {
    name: "conda-forge-postgresql-18.6",
    // `conda` itself cannot install in one folder for use in another.
    clients: &[&["micromamba"], &["mamba"]],
    bin_dir: "bin",
    unpack,
};

fn unpack(mut mamba: Command, scratch: &Path, home: &Path) -> Result<PathBuf, String> {
    let build = scratch.join("build");
    // The user's own cache may hold files that Postgres's user cannot read.
    mamba.env("CONDA_PKGS_DIRS", scratch.join("packages"));
    mamba.args(["create", "--yes", "--override-channels", "--channel", "conda-forge"]);
    mamba.args(["--always-copy", "--skip-run-link-scripts"]);
    // The build finds its time zones by an absolute path.
    run(mamba.arg("--prefix").arg(&build).arg("--relocate-prefix").arg(home).arg(SPEC))?;
    Ok(build)
}
