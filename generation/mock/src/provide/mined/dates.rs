//! Dates and times in the patterns of `DateTimeFormatter` that the source parses them by.

use tecton_generator::{Candidate, Joint, Operation, Pool};

use super::fact::ORIGIN;
use crate::table::date::Date;

const SOME_DATE: &str = "2021-11-12 10:30:00";
const MAX_RESPELT: usize = 8;

pub(super) fn example(pattern: &str) -> Option<String> {
    written(SOME_DATE, pattern)
}

/// Offers the dates that earlier providers gave once more, in the patterns of their components.
/// A database's timestamp finds its row only when it is spelt as the service reads it.
pub(super) fn reformat(operation: &Operation, patterns: &[(usize, &str)], pool: &mut Pool) {
    let respelt = |index: usize, candidate: &Candidate| {
        let (_, pattern) = patterns.iter().find(|(known, _)| *known == index)?;
        let text = candidate.value.as_str().filter(|_| candidate.is_valid())?;
        let value = written(text, pattern)?.into();
        operation
            .accepts(&operation.components[index], &value)
            .then(|| Candidate::new(value, ORIGIN))
    };
    for &(index, _) in patterns {
        let known = pool.candidates(operation, index).iter();
        let new = known.filter_map(|known| respelt(index, known));
        for candidate in Vec::from_iter(new.take(MAX_RESPELT)) {
            pool.add(operation, index, candidate);
        }
    }
    for joint in pool.joints(operation).to_vec() {
        let new = |(at, old): &(usize, Candidate)| (*at, respelt(*at, old).unwrap_or(old.clone()));
        let changed = Joint::from_iter(joint.iter().map(new));
        let mut pairs = changed.iter().zip(&joint);
        if pairs.any(|(new, old)| new.1.value != old.1.value) {
            pool.add_joint(operation, changed);
        }
    }
}

/// A date in `pattern`, if that has only the usual fields.
fn written(date: &str, pattern: &str) -> Option<String> {
    let local = Date::parse(date, None)?.local.to_string();
    let fields = Vec::from_iter(local.split(['-', ' ', ':']));
    let mut text = String::new();
    for (index, part) in pattern.split('\'').enumerate() {
        for run in Vec::from_iter(part.chars()).chunk_by(|a, b| a == b) {
            text += &match (run[0], run.len()) {
                (letter, _) if index % 2 == 1 || !letter.is_ascii_alphabetic() => {
                    String::from_iter(run)
                }
                ('y' | 'u', 2) => fields[0][2..].to_owned(),
                ('y' | 'u', _) => fields[0].to_owned(),
                ('S', digits) => "0".repeat(digits),
                ('X', _) => "Z".to_owned(),
                ('Z', _) => "+0000".to_owned(),
                (letter, 1 | 2) => fields[1 + "MdHms".find(letter)?].to_owned(),
                _ => return None,
            };
        }
    }
    Some(text)
}
