//! What openapi-core, which shares no code with us, says of the valid requests.

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tecton_generator::{Options, Spec};
use tecton_suite::Suite;

use crate::fixture::*;
use crate::needs_shared::real_specs;

/// Each refused test with one of its reasons.
fn refusals(spec: &Path, suite: &Suite) -> Vec<(Value, String)> {
    let folder = tempfile::tempdir().unwrap();
    suite.write(folder.path()).unwrap();
    let output = Command::new(in_repository("scripts/validate-requests"))
        .arg(spec)
        .arg(folder.path().join("suite.jsonl"))
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stderr.contains("valid requests accepted"), "{stderr}");
    let lines = serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<Value>()
        .map(Result::unwrap);
    let each = |line: Value| {
        Vec::from_iter(
            line["reasons"]
                .as_array()
                .unwrap()
                .iter()
                .map(|reason| (line["test"].clone(), reason.as_str().unwrap().to_owned())),
        )
    };
    lines.flat_map(each).collect()
}

/// Whether the refusal is one of the validator's own gaps:
///
/// - For an exploded object in a query, `?R=100&G=200`, it looks for the parameter's own name.
/// - For `spaceDelimited`, it splits at the text `%20` after the query has been decoded.
/// - It wants an `Authorization` parameter, which the standard says to ignore.
/// - It reads subtypes as plain JSON Schema, where a value fits them all and the tag is ignored.
/// - It checks an XML element as if it were JSON, and leaves a body for `*/*` unparsed.
/// - It stops at a reference that leads nowhere, where tecton allows any value.
/// - It does not read an object inside a form as JSON, which is the standard's default.
fn is_explained(spec: &Spec, test: &Value, reason: &str) -> bool {
    let (method, path) = test["operation"].as_str().unwrap().split_once(' ').unwrap();
    let operation = &spec.document()["paths"][path][method.to_lowercase()];
    // The first item, where the body is a list of subtypes that only their tag tells apart.
    let body = serde_json::from_str::<Value>(test["body"].as_str().unwrap_or_default())
        .unwrap_or_default()
        .get(0)
        .cloned()
        .unwrap_or_default();
    let is_gap = |parameter: &Value| {
        let name = parameter["name"].as_str().unwrap_or_default();
        let schema = &parameter["schema"];
        let schema = schema["$ref"]
            .as_str()
            .and_then(|to| spec.document().pointer(&to[1..]))
            .unwrap_or(schema);
        let is_exploded_object = schema["type"] == "object"
            && parameter["explode"] != false
            && parameter["style"].is_null();
        (is_exploded_object && reason == format!("Missing required query parameter: {name}"))
            || (parameter["style"] == "spaceDelimited" && reason.contains(&format!(": {name}:")))
    };
    operation["parameters"]
        .as_array()
        .into_iter()
        .flatten()
        .any(is_gap)
        || reason == "Missing required header parameter: Authorization"
        || (reason.contains("is valid under each of") && body["type"].is_string())
        || reason.contains("Value <Element")
        || reason.contains("PointerToNowhere")
        || (operation["requestBody"]["content"].get("*/*").is_some() && reason.contains("Value b"))
        || reason.contains("validation error: ('form', ")
}

#[test]
#[ignore = "needs openapi-core"]
fn needs_python_every_style_and_body_type_is_accepted() {
    let path = stored("every-style.yaml");
    let spec = Spec::load(&path).unwrap();
    let mut suite = random(&spec, &Options::default());
    let mut refused = std::collections::BTreeSet::new();
    for (test, reason) in refusals(&path, &suite) {
        assert!(is_explained(&spec, &test, &reason), "{reason}\n{test}");
        refused.insert(test["operation"].as_str().unwrap().to_owned());
    }
    assert_eq!(
        Vec::from_iter(refused),
        ["GET /form-exploded", "GET /space", "PUT /xml"]
    );
    // The check can fail: each malformed JSON request, passed off as valid, is refused.
    suite
        .tests
        .retain(|test| !test.valid && test.operation == "POST /json");
    suite.tests.iter_mut().for_each(|test| test.valid = true);
    assert!(suite.tests.len() > 10);
    assert_eq!(refusals(&path, &suite).len(), suite.tests.len());
}

#[test]
#[ignore = "needs openapi-core and the shared folder"]
fn needs_python_needs_shared_real_specs_are_accepted() {
    let mut options = Options::default();
    options.budget =
        std::env::var("TECTON_TEST_BUDGET").map_or(4, |budget| budget.parse().unwrap());
    let mut wholly_accepted = 0;
    for path in real_specs() {
        let spec = Spec::load(&path).unwrap();
        if spec.document().get("openapi").is_none() {
            continue;
        }
        let suite = random(&spec, &options);
        let refusals = refusals(&path, &suite);
        for (test, reason) in &refusals {
            assert!(
                is_explained(&spec, test, reason),
                "{}: {reason}\n{test}",
                path.display()
            );
        }
        let refused = std::collections::HashSet::<&Value>::from_iter(
            refusals.iter().map(|(test, _)| &test["id"]),
        )
        .len();
        println!(
            "{}: {refused} of {} refused",
            path.display(),
            suite.tests.iter().filter(|test| test.valid).count()
        );
        wholly_accepted += usize::from(refusals.is_empty());
    }
    assert!(wholly_accepted >= 10, "{wholly_accepted}");
}
