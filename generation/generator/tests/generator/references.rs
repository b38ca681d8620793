//! References across files and hosts, and specs as people save them.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use serde_json::json;
use tecton_generator::{Loading, Options, Spec};

use crate::fixture::*;

const FILES: [(&str, &str); 3] = [
    (
        "api.yaml",
        "openapi: 3.1.0\npaths: {/a: {$ref: 'parts/paths.yaml#/a~1b'}}",
    ),
    (
        "parts/paths.yaml",
        "a/b: {post: {parameters: [{$ref: '#/P'}], requestBody: {$ref: '#/B'}}}\n\
         P: {name: p, in: query, required: true, schema: {$ref: '../my%20types.json#/One'}}\n\
         B: {required: true, content: {application/json: {schema: {$ref: '../my%20types.json#two'}}}}",
    ),
    (
        "my types.json",
        r#"{"One": {"const": 1}, "Two": {"$anchor": "two", "const": 2}}"#,
    ),
];

/// Serves `FILES` on loopback, and counts the requests.
fn serve() -> (String, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, count) = (
        format!("http://{}", listener.local_addr().unwrap()),
        Arc::new(AtomicUsize::new(0)),
    );
    let counted = count.clone();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            counted.fetch_add(1, SeqCst);
            let head = Vec::from_iter(
                BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty()),
            );
            let path = head[0].split(' ').nth(1).unwrap()[1..].replace("%20", " ");
            let (status, text) = FILES
                .iter()
                .find(|file| file.0 == path)
                .map_or(("404 Not Found", ""), |file| ("200 OK", file.1));
            write!(
                stream,
                "HTTP/1.1 {status}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{text}",
                text.len()
            )
            .unwrap();
        }
    });
    (url, count)
}

#[track_caller]
fn assert_whole(spec: &Spec) {
    let test = only(spec, json!({}));
    assert_eq!(
        (&*test.target, test.body.as_deref(), spec.warnings()),
        ("/a?p=1", Some("2"), &[][..])
    );
}

#[test]
fn references_cross_local_files() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in FILES {
        tecton_suite::file::write(&folder.path().join(name), text).unwrap();
    }
    assert_whole(&Spec::load(folder.path().join("api.yaml")).unwrap());
}

#[test]
fn a_spec_may_be_a_url() {
    let (url, _) = serve();
    assert_whole(&Spec::load(format!("{url}/api.yaml")).unwrap());
    let error = Spec::load(format!("{url}/gone.yaml")).unwrap_err();
    assert_says(&[error.to_string()], &["gone.yaml", "404"]);
}

#[test]
fn remote_references_are_followed_only_when_asked() {
    let (url, count) = serve();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("api.json");
    std::fs::write(
        &path,
        document(
            "3.1.0",
            json!({"Body": {"$ref": format!("{url}/my%20types.json#/One")}}),
        )
        .to_string(),
    )
    .unwrap();
    assert_says(
        Spec::load(&path).unwrap().warnings(),
        &["is remote", "--remote-refs"],
    );
    assert_eq!(count.load(SeqCst), 0);
    let mut loading = Loading::default();
    loading.remote_refs = true;
    assert_eq!(bodies(&Spec::load_with(&path, &loading).unwrap()), [1]);
}

#[test]
fn a_spec_gives_the_same_suite_however_it_was_saved() {
    let clean = "openapi: 3.0.3\npaths:\n  /café:\n    get: {}\n";
    let windows = clean.replace('\n', "\r\n");
    let folder = tempfile::tempdir().unwrap();
    let load = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        Spec::load(folder.path().join(name))
    };
    let expected = random(
        &load("clean.yaml", clean.as_bytes()).unwrap(),
        &Options::default(),
    );
    assert_eq!(targets(&expected), ["/caf%C3%A9"]);
    let utf16 = Vec::from_iter(
        format!("\u{FEFF}{windows}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    for (name, bytes) in [
        ("bom.yaml", format!("\u{FEFF}{clean}").into_bytes()),
        ("wrong.json", windows.into_bytes()),
        ("wide.tsp", utf16),
    ] {
        assert_eq!(
            random(&load(name, &bytes).unwrap(), &Options::default()),
            expected,
            "{name}"
        );
    }
    let legacy = load(
        "legacy.yaml",
        &Vec::from_iter(clean.chars().map(|c| c as u8)),
    )
    .unwrap_err();
    assert_says(&[legacy.to_string()], &["legacy.yaml:3", "code page"]);
    let tabs = load("tabs.yaml", clean.replace("  ", "\t").as_bytes()).unwrap_err();
    assert_says(&[tabs.to_string()], &["tabs.yaml:3", "tabs"]);
}
