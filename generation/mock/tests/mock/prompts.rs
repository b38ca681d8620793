//! What a prompt shows, and the references that answers make.

use serde_json::json;

use crate::binding::LIBRARY;
use crate::tree::{operation, scan};

#[test]
fn a_sample_has_the_relevant_tables_and_keeps_to_its_budget() {
    let data = scan(&[("data.sql", LIBRARY)]);
    let spec = operation(
        "GET /readers/{readerId}/books/{bookId}",
        json!({"readerId": "integer", "bookId": "integer"}),
    );
    let (op, components) = (
        &spec.operations()[0],
        Vec::from_iter(&spec.operations()[0].components),
    );
    let sample = data.sample(op, &components, 1000);
    assert!(
        sample.contains("1 | 8 | \"bo@example.org\"") && sample.contains("table loans"),
        "{sample}"
    );
    assert!(!sample.contains("table branches"), "{sample}");
    for budget in [0, 20, 40, 80, 120] {
        let cut = data.sample(op, &components, budget);
        assert!(
            cut.len() <= 3 * budget && cut.len() < sample.len() && cut.is_empty() == (budget < 40),
            "{budget}: {cut}"
        );
    }

    let other = operation("GET /weather", json!({"altitude": "integer"}));
    let op = &other.operations()[0];
    assert_eq!(data.sample(op, &Vec::from_iter(&op.components), 1000), "");
}

#[test]
fn a_written_reference_resolves_to_its_column_or_cell() {
    let data = scan(&[("data.sql", LIBRARY)]);
    let values = |written| {
        data.column(written)
            .and_then(|reference| data.resolve(&reference))
            .map(serde_json::Value::from)
    };
    assert_eq!(values("BOOKS.Shelf"), Some(json!([10, 20])));
    assert_eq!(values("books.title[1]"), Some(json!(["Moss"])));
    assert_eq!(
        [
            values("books.title[3]"),
            values("books.price"),
            values("films.id")
        ],
        [None, None, None]
    );
}

#[test]
fn a_copied_value_is_traced_to_its_cell_and_a_chance_one_is_not() {
    let data = scan(&[
        ("data.sql", LIBRARY),
        (
            "lands.json",
            r#"[{"id": 1, "borders": ["Spain", "France"]}]"#,
        ),
    ]);
    let spec = operation("GET /shelves/{id}", json!({"id": "string"}));
    let op = &spec.operations()[0];
    let find = |value| data.find(&value, op, &op.components[0]);
    assert_eq!(find(json!("20")).unwrap().to_string(), "shelves.id[1]");
    assert_eq!(
        find(json!("ann@example.org")).unwrap().to_string(),
        "readers.email[0]"
    );
    assert_eq!(
        data.resolve(&find(json!("France")).unwrap()),
        Some(vec![json!("France")])
    );
    assert_eq!([find(json!(7)), find(json!("Atlantis"))], [None, None]);

    assert!(data.quotes("write to ANN@example.org") && data.quotes("of the far northern sea"));
    assert!(!data.quotes("Moss grows in the North"));
}
