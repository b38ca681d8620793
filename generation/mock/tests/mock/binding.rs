//! The `mock` provider.

use serde_json::json;
use tecton_generator::{Options, generate};

use crate::tree::{candidates, joints, operation, pool, scan};

pub const LIBRARY: &str = "
    CREATE TABLE branches (id INT PRIMARY KEY, name TEXT);
    CREATE TABLE shelves (id INT PRIMARY KEY, branch INT REFERENCES branches, code TEXT);
    CREATE TABLE books (book_id INT PRIMARY KEY, shelf INT REFERENCES shelves (id), title TEXT, added_at TIMESTAMP);
    INSERT INTO branches VALUES (1, 'North'), (2, 'South');
    INSERT INTO shelves VALUES (10, 1, 'A'), (20, 2, 'B');
    INSERT INTO books VALUES (100, 10, 'Tides of the far northern sea coast', '2020-01-02 03:04:05'), (200, 20, 'Moss', NULL), (300, 20, 'Ferns', NULL);
    INSERT INTO readers (id, email) VALUES (7, 'ann@example.org'), (8, 'bo@example.org');
    INSERT INTO loans (reader_id, book_id) VALUES (7, 300), (8, 100);";

#[test]
fn a_bare_id_takes_the_key_of_the_table_that_the_path_names() {
    let data = scan(&[("data.sql", LIBRARY)]);
    for (path, ids) in [
        ("GET /branches/{id}", json!([1, 2])),
        ("GET /api/books/find/{id}", json!([100, 200, 300])),
        ("GET /planets/{id}", json!([])),
    ] {
        let spec = operation(path, json!({"id": "integer"}));
        assert_eq!(
            candidates(&spec, &pool(&spec, &mut data.provider()), "id", true),
            ids,
            "{path}"
        );
    }
}

#[test]
fn a_column_of_another_type_is_not_bound_and_a_timestamp_is_respelt() {
    let data = scan(&[("data.sql", LIBRARY)]);
    let spec = operation(
        "GET /books",
        json!({"title": "integer", "addedAfter": {"type": "string", "format": "date-time"}}),
    );
    let pool = pool(&spec, &mut data.provider());
    assert_eq!(candidates(&spec, &pool, "title", false), json!([]));
    assert_eq!(
        candidates(&spec, &pool, "addedAfter", true),
        json!(["2020-01-02T03:04:05Z"])
    );
}

#[test]
fn nested_keys_come_from_rows_that_foreign_keys_join() {
    let data = scan(&[("data.sql", LIBRARY)]);
    let inputs = json!({"branchName": "string", "shelfCode": "string", "id": "integer"});
    let spec = operation(
        "GET /branches/{branchName}/shelves/{shelfCode}/books/{id}",
        inputs,
    );
    let pool = pool(&spec, &mut data.provider());
    let together = json!([
        ["North", "A", 100],
        ["South", "B", 200],
        ["South", "B", 300]
    ]);
    assert_eq!(
        joints(&spec, &pool, &["branchName", "shelfCode", "id"]),
        together
    );

    let suite = generate(&spec, &pool, &Options::default()).unwrap();
    for target in [
        "/branches/North/shelves/A/books/100",
        "/branches/South/shelves/B/books/200",
    ] {
        assert!(
            suite.tests.iter().any(|test| test.target == target),
            "{target}"
        );
    }
}

#[test]
fn a_link_table_joins_keys_that_no_schema_declares() {
    let data = scan(&[("data.sql", LIBRARY)]);
    let spec = operation(
        "DELETE /readers/{email}/books/{bookId}",
        json!({"email": "string", "bookId": "integer"}),
    );
    let together = joints(
        &spec,
        &pool(&spec, &mut data.provider()),
        &["email", "bookId"],
    );
    assert_eq!(
        together,
        json!([["ann@example.org", 300], ["bo@example.org", 100]])
    );
}

#[test]
fn rows_of_tests_come_after_those_that_the_service_ships() {
    let data = scan(&[
        ("a/test/data.sql", "INSERT INTO pets (id) VALUES (9);"),
        ("b/data.sql", "INSERT INTO pets (id) VALUES (1);"),
    ]);
    let spec = operation("GET /pets/{id}", json!({"id": "integer"}));
    let pool = pool(&spec, &mut data.provider());
    let found = pool
        .candidates(&spec.operations()[0], 0)
        .iter()
        .map(|c| (c.value.clone(), c.reference.clone().unwrap().to_string()));
    assert_eq!(
        Vec::from_iter(found),
        [
            (json!(1), "pets.id[0]".to_owned()),
            (json!(9), "pets.id[1]".to_owned())
        ]
    );
}

#[test]
fn the_demo_gets_every_seeded_station() {
    let demo = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../bench-suites/demo");
    let spec = tecton_generator::Spec::load(demo.join("openapi.yaml")).unwrap();
    let data = tecton_mock::MockData::scan(&[demo.join("src")]).unwrap();
    let suite = generate(
        &spec,
        &pool(&spec, &mut data.provider()),
        &Options::default(),
    )
    .unwrap();
    let ids = data.resolve(&data.column("station.id").unwrap()).unwrap();
    assert_eq!(ids.len(), 4);
    for id in ids {
        let target = format!("/stations/{}/climate", id.as_str().unwrap());
        assert!(
            suite
                .tests
                .iter()
                .any(|test| test.target.starts_with(&target)),
            "{target}"
        );
    }
}

#[test]
fn a_decimal_in_csv_keeps_its_zeros_for_text_and_is_still_a_number() {
    let data = scan(&[(
        "releases.csv",
        "version,price\n1.9,4.50\n1.10,2.25\n2.0,3\n",
    )]);
    assert!(data.warnings().is_empty(), "{:?}", data.warnings());
    let spec = operation(
        "GET /releases/{version}",
        json!({"version": "string", "price": "number"}),
    );
    let pool = pool(&spec, &mut data.provider());
    assert_eq!(
        candidates(&spec, &pool, "version", true),
        json!(["1.10", "1.9", "2.0"])
    );
    assert_eq!(
        candidates(&spec, &pool, "price", true),
        json!([2.25, 3, 4.5])
    );
}

#[test]
fn every_kind_of_row_in_a_large_table_is_sent() {
    let row = |index: usize| {
        let unit = ["gram", "litre", "ounce"][index.saturating_sub(997)];
        format!("sample {index},{unit}\n")
    };
    let rows = String::from_iter((0..1000).map(row));
    let data = scan(&[("measures.csv", format!("caption,unit\n{rows}"))]);
    let spec = operation(
        "POST /measures",
        json!({"caption": "string", "unit": "string"}),
    );
    let sent = joints(
        &spec,
        &pool(&spec, &mut data.provider()),
        &["caption", "unit"],
    );
    let sent = sent.as_array().unwrap();
    assert!(sent.contains(&json!(["sample 998", "litre"])), "{sent:?}");
    assert!(sent.contains(&json!(["sample 999", "ounce"])));
}
