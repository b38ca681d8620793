//! `send` and `test` through logins, certificates, rate limits, streams and compression.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tecton_suite::{Exchange, exchanges};
use tempfile::TempDir;

use crate::binary::{exits, has, in_repository, tecton};
use crate::run::process::Running;

struct Gateway {
    folder: TempDir,
    url: String,
    _process: Running,
}

impl Gateway {
    /// Each of `certificates` is made as the usual recipe does: its own authority, with a common name alone.
    fn start(certificates: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        for name in certificates {
            let words = format!(
                "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout {name}.key -out {name}.pem"
            );
            exits(
                0,
                Command::new("openssl")
                    .current_dir(&folder)
                    .args(words.split(' ')),
            );
        }
        fs::write(
            folder.path().join("gateway.mjs"),
            include_str!("gateway.mjs"),
        )
        .unwrap();
        let process = Running::start(Command::new("node").current_dir(&folder).arg("gateway.mjs"));
        let scheme = if certificates.is_empty() {
            "http"
        } else {
            "https"
        };
        let url = format!("{scheme}://localhost:{}", process.after("port "));
        Self {
            folder,
            url,
            _process: process,
        }
    }

    fn write(&self, name: &str, text: impl ToString) {
        fs::write(self.folder.path().join(name), text.to_string()).unwrap();
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.folder.path().join(name)).unwrap()).unwrap()
    }

    fn tecton(&self, words: &str) -> Command {
        let mut command = tecton();
        command
            .current_dir(&self.folder)
            .args(words.replace("URL", &self.url).split_whitespace());
        command
    }

    fn send(&self, targets: &str, flags: &str) -> Command {
        let tests = targets.split(' ').enumerate().map(|(id, target)| {
            let test = json!({"id": id.to_string(), "operation": format!("GET {target}"), "method": "GET", "target": target, "valid": true});
            format!("{test}\n")
        });
        self.write("suite.jsonl", String::from_iter(tests));
        self.tecton(&format!("send . --url URL {flags}"))
    }

    fn sent(&self) -> Vec<Exchange> {
        let all = exchanges::read(&self.folder.path().join("sent").join(exchanges::FILE));
        all.unwrap().map(Result::unwrap).collect()
    }

    fn statuses(&self) -> Vec<u16> {
        self.sent().iter().filter_map(Exchange::status).collect()
    }
}

#[test]
fn a_key_comes_from_a_flag_the_environment_or_the_query_and_opens_the_spec_too() {
    let gateway = Gateway::start(&[]);
    exits(
        0,
        gateway
            .send("/keyed", "")
            .args(["--header", "X-Key: the secret key"]),
    );
    has(
        &exits(2, &mut gateway.send("/keyed", "--header nameless")).stderr,
        "Name: value",
    );
    gateway.write(
        "auth.yaml",
        "auth: [{name: a, fixedQueryParameters: [{name: key, value: '${THE_KEY}'}]}]",
    );
    exits(
        0,
        gateway
            .send("/keyed", "--auth auth.yaml")
            .env("THE_KEY", "the secret key"),
    );
    has(
        &exits(3, &mut gateway.send("/keyed", "--auth auth.yaml")).stderr,
        "`THE_KEY` is not set",
    );
    has(
        &exits(2, &mut gateway.tecton("generate URL/spec --out suite")).stderr,
        "401",
    );
    exits(
        0,
        gateway
            .tecton("generate URL/spec --out suite --auth auth.yaml")
            .env("THE_KEY", "the secret key"),
    );
}

#[test]
fn a_cookie_against_csrf_is_repeated_in_its_header() {
    let gateway = Gateway::start(&[]);
    let login = json!({"endpoint": "/login", "verb": "POST", "expectCookies": true});
    let own = json!([{"cookie": "own", "header": "X-Own"}]);
    for (cookies, statuses) in [(json!([]), [200, 403]), (own, [403, 200])] {
        gateway.write(
            "auth.json",
            json!({"auth": [{"name": "a", "loginEndpointAuth": login, "csrfCookies": cookies}]}),
        );
        exits(0, &mut gateway.send("/csrf /own-csrf", "--auth auth.json"));
        assert_eq!(gateway.statuses(), statuses);
    }
}

#[test]
fn certificates_work_as_in_curl() {
    let gateway = Gateway::start(&["server", "other"]);
    for flags in ["", "--cacert other.pem"] {
        has(
            &exits(3, &mut gateway.send("/item", flags)).stderr,
            "--cacert",
        );
    }
    exits(0, &mut gateway.send("/item", "--cacert server.pem"));
    exits(0, &mut gateway.send("/item", "--insecure"));
    exits(
        0,
        gateway.send("/item", "").env("SSL_CERT_FILE", "server.pem"),
    );
    has(
        &exits(2, &mut gateway.send("/item", "--cacert server.key")).stderr,
        "server.key holds no",
    );
    let other_name = format!(
        "send . --cacert server.pem --url {}",
        gateway.url.replace("localhost", "127.0.0.1")
    );
    has(
        &exits(3, &mut gateway.tecton(&other_name)).stderr,
        "not valid for name",
    );

    let gateway = Gateway::start(&["server", "client"]);
    exits(3, &mut gateway.send("/item", "--insecure"));
    exits(
        0,
        &mut gateway.send("/item", "--insecure --cert client.pem --key client.key"),
    );
}

#[test]
fn a_429_is_waited_out_unless_that_is_hopeless_and_the_rate_is_kept() {
    let gateway = Gateway::start(&[]);
    has(
        &exits(0, &mut gateway.send("/limited /limited /quota", "")).stdout,
        "held up     2 by",
    );
    assert_eq!(gateway.statuses(), [200, 200, 429]);
    exits(0, &mut gateway.send("/item /item /item", "--rate 600/m"));
    assert!(gateway.sent()[2].start_us >= 200_000);
}

#[test]
fn a_stream_is_left_early_and_a_compressed_body_is_read() {
    let gateway = Gateway::start(&[]);
    exits(
        0,
        &mut gateway.send(
            "/events /lines /brotli /item /quota",
            "--timeout 100000 --exclude /quota",
        ),
    );
    let bodies = Vec::from_iter(
        gateway
            .sent()
            .into_iter()
            .map(|it| (it.error, it.response.unwrap().body)),
    );
    assert_eq!(
        bodies,
        ["data: 1\n\n", "1\n", "plain", r#"{"name":"plain"}"#].map(|it| (None, it.to_owned()))
    );
}

#[test]
fn no_test_is_lost_to_a_connection_that_a_500_has_ended() {
    let gateway = Gateway::start(&[]);
    exits(1, &mut gateway.send("/crash?b /item", ""));
    assert_eq!(gateway.statuses(), [500, 200]);
}

#[test]
fn under_send_checks_are_counted_apart() {
    let gateway = Gateway::start(&[]);
    let mut send = gateway.send("/item", "--checks all --spec URL/spec");
    has(
        &exits(0, send.args(["-H", "X-Key: the secret key"])).stdout,
        "faults      0\nchecks      1 more",
    );
    assert_eq!(
        gateway.json("sent/checks.json")["faults"][0]["check"],
        "response_schema"
    );
    assert_eq!(gateway.json("sent/faults.json")["faults"], json!([]));
}

#[test]
fn test_shrinks_a_fault_explains_what_it_missed_and_spares_a_public_host() {
    let gateway = Gateway::start(&[]);
    let required = ["a", "b", "c"]
        .map(|it| json!({"name": it, "in": "query", "required": true, "schema": {"const": "x"}}));
    let paths = json!({"/crash": {"get": {"parameters": required}}, "/keyed": {"get": {}}});
    gateway.write("spec.json", json!({"openapi": "3.1.0", "paths": paths}));
    let printed = exits(
        1,
        &mut gateway.tecton("test spec.json --url URL --rounds 1 --checks server_error"),
    )
    .stdout;
    assert_eq!(
        gateway.json("runs/test/faults.json")["faults"][0]["test"]["target"],
        "/crash?b=x"
    );
    has(
        &printed,
        "Give a login with --auth or --header:\n  GET /keyed",
    );
    // This address is set aside for documentation.
    has(
        &exits(
            2,
            &mut gateway.tecton("test spec.json --url http://192.0.2.1"),
        )
        .stderr,
        "--allow-remote",
    );
}

#[test]
fn the_leaderboards_script_turns_its_variables_into_a_run() {
    let gateway = Gateway::start(&[]);
    let parameter = json!({"name": "b", "in": "query"});
    let paths = json!({"/crash": {"get": {"parameters": [parameter]}}});
    gateway.write("spec.json", json!({"openapi": "3.1.0", "paths": paths}));
    let login = json!({"externalEndpointURL": "http://localhost:1/login", "verb": "POST", "expectCookies": true});
    gateway.write(
        "auth.json",
        json!({"auth": [{"name": "a", "loginEndpointAuth": login}]}),
    );
    let place = gateway.url.trim_start_matches("http://");
    let (host, port) = place.split_once(':').unwrap();
    let mut script = Command::new("/bin/sh");
    script
        .current_dir(&gateway.folder)
        .arg(in_repository("deploy/leaderboard.sh"));
    script.env(
        "PATH",
        Path::new(env!("CARGO_BIN_EXE_tecton")).parent().unwrap(),
    );
    script.envs([
        ("HOST", host),
        ("PORT", port),
        ("SCHEMA_FILE_PATH", "spec.json"),
        ("TIME_SECONDS", "600"),
        ("OUTPUT_FOLDER", "out"),
        ("AUTH_FILE_PATH", "auth.json"),
        ("AUTH_EXTERNAL_OVERRIDE", place),
        ("EXTRA_CONFIGS", "--rounds 1 --checks server_error"),
    ]);
    exits(0, &mut script);
    assert_eq!(
        gateway.json("out/wfc/report.json")["faults"]["totalNumber"],
        1
    );
}
