//! Processes that a test watches, signals, and never leaves behind.

use std::fs::{self, File};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{self, Signal};
use nix::unistd::Pid;
use tempfile::NamedTempFile;

/// Far more than anything takes, even on a machine under load.
const PATIENCE: Duration = Duration::from_secs(300);

/// Waits until `probe` gives something.
#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// A command in the background, with all that it prints in one file.
pub struct Running {
    child: Child,
    log: NamedTempFile,
}

impl Running {
    /// Waits for a whole line with `start` in it, and gives the rest of that line.
    pub fn after(&self, start: &str) -> String {
        self.until(start, || {
            let printed = self.printed();
            Some(printed.split_once(start)?.1.split_once('\n')?.0.to_owned())
        })
    }

    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let file = || File::options().append(true).open(log.path()).unwrap();
        let command = command.stdin(Stdio::null()).stdout(file()).stderr(file());
        let child = command.spawn().unwrap();
        Self { child, log }
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn printed(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Waits until `probe` gives something, for as long as the command runs.
    #[track_caller]
    pub fn until<T>(&self, what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
        let found = wait_for(what, || {
            let has_ended = !is_alive(self.pid());
            Some(probe()).filter(|found| found.is_some() || has_ended)
        });
        found.unwrap_or_else(|| panic!("it ended before {what}:\n{}", self.printed()))
    }

    #[track_caller]
    pub fn until_it_prints(&self, text: &str) {
        self.until(text, || self.printed().contains(text).then_some(()));
    }

    /// The URL at which a coordinator tells workers to join.
    pub fn url(&self) -> String {
        self.until("its URL", || {
            let printed = self.printed();
            let (url, _) = printed.split_once("--coordinator ")?.1.split_once(' ')?;
            Some(url.to_owned())
        })
    }

    pub fn signal(&self, signal: Signal) {
        send(self.pid(), signal);
    }

    /// Waits for the end, checks the exit code, and gives what was printed.
    #[track_caller]
    pub fn exits(mut self, code: i32) -> String {
        let status = wait_for("its end", || self.child.try_wait().unwrap());
        assert_eq!(status.code(), Some(code), "{}", self.printed());
        self.printed()
    }
}

/// Dropping it is `kill -9`.
impl Drop for Running {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("process {} printed:\n{}", self.pid(), self.printed());
        }
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

pub fn send(pid: u32, signal: Signal) {
    signal::kill(Pid::from_raw(pid as i32), signal).unwrap();
}

/// Whether the process is there, and no zombie.
pub fn is_alive(pid: u32) -> bool {
    stat(pid).is_some_and(|(state, _)| state != "Z")
}

#[track_caller]
pub fn wait_until_gone(pids: &[u32]) {
    let all_gone = || (!pids.iter().any(|&pid| is_alive(pid))).then_some(());
    wait_for(&format!("the end of {pids:?}"), all_gone);
}

/// The processes below this one, at any depth.
pub fn descendants(pid: u32) -> Vec<u32> {
    let all = fs::read_dir("/proc").unwrap().flatten();
    let all = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let parents = Vec::from_iter(all.filter_map(|pid| Some((pid, stat(pid)?.1))));
    let mut found = vec![pid];
    let mut next = 0;
    while let Some(&parent) = found.get(next) {
        found.extend(parents.iter().filter(|it| it.1 == parent).map(|it| it.0));
        next += 1;
    }
    found.split_off(1)
}

/// The workers that a coordinator has started.
pub fn workers(coordinator: &Running) -> Vec<u32> {
    let is_worker = |&pid: &u32| {
        let words = fs::read_to_string(format!("/proc/{pid}/cmdline")).unwrap_or_default();
        let is_child = stat(pid).is_some_and(|(_, parent)| parent == coordinator.pid());
        is_child && words.split('\0').nth(1) == Some("worker")
    };
    Vec::from_iter(descendants(coordinator.pid()).into_iter().filter(is_worker))
}

/// A process's state and its parent.
fn stat(pid: u32) -> Option<(String, u32)> {
    let line = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = line.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.to_owned(), fields.next()?.parse().ok()?))
}
