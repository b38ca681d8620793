//! Finds the files that hold mock data, and hands each to the reader of its format.

mod alternatives;
mod changelog;
mod detect;
pub(crate) mod document;
pub(crate) mod findings;
pub(crate) mod java;
mod liquibase;
pub(crate) mod skip;
mod sql;
pub(crate) mod walk;

use self::findings::Findings;
use self::java::program::Program;
use self::skip::Reason;
use self::sql::Script;
use self::walk::{File, Tree};
use crate::table::{Format, secret};

/// The largest document or Java file that is read. SQL may be as large as any input.
const MAX_DOCUMENT_BYTES: u64 = 4 << 20;

pub(crate) fn read(tree: &Tree) -> Findings {
    let mut findings = Findings {
        skipped: tree.skipped.clone(),
        warnings: tree.warnings.clone(),
        ..Findings::default()
    };
    let (mut scripts, mut program) = (Vec::new(), Program::default());
    for file in &tree.files {
        let Some(format) = detect::format(file) else {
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
            Format::Sql => scripts.push(Script::new(file, source.text())),
            Format::Java => java::read(file, source.text(), &mut program),
            _ if secret::has_private_key(source.text()) => findings.skip(file, Reason::Secret),
            Format::Csv => document::csv::read(file, source.text(), &mut findings),
            Format::Xml => document::xml::read(file, source.text(), &mut findings),
            _ => document::read(file, source, format, &mut findings),
        }
    }
    for (file, changelog) in std::mem::take(&mut findings.changelogs) {
        scripts.push(liquibase::script(&file, &changelog, &mut findings));
    }
    alternatives::keep_one(&mut scripts, &mut findings);
    document::references::resolve(&mut findings.batches);
    sql::read(scripts, &mut findings);
    program.finish(&mut findings);
    findings.fill_tables();
    findings
}

/// The files of `tree` that [`read`] hands to a reader.
pub(crate) fn data_files(tree: &Tree) -> impl Iterator<Item = &File> {
    let files = tree.files.iter();
    files.filter(|file| detect::format(file).is_some())
}

/// The Java files of `tree`, for those who want nothing else.
pub(crate) fn java_files(tree: &Tree) -> impl Iterator<Item = &File> {
    let files = tree.files.iter();
    files.filter(|file| file.extension() == "java" && file.bytes <= MAX_DOCUMENT_BYTES)
}
