//! Translates a Liquibase changelog into SQL, so that its rows get the ids, defaults and keys that
//! a script's would.

use super::alternatives::{VARIANTS, rank};
use super::changelog::Change;
use super::findings::Findings;
use super::sql::Script;
use super::walk::File;
use crate::table::cell::{sql_literal, typed};

/// The attributes that limit a change set to some databases or profiles, in the order of [`VARIANTS`].
const FILTERS: [&[&str]; 2] = [&["dbms"], &["context", "contextFilter"]];

pub(super) fn script(file: &File, changelog: &Change, findings: &mut Findings) -> Script {
    let sets = Vec::from_iter(
        changelog
            .all()
            .into_iter()
            .filter(|it| it.kind == "changeSet"),
    );
    let mut text = String::new();
    for set in &sets {
        let changes = set.all().into_iter();
        let statements = Vec::from_iter(changes.filter_map(|it| statement(it, file, findings)));
        match other_variant(set, &sets) {
            None => text += &(statements.join(";\n") + "\n;\n"),
            Some(used) => {
                let problem = format!(
                    "change set `{}` is skipped, since it is not for `{used}`",
                    set.get("id")
                );
                findings.warn(file, None, problem);
            }
        }
    }
    Script {
        file: file.clone(),
        text,
        is_changelog: true,
    }
}

/// The preferred database or profile of all that `sets` name, if `set` is only for others.
fn other_variant<'a>(set: &'a Change, sets: &[&'a Change]) -> Option<&'a str> {
    FILTERS
        .iter()
        .zip(VARIANTS)
        .find_map(|(attributes, variants)| {
            let named = |set: &'a Change| {
                attributes
                    .iter()
                    .flat_map(|it| set.get(it).split([',', ' ']))
            };
            let ranked = |name| Some((rank(name, variants)?, name));
            let (_, used) = sets
                .iter()
                .flat_map(|it| named(it))
                .filter_map(ranked)
                .min()?;
            let is_for_others =
                named(set).any(|it| ranked(it).is_some()) && !named(set).any(|it| it == used);
            (is_for_others || named(set).any(|it| it.strip_prefix('!') == Some(used)))
                .then_some(used)
        })
}

fn statement(change: &Change, file: &File, findings: &mut Findings) -> Option<String> {
    let columns = || change.all().into_iter().filter(|it| it.kind == "column");
    let definitions = || Vec::from_iter(columns().map(definition)).join(", ");
    let table = change.get("tableName");
    let template = match change.kind.as_str() {
        "createTable" => return Some(format!("CREATE TABLE {table} ({})", definitions())),
        "addColumn" => return Some(format!("ALTER TABLE {table} ADD ({})", definitions())),
        "insert" => {
            return Some(insert(
                table,
                columns().map(|it| (it.get("name"), value(it, "value"))),
            ));
        }
        "loadData" | "loadUpdateData" => return load(change, file, findings),
        // Each word that starts with `$` stands for the attribute of that name.
        "sql" => "$sql $text \n",
        "dropColumn" => "ALTER TABLE $tableName DROP $columnName",
        "dropTable" => "DROP TABLE $tableName",
        "renameTable" => "ALTER TABLE $oldTableName RENAME TO $newTableName",
        "renameColumn" => "ALTER TABLE $tableName RENAME $oldColumnName TO $newColumnName",
        "addPrimaryKey" => "ALTER TABLE $tableName ADD PRIMARY KEY ( $columnNames )",
        "addAutoIncrement" => "ALTER TABLE $tableName ALTER $columnName SET AUTO_INCREMENT",
        "addForeignKeyConstraint" => {
            "ALTER TABLE $baseTableName ADD FOREIGN KEY ( $baseColumnNames ) REFERENCES $referencedTableName ( $referencedColumnNames )"
        }
        _ => return None,
    };
    let word = |word: &'static str| word.strip_prefix('$').map_or(word, |name| change.get(name));
    Some(Vec::from_iter(template.split(' ').map(word)).join(" "))
}

fn definition(column: &Change) -> String {
    let get = |name| {
        column
            .all()
            .into_iter()
            .map(|it| it.get(name))
            .find(|it| !it.is_empty())
    };
    // A type such as `${uuidType}` depends on the database.
    let kind = get("type").filter(|it| !it.contains('$')).unwrap_or("TEXT");
    let parent = get("references").or(get("referencedTableName"));
    let options = [
        (get("primaryKey") == Some("true")).then(|| "PRIMARY KEY".to_owned()),
        (get("nullable") == Some("false")).then(|| "NOT NULL".to_owned()),
        (get("unique") == Some("true")).then(|| "UNIQUE".to_owned()),
        parent.map(|parent| format!("REFERENCES {parent}")),
        Some(match get("autoIncrement") {
            Some("true") => format!("AS IDENTITY ({})", get("startWith").unwrap_or("1")),
            _ => format!("DEFAULT {}", value(column, "defaultValue")),
        }),
    ];
    let options = Vec::from_iter(options.into_iter().flatten()).join(" ");
    format!("\"{}\" {kind} {options}", column.get("name"))
}

/// The SQL for a column's `value`, `valueNumeric`, `valueComputed` and so on, by their `prefix`.
fn value(column: &Change, prefix: &str) -> String {
    let mut attributes = column.attributes.iter();
    let found =
        attributes.find_map(|(name, text)| Some((name.strip_prefix(prefix)?, text.as_str())));
    let text = Some(column.get("text")).filter(|text| !text.is_empty());
    match found.or(text.map(|text| ("", text))) {
        Some(("Computed", expression)) if !expression.contains('$') => expression.to_owned(),
        Some(("Numeric" | "Boolean", text)) => sql_literal(&typed(text)),
        Some(("", text)) if text.parse::<i64>().is_ok() => sql_literal(&typed(text)),
        Some(("" | "Date", text)) if !text.contains("${") => sql_literal(&text.into()),
        _ => "NULL".to_owned(),
    }
}

fn insert<'a>(table: &str, cells: impl Iterator<Item = (&'a str, String)>) -> String {
    let (names, values): (Vec<_>, Vec<_>) = cells.unzip();
    let (names, values) = (names.join("\", \""), values.join(", "));
    format!("INSERT INTO {table} (\"{names}\") VALUES ({values})")
}

/// The inserts for a CSV file of the tree: the one nearest to the changelog whose path ends so.
fn load(change: &Change, changelog: &File, findings: &mut Findings) -> Option<String> {
    let written = change.get("file").trim_start_matches("classpath:");
    let end = written.trim_start_matches(['.', '/']);
    let shared = |file: &File| {
        std::iter::zip(&file.path, &changelog.path)
            .take_while(|(a, b)| a == b)
            .count()
    };
    let batches = findings
        .batches
        .iter_mut()
        .filter(|it| it.file.path.ends_with(end));
    let Some(batch) = batches.max_by_key(|batch| shared(&batch.file)) else {
        findings.warn(
            changelog,
            None,
            format!("`{written}` is not among the files that are read"),
        );
        return None;
    };
    batch.is_loaded = true;
    let columns = change.all();
    let inserts = batch.rows.iter().map(|row| {
        let cells = row.record.iter().filter_map(|(header, value)| {
            let is_its = |it: &&&Change| it.get("header") == header || it.get("name") == header;
            let column = columns.iter().find(is_its);
            let name = column.map(|it| it.get("name")).filter(|it| !it.is_empty());
            let is_skipped = column.is_some_and(|it| it.get("type").eq_ignore_ascii_case("skip"));
            (!is_skipped).then(|| (name.unwrap_or(header), sql_literal(value)))
        });
        insert(change.get("tableName"), cells)
    });
    Some(Vec::from_iter(inserts).join(";\n"))
}
