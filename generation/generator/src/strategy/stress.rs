//! Values and headers that specs seldom forbid and services seldom expect, such as a text of 300
//! characters, a NUL character, or an integer past 32 bits. They are the likeliest to draw a 500.

use rand::RngExt;
use serde_json::{Value, json};
use tecton_suite::Test;

use super::{Context, Proposal, Strategy, by_rank, pace};
use crate::plan::{Builder, Change, Row, Space, Stage};
use crate::{Class, Location, Options, Primitive};

/// Past the 255 characters that a database column has by default.
const LONG: usize = 300;
/// The most optional parameters with which the full request is likely to be accepted.
const FEW_OPTIONALS: usize = 2;

pub(super) struct Stress;

impl Strategy for Stress {
    fn name(&self) -> &'static str {
        "stress"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.stress.then_some(2)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let (typical, pick) = (
            &context.baselines.typical,
            usize::from(builder.rng.random::<u16>()),
        );
        // An optional parameter may open code that trips over the value. So where there are only a
        // few, every second value goes in the full request.
        let optional = Vec::from_iter(builder.space.inputs().filter(|(_, it)| it.guard.is_some()));
        let uses_full = optional.len() <= FEW_OPTIONALS
            && optional.iter().all(|(_, it)| it.location != Location::Body);
        let changes = by_rank(hard_values(&mut builder.space, typical, pick)).enumerate();
        let mut proposals =
            Vec::from_iter(changes.map(|(at, change)| match uses_full && at % 2 == 1 {
                true => Proposal::new(Stage::Unlikely, move |builder, context| {
                    builder.with_flaw(&context.baselines.full, change)
                }),
                false => Proposal::flaw(change),
            }));
        if let Some(test) = builder.exact(typical) {
            let odd = Proposal::test(Stage::Unlikely, negotiating(test, pick));
            proposals.insert(proposals.len().min(1), odd);
        }
        proposals
    }
}

/// Each input's hardest value, and then its others. Each input and each operation starts the
/// others at a different one, so that a tight budget still tries them all somewhere.
fn hard_values(space: &mut Space, typical: &Row, start: usize) -> Vec<(usize, Change)> {
    let mut changes = Vec::new();
    for (place, (index, component)) in space.inputs().enumerate() {
        if space.domains[index].is_pinned || !component.is_open() {
            continue;
        }
        let mut values = match component.primitive() {
            Some(Primitive::Integer) => vec![
                json!(u64::MAX),
                json!(i32::MIN),
                json!(1_i64 << 31),
                json!(0.5),
            ],
            Some(Primitive::Number) => vec![json!(1e308), json!(-1e-308), json!("NaN")],
            _ => texts(
                space
                    .choice(typical, index)
                    .value
                    .as_str()
                    .unwrap_or_default(),
            ),
        };
        let others = &mut values[1..];
        others.rotate_left((start + place) % others.len());
        values.retain(|value| component.inner.medium.carries(value));
        for (rank, value) in (0..).step_by(pace(component)).zip(values) {
            changes.push((rank, (index, space.add(index, value, Class::Boundary))));
        }
    }
    changes
}

/// A long text keeps the letters of the typical one, since a pattern may be checked first.
fn texts(typical: &str) -> Vec<Value> {
    let typical = if typical.is_empty() { "x" } else { typical };
    let long = String::from_iter(typical.chars().cycle().take(LONG));
    let lists = [",", ";"].map(|mark| format!("{typical}{mark}{mark}{typical}"));
    let odd = ["", " ", "a\0b", "null", "%", "a/b\\c", "😀", ";;"].map(str::to_owned);
    let all = [long].into_iter().chain(lists).chain(odd);
    all.map(Value::from).collect()
}

/// `test` with one header that content negotiation may trip over. `pick` picks which.
fn negotiating(mut test: Test, pick: usize) -> Test {
    let accepts = [Some("application/x-unheard-of"), Some("unheard-of")];
    let mut changes = Vec::from_iter(accepts.map(|value| ("accept", value)));
    if test.headers.contains_key("content-type") {
        let types = [None, Some("unheard-of"), Some("multipart/form-data")];
        changes = Vec::from_iter(types.map(|value| ("content-type", value)));
    }
    match changes[pick % changes.len()] {
        (name, Some(value)) => test.headers.insert(name.to_owned(), value.to_owned()),
        (name, None) => test.headers.shift_remove(name),
    };
    test.valid = false;
    test
}

#[cfg(test)]
mod tests {

    use crate::fixture::*;

    #[test]
    fn stress_adds_hard_values_and_an_odd_header() {
        let suite = random(&shop(), &with(|options| options.stress = true));
        let has = |text: &str| suite.tests.iter().any(|test| test.target.contains(text));
        assert!(has("name=a%00b") && has("/18446744073709551615"));
        assert!(
            suite
                .tests
                .iter()
                .any(|test| test.valid && test.target.len() > 300)
        );
        let odd = suite
            .tests
            .iter()
            .filter(|test| test.headers.contains_key("accept"));
        assert_eq!(odd.filter(|test| !test.valid).count(), 4);
    }
}
