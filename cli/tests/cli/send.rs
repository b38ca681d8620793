//! `tecton send`, against a small server that is no JVM.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::binary::{exits, tecton};

/// Serves until it is asked for `/stop`, and logs to `service.log`. Gives its URL.
fn serve(folder: &Path) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let mut log = fs::File::create(folder.join("service.log")).unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map(Result::unwrap);
            let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
            let target = head[0].split(' ').nth(1).unwrap();
            let (status, body) = match target.split_once('?').unwrap_or((target, "")) {
                ("/stop", _) => return,
                ("/login", _) => (401, "wrong password".to_owned()),
                ("/echo", query) => (500, format!("cannot parse {}\x1b[2J", &query[2..])),
                ("/logged", query) => {
                    let trace = format!(
                        "java.lang.IllegalStateException\n\tat shop.Cart.{query}(Cart.java:1)\n"
                    );
                    log.write_all(trace.as_bytes()).unwrap();
                    (500, "error".to_owned())
                }
                _ => (200, String::new()),
            };
            let reply = format!("HTTP/1.1 {status} X\r\nconnection: close\r\n\r\n{body}");
            stream.write_all(reply.as_bytes()).unwrap();
        }
    });
    url
}

fn suite(targets: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let lines = targets.iter().enumerate().map(|(id, target)| {
        let operation = format!("GET {}", target.split('?').next().unwrap());
        let test = json!({"id": id.to_string(), "operation": operation, "method": "GET", "target": target, "valid": true});
        format!("{test}\n")
    });
    fs::write(folder.path().join("suite.jsonl"), String::from_iter(lines)).unwrap();
    folder
}

/// With no `PATH` there is no Java, and a proxy that was obeyed would refuse every test.
fn send(folder: &TempDir) -> Command {
    let mut command = tecton();
    let proxy = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    command
        .env_clear()
        .env("http_proxy", format!("http://{proxy}"));
    command
        .current_dir(folder)
        .args(["send", ".", "--url", &serve(folder.path())]);
    command
}

fn statuses(folder: &Path) -> Vec<Option<u16>> {
    let exchanges = tecton_suite::exchanges::read(&folder.join("exchanges.jsonl")).unwrap();
    exchanges
        .map(|exchange| exchange.unwrap().status())
        .collect()
}

#[test]
fn without_a_500_it_exits_with_0_and_keeps_every_exchange() {
    let folder = suite(&["/a", "/b", "/a"]);
    let printed = exits(0, &mut send(&folder));
    assert!(
        printed
            .stdout
            .starts_with("tests       3: 3 2xx\noperations  2: 2 with a 2xx, 0 with a 500\n")
    );
    assert_eq!(statuses(&folder.path().join("sent")), [Some(200); 3]);
}

#[test]
fn a_500_exits_with_1_and_one_cause_is_one_fault() {
    let folder = suite(&["/a", "/echo?q=longer-value", "/echo?q=short"]);
    let printed = exits(1, send(&folder).args(["--out", "elsewhere"]));
    assert!(
        printed.stdout.contains("faults      1\n"),
        "{}",
        printed.stdout
    );
    assert!(printed.stdout.contains("/echo?q=short'") && !printed.stdout.contains('\x1b'));
    let faults = fs::read(folder.path().join("elsewhere/faults.json")).unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&faults).unwrap()["faults"][0]["count"],
        2
    );
}

#[test]
fn the_log_tells_apart_faults_that_answer_alike() {
    let folder = suite(&["/logged?add", "/logged?pay", "/logged?add"]);
    assert!(
        exits(1, &mut send(&folder))
            .stdout
            .contains("faults      1\n")
    );
    let printed = exits(1, send(&folder).args(["--log", "service.log"]));
    assert!(printed.stdout.contains("faults      2\n") && printed.stdout.contains("Cart.pay"));
}

#[test]
fn a_service_that_goes_away_is_exit_3_and_loses_no_exchange() {
    let folder = suite(&["/a", "/stop", "/b"]);
    let printed = exits(3, &mut send(&folder));
    assert!(
        printed
            .stderr
            .contains("stopped answering at test 1 (GET /stop)"),
        "{}",
        printed.stderr
    );
    assert_eq!(statuses(&folder.path().join("sent")), [Some(200), None]);
}

#[test]
fn a_refused_login_is_exit_3_and_sends_no_test() {
    let folder = suite(&["/a"]);
    let auth = "auth: [{name: ann, loginEndpointAuth: {endpoint: /login, verb: GET, expectCookies: true}}]";
    fs::write(folder.path().join("auth.yaml"), auth).unwrap();
    let printed = exits(3, send(&folder).args(["--auth", "auth.yaml"]));
    assert!(
        printed
            .stderr
            .contains("the login of `ann` failed: GET /login answered 401: wrong password")
    );
    assert!(!folder.path().join("sent/exchanges.jsonl").exists());
}

#[test]
fn bad_input_is_exit_2_before_anything_is_sent() {
    let printed = exits(2, &mut send(&suite(&["/a", "no slash"])));
    assert!(
        printed.stderr.contains("test `1` cannot be sent"),
        "{}",
        printed.stderr
    );
    assert!(
        exits(2, &mut send(&suite(&[])))
            .stderr
            .contains("has no test")
    );
    let printed = exits(2, tecton().args(["send", ".", "--url", "localhost:8080"]));
    assert!(printed.stderr.contains("write a whole http or https URL"));
}
