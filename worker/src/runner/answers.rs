//! How two passes over the same tests differ, apart from times, tokens and random ids.

use serde_json::Value;
use tecton_suite::Exchange;

use crate::ShardResult;
use crate::shard::name;

/// Larger numbers are mostly times and random ids. Smaller ones are mostly counters.
const LARGEST_COUNTER: u64 = 1_000_000;

/// What differs, and where.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// The status of this operation.
    Status(String),
    /// The body of this operation.
    Body(String),
    /// The probes of this class.
    Probes(String),
}

pub(super) struct Difference {
    pub(super) kind: Kind,
    pub(super) text: String,
}

/// Probes that only the pass after a `restart` fired are no difference: see [`super::once`].
pub(super) fn differences<'a>(
    restart: &'a ShardResult,
    reset: &'a ShardResult,
) -> impl Iterator<Item = Difference> + 'a {
    // After a step that fails in one pass alone, the two are no longer in step.
    let pairs = (restart.exchanges.iter().zip(&reset.exchanges))
        .take_while(|(was, is)| was.test.id == is.test.id);
    let answers = pairs.filter_map(|(was, is)| {
        let (operation, test) = (was.test.operation.clone(), name(&was.test));
        let status = |it: &Exchange| {
            it.status()
                .map_or("no answer".to_owned(), |it| it.to_string())
        };
        let (kind, text) = if was.status() != is.status() {
            (
                Kind::Status(operation),
                format!(
                    "{test} gets {} after a restart and {} after a reset",
                    status(was),
                    status(is)
                ),
            )
        } else if outline(was) != outline(is) {
            (
                Kind::Body(operation),
                format!("{test} gets another body after a reset than after a restart"),
            )
        } else {
            return None;
        };
        Some(Difference { kind, text })
    });
    let more =
        (reset.probes.as_ref().zip(restart.probes.as_ref())).map(|(is, was)| is.without(was));
    let classes =
        Vec::from_iter(
            more.unwrap_or_default()
                .by_class()
                .map(|(class, _)| Difference {
                    text: format!("after a reset the same tests run other code in {class}"),
                    kind: Kind::Probes(class),
                }),
        );
    answers.chain(classes)
}

/// What should be the same in two successes: the form of JSON, and of any other body its length.
fn outline(exchange: &Exchange) -> Option<String> {
    let response = exchange
        .response
        .as_ref()
        .filter(|it| (200..300).contains(&it.status))?;
    Some(
        serde_json::from_str(&response.body)
            .map_or_else(|_| response.body_size.to_string(), |json| form(&json)),
    )
}

/// JSON without its text and large numbers, and with items in any order.
fn form(json: &Value) -> String {
    let sorted = |mut parts: Vec<String>| {
        parts.sort_unstable();
        format!("[{}]", parts.join(","))
    };
    match json {
        Value::Array(items) => sorted(items.iter().map(form).collect()),
        Value::Object(fields) => sorted(fields.values().map(form).collect()),
        Value::Number(number) if number.as_u64().is_some_and(|it| it <= LARGEST_COUNTER) => {
            number.to_string()
        }
        Value::Number(_) | Value::String(_) => "_".to_owned(),
        Value::Null | Value::Bool(_) => json.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::form;

    #[test]
    fn counters_and_lengths_count_and_times_text_and_order_do_not() {
        let usual = form(&json!([{"id": 1, "at": 1_700_000_000, "key": "a1"}, {"id": 2}]));
        assert_eq!(
            usual,
            form(&json!([{"id": 2}, {"id": 1, "at": 1_700_000_009, "key": "b2"}]))
        );
        assert_ne!(
            usual,
            form(&json!([{"id": 3, "at": 1_700_000_000, "key": "a1"}, {"id": 2}]))
        );
        assert_ne!(form(&json!(["a"])), form(&json!(["a", "b"])));
    }
}
