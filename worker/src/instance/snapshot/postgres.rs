//! PostgreSQL 12 or later. Every database of the server is saved, but for templates.

use std::io;

use super::sql::{COPIES, Client, Part, Parts};
use super::{Member, Saved};

const CLIENT: [&str; 4] = [
    "psql",
    "--host=127.0.0.1",
    "--port={port}",
    "--username=postgres",
];
const FORMAT: [&str; 6] = [
    "--no-psqlrc",
    "--quiet",
    "--no-align",
    "--tuples-only",
    "--field-separator=\t",
    "--set=ON_ERROR_STOP=1",
];
/// As a replica, a session fires no trigger and checks no foreign key.
const PRELUDE: &str = "SET session_replication_role = replica; SET lock_timeout = '30s'";

pub(super) async fn save(member: &Member, command: &[String]) -> io::Result<Vec<Box<dyn Saved>>> {
    let client = |database: &str| Client {
        command: if command.is_empty() {
            CLIENT.map(String::from).into()
        } else {
            command.into()
        },
        arguments: FORMAT
            .map(String::from)
            .into_iter()
            .chain([format!("--dbname={database}")])
            .collect(),
        running: |statements| {
            statements
                .iter()
                .map(|it| format!("--command={it}"))
                .collect()
        },
    };
    let listing = "SELECT 'row', datname FROM pg_database WHERE datallowconn AND NOT datistemplate";
    let mut saved = Vec::new();
    for [database] in client("template1")
        .rows(member, &[listing.to_owned()])
        .await?
    {
        saved.extend(save_database(member, client(&database)).await?);
    }
    Ok(saved)
}

/// A database with no table, as `postgres` mostly is, is left out.
async fn save_database(member: &Member, client: Client) -> io::Result<Option<Box<dyn Saved>>> {
    let ours = format!(
        "FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind IN ('r', 'S') \
         AND nspname !~ '^pg_' AND nspname NOT IN ('information_schema', '{COPIES}')"
    );
    let listing = format!(
        "SELECT 'row', format('%I.%I', nspname, relname), relkind, \
         (SELECT string_agg(quote_ident(attname), ',' ORDER BY attnum) FROM pg_attribute \
          WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') {ours}"
    );
    let mut copies = vec![format!("CREATE SCHEMA {COPIES}")];
    let mut parts = vec![Part {
        name: "the list of tables".to_owned(),
        state: format!(
            "SELECT md5(string_agg(nspname || relname, ',' ORDER BY nspname, relname)) {ours}"
        ),
        restore: Vec::new(),
    }];
    for [name, kind, columns] in client.rows(member, &[listing]).await? {
        let copy = format!("{COPIES}.t{}", copies.len());
        copies.push(format!(
            "CREATE UNLOGGED TABLE {copy} AS SELECT {columns} FROM ONLY {name}"
        ));
        parts.push(match &*kind {
            "S" => Part {
                state: format!("SELECT last_value, is_called FROM {name}"),
                restore: vec![format!("SELECT setval('{}', last_value, is_called) FROM {copy}", name.replace('\'', "''"))],
                name: format!("the sequence {name}"),
            },
            // A query with no ORDER BY gives rows in their physical order, so that counts too.
            _ => Part {
                state: format!("SELECT md5(string_agg((t.*)::text, ',' ORDER BY ctid)) FROM ONLY {name} t"),
                restore: vec![
                    format!("DELETE FROM ONLY {name}"),
                    format!("VACUUM {name}"),
                    format!("INSERT INTO {name} ({columns}) OVERRIDING SYSTEM VALUE SELECT * FROM {copy}"),
                ],
                name: format!("the rows of {name}"),
            },
        });
    }
    match parts.len() {
        1 => Ok(None),
        _ => Parts::save(member, client, PRELUDE, copies, parts)
            .await
            .map(Some),
    }
}
