//! What goes over the wire, and what is kept of what comes back.

use std::io::{Read, Write};
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use tecton_service::Auth;
use tecton_suite::{Test, User};
use tecton_worker::{BaseUrl, Sender, check_tests};

use crate::fixture::{body, get};
use crate::server::{Server, reply};

fn answering() -> Server {
    Server::start(|_, stream| reply(stream, 200, "", ""))
}

#[test]
fn the_bytes_on_the_wire_are_the_bytes_in_the_suite() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let server = answering();
    let sender = std::cell::RefCell::new(server.sender(""));
    let segment = r"(\.|\.\.|%2[eE]%2E|[a-c'!$&()*+,;=:@~._-]{0,3}|%[0-9A-Fa-f]{2})";
    let tests = (
        prop::sample::select(vec!["GET", "POST", "PATCH", "PUT", "DELETE"]),
        prop::string::string_regex(&format!(r"(/{segment}){{1,3}}(\?[a'\[\]=&+/?%20]{{0,6}})?"))
            .unwrap(),
        "[!-~é]([ -~]{0,8}[!-~])?",
        prop::collection::vec(any::<u8>(), 0..40),
    );
    let config = ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        ..ProptestConfig::default()
    };
    let outcome = TestRunner::new(config).run(&tests, |(method, target, header, bytes)| {
        let mut test = Test {
            method: method.to_owned(),
            ..get(&target)
        };
        test.headers.insert("x-value".to_owned(), header.clone());
        test.set_body(bytes.clone());
        let sent = runtime.block_on(sender.borrow_mut().send(&test)).unwrap();
        prop_assert_eq!(
            (sent.exchange.status(), &sent.exchange.test),
            (Some(200), &test)
        );
        let seen = server.seen().pop().unwrap();
        prop_assert_eq!(&seen.line, &format!("{method} /api{target}"));
        prop_assert_eq!(
            (seen.header("x-value"), &seen.body),
            (Some(&*header), &bytes)
        );
        let added = ["host", "accept", "content-length"]
            .iter()
            .filter(|name| seen.header(name).is_some());
        prop_assert_eq!(seen.headers.len(), 1 + added.count());
        Ok(())
    });
    outcome.unwrap();
}

#[tokio::test]
async fn no_redirect_is_followed() {
    let server = Server::start(|_, stream| {
        reply(stream, 302, "location: /other\r\nset-cookie: a=b\r\n", "")
    });
    let response = server
        .sender("")
        .send(&get("/a"))
        .await
        .unwrap()
        .exchange
        .response
        .unwrap();
    assert_eq!(
        (response.status, &*response.headers["set-cookie"]),
        (302, "***")
    );
    assert_eq!(server.lines(), ["GET /api/a"]);
}

#[tokio::test]
async fn an_endless_body_is_cut_off_and_its_start_is_kept() {
    let server = Server::start(|_, stream| {
        stream.write_all(b"HTTP/1.1 200 X\r\n\r\n").unwrap();
        while stream.write_all("€".repeat(9999).as_bytes()).is_ok() {}
    });
    let sent = server.sender("").send(&get("/a")).await.unwrap();
    assert_eq!(
        sent.exchange.error.as_deref(),
        Some("the body was cut off at 8 MiB")
    );
    assert_eq!(body(&sent.exchange), "€".repeat(1365));
    assert_eq!(
        (sent.exchange.response.unwrap().body_size, sent.cut_short),
        (8 << 20, false)
    );
}

#[tokio::test]
async fn a_body_that_stalls_times_out_and_keeps_its_status() {
    let server = Server::start(|_, stream| {
        stream.write_all(b"HTTP/1.1 500 X\r\n\r\nso far").unwrap();
        let _ = stream.read(&mut [0]);
    });
    let mut sender = Sender::new(
        server.url.parse().unwrap(),
        Auth::default(),
        Duration::from_secs(3),
    )
    .unwrap();
    let exchange = sender.send(&get("/a")).await.unwrap().exchange;
    assert_eq!((exchange.status(), body(&exchange)), (Some(500), "so far"));
    assert_eq!(exchange.error.as_deref(), Some("timed out after 3 s"));
}

#[tokio::test]
async fn a_test_that_cannot_be_sent_as_written_is_not_sent() {
    let server = answering();
    let mut header = get("/a");
    header
        .headers
        .insert("x".to_owned(), "two\r\nlines".to_owned());
    let flawed = [
        (get("a"), "its target"),
        (get("/a b"), "its target"),
        (get("/a#b"), "its target"),
        (header, "its header `x`"),
        (
            Test {
                method: "G T".to_owned(),
                ..get("/a")
            },
            "`G T` is not an HTTP method",
        ),
        (
            Test {
                body_base64: Some("!".to_owned()),
                ..get("/a")
            },
            "not Base64",
        ),
        (
            Test {
                user: User::Named("ann".to_owned()),
                ..get("/a")
            },
            "no auth file is given",
        ),
    ];
    for (test, cause) in flawed {
        let error = server
            .sender("")
            .send(&test)
            .await
            .unwrap()
            .exchange
            .error
            .unwrap();
        assert!(
            error.starts_with("not sent") && error.contains(cause),
            "{error}"
        );
        assert!(
            check_tests(&[test], &Auth::default())
                .unwrap_err()
                .to_string()
                .contains(cause)
        );
    }
    assert!(server.seen().is_empty());
}

#[test]
fn a_base_url_is_an_origin_and_a_path_and_no_more() {
    assert_eq!(
        "HTTP://[::1]:80/a/".parse::<BaseUrl>().unwrap().to_string(),
        "http://[::1]/a"
    );
    for wrong in [
        "localhost:1",
        "ftp://localhost",
        "http://a:b@localhost",
        "http://localhost/?a",
    ] {
        assert!(wrong.parse::<BaseUrl>().is_err(), "{wrong}");
    }
}
