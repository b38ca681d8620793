//! Cleaning up even after `kill -9`.
//!
//! A killed worker runs no code, but the system closes its pipes. So a small shell waits at the
//! other end of one, and cleans up when it closes.

use std::ffi::OsStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use tempfile::TempDir;

/// A shell that runs a script once this process is gone. Dropping it calls that off.
#[derive(Debug)]
pub(crate) struct Watcher {
    shell: Child,
}

impl Watcher {
    /// The shell for `script`, which finds `argument` in `$1`.
    pub(crate) fn command(script: &str, argument: impl AsRef<OsStr>) -> Command {
        let mut shell = Command::new("/bin/sh");
        let script = format!("trap '' HUP INT TERM; read -r _; {script}");
        shell.args(["-c", &script, "tecton-guard"]).arg(argument);
        // In a group of its own, it is out of reach of the terminal's Ctrl-C.
        shell.process_group(0).current_dir("/");
        shell
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        shell
    }

    pub(crate) fn spawn(mut command: Command) -> io::Result<Self> {
        command.spawn().map(|shell| Self { shell })
    }

    /// Runs the script now, to its end.
    pub(crate) fn run(mut self) {
        drop(self.shell.stdin.take());
        let _ = self.shell.wait();
    }

    pub(crate) fn pid(&self) -> i32 {
        self.shell.id().cast_signed()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        // The group's id cannot be reused until the shell has been waited for, so this cannot
        // signal another group.
        if self.shell.stdin.is_some() {
            let _ = killpg(Pid::from_raw(self.pid()), Signal::SIGKILL);
            let _ = self.shell.wait();
        }
    }
}

/// A process group that is killed when this is dropped, or when this process dies in any way.
#[derive(Debug)]
pub struct Guard {
    leader: Watcher,
}

impl Guard {
    /// Starts an empty group.
    pub fn new() -> io::Result<Self> {
        let leader = Watcher::spawn(Watcher::command("kill -9 0", ""))?;
        Ok(Self { leader })
    }

    /// Starts a command in the group. Its children stay there unless they leave on purpose.
    pub fn spawn(
        &self,
        command: &mut tokio::process::Command,
    ) -> io::Result<tokio::process::Child> {
        command
            .process_group(self.leader.pid())
            .kill_on_drop(true)
            .spawn()
    }

    pub(crate) fn group(&self) -> i32 {
        self.leader.pid()
    }
}

/// A temporary folder that goes when this is dropped, or when this process dies in any way.
#[derive(Debug)]
pub(crate) struct Scratch {
    folder: TempDir,
    _sweeper: Watcher,
}

impl Scratch {
    pub(crate) fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("tecton-")
            .rand_bytes(10)
            .tempdir()?;
        // The pause lets the processes that write there be killed first.
        let sweeper = Watcher::command(r#"sleep 1; rm -rf "$1""#, folder.path());
        let _sweeper = Watcher::spawn(sweeper)?;
        Ok(Self { folder, _sweeper })
    }

    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }
}
