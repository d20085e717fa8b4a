//! The two promises: what was stored by a release, or written against it, keeps working.
//!
//! Each folder in tests/releases is one release, as `scripts/keep-release` wrote it.

mod data;
mod since_0_2;
mod spec;
mod upgrade;

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::Value;

use crate::support::{Database, Receiver, Service, Shop};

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

/// Serves a release's database as if it had been written just now. Its alerts go to `receiver` alone.
fn open(release: &Path, receiver: &Receiver) -> Shop {
    let database = Database::create();
    database.execute(&fs::read_to_string(release.join("database.sql")).unwrap());
    if is_since_0_2(release) {
        // Alerts and finite-element runs are only kept for some days.
        database.execute(&format!(
            "update webhooks set url = '{}', leased_until = now();
             update outbox set changed_at = now(), attempted_at = now(), due_at = now();
             update simulations set ended_at = now();",
            receiver.url
        ));
    }
    Shop { service: Service::on(&database, &[]), database }
}

fn is_since_0_2(release: &Path) -> bool {
    !release.ends_with("0.1.0")
}
