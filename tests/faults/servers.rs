//! Postgres and PgBouncer as a plant would run them, apart from the service, on loopback ports.

use std::{
    ffi::OsStr,
    fs,
    net::{TcpListener, TcpStream},
    os::unix::process::CommandExt,
    path::PathBuf,
    process::{Child, Command, Stdio},
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::{Pid, User, geteuid},
};
use tempfile::TempDir;

use crate::support::{Database, eventually, succeeds};

/// A server ends by itself after this long, even if its test is killed.
const LIFETIME: &str = "20m";

pub fn database(port: u16) -> Database {
    Database::at(format!("postgres://plant@127.0.0.1:{port}/postgres?sslmode=disable"))
}

pub struct Cluster {
    pub port: u16,
    // Dropped in this order.
    server: Option<Daemon>,
    folder: TempDir,
}

impl Cluster {
    pub fn create() -> Self {
        let mut cluster = Self { port: free_port(), server: None, folder: scratch() };
        succeeds(
            unprivileged(program("initdb"))
                .args([
                    "-A",
                    "trust",
                    "-U",
                    "plant",
                    "-E",
                    "UTF8",
                    "--no-locale",
                    "--no-sync",
                    "-D",
                ])
                .arg(cluster.data()),
        );
        cluster.start();
        cluster
    }

    pub fn start(&mut self) {
        let port = self.port.to_string();
        let mut postgres = unprivileged("timeout");
        postgres.arg(LIFETIME).arg(program("postgres")).args([
            "-h",
            "127.0.0.1",
            "-k",
            "",
            "-p",
            &port,
            "-D",
        ]);
        self.server = Some(Daemon::spawn(postgres.arg(self.data())));
        let mut probe = Command::new(program("pg_isready"));
        probe.args(["-q", "-h", "127.0.0.1", "-p", &port]);
        eventually("Postgres is ready", || probe.status().unwrap().success());
    }

    /// `kill -9` of all its processes.
    pub fn kill(&mut self) {
        self.server = None;
        // Until init has reaped the dead server, this file would keep another from starting.
        fs::remove_file(self.data().join("postmaster.pid")).unwrap();
    }

    /// From when this returns, no commit is acknowledged before the standby has it.
    pub fn synchronous_standby(&self) -> Self {
        let mut standby = Self { port: free_port(), server: None, folder: scratch() };
        let primary = database(self.port);
        let flags =
            ["--write-recovery-conf", "--checkpoint=fast", "--no-sync", "-d", &primary.url, "-D"];
        succeeds(unprivileged(program("pg_basebackup")).args(flags).arg(standby.data()));
        standby.start();
        primary.execute("alter system set synchronous_standby_names = '*'");
        primary.execute("select pg_reload_conf()");
        let in_step = "select count(*) from pg_stat_replication where sync_state = 'sync' and state = 'streaming'";
        eventually("the standby is in step", || primary.number(in_step) == 1);
        standby
    }

    /// Turns TLS on, with a certificate that an authority of its own has signed. With no
    /// `extensions` it is of X.509 version 1. Gives the authority's certificate.
    pub fn use_tls(&mut self, extensions: &str) -> PathBuf {
        fs::write(self.data().join("extensions"), extensions).unwrap();
        let new_key = "-nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256";
        // OpenSSL 3.2 and later write version 3 unless `req` is told otherwise.
        let sign = match extensions {
            "" => {
                "openssl req -x509v1 -in server.csr -CA root.crt -CAkey root.key -config /dev/null \
                 -out server.crt || openssl x509 -req -in server.csr -CA root.crt -CAkey root.key \
                 -out server.crt"
            }
            _ => {
                "openssl x509 -req -in server.csr -CA root.crt -CAkey root.key -extfile extensions \
                 -out server.crt"
            }
        };
        let script = format!(
            "set -e; umask 077
             openssl req -x509 {new_key} -subj /CN=root -keyout root.key -out root.crt
             openssl req -new {new_key} -subj /CN=127.0.0.1 -keyout server.key -out server.csr
             {sign}
             echo 'ssl = on' >>postgresql.conf"
        );
        succeeds(unprivileged("sh").current_dir(self.data()).args(["-c", &script]));
        self.kill();
        self.start();
        self.data().join("root.crt")
    }

    pub fn refuse_plain_connections(&mut self) {
        fs::write(self.data().join("pg_hba.conf"), "hostssl all all 127.0.0.1/32 trust\n").unwrap();
        self.kill();
        self.start();
    }

    pub fn promote(&self) {
        database(self.port).execute("select pg_promote()");
    }

    fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }
}

pub struct PgBouncer {
    pub port: u16,
    _server: Daemon,
    _folder: TempDir,
}

impl PgBouncer {
    /// In transaction mode, with fewer server connections than the replicas have, taken in turn.
    pub fn before(cluster: &Cluster) -> Self {
        let (port, folder) = (free_port(), scratch());
        let settings = folder.path().join("pgbouncer.ini");
        let text = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=plant\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n\
             auth_type = any\npool_mode = transaction\ndefault_pool_size = 5\nserver_round_robin = 1\n",
            cluster.port
        );
        fs::write(&settings, text).unwrap();
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
        let server = Daemon::spawn(
            unprivileged("timeout").env("PATH", path).args([LIFETIME, "pgbouncer"]).arg(settings),
        );
        eventually("PgBouncer listens", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        Self { port, _server: server, _folder: folder }
    }
}

/// A process that is killed, with all its descendants, when this is dropped.
struct Daemon(Child);

impl Daemon {
    fn spawn(command: &mut Command) -> Self {
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        // Each is frozen before its children are listed, so that none can start another or tidy up.
        fn freeze(pid: i32, family: &mut Vec<i32>) {
            kill(Pid::from_raw(pid), Signal::SIGSTOP).ok();
            family.push(pid);
            let all = fs::read_dir("/proc")
                .unwrap()
                .flatten()
                .filter_map(|entry| entry.file_name().to_str()?.parse().ok());
            let children =
                all.filter(|&other| status(other).is_some_and(|(_, parent)| parent == pid));
            children.for_each(|child| freeze(child, family));
        }
        let mut family = Vec::new();
        freeze(self.0.id().cast_signed(), &mut family);
        for &pid in &family {
            kill(Pid::from_raw(pid), Signal::SIGKILL).ok();
        }
        self.0.wait().ok();
        let is_gone = |&pid: &i32| status(pid).is_none_or(|(state, _)| state == 'Z');
        eventually("its processes are gone", || family.iter().all(is_gone));
    }
}

/// A process's state and parent.
fn status(pid: i32) -> Option<(char, i32)> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
}

pub fn program(name: &str) -> PathBuf {
    let folder = Command::new("pg_config").arg("--bindir").output().expect("Postgres is installed");
    PathBuf::from(String::from_utf8(folder.stdout).unwrap().trim()).join(name)
}

/// Both servers refuse to run as root.
fn account() -> Option<User> {
    geteuid().is_root().then(|| User::from_name("nobody").unwrap().unwrap())
}

fn unprivileged(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    if let Some(user) = account() {
        command.uid(user.uid.as_raw()).gid(user.gid.as_raw()).current_dir("/");
    }
    command
}

fn scratch() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::chown(&folder, account().map(|user| user.uid.as_raw()), None).unwrap();
    folder
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}
