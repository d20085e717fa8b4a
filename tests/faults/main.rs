//! Breaks things under a load of retrying clients. Every test ends with each acknowledged report
//! counted exactly once, and the wear equal to that of an undisturbed run. `backups` and `setups`
//! try the ways in which plants set Postgres up.
//!
//! Needs Linux, Postgres, PgBouncer and OpenSSL installed: `cargo test --test faults`. `FAULT_ROUNDS` sets
//! how often each fault strikes.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod backups;
mod plant;
mod relay;
mod servers;
mod setups;
#[allow(dead_code, unused_imports)]
#[path = "../it/support/mod.rs"]
mod support;

use std::{io::Write, process::Command, sync::Barrier, thread};

use nix::sys::signal::Signal;

use crate::{
    plant::Plant,
    relay::Relay,
    servers::{Cluster, PgBouncer},
    support::{Database, Service, edgelife, eventually},
};

fn rounds() -> usize {
    std::env::var("FAULT_ROUNDS").map_or(2, |rounds| rounds.parse().unwrap())
}

/// A service that clients find at one address however often it is restarted.
struct Replica {
    service: Service,
    front: Relay,
}

impl Replica {
    fn on(database: &Database) -> Self {
        Self::of(Service::on(database, &[]))
    }

    fn of(service: Service) -> Self {
        Self { front: Relay::to(service.port()), service }
    }

    fn kill(&mut self) {
        self.service.end(Signal::SIGKILL);
        self.front.switch(None);
    }

    fn restart(&mut self, database: &Database) {
        self.service = Service::on(database, &[]);
        self.front.switch(Some(self.service.port()));
    }
}

#[test]
fn the_service_is_killed() {
    let database = Database::create();
    let mut replica = Replica::on(&database);
    let plant = Plant::start(&[&replica.front]);
    for _ in 0..rounds() {
        plant.work();
        replica.kill();
        replica.restart(&database);
    }
    assert!(plant.audit().retries > 0);
}

#[test]
fn the_service_is_killed_in_the_middle_of_a_job() {
    let database = Database::create();
    let mut replica = Replica::on(&database);
    // A job that has written a state then stands still, short of its commit, while `jam` has a row.
    database.execute(
        "create table jam ();
         create function jam() returns trigger language plpgsql as
             'begin while exists (select from jam) loop perform pg_sleep(0.01); end loop; return null; end';
         create trigger jam after update on states execute function jam()",
    );
    let jammed = "select count(*) from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'";
    let plant = Plant::start(&[&replica.front]);
    for _ in 0..rounds() {
        plant.work();
        database.execute("insert into jam default values");
        eventually("a job stands still", || database.number(jammed) > 0);
        replica.kill();
        database.execute("delete from jam");
        replica.restart(&database);
    }
    plant.audit();
}

#[test]
fn postgres_is_killed() {
    let mut cluster = Cluster::create();
    let replica = Replica::on(&servers::database(cluster.port));
    let plant = Plant::start(&[&replica.front]);
    for _ in 0..rounds() {
        plant.work();
        cluster.kill();
        plant.stall();
        cluster.start();
    }
    plant.audit();
}

#[test]
fn connections_drop() {
    let cluster = Cluster::create();
    let back = Relay::to(cluster.port);
    let replica = Replica::on(&servers::database(back.port));
    let plant = Plant::start(&[&replica.front]);
    for _ in 0..rounds() {
        for relay in [&back, &replica.front] {
            plant.work();
            relay.cut();
            plant.work();
            // The worst case: the work is done, and its answer is lost. The fast path's statement
            // commits by itself, and answers with the tools that it left out.
            let marks: &[&[u8]] =
                if relay.port == back.port { &[b"COMMIT", b"SELECT 0"] } else { &[b"HTTP/1.1 2"] };
            for mark in marks {
                relay.lose_answers(mark, 8);
                eventually("the answers are lost", || relay.has_lost_them());
            }
        }
    }
    let audit = plant.audit();
    assert!(audit.retries > 0 && audit.repeats > 0);
}

#[test]
#[ignore = "mounts a small file system, which needs root"]
fn the_disk_fills() {
    struct Mount(tempfile::TempDir);
    impl Drop for Mount {
        fn drop(&mut self) {
            Command::new("umount").arg("--lazy").arg(self.0.path()).status().ok();
        }
    }
    let disk = Mount(tempfile::tempdir().unwrap());
    let mount = Command::new("mount")
        .args(["-t", "tmpfs", "-o", "size=200m", "tmpfs"])
        .arg(disk.0.path())
        .status();
    assert!(mount.unwrap().success());

    let replica =
        Replica::of(Service::run(edgelife().arg("--data-dir").arg(disk.0.path().join("data"))));
    let plant = Plant::start(&[&replica.front]);
    for _ in 0..rounds() {
        plant.work();
        let mut ballast = tempfile::tempfile_in(disk.0.path()).unwrap();
        let retries = plant.retries();
        eventually("reports are refused", || {
            while ballast.write_all(&[0; 4096]).is_ok() {}
            plant.retries() > retries + 20
        });
    }
    plant.audit();
    assert!(replica.service.log().contains("No space left on device"));
}

#[test]
fn one_tools_job_always_fails() {
    let database = Database::create();
    let replica = Replica::on(&database);
    let plant = Plant::start(&[&replica.front]);
    plant.work();
    let jinxed = plant::tool(0);
    database.execute(&format!(
        "alter table states add constraint jinx check (id <> '{jinxed}' or failures > 0) not valid"
    ));
    let state = |id: &str| replica.service.state(id);
    eventually("the failure shows", || state(&jinxed)["warnings"].to_string().contains("jinx"));
    for _ in 0..rounds() {
        let before = state(&plant::tool(1))["holes_drilled"].as_u64();
        eventually("other tools go on", || {
            state(&plant::tool(1))["holes_drilled"].as_u64() > before
        });
    }
    database.execute("alter table states drop constraint jinx");
    plant.audit();
}

/// Starts two replicas at once on an empty database, and kills them in turn.
fn run_two_replicas(database: &Database) {
    let together = Barrier::new(2);
    let mut replicas = thread::scope(|scope| {
        let start = || {
            together.wait();
            Replica::on(database)
        };
        [scope.spawn(start), scope.spawn(start)].map(|starting| starting.join().unwrap())
    });
    let plant = Plant::start(&[&replicas[0].front, &replicas[1].front]);
    for turn in 0..2 * rounds() {
        plant.work();
        replicas[turn % 2].kill();
        plant.work();
        replicas[turn % 2].restart(database);
    }
    assert!(plant.audit().retries > 0);
}

#[test]
fn two_replicas_are_killed_in_turn() {
    run_two_replicas(&Database::create());
}

#[test]
fn two_replicas_are_killed_in_turn_behind_pgbouncer() {
    let cluster = Cluster::create();
    let bouncer = PgBouncer::before(&cluster);
    run_two_replicas(&servers::database(bouncer.port));
}

#[test]
fn postgres_fails_over_to_a_synchronous_standby() {
    let mut primary = Cluster::create();
    let address = Relay::to(primary.port);
    let replica = Replica::on(&servers::database(address.port));
    let plant = Plant::start(&[&replica.front]);
    for _ in 0..rounds() {
        let standby = primary.synchronous_standby();
        plant.work();
        primary.kill();
        address.switch(None);
        plant.stall();
        standby.promote();
        address.switch(Some(standby.port));
        primary = standby;
    }
    plant.audit();
}
