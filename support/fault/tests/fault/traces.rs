use proptest::prelude::*;
use serde_json::json;
use tecton_fault::{Faults, OwnCode, fault_id};

use crate::example::{failed, grouped, shop, test};

const NULL: &str = "java.lang.NullPointerException: no cart
\tat java.base/java.util.Objects.requireNonNull(Objects.java:209) ~[na:na]
\tat shop.Cart.total(Cart.java:31) ~[classes!/:na]
\tat shop.Orders.place(Orders.java:12)
";
const NULL_CAUSE: &str = "java.lang.NullPointerException at shop.Cart.total";

fn cause_with(own: OwnCode, body: &str, log: &str) -> String {
    grouped(own, &[failed(test("GET /a", "/a"), body, log)])
        .remove(0)
        .cause
}

fn cause(log: &str) -> String {
    cause_with(shop(), "", log)
}

fn id(log: &str) -> Option<String> {
    fault_id(&failed(test("GET /a", "/a"), "", log), &shop())
}

#[test]
fn one_cause_on_many_operations_is_one_fault_with_its_smallest_request() {
    let mut fine = failed(test("GET /c", "/c"), "", NULL);
    fine.response.as_mut().unwrap().status = 503;
    let exchanges = [
        failed(test("PUT /b/{id}", "/b/100"), "", NULL),
        failed(
            test("PUT /b/{id}", "/b/1"),
            "",
            &format!("12:00 ERROR failed\n{NULL}12:01 next"),
        ),
        failed(test("GET /a", "/a?long=1"), "", NULL),
        fine,
    ];
    let faults = grouped(shop(), &exchanges);
    assert_eq!(faults.len(), 1);
    assert_eq!(faults[0].cause, NULL_CAUSE);
    assert_eq!(faults[0].operations, ["GET /a", "PUT /b/{id}"]);
    assert_eq!(
        (faults[0].count, faults[0].test.target.as_str()),
        (3, "/b/1")
    );
    assert_eq!(faults[0].trace, NULL);
}

#[test]
fn an_id_survives_edits_elsewhere_but_not_a_new_cause() {
    // Users keep ids in their lists of accepted faults, so the value itself is a promise.
    assert_eq!(
        id(NULL).unwrap(),
        &tecton_suite::hash::of_bytes(NULL_CAUSE)[..10]
    );
    assert_eq!(
        id(NULL),
        id(&NULL.replace(":31", ":77").replace("no cart", "other"))
    );
    let lambda = |number| {
        NULL.replace(
            "Cart.total",
            &format!("Cart${number}.lambda$total${number}"),
        )
    };
    assert_eq!(id(&lambda(1)), id(&lambda(4)));
    assert_ne!(id(NULL), id(&NULL.replace("total", "tax")));
    assert_ne!(id(NULL), id(&NULL.replace("NullPointer", "IllegalState")));
}

#[test]
fn the_root_cause_is_placed_by_its_wrapper_where_its_own_frames_are_left_out() {
    let log = "org.springframework.dao.DataIntegrityViolationException: could not execute
\tat org.springframework.orm.Dialect.convert(Dialect.java:1)
\tat jdk.proxy2/jdk.proxy2.$Proxy99.save(Unknown Source)
\tat shop.Orders$$EnhancerBySpringCGLIB$$1f.save(<generated>)
\tat app//shop.Orders.place(Orders.java:12)
\tSuppressed: java.io.IOException: closing
\t\tat shop.Cart.close(Cart.java:5)
\tCaused by: java.io.EOFException
\t\tat shop.Cart.flush(Cart.java:6)
Caused by: org.h2.jdbc.JdbcSQLException: Value too long:
java.lang.EchoedException: from the request
\tat org.h2.Table.add(Table.java:9)
\t... 2 common frames omitted
";
    assert_eq!(
        cause(log),
        "org.h2.jdbc.JdbcSQLException at shop.Orders.place"
    );
}

#[test]
fn each_logger_s_layout_gives_the_same_cause() {
    let wrapper = "javax.servlet.ServletException: x\n\tat shop.Orders.serve(Orders.java:3)\n";
    for log in [
        format!("{wrapper}Caused by: {NULL}"),
        format!("{NULL}Wrapped by: {wrapper}"),
        format!("Exception in thread \"http-1\" {NULL}"),
        format!("2030-01-01 ERROR shop.Orders: failed: {NULL}"),
        format!("\x1b[31mERROR\x1b[0m threw\n\n\x1b[31m{NULL}\x1b[0m"),
        NULL.replace('\n', "\r\n"),
        NULL.lines()
            .map(|line| format!("! {}\n", line.trim()))
            .collect(),
    ] {
        assert_eq!(cause(&log), NULL_CAUSE, "{log}");
    }
}

#[test]
fn a_trace_is_read_from_any_kind_of_response() {
    let json = json!({"status": 500, "trace": NULL, "path": "/a"}).to_string();
    let page = format!(
        "<html><style>h1 {{}}</style><p><b>Exception</b></p><pre>javax.servlet.ServletException: x\n\
         \torg.glassfish.Servlet.service(Servlet.java:1)\n</pre><p><b>Root Cause</b></p><pre>{}</pre>",
        NULL.replace("at ", "").replace('/', "&#47;")
    );
    for body in [NULL, &json, &json[..json.len() - 30], &page] {
        assert_eq!(cause_with(shop(), body, ""), NULL_CAUSE, "{body}");
    }
    let frame = json!({"className": "shop.Cart", "methodName": "tax", "fileName": "Cart.java", "lineNumber": 4});
    let serialised = json!({"cause": null, "stackTrace": [frame], "message": null}).to_string();
    assert_eq!(
        cause_with(shop(), &serialised, ""),
        "java.lang.Throwable at shop.Cart.tax"
    );
}

#[test]
fn exceptions_around_the_fatal_one_are_passed_over() {
    let recovered = "java.io.IOException: retrying\n\tat shop.Orders.fetch(Orders.java:2)\n";
    let error_page = "java.lang.IllegalStateException\n\tat org.apache.Page.show(Page.java:2)\n";
    assert_eq!(cause(&format!("{recovered}{NULL}{error_page}")), NULL_CAUSE);
    let named = cause_with(
        shop(),
        "java.lang.NullPointerException",
        &format!("{NULL}{recovered}"),
    );
    assert_eq!(named, NULL_CAUSE);
}

#[test]
fn the_late_trace_of_another_request_yields_to_the_one_that_the_body_quotes() {
    let refusal =
        "org.x.ParseException: a \"name\" was expected\n\tat org.x.Json.read(Json.java:2)\n";
    let body = json!({"message": "a \"name\" was expected"}).to_string();
    let cause = cause_with(shop(), &body, &format!("{NULL}{refusal}"));
    assert_eq!(cause, "org.x.ParseException at org.x.Json.read");
}

#[test]
fn the_end_of_an_earlier_request_s_trace_is_no_cause() {
    let rest = format!("\tat shop.Orders.serve(Orders.java:3)\nCaused by: {NULL}");
    assert_eq!(cause_with(shop(), "disk is full", &rest), "disk is full");
}

#[test]
fn the_log_names_an_exception_that_the_response_only_lists_the_frames_of() {
    let frame = json!({"className": "org.x.Json", "methodName": "read", "fileName": "Json.java"});
    let log = "org.x.ParseException\n\tat org.x.Json.read(Json.java:2)\n";
    let cause = cause_with(shop(), &json!({"stackTrace": [frame]}).to_string(), log);
    assert_eq!(cause, "org.x.ParseException at org.x.Json.read");
}

#[test]
fn a_framework_s_refusal_is_one_fault_whatever_was_malformed() {
    let log = |root: &str| {
        format!(
            "org.springframework.web.util.NestedServletException: failed
\tat org.springframework.web.Servlet.process(Servlet.java:1)
\tat org.apache.catalina.Chain.doFilter(Chain.java:1)
\tat shop.Cors.doFilter(Cors.java:8)
Caused by: org.springframework.http.InvalidMediaTypeException: bad
\tat org.springframework.http.MediaType.parse(MediaType.java:1)
Caused by: {root}
\tat org.springframework.util.MimeType.check(MimeType.java:1)
"
        )
    };
    for root in [
        "java.lang.IllegalArgumentException",
        "java.nio.charset.UnsupportedCharsetException",
    ] {
        assert_eq!(
            cause(&log(root)),
            "org.springframework.http.InvalidMediaTypeException at org.springframework.http.MediaType.parse"
        );
    }
}

#[test]
fn own_code_is_guessed_where_the_classes_are_unknown() {
    let python = "Traceback (most recent call last):
  File \"/srv/shop/cart.py\", line 8, in total
    return loads(text)
  File \"/usr/lib/python3.11/json/__init__.py\", line 346, in loads
    return decode(s)
json.decoder.JSONDecodeError: Expecting value
";
    let node = "TypeError: Cannot read properties of undefined
    at parse (/srv/node_modules/qs/index.js:3:1)
    at Array.map (<anonymous>)
    at Cart.total (/srv/shop/cart.js:8:15)
";
    let guessed = |log| cause_with(OwnCode::unknown(), "", log);
    assert_eq!(guessed(NULL), NULL_CAUSE);
    assert_eq!(
        guessed(python),
        "json.decoder.JSONDecodeError at cart.py:total"
    );
    assert_eq!(guessed(node), "TypeError at cart.js:Cart.total");
}

#[test]
fn a_response_whose_log_came_late_joins_its_fault() {
    let exchanges = [
        failed(test("GET /a", "/a"), "oops", ""),
        failed(test("GET /a", "/a?b=1"), "oops", NULL),
        failed(test("GET /a", "/a"), "something else", ""),
    ];
    let mut faults = grouped(shop(), &exchanges);
    faults.sort_by_key(|fault| fault.count);
    let counts: Vec<_> = faults
        .iter()
        .map(|fault| (fault.cause.as_str(), fault.count))
        .collect();
    assert_eq!(counts, [("something else", 1), (NULL_CAUSE, 2)]);
    assert_eq!(faults[1].test.target, "/a?b=1");
}

#[test]
fn the_order_in_which_shards_finish_changes_nothing() {
    let gather = |shards: [u32; 2]| {
        let mut faults = Faults::new(shop());
        for shard in shards {
            faults.add(
                shard,
                &failed(test("GET /{id}", &format!("/{shard}")), "", NULL),
            );
        }
        faults.finish()
    };
    assert_eq!(gather([1, 2]), gather([2, 1]));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gives_one_fault(
        text in r#"(\PC|\n|\tat |a\.B|\.m\(B\.java:1\)|Caused by: |Suppressed: |\.\.\. |<|&#|é|/|"|\{){0,40}"#,
        target in r"/(\PC|%C3|\?|=){0,6}",
    ) {
        let exchange = failed(test("GET /{id}", &target), &format!("{text}{target}"), &text);
        prop_assert_eq!(grouped(OwnCode::unknown(), &[exchange]).len(), 1);
    }
}
