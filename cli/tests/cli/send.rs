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
                ("/drop", _) => continue,
                ("/login", _) => (401, "wrong password".to_owned()),
                ("/echo", query) => (500, format!("cannot parse {}\x1b[2J", &query[2..])),
                ("/logged", query) => {
                    let trace = format!(
                        "java.lang.IllegalStateException\n\tat shop.Cart.{query}(Cart.java:1)\n"
                    );
                    log.write_all(trace.as_bytes()).unwrap();
                    (500, "error".to_owned())
                }
                ("/status", query) => (query[..3].parse().unwrap(), "no\x1b[2J".to_owned()),
                _ if head.iter().any(|line| line.ends_with("expired")) => (401, String::new()),
                _ => (200, String::new()),
            };
            let location = target
                .split_once("&to=")
                .map(|(_, to)| format!("location: {to}\r\n"));
            let location = location.unwrap_or_default();
            let reply = format!("HTTP/1.1 {status} X\r\nconnection: close\r\n{location}\r\n{body}");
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
fn the_summary_shows_the_commonest_statuses_first() {
    let folder = suite(&["/a", "/status?404", "/status?400", "/status?404"]);
    let stdout = exits(0, &mut send(&folder)).stdout;
    assert!(
        stdout.contains("\nstatuses    404 (2), 200 (1), 400 (1)\n"),
        "{stdout}"
    );
}

#[test]
fn without_a_2xx_it_exits_with_3_and_names_the_status_and_its_likely_cause() {
    for (answer, cause) in [
        ("401", "wants a login"),
        ("302&to=/sign-in", "wants a login"),
        ("404", "the base path"),
        ("302&to=/api/", "the base path"),
        ("301&to=https://localhost/a", "wants HTTPS"),
        ("406", "Accept"),
        ("502", "a gateway"),
    ] {
        let target = format!("/status?{answer}");
        let folder = suite(&["/status?400", &target, &target]);
        let stderr = exits(3, &mut send(&folder)).stderr;
        let count = format!("no operation got a 2xx: 2 of 3 tests got {}", &answer[..3]);
        assert!(
            stderr.contains(&count) && stderr.contains(cause),
            "{stderr}"
        );
        assert!(!stderr.contains('\x1b'));
        assert_eq!(statuses(&folder.path().join("sent")).len(), 3);
    }
}

#[test]
fn a_url_that_lacks_the_specs_base_path_is_named_with_the_right_one() {
    let folder = suite(&["/status?404"]);
    let mut stored = tecton_suite::Suite::read(folder.path()).unwrap();
    stored.manifest.base_path = "/shop/v1".to_owned();
    stored.write(folder.path()).unwrap();
    let stderr = exits(3, &mut send(&folder)).stderr;
    let (_, advice) = stderr.split_once("try --url http://127.0.0.1:").unwrap();
    assert!(
        advice
            .trim_start_matches(char::is_numeric)
            .starts_with("/shop/v1\n"),
        "{stderr}"
    );
}

#[test]
fn a_500_without_a_2xx_is_still_exit_1_and_warns() {
    let folder = suite(&["/status?401", "/status?401", "/echo?q=1"]);
    let stderr = exits(1, &mut send(&folder)).stderr;
    assert!(stderr.contains("2 of 3 tests got 401"), "{stderr}");
}

#[test]
fn a_user_whom_every_request_refuses_gets_a_warning() {
    let folder = suite(&[
        "/a",
        "/status?403",
        "/status?403",
        "/b",
        "/c",
        "/status?400",
    ]);
    let mut stored = tecton_suite::Suite::read(folder.path()).unwrap();
    (stored.tests[3..].iter_mut()).for_each(|test| test.user = Some("bob".to_owned()).into());
    stored.write(folder.path()).unwrap();
    let user = |name, key| json!({"name": name, "fixedHeaders": [{"name": "x-key", "value": key}]});
    let auth = json!({"auth": [user("ann", "current"), user("bob", "expired")]});
    fs::write(folder.path().join("auth.yaml"), auth.to_string()).unwrap();
    let stderr = exits(0, send(&folder).args(["--auth", "auth.yaml"])).stderr;
    let warning = "`bob` was refused throughout: no request got a 2xx, and 2 of 3 got 401";
    assert!(
        stderr.contains(warning) && !stderr.contains("`ann`"),
        "{stderr}"
    );
}

#[test]
fn a_user_is_also_named_where_the_refusal_has_an_unusual_status() {
    let folder = suite(&[&["/a"][..], &["/status?498"; 10]].concat());
    let mut stored = tecton_suite::Suite::read(folder.path()).unwrap();
    (stored.tests[1..].iter_mut()).for_each(|test| test.user = Some("bob".to_owned()).into());
    stored.write(folder.path()).unwrap();
    let user = |name| json!({"name": name, "fixedHeaders": [{"name": "x-key", "value": name}]});
    let auth = json!({"auth": [user("ann"), user("bob")]});
    fs::write(folder.path().join("auth.yaml"), auth.to_string()).unwrap();
    let stderr = exits(0, send(&folder).args(["--auth", "auth.yaml"])).stderr;
    assert!(stderr.contains("10 of 10 got 498"), "{stderr}");
}

#[test]
fn a_2xx_for_a_stray_alone_is_no_test_of_the_service() {
    let folder = suite(&["/status?401", "/a", "/b"]);
    let mut stored = tecton_suite::Suite::read(folder.path()).unwrap();
    (stored.tests[1..].iter_mut()).for_each(|test| test.operation.clear());
    stored.write(folder.path()).unwrap();
    let stderr = exits(3, &mut send(&folder)).stderr;
    assert!(stderr.contains("1 of 3 tests got 401"), "{stderr}");
}

#[test]
fn a_request_that_gets_no_answer_is_named() {
    let stderr = exits(0, &mut send(&suite(&["/a", "/drop?n=0", "/a"]))).stderr;
    assert!(stderr.contains("GET /drop?n=0 got no answer"), "{stderr}");
}

#[test]
fn a_servers_path_that_the_url_and_the_targets_both_have_is_sent_once() {
    let folder = suite(&["/v1/notes", "/status?500"]);
    let mut stored = tecton_suite::Suite::read(folder.path()).unwrap();
    stored.tests[0].operation = "GET /notes".to_owned();
    stored.write(folder.path()).unwrap();
    let (mut send, url) = (tecton(), serve(folder.path()) + "/v1");
    exits(
        1,
        send.current_dir(&folder).args(["send", ".", "--url", &url]),
    );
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
