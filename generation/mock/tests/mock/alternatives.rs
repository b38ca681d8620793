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
    ] {
        let data = scan(&[("schema.sql", SCHEMA), (used, FIRST), (other, SECOND)]);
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
fn folders_that_create_the_same_tables_are_alternatives_whatever_their_names() {
    let data = scan(&[
        ("blue/schema.sql", SCHEMA),
        ("blue/data.sql", FIRST),
        ("green/schema.sql", SCHEMA),
        ("green/data.sql", SECOND),
    ]);
    assert_eq!(rows(&data, "boats").as_array().unwrap().len(), 2);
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
