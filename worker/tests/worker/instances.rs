//! What both runtimes must do alike.

use tecton_worker::ShardError;

use crate::fixture::{MOODY, bodies, covers, moody, service};

/// Runs each case as processes and as containers.
macro_rules! under_both_runtimes {
    ($($case:ident),* $(,)?) => {
        mod process {$(
            #[tokio::test]
            async fn $case() {
                super::$case("process").await;
            }
        )*}
        mod needs_docker {$(
            #[tokio::test]
            #[ignore = "needs Docker"]
            async fn $case() {
                super::$case("docker").await;
            }
        )*}
    };
}

under_both_runtimes![
    each_500_gets_its_own_log_and_coverage_grows,
    a_service_that_dies_or_hangs_is_restarted_and_keeps_its_coverage,
    a_service_that_never_starts_fails_with_the_end_of_its_log,
    sidecars_are_set_up_loaded_and_replaced_with_the_service,
    a_failed_load_fails_the_shard_for_good,
];

async fn each_500_gets_its_own_log_and_coverage_grows(runtime: &str) {
    let targets = [
        "/say?noise",
        "/boom?first",
        "/say?more",
        "/boom?second",
        "/mark",
        "/env?CARGO_PKG_NAME",
    ];
    let result = moody(runtime, "").run(&targets).await.unwrap();
    let logs = result
        .exchanges
        .iter()
        .map(|exchange| exchange.log.as_deref()?.lines().next());
    let (first, second) = (
        "java.lang.IllegalStateException: first",
        "java.lang.IllegalStateException: second",
    );
    assert_eq!(
        Vec::from_iter(logs),
        [None, Some(first), None, Some(second), None, None]
    );
    assert_eq!(
        bodies(&result)[5],
        "null",
        "the worker's environment is its own"
    );
    assert!(
        result.log.contains("moody is up\nnoise\n"),
        "{}",
        result.log
    );
    assert!(result.incidents.is_empty());

    assert!(covers(&result.startup, "moody/Main") && !covers(&result.startup, "Plain"));
    assert!(covers(&result.probes, "Plain") && !covers(&result.probes, "java/"));
    assert_eq!(
        Vec::from_iter(result.curve.iter().map(|point| point.requests)),
        [1, 2, 3, 5]
    );
    assert!(result.curve[0].probes.fired() < result.curve[3].probes.fired());
}

async fn a_service_that_dies_or_hangs_is_restarted_and_keeps_its_coverage(runtime: &str) {
    let targets = [
        "/mark", "/count", "/halt", "/count", "/exit", "/hang", "/count",
    ];
    let result = moody(runtime, "timeout = 5").run(&targets).await.unwrap();
    assert_eq!(
        bodies(&result),
        ["", "1", "(none)", "1", "(none)", "(none)", "1"]
    );
    assert_eq!(
        result.incidents,
        [
            "at test t3 (GET /halt): moody died (exit code 9); the instance was restarted, and the coverage of up to 100 tests was lost",
            "at test t5 (GET /exit): moody died (exit code 7); the instance was restarted",
            "at test t6 (GET /hang): moody stopped answering; the instance was restarted",
        ]
    );
    for class in ["Plain", "Exit", "Hang"] {
        assert!(covers(&result.probes, class), "{class}");
    }
}

async fn a_service_that_never_starts_fails_with_the_end_of_its_log(runtime: &str) {
    let wrong = MOODY.replace("{port}", "port {port}");
    let error = service(runtime, &format!("[start]{wrong}"), &[])
        .run(&[])
        .await
        .unwrap_err();
    assert_eq!(error.status(), "start_failed");
    let message = error.to_string();
    assert!(
        message.starts_with("moody ended before it was ready (exit code 1)"),
        "{message}"
    );
    assert!(message.contains("NumberFormatException"), "{message}");

    let silent = format!("[start]{MOODY}ready = {{ log = 'never', timeout = 0.2 }}");
    let message = service(runtime, &silent, &[])
        .run(&[])
        .await
        .unwrap_err()
        .to_string();
    assert!(
        message.starts_with("moody was not ready after 0.2 s: its log did not show `never`"),
        "{message}"
    );
}

async fn sidecars_are_set_up_loaded_and_replaced_with_the_service(runtime: &str) {
    let start = MOODY.replace(r#""{host}""#, r#""{host}", "http://{db.host}:{db.port}""#);
    let descriptor = format!(
        r#"files = {{ schema = "schema.sql" }}
        [synthesise]
        [start]{start}
        [sidecars.db]{MOODY}
        setup = [["sh", "-c", "echo \"it's set up\" >> {{data}}/table"]]
        ready = {{ log = "is up", path = "/", command = ["sh", "-c", "test -f table"] }}
        load = [
            {{ command = ["sh", "-c", "read line; echo $line >> table"], stdin = "{{schema}}" }},
            {{ command = ["sh", "-c", "read line; echo $line >> table"], stdin = "{{rows}}" }},
        ]"#
    );
    let mut service = service(
        runtime,
        &descriptor,
        &[("schema.sql", "schema\n"), ("rows.sql", "rows\n")],
    );
    service.prepared = service
        .prepared
        .with_rows(&service.folder.path().join("rows.sql"))
        .unwrap();
    service.host.cache.add_prepared(&service.prepared).unwrap();
    let (count, table) = ("/sidecar?/count", "/sidecar?/read?table");
    let result = service
        .run(&[count, count, table, "/exit", count, table])
        .await
        .unwrap();
    let loaded = "it's set up\nschema\nrows\n";
    assert_eq!(bodies(&result), ["1", "2", loaded, "(none)", "1", loaded]);
    assert!(
        result.log.starts_with("==> db <==\nmoody is up"),
        "{}",
        result.log
    );
}

async fn a_failed_load_fails_the_shard_for_good(runtime: &str) {
    let load = r#"load = [{ command = ["sh", "-c", "echo no such table; exit 1"] }]"#;
    let error = service(runtime, &format!("[start]{MOODY}{load}"), &[])
        .run(&[])
        .await
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "`sh` failed to load moody:\nno such table"
    );
    assert!(!error.retry());
}

#[tokio::test]
async fn a_jvm_that_outlives_its_failed_start_is_not_waited_for() {
    let stuck = format!("[start]{MOODY}jvm_args = ['-Dstuck=true']");
    let error = service("process", &stuck, &[]).run(&[]).await.unwrap_err();
    let message = error.to_string();
    let lines = Vec::from_iter(message.lines());
    assert_eq!(
        lines[0],
        "moody failed to start: java.lang.ClassNotFoundException: javax.xml.bind.JAXBException"
    );
    assert!(
        lines.len() == 2 && lines[1].contains("`boot_maven`"),
        "{message}"
    );
    assert!(!error.retry());
    assert!(
        matches!(error, ShardError::NeverStarted { log, .. } if log.contains("at moody.Main.main"))
    );
}

#[tokio::test]
async fn a_sidecar_that_ends_while_the_service_starts_is_the_one_that_is_blamed() {
    let descriptor = format!(
        "[start]\ncommand = ['sleep', '{{port}}']\n[sidecars.db]{MOODY}\
         load = [{{ command = ['bash', '-c', 'exec 3<>/dev/tcp/{{host}}/{{port}}; printf \"GET /exit HTTP/1.0\\r\\n\\r\\n\" >&3'] }}]"
    );
    let error = service("process", &descriptor, &[])
        .run(&[])
        .await
        .unwrap_err();
    let message = error.to_string();
    assert!(
        message.starts_with("db ended while moody was starting (exit code 7)"),
        "{message}"
    );
}

#[tokio::test]
async fn restarts_are_bounded() {
    let error = moody("process", "max_restarts = 1")
        .run(&["/halt", "/halt", "/"])
        .await
        .unwrap_err();
    assert!(
        matches!(&error, ShardError::Unstable { incidents, .. } if incidents.len() == 2),
        "{error}"
    );
    assert!(!error.retry());
}

const AUTH: &str =
    "auth: [{name: ann, loginEndpointAuth: {endpoint: /login, verb: GET, expectCookies: true}}]";

#[tokio::test]
async fn a_login_that_a_test_destroyed_comes_back_with_a_fresh_instance() {
    let service = service(
        "process",
        &format!("auth = 'auth'\n[start]{MOODY}"),
        &[("auth", AUTH)],
    );
    let result = service
        .run(&["/delete-user", "/private", "/boom?secret-session"])
        .await
        .unwrap();
    assert_eq!(result.exchanges[1].status(), Some(200));
    assert!(
        result.incidents[0].starts_with("at test t2 (GET /private): the login of `ann` failed")
    );
    assert!(
        result.exchanges[2]
            .log
            .as_ref()
            .unwrap()
            .contains("Exception: ***")
    );
    assert!(!result.log.contains("secret-session"));
}

#[tokio::test]
async fn a_refused_login_fails_the_shard_for_good() {
    let auth = AUTH.replace("/login", "/boom");
    let service = service(
        "process",
        &format!("auth = 'auth'\n[start]{MOODY}"),
        &[("auth", &auth)],
    );
    let error = service.run(&["/"]).await.unwrap_err();
    assert_eq!((error.status(), error.retry()), ("login_failed", false));
}
