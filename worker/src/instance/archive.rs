//! Class-data archives, which spare a JVM the reading and linking of its classes.
//!
//! The first instance of a service lists the classes that it loads, the second makes the archive
//! from that list, and all later ones map it. So a service that is started once pays nothing.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use tecton_suite::{file, hash};

use crate::Guard;

/// With fewer classes, a JVM starts in about a second anyway.
const MIN_CLASSES: usize = 4000;
/// The time limit for making an archive. It usually takes seconds, but a failure is never retried,
/// so a busy machine must not cause one.
const PATIENCE: Duration = Duration::from_secs(1200);

const LIST: &str = "classes.list";
const ARCHIVE: &str = "classes.jsa";
/// Present where an archive would not help, could not be made, or was in use when a JVM crashed.
const NEVER: &str = "never";

/// What one instance does about its service's archive.
pub(super) struct Archive {
    folder: PathBuf,
    /// Where this JVM lists its classes, if it is the one that does.
    listing: Option<PathBuf>,
    was_ready: bool,
}

impl Archive {
    /// The archive for a `java` and its class path arguments, made now if its list is there.
    /// It gives nothing where the instance should start without.
    pub(super) async fn find(root: &Path, java: &[String], temporary: &Path) -> Option<Self> {
        // An archive holds for one build of the JVM, and packages replace a JDK in place.
        let built = std::fs::metadata(java.first()?)
            .and_then(|file| file.modified())
            .ok()?;
        let folder = root.join(&hash::of_bytes(format!("{java:?} {built:?}"))[..24]);
        let has = |name| folder.join(name).exists();
        if has(NEVER) {
            return None;
        }
        let listing = (!has(LIST)).then(|| temporary.join(LIST));
        if listing.is_none() && !has(ARCHIVE) {
            // Another worker may be making it, and waiting would be slower than starting without.
            let lock = std::fs::File::create(folder.join("lock")).ok()?;
            lock.try_lock().ok()?;
            if !has(ARCHIVE)
                && let Err(cause) = make(&folder, java).await
            {
                tracing::debug!("no class-data archive: {cause}");
                give_up(&folder);
                return None;
            }
        }
        Some(Self {
            folder,
            listing,
            was_ready: false,
        })
    }

    /// The JVM's argument. A JVM that cannot map the archive starts without.
    pub(super) fn argument(&self) -> String {
        match &self.listing {
            Some(list) => format!("-XX:DumpLoadedClassList={}", list.display()),
            None => format!(
                "-XX:SharedArchiveFile={}",
                self.folder.join(ARCHIVE).display()
            ),
        }
    }

    /// Notes how the start went. After a JVM has ended with the archive, the next starts without.
    pub(super) fn started(&mut self, ready: bool, ended: bool) {
        self.was_ready = ready;
        if !ready && ended && self.listing.is_none() {
            give_up(&self.folder);
        }
    }

    fn keep_list(&self, list: &Path) -> io::Result<()> {
        let text = std::fs::read(list)?;
        // The JVM may be in the middle of a line.
        let lines = Vec::from_iter(
            text.split_inclusive(|&byte| byte == b'\n')
                .filter(|line| line.ends_with(b"\n")),
        );
        match lines.len() < MIN_CLASSES {
            true => file::write(&self.folder.join(NEVER), ""),
            false => file::write(&self.folder.join(LIST), lines.concat()),
        }
    }
}

/// The list is taken at the instance's end, so that it has the classes that requests load too.
impl Drop for Archive {
    fn drop(&mut self) {
        if let Some(list) = self.listing.as_ref().filter(|_| self.was_ready) {
            let _ = self.keep_list(list);
        }
    }
}

fn give_up(folder: &Path) {
    let _ = file::write(&folder.join(NEVER), "");
}

async fn make(folder: &Path, java: &[String]) -> io::Result<()> {
    let (program, paths) = java.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let mut command = tokio::process::Command::new(program);
    command.current_dir(folder).env_clear().args(paths);
    command.args([
        "-Xshare:dump",
        "-XX:+UseSerialGC",
        "-XX:-UsePerfData",
        "-XX:SharedArchiveFile=draft",
    ]);
    command.arg(format!("-XX:SharedClassListFile={LIST}"));
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let guard = Guard::new()?;
    let status = tokio::time::timeout(PATIENCE, guard.spawn(&mut command)?.wait()).await??;
    match status.success() {
        true => fs_err::rename(folder.join("draft"), folder.join(ARCHIVE)),
        false => Err(io::Error::other(status.to_string())),
    }
}
