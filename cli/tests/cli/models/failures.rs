//! Backends that refuse, stall or die, none of which may end in a suite.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use serde_json::json;

use super::server::{Response, Server, fails, says};
use super::shop::{Shop, has, lacks};
use crate::binary::exits;

const KEY: &str = "sk-not-a-real-key-0123456789";

/// What was printed when generation could not finish, after exactly `requests` requests.
#[track_caller]
fn stops(shop: &Shop, server: &Server, requests: usize) -> String {
    let printed = exits(3, shop.ask(server, "").env("OPENAI_API_KEY", KEY));
    assert_eq!(server.requests().len(), requests, "{}", printed.stderr);
    assert!(!shop.path("suite").exists());
    printed.stderr
}

#[test]
fn lasting_refusals_are_shown_and_never_retried() {
    let quota = json!({"error": {"type": "insufficient_quota", "message": "Top up first"}});
    let gemini = json!([{"error": {"message": "API key not valid"}}]);
    for (status, body, expected) in [
        (
            401,
            json!({"error": {"message": "Who?"}}),
            "refused the key in OPENAI_API_KEY (status 401): Who?",
        ),
        (
            400,
            gemini,
            "refused the key in OPENAI_API_KEY (status 400): API key not valid",
        ),
        (429, quota, "wants payment (status 429): Top up first"),
        (
            402,
            json!({"error": {"message": "No balance"}}),
            "wants payment (status 402): No balance",
        ),
        (
            422,
            json!({"detail": "Bad parameter"}),
            "(status 422): Bad parameter",
        ),
        (
            404,
            json!({"error": "No such model"}),
            "(status 404): No such model",
        ),
    ] {
        let server =
            Server::start(move |_, _| Response::Whole(status, Vec::new(), body.to_string()));
        has(&stops(&Shop::new(), &server, 1), expected);
    }
}

#[test]
fn passing_failures_are_retried() {
    let server = Server::start(|number, request| match number {
        0 => fails(429, "slow down"),
        1 => fails(503, "queue is full"),
        2 => Response::Whole(
            400,
            vec![
                ("x-should-retry", "true".into()),
                ("retry-after", "0".into()),
            ],
            "hiccup".into(),
        ),
        4 => Response::HangUp,
        _ => says(&request.answer()),
    });
    let printed = exits(0, &mut Shop::new().ask(&server, ""));
    has(&printed.stdout, "2 requests");
    assert_eq!(server.requests().len(), 6);
}

#[test]
fn a_backend_can_forbid_a_retry() {
    let server = Server::start(|_, _| {
        Response::Whole(503, vec![("x-should-retry", "false".into())], "gone".into())
    });
    has(&stops(&Shop::new(), &server, 1), "(status 503): gone");
}

#[test]
fn retry_after_is_obeyed() {
    let server = Server::start(|number, request| match number {
        0 => Response::Whole(429, vec![("retry-after", "1".into())], String::new()),
        _ => says(&request.answer()),
    });
    exits(0, &mut Shop::new().ask(&server, ""));
    let requests = server.requests();
    assert!(requests[1].arrived - requests[0].arrived >= Duration::from_secs(1));
}

#[test]
fn a_wait_of_over_two_minutes_ends_the_attempt() {
    for wait in ["121", "Fri, 01 Jan 2100 00:00:00 GMT"] {
        let server = Server::start(move |_, _| {
            Response::Whole(429, vec![("retry-after", wait.into())], "later".into())
        });
        has(&stops(&Shop::new(), &server, 1), "it asks to wait");
    }
}

#[test]
fn a_backend_that_dies_midway_gives_no_suite() {
    let server = Server::start(|number, request| match number {
        0 => says(&request.answer()),
        _ => fails(502, "upstream is down"),
    });
    has(
        &stops(&Shop::with("max_fallback = 1"), &server, 6),
        "after 5 attempt(s): status 502: upstream is down",
    );
}

#[test]
fn a_web_page_or_a_hang_up_is_no_answer() {
    let page = Server::start(|_, _| Response::Whole(200, Vec::new(), "<h1>Sign in</h1>".into()));
    has(
        &stops(&Shop::with("retries = 0"), &page, 1),
        "<h1>Sign in</h1>",
    );
    has(
        &stops(
            &Shop::with("retries = 0"),
            &Server::start(|_, _| Response::HangUp),
            1,
        ),
        "gave no answer",
    );
}

#[test]
fn blank_lines_do_not_extend_a_timeout_or_the_deadline() {
    for (settings, expected) in [
        ("timeout_s = 1\nretries = 0", "timed out"),
        ("deadline_s = 1", "deadline of 1 s"),
    ] {
        let server = Server::start(|_, _| Response::Endless);
        has(
            &exits(3, &mut Shop::with(settings).ask(&server, "")).stderr,
            expected,
        );
    }
}

#[test]
fn a_redirect_is_not_followed_with_the_key() {
    let elsewhere = Server::willing();
    let target = format!("{}/chat/completions", elsewhere.url);
    let server = Server::start(move |_, _| {
        Response::Whole(307, vec![("location", target.clone())], String::new())
    });
    has(&stops(&Shop::new(), &server, 1), "status 307");
    assert!(elsewhere.requests().is_empty());
}

#[test]
fn the_key_reaches_the_backend_and_nothing_else() {
    let server = Server::start(|number, request| match number {
        0 => fails(
            429,
            &format!("too much for {}", request.headers["authorization"]),
        ),
        _ => says(&format!("For {KEY}: {}", request.answer())),
    });
    let shop = Shop::new();
    let printed = exits(
        0,
        shop.ask(&server, "")
            .env("OPENAI_API_KEY", format!("{KEY}\n"))
            .env("TECTON_LOG", "trace"),
    );
    assert_eq!(
        server.requests()[0].headers["authorization"],
        format!("Bearer {KEY}")
    );
    has(&printed.stderr, "too much for Bearer [key]");
    lacks(&(printed.stdout + &printed.stderr), KEY);
    let mut paths = vec![shop.path("")];
    while let Some(path) = paths.pop() {
        match path.read_dir() {
            Ok(entries) => paths.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => lacks(&std::fs::read_to_string(path).unwrap(), KEY),
        }
    }
}

#[test]
fn bad_settings_are_refused_before_anything_is_sent() {
    let server = Server::willing();
    for (settings, flags, expected) in [
        ("temperture = 1", "", "did you mean `temperature`?"),
        (
            "max_fallback = 25",
            "",
            "`max_fallback` must be from 0 to 1",
        ),
        (
            "key_variable = 'sk-123'",
            "",
            "the name of an environment variable",
        ),
        ("", "--max-cost 1", "needs the prices"),
        ("", "--provider random", "add `llm` to --provider"),
    ] {
        has(
            &exits(2, &mut Shop::with(settings).ask(&server, flags)).stderr,
            expected,
        );
    }
    let with_password = server.url.replace("//", "//me:hunter2@");
    let command = format!("generate shop.yaml --out suite --model m --llm-url {with_password}");
    let printed = exits(2, &mut Shop::new().run(&command));
    has(&printed.stderr, "free of credentials");
    lacks(&printed.stderr, "hunter2");
    assert!(server.requests().is_empty());
}

#[test]
fn requests_in_flight_are_bounded() {
    static IN_FLIGHT: AtomicUsize = AtomicUsize::new(0);
    static MOST: AtomicUsize = AtomicUsize::new(0);
    let server = Server::start(|_, request| {
        MOST.fetch_max(
            IN_FLIGHT.fetch_add(1, Ordering::SeqCst) + 1,
            Ordering::SeqCst,
        );
        // Holding the first request until a second comes shows that they do overlap.
        while MOST.load(Ordering::SeqCst) < 2 && request.arrived.elapsed().as_secs() < 60 {
            std::thread::sleep(Duration::from_millis(5));
        }
        std::thread::sleep(Duration::from_millis(30));
        IN_FLIGHT.fetch_sub(1, Ordering::SeqCst);
        says(&request.answer())
    });
    let shop = Shop::new();
    shop.write("model.toml", "concurrency = 2");
    exits(0, &mut shop.ask(&server, "--granularity component"));
    assert_eq!(
        (server.requests().len(), MOST.load(Ordering::SeqCst)),
        (10, 2)
    );
}

#[test]
fn the_rate_is_bounded() {
    let (server, started) = (Server::willing(), std::time::Instant::now());
    exits(
        0,
        &mut Shop::with("requests_per_minute = 400").ask(&server, "--granularity component"),
    );
    assert!(server.requests()[9].arrived - started >= 9 * Duration::from_millis(150));
}
