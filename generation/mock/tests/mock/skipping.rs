//! What must never be taken for mock data.

use serde_json::json;
use tecton_mock::{MockData, Reason};

use crate::tree::{names, rows, scan, tree};

const ROWS: &str = r#"[{"id": 1, "name": "hush"}]"#;

#[test]
fn keys_settings_and_build_output_are_skipped_with_their_reasons() {
    let skipped = [
        (".env", "A=hush", Reason::Secret),
        ("prod.env.json", ROWS, Reason::Secret),
        ("test/data/credentials.json", ROWS, Reason::Secret),
        ("server.pem", ROWS, Reason::Secret),
        (
            "test/signer.json",
            r#"[{"pem": "-----BEGIN PRIVATE KEY-----"}]"#,
            Reason::Secret,
        ),
        ("application-test.yml", "- id: hush", Reason::Configuration),
        (
            "mailer.json",
            r#"{"host": "a", "password": "hush"}"#,
            Reason::Configuration,
        ),
        (
            "test/values-file.json",
            r#"{"GET /a": {"id": [1]}}"#,
            Reason::Configuration,
        ),
        (
            "beans.xml",
            r#"<beans><bean id="a"/><bean id="hush"/></beans>"#,
            Reason::Configuration,
        ),
        (
            "api.json",
            r#"{"openapi": "3.0.0", "tags": [{"name": "a"}]}"#,
            Reason::Spec,
        ),
        ("target/classes/users.json", ROWS, Reason::BuildOutput),
        (
            "src/ui/node_modules/a/users.json",
            ROWS,
            Reason::BuildOutput,
        ),
        (
            "earlier/suite.jsonl",
            r#"{"id": "hush"}"#,
            Reason::BuildOutput,
        ),
    ];
    let data = scan(&Vec::from_iter(
        skipped.iter().map(|&(path, text, _)| (path, text)),
    ));
    assert_eq!(names(&data), [""; 0]);
    for (path, _, reason) in skipped {
        let found = data
            .skipped()
            .iter()
            .find(|skipped| path.starts_with(&skipped.path));
        assert_eq!(found.map(|skipped| skipped.reason), Some(reason), "{path}");
    }
}

#[test]
fn ignore_files_are_honoured_and_a_package_may_be_called_build() {
    let files = [
        (".gitignore", "a.json"),
        (".tectonignore", "real/"),
        ("a.json", ROWS),
        ("real/b.json", ROWS),
        ("src/build/c.json", ROWS),
    ];
    assert_eq!(names(&scan(&files)), ["c"]);
}

#[test]
fn a_cell_that_looks_like_a_key_is_blanked() {
    let key = format!("sk-{}", "a1".repeat(16));
    let script = format!(
        "INSERT INTO hooks (id, secret, url) VALUES (1, '{key}', 'postgres://app:hush@db/shop');"
    );
    assert_eq!(
        rows(&scan(&[("data.sql", script)]), "hooks"),
        json!([{"id": 1}])
    );
}

#[test]
fn a_link_does_not_lead_out_of_the_tree() {
    let (outside, inside) = (tree(&[("private.json", ROWS)]), tree(&[("own.json", ROWS)]));
    std::os::unix::fs::symlink(
        outside.path().join("private.json"),
        inside.path().join("linked.json"),
    )
    .unwrap();
    assert_eq!(names(&MockData::scan(&[inside.path()]).unwrap()), ["own"]);
}

#[test]
fn a_path_that_does_not_exist_is_an_error() {
    let error = MockData::scan(&["no/such/folder"]).unwrap_err();
    assert!(error.to_string().starts_with("cannot read no/such/folder"));
}

#[test]
fn long_text_in_a_column_named_for_keys_is_blanked() {
    let hex = "9f8e7d6c5b4a39281706f5e4d3c2b1a0";
    let seed = format!(
        "INSERT INTO users (api_key, clientSecret, RESET_TOKEN, token, token_id)
         VALUES ('{hex}', '{hex}', '{hex}', 'short', '{hex}');"
    );
    assert_eq!(
        rows(&scan(&[("data.sql", seed)]), "users"),
        json!([{"token": "short", "token_id": hex}])
    );
}
