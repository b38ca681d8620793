//! The requests that are likeliest to be accepted, and a search over which parts to leave out.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use tecton_input::name::folded;
use tecton_sampling::{Factor, MAX_K, Settings, covering};
use tecton_suite::Method;

use super::choices::{Choices, Input};
use super::shapes;
use crate::request::{Request, made_unique, reference};

/// The endings of the names of fields that services tend to keep unique.
const UNIQUE_NAMES: [&str; 7] = [
    "name", "username", "email", "mail", "login", "title", "slug",
];
/// How often a guess takes a value that a refusal asked for. A refusal may have been misread.
const HINTED: f64 = 0.6;
/// How many of the best things are tried in a path.
const THINGS: usize = 3;
/// The most related steps that run before one guess.
const MAX_CONTEXT: usize = 5;
/// The most inputs whose presence is searched, and the most rows of one search.
const MAX_FACTORS: usize = 24;
const MAX_ROWS: usize = 64;

/// The guesses, the likeliest first. As knowledge grows they change, and are proposed anew.
pub(super) fn all(choices: &Choices, rng: &mut ChaCha8Rng) -> Vec<Request> {
    let [typical, flat, minimal, full] = choices
        .form
        .baselines
        .clone()
        .map(|it| Request::new(it, choices.likely_users[0].clone()));
    let lean = without(choices, &flat, |it| is_assigned(choices, it));
    let mut bases = Vec::from_iter(choices.known.accepted.first().cloned());
    let examples = choices.form.examples.iter().cloned();
    let mut examples = examples.map(|it| Request::new(it, choices.likely_users[0].clone()));
    bases.extend(examples.next());
    bases.extend([
        lean.clone(),
        without(choices, &typical, |it| is_assigned(choices, it)),
        minimal,
        flat,
        typical,
        full,
    ]);
    bases.extend(examples);
    // A spec that is made from classes may call a list a string. Its name still gives it away.
    let is_plural = |it: &Input| {
        it.slot.depth() == 1
            && it.slot.pointer.starts_with("/body/")
            && it.slot.values[0].is_string()
            && it.slot.name.field.concat() != folded(&it.slot.key())
    };
    if choices.inputs.iter().any(is_plural) {
        let mut listed = lean.clone();
        for input in choices.inputs.iter().filter(|it| is_plural(it)) {
            choices
                .form
                .set(&mut listed, &input.slot.pointer, Some(json!([])));
        }
        bases.splice(1..1, [without(choices, &lean, is_plural), listed]);
    }
    if lean.get("/body").is_some_and(|it| it.is_string()) {
        let mut object = lean.clone();
        choices
            .form
            .set(&mut object, "/body", Some(json!({"name": "value"})));
        bases.insert(1, object);
    }
    let mut guesses = Vec::new();
    for (rank, base) in bases.iter().enumerate() {
        for (place, placed) in placed(choices, base).into_iter().enumerate() {
            let informed = informed(choices, &placed, rng);
            let forms = [
                unique(choices, &informed),
                unique(choices, &placed),
                informed,
                placed,
            ];
            guesses.extend(
                forms
                    .into_iter()
                    .enumerate()
                    .map(|(at, it)| (rank + 2 * place + at, it)),
            );
        }
    }
    guesses.sort_by_key(|(rank, _)| *rank);
    let mut guesses = Vec::from_iter(guesses.into_iter().map(|(_, it)| it));
    // Until one user is accepted, they take turns.
    if choices.known.accepted.is_empty() {
        let users = choices
            .likely_users
            .iter()
            .cycle()
            .skip(rng.random_range(0..choices.likely_users.len()));
        guesses
            .iter_mut()
            .zip(users)
            .skip(1)
            .for_each(|(it, user)| it.user.clone_from(user));
    }
    let best = guesses[0].clone();
    let mut early = Vec::from_iter(choices.users.iter().map(|user| Request {
        user: user.clone(),
        ..best.clone()
    }));
    // A read or a deletion has more to do once related things exist.
    let related = choices
        .related
        .iter()
        .take(MAX_CONTEXT)
        .filter(|it| !best.needs().iter().any(|own| own == *it));
    let related = Vec::from_iter(related.map(|&it| it.to_owned()));
    let contexts = related
        .iter()
        .map(|it| vec![it.clone()])
        .chain([related.clone()]);
    let late = Vec::from_iter(contexts.map(|after| Request {
        after,
        ..best.clone()
    }));
    early.extend(late.first().cloned());
    guesses.splice(3..3, late);
    guesses.splice(1..1, early);
    guesses
}

/// A covering array over which inputs are present, each with its likeliest value. It finds the
/// fields that a service forbids or needs, even where its refusals say nothing.
pub(super) fn presence_array(choices: &Choices, round: u32, rng: &mut ChaCha8Rng) -> Vec<Request> {
    let mut base = Request::new(choices.form.baselines[0].clone(), None);
    let inputs = choices
        .inputs
        .iter()
        .filter(|it| it.slot.depth() == 1 && !it.slot.in_path());
    let inputs = Vec::from_iter(inputs.take(MAX_FACTORS));
    for slot in inputs.iter().map(|it| &it.slot) {
        let value = base.get(&slot.pointer).unwrap_or(&slot.values[0]).clone();
        choices.form.set(&mut base, &slot.pointer, Some(value));
    }
    let base = placed(choices, &base).swap_remove(0);
    // A required input is left out less often, but the spec may be wrong about it too.
    let factors = Vec::from_iter(
        inputs
            .iter()
            .map(|it| Factor::new(2 + usize::from(it.slot.is_required))),
    );
    // A few inputs are tried in every combination.
    let strength = if inputs.len() <= MAX_K {
        inputs.len().max(1)
    } else {
        3 + round as usize % 2 * usize::from(inputs.len() <= 12)
    };
    let rows = covering(
        &factors,
        &Settings::new(strength, rng.random()).with_budget(MAX_ROWS),
    );
    let rows = rows.map(|it| it.rows).unwrap_or_default();
    let requests = rows
        .iter()
        .zip(choices.likely_users.iter().cycle())
        .map(|(row, user)| {
            let mut request = unique(choices, &informed(choices, &base, rng));
            for (input, _) in inputs
                .iter()
                .zip(row.iter())
                .filter(|(_, level)| *level == Some(0))
            {
                choices.form.set(&mut request, &input.slot.pointer, None);
            }
            Request {
                user: user.clone(),
                ..request
            }
        });
    requests.collect()
}

/// `base` with its path on each of the likeliest things, sent by the user who made the thing.
fn placed(choices: &Choices, base: &Request) -> Vec<Request> {
    let slots = choices.form.path_slots();
    let inputs = Vec::from_iter(slots.iter().filter_map(|slot| {
        choices
            .inputs
            .iter()
            .find(|it| it.slot.pointer == slot.pointer)
    }));
    let mut start = base.clone();
    for input in &inputs {
        if let Some(value) = input.surely_bound().or(input.surely_seen()) {
            choices
                .form
                .set(&mut start, &input.slot.pointer, Some(value.clone()));
        }
    }
    // A thing has values for the parameters above it too, so the last parameter decides.
    let deciding = inputs
        .iter()
        .rfind(|it| it.surely_bound().is_some())
        .or(inputs.last());
    let mut placed = Vec::new();
    for (input, (_, value)) in deciding
        .iter()
        .flat_map(|it| it.bound.iter().take(THINGS).map(move |bound| (it, bound)))
    {
        let (mut request, step) = (start.clone(), reference(value).map_or("", |(step, _)| step));
        choices.bind_path(&mut request, step);
        choices
            .form
            .set(&mut request, &input.slot.pointer, Some(value.clone()));
        let maker = choices.knowledge.thing(step).map(|it| &it.request.user);
        if let Some(user) = maker.filter(|it| choices.likely_users.contains(it)) {
            request.user.clone_from(user);
        }
        placed.push(request);
    }
    let is_weak = deciding.is_none_or(|it| it.surely_bound().is_none());
    placed.insert(
        if is_weak { 0 } else { placed.len() },
        if is_weak { start } else { base.clone() },
    );
    // `PUT /notes/{name}` may create the note that it names.
    let creates = matches!(
        choices.form.operation.http_method(),
        Method::Post | Method::Put
    );
    if let Some(slot) = slots
        .last()
        .filter(|_| creates && choices.form.operation.path.ends_with('}'))
    {
        let mut request = placed[0].clone();
        choices.form.set(
            &mut request,
            &slot.pointer,
            made_unique(&slot.values[0]).or(Some(slot.values[0].clone())),
        );
        placed.insert(usize::from(!is_weak), request);
    }
    placed
}

/// `request` with what is known in place of the providers' values, outside its path.
fn informed(choices: &Choices, request: &Request, rng: &mut ChaCha8Rng) -> Request {
    let (mut informed, mut taken) = (request.clone(), Vec::new());
    for input in choices
        .inputs
        .iter()
        .filter(|it| !it.slot.in_path() && it.slot.depth() > 0)
    {
        // A refusal has asked for an input that the spec lacks.
        if choices
            .form
            .slots
            .iter()
            .all(|it| it.pointer != input.slot.pointer)
            && informed.get(&input.slot.pointer).is_none()
        {
            choices.form.set(
                &mut informed,
                &input.slot.pointer,
                input.hints.first().cloned(),
            );
        }
        let current = informed
            .get(&input.slot.pointer)
            .filter(|it| !it.is_object() && !it.is_array());
        if current.is_none_or(|it| reference(it).is_some()) {
            continue;
        }
        // An update names in its body the thing that is in its path. A creation's own name is new.
        let is_own = input.slot.depth() == 1
            && is_about_itself(choices, input)
            && choices.form.operation.http_method() == Method::Post;
        let seen = input.surely_seen().filter(|_| !is_own);
        // A value from a list needs no step if it is the same on every instance.
        let is_listed = |it: &Value| {
            choices.values_last
                && seen.is_some()
                && reference(it)
                    .and_then(|(step, _)| choices.knowledge.thing(step))
                    .is_some_and(|it| it.is_read())
        };
        let mut bound = input
            .surely_bound()
            .filter(|it| !is_own && !is_listed(it))
            .cloned();
        if let Some(value) = bound.as_mut().filter(|it| taken.contains(*it)) {
            *value = value
                .as_str()
                .unwrap_or_default()
                .replacen('.', "_2.", 1)
                .into();
        }
        taken.extend(bound.clone());
        let hint = (choices.known.accepted.is_empty()
            && !input.hints.is_empty()
            && rng.random_bool(HINTED))
        .then(|| input.hints[rng.random_range(0..input.hints.len())].clone());
        if let Some(value) = bound.or(hint).or(seen.cloned()) {
            choices
                .form
                .set(&mut informed, &input.slot.pointer, Some(value));
        }
    }
    informed
}

/// A write with names that differ each time, so that it is never refused as a duplicate.
fn unique(choices: &Choices, request: &Request) -> Request {
    let mut unique = request.clone();
    let method = choices.form.operation.http_method();
    let writes = !method.is_read() && method != Method::Delete;
    for slot in choices
        .inputs
        .iter()
        .map(|it| &it.slot)
        .filter(|it| writes && !it.in_path() && it.name.ends_with(&UNIQUE_NAMES))
    {
        if let Some(value) = request.get(&slot.pointer).and_then(made_unique) {
            choices.form.set(&mut unique, &slot.pointer, Some(value));
        }
    }
    unique
}

fn without(choices: &Choices, request: &Request, unwanted: impl Fn(&Input) -> bool) -> Request {
    let mut request = request.clone();
    for input in choices.inputs.iter().filter(|it| unwanted(it)) {
        choices.form.set(&mut request, &input.slot.pointer, None);
    }
    request
}

/// Whether a field is one that a service fills in itself: a new thing's id, or a timestamp.
fn is_assigned(choices: &Choices, input: &Input) -> bool {
    let (slot, creates) = (
        &input.slot,
        choices.form.operation.http_method() == Method::Post,
    );
    let is_stamp = slot.name.field.first().is_some_and(|it| {
        ["creat", "updat", "modif", "last"]
            .iter()
            .any(|stem| it.starts_with(stem))
            && (shapes::is_time(slot) || slot.name.ends_with(&["by"]))
    });
    let is_own_id = slot.name.is_id() && slot.depth() == 1 && is_about_itself(choices, input);
    !slot.is_required && slot.pointer.starts_with("/body/") && (is_stamp || creates && is_own_id)
}

/// Whether a field names the thing that the operation is about: `id`, `name` or `noteId` of a note.
fn is_about_itself(choices: &Choices, input: &Input) -> bool {
    let name = &input.slot.name;
    let rest = &name.field[..name.field.len().saturating_sub(1)];
    name.is_key()
        && !name.ends_with(&["username", "token"])
        && (rest.is_empty() || rest == choices.form.noun)
}
