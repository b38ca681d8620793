//! The published JSON Schemas. `UPDATE_SCHEMAS=1` rewrites them.

use std::path::Path;

use tecton_service::{Auth, Descriptor};

#[test]
fn the_published_schemas_are_those_of_the_code() {
    for (name, schema) in [
        ("descriptor", schemars::schema_for!(Descriptor)),
        ("auth", Auth::schema()),
    ] {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../docs/schemas/{name}.json"));
        let text = format!("{:#}\n", schema.to_value());
        if std::env::var_os("UPDATE_SCHEMAS").is_some() {
            tecton_suite::file::write(&path, &text).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == text,
            "{name}.json is stale: run with UPDATE_SCHEMAS=1"
        );
    }
}
