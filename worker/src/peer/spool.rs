//! A peer's exchanges on disk. A fast tool with a long budget sends more than memory holds.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use tecton_suite::{Exchange, exchanges};

use crate::Cache;
use crate::sender::mask_headers;

/// A file of exchanges that has no name, and so goes however the worker ends.
pub(super) struct Spool(BufWriter<File>);

impl Spool {
    /// It lies in the cache, since the folder for temporary files is often in memory itself.
    pub(super) fn new(cache: &Cache) -> io::Result<Self> {
        fs_err::create_dir_all(cache.folder())?;
        let mut file = BufWriter::new(tempfile::tempfile_in(cache.folder())?);
        exchanges::write_to(&mut file, [])?;
        Ok(Self(file))
    }

    /// Appends exchanges, without the credentials that the tool put in them.
    pub(super) fn add(&mut self, exchanges: Vec<Exchange>) -> io::Result<()> {
        exchanges.into_iter().try_for_each(|mut exchange| {
            mask_headers(&mut exchange.test);
            serde_json::to_writer(&mut self.0, &exchange)?;
            self.0.write_all(b"\n")
        })
    }

    /// The file, to be read from its start.
    pub(super) fn finish(self) -> io::Result<File> {
        let mut file = self.0.into_inner()?;
        file.rewind().map(|()| file)
    }
}
