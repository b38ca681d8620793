//! Files for other databases and profiles are alternatives, not additions.

use serde_json::json;
use tecton_mock::{MockData, Reason};

use crate::tree::{names, rows, scan, tree};

const SCHEMA: &str = "CREATE TABLE boats (id SERIAL PRIMARY KEY, name TEXT);";
const FIRST: &str = "INSERT INTO boats (name) VALUES ('Gull'), ('Tern');";
const SECOND: &str = "INSERT INTO public.boats (name) VALUES ('Skua'), ('Auk');";

#[test]
fn one_of_several_dialects_or_profiles_is_read_and_the_others_are_named() {
    for (used, other) in [
        ("db/h2/data.sql", "db/postgres/data.sql"),
        ("db/PostgreSQL/fill.sql", "db/mysql8/load.sql"),
        ("db/hsqldb/dev/data.sql", "db/oracle/dev/data.sql"),
        ("data-h2.sql", "data-db2.sql"),
        ("data.sqlite.sql", "data.mariadb.sql"),
        ("seed_dev.sql", "seed_ci.sql"),
        ("local/fill.sql", "prod/fill.sql"),
        ("fillH2.sql", "fillPostgres.sql"),
        ("PostgreSqlFill.sql", "MySqlFill.sql"),
        ("sqlite3/fill.sql", "oracle21c/fill.sql"),
        ("sql-server/fill.sql", "firebird/fill.sql"),
        ("mariadb10/fill.sql", "mariadb11/fill.sql"),
        ("V2__fill_dev.sql", "V2__fill_prod.sql"),
    ] {
        let data = scan(&[("0_schema.sql", SCHEMA), (used, FIRST), (other, SECOND)]);
        let expected = json!([{"id": 1, "name": "Gull"}, {"id": 2, "name": "Tern"}]);
        assert_eq!(rows(&data, "boats"), expected, "{used}");
        let skipped = &data.skipped()[0];
        assert_eq!(
            (&*skipped.path, skipped.reason),
            (other, Reason::Alternative)
        );
        let warning = format!("{other}: skipped as an alternative to {used}");
        assert!(
            data.warnings()[0].contains(&warning),
            "{:?}",
            data.warnings()
        );
    }
}

#[test]
fn folders_that_create_the_same_tables_are_alternatives_whatever_their_names_and_places() {
    for (used, other) in [
        ("blue/", "green/"),
        ("db/", "db/mysql/"),
        ("", "mysql/"),
        ("src/resources/h2/", "deploy/mysql/"),
        ("src/main/resources/", "src/test/resources/"),
    ] {
        let files = [
            (used, "schema", SCHEMA),
            (used, "data", FIRST),
            (other, "schema", SCHEMA),
            (other, "data", SECOND),
        ];
        let files = files.map(|(folder, name, text)| (format!("{folder}{name}.sql"), text));
        let data = scan(&files.each_ref().map(|(name, text)| (name.as_str(), text)));
        let expected = json!([{"id": 1, "name": "Gull"}, {"id": 2, "name": "Tern"}]);
        assert_eq!(rows(&data, "boats"), expected, "{other}");
        assert_eq!(data.warnings().len(), 1, "{other}");
    }
}

#[test]
fn migrations_follow_each_other_whatever_their_words() {
    let data = scan(&[
        ("V1__local_tables.sql", SCHEMA),
        ("V1.1__default_boats.sql", FIRST),
        ("V2__demo_boats.sql", SECOND),
    ]);
    assert_eq!(rows(&data, "boats")[3], json!({"id": 4, "name": "Auk"}));
    assert_eq!(data.warnings(), [""; 0]);
}

#[test]
fn the_only_file_that_creates_a_table_stays() {
    let data = scan(&[("local_tables.sql", SCHEMA), ("demo_boats.sql", FIRST)]);
    assert_eq!(rows(&data, "boats")[0], json!({"id": 1, "name": "Gull"}));
    assert_eq!(data.warnings(), [""; 0]);

    let whole = format!("{SCHEMA}{SECOND}");
    let data = scan(&[("h2.sql", FIRST), ("mysql.sql", &whole)]);
    assert!(data.warnings()[0].contains("may be an alternative to h2.sql"));
}

#[test]
fn change_sets_in_sql_for_several_databases_are_named() {
    let changelog = format!(
        "--liquibase formatted sql\n--changeset me:1\n{SCHEMA}\n--rollback DROP TABLE boats;
--changeset me:2 dbms:mysql\n{SECOND}\n--changeset me:3 dbms:h2,oracle\n{FIRST}"
    );
    let data = scan(&[("log.sql", changelog)]);
    assert!(data.warnings()[0].contains("change sets for every `dbms`"));
}

#[test]
fn a_variant_with_rows_is_preferred_and_documents_have_variants_too() {
    let data = scan(&[
        ("h2/schema.sql", SCHEMA),
        ("mysql/schema.sql", SCHEMA),
        ("mysql/data.sql", SECOND),
        ("crews-dev.csv", "id,name\n1,Ann\n"),
        ("crews-prod.csv", "id,name\n7,Bo\n"),
    ]);
    assert_eq!(names(&data), ["boats", "crews_dev"]);
    assert_eq!(rows(&data, "boats")[0], json!({"id": 1, "name": "Skua"}));
}

#[test]
fn shared_files_other_tables_and_named_files_are_all_read() {
    let files = [
        ("schema.sql", SCHEMA),
        ("data.sql", FIRST),
        ("data-h2.sql", SECOND),
        ("data-mysql.sql", "INSERT INTO ports (id) VALUES (1);"),
    ];
    let data = scan(&files);
    assert_eq!(rows(&data, "boats")[3], json!({"id": 4, "name": "Tern"}));
    assert_eq!(rows(&data, "ports"), json!([{"id": 1}]));
    assert_eq!(data.warnings(), [""; 0]);

    let folder = tree(&[("data-h2.sql", FIRST), ("data-mysql.sql", SECOND)]);
    let paths = ["data-h2.sql", "data-mysql.sql"].map(|name| folder.path().join(name));
    assert_eq!(MockData::scan(&paths).unwrap().tables()[0].rows.len(), 4);
}
