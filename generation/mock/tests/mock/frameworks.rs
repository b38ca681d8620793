//! Fixtures give the rows that their frameworks would load.

use serde_json::json;

use crate::tree::{names, rows, scan};

#[test]
fn labelled_rows_may_be_short_in_any_place() {
    let long = "a: {id: 1, hull: oak, mast: 2, flag: PT, crew: 4}\n";
    for text in [
        format!("{long}b: {{id: 2}}\n"),
        format!("b: {{id: 2}}\n{long}"),
    ] {
        let boats = rows(&scan(&[("boats.yml", text)]), "boats");
        let boats = boats.as_array().unwrap();
        assert!(boats.len() == 2 && boats.contains(&json!({"id": 2, "key": "b"})));
    }
    let parts = r#"{"order": {"id": 1, "total": 2}, "buyer": {"id": 3, "name": "Bo"}}"#;
    let data = scan(&[("fixtures/sale.json", parts)]);
    assert_eq!(rows(&data, "sale")[0]["buyer.id"], 3);
    for (name, text) in [
        ("boats.yml", "a: {id: 1}"),
        ("seeds/boats.yml", "a: {hull: oak}"),
    ] {
        assert_eq!(rows(&scan(&[(name, text)]), "boats")[0]["key"], "a");
    }
    let settings = "db: {host: a, user: b, password: hush}\nmail: {host: c}\n";
    assert_eq!(names(&scan(&[("servers.yml", settings)])), [""; 0]);
}

pub const RAILS: &str = "
_fixture:
  model_class: Boat
DEFAULTS: &DEFAULTS
  name: $LABEL boat
  built_at: <%= 2.days.ago.to_fs(:db) %>
gull:
  <<: *DEFAULTS
  id: 1
  port: george
  owner: george (Port)
  harbour_id: <%= ActiveRecord::FixtureSet.identify(:george) %>
<% if ENV['MORE'] %>
tern: {id: 2, home: george}
<% end %>
";

#[test]
fn rails_makes_ids_from_labels_and_its_ruby_is_no_value() {
    let data = scan(&[
        ("test/fixtures/boats.yml", RAILS),
        ("test/fixtures/ports.yml", "george:\n  city: Faro\n"),
    ]);
    // The id that Rails' documentation gives for the label `george`.
    let id = 380_982_691;
    assert_eq!(
        rows(&data, "ports"),
        json!([{"city": "Faro", "key": "george", "id": id}])
    );
    assert_eq!(
        rows(&data, "boats"),
        json!([
            {"id": 1, "name": "gull boat", "port_id": id, "owner_id": id, "harbour_id": id, "key": "gull"},
            {"id": 2, "home": "george", "home_id": id, "key": "tern"},
        ])
    );
    let warnings = data.warnings().join("\n");
    assert!(
        warnings.contains("Ruby code is not run") && warnings.contains("`built_at` are computed")
    );
    let ordered = scan(&[(
        "fixtures/docks.yml",
        "--- !omap\n- a:\n    id: 1\n- b:\n    id: 2\n",
    )]);
    assert_eq!(rows(&ordered, "docks")[1], json!({"id": 2, "key": "b"}));
}

pub const ALICE: &str = r"
parameters: {land: PT}
App\Entity\Sailor:
  base (template): {rank: mate, land: '<{land}>'}
  sailor{1..2} (extends base):
    id: <current()>
    email (unique): s<current()>@example.org
    name: <firstName()>
    __construct: false
App\Entity\Boat:
  boat_{gull, tern}: {name: <current()>, skipper: '@sailor2', contact: '@sailor1->email', crew: ['@sailor*'], handle: '@sea'}
";

#[test]
fn alice_has_ranges_templates_and_references() {
    let data = scan(&[("config/load.yaml", ALICE)]);
    assert_eq!(names(&data), ["Sailor", "Boat"]);
    let sailor = |id: u8| json!({"rank": "mate", "id": id, "email": format!("s{id}@example.org"), "key": format!("sailor{id}")});
    assert_eq!(rows(&data, "sailor"), json!([sailor(1), sailor(2)]));
    assert_eq!(
        rows(&data, "boat")[1],
        json!({"name": "tern", "skipper_id": 2, "contact": "s1@example.org", "crew_id": 1, "handle": "@sea", "key": "boat_tern"})
    );
    assert!(data.warnings()[0].contains("`land`, `name` are computed"));
}

#[test]
fn each_framework_names_the_table_in_its_own_way() {
    for (name, text) in [
        (
            "a.json",
            r#"[{"model": "fleet.boat", "pk": 4, "fields": {"name": "Gull"}}]"#,
        ),
        (
            "a.xml",
            r#"<django-objects><object model="fleet.boat" pk="4"><field name="name">Gull</field><field name="x"><None/></field></object></django-objects>"#,
        ),
        (
            "a.xml",
            r#"<mysqldump><database><table_data name="boat"><row><field name="id">4</field><field name="name">Gull</field></row></table_data></database></mysqldump>"#,
        ),
        (
            "a.xml",
            r#"<dataset><fleet.boat id="4" name="Gull" x="[NULL]" y="[now-1d]"/></dataset>"#,
        ),
        (
            "a.yml",
            "fleet.boat:\n  - {id: 4, name: Gull, x: 'js:new Date()', y: '[DAY,NOW]'}\nport: []\n",
        ),
        (
            "a.json",
            r#"[{"model": "boat", "data": {"id": 4, "name": "Gull"}}]"#,
        ),
        ("boat.csv", "id.int32(),name.string(),x\n4,Gull,null\n"),
        ("boat.yml", "- {id: 4, name: Gull, x: RAW=NOW()}\n"),
    ] {
        assert_eq!(
            rows(&scan(&[(name, text)]), "boat"),
            json!([{"id": 4, "name": "Gull"}]),
            "{text}"
        );
    }
    let data = scan(&[
        (
            "shop.yml",
            "orders:\n  - id: 1\nitems:\n  - {id: 2, order: 1}\n",
        ),
        ("load.yml", "entity: Port\nitems:\n  faro: {name: Faro}\n"),
    ]);
    assert_eq!(names(&data), ["Port", "orders", "items"]);
    assert_eq!(data.table("items").unwrap().foreign_keys[0].table, "orders");
}

#[test]
fn mongodb_exports_are_read_in_every_mode() {
    for text in [
        r#"{"_id": {"$oid": "ab"}, "crew": {"$numberLong": "5"}, "built": {"$date": {"$numberLong": "86400000"}}}"#,
        r#"[{"_id": "ab", "crew": {"$ref": "crews", "$id": 5}, "built": {"$date": "1970-01-02T00:00:00Z"}}]"#,
        "{\n \"_id\": ObjectId(\"ab\"),\n \"crew\": NumberInt(5),\n \"built\": ISODate('1970-01-02T00:00:00Z')\n}\n{\n}\n",
    ] {
        let expected = json!([{"_id": "ab", "crew": 5, "built": "1970-01-02T00:00:00Z"}]);
        assert_eq!(
            rows(&scan(&[("boats.json", text)]), "boats"),
            expected,
            "{text}"
        );
    }
    let text = r#"{"_id": {"$binary": {"base64": "AAECAwQFBgcICQoLDA0ODw==", "subType": "04"}}, "note": "Date(x)"}"#;
    assert_eq!(
        rows(&scan(&[("boats.json", text)]), "boats"),
        json!([{"_id": "00010203-0405-0607-0809-0a0b0c0d0e0f", "note": "Date(x)"}])
    );
}

pub const CHANGELOG: &str = r#"<databaseChangeLog>
  <changeSet id="1"><createTable tableName="boat">
    <column name="id" type="bigint" autoIncrement="true"><constraints primaryKey="true"/></column>
    <column name="title" type="varchar(9)"/><column name="masts" type="int" defaultValueNumeric="1"/>
    <column name="seen" type="${when}"/></createTable>
    <renameColumn tableName="boat" oldColumnName="title" newColumnName="name"/></changeSet>
  <changeSet id="2" dbms="h2"><insert tableName="boat">
    <column name="name" value="O'Gull"/><column name="seen" valueComputed="NOW()"/></insert>
    <rollback><insert tableName="boat"><column name="name" value="Undone"/></insert></rollback></changeSet>
  <changeSet id="3" dbms="oracle"><sql>INSERT INTO boat (name) VALUES ('Other')</sql></changeSet>
  <changeSet id="4"><sql>INSERT INTO boat (name) VALUES ('Tern'); -- last</sql>
    <loadData tableName="boat" file="db/more.csv"><column header="label" name="name"/></loadData></changeSet>
</databaseChangeLog>"#;

const YAML_CHANGELOG: &str = "
databaseChangeLog:
  - changeSet:
      id: 1
      changes:
        - createTable:
            tableName: boat
            columns:
              - column: {name: id, type: bigint, autoIncrement: true, constraints: {primaryKey: true}}
              - column: {name: name, type: varchar(9)}
        - addColumn: {tableName: boat, columns: [column: {name: masts, type: int, defaultValueNumeric: 1}]}
        - insert: {tableName: boat, columns: [column: {name: name, value: O'Gull}]}
        - sql: INSERT INTO boat (name) VALUES ('Tern')
        - loadData: {tableName: boat, file: more.csv, columns: [column: {header: label, name: name}]}
      rollback:
        - dropTable: {tableName: boat}
";

#[test]
fn a_liquibase_changelog_is_run_as_its_sql_would_be() {
    for (name, text, warnings) in [
        ("db/log.xml", CHANGELOG, 1),
        ("db/log.yaml", YAML_CHANGELOG, 0),
    ] {
        let data = scan(&[(name, text), ("db/more.csv", "label;masts\nAuk;3\n")]);
        assert_eq!(names(&data), ["boat"]);
        assert_eq!(
            rows(&data, "boat"),
            json!([{"id": 1, "name": "O'Gull", "masts": 1}, {"id": 2, "name": "Tern", "masts": 1}, {"id": 3, "name": "Auk", "masts": 3}]),
            "{name}"
        );
        assert_eq!(data.warnings().len(), warnings, "{:?}", data.warnings());
    }
    let data = scan(&[("log.yaml", YAML_CHANGELOG)]);
    assert!(data.warnings()[0].contains("`more.csv` is not among the files"));
}

#[test]
fn flask_and_phpmyadmin_name_their_tables() {
    let flask = "- table: boats\n  records:\n    - id: 1\n    - id: 2\n";
    let export = r#"[{"type": "header", "version": "5"}, {"type": "database", "name": "sea"},
        {"type": "table", "name": "boats", "database": "sea", "data": [{"id": 1}, {"id": 2}]}]"#;
    for file in [("all.yaml", flask), ("all.json", export)] {
        let data = scan(&[file]);
        assert_eq!(names(&data), ["boats"]);
        assert_eq!(rows(&data, "boats"), json!([{"id": 1}, {"id": 2}]));
    }
}
