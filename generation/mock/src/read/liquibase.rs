//! Translates a Liquibase changelog into SQL, so that its rows get the ids, defaults and keys that
//! a script's would.

use super::alternatives::{VARIANTS, rank};
use super::changelog::Change;
use super::findings::{Batch, Findings};
use super::sql::Script;
use super::walk::File;
use crate::table::{sql_literal, typed};

/// The attributes that limit a change set to some databases or profiles, in the order of [`VARIANTS`].
const FILTERS: [&[&str]; 2] = [&["dbms"], &["context", "contextFilter"]];

pub(super) fn script(file: &File, changelog: &Change, findings: &mut Findings) -> Script {
    let mut text = String::new();
    let used = [0, 1].map(|kind| {
        let names = changelog.all().flat_map(|set| variants(set, kind));
        names
            .filter_map(|name| Some((rank(name, VARIANTS[kind])?, name)))
            .min()
    });
    for set in changelog.all().filter(|it| it.kind == "changeSet") {
        let statements = Vec::from_iter(set.all().filter_map(|it| statement(it, file, findings)));
        let excluded = |kind: usize| Some(used[kind]?.1).filter(|used| excludes(set, kind, used));
        if let Some(used) = excluded(0).or(excluded(1)) {
            let problem = format!("change set `{}` is not for `{used}`", set.get("id"));
            findings.warn(file, problem + ", so it is skipped");
        } else {
            text += &(statements.join(";\n") + "\n;\n");
        }
    }
    Script {
        file: file.clone(),
        text,
        is_changelog: true,
    }
}

/// The databases or the profiles that a change set names.
fn variants(set: &Change, kind: usize) -> impl Iterator<Item = &str> {
    let lists = FILTERS[kind].iter().map(|attribute| set.get(attribute));
    lists.flat_map(|list| list.split([',', ' ']))
}

/// Whether a change set is only for other databases or profiles than the one that is `used`.
fn excludes(set: &Change, kind: usize, used: &str) -> bool {
    let names = Vec::from_iter(variants(set, kind));
    let names_any = names.iter().any(|it| rank(it, VARIANTS[kind]).is_some());
    (names_any && !names.contains(&used)) || names.contains(&format!("!{used}").as_str())
}

fn statement<'a>(change: &'a Change, file: &File, findings: &mut Findings) -> Option<String> {
    let columns = || change.all().filter(|it| it.kind == "column");
    let definitions = || Vec::from_iter(columns().map(definition)).join(", ");
    let cell = |column: &'a Change| (column.get("name"), value(column, "value"));
    let table = change.get("tableName");
    let template = match change.kind.as_str() {
        "createTable" => return Some(format!("CREATE TABLE {table} ({})", definitions())),
        "addColumn" => return Some(format!("ALTER TABLE {table} ADD ({})", definitions())),
        "insert" => return Some(insert(table, columns().map(cell))),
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
            .find_map(|it| it.attributes.get(name).map(String::as_str))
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
    let shared = |batch: &&mut Batch| {
        let pairs = std::iter::zip(&batch.file.path, &changelog.path);
        pairs.take_while(|(a, b)| a == b).count()
    };
    let batches = findings.batches.iter_mut();
    let named = batches.filter(|batch| batch.file.path.ends_with(end));
    let Some(batch) = named.max_by_key(shared) else {
        let problem = format!("`{written}` is not among the files that are read");
        findings.warn(changelog, problem);
        return None;
    };
    batch.is_loaded = true;

    let inserts = batch.rows.iter().map(|row| {
        let cells = row.record.iter().filter_map(|(header, value)| {
            let is_its = |it: &&Change| it.get("header") == header || it.get("name") == header;
            let column = change.all().find(is_its);
            let name = column.map(|it| it.get("name")).filter(|it| !it.is_empty());
            let is_skipped = column.is_some_and(|it| it.get("type").eq_ignore_ascii_case("skip"));
            (!is_skipped).then(|| (name.unwrap_or(header), sql_literal(value)))
        });
        insert(change.get("tableName"), cells)
    });
    Some(Vec::from_iter(inserts).join(";\n"))
}
