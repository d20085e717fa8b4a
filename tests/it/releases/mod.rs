//! The two promises: what was stored by a release, or written against it, keeps working.
//!
//! Each folder in tests/releases is one release, as `scripts/keep-release` wrote it.

mod data;
mod spec;
mod upgrade;

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::Value;

/// The engineer's key that `scripts/keep-release` gives its shop.
const KEY: &str = "a-key-for-the-release-fixture";

fn releases() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases");
    let all: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!all.is_empty());
    all
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}
