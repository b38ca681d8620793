use std::time::{Duration, Instant};

use super::*;

const FRAME: &str = "\tat shop.App.main(App.java:9)";

#[track_caller]
fn assert_told(log: &[&str], root: &str, hint: &str) {
    let text = describe("shop", GAVE_UP, &log.join("\n"));
    let (first, rest) = text.split_once("\n  hint: ").expect(&text);
    assert_eq!(first, format!("shop failed to start: {root}"));
    assert!(rest.contains(hint) && !rest.contains('\n'), "{text}");
}

#[test]
fn the_cause_is_the_root_of_the_trace_that_follows_the_last_words() {
    let closed = r#"java.lang.reflect.InaccessibleObjectException: module java.base does not "opens java.lang" to unnamed module @1"#;
    let log = [
        "java.net.ConnectException: Connection refused",
        FRAME,
        "12:00 \x1b[31mERROR\x1b[0m o.s.boot.SpringApplication : Application startup failed\r",
        "",
        "org.springframework.beans.BeanCreationException: no bean",
        FRAME,
        &format!("Caused by: {closed}"),
        FRAME,
        "\tSuppressed: java.io.IOException: closed",
        "\tCaused by: java.io.EOFException",
        "\t... 3 more",
        "java.lang.IllegalStateException: while shutting down",
        FRAME,
    ];
    assert_told(&log, closed, "--add-opens=java.base/java.lang=ALL-UNNAMED");
}

#[test]
fn each_way_to_print_a_cause_is_read_and_known_causes_get_their_hint() {
    let jaxb = "java.lang.ClassNotFoundException: javax.xml.bind.JAXBException";
    let main = r#"Exception in thread "main" java.lang.NoClassDefFoundError: javax/xml/bind/X"#;
    assert_told(&[main, FRAME, &format!("Caused by: {jaxb}")], jaxb, "JAXB");

    let refused = "java.net.ConnectException: Connection refused";
    let dropwizard = [
        "ERROR io.dropwizard.cli.ServerCommand: Unable to start server, shutting down",
        &format!("! {refused}"),
        "! at shop.App.main(App.java:9)",
        "! Causing: org.postgresql.util.PSQLException: Connection to db:5432 refused",
    ];
    assert_told(&dropwizard, refused, "its database is not there");

    let taken = "Web server failed to start. Port 8080 was already in use.";
    let analysed = [
        "APPLICATION FAILED TO START",
        "***",
        "",
        "Description:",
        "",
        taken,
        "",
        "Action:",
        "Stop it.",
    ];
    assert_told(&analysed, taken, "`{port}`");

    let too_new = "java.lang.UnsupportedClassVersionError: App has been compiled by a more recent version of the Java Runtime (class file version 69.0), this version of the Java Runtime only recognizes class file versions up to 61.0";
    let launcher = "Error: LinkageError occurred while loading main class App";
    assert_told(&[launcher, &format!("\t{too_new}")], too_new, "`java = 25`");

    let node = "Error: connect ECONNREFUSED 127.0.0.1:6379";
    let log = [
        node,
        "    at afterConnect (node:net:1)",
        "  errno: -111",
        "}",
        "Node.js v22",
    ];
    assert_told(&log, node, "such as its database");

    let python = "OSError: [Errno 98] Address already in use";
    let log = [
        "Traceback (most recent call last):",
        "  File \"app.py\", line 1",
        python,
    ];
    assert_told(&log, python, "its port is in use");
    let link = "The above exception was the direct cause of the following exception:";
    let wrapped = [&log[..], &[link, log[0], log[1], "RuntimeError: no server"]].concat();
    assert_told(&wrapped, python, "its port is in use");

    let json = format!(
        r#"{{"message":"Application run failed","trace":"a.BeanException: x\n\tat a.B.c(B.java:1)\nCaused by: {refused}\n\tat a.B.d(B.java:2)"}}"#
    );
    assert_told(&[&json], refused, "its database");
}

#[test]
fn a_guess_is_not_passed_off_as_the_cause() {
    let slow = describe(
        "shop",
        "was not ready after 9 s",
        "WARN lookup failed\nloading",
    );
    assert_eq!(
        slow,
        "shop was not ready after 9 s. Its last error: WARN lookup failed\n  its log ends:\n    WARN lookup failed\n    loading"
    );
    assert_eq!(
        describe("shop", "ended", " \n"),
        "shop ended. It printed nothing"
    );
}

/// The second at which a program that logs these lines, at these seconds, is given up.
fn given_up_at(log: &[(u64, &str)], is_listening: bool) -> Option<u64> {
    let (start, mut watch) = (Instant::now(), Watch::new(Duration::from_secs(180)));
    (0..180).find(|&second| {
        let now = start + Duration::from_secs(second);
        let due = log.iter().filter(|(at, _)| *at == second);
        due.for_each(|(_, line)| watch.read(line, now));
        watch.has_given_up(now, is_listening)
    })
}

const FAILED: (u64, &str) = (5, "ERROR SpringApplication : Application run failed");

#[test]
fn last_words_and_then_no_progress_end_the_wait() {
    assert_eq!(given_up_at(&[FAILED], false), Some(15));
    assert_eq!(given_up_at(&[FAILED], true), Some(65));
    let ticks = [
        FAILED,
        (6, "12:06 tick 1"),
        (9, "12:09 tick 2"),
        (14, "12:14 tick 3"),
    ];
    assert_eq!(given_up_at(&ticks, false), Some(16));
    let polls = [
        FAILED,
        (6, "poll 3fa1 will retry"),
        (9, "poll c07e will retry"),
    ];
    assert_eq!(given_up_at(&polls, false), Some(16));
    let frame = (
        5,
        "\tat org.springframework.retry.Template.run(Template.java:1)",
    );
    assert_eq!(given_up_at(&[FAILED, frame], false), Some(15));
}

#[test]
fn an_error_a_retry_or_progress_does_not() {
    for error in [
        "ERROR could not reach the cache\njava.net.ConnectException: Connection refused",
        "Exception in thread \"warm-up\" java.lang.IllegalStateException",
        "WARN Application startup failed to load a plugin, and goes on without",
    ] {
        assert_eq!(given_up_at(&[(1, error)], false), None, "{error}");
    }
    assert_eq!(given_up_at(&[FAILED, (6, "Retrying in 60 s")], false), None);
    let going_on = [FAILED, (13, "loading users"), (21, "loading items")];
    assert_eq!(given_up_at(&going_on, false), Some(31));
}
