//! Small tools, written in JavaScript, as peers on the demo.

use std::path::Path;

use serde_json::json;
use tecton_service::Descriptor;
use tecton_suite::peer::VERSION_LINE;
use tecton_suite::{Peer, User};
use tecton_worker::peer::{self, Assignment};
use tecton_worker::{ShardError, ShardResult, runtime};
use tokio_util::sync::CancellationToken;

use crate::fixture::{covers, host};

/// A tool whose script finds the placeholders' values in `url`, `spec`, `auth` and `seed`.
fn tool(script: &str, login: &str, seconds: u64) -> Peer {
    let script = format!(
        "const [url, specFile, authFile, seed] = process.argv.slice(1);
         const [spec, auth] = [specFile, authFile].map(file => JSON.parse(fs.readFileSync(file)));
         (async () => {{ {script} }})()"
    );
    let command = ["node", "-e", &script, "{url}", "{spec}", "{auth}", "{seed}"];
    let peer = json!({"name": "toy", "command": command, "login": login, "seconds": seconds});
    serde_json::from_value(peer).unwrap()
}

async fn run(peer: Peer, cancel_at: u64) -> Result<ShardResult, ShardError> {
    let demo = Path::new(env!("CARGO_MANIFEST_DIR")).join("../bench-suites/demo/service.toml");
    let prepared = Descriptor::load(&demo).unwrap().prepare().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let host = host("process", folder.path(), runtime::Options::default());
    host.cache.add_prepared(&prepared).unwrap();
    let assignment = Assignment {
        peer,
        spec: json!({"openapi": "3.0.0", "servers": [{"url": "https://forecast.invalid"}]}),
        operations: ["GET /stations", "DELETE /stations/{stationId}"]
            .map(String::from)
            .into(),
        seed: 7,
    };
    let cancel = CancellationToken::new();
    let progress = |sent| {
        if sent == cancel_at {
            cancel.cancel();
        }
    };
    peer::run(&host, &prepared.bundle, &assignment, &cancel, progress).await
}

const NEVER: u64 = u64::MAX;

#[tokio::test]
async fn a_tool_picks_users_and_the_proxy_logs_them_in() {
    let script = "
        const server = spec.servers[0].url;
        const users = auth.auth.map(user => user.fixedHeaders.map(h => [h.name, h.value]));
        const own = { authorization: 'Bearer the-tools-own' };
        for (const headers of [[], ...users]) {
            const answer = await fetch(server + '/stations/' + seed, { method: 'DELETE', headers });
            console.log(answer.status);
        }
        console.log(await (await fetch(url + '/health', { headers: own })).text());";
    let result = run(tool(script, "tool", 600), NEVER).await.unwrap();

    let seen = result.exchanges.iter().map(|exchange| {
        let test = &exchange.test;
        (
            &*test.operation,
            &*test.target,
            test.user.clone(),
            exchange.status().unwrap(),
        )
    });
    let (delete, named) = ("DELETE /stations/{stationId}", |name: &str| {
        User::Named(name.into())
    });
    let expected = [
        (delete, "/stations/7", User::Nobody, 401),
        (delete, "/stations/7", named("admin"), 400),
        (delete, "/stations/7", named("forecaster"), 403),
        ("", "/health", User::Nobody, 200),
    ];
    assert_eq!(Vec::from_iter(seen), expected);
    assert_eq!(result.peer_log.unwrap(), "401\n400\n403\n\"up\"\n");
    assert!(covers(&result.probes, "forecast/Stations"));
    assert!(!json!(result.exchanges).to_string().contains("Bearer"));
}

#[tokio::test]
async fn the_log_opens_with_the_version_or_with_why_it_is_unknown() {
    for (script, opening) in [
        ("console.log('toy v1.2.3')", "1.2.3\n"),
        (
            "console.log('needs node 99.0'); process.exit(4)",
            "unknown\ntecton: the `version_command` of toy failed: exit status: 4\n",
        ),
    ] {
        let mut peer = tool(
            "await fetch(url + '/stations'); console.log('done')",
            "turns",
            600,
        );
        peer.version_command = ["node", "-e", script].map(str::to_owned).into();
        let log = run(peer, NEVER).await.unwrap().peer_log.unwrap();
        assert_eq!(log, format!("{VERSION_LINE}{opening}done\n"));
    }
}

#[tokio::test]
async fn the_budget_starts_with_the_first_request_and_ends_a_tool_that_goes_on() {
    let script = "
        console.log('warming up');
        await new Promise(done => setTimeout(done, 1500));
        for (;;) await fetch(url + '/stations').then(answer => answer.text());";
    let result = run(tool(script, "turns", 1), NEVER).await.unwrap();
    assert_eq!(result.exchanges[0].status(), Some(200));
    assert_eq!(result.peer_log.unwrap(), "warming up\n");
}

#[tokio::test]
async fn cancelling_ends_a_tool_before_its_time() {
    let script = "for (;;) await fetch(url + '/stations').then(answer => answer.text());";
    let error = run(tool(script, "first", 3600), 3).await.unwrap_err();
    assert_eq!(error.status(), "cancelled");
}

#[tokio::test]
async fn a_tool_that_crashes_or_tests_nothing_gives_no_figures() {
    for (script, cause) in [
        ("", "without sending a request"),
        (
            "await fetch(url + '/stations'); process.exit(9)",
            "(exit status: 9) after 1 requests",
        ),
        (
            "await fetch(url + '/v2/stations')",
            "none of them for an operation",
        ),
    ] {
        let script = format!("console.error('last words'); {script}");
        let error = run(tool(&script, "turns", 3600), NEVER).await.unwrap_err();
        let message = error.to_string();
        assert_eq!((error.status(), error.retry()), ("peer_failed", false));
        assert!(
            message.contains(cause) && message.ends_with("last words"),
            "{message}"
        );
    }
}

#[test]
fn a_missing_program_or_jar_is_named_with_the_way_to_get_it() {
    let command = [
        "no-such-java",
        "-jar",
        "/no/such/tool.jar",
        "--path",
        "/users",
    ];
    let peer = json!({"name": "toy", "command": command, "seconds": 1, "install": "buy it"});
    let missing = peer::missing(&serde_json::from_value(peer).unwrap());
    let missing = Vec::from_iter(missing.iter().map(ToString::to_string));
    assert_eq!(
        missing,
        [
            "the program `no-such-java`: buy it",
            "/no/such/tool.jar: buy it"
        ]
    );
    assert_eq!(peer::missing(&tool("", "none", 1)), []);
}
