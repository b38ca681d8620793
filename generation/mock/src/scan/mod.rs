//! Finds the files that hold mock data, and hands each to the reader of its format.

mod findings;
mod format;
pub(crate) mod secret;
mod sort;
mod walk;

use tecton_input::Source;

pub(crate) use findings::Findings;
pub use format::Format;
pub use sort::Reason;
pub(crate) use sort::pattern;
pub use walk::ScanError;
pub(crate) use walk::{File, Tree, walk};

use crate::{document, java, sql};

/// The largest document or Java file that is read. SQL may be as large as any input.
const MAX_DOCUMENT_BYTES: u64 = 4 << 20;

pub(crate) fn read(tree: &Tree) -> Findings {
    let mut findings = Findings::new(tree);
    let (mut scripts, mut program) = (Vec::new(), java::Program::default());
    for file in &tree.files {
        let Some(format) = format::detect(file) else {
            continue;
        };
        if format == Format::Sqlite {
            sql::sqlite::read(file, &mut findings);
            continue;
        }
        if format != Format::Sql && file.bytes > MAX_DOCUMENT_BYTES {
            findings.skip(file, Reason::TooLarge);
            continue;
        }
        let Some(source) = file.source(&mut findings.warnings) else {
            continue;
        };
        match format {
            Format::Sql => scripts.push((file, source)),
            Format::Java => program.read(file, source.text()),
            _ if secret::has_private_key(source.text()) => findings.skip(file, Reason::Secret),
            Format::Csv => document::csv::read(file, source.text(), &mut findings),
            Format::Xml => document::xml::read(file, source.text(), &mut findings),
            _ => document::read(file, source, format, &mut findings),
        }
    }
    sql::read(scripts, &mut findings);
    program.finish(&mut findings);
    findings
}

/// The files of `tree` that [`read`] hands to a reader.
pub(crate) fn data_files(tree: &Tree) -> impl Iterator<Item = &File> {
    let files = tree.files.iter();
    files.filter(|file| format::detect(file).is_some())
}

/// The Java files of `tree`, for those who want nothing else.
pub(crate) fn java_files(tree: &Tree) -> impl Iterator<Item = &File> {
    let files = tree.files.iter();
    files.filter(|file| file.extension() == "java" && file.bytes <= MAX_DOCUMENT_BYTES)
}

impl File {
    /// Its text, unless it has none that can be had.
    pub(crate) fn source(&self, warnings: &mut Vec<String>) -> Option<Source> {
        match Source::read_leniently(&self.path) {
            Ok((source, guess)) => {
                warnings.extend(guess.map(|guess| format!("{guess}. It is read as Windows-1252")));
                Some(source)
            }
            Err(error) => {
                warnings.push(error.to_string());
                None
            }
        }
    }
}
