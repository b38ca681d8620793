//! MariaDB and MySQL. Every database of the server is saved, but for its own.

use std::io;

use super::sql::{COPIES, Client, Part, Parts};
use super::{Member, Saved};

const CLIENT: [&str; 6] = [
    "mariadb",
    "--no-defaults",
    "--host=127.0.0.1",
    "--port={port}",
    "--user=root",
    "--skip-ssl",
];
/// MySQL 8 would answer from statistics that are a day old. MariaDB skips the comment.
const SESSION: &str = "SET group_concat_max_len = 1000000, lock_wait_timeout = 30 /*!80000 , information_schema_stats_expiry = 0 */";
const PRELUDE: &str = "SET foreign_key_checks = 0, sql_mode = 'NO_AUTO_VALUE_ON_ZERO'";

pub(super) async fn save(member: &Member, client: &[String]) -> io::Result<Vec<Box<dyn Saved>>> {
    let client = Client {
        command: if client.is_empty() {
            CLIENT.map(String::from).into()
        } else {
            client.into()
        },
        arguments: ["--batch", "--raw", "--skip-column-names"]
            .map(String::from)
            .into(),
        running: |statements| vec![format!("--execute={SESSION}; {}", statements.join("; "))],
    };
    let ours = format!(
        "FROM information_schema.tables t WHERE table_type <> 'VIEW' AND table_schema NOT IN \
         ('mysql', 'information_schema', 'performance_schema', 'sys', '{COPIES}')"
    );
    let listing = format!(
        "SELECT 'row', table_schema, table_name, table_type, coalesce(auto_increment, ''), coalesce(\
         (SELECT group_concat('`', replace(column_name, '`', '``'), '`' ORDER BY ordinal_position) \
          FROM information_schema.columns c WHERE (c.table_schema, c.table_name) = (t.table_schema, t.table_name) \
          AND coalesce(generation_expression, '') = ''), '') {ours}"
    );
    let mut copies = vec![format!("CREATE DATABASE {COPIES}")];
    let mut parts = vec![Part {
        name: "the list of tables".to_owned(),
        state: format!(
            "SELECT md5(group_concat(table_schema, table_name ORDER BY table_schema, table_name)) {ours}"
        ),
        restore: Vec::new(),
    }];
    for [schema, name, kind, counter, columns] in client.rows(member, &[listing]).await? {
        let table = format!("{}.{}", quoted(&schema, "`"), quoted(&name, "`"));
        if kind == "SEQUENCE" {
            parts.push(sequence(member, &client, &table).await?);
            continue;
        }
        let copy = format!("{COPIES}.t{}", copies.len());
        copies.push(format!(
            "CREATE TABLE {copy} AS SELECT {columns} FROM {table}"
        ));
        parts.push(Part {
            name: format!("the rows of {table}"),
            state: format!("CHECKSUM TABLE {table}"),
            restore: vec![
                format!("DELETE FROM {table}"),
                format!("INSERT INTO {table} ({columns}) SELECT * FROM {copy}"),
            ],
        });
        parts.extend((!counter.is_empty()).then(|| Part {
            name: format!("the counter of {table}"),
            state: format!(
                "SELECT auto_increment FROM information_schema.tables WHERE table_schema = {} AND table_name = {}",
                quoted(&schema, "'"),
                quoted(&name, "'")
            ),
            restore: vec![format!("ALTER TABLE {table} AUTO_INCREMENT = {counter}")],
        }));
    }
    Ok(vec![
        Parts::save(member, client, PRELUDE, copies, parts).await?,
    ])
}

/// A sequence hides the values that it has cached. So one is drawn, and it restarts from that.
async fn sequence(member: &Member, client: &Client, name: &str) -> io::Result<Part> {
    let drawn = client
        .rows::<1>(member, &[format!("SELECT 'row', nextval({name})")])
        .await?;
    let restore = format!(
        "ALTER SEQUENCE {name} RESTART WITH {}",
        drawn.concat().concat()
    );
    client.run(member, std::slice::from_ref(&restore)).await?;
    Ok(Part {
        name: format!("the sequence {name}"),
        state: format!("SELECT next_not_cached_value FROM {name}"),
        restore: vec![restore],
    })
}

fn quoted(text: &str, quote: &str) -> String {
    format!("{quote}{}{quote}", text.replace(quote, &quote.repeat(2)))
}
