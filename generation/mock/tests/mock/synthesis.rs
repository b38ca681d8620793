//! Synthesised data, judged by the databases and validators that it is for.

use std::process::Command;

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Random};
use tecton_mock::{Synthesis, SynthesisError, Synthesised};

use crate::tree::{rows, scan, tree};

/// Children come first, and the columns are tight, so that a careless row is refused.
pub const SHOP: &str = "
CREATE TABLE tagging (item_id INT NOT NULL, tag CHAR(2) NOT NULL, PRIMARY KEY (item_id, tag),
    FOREIGN KEY (item_id) REFERENCES item (id), FOREIGN KEY (tag) REFERENCES tag (code));
CREATE TABLE detail (item_id INT PRIMARY KEY, email VARCHAR(12) NOT NULL UNIQUE, FOREIGN KEY (item_id) REFERENCES item (id));
CREATE TABLE item (id INTEGER PRIMARY KEY, parent INT, land CHAR(2) NOT NULL, name VARCHAR(5) NOT NULL UNIQUE,
    price DECIMAL(4,2) NOT NULL CHECK (price > 0), stars TINYINT NOT NULL CHECK (stars BETWEEN 3 AND 5),
    state VARCHAR(9) NOT NULL CHECK (state IN ('new', 'it''s old')), sold BOOLEAN NOT NULL, seen TIMESTAMP NOT NULL, due DATE,
    FOREIGN KEY (parent) REFERENCES item (id), FOREIGN KEY (land) REFERENCES land (code));
CREATE TABLE tag (code CHAR(2) PRIMARY KEY);
CREATE TABLE land (code CHAR(2) PRIMARY KEY);
INSERT INTO land VALUES ('PT'), ('NO');
";

pub const XSD: &str = r#"<?xml version="1.0"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="urn:shop" targetNamespace="urn:shop" elementFormDefault="qualified">
  <xs:simpleType name="Sku"><xs:restriction base="xs:string"><xs:pattern value="[A-C]\d"/></xs:restriction></xs:simpleType>
  <xs:complexType name="Thing"><xs:sequence><xs:element name="name"><xs:simpleType><xs:restriction base="xs:string">
    <xs:maxLength value="6"/></xs:restriction></xs:simpleType></xs:element></xs:sequence>
    <xs:attribute name="sku" type="s:Sku" use="required"/></xs:complexType>
  <xs:complexType name="Item"><xs:complexContent><xs:extension base="s:Thing"><xs:sequence>
    <xs:choice><xs:element name="stock" type="xs:unsignedByte"/><xs:element name="due" type="xs:date"/></xs:choice>
    <xs:element name="price" minOccurs="0"><xs:complexType><xs:simpleContent><xs:extension base="xs:decimal">
      <xs:attribute name="unit" fixed="EUR"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>
  </xs:sequence></xs:extension></xs:complexContent></xs:complexType>
  <xs:element name="offer"><xs:complexType><xs:attribute name="of" type="s:Sku" use="required"/></xs:complexType></xs:element>
  <xs:element name="shop"><xs:complexType><xs:sequence>
      <xs:element name="item" type="s:Item" maxOccurs="unbounded"/><xs:element ref="s:offer" minOccurs="0" maxOccurs="2"/>
    </xs:sequence></xs:complexType>
    <xs:key name="skus"><xs:selector xpath="s:item"/><xs:field xpath="@sku"/></xs:key>
    <xs:keyref name="offers" refer="s:skus"><xs:selector xpath="s:offer"/><xs:field xpath="@of"/></xs:keyref>
  </xs:element>
</xs:schema>"#;

/// With random values, which are the hardest to store, or with none for seed 0.
fn synthesise(name: &str, text: &str, seed: u64) -> Result<Synthesised, SynthesisError> {
    let plan = Synthesis::plan(&scan(&[(name, text)]))?;
    let mut options = Options::default();
    options.seed = seed;
    let pool = Pool::collect(plan.spec(), &mut [&mut Random], &options).unwrap();
    plan.rows(&if seed == 0 { Pool::default() } else { pool }, seed)
}

#[test]
fn sqlite_accepts_the_rows_and_a_scan_reads_them_back() {
    for seed in 0..6 {
        let made = synthesise("schema.sql", SHOP, seed).unwrap();
        let database = rusqlite::Connection::open_in_memory().unwrap();
        database
            .execute_batch(&format!(
                "PRAGMA foreign_keys = ON; {SHOP} {}",
                made.files["rows.sql"]
            ))
            .unwrap();
        let count = |query: &str| {
            database
                .query_row(query, [], |row| row.get::<_, u32>(0))
                .unwrap() as usize
        };
        assert_eq!(
            count("SELECT count(*) FROM item WHERE length(name) > 5 OR price >= 100"),
            0
        );
        assert_eq!(count("SELECT count(DISTINCT state) FROM item"), 2);
        assert_eq!(
            count("SELECT count(*) FROM detail"),
            count("SELECT count(*) FROM item")
        );

        let data = scan(&[("schema.sql", SHOP), ("rows.sql", &made.files["rows.sql"])]);
        for (table, &made) in &made.counts {
            assert!(
                made >= 8 && made == count(&format!("SELECT count(*) FROM {table}")),
                "{table}"
            );
            assert_eq!(rows(&data, table).as_array().unwrap().len(), made);
        }
        assert!(!made.counts.contains_key("land") && made.warnings.is_empty());
        assert_eq!(made, synthesise("schema.sql", SHOP, seed).unwrap());
    }
}

#[test]
#[ignore = "runs MariaDB"]
fn needs_mariadb_strict_mode_accepts_the_rows() {
    use std::fmt::Write;
    let mut script = String::new();
    let one_a_line = |text: &str| text.replace('\n', " ").replace("; ", ";\n");
    for seed in 0..6 {
        let (schema, made) = (
            one_a_line(SHOP),
            synthesise("schema.sql", SHOP, seed).unwrap(),
        );
        let _ = write!(
            script,
            "CREATE DATABASE d{seed} CHARACTER SET utf8mb4;\nUSE d{seed};\nSET foreign_key_checks = 0;\n{schema}"
        );
        let _ = write!(
            script,
            "SET foreign_key_checks = 1, sql_mode = 'TRADITIONAL';\n{}",
            made.files["rows.sql"]
        );
    }
    let accepts = |script: &str| {
        let folder = tree(&[("script.sql", script), ("data/keep", "")]);
        let mut server = Command::new("mariadbd");
        server.env(
            "PATH",
            format!("{}:/usr/sbin", std::env::var("PATH").unwrap()),
        );
        server.args([
            "--no-defaults",
            "--bootstrap",
            "--user=root",
            "--innodb-log-file-size=8M",
            "--innodb-flush-log-at-trx-commit=0",
        ]);
        server.arg(format!(
            "--datadir={}",
            folder.path().join("data").display()
        ));
        let output = server
            .stdin(std::fs::File::open(folder.path().join("script.sql")).unwrap())
            .output()
            .unwrap();
        (
            output.status.success(),
            String::from_utf8_lossy(&output.stderr).into_owned(),
        )
    };
    let (accepted, log) = accepts(&script);
    assert!(accepted, "{log}");
    assert!(!accepts(&format!("{script}INSERT INTO tag VALUES ('too long');\n")).0);
}

#[test]
fn a_sequence_is_left_to_count_and_its_numbers_are_referred_to() {
    let schema = "CREATE TABLE a (id INT GENERATED ALWAYS AS IDENTITY (START WITH 50) PRIMARY KEY, n INT, twice INT GENERATED ALWAYS AS (2 * n));
        CREATE TABLE b (a_id INT NOT NULL REFERENCES a);";
    let script = &synthesise("schema.sql", schema, 0).unwrap().files["rows.sql"];
    assert!(
        script.starts_with("INSERT INTO a (n) VALUES (")
            && script.contains("INSERT INTO b (a_id) VALUES (57);"),
        "{script}"
    );
}

#[test]
fn what_cannot_be_honoured_is_named() {
    let error = |schema| synthesise("schema.sql", schema, 0).unwrap_err().to_string();
    assert!(
        error("CREATE TABLE a (shape GEOMETRY NOT NULL);")
            .contains("no value can be made for `a.shape`")
    );
    assert!(
        error("CREATE TABLE a (b INT NOT NULL REFERENCES b);").contains("`a` needs a row of `b`")
    );
    assert!(error("INSERT INTO a (id) VALUES (1);").contains("nothing to synthesise"));
    let made = synthesise(
        "schema.sql",
        "CREATE TABLE a (x INT, y INT, CHECK (x < y));",
        0,
    )
    .unwrap();
    assert!(made.warnings[0].contains("`a` has a CHECK"));
}

#[test]
fn a_cycle_of_keys_is_cut_where_it_may_be_null() {
    let schema = "CREATE TABLE staff (id INT PRIMARY KEY, team INT NOT NULL REFERENCES team);
        CREATE TABLE team (id INT PRIMARY KEY, boss INT REFERENCES staff);";
    let script = format!(
        "PRAGMA foreign_keys = ON; {schema} {}",
        synthesise("schema.sql", schema, 0).unwrap().files["rows.sql"]
    );
    rusqlite::Connection::open_in_memory()
        .unwrap()
        .execute_batch(&script)
        .unwrap();
}

#[test]
fn json_records_satisfy_their_schema_and_have_distinct_ids() {
    let schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema", "type": "object", "required": ["id", "size", "tags"],
        "properties": {
            "id": {"type": "integer", "minimum": 1}, "size": {"enum": ["S", "M", "L"]},
            "tags": {"type": "array", "uniqueItems": true, "items": {"$ref": "#/$defs/tag"}},
        },
        "$defs": {"tag": {"type": "string", "pattern": "^[a-z]{3}$"}},
    });
    let made = synthesise("shirt.schema.json", &schema.to_string(), 1).unwrap();
    let records: Vec<Value> = serde_json::from_str(&made.files["shirt.json"]).unwrap();
    assert!(
        records.len() >= 3
            && records
                .iter()
                .all(|record| jsonschema::is_valid(&schema, record)),
        "{records:?}"
    );
    let ids: std::collections::HashSet<_> = records.iter().map(|record| &record["id"]).collect();
    assert_eq!(ids.len(), records.len());
}

#[test]
fn the_jdk_finds_xml_documents_valid_against_their_xsd() {
    const VALIDATE: &str = "class Validate { public static void main(String[] files) throws Exception {
        var schema = javax.xml.validation.SchemaFactory.newDefaultInstance().newSchema(new java.io.File(\"shop.xsd\"));
        for (String file : files) schema.newValidator().validate(new javax.xml.transform.stream.StreamSource(file)); } }";
    let folder = tree(&[("shop.xsd", XSD), ("Validate.java", VALIDATE)]);
    let mut java = Command::new("java");
    java.current_dir(&folder).arg("Validate.java");
    let mut all = String::new();
    for seed in 0..3 {
        let made = synthesise("shop.xsd", XSD, seed).unwrap();
        made.write(&folder.path().join(seed.to_string())).unwrap();
        java.args(made.files.keys().map(|name| format!("{seed}/{name}")));
        all.extend(made.files.into_values());
    }
    let output = java.output().unwrap();
    assert!(
        output.status.success(),
        "{}\n{all}",
        String::from_utf8_lossy(&output.stderr)
    );
    for part in ["<stock>", "<due>", "<price unit=\"EUR\">", "<offer of="] {
        assert!(all.contains(part), "{part} in {all}");
    }
}

#[test]
fn one_null_column_satisfies_a_composite_key() {
    for tenant in ["", "REFERENCES tenants (id)"] {
        let schema = format!(
            "CREATE TABLE tenants (id INT PRIMARY KEY);
             CREATE TABLE cat (tenant INT NOT NULL {tenant}, id INT NOT NULL, parent INT,
                PRIMARY KEY (tenant, id), FOREIGN KEY (tenant, parent) REFERENCES cat (tenant, id));"
        );
        for seed in 0..3 {
            let made = synthesise("schema.sql", &schema, seed).unwrap();
            let script = format!(
                "PRAGMA foreign_keys = ON; {schema} {}",
                made.files["rows.sql"]
            );
            let database = rusqlite::Connection::open_in_memory().unwrap();
            database.execute_batch(&script).unwrap();
            assert!(made.counts["cat"] >= 8);
        }
    }
}
