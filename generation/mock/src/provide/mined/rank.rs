//! Ranks facts by the similarity of their names to a component's.

use std::collections::HashSet;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use tecton_generator::{Candidate, Class, Component, Operation, Primitive};

use super::fact::{Clue, Fact, Mined, ORIGIN, Usage};
use super::values;
use crate::bind::adapt::adapt;
use crate::bind::names::InputName;
use crate::words::Words;

const MAX_VALUES: usize = 24;

/// The lowest score that gives values. The same name scores 1, and a common one alone falls short.
const THRESHOLD: f64 = 0.5;
/// Facts that score this much less than the best are of some other thing with a similar name.
const MARGIN: f64 = 0.45;
/// `userName` for `name` in `User`, or the reverse: the same name, spelt with its owner.
const WITH_OWNER: f64 = 0.95;
/// `DEFAULT_PAGE_SIZE` is about `pageSize`, and less so with each word more.
const IN_LONGER_NAME: f64 = 0.8;
const PER_EXTRA_WORD: f64 = 0.06;
/// A common name, such as `type`, in an unrelated class. For a query parameter it is worth a try.
const COMMON_PARAMETER: f64 = 0.7;
/// The same for a component with a known owner, which that class is not.
const COMMON_ELSEWHERE: f64 = 0.35;
/// `size` for `pageSize`: the right sort of value, of perhaps another thing.
const END_OF_NAME: f64 = 0.6;
/// A value that code branches on reaches more code than one that is only assigned.
const CHECKED: f64 = 0.1;
/// A method's name says less of its argument than a variable's does of its value.
const PASSED: f64 = -0.05;
/// What the right owner adds: enough to decide between facts of one name.
const OWNER: f64 = 0.2;
/// A test's value loses a usage to the service's own.
const IN_TEST: f64 = 0.05;

pub(super) fn candidates(
    mined: &Mined,
    operation: &Operation,
    component: &Component,
    seed: u64,
) -> Vec<Candidate> {
    let input = &InputName::new(operation, component);
    let near = mined.index.find(input.name.iter());
    let scored = near.into_iter().filter_map(|index| {
        let fact = &mined.facts[index];
        let score = score(fact, input)?;
        (score >= THRESHOLD).then_some((score, fact))
    });
    let mut facts = Vec::from_iter(scored);
    // The seed breaks ties, so that repeats do not all draw on the first files.
    facts.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    facts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let has_format = |(score, fact): &(f64, &Fact)| {
        *score >= 1.0
            && matches!(
                fact.clue,
                Clue::HasFormat | Clue::Pattern(_) | Clue::DateFormat(_)
            )
    };
    let has_format = facts.iter().any(has_format);

    let (mut candidates, mut seen, mut best) = (Vec::new(), HashSet::new(), None);
    for (score, fact) in facts {
        if candidates.len() >= MAX_VALUES || best.is_some_and(|best: f64| score < best - MARGIN) {
            break;
        }
        for (value, class) in values::of(&fact.clue, mined, component, seed) {
            let value = adapt(&value, component, None);
            let is_typed = match component.primitive() {
                Some(Primitive::Integer) => value.is_i64(),
                Some(Primitive::Number) => value.is_number(),
                _ => true,
            };
            // Values near a limit may break the spec. A plain literal that does belongs elsewhere.
            let suits =
                is_typed && (class != Class::Typical || operation.accepts(component, &value));
            // `abcd` has a valid length but is no e-mail address, so it is no valid boundary value.
            let lacks_format = has_format
                && class == Class::Boundary
                && matches!(fact.clue, Clue::MinLength(_) | Clue::MaxLength(_));
            let is_own_name = value == component.name.as_str();
            if suits && !lacks_format && !is_own_name && seen.insert(value.to_string()) {
                best.get_or_insert(score);
                candidates.push(Candidate::new(value, ORIGIN).classed(class));
            }
        }
    }
    candidates.truncate(MAX_VALUES);
    candidates
}

/// The pattern that the source reads the component's dates by, if it names one for that very name.
pub(super) fn date_format<'a>(mined: &'a Mined, input: &InputName) -> Option<&'a str> {
    let near = mined.index.find(input.name.iter()).into_iter();
    let patterns = near.filter_map(|index| match &mined.facts[index].clue {
        Clue::DateFormat(pattern) => Some((score(&mined.facts[index], input)?, pattern.as_str())),
        _ => None,
    });
    let (score, pattern) = patterns.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score >= 1.0).then_some(pattern)
}

fn score(fact: &Fact, input: &InputName) -> Option<f64> {
    let ownership = input.ownership(&fact.owner);
    let by_name = by_name(&fact.name, &fact.owner, input, ownership)?;
    let usage = match fact.usage {
        Usage::Checked => CHECKED,
        Usage::Assigned => 0.0,
        Usage::Passed if fact.name.is_common() => return None,
        Usage::Passed => PASSED,
    };
    Some(by_name + usage + OWNER * ownership - IN_TEST * f64::from(fact.in_test))
}

fn by_name(name: &Words, owner: &Words, input: &InputName, ownership: f64) -> Option<f64> {
    let own = &input.name;
    let is_of_owner = |whole: &Words, part: &Words, owners: &[Words]| {
        whole.without_end(part).is_some_and(|start| {
            !start.is_empty() && owners.iter().any(|owner| owner.ends_in(&start))
        })
    };
    if own.is_empty() || name.is_empty() {
        None
    } else if name.joined() == own.joined() {
        Some(match own.is_common() && ownership == 0.0 {
            true if input.is_owned || input.in_path => COMMON_ELSEWHERE,
            true => COMMON_PARAMETER,
            false => 1.0,
        })
    } else if is_of_owner(name, own, &input.owners)
        || is_of_owner(own, name, std::slice::from_ref(owner))
    {
        Some(WITH_OWNER)
    } else if own.is_common() || name.is_common() {
        None
    } else if name.windows(own.len()).any(|run| run == &**own) {
        Some(IN_LONGER_NAME - PER_EXTRA_WORD * (name.len() - own.len()) as f64)
    } else {
        own.ends_in(name).then_some(END_OF_NAME)
    }
}
