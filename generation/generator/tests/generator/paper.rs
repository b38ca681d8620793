//! The paper's examples, and what TypeSpec emits.

use std::collections::BTreeSet;

use serde_json::json;
use tecton_generator::{Options, Spec};

use crate::fixture::*;

fn temp_range(mut options: Options, k: u8) -> Vec<(i64, i64)> {
    let degrees = json!({"type": "integer", "format": "int32"});
    let spec = posting(
        json!({"Body": {"required": ["low", "high"], "properties": {"low": degrees, "high": degrees}}}),
    );
    options.k = k;
    let suite = listed(
        &spec,
        json!({"POST /a": {"low": [-10, 0, 42], "high": [32, 60, 80]}}),
        &options,
    );
    assert_eq!(suite.manifest.tuple_share, 1.0);
    let pairs = suite.tests.iter().map(body).map(|body| {
        (
            body["low"].as_i64().unwrap(),
            body["high"].as_i64().unwrap(),
        )
    });
    pairs.collect()
}

#[test]
fn temp_range_gives_nine_tests_at_k_2() {
    for options in [Options::paper(), Options::default()] {
        let mut pairs = temp_range(options, 2);
        pairs.sort_unstable();
        let all = [-10, 0, 42].map(|low| [32, 60, 80].map(|high| (low, high)));
        assert_eq!(pairs, all.concat());
    }
}

#[test]
fn temp_range_gives_at_most_six_tests_at_k_1() {
    for options in [Options::paper(), Options::default()] {
        let pairs = temp_range(options, 1);
        assert!(pairs.len() <= 6, "{pairs:?}");
        let values = BTreeSet::from_iter(pairs.iter().flat_map(|&(low, high)| [low, high]));
        assert_eq!(Vec::from_iter(values), [-10, 0, 32, 42, 60, 80]);
    }
}

#[test]
fn forecast_decomposes_as_in_the_tables() {
    let spec = Spec::load(stored("forecast.tsp")).unwrap();
    assert_eq!(
        components(&spec),
        [
            "v.temp.low",
            "v.temp.high",
            "v.windSpeed.min",
            "v.windSpeed.max",
            "v.info.type",
            "v.info.Precip.stormWatch if v.info.type = Precip",
            "v.hourly.size",
            "v.hourly.0 if v.hourly.size > 0",
            "v.hourly.1 if v.hourly.size > 1",
            "v.hourly.2 if v.hourly.size > 2",
        ]
    );
    let operation = &spec.operations()[0];
    let [low, _, _, _, info, _, size, hour, ..] = &operation.components[..] else {
        unreachable!()
    };
    assert_eq!(info.constraints.choices, ["Sunny", "Cloudy", "Precip"]);
    assert_eq!(size.constraints.choices, [0, 1, 2, 3]);
    assert_eq!(
        (low.scalar.as_deref(), low.owner.as_deref()),
        (Some("Fahrenheit"), Some("TempRange"))
    );
    assert_eq!(&*low.docs[0], "The coldest moment.");
    assert_eq!(hour.constraints.to_string(), "int32, >= 0, <= 100");
    let definitions = Vec::from_iter(
        operation
            .definitions([hour])
            .into_iter()
            .map(|definition| definition.text),
    );
    assert_says(&definitions, &["model Forecast", "hourly: Percentage[];"]);
    assert_says(
        &definitions,
        &[
            "A share of a hundred.",
            "@maxValue(100) scalar Percentage extends int32;",
        ],
    );
    let infos = BTreeSet::from_iter(
        bodies(&spec)
            .iter()
            .map(|body| body["v"]["info"].to_string()),
    );
    assert!(
        infos.contains(r#"{"kind":"precip","value":{"stormWatch":true}}"#),
        "{infos:?}"
    );
    assert_eq!(infos.len(), 4);
}

#[test]
fn each_form_of_discriminator_gets_its_tags() {
    let suite = random(&Spec::load(stored("pets.tsp")).unwrap(), &plain());
    assert!(suite.tests.iter().all(|test| test.valid));
    let sent = |target: &str| {
        let tests = suite.tests.iter().filter(|test| test.target == target);
        Vec::from_iter(BTreeSet::from_iter(
            tests.map(|test| test.body.as_deref().unwrap()),
        ))
    };
    assert_eq!(
        sent("/inline"),
        [
            r#"{"kind":"cat","lives":9}"#,
            r#"{"kind":"dog","tricks":true}"#
        ]
    );
    assert_eq!(
        sent("/wrapped"),
        [
            r#"{"tag":"cat","pet":{"lives":9}}"#,
            r#"{"tag":"dog","pet":{"tricks":true}}"#
        ]
    );
    assert_eq!(
        sent("/base"),
        [
            r#"{"kind":"salmon","fins":2,"wild":true}"#,
            r#"{"kind":"shark","fins":2}"#
        ]
    );
    for part in [
        r#""pair":[1,"a"]"#,
        r#"":7}"#,
        r#""note":null"#,
        r#""note":"n""#,
    ] {
        assert!(
            sent("/mixed").iter().any(|body| body.contains(part)),
            "{part}"
        );
    }
}

#[test]
fn a_typespec_error_names_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.tsp");
    std::fs::write(&path, "model A {}\nop read(a: Missing): void;\n").unwrap();
    let error = Spec::load(&path).unwrap_err();
    assert!(error.is_bad_input());
    assert_says(&[error.to_string()], &["main.tsp:2", "Missing"]);
}

#[test]
fn the_paper_s_order_is_by_method() {
    let spec = paths("{/a: {delete: {}, put: {}, patch: {}, post: {}, get: {}, head: {}}}");
    let suite = random(&spec, &Options::paper());
    assert_eq!(
        Vec::from_iter(suite.tests.iter().map(|test| &test.method)),
        ["GET", "POST", "PATCH", "PUT", "DELETE"]
    );
    assert_eq!(suite.manifest.skipped[0].operation, "HEAD /a");
}

#[test]
fn a_seed_fixes_the_bytes_on_every_machine() {
    let spec = Spec::load(stored("every-style.yaml")).unwrap();
    let mut options = Options::default();
    let first = random(&spec, &options);
    assert_eq!(first, random(&spec, &options));
    options.seed = 1;
    assert_ne!(first.tests, random(&spec, &options).tests);
    let spec = paths(
        "{'/a/{name}': {get: {parameters: [{name: name, in: path, schema: {type: string, pattern: '^[a-z]{5}$'}}]}}}",
    );
    options.max_values = 2;
    options.malformed = false;
    assert_eq!(targets(&random(&spec, &options)), ["/a/hjxwl", "/a/uuxfs"]);
}
