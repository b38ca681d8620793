//! Ranks facts by the nearness of their names to a component's.

use std::collections::HashSet;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use tecton_generator::{Candidate, Class, Component, Operation, Primitive};

use super::{Clue, Fact, Mined, Tie, values};
use crate::bind::adapt::adapt;
use crate::wanted::{Wanted, resources};
use crate::words::Words;

pub(super) const ORIGIN: &str = "mined";
const THRESHOLD: f64 = 0.5;
const MAX_VALUES: usize = 24;
/// Facts that score this much less than the best are of some other thing with a similar name.
const NEARLY: f64 = 0.45;

pub(super) fn candidates(
    mined: &Mined,
    operation: &Operation,
    component: &Component,
    wanted: &Wanted,
    seed: u64,
) -> Vec<Candidate> {
    let action = resources(&operation.path).next().unwrap_or_default();
    let takes_text = component.primitive() == Some(Primitive::String)
        && wanted.name.last_is(&["text", "content", "input"]);
    let scored = mined.near([&wanted.name, &action]).filter_map(|fact| {
        // What tests pass to `check(..)` is what `/check` is meant to be given.
        let is_input = takes_text && fact.tie == Tie::Passed && fact.name == action;
        let score = score(fact, wanted).or(is_input.then_some(1.15))?;
        (score >= THRESHOLD).then_some((score, fact))
    });
    let mut facts = Vec::from_iter(scored);
    // The seed breaks ties, so that repeats do not all draw on the first files.
    facts.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    facts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let has_form = |(score, fact): &(f64, &Fact)| {
        *score >= 1.0 && matches!(fact.clue, Clue::Formed | Clue::Pattern(_) | Clue::Moment(_))
    };
    let has_form = facts.iter().any(has_form);

    let (mut candidates, mut seen, mut best) = (Vec::new(), HashSet::new(), None);
    for (score, fact) in facts {
        if candidates.len() >= MAX_VALUES || best.is_some_and(|best: f64| score < best - NEARLY) {
            break;
        }
        for (value, class) in values::of(&fact.clue, mined, component, seed) {
            let value = adapt(&value, component);
            let is_typed = match component.primitive() {
                Some(Primitive::Integer) => value.is_i64(),
                Some(Primitive::Number) => value.is_number(),
                _ => true,
            };
            // A neighbour of a limit is meant to fall outside. A literal that does is another thing's.
            let suits =
                is_typed && (class != Class::Typical || operation.accepts(component, &value));
            // Letters of the longest allowed length would be refused for their form, and pass for valid.
            let is_formless = has_form
                && class == Class::Boundary
                && matches!(fact.clue, Clue::Shortest(_) | Clue::Longest(_));
            let is_own_name = value == component.name.as_str();
            if suits && !is_formless && !is_own_name && seen.insert(value.to_string()) {
                best.get_or_insert(score);
                candidates.push(Candidate::new(value, ORIGIN).classed(class));
            }
        }
    }
    candidates.truncate(MAX_VALUES);
    candidates
}

/// The pattern that the source reads the component's dates by, if it names one for that very name.
pub(super) fn moment<'a>(mined: &'a Mined, wanted: &Wanted) -> Option<&'a str> {
    let patterns = mined
        .near([&wanted.name, &Words::default()])
        .filter_map(|fact| match &fact.clue {
            Clue::Moment(pattern) => Some((
                score(fact, wanted).filter(|score| *score >= 1.0)?,
                pattern.as_str(),
            )),
            _ => None,
        });
    patterns
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, pattern)| pattern)
}

fn score(fact: &Fact, wanted: &Wanted) -> Option<f64> {
    let nearness = wanted.nearness(&fact.owner);
    let by_name = by_name(&fact.name, &fact.owner, wanted, nearness)?;
    let tie = match fact.tie {
        Tie::Tested => 0.1,
        Tie::Assigned => 0.0,
        Tie::Passed if fact.name.is_common() => return None,
        Tie::Passed => -0.05,
    };
    Some(by_name + tie + 0.2 * nearness - if fact.in_test { 0.05 } else { 0.0 })
}

fn by_name(name: &Words, owner: &Words, wanted: &Wanted, nearness: f64) -> Option<f64> {
    let own = &wanted.name;
    let is_of_owner = |whole: &Words, part: &Words, owners: &[Words]| {
        whole.without_end(part).is_some_and(|start| {
            !start.is_empty() && owners.iter().any(|owner| owner.ends_in(&start))
        })
    };
    if own.is_empty() || name.is_empty() {
        None
    } else if name.joined() == own.joined() {
        Some(if own.is_common() && nearness == 0.0 {
            if wanted.is_owned || wanted.in_path {
                0.35
            } else {
                0.7
            }
        } else {
            1.0
        })
    } else if is_of_owner(name, own, &wanted.owners)
        || is_of_owner(own, name, std::slice::from_ref(owner))
    {
        Some(0.95)
    } else if own.is_common() || name.is_common() {
        None
    } else if name.windows(own.len()).any(|run| run == &**own) {
        // `DEFAULT_PAGE_SIZE` and `pageSizeStr` are about `pageSize`, and less so with each word more.
        Some(0.8 - 0.06 * (name.len() - own.len()) as f64)
    } else {
        own.ends_in(name).then_some(0.6)
    }
}
