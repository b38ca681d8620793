//! Whether JaCoCo can read a service's classes, found out before the service starts.
//!
//! JaCoCo itself is asked, so the answer holds for any version of it and for damaged files too.

use std::io::{BufReader, Read};
use std::path::Path;

use crate::{Analyser, AnalyserError, Probes, jacoco};

/// Checks that JaCoCo reads every class in an archive from [`crate::Classes::write`].
/// A pass is remembered by the archive's content, so only the first call starts a JVM.
pub fn check_readable(classes: &Path) -> Result<(), AnalyserError> {
    let hash = tecton_suite::hash::of_file(classes)?;
    let passed = format!("readable-v1/{}-{}", &hash[..24], jacoco::version());
    let passed = tecton_input::cache_dir().join(passed);
    if passed.exists() {
        return Ok(());
    }
    match Analyser::start()?.count(classes, &Probes::default()) {
        Ok(_) => Ok(tecton_suite::file::write(&passed, "")?),
        Err(error) => Err(culprit(&error).unwrap_or(error)),
    }
}

/// The Java release that a class file was compiled for: its major version less 44.
pub fn java_release(class: &[u8]) -> Option<u32> {
    match *class {
        [0xCA, 0xFE, 0xBA, 0xBE, _, _, high, low, ..] => {
            u32::from(u16::from_be_bytes([high, low])).checked_sub(44)
        }
        _ => None,
    }
}

/// JaCoCo says `Error while analyzing ARCHIVE@ENTRY with JaCoCo VERSION. CAUSE`.
fn culprit(error: &AnalyserError) -> Option<AnalyserError> {
    let AnalyserError::Refused { classes, message } = error else {
        return None;
    };
    let (_, rest) = message.split_once(&format!("{}@", classes.display()))?;
    let file = rest.split_inclusive(".class").next()?;
    let archive = BufReader::new(std::fs::File::open(classes).ok()?);
    let mut archive = zip::ZipArchive::new(archive).ok()?;
    let mut header = [0; 8];
    archive.by_name(file).ok()?.read_exact(&mut header).ok()?;
    let (file, java, jacoco) = (file.to_owned(), java_release(&header)?, jacoco::version());
    Some(match rest.contains("Unsupported class file") {
        true => AnalyserError::TooNew { file, java, jacoco },
        false => AnalyserError::Damaged { file, java, jacoco },
    })
}
