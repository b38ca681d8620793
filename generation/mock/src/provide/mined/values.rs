//! The values that a clue suggests.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Number, Value};
use tecton_generator::Class::{self, Boundary, Invalid, Typical};
use tecton_generator::{Component, Primitive, strings_matching};

use super::dates;
use super::fact::{Clue, Mined, Set};

const MAX_LENGTH: usize = 10_000;
const MAX_MEMBERS: usize = 16;
const PATTERN_VALUES: usize = 3;

pub(super) fn of(
    clue: &Clue,
    mined: &Mined,
    component: &Component,
    seed: u64,
) -> Vec<(Value, Class)> {
    let is_text = matches!(
        component.primitive(),
        Some(Primitive::String | Primitive::Any)
    );
    let is_whole = component.primitive() != Some(Primitive::Number);
    let numbers = |number: &Number, steps: &[(i64, Class)]| {
        let value =
            |&(step, class): &(i64, Class)| Some((neighbour(number, step, is_whole)?, class));
        Vec::from_iter(steps.iter().filter_map(value))
    };
    let texts = |length: usize, steps: &[(isize, Class)]| {
        let lengths = steps
            .iter()
            .filter_map(|&(step, class)| Some((length.checked_add_signed(step)?, class)));
        let lengths = lengths.filter(|&(length, _)| is_text && length <= MAX_LENGTH);
        let text = |length| Value::from(String::from_iter(('a'..='z').cycle().take(length)));
        Vec::from_iter(lengths.map(|(length, class)| (text(length), class)))
    };
    let typical =
        |values: Vec<Value>| Vec::from_iter(values.into_iter().map(|value| (value, Typical)));
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    match clue {
        Clue::Value(value) => vec![(value.clone(), Typical)],
        Clue::HasFormat => Vec::new(),
        Clue::Refused(value) => vec![(value.clone(), Invalid)],
        Clue::Compared(number) => numbers(number, &[(0, Boundary), (1, Boundary), (-1, Boundary)]),
        Clue::Min(number) => numbers(number, &[(0, Boundary), (1, Typical), (-1, Invalid)]),
        Clue::Max(number) => numbers(number, &[(0, Boundary), (1, Invalid)]),
        Clue::ComparedLength(length) => {
            texts(*length, &[(0, Boundary), (1, Boundary), (-1, Boundary)])
        }
        Clue::MinLength(length) => texts(*length, &[(0, Boundary), (-1, Invalid)]),
        Clue::MaxLength(length) => texts(*length, &[(0, Boundary), (1, Invalid)]),
        Clue::Pattern(pattern) => {
            let texts = strings_matching(pattern, PATTERN_VALUES, seed);
            typical(texts.into_iter().map(Value::from).collect())
        }
        Clue::DateFormat(pattern) => {
            typical(Vec::from_iter(dates::example(pattern).map(Value::from)))
        }
        Clue::OneOf(name) => typical(members(&mined.sets[name], is_text, &mut rng)),
    }
}

fn neighbour(number: &Number, step: i64, is_whole: bool) -> Option<Value> {
    match number.as_i64() {
        Some(whole) => whole.checked_add(step).map(Value::from),
        None if is_whole => Some((number.as_f64()?.round() as i64).checked_add(step)?.into()),
        None if step == 0 => Some(number.clone().into()),
        None => Some((((number.as_f64()? * 100.0).round() + step as f64) / 100.0).into()),
    }
}

/// A number stands for an enum's constant by its position, as JPA and Jackson have it, unless the
/// enum says otherwise.
fn members(set: &Set, is_text: bool, rng: &mut ChaCha8Rng) -> Vec<Value> {
    let (numbers, labels): (Vec<_>, Vec<_>) = set.codes.iter().cloned().partition(Value::is_number);
    let mut members = match (set.is_enum, is_text) {
        (true, false) if numbers.is_empty() || !set.is_coded => {
            (0..set.members.len()).map(Value::from).collect()
        }
        (true, false) => numbers,
        _ => [set.members.clone(), labels].concat(),
    };
    if members.len() > MAX_MEMBERS {
        members.shuffle(rng);
        members.truncate(MAX_MEMBERS);
    }
    members
}
