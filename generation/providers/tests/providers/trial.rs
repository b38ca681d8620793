use std::net::TcpListener;

use serde_json::json;
use tecton_providers::{Inputs, Policy, RecipeError, Session, Spec};

use crate::recipe::recipe;

/// How a trial fails whose backend hangs up on every request.
fn failure(policy: Policy, is_cancelled: bool) -> RecipeError {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let cache = tempfile::tempdir().unwrap();
    let session = Session::new(Policy {
        cache: Some(cache.path().to_owned()),
        ..policy
    });
    if is_cancelled {
        session.cancel();
    }
    let model = json!({"name": "m", "url": url, "retries": 0, "prices": {"input": 1, "output": 1}});
    let spec = Spec::from_schemas(&[("note", json!({"properties": {"text": {"type": "string"}}}))])
        .unwrap();
    let inputs = Inputs {
        service: "notes",
        spec: &spec,
        source: &[],
        mock: &[],
        users: &[],
        seed: 1,
        repeat: 1,
    };
    recipe(json!({"provider": "llm+random", "model": model}))
        .generate(&inputs, &session)
        .unwrap_err()
}

#[test]
fn a_dead_backend_fails_its_trial_and_the_run_goes_on() {
    let error = failure(Policy::default(), false);
    assert_eq!(
        (error.status(), error.stops_run(), error.is_bad_input()),
        ("model_unavailable", false, false)
    );
}

#[test]
fn what_was_spent_before_a_resume_counts_towards_the_cap() {
    let policy = |spent_usd| Policy {
        spending_cap_usd: Some(1.0),
        spent_usd,
        ..Policy::default()
    };
    assert_eq!(failure(policy(0.0), false).status(), "model_unavailable");
    let error = failure(policy(0.999), false);
    assert_eq!((error.status(), error.stops_run()), ("spending_cap", true));
}

#[test]
fn a_cancelled_run_asks_nothing() {
    let error = failure(Policy::default(), true);
    assert_eq!((error.status(), error.stops_run()), ("cancelled", true));
}
