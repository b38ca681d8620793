//! The bytes on the wire are the bytes in the suite, as a server with no HTTP library sees them.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};

use serde_json::json;
use tecton_suite::Suite;

use crate::binary::{exits, in_repository, tecton};

/// The headers that belong to the transport, and not to a test.
const TRANSPORT: [&str; 4] = ["host", "content-length", "accept", "user-agent"];

#[derive(Debug, PartialEq)]
struct Request {
    line: String,
    headers: BTreeMap<String, String>,
    body: Vec<u8>,
}

/// Answers each request with its own body, and hands on all that it read.
fn echo(mut stream: TcpStream, seen: &Sender<Request>) -> Option<()> {
    let mut reader = BufReader::new(stream.try_clone().ok()?);
    loop {
        let mut head = reader
            .by_ref()
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty());
        let line = head.next()?;
        let mut headers = BTreeMap::new();
        for header in head {
            let (name, value) = header.split_once(": ")?;
            assert_eq!(
                headers.insert(name.to_owned(), value.to_owned()),
                None,
                "{name} came twice"
            );
        }
        let mut body = vec![
            0;
            headers
                .get("content-length")
                .map_or(0, |length| length.parse().unwrap())
        ];
        reader.read_exact(&mut body).ok()?;
        let answer = [
            format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n", body.len()).as_bytes(),
            &body,
        ]
        .concat();
        seen.send(Request {
            line,
            headers,
            body,
        })
        .ok()?;
        stream.write_all(&answer).ok()?;
    }
}

/// Generates a suite and sends it, and compares what arrived with it.
fn round_trip(spec: &Path, options: &[&str]) -> Suite {
    let folder = tempfile::tempdir().unwrap();
    exits(
        0,
        tecton()
            .arg("generate")
            .arg(spec)
            .args(options)
            .arg("--out")
            .arg(folder.path()),
    );
    let suite = Suite::read(folder.path()).unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/base", listener.local_addr().unwrap());
    let (seen, arrived) = channel();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let seen = seen.clone();
            std::thread::spawn(move || echo(stream, &seen));
        }
    });
    exits(
        0,
        tecton()
            .arg("send")
            .arg(folder.path())
            .args(["--url", &url]),
    );
    let arrived = Vec::from_iter(arrived.try_iter());
    assert_eq!(arrived.len(), suite.tests.len(), "{}", spec.display());
    for (test, mut request) in suite.tests.iter().zip(arrived) {
        request.headers.retain(|name, _| {
            test.headers.contains_key(name) || !TRANSPORT.contains(&name.as_str())
        });
        let expected = Request {
            line: format!("{} /base{} HTTP/1.1", test.method, test.target),
            headers: test.headers.clone().into_iter().collect(),
            body: test.body_bytes().unwrap().unwrap_or_default().into_owned(),
        };
        assert_eq!(request, expected);
    }
    suite
}

#[test]
fn every_style_and_body_type_arrives_as_written() {
    let spec = in_repository("generation/generator/tests/specs/every-style.yaml");
    let suite = round_trip(&spec, &[]);
    assert!(suite.tests.iter().any(|test| test.body_base64.is_some()));
    assert!(suite.tests.iter().any(|test| !test.valid));

    let punctuation = String::from_iter((' '..='~').filter(char::is_ascii_punctuation));
    let texts = json!([
        punctuation,
        "%2e%2e",
        "../..",
        "a\r\n\0b",
        "a\tb",
        "🌧 é",
        "%",
        "%41"
    ]);
    let values = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &values,
        json!({"*": {"one": texts, "X-One": texts, "body": texts, "file": texts}}).to_string(),
    )
    .unwrap();
    let suite = round_trip(
        &spec,
        &[
            "--provider",
            "values",
            "--values",
            values.path().to_str().unwrap(),
        ],
    );
    assert!(
        suite
            .tests
            .iter()
            .any(|test| test.target.starts_with("/simple/..%2F../"))
    );
}

#[test]
#[ignore = "needs the shared folder"]
fn needs_shared_requests_for_real_specs_arrive_as_written() {
    let shared = PathBuf::from(
        std::env::var_os("TECTON_SHARED").expect("TECTON_SHARED names the shared folder"),
    );
    for spec in shared.join("specs").read_dir().unwrap() {
        round_trip(&spec.unwrap().path(), &["--budget", "3"]);
    }
}
