//! No file, however broken, makes a reader panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tecton_generator::Pool;
use tecton_mock::{Mined, MockData, Synthesis};

use crate::tree::tree;
use crate::{frameworks, mined, sql, synthesis};

const SPLINTERS: &[&str] = &[
    "",
    "'",
    "\"",
    "`",
    "(",
    ")",
    "[",
    ";",
    ",",
    "\\",
    "$$",
    "/*",
    "--",
    "\n",
    "é",
    "\0",
    " ",
    ".",
    "::",
    "-",
    "0",
    "<",
    ">",
    "{",
    "99999999999999999999999999999999999999999",
    "1e999",
    " NULL ",
    " DEFAULT ",
    " PRIMARY KEY ",
    " REFERENCES ",
    "\n\\.\n",
    "\nDELIMITER é\n",
    " DROP COLUMN id",
    " RENAME TO ",
    " CHECK (",
];

fn mangled(texts: Vec<&'static str>) -> impl Strategy<Value = Vec<u8>> {
    let edits = prop::collection::vec((any::<Index>(), 0..12_usize, select(SPLINTERS)), 1..8);
    (select(texts), edits).prop_map(|(text, edits)| {
        let mut bytes = text.as_bytes().to_vec();
        for (at, length, splinter) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..(at + length).min(bytes.len()), splinter.bytes());
        }
        bytes
    })
}

/// Reads a file in every way, and checks what all later steps rely on.
fn read(name: &str, bytes: impl AsRef<[u8]>) {
    let folder = tree(&[(name, bytes)]);
    let data = MockData::scan(&[folder.path()]).unwrap();
    Mined::scan(&[folder.path()]).unwrap();
    for table in data.tables() {
        assert!(
            table
                .rows
                .iter()
                .all(|row| row.len() == table.columns.len()),
            "{table:?}"
        );
    }
    if let Ok(plan) = Synthesis::plan(&data) {
        drop(plan.rows(&Pool::default(), 0));
    }
}

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn mangled_sql_never_panics(bytes in mangled(vec![sql::MYSQL, sql::POSTGRES, sql::H2, synthesis::SHOP])) {
        read("V1__data.sql", bytes);
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn mangled_java_never_panics(bytes in mangled(vec![mined::SOURCE])) {
        read("Service.java", bytes);
    }

    #[test]
    fn mangled_documents_never_panic(bytes in mangled(vec![synthesis::XSD, "id;name;size\n1;\"Ann\";1,5\n2;Bo;2\n"])) {
        read("data.csv", bytes);
    }

    #[test]
    fn mangled_fixtures_never_panic(bytes in mangled(vec![frameworks::RAILS, frameworks::ALICE, frameworks::CHANGELOG])) {
        read("test/fixtures/boats.yml", bytes);
    }
}

#[test]
fn deep_nesting_overflows_no_stack() {
    let deep = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(5000), close.repeat(5000))
    };
    read(
        "a.sql",
        format!("INSERT INTO t (a) VALUES {};", deep("(", "1", ")")),
    );
    read("a.xml", deep("<a>", "1", "</a>"));
    read("b.xml", deep("<a b='/>'>", "1", "</a>"));
    read("a.json", deep("[", "1", "]"));
    read(
        "A.java",
        format!("class A {{ int a = {}; }}", deep("f(", "1", ")")),
    );
}
