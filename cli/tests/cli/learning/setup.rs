//! Hand-written suites with set-up, under `tecton send`.

use serde_json::{Value, json};
use tecton_suite::Suite;

use super::tracker::{Tracker, has};
use crate::binary::{Printed, exits};

/// A line of a suite: `request` is a method and a target, and `more` has any further keys.
fn line(id: &str, request: &str, more: Value) -> Value {
    let (method, target) = request.split_once(' ').unwrap();
    let mut line = json!({
        "id": id, "operation": request, "method": method, "target": target, "valid": true,
        "headers": {"content-type": "application/json"},
    });
    line.as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    line
}

fn project() -> Value {
    let body = r#"{"name": "p-{{unique}}", "region": "qx-north"}"#;
    let binds =
        json!({"id": "$response.body#/id", "name": "p-{{unique}}", "absent": "$response.body#/x"});
    line(
        "project",
        "POST /projects",
        json!({"body": body, "binds": binds}),
    )
}

fn write(tracker: &Tracker, lines: &[Value]) {
    let text = String::from_iter(lines.iter().map(|line| format!("{line}\n")));
    tracker.write("suite/suite.jsonl", &text);
}

/// What `send` printed, and the URL of its instance.
fn send(code: i32, tracker: &Tracker, lines: &[Value]) -> (Printed, String) {
    write(tracker, lines);
    let instance = tracker.start();
    let words = format!("send suite --auth auth.json --url {}/api", instance.url);
    (exits(code, &mut tracker.tecton(&words)), instance.url)
}

fn outcomes(tracker: &Tracker) -> Vec<String> {
    let all = tracker.exchanges("suite/sent").into_iter();
    all.map(|it| format!("{} {}", it.test.id, it.status().unwrap_or(0)))
        .collect()
}

#[test]
fn each_kind_of_source_is_bound_alike_by_send_and_by_its_curl_commands() {
    let tracker = Tracker::new();
    let task = json!({"needs": ["project"], "body": r#"{"title": "t"}"#,
        "binds": {"id": "$response.body#/id", "last": "$response.header.Location#last"}});
    let list =
        json!({"binds": {"first": "$response.body#/0/code", "last": "$response.body#/-/code"}});
    let text = json!({"body": " plain text\n", "binds": {"all": "$response.body", "seen": "$response.header.X-Seen"}});
    let body = r#"["{{task.id}}", "{{project.name}}", "{{list.first}} {{list.last}}", "{{text.all}}", "{{text.seen}}", "{{x}}"]"#;
    let lines = [
        project(),
        line("task", "POST /projects/{{project.id}}/tasks", task),
        line("list", "GET /regions", list),
        line("text", "POST /echo/200", text),
        line(
            "by-body",
            "GET /projects/{{project.id}}/tasks/{{task.id}}",
            json!({"needs": ["task"]}),
        ),
        line(
            "by-header",
            "PUT /projects/{{project.id}}/tasks/{{task.last}}/done",
            json!({"needs": ["task"]}),
        ),
        line(
            "all",
            "POST /echo/500",
            json!({"needs": ["task", "list", "text"], "body": format!("{body}\n")}),
        ),
    ];
    let (printed, url) = send(1, &tracker, &lines);
    assert_eq!(
        outcomes(&tracker),
        [
            "project 201",
            "task 201",
            "by-body 200",
            "by-header 500",
            "list 200",
            "text 200",
            "all 500"
        ]
    );
    let check = |echoed: &str| {
        let values: Vec<String> = serde_json::from_str(echoed).unwrap();
        assert!(values[0].starts_with("t \""), "{echoed}");
        has(
            &tracker.read("seen"),
            &format!(r#"{{"name": "{}","#, values[1]),
        );
        assert_eq!(
            values[2..],
            ["qx-north zv-south", "plain text", "a/b c", "{{x}}"]
        );
    };
    check(
        &tracker.exchanges("suite/sent")[6]
            .response
            .as_ref()
            .unwrap()
            .body,
    );

    let answers = tracker.run_commands(&printed.stdout, &url);
    has(&answers, "cannot close a task");
    check(
        answers
            .lines()
            .find(|line| line.starts_with("[\""))
            .unwrap(),
    );
}

#[test]
fn a_fresh_test_has_a_thing_of_its_own_and_the_others_share_one() {
    let tracker = Tracker::new();
    let about = |id, method: &str, fresh: bool| {
        let request = format!("{method} /projects/{{{{project.id}}}}");
        line(id, &request, json!({"needs": ["project"], "fresh": fresh}))
    };
    let lines = [
        project(),
        about("a", "GET", false),
        about("b", "DELETE", true),
        about("c", "GET", false),
    ];
    send(0, &tracker, &lines);
    assert_eq!(
        outcomes(&tracker),
        ["project 201", "a 200", "project 201", "b 200", "c 200"]
    );
    let sent = tracker.exchanges("suite/sent");
    assert!(
        sent[1].test.target == sent[4].test.target && sent[1].test.target != sent[3].test.target
    );
    assert_ne!(sent[0].test.body, sent[2].test.body);
}

#[test]
fn a_failed_step_is_named_once_and_its_tests_are_not_run() {
    let tracker = Tracker::new();
    let lines = [
        project(),
        line("audit", "GET /audit", json!({"binds": {}})),
        line("a", "GET /me?a", json!({"needs": ["audit"]})),
        line("b", "GET /me?b", json!({"needs": ["audit"]})),
        line(
            "c",
            "GET /me?{{project.absent}}",
            json!({"needs": ["project"]}),
        ),
    ];
    let (printed, _) = send(0, &tracker, &lines);
    assert_eq!(
        outcomes(&tracker),
        ["audit 403", "a 0", "b 0", "project 201", "c 0"]
    );
    assert!(!tracker.read("seen").contains("/me"));
    has(&printed.stdout, "1 2xx, 1 4xx, 3 not run");
    has(
        &printed.stderr,
        "the set-up step `audit` got 403, so 2 tests were not run",
    );
    has(
        &printed.stderr,
        "`project` got an answer with no `absent`, so 1 test was not run",
    );
}

#[test]
fn a_mistake_is_named_with_its_line_before_anything_is_sent() {
    let tracker = Tracker::new();
    let instance = tracker.start();
    for (target, more, mistake) in [
        (
            "/me",
            json!({"needs": ["projet"]}),
            "did you mean `project`?",
        ),
        (
            "/{{project.id}}",
            json!({"needs": []}),
            "add `project` to its `needs`",
        ),
        (
            "/{{project.key}}",
            json!({"needs": ["project"]}),
            "`project` binds no `key`",
        ),
        (
            "/me",
            json!({"binds": {"a": "$response.bdy"}}),
            "`$response.bdy` is none of",
        ),
        ("/me", json!({"id": "project"}), "has the id `project` too"),
    ] {
        write(
            &tracker,
            &[project(), line("a", &format!("GET {target}"), more)],
        );
        let words = format!("send suite --url {}", instance.url);
        let stderr = exits(2, &mut tracker.tecton(&words)).stderr;
        has(&stderr, "suite.jsonl:2:");
        has(&stderr, mistake);
    }
    let stranger = line("step", "GET /me", json!({"binds": {}, "user": "eve"}));
    let lines = [stranger, line("a", "GET /me", json!({"needs": ["step"]}))];
    has(&send(2, &tracker, &lines).0.stderr, "`step` cannot be sent");
    assert_eq!(tracker.read("seen"), "");
}

#[test]
fn only_a_suite_with_set_up_has_version_2() {
    let tracker = Tracker::new();
    let plain = line("a", "GET /me", json!({}));
    for (lines, version) in [(vec![plain.clone()], 1), (vec![project(), plain], 2)] {
        write(&tracker, &lines);
        let (mut suite, annotations) = Suite::read_annotated(&tracker.path("suite")).unwrap();
        // As the generator leaves it. A suite with no manifest has no version.
        suite.manifest.format_version = 1;
        suite
            .write_annotated(&tracker.path("copy"), &annotations)
            .unwrap();
        let (copy, copied) = Suite::read_annotated(&tracker.path("copy")).unwrap();
        assert_eq!(
            (copy.manifest.format_version, copied),
            (version, annotations)
        );
        assert_eq!(Suite::read(&tracker.path("copy")).is_ok(), version == 1);
    }
}
