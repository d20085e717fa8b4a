//! Backups of databases as plants set them up, and backups as release 0.1.0 made them.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::{
    plant::Plant,
    relay::Relay,
    servers::{self, Cluster, PgBouncer, program},
    support::{Database, Service, edgelife, fails, on_folder, setup, succeeds},
};

const KEY: &str = "a-key-for-the-backup-tests";
const TOOL: &str = "Ø6-BÜHNE";
const TOOL_IN_URL: &str = "%C3%986-B%C3%9CHNE";

/// A server, and a folder for files.
struct Site {
    cluster: Cluster,
    scratch: TempDir,
}

impl Site {
    fn new() -> Self {
        Self { cluster: Cluster::create(), scratch: tempdir().unwrap() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn login(&self, role: &str, database: &str) -> Database {
        let port = self.cluster.port;
        Database::at(format!("postgres://{role}@127.0.0.1:{port}/{database}?sslmode=disable"))
    }

    /// A new database of a new role, both of this name, after the admin has run `preparation` in it.
    fn database(&self, name: &str, preparation: &str) -> Database {
        let admin = servers::database(self.cluster.port);
        admin.execute(&format!("create role {name} login"));
        admin.execute(&format!("create database {name} owner {name}"));
        self.login("plant", name).execute(preparation);
        self.login(name, name)
    }

    /// The whole database, by the command that 0.1.0 ran.
    fn old_backup(&self, pg_dump: &Path, database: &Database) -> PathBuf {
        let file = self.path("old.dump");
        let flags = ["--format=custom", "--dbname", &database.url, "--file"];
        succeeds(Command::new(pg_dump).args(flags).arg(&file));
        file
    }
}

fn on(command: &str, file: &Path, database: &Database) -> Command {
    let mut edgelife = edgelife();
    edgelife.arg(command).arg(file).args(["--database-url", &database.url]);
    edgelife
}

/// Gives the database a key and a tool, and returns that tool's ledger.
fn stock(database: &Database) -> Value {
    let engineer = Service::on(database, &["--bootstrap-key", KEY]);
    let client = engineer.with_key(KEY);
    client.register(TOOL_IN_URL, setup());
    client.report(TOOL_IN_URL, json!({"holes": 30, "batch_id": "a\\b\t\"ü\""}));
    client.get(&format!("/v1/tools/{TOOL_IN_URL}/events")).expect(200)
}

#[track_caller]
fn assert_stocked(service: &Service, ledger: &Value) {
    assert_eq!(service.get("/v1/tools").status, 401);
    let client = service.with_key(KEY);
    assert_eq!(&client.get(&format!("/v1/tools/{TOOL_IN_URL}/events")).expect(200), ledger);
    let state = client.report(TOOL_IN_URL, json!({"holes": 2}));
    assert_eq!((&state["id"], &state["holes_drilled"]), (&json!(TOOL), &json!(32)));
    client.register("next", setup());
}

#[test]
fn a_roles_own_schema_is_restored_wherever_the_service_will_look() {
    let site = Site::new();
    let source = site.database("shop", "create schema authorization shop");
    let ledger = stock(&source);
    let new = site.path("new.dump");
    succeeds(&mut on("backup", &new, &source));
    assert!(fs::read(&new).unwrap().starts_with(b"PGDMP"));

    for (name, file) in [("new", new), ("old", site.old_backup(&program("pg_dump"), &source))] {
        let folder = site.path(name);
        let said = succeeds(on_folder(&["restore"], &folder).arg(&file));
        assert!(said.contains("Tools: 1, events: 2, keys: 1."), "{said}");
        assert_stocked(&Service::run(&mut on_folder(&["serve"], &folder)), &ledger);

        let role = format!("{name}_shop");
        let target = site.database(&role, &format!("create schema authorization {role}"));
        succeeds(&mut on("restore", &file, &target));
        assert_stocked(&Service::on(&target, &[]), &ledger);
    }
}

#[test]
fn what_the_admin_put_in_the_database_does_not_stand_in_the_way() {
    let site = Site::new();
    let extension = "create extension pg_stat_statements";
    let source = site.database("shop", extension);
    let ledger = stock(&source);
    source.execute("create table notes (note text); insert into notes values ('COPY x')");
    let old = site.old_backup(&program("pg_dump"), &source);
    site.login("plant", "shop").execute("create table closed_to_us (secret text)");
    let new = site.path("new.dump");
    succeeds(&mut on("backup", &new, &source));

    for (name, file, preparation) in [("bare", &old, ""), ("extended", &new, extension)] {
        let target = site.database(name, preparation);
        let said = succeeds(&mut on("restore", file, &target));
        assert!(said.contains("tables: public.notes."), "{said}");
        assert_stocked(&Service::on(&target, &[]), &ledger);
    }
}

#[test]
fn the_released_database_is_restored_from_its_releases_backup() {
    let site = Site::new();
    let source = site.database("shop", "");
    source.execute(include_str!("../releases/0.1.0/database.sql"));
    let target = site.database("target", "");
    succeeds(&mut on("restore", &site.old_backup(&program("pg_dump"), &source), &target));
    let events = "select sum(hashtext(concat(tool, seq, at, digest, repeat_id, body))) from events";
    assert_eq!(target.number(events), source.number(events));
    let service = Service::on(&target, &[]);
    let engineer = service.with_key("a-key-for-the-release-fixture");
    assert_eq!(engineer.settled("queued")["holes_drilled"], 11);
    assert_eq!(engineer.report("counted", json!({"counter": 46}))["holes_counted"], 12);
}

#[test]
fn data_in_a_schema_off_the_path_is_never_passed_over() {
    let site = Site::new();
    let source = site.database("shop", "create schema authorization shop");
    let ledger = stock(&source);
    // As a restore by 0.1.0 left it, under another role.
    source.execute(r#"alter schema shop rename to "Bay 2""#);
    let said = fails(edgelife().args(["keys", "list", "--database-url", &source.url]));
    assert!(said.contains("--from-schema Bay 2"), "{said}");
    let new = site.path("new.dump");
    assert!(fails(&mut on("backup", &new, &source)).contains("--from-schema: Bay 2"));
    succeeds(on("backup", &new, &source).args(["--from-schema", "Bay 2"]));

    // And with empty tables beside it, which that restore made too.
    drop(Service::on(&Database::at(format!("{}&options=-csearch_path%3Dpublic", source.url)), &[]));
    assert_eq!(fails(edgelife().args(["keys", "list", "--database-url", &source.url])), said);
    let old = site.old_backup(&program("pg_dump"), &source);
    for (name, file) in [("from_old", &old), ("from_new", &new)] {
        let target = site.database(name, "");
        assert!(fails(&mut on("restore", &old, &target)).contains("Bay 2 or public"));
        succeeds(on("restore", file, &target).args(["--from-schema", "Bay 2"]));
        assert_stocked(&Service::on(&target, &[]), &ledger);
    }
}

#[test]
fn a_schema_that_the_role_gets_later_hides_nothing() {
    let site = Site::new();
    let database = site.database("shop", "");
    let ledger = stock(&database);
    database.execute("create schema authorization shop");
    assert_stocked(&Service::on(&database, &[]), &ledger);
}

#[test]
fn a_latin1_database_is_refused_and_its_data_can_be_moved() {
    let site = Site::new();
    let utf8 = site.database("shop", "");
    let ledger = stock(&utf8);
    servers::database(site.cluster.port)
        .execute("create database latin owner shop encoding 'LATIN1' template template0");
    let latin1 = site.login("shop", "latin");
    let file = site.old_backup(&program("pg_dump"), &utf8);
    assert!(fails(&mut on("restore", &file, &latin1)).contains("LATIN1"));
    succeeds(Command::new(program("pg_restore")).args(["--dbname", &latin1.url]).arg(file));
    let said = fails(edgelife().args(["--listen", "127.0.0.1:0", "--database-url", &latin1.url]));
    assert!(said.contains("LATIN1") && said.contains("--encoding=UTF8"), "{said}");

    let new = site.path("new.dump");
    succeeds(&mut on("backup", &new, &latin1));
    let old = site.old_backup(&program("pg_dump"), &latin1);
    for (name, file) in [("from_old", old), ("from_new", new)] {
        let target = site.database(name, "");
        succeeds(&mut on("restore", &file, &target));
        assert_stocked(&Service::on(&target, &[]), &ledger);
    }
}

#[test]
#[ignore = "needs NEWER_POSTGRES_BIN, with programs of a later major version than the server's"]
fn newer_client_programs_make_backups_that_restore() {
    let newer = PathBuf::from(std::env::var_os("NEWER_POSTGRES_BIN").unwrap());
    let site = Site::new();
    let source = site.database("shop", "");
    let ledger = stock(&source);
    let new = site.path("new.dump");
    succeeds(on("backup", &new, &source).env("EDGELIFE_POSTGRES_BIN", &newer));
    let old = site.old_backup(&newer.join("pg_dump"), &source);
    for (name, file, programs) in [("from_old", old, &newer), ("from_new", new, &program(""))] {
        let target = site.database(name, "");
        succeeds(on("restore", &file, &target).env("EDGELIFE_POSTGRES_BIN", programs));
        assert_stocked(&Service::on(&target, &[]), &ledger);
    }
}

/// How many of PgBouncer's five server connections have a setting that a client has left behind.
fn spoilt_connections(pooled: &Database) -> usize {
    let left = "select count(*) from pg_settings where source = 'session'
        and name in ('search_path', 'row_security', 'statement_timeout', 'extra_float_digits')";
    let count = |_: &usize| {
        let psql = ["--no-psqlrc", "--tuples-only", "--command", left, &pooled.url];
        succeeds(Command::new(program("psql")).args(psql)).trim() != "0"
    };
    (0..5).filter(count).count()
}

#[test]
fn backups_through_pgbouncer_under_traffic_do_no_harm() {
    let site = Site::new();
    let bouncer = PgBouncer::before(&site.cluster);
    let pooled = servers::database(bouncer.port);
    let service = Service::on(&pooled, &[]);
    let front = Relay::to(service.port());
    let plant = Plant::start(&[&front]);
    let file = site.path("shop.dump");
    for _ in 0..3 {
        plant.work();
        succeeds(on("backup", &file, &pooled).arg("--overwrite"));
    }
    assert_eq!(plant.audit().retries, 0);
    assert_eq!(spoilt_connections(&pooled), 0);

    // It is of one instant, so each state agrees with its ledger.
    let other = Cluster::create();
    let other_bouncer = PgBouncer::before(&other);
    let target = servers::database(other_bouncer.port);
    let (bytes, damaged) = (fs::read(&file).unwrap(), site.path("damaged"));
    let mut flipped = bytes.clone();
    flipped[bytes.len() / 2] ^= 1;
    for contents in [&bytes[..bytes.len() - 1], &bytes[..bytes.len() / 2], &flipped] {
        fs::write(&damaged, contents).unwrap();
        assert!(fails(&mut on("restore", &damaged, &target)).contains("nothing was restored"));
    }
    assert!(succeeds(&mut on("restore", &file, &target)).contains("Tools: 5,"));
    assert_eq!(spoilt_connections(&target), 0);
    succeeds(edgelife().args(["rebuild", "--database-url", &target.url]));
}

#[test]
fn another_clients_pg_dump_through_pgbouncer_does_not_stop_the_service() {
    let site = Site::new();
    let bouncer = PgBouncer::before(&site.cluster);
    let pooled = servers::database(bouncer.port);
    let service = Service::on(&pooled, &[]);
    let front = Relay::to(service.port());
    let plant = Plant::start(&[&front]);
    plant.work();
    // The first thing that `pg_dump` says, on each server connection in turn.
    let empty = "select set_config('search_path', '', false)";
    for _ in 0..20 {
        succeeds(Command::new(program("psql")).args(["--command", empty, &pooled.url]));
    }
    assert!(spoilt_connections(&pooled) > 0);
    plant.audit();
    assert_eq!(Service::on(&pooled, &[]).get("/v1/tools/shared").status, 200);
}
