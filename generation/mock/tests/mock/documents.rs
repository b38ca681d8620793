//! JSON, YAML and XML fixtures, and recorded requests.

use serde_json::json;

use crate::tree::{candidates, names, operation, pool, rows, scan};

#[test]
fn json_rows_are_found_in_lists_envelopes_and_lines() {
    let data = scan(&[
        (
            "books.json",
            r#"[{"_id": {"$oid": "ab"}, "shelf": {"row": 2}, "authors": [{"name": "A"}, {"name": "B"}]}]"#,
        ),
        (
            "db.json",
            r#"{"posts": [{"id": 1}], "comments": [{"id": 5, "postId": 1}], "total": 2}"#,
        ),
        ("films.json", r#"{"data": [{"id": 3}]}"#),
        ("events.jsonl", "{\"id\": 1}\n{\"id\": 2}\n"),
        (
            "fixtures/order.json",
            r#"{"id": 9, "lines": [{"sku": "x"}]}"#,
        ),
    ]);
    assert_eq!(
        rows(&data, "books"),
        json!([{"_id": "ab", "shelf.row": 2, "authors.name": ["A", "B"]}])
    );
    assert_eq!(
        data.table("comments").unwrap().foreign_keys[0].table,
        "posts"
    );
    assert_eq!(rows(&data, "films"), json!([{"id": 3}]));
    assert_eq!(rows(&data, "events"), json!([{"id": 1}, {"id": 2}]));
    assert_eq!(rows(&data, "order"), json!([{"id": 9, "lines.sku": "x"}]));
}

#[test]
fn yaml_fixtures_may_label_their_rows_or_name_their_models() {
    let data = scan(&[
        (
            "users.yml",
            "ann:\n  id: 1\n  land: NO\nbo:\n  id: 2\n  land: SE\n",
        ),
        (
            "initial.yaml",
            "- model: shop.item\n  pk: 4\n  fields:\n    title: Tea\n",
        ),
    ]);
    assert_eq!(
        rows(&data, "users"),
        json!([{"id": 1, "land": "NO", "key": "ann"}, {"id": 2, "land": "SE", "key": "bo"}])
    );
    assert_eq!(rows(&data, "item"), json!([{"id": 4, "title": "Tea"}]));
}

#[test]
fn xml_gives_data_sets_inserts_and_repeated_elements() {
    let data = scan(&[
        (
            "flat.xml",
            r#"<dataset><owner id="1" zip="007"/></dataset>"#,
        ),
        (
            "full.xml",
            r#"<dataset><table name="pet"><column>id</column><column>name</column><row><value>2</value><null/></row></table></dataset>"#,
        ),
        (
            "log.xml",
            r#"<databaseChangeLog><changeSet><insert tableName="vet"><column name="id" valueNumeric="3"/></insert></changeSet></databaseChangeLog>"#,
        ),
        (
            "shop.xml",
            r#"<shop land="PT"><aisle id="a"><item id="1"><name>Tea <b>leaf</b></name></item><item id="2"/></aisle></shop>"#,
        ),
    ]);
    assert_eq!(rows(&data, "owner"), json!([{"id": 1, "zip": "007"}]));
    assert_eq!(rows(&data, "pet"), json!([{"id": 2}]));
    assert_eq!(rows(&data, "vet"), json!([{"id": 3}]));
    assert_eq!(
        rows(&data, "item")[0],
        json!({"id": 1, "name": "Tea leaf", "aisle.id": "a", "shop.land": "PT"})
    );
}

#[test]
fn markup_in_text_does_not_count_as_nesting() {
    let text = "<br>".repeat(200);
    let data = scan(&[(
        "a.xml",
        format!("<notes><!-- {text} --><note id='1'><![CDATA[{text}]]></note></notes>"),
    )]);
    assert_eq!(rows(&data, "note"), json!([{"id": 1, "text": text}]));
}

#[test]
fn postman_gives_paths_queries_and_bodies_and_no_credentials() {
    let collection = json!({
        "info": {"name": "x"},
        "variable": [{"key": "who", "value": "ann"}, {"key": "apiToken", "value": "hush"}],
        "item": [{"item": [
            {"request": {
                "url": {"raw": "{{base}}/teams/:team/members/{{who}}?page=2&api_key=hush&t={{apiToken}}", "variable": [{"key": "team", "value": "red"}]},
                "header": [{"key": "Authorization", "value": "hush"}],
            }},
            {"request": {"url": "http://localhost:80/users/12", "body": {"raw": "{\"name\": \"{{who}}\"}"}}},
        ]}],
    });
    let data = scan(&[("api.json", collection.to_string())]);
    assert_eq!(
        rows(&data, "users"),
        json!([{"request_path": "/users/12", "user_id": 12, "name": "ann"}])
    );
    assert!(
        !serde_json::to_string(data.tables())
            .unwrap()
            .contains("hush")
    );

    let spec = operation(
        "GET /teams/{a}/members/{b}",
        json!({"a": "string", "b": "string", "page": "integer"}),
    );
    let pool = pool(&spec, &mut data.provider());
    assert!(
        candidates(&spec, &pool, "b", true)
            .as_array()
            .unwrap()
            .contains(&json!("ann"))
    );
    assert_eq!(candidates(&spec, &pool, "page", true), json!([2]));
}

#[test]
fn wiremock_gives_what_is_matched_and_what_is_answered_with_success() {
    let stubs = json!({"mappings": [
        {"request": {"urlPath": "/rates", "queryParameters": {"base": {"equalTo": "EUR"}}}, "response": {"jsonBody": [{"code": "USD"}]}},
        {"request": {"urlPattern": "/rates/.*"}, "response": {"status": 404, "body": "{\"code\": \"NONE\"}"}},
    ]});
    let data = scan(&[("mappings/rates.json", stubs.to_string())]);
    assert_eq!(
        rows(&data, "rates"),
        json!([{"request_path": "/rates", "base": "EUR"}, {"code": "USD"}, {"request_path": "/rates"}])
    );
}

#[test]
fn sources_of_different_kinds_that_share_a_name_stay_apart() {
    let data = scan(&[
        ("users.json", r#"[{"id": 1}]"#),
        ("z.sql", "INSERT INTO users (id) VALUES (2);"),
    ]);
    assert_eq!(names(&data), ["users", "users_json"]);
}

#[test]
fn a_broken_file_costs_a_warning_that_names_it() {
    let data = scan(&[
        ("a.json", "[{\"id\": 1},"),
        ("b.xml", "<a><b></a>"),
        ("c.json", "[{\"id\": 1}]"),
    ]);
    assert_eq!(names(&data), ["c"]);
    assert!(
        data.warnings()[0].contains("a.json") && data.warnings()[1].contains("b.xml"),
        "{:?}",
        data.warnings()
    );
}
