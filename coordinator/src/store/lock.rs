//! One coordinator a folder. The system drops the lock however its holder ends.

use std::fs::TryLockError;
use std::io::{Read, Write};
use std::path::Path;

use fs_err::{File, OpenOptions};

use super::StoreError;
use crate::folder;

#[derive(Debug)]
pub struct Lock {
    _file: File,
}

impl Lock {
    pub fn take(folder: &Path) -> Result<Self, StoreError> {
        let mut file = (OpenOptions::new().read(true).append(true).create(true))
            .open(folder.join(folder::LOCK))?;
        match file.file().try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(error)) => return Err(error.into()),
            Err(TryLockError::WouldBlock) => {
                let (folder, mut holder) = (folder.to_owned(), String::new());
                file.read_to_string(&mut holder)?;
                return Err(StoreError::Busy { folder, holder });
            }
        }
        file.set_len(0)?;
        let host = nix::unistd::gethostname().unwrap_or_default();
        write!(file, "process {} on {}", std::process::id(), host.display())?;
        Ok(Self { _file: file })
    }
}
