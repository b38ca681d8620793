//! Files of which a service loads only one: `h2/data.sql` or `postgres/data.sql`, `users-dev.csv`
//! or `users-prod.csv`. Read together, they would give rows and ids that no database holds.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::findings::{Batch, Findings};
use super::skip::Reason;
use super::sql::Script;
use super::walk::File;
use crate::lazy_regex::LazyRegex;
use crate::table::format::Format;

/// The databases and the profiles that files are named after. The likeliest for a service under
/// test come first: embedded databases, and the profiles of development.
pub(super) const VARIANTS: [&str; 2] = [
    "h2 hsqldb hsql derby sqlite postgres postgresql pgsql psql pg mysql mariadb oracle mssql sqlserver db2 cockroachdb",
    "default dev development local demo ci qa uat staging prod production test",
];

static STATEMENT: LazyRegex = LazyRegex::new(
    r#"(?imx-u) \b (create \s+ (?:\w+\s+)? table | alter \s+ table | into | ^copy) \s+
        (?: if \s+ (?:not\s+)? exists \s+ | only \s+ )? (?: [\w"`\[\]]+ \. )* ["`\[]? (\w+)"#,
);

/// What a file does to tables.
#[derive(Default)]
struct Effect {
    touched: BTreeSet<(Format, String)>,
    created: BTreeSet<String>,
    has_rows: bool,
}

/// The place of `word` in a list of [`VARIANTS`]. A version may follow it, as in `mysql8`.
pub(super) fn rank(word: &str, variants: &str) -> Option<usize> {
    let (word, mut names) = (word.to_lowercase(), variants.split(' '));
    names.position(|name| {
        word.strip_prefix(name)
            .is_some_and(|rest| rest.chars().all(char::is_numeric))
    })
}

/// Drops each file that touches a table which a preferred alternative touches too.
pub(super) fn keep_one(scripts: &mut Vec<Script>, findings: &mut Findings) {
    let effects = effects(scripts, &findings.batches);
    let mut dropped = HashSet::new();
    for mut choices in choices(&effects) {
        // A variant that has only a schema must not push out one with rows.
        choices.sort_by_key(|files| !files.iter().any(|&it| effects[it].1.has_rows));
        let mut taken = HashMap::<_, &File>::new();
        for files in choices {
            let files = Vec::from_iter(files.iter().map(|&index| &effects[index]));
            for (file, effect) in &files {
                let rival = effect.touched.iter().find_map(|table| taken.get(table));
                if let Some(rival) = rival.filter(|_| dropped.insert(file.path.clone())) {
                    findings.skip(file, Reason::Alternative);
                    let problem = format!(
                        "skipped as an alternative to {}; to read it instead, name its folder or itself as the mock data",
                        rival.name
                    );
                    if effect.has_rows {
                        findings.warn(file, None, problem);
                    }
                }
            }
            for (file, effect) in files.iter().filter(|(it, _)| !dropped.contains(&it.path)) {
                taken.extend(effect.touched.iter().map(|table| (table, file)));
            }
        }
    }
    scripts.retain(|script| !dropped.contains(&script.file.path));
    findings
        .batches
        .retain(|it| !dropped.contains(&it.file.path));
}

fn effects(scripts: &[Script], batches: &[Batch]) -> Vec<(File, Effect)> {
    let of_script = |script: &Script| {
        let mut effect = Effect::default();
        for found in STATEMENT.captures_iter(&script.text) {
            let (verb, table) = (found[1].to_lowercase(), found[2].to_lowercase());
            effect.has_rows |= !verb.ends_with("table");
            effect
                .created
                .extend(verb.starts_with("create").then(|| table.clone()));
            effect.touched.insert((Format::Sql, table));
        }
        (script.file.clone(), effect)
    };
    let of_batch = |batch: &Batch| {
        // A table may be named after its file, and `users-dev` is `users`.
        let plain = |table: &str| {
            let is_plain = |word: &&str| VARIANTS.iter().all(|list| rank(word, list).is_none());
            String::from_iter(words(table).filter(is_plain)).to_lowercase()
        };
        let tables = BTreeSet::from_iter(batch.rows.iter().map(|row| &row.table));
        let touched = tables.iter().map(|it| (batch.format, plain(it))).collect();
        (
            batch.file.clone(),
            Effect {
                touched,
                has_rows: true,
                created: BTreeSet::new(),
            },
        )
    };
    let batches = batches.iter().filter(|batch| !batch.is_loaded);
    let all = scripts.iter().map(of_script).chain(batches.map(of_batch));
    all.filter(|(file, _)| !file.is_named).collect()
}

/// Each choice that the tree offers: its variants, the preferred first, each as its files. Variants
/// lie in one folder, and are named after databases or profiles, or create the very same tables.
fn choices(effects: &[(File, Effect)]) -> Vec<Vec<Vec<usize>>> {
    let mut choices = BTreeMap::<_, BTreeMap<_, Vec<usize>>>::new();
    let mut folders = BTreeMap::<_, Vec<usize>>::new();
    for (index, (file, _)) in effects.iter().enumerate() {
        let parts = Vec::from_iter(file.name.split('/'));
        for (depth, part) in parts.iter().enumerate() {
            for list in VARIANTS {
                if let Some(rank) = words(part).find_map(|word| rank(word, list)) {
                    let choice = choices.entry((false, parts[..depth].join("/"), list.to_owned()));
                    choice
                        .or_default()
                        .entry((rank, ""))
                        .or_default()
                        .push(index);
                }
            }
        }
        // Numbered folders are migrations, which follow each other.
        if let [parents @ .., folder, _] = &parts[..]
            && !file.is_test
            && !folder
                .trim_start_matches(['v', 'V'])
                .starts_with(char::is_numeric)
        {
            folders
                .entry((parents.join("/"), *folder))
                .or_default()
                .push(index);
        }
    }
    for ((parent, folder), files) in folders {
        let created = BTreeSet::from_iter(files.iter().flat_map(|&it| &effects[it].1.created));
        if !created.is_empty() {
            let choice = choices.entry((true, parent, format!("{created:?}")));
            choice.or_default().insert((0, folder), files);
        }
    }
    let variants = |choice: BTreeMap<_, _>| choice.into_values().collect();
    choices.into_values().map(variants).collect()
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_alphanumeric())
}
