//! SQLite's database files, which are opened so that nothing is written beside them.

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};
use serde_json::Value;

use super::Script;
use super::database::Database;
use crate::read::findings::Findings;
use crate::read::walk::File;
use crate::table::{Format, MAX_FILE_ROWS};

const TABLES: &str = "SELECT name, sql FROM sqlite_schema
    WHERE type = 'table' AND name NOT LIKE 'sqlite!_%' ESCAPE '!' AND sql NOT LIKE 'CREATE VIRTUAL%' ORDER BY name";

pub(crate) fn read(file: &File, findings: &mut Findings) {
    let mut database = Database::new(Format::Sqlite);
    if let Err(error) = copy(file, &mut database, findings) {
        findings.warn(file, format!("cannot be read as SQLite: {error}"));
    }
    let log = std::fs::metadata(format!("{}-wal", file.path.display()));
    if log.is_ok_and(|log| log.len() > 0) {
        findings.warn(file, "changes in its `-wal` file are not read");
    }
    database.finish(findings);
}

fn copy(file: &File, database: &mut Database, findings: &mut Findings) -> rusqlite::Result<()> {
    let path = percent_encode(file.path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(format!("file:{path}?immutable=1"), flags)?;
    let mut listing = connection.prepare(TABLES)?;
    let mut tables = listing.query([])?;
    while let Some(table) = tables.next()? {
        let (name, definition): (String, String) = table.try_into()?;
        super::run(&Script::new(file, &definition), database, findings);
        let quoted = name.replace('"', "\"\"");
        let query = format!("SELECT * FROM \"{quoted}\" LIMIT {MAX_FILE_ROWS}");
        let mut statement = connection.prepare(&query)?;
        let columns = Vec::from_iter(statement.column_names().map(str::to_owned));
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let cells = (0..columns.len()).map(|index| row.get_ref(index).ok().map(value));
            if let Err(error) = database.insert(&name, Some(&columns), cells.collect(), file) {
                findings.warn(file, error);
            }
        }
    }
    Ok(())
}

fn value(cell: ValueRef) -> Value {
    match cell {
        ValueRef::Integer(number) => number.into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(bytes) => String::from_utf8_lossy(bytes).into(),
        ValueRef::Null | ValueRef::Blob(_) => Value::Null,
    }
}
