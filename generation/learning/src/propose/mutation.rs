//! Small random changes to requests that were accepted or showed something new.
//!
//! A request that passes one more check gets another refusal, and so is kept and changed in turn.
//! In this way the search climbs through a service's validation, a step each round.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::choices::{Choices, Input};
use crate::knowledge::{Kept, is_flawed};
use crate::request::{Request, TWIN, reference};

/// The most steps that a request lists under `after`.
const MAX_AFTER: usize = 6;
/// Media types that a service may take though its spec does not say so.
const MEDIA_TYPES: [&str; 3] = [
    "application/json",
    "text/plain",
    "application/x-www-form-urlencoded",
];

/// One mutant. `guess` is the request to start from where no other is known.
pub(super) fn next(choices: &Choices, guess: &Request, rng: &mut ChaCha8Rng) -> Request {
    let known = choices.known;
    let kept = Vec::from_iter(known.kept.iter().zip(1..));
    let kept = kept.choose_weighted(rng, |&(it, place)| promise(it) * f64::from(place).sqrt());
    let kept = kept.ok().map(|(it, _)| *it);
    let (mut request, named) = match (rng.random_range(0..10), known.accepted.choose(rng), kept) {
        (0..4, Some(accepted), _) => (accepted.clone(), &[][..]),
        (1.., _, Some(kept)) => (kept.request.clone(), &kept.named[..]),
        _ => (guess.clone(), &[][..]),
    };
    let named = Vec::from_iter(
        choices
            .inputs
            .iter()
            .filter(|it| named.contains(&it.slot.pointer)),
    );
    if !named.is_empty() && rng.random_bool(0.7) {
        // A refusal may list several faults, and all of them must go at once.
        for input in named {
            change(choices, input, &mut request, rng);
        }
        return request;
    }
    for _ in 0..[1, 1, 1, 2, 2, 3, 5][rng.random_range(0..7)] {
        // What lies deep in a body matters less.
        let input = choices
            .inputs
            .choose_weighted(rng, |it| 1.0 / it.slot.depth().max(1).pow(2) as f64)
            .ok();
        match (rng.random_range(0..20), input) {
            (0..14, Some(input)) => change(choices, input, &mut request, rng),
            (14, _) if request.get("/body").is_some() => {
                let media_type = MEDIA_TYPES.choose(rng).map(|&it| it.into());
                choices.form.set(&mut request, "/media_type", media_type);
            }
            (15, _) => request.user = choices.users.choose(rng).cloned().flatten(),
            (16, _) => request.user = choices.likely_users.choose(rng).cloned().flatten(),
            _ => add_context(choices, &mut request, rng),
        }
    }
    request
}

/// How good a start a kept request is. Besides, one that was kept later has usually got further.
fn promise(kept: &Kept) -> f64 {
    let by_status = match kept.status {
        401 | 403 | 405 | 406 | 415 => 0.02,
        404 => 0.2,
        200..300 => 2.0,
        _ => 1.0,
    };
    by_status * if is_flawed(&kept.strategy) { 0.15 } else { 1.0 }
}

fn change(choices: &Choices, input: &Input, request: &mut Request, rng: &mut ChaCha8Rng) {
    let value = choices.draw(input, request, rng);
    if let Some((step, _)) = value
        .as_ref()
        .and_then(reference)
        .filter(|_| input.slot.in_path())
    {
        choices.bind_path(request, step);
    }
    choices.form.set(request, &input.slot.pointer, value);
}

/// Has one more write run first: mostly a related one, and sometimes one that has run already.
fn add_context(choices: &Choices, request: &mut Request, rng: &mut ChaCha8Rng) {
    let any = Vec::from_iter(
        choices
            .knowledge
            .setup
            .iter()
            .filter(|(_, it)| !it.is_read())
            .map(|(name, _)| name.as_str()),
    );
    let steps = if rng.random_bool(0.85) && !choices.related.is_empty() {
        &choices.related
    } else {
        &any
    };
    if let Some(&step) = steps
        .choose(rng)
        .filter(|_| request.after.len() < MAX_AFTER)
    {
        let needs = request.needs();
        let step = [step.to_owned(), format!("{step}{TWIN}")]
            .into_iter()
            .find(|it| !needs.contains(it));
        request.after.extend(step);
    }
}
