//! Reads SQL scripts, dumps and migrations as a database would run them, for their tables and rows.
//!
//! No grammar covers H2 or all that dump tools write, and one unknown column option would lose a
//! whole table. So `sqlparser` makes the tokens, and the readers here step over what they do not know.

mod check;
mod column;
mod database;
mod ddl;
mod error;
mod insert;
mod literal;
mod split;
pub(crate) mod sqlite;
mod token;

use self::database::Database;
use self::error::StatementError;
use self::token::{Cursor, Token};
use super::findings::Findings;
use super::walk::File;
use crate::lazy_regex::LazyRegex;
use crate::table::Format;

/// How many skipped statements of one file are reported one by one.
const MAX_WARNINGS: usize = 5;

static CREATES: LazyRegex = LazyRegex::new(r"(?i-u)\bcreate\s+(\w+\s+)?table\b");
static MIGRATION: LazyRegex = LazyRegex::new(r"(^|/)[Vv]?[0-9]+[-_.][^/]*(/(up|migration)\.sql)?$");
static UNDO: LazyRegex =
    LazyRegex::new(r"(?i)(^|/)U[0-9][0-9._]*__[^/]*$|[-_./](down|rollback)\.sql$");
static LIMITED: LazyRegex = LazyRegex::new(r"(?im)^-- *changeset .* (dbms|context\w*):");
/// The part of a migration that undoes it, for goose, sql-migrate, dbmate, Play and MyBatis.
static DOWN: LazyRegex = LazyRegex::new(
    r"(?imsx) ^ [\ \t]* (--|\#) [-\ \t]* ((\+goose\ +|\+migrate\ +|migrate:|!) downs? | //\ *@undo) \b
        .*? ((\+goose\ +|\+migrate\ +|migrate:|!) ups? \b [^\n]* | \z)",
);

/// SQL to run.
pub(crate) struct Script {
    pub(crate) file: File,
    pub(crate) text: String,
    /// Whether the text was translated from a Liquibase changelog, and so has other lines.
    pub(crate) is_changelog: bool,
}

impl Script {
    pub(crate) fn new(file: &File, text: &str) -> Self {
        let blank = |down: &regex::Captures| String::from_iter(down[0].matches('\n'));
        Self {
            file: file.clone(),
            text: DOWN.replace_all(text, blank).into_owned(),
            is_changelog: false,
        }
    }
}

pub(crate) fn read(mut scripts: Vec<Script>, findings: &mut Findings) {
    scripts.retain(|Script { file, .. }| file.is_named || !UNDO.is_match(&file.name));
    // Tables come before their rows, and what the service ships before other scripts.
    scripts.sort_by_cached_key(|Script { file, text, .. }| {
        let defines = MIGRATION.is_match(&file.name) || CREATES.is_match(text);
        (file.is_test, !defines, !file.name.contains("resources/"))
    });
    let mut database = Database::new(Format::Sql);
    for script in &scripts {
        run(script, &mut database, findings);
    }
    database.finish(findings);
}

fn run(script: &Script, database: &mut Database, findings: &mut Findings) {
    let Script { file, text, .. } = script;
    let is_mysql = split::is_mysql(text);
    if LIMITED.find_iter(text).count() > 1 {
        findings.warn(file, "change sets for every `dbms` and `context` are run");
    }
    let is_migration = script.is_changelog || MIGRATION.is_match(&file.name);
    let mut skipped = 0;
    for statement in split::statements(text, is_mysql) {
        let outcome = token::tokens(statement.text, is_mysql).and_then(|tokens| {
            let mut cursor = Cursor::new(&tokens);
            match cursor.word().as_deref() {
                Some("INSERT" | "REPLACE" | "MERGE") => insert::insert(cursor, file, database),
                Some("COPY") => insert::copy(cursor, statement.data, file, database),
                Some("CREATE") => ddl::create(cursor, file, database),
                Some("ALTER") => ddl::alter(cursor, database),
                // Elsewhere a `DROP` clears the way for a `CREATE`, or cleans up after tests.
                Some("DROP") if is_migration => ddl::drop(cursor, database),
                None if matches!(tokens[..], [] | [Token::Group(_), ..]) => Ok(()),
                None => Err(StatementError::Missing("its first keyword")),
                _ => Ok(()),
            }
        });
        if let Err(error) = outcome {
            skipped += 1;
            if skipped <= MAX_WARNINGS {
                let problem = format!("a statement is skipped: {error}");
                match script.is_changelog {
                    true => findings.warn(file, problem),
                    false => findings.warn_at(file, statement.line, problem),
                }
            }
        }
    }
    if skipped > MAX_WARNINGS {
        let more = skipped - MAX_WARNINGS;
        findings.warn(file, format!("{more} more statements are skipped"));
    }
}
