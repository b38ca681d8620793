//! Why an operation never answered with a 2xx, and what its owner can do about that.

use std::collections::{BTreeMap, HashMap};

use tecton_generator::Spec;
use tecton_suite::Exchange;
use tecton_suite::check::Unreached;
use tecton_worker::quoted;

pub(super) fn all(spec: &Spec, exchanges: &[Exchange], has_users: bool) -> Vec<Unreached> {
    let mut by_operation = HashMap::<&str, Vec<&Exchange>>::new();
    for exchange in exchanges {
        by_operation
            .entry(&exchange.test.operation)
            .or_default()
            .push(exchange);
    }
    let tried = spec.operations().iter().filter_map(|operation| {
        let own = by_operation.remove(&*operation.name).unwrap_or_default();
        let is_reached = own.iter().any(|it| it.is_success());
        let (why, advice) =
            (!is_reached).then(|| explain(&own, !operation.components.is_empty(), has_users))?;
        Some(Unreached {
            operation: operation.name.clone(),
            why,
            advice,
        })
    });
    let skipped = spec.skipped().iter().map(|it| Unreached {
        operation: it.operation.clone(),
        why: format!("it was skipped: {}", it.reason),
        advice: "Mend the spec there, or leave the operation out with --exclude",
    });
    tried.chain(skipped).collect()
}

fn explain(exchanges: &[&Exchange], has_inputs: bool, has_users: bool) -> (String, &'static str) {
    // Requests that break the spec on purpose, or have no login, are meant to be refused.
    let is_earnest = |it: &Exchange| it.test.valid && it.test.user != tecton_suite::User::Nobody;
    let has_earnest = exchanges.iter().any(|it| is_earnest(it));
    let mut earnest = Vec::from_iter(exchanges.iter().filter(|it| is_earnest(it) || !has_earnest));
    // A 500 shows that some requests found what they name, so the guessed ids are not the reason.
    if earnest.iter().any(|it| it.status() == Some(500)) {
        earnest.retain(|it| it.status() != Some(404));
    }
    // The smaller requests have fewer optional parts that could be to blame.
    earnest.sort_by_key(|it| it.test.size());
    let plain = &earnest[..earnest.len().div_ceil(2)];
    let mut by_status = BTreeMap::<u16, Vec<_>>::new();
    for response in plain.iter().filter_map(|it| it.response.as_ref()) {
        by_status.entry(response.status).or_default().push(response);
    }
    // One user who is let in says more than all those who are not.
    let telling = by_status.values().max_by_key(|it| {
        (
            !it[0].denies_access() || it.len() * 5 > plain.len() * 4,
            it.len(),
        )
    });
    let Some(response) = telling.map(|it| it[0]) else {
        return match earnest.iter().find_map(|it| it.error.as_deref()) {
            Some(error) => (
                format!("no answer: {}", quoted(error)),
                "If it is only slow, raise --timeout",
            ),
            None => (
                "no request was sent to it".to_owned(),
                "Give more --seconds, or a higher --max-faults",
            ),
        };
    };
    let count = (earnest
        .iter()
        .filter(|it| it.status() == Some(response.status)))
    .count();
    let said = match response
        .headers
        .get("location")
        .unwrap_or(&response.body)
        .trim()
    {
        "" => String::new(),
        text => format!(": {}", quoted(text)),
    };
    let advice = match response.status {
        _ if response.denies_access() && !has_users => "Give a login with --auth or --header",
        _ if response.denies_access() => {
            "Add a user who may call it to --auth, or check that the thing which it names can be made"
        }
        300..400 => "Redirects are not followed, so if this is its success, nothing is wrong",
        404 | 410 if has_inputs => {
            "No request made the thing that it names. Seed one, and give its id as an `example` in the spec"
        }
        404 | 405 | 410 | 501 => {
            "The service seems not to have it. Check the spec's path and method, and --url"
        }
        406 | 415 => "Check the media types in the spec",
        429 => "Set --rate, or lift the limit",
        500 => "See its fault above",
        502.. => "Check that the services which it calls are up",
        _ => "Add a request that works to the spec, as an `example`",
    };
    (
        format!(
            "{count} of {} requests got {}{said}",
            earnest.len(),
            response.status
        ),
        advice,
    )
}
