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
    "h2 hsqldb hsql derby sqlite postgres postgresql pgsql psql pg mysql mariadb oracle mssql sqlserver db2 cockroachdb firebird informix sybase",
    "default dev development local demo ci qa uat staging prod production test",
];

const ADVICE: &str = "to read it instead, give it or its folder as the mock data";

static NUMBERED: LazyRegex = LazyRegex::new("^[Vv]?[0-9]+([-_.][0-9]+)*");
static VERSION: LazyRegex = LazyRegex::new("[0-9]+[a-z]?$");
static SPLIT_NAME: LazyRegex =
    LazyRegex::new(r"\b((my|ms|postgre) sql|sq lite|sql server|(maria|cockroach) db)");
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

/// The place of `word` in a list of [`VARIANTS`]. A version may follow it, as in `oracle19c`.
pub(super) fn rank(word: &str, variants: &str) -> Option<usize> {
    let (word, mut names) = (word.to_lowercase(), variants.split(' '));
    names.position(|name| word == name || VERSION.replace(&word, "") == name)
}

/// Drops each file that touches a table which a preferred alternative touches too, unless no other
/// file creates that table.
pub(super) fn keep_one(scripts: &mut Vec<Script>, findings: &mut Findings) {
    let batches = findings.batches.iter().filter(|batch| !batch.is_loaded);
    let effects = scripts.iter().map(of_script).chain(batches.map(of_batch));
    let effects = Vec::from_iter(effects.filter(|effect| !effect.file.is_named));
    let mut dropped = HashSet::new();
    for mut variants in choices(&effects) {
        // A variant that has only a schema must not push out one with rows.
        variants.sort_by_key(|files| !files.iter().any(|it| it.has_rows));
        let mut taken = HashMap::<&(Format, String), &str>::new();
        for files in variants {
            for effect in &files {
                let rival = effect.touched.iter().find_map(|it| taken.get_key_value(it));
                let (file, is_kept) = (&effect.file, |it: &File| !dropped.contains(&it.path));
                let Some(((_, table), rival)) = rival.filter(|_| is_kept(file)) else {
                    continue;
                };
                let creates = |it: &&Effect| it.created.contains(table) && is_kept(&it.file);
                let problem = if creates(effect) && effects.iter().filter(creates).count() == 1 {
                    format!("may be an alternative to {rival}, but alone creates `{table}`")
                } else {
                    dropped.insert(&file.path);
                    findings.skip(file, Reason::Alternative);
                    format!("skipped as an alternative to {rival}; {ADVICE}")
                };
                if effect.has_rows {
                    findings.warn(file, problem);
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
    let is_plain = |word: &String| VARIANTS.iter().all(|list| rank(word, list).is_none());
    let plain = |table| String::from_iter(words(table).into_iter().filter(is_plain));
    let tables = BTreeSet::from_iter(batch.rows.iter().map(|row| row.table.as_str()));
    Effect {
        file: batch.file.clone(),
        touched: tables.iter().map(|it| (batch.format, plain(it))).collect(),
        created: Vec::new(),
        has_rows: true,
    }
}

/// Each choice that the tree offers: its variants, the preferred first, each as its files. Variants
/// lie side by side and are named after databases or profiles, or are folders that create the very
/// same tables, wherever they lie.
fn choices(effects: &[Effect]) -> impl Iterator<Item = Vec<Vec<&Effect>>> {
    let mut named = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    let mut folders = BTreeMap::<_, Vec<&Effect>>::new();
    for effect in effects {
        let name = effect.file.name.as_str();
        let parts = Vec::from_iter(name.split('/'));
        for (depth, kind) in (0..parts.len()).flat_map(|depth| [(depth, 0), (depth, 1)]) {
            if let Some(variant) = variant(parts[depth], kind) {
                // Migrations follow each other, so only those of one number can be rivals.
                let number = NUMBERED.find(parts[depth]).map(|it| it.as_str());
                let place = named.entry((parts[..depth].to_vec(), number, kind));
                place.or_default().entry(variant).or_default().push(effect);
            }
        }
        let folder = name.rsplit_once('/').map_or("", |(folder, _)| folder);
        if !folder.rsplit('/').take(1).any(|it| NUMBERED.is_match(it)) {
            let variants = [0, 1].map(|kind| variant(folder, kind));
            let order = (effect.file.is_test, !name.contains("resources/"), variants);
            folders.entry((order, folder)).or_default().push(effect);
        }
    }
    // Scripts at the top of a tree are a variant only where its folders are named after databases.
    let has_databases = folders.keys().any(|(_, it)| variant(it, 0).is_some());
    folders.retain(|(_, folder), _| has_databases || !folder.is_empty());
    let mut copies = BTreeMap::<_, Vec<_>>::new();
    for files in folders.into_values() {
        let created = BTreeSet::from_iter(files.iter().flat_map(|it| &it.created));
        if !created.is_empty() {
            copies.entry(created).or_default().push(files);
        }
    }
    let named = named.into_values().map(|it| it.into_values().collect());
    named.chain(copies.into_values())
}

/// The rank of the first word of `name` that is in the list `kind` of [`VARIANTS`]. A database's
/// word comes with it, since `mysql5` is not `mysql8`, whereas `test2` goes on from `test1`.
fn variant(name: &str, kind: usize) -> Option<(usize, Option<String>)> {
    let ranked = |word: String| Some((rank(&word, VARIANTS[kind])?, (kind == 0).then_some(word)));
    words(name).into_iter().find_map(ranked)
}

/// The words of `name`, in which a database is one however it is spelt: `MySql`, `sql-server`.
fn words(name: &str) -> Vec<String> {
    let name = tecton_input::name::words(name).join(" ");
    let name = SPLIT_NAME.replace_all(&name, |it: &regex::Captures| it[0].replace(' ', ""));
    name.split(' ').map(str::to_owned).collect()
}
