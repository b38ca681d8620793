//! Files of which a service loads only one: `h2/data.sql` or `postgres/data.sql`, `users-dev.csv`
//! or `users-prod.csv`. Read together, they would give rows and ids that no database holds.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::findings::{Batch, Findings};
use super::skip::Reason;
use super::sql::Script;
use super::walk::File;
use crate::lazy_regex::LazyRegex;
use crate::table::Format;

/// The databases and the profiles that files are named after. The likeliest for a service under
/// test come first: embedded databases, and the profiles of development.
pub(super) const VARIANTS: [&str; 2] = [
    "h2 hsqldb hsql derby sqlite postgres postgresql pgsql psql pg mysql mariadb oracle mssql sqlserver db2 cockroachdb",
    "default dev development local demo ci qa uat staging prod production test",
];

const ADVICE: &str = "to read it instead, give it or its folder as the mock data";

static NUMBERED: LazyRegex = LazyRegex::new("^[Vv]?[0-9]");
static STATEMENT: LazyRegex = LazyRegex::new(
    r#"(?imx-u) \b (create \s+ (?:\w+\s+)? table | alter \s+ table | into | ^copy) \s+
        (?: if \s+ (?:not\s+)? exists \s+ | only \s+ )? (?: [\w"`\[\]]+ \. )* ["`\[]? (\w+)"#,
);

/// What a file does to tables.
struct Effect {
    file: File,
    touched: BTreeSet<(Format, String)>,
    created: Vec<String>,
    has_rows: bool,
}

/// The place of `word` in a list of [`VARIANTS`]. A version may follow it, as in `mysql8`.
pub(super) fn rank(word: &str, variants: &str) -> Option<usize> {
    let (word, mut names) = (word.to_lowercase(), variants.split(' '));
    let is_version = |rest: &str| rest.chars().all(char::is_numeric);
    names.position(|name| word.strip_prefix(name).is_some_and(is_version))
}

/// Drops each file that touches a table which a preferred alternative touches too.
pub(super) fn keep_one(scripts: &mut Vec<Script>, findings: &mut Findings) {
    let batches = findings.batches.iter().filter(|batch| !batch.is_loaded);
    let effects = scripts.iter().map(of_script).chain(batches.map(of_batch));
    let effects = Vec::from_iter(effects.filter(|effect| !effect.file.is_named));
    let mut dropped = HashSet::new();
    for mut variants in choices(&effects) {
        // A variant that has only a schema must not push out one with rows.
        variants.sort_by_key(|files| !files.iter().any(|it| it.has_rows));
        let mut taken = HashMap::<_, &str>::new();
        for files in variants {
            for effect in &files {
                let rival = effect.touched.iter().find_map(|table| taken.get(table));
                if let Some(rival) = rival.filter(|_| dropped.insert(&effect.file.path)) {
                    findings.skip(&effect.file, Reason::Alternative);
                    if effect.has_rows {
                        let problem = format!("skipped as an alternative to {rival}; {ADVICE}");
                        findings.warn(&effect.file, problem);
                    }
                }
            }
            for kept in files.iter().filter(|it| !dropped.contains(&it.file.path)) {
                taken.extend(kept.touched.iter().map(|table| (table, &*kept.file.name)));
            }
        }
    }
    let is_kept = |file: &File| !dropped.contains(&file.path);
    scripts.retain(|script| is_kept(&script.file));
    findings.batches.retain(|batch| is_kept(&batch.file));
}

fn of_script(script: &Script) -> Effect {
    let found = STATEMENT.captures_iter(&script.text);
    let found = Vec::from_iter(found.map(|it| (it[1].to_lowercase(), it[2].to_lowercase())));
    let created = found.iter().filter(|(verb, _)| verb.starts_with("create"));
    Effect {
        file: script.file.clone(),
        created: created.map(|(_, table)| table.clone()).collect(),
        has_rows: found.iter().any(|(verb, _)| !verb.ends_with("table")),
        touched: BTreeSet::from_iter(found.into_iter().map(|(_, it)| (Format::Sql, it))),
    }
}

fn of_batch(batch: &Batch) -> Effect {
    // A table may be named after its file, and `users-dev` is `users`.
    let is_plain = |word: &&str| VARIANTS.iter().all(|list| rank(word, list).is_none());
    let plain = |table| String::from_iter(words(table).filter(is_plain)).to_lowercase();
    let tables = BTreeSet::from_iter(batch.rows.iter().map(|row| row.table.as_str()));
    Effect {
        file: batch.file.clone(),
        touched: tables.iter().map(|it| (batch.format, plain(it))).collect(),
        created: Vec::new(),
        has_rows: true,
    }
}

/// Each choice that the tree offers: its variants, the preferred first, each as its files. Variants
/// lie in one folder, and are named after databases or profiles, or create the very same tables.
fn choices(effects: &[Effect]) -> impl Iterator<Item = Vec<Vec<&Effect>>> {
    let mut named = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    let mut folders = BTreeMap::<_, Vec<&Effect>>::new();
    for effect in effects {
        let parts = Vec::from_iter(effect.file.name.split('/'));
        for (depth, list) in (0..parts.len()).flat_map(|depth| VARIANTS.map(|it| (depth, it))) {
            if let Some(rank) = words(parts[depth]).find_map(|word| rank(word, list)) {
                let variants = named.entry((parts[..depth].to_vec(), list)).or_default();
                variants.entry(rank).or_default().push(effect);
            }
        }
        // Numbered folders are migrations, which follow each other.
        if let [parents @ .., folder, _] = &parts[..]
            && !effect.file.is_test
            && !NUMBERED.is_match(folder)
        {
            let files = folders.entry((parents.to_vec(), *folder)).or_default();
            files.push(effect);
        }
    }
    let mut copies = BTreeMap::<_, Vec<_>>::new();
    for ((parent, _), files) in folders {
        let created = BTreeSet::from_iter(files.iter().flat_map(|it| &it.created));
        if !created.is_empty() {
            copies.entry((parent, created)).or_default().push(files);
        }
    }
    let named = named.into_values().map(|it| it.into_values().collect());
    named.chain(copies.into_values())
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_alphanumeric())
}
