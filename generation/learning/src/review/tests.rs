//! The learner against services that are functions, for what needs no set-up to be run.

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec};
use tecton_input::Source;
use tecton_suite::exchange::Response;
use tecton_suite::exchanges::Observation;
use tecton_suite::{Exchange, Test, User};

use crate::{Instances, Knowledge, Learner, Learning};

/// The answer of a service that a worker had to restart for this request.
const RESTARTED: &str = "restarted";

fn spec(paths: Value) -> Spec {
    let spec = json!({"openapi": "3.0.3", "paths": paths}).to_string();
    Spec::parse(Source::from_text("spec", &spec)).expect("a spec")
}

fn learner(spec: &Spec, settings: Learning, instances: Instances) -> Learner<'_> {
    let mut options = Options::best();
    options.users = vec!["ann".to_owned()];
    Learner::new(spec, &Pool::default(), &options, settings, instances).expect("a learner")
}

/// Learns for three rounds. `instance` starts a service, which answers one request after another.
fn learned<S: FnMut(&Test) -> (u16, Value)>(
    paths: Value,
    instance: impl Fn(u32) -> S,
) -> Knowledge {
    let spec = spec(paths);
    let settings = Learning {
        learn_rounds: Some(3),
        ..Learning::default()
    };
    let mut learner = learner(&spec, settings, Instances::Fresh);
    while let Some(round) = learner.next_round() {
        let mut answer = instance(learner.rounds);
        let steps = round.annotations.setup.steps.values().map(|it| &it.request);
        let exchanges = Vec::from_iter(steps.chain(&round.suite.tests).map(|test| {
            let (status, body) = answer(test);
            let mut seen = Observation::default();
            seen.restarted = body == RESTARTED;
            let response = Response {
                status,
                headers: Default::default(),
                body: body.to_string(),
                body_size: 0,
            };
            let exchange = Exchange {
                test: test.clone(),
                start_us: 0,
                latency_us: 1,
                response: Some(response),
                error: None,
                log: None,
            };
            (exchange, seen)
        }));
        learner.learn(round, &exchanges, 1.0);
    }
    learner.knowledge
}

#[test]
fn only_values_that_last_are_kept_and_no_secret_or_host() {
    let knowledge = learned(json!({"/shops": {"get": {}}}), |round| {
        move |_: &Test| {
            let shop = |id| json!({"id": id, "code": "north", "apiToken": "abc", "site": "https://a.test", "ref": "3f2b8c1e-7a4d-4e6f-9b0a-1c2d3e4f5a6b"});
            (200, json!([shop(7), shop(100 + round)]))
        }
    });
    assert_eq!(knowledge.values["shop.code"], ["north"]);
    assert_eq!(knowledge.values["shop.id"], [7]);
    let text = json!(knowledge.values).to_string();
    assert!(
        ["abc", "a.test", "3f2b"]
            .iter()
            .all(|it| !text.contains(it)),
        "{text}"
    );
}

#[test]
fn an_operation_after_which_a_login_is_refused_is_harmful_whatever_its_name() {
    let writes =
        ["/a", "/leave", "/b", "/c", "/d", "/e"].map(|it| (it, json!({"get": {}, "post": {}})));
    let knowledge = learned(Value::from_iter(writes), |_| {
        let mut has_left = false;
        move |test: &Test| {
            let status = if has_left || test.user == User::Nobody {
                401
            } else {
                200
            };
            has_left |= status == 200 && test.operation == "POST /leave";
            (status, json!({}))
        }
    });
    let harmful = knowledge.operations.iter().filter(|(_, it)| it.harmful);
    assert_eq!(
        Vec::from_iter(harmful.map(|(name, _)| name)),
        ["POST /leave"]
    );
    assert!(!knowledge.operations["POST /e"].accepted.is_empty());
}

#[test]
fn a_login_that_fails_much_later_is_blamed_on_the_change_of_password_alone() {
    let put = |field: &str| {
        let schema = json!({"required": [field], "properties": {field: {"type": "string"}}});
        json!({"put": {"requestBody": {"content": {"application/json": {"schema": schema}}}}})
    };
    let paths = json!({"/owner": put("password"), "/motto": put("text"), "/title": put("text")});
    let knowledge = learned(paths, |_| {
        let (mut is_changed, mut has_written_since) = (false, false);
        move |test: &Test| {
            // The token still holds, until this operation makes the worker log in again.
            if has_written_since && test.operation == "PUT /title" {
                (is_changed, has_written_since) = (false, false);
                return (200, json!(RESTARTED));
            }
            if test.user == User::Nobody {
                return (401, json!({}));
            }
            is_changed |= test.operation == "PUT /owner";
            has_written_since = is_changed && test.operation == "PUT /motto";
            (200, json!({}))
        }
    });
    let harmful = knowledge.operations.iter().filter(|(_, it)| it.harmful);
    assert_eq!(
        Vec::from_iter(harmful.map(|(name, _)| name)),
        ["PUT /owner"]
    );
}

#[test]
fn the_request_that_makes_an_account_comes_before_all_that_its_user_sends() {
    let reads = ["/a", "/b", "/c"].map(|it| (it, json!({"get": {}})));
    let writes = ["/install", "/d"].map(|it| (it, json!({"post": {}})));
    let knowledge = learned(Value::from_iter(reads.into_iter().chain(writes)), |_| {
        let mut has_account = false;
        move |test: &Test| {
            let is_allowed = match test.user {
                User::Nobody => test.target == "/install",
                _ => has_account,
            };
            has_account |= is_allowed;
            (if is_allowed { 200 } else { 401 }, json!({}))
        }
    });
    assert_eq!(knowledge.accounts["ann"], "install");
    assert_eq!(knowledge.accepted_operations(), 5);
}

#[test]
fn an_operation_that_ignores_logins_does_not_hide_what_makes_an_account() {
    let reads = ["/about", "/b", "/c", "/e"].map(|it| (it, json!({"get": {}})));
    let writes = ["/install", "/d"].map(|it| (it, json!({"post": {}})));
    let knowledge = learned(Value::from_iter(reads.into_iter().chain(writes)), |_| {
        let mut has_account = false;
        move |test: &Test| {
            let installs = test.user == User::Nobody && test.target == "/install";
            has_account |= installs;
            let is_logged_in = has_account && test.user != User::Nobody;
            let is_allowed = installs || is_logged_in || test.operation == "GET /about";
            (if is_allowed { 200 } else { 401 }, json!({}))
        }
    });
    assert_eq!(knowledge.accounts["ann"], "install");
}

#[test]
fn rounds_give_way_to_a_slow_frozen_suite_but_keep_half_their_time() {
    let query = json!([{"name": "q", "in": "query", "schema": {"type": "string"}}]);
    let spec = spec(json!({"/a": {"get": {"parameters": query}}}));
    let rounds_of_20_s = |frozen_seconds: f64, instances| {
        let mut learner = learner(&spec, Learning::default(), instances);
        let (suite, _) = learner.freeze();
        let tests = suite.tests.iter().filter(|it| it.operation == "GET /a");
        learner.progress[0].seconds = frozen_seconds / tests.count() as f64;
        while let Some(round) = learner.next_round() {
            learner.learn(round, &[], 20.0);
            learner.idle_rounds = 0;
        }
        learner.rounds
    };
    assert_eq!(rounds_of_20_s(90.0, Instances::Fresh), 10);
    assert_eq!(rounds_of_20_s(150.0, Instances::Fresh), 7);
    assert_eq!(rounds_of_20_s(900.0, Instances::Fresh), 5);
    assert_eq!(rounds_of_20_s(900.0, Instances::Shared), 10);
}

#[test]
fn a_change_to_ones_own_account_is_held_back_if_it_can_set_the_password() {
    let patch = |field: &str| {
        let schema = json!({"properties": {field: {"type": "string"}}});
        json!({"patch": {"requestBody": {"content": {"application/json": {"schema": schema}}}}})
    };
    let paths = json!({"/me": patch("password"), "/profile": patch("motto"), "/servers/{id}": patch("password")});
    let spec = spec(paths);
    let learner = learner(&spec, Learning::default(), Instances::Shared);
    let harmful = (learner.knowledge.operations.iter()).filter(|(_, it)| it.harmful);
    assert_eq!(Vec::from_iter(harmful.map(|(name, _)| name)), ["PATCH /me"]);
}
