//! Keeps a server running: starts it, passes on its log, starts it again when it dies, stops it.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStderr, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use super::cluster::Cluster;
use super::error::{Error, cannot};
use super::fixed::POLL;
use super::folder::{Folder, Lock};

const CHECK_EVERY: Duration = Duration::from_millis(200);
const LONGEST_RETRY_PAUSE: Duration = Duration::from_secs(5);
/// How much of the log is shown when the server fails to start.
const KEPT_LOG_LINES: usize = 10;

/// Dropping this stops the server and waits for it.
pub struct Server {
    stop: Sender<()>,
    keeper: Option<JoinHandle<()>>,
}

impl Server {
    /// Returns, with the folder of its socket, once the server accepts connections.
    pub fn start(folder: Folder, lock: Lock) -> Result<(Self, PathBuf), Error> {
        let cluster = Cluster::prepare(folder, &lock)?;
        let mut run = Run::spawn(&cluster, lock)?;
        // No time limit: recovery after a crash takes as long as it takes.
        while cluster.folder.ready_socket_dir().is_none() {
            if run.has_ended() {
                return Err(Error::Failed { program: "postgres", output: run.stop() });
            }
            thread::sleep(POLL);
        }
        let socket_dir = cluster.socket_dir();
        let (stop, stopped) = mpsc::channel();
        let keeper = thread::spawn(move || keep_running(&cluster, run, &stopped));
        Ok((Self { stop, keeper: Some(keeper) }, socket_dir))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.keeper.take().map(JoinHandle::join);
    }
}

fn keep_running(cluster: &Cluster, first: Run, stopped: &Receiver<()>) {
    let mut run = Some(first);
    let mut pause = CHECK_EVERY;
    while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        if run.as_mut().is_some_and(|run| !run.has_ended()) {
            pause = CHECK_EVERY;
            continue;
        }
        tracing::warn!("Postgres has stopped; starting it again");
        drop(run.take());
        let again = cluster.folder.try_lock_for_server().and_then(|lock| {
            let busy = || Error::Busy { folder: cluster.folder.root().into() };
            Run::spawn(cluster, lock.ok_or_else(busy)?)
        });
        run = again.inspect_err(|error| tracing::error!("{error}")).ok();
        pause = LONGEST_RETRY_PAUSE.min(pause * 2);
    }
}

/// One life of the server, under the shell that stops it if we die (`watch.sh`).
struct Run {
    shell: Child,
    /// Ends, with the last lines, when the server's last process has.
    log: Option<JoinHandle<String>>,
}

impl Run {
    fn spawn(cluster: &Cluster, lock: Lock) -> Result<Self, Error> {
        cluster.folder.forget_dead_server(&lock)?;
        // The script shows in a list of processes, so its comments stay behind.
        let script = include_str!("watch.sh").lines().filter(|line| !line.starts_with('#'));
        let mut command = cluster.folder.account.shell(&script.collect::<Vec<_>>().join("\n"));
        command.arg(cluster.temporary_dir().unwrap_or_default()).args(cluster.server_command());
        command.stdin(Stdio::piped()).stdout(lock).stderr(Stdio::piped());
        let mut shell = command.spawn().map_err(cannot("run", "/bin/sh".as_ref()))?;
        let log = shell.stderr.take().map(|log| thread::spawn(|| pass_on(log)));
        Ok(Self { shell, log })
    }

    fn has_ended(&mut self) -> bool {
        self.log.as_ref().is_none_or(JoinHandle::is_finished)
            || !matches!(self.shell.try_wait(), Ok(None))
    }

    /// Asks for Postgres's fast shutdown, waits for it, and returns the end of the log.
    fn stop(&mut self) -> String {
        let Some(log) = self.log.take() else { return String::new() };
        let told = self.shell.stdin.take().is_some_and(|mut input| writeln!(input).is_ok());
        if !told && let Ok(group) = i32::try_from(self.shell.id()) {
            // The shell was killed; the server is still in its process group.
            let _ = killpg(Pid::from_raw(group), Signal::SIGINT);
        }
        let _ = self.shell.wait();
        log.join().unwrap_or_default()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.stop();
    }
}

fn pass_on(log: ChildStderr) -> String {
    let mut last = VecDeque::new();
    for bytes in BufReader::new(log).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&bytes).into_owned();
        if is_trouble(&line) {
            tracing::warn!(target: "postgres", "{line}");
        } else {
            tracing::debug!(target: "postgres", "{line}");
        }
        if last.len() == KEPT_LOG_LINES {
            last.pop_front();
        }
        last.push_back(line);
    }
    Vec::from(last).join("\n")
}

/// A statement's `ERROR` reaches its caller anyway. Every shutdown ends idle connections, and may
/// hang up on a poll under way.
fn is_trouble(line: &str) -> bool {
    let routine = ["due to administrator command", "connection to client lost"];
    ["WARNING:", "FATAL:", "PANIC:"].iter().any(|level| line.starts_with(level))
        && !routine.iter().any(|cause| line.ends_with(cause))
}

#[cfg(test)]
mod tests {
    use super::is_trouble;

    #[test]
    fn a_clean_shutdown_is_no_trouble() {
        assert!(!is_trouble("FATAL:  terminating connection due to administrator command"));
        assert!(!is_trouble("FATAL:  connection to client lost"));
        assert!(is_trouble("FATAL:  sorry, too many clients already"));
    }
}
