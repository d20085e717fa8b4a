//! `edgelife backup` and `edgelife restore`.

use std::{
    fs::{self, File},
    os::unix::fs::PermissionsExt,
    path::Path,
    process::Command,
};

use nix::sys::signal::Signal;
use serde_json::json;
use tempfile::tempdir;

use crate::support::{
    Database, Service, Shop, assert_same_wear, edgelife, fails, on_folder, setup, succeeds,
};

fn on_database(command: &str, file: &Path, database: &Database) -> Command {
    let mut edgelife = edgelife();
    edgelife.arg(command).arg(file).args(["--database-url", &database.url]);
    edgelife
}

fn tables(database: &Database) -> i64 {
    database.number("select count(*) from pg_tables where schemaname = 'public'")
}

#[test]
fn a_backup_of_a_running_service_carries_on_in_a_new_folder() {
    let scratch = tempdir().unwrap();
    let [old, new, file] = ["old", "new", "shop.dump"].map(|name| scratch.path().join(name));
    let mut service = Service::run(&mut on_folder(&["serve"], &old));
    service.register("T1", setup());
    let backed_up = service.report("T1", json!({"holes": 30, "batch_id": "part-1"}));
    let events = service.get("/v1/tools/T1/events").expect(200);
    let key = ["keys", "create", "--role", "engineer", "--name", "kept"];
    let key = succeeds(&mut on_folder(&key, &old));

    succeeds(on_folder(&["backup"], &old).arg(&file));
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
    let undisturbed = service.with_key(key.trim()).report("T1", json!({"holes": 20}));
    assert!(fails(on_folder(&["restore"], &old).arg(&file)).contains("another edgelife"));
    service.end(Signal::SIGTERM);
    assert!(fails(on_folder(&["restore"], &old).arg(&file)).contains("not empty"));

    succeeds(on_folder(&["restore"], &new).arg(&file));
    let mut service = Service::run(&mut on_folder(&["serve"], &new));
    assert_eq!(service.get("/v1/tools/T1").status, 401);
    let engineer = service.with_key(key.trim());
    assert_eq!(engineer.get("/v1/tools/T1/events").expect(200), events);
    assert_same_wear(
        &engineer.report("T1", json!({"holes": 30, "batch_id": "part-1"})),
        &backed_up,
    );
    assert_same_wear(&engineer.report("T1", json!({"holes": 20})), &undisturbed);
    engineer.register("T2", setup());

    // With the service stopped, the command starts the database itself.
    service.end(Signal::SIGTERM);
    let before = fs::read(&file).unwrap();
    assert!(fails(on_folder(&["backup"], &new).arg(&file)).contains("--overwrite"));
    assert_eq!(fs::read(&file).unwrap(), before);
    succeeds(on_folder(&["backup", "--overwrite"], &new).arg(&file));
    assert_ne!(fs::read(&file).unwrap(), before);
}

#[test]
fn a_damaged_backup_restores_nothing_and_a_streamed_one_everything() {
    let shop = Shop::open();
    shop.register("T1", setup());
    let state = shop.report("T1", json!({"holes": 7}));
    let scratch = tempdir().unwrap();
    let [streamed, damaged] = ["streamed", "damaged"].map(|name| scratch.path().join(name));
    let stream = Path::new("-");
    succeeds(
        on_database("backup", stream, &shop.database).stdout(File::create(&streamed).unwrap()),
    );

    let target = Database::create();
    succeeds(&mut on_database("backup", &damaged, &shop.database));
    let bytes = fs::read(&damaged).unwrap();
    for (contents, complaint) in [
        (&bytes[..bytes.len() - 100], "nothing was restored"),
        (&bytes[..100], "nothing was restored"),
        (b"tool,holes\nT1,7\n", "not a backup"),
        (b"", "not a backup"),
    ] {
        fs::write(&damaged, contents).unwrap();
        let said = fails(&mut on_database("restore", &damaged, &target));
        assert!(said.contains(complaint), "{said}");
        assert_eq!(tables(&target), 0);
    }

    succeeds(on_database("restore", stream, &target).stdin(File::open(&streamed).unwrap()));
    assert_same_wear(&Service::on(&target, &[]).state("T1"), &state);
}

#[test]
fn a_failed_restore_leaves_no_database_in_a_new_folder() {
    let shop = Shop::open();
    shop.register("T1", setup());
    let scratch = tempdir().unwrap();
    let [folder, file] = ["new", "shop.dump"].map(|name| scratch.path().join(name));
    // It is found out only once its rows are in: an event has no tool.
    shop.database.execute(
        "alter table events drop constraint events_tool_fkey; update events set tool = 99",
    );
    succeeds(&mut on_database("backup", &file, &shop.database));

    assert!(fails(on_folder(&["restore"], &folder).arg(&file)).contains("nothing was restored"));
    assert!(fails(&mut on_folder(&["backup", "-"], &folder)).contains("holds no database"));
}

#[test]
fn a_backup_that_lacks_a_table_or_comes_from_a_later_release_restores_nothing() {
    for (change, complaint) in [
        ("drop table definitions", "it lacks definitions"),
        ("drop sequence sheet_numbers", "it lacks sheet_numbers"),
        ("update _sqlx_migrations set version = 9999 where version = 2", "a newer edgelife"),
    ] {
        let (shop, target, scratch) = (Shop::open(), Database::create(), tempdir().unwrap());
        let file = scratch.path().join("shop.dump");
        shop.database.execute(change);
        succeeds(&mut on_database("backup", &file, &shop.database));
        let said = fails(&mut on_database("restore", &file, &target));
        assert!(said.contains(complaint), "{said}");
        assert_eq!(tables(&target), 0);
    }
}

#[test]
fn a_mistyped_source_gives_no_empty_backup() {
    let scratch = tempdir().unwrap();
    let [folder, file] = ["typo", "shop.dump"].map(|name| scratch.path().join(name));
    assert!(fails(on_folder(&["backup"], &folder).arg(&file)).contains("holds no database"));

    let other = Database::create();
    assert!(fails(&mut on_database("backup", &file, &other)).contains("nothing to back up"));
    assert_eq!(tables(&other), 0);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
}
