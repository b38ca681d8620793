//! What a program prints, in a file that it appends to itself.
//!
//! With no pipe in between, all that a service logged before it answered is in the file by the
//! time the answer arrives. That is what ties a stack trace to its request.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::Duration;

/// What is kept for one 500: enough for a trace with several causes, logged twice.
const MAX_EXCERPT: u64 = 96 << 10;
/// What is kept of a whole log.
const MAX_KEPT: u64 = 512 << 10;
/// What is kept of the log of a start that failed.
const MAX_OF_FAILED_START: u64 = 8 << 20;
/// Past this size the file is emptied, so that a talkative service cannot fill the disk.
const MAX_FILE: u64 = 64 << 20;
/// A service that never falls silent is not waited for.
const MAX_SETTLE_ROUNDS: u32 = 10;
/// How long a 500 waits for a logger that writes from a thread of its own, on a busy machine.
const LATE_LINES: Duration = Duration::from_millis(500);
/// How many of those waits may be in vain, since some services log nothing for a 500.
const VAIN_WAITS: u32 = 3;

#[derive(Debug)]
pub(crate) struct Log {
    file: File,
    /// How long the file must stay the same for a request's lines to count as complete.
    quiet: Duration,
    /// The start of the log, once the file has been emptied.
    head: String,
    /// The waits for late lines that may still be in vain.
    patience: u32,
}

impl Log {
    pub(crate) fn open(path: &Path, quiet: Duration) -> io::Result<Self> {
        let file = fs_err::OpenOptions::new()
            .read(true)
            .write(true)
            .open(path)?
            .into();
        Ok(Self {
            file,
            quiet,
            head: String::new(),
            patience: VAIN_WAITS,
        })
    }

    /// The log of a service that we did not start. It is opened for reading, and so never emptied.
    pub(crate) fn follow(path: &Path) -> io::Result<Self> {
        let (file, quiet) = (fs_err::File::open(path)?.into(), Duration::from_millis(10));
        Ok(Self {
            file,
            quiet,
            head: String::new(),
            patience: VAIN_WAITS,
        })
    }

    fn len(&self) -> u64 {
        self.file.metadata().map_or(0, |metadata| metadata.len())
    }

    fn read(&self, from: u64, to: u64) -> String {
        let mut bytes = vec![0; to.saturating_sub(from) as usize];
        match self.file.read_exact_at(&mut bytes, from) {
            Ok(()) => String::from_utf8_lossy(&bytes).into_owned(),
            Err(error) => format!("[the log could not be read: {error}]\n"),
        }
    }

    /// The text from `from` on. Where that exceeds `cap`, its middle is left out.
    fn capped(&self, from: u64, cap: u64) -> String {
        let to = self.len();
        let Some(cut @ 1..) = to.saturating_sub(from).checked_sub(cap) else {
            return self.read(from, to);
        };
        let (head, tail) = (self.read(from, from + cap / 2), self.read(to - cap / 2, to));
        format!("{head}\n[{cut} bytes left out]\n{tail}")
    }

    /// The place from which the next request's lines will follow.
    pub(crate) fn mark(&mut self) -> u64 {
        let len = self.len();
        if len < MAX_FILE {
            return len;
        }
        if self.head.is_empty() {
            self.head = self.read(0, MAX_KEPT / 2) + "\n[part of the log is left out]\n";
        }
        self.file.set_len(0).map_or(len, |()| 0)
    }

    /// Empties it. If that fails, the earlier lines stay, which does no harm.
    pub(crate) fn clear(&mut self) {
        self.head.clear();
        let _ = self.file.set_len(0);
    }

    /// What was logged since `mark`. Some services log just after they answer, so it waits a moment.
    pub(crate) async fn since(&mut self, mark: u64) -> String {
        if self.patience > 0 && self.len() == mark {
            let written = async {
                while self.len() == mark {
                    tokio::time::sleep(Duration::from_millis(1)).await;
                }
            };
            self.patience = match tokio::time::timeout(LATE_LINES, written).await {
                Ok(()) => VAIN_WAITS,
                Err(_) => self.patience - 1,
            };
        }
        for _ in 0..MAX_SETTLE_ROUNDS {
            let before = self.len();
            tokio::time::sleep(self.quiet).await;
            if self.len() == before {
                break;
            }
        }
        self.capped(mark, MAX_EXCERPT)
    }

    /// Whether `text` has appeared. `searched` carries how far earlier calls got.
    pub(crate) fn shows(&self, text: &str, searched: &mut u64) -> bool {
        let to = self.len().min(*searched + MAX_FILE);
        let found = self
            .read(searched.saturating_sub(text.len() as u64), to)
            .contains(text);
        *searched = to;
        found
    }

    /// The log, capped.
    pub(crate) fn text(&self) -> String {
        self.head.clone() + &self.capped(0, MAX_KEPT)
    }

    /// The log of a program that did not start, under a cap that only a runaway one meets.
    pub(crate) fn whole(&self) -> String {
        self.capped(0, MAX_OF_FAILED_START)
    }

    /// The whole lines after the first `read` bytes, which it moves past them.
    pub(crate) fn lines(&self, read: &mut u64) -> String {
        let mut bytes = vec![0; self.len().saturating_sub(*read).min(MAX_FILE) as usize];
        let got = self.file.read_at(&mut bytes, *read).unwrap_or(0);
        let end = bytes[..got].iter().rposition(|&byte| byte == b'\n');
        let whole = &bytes[..end.map_or(0, |at| at + 1)];
        *read += whole.len() as u64;
        String::from_utf8_lossy(whole).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[tokio::test]
    async fn late_lines_are_waited_for_until_the_service_proves_silent() {
        let mut service = tempfile::NamedTempFile::new().unwrap();
        let mut log = Log::open(service.path(), Duration::ZERO).unwrap();
        let late = async {
            tokio::time::sleep(Duration::from_millis(30)).await;
            service.write_all(b"trace").unwrap();
        };
        assert_eq!(tokio::join!(biased; late, log.since(0)).1, "trace");
        log.patience = 1;
        assert_eq!(log.since(5).await, "");
        assert_eq!(log.patience, 0);
    }

    #[test]
    fn a_huge_log_is_emptied_and_keeps_its_start_and_end() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("log");
        let mut service = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .unwrap();
        let mut log = Log::open(&path, Duration::ZERO).unwrap();
        service.write_all(b"first").unwrap();
        service.set_len(MAX_FILE).unwrap();
        assert_eq!(log.mark(), 0);
        service.write_all(b"last").unwrap();
        assert_eq!(log.len(), 4);
        let text = log.text();
        assert!(text.starts_with("first") && text.ends_with("left out]\nlast"));
    }
}
