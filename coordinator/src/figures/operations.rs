//! How each operation answered, gathered one exchange at a time.

use std::collections::BTreeMap;

use hdrhistogram::Histogram;
use indexmap::IndexMap;
use tecton_suite::Exchange;
use tecton_suite::trial::{Latency, OperationFigures};

/// How much of a refusal's body is kept.
const REFUSAL_CHARS: usize = 300;
/// The most kinds of refusal that are told apart for one operation.
const REFUSAL_KINDS: usize = 256;

/// Statuses, refusals and latency by operation.
pub struct Operations {
    tallies: IndexMap<String, Tally>,
    latency: Latencies,
}

#[derive(Default)]
struct Tally {
    statuses: BTreeMap<u16, u64>,
    unanswered: u64,
    /// By status and body without its digits, which are mostly ids and times: a count and a body.
    refusals: BTreeMap<(u16, String), (u64, String)>,
    latency: Latencies,
}

#[derive(Default)]
struct Latencies(Option<Histogram<u64>>);

impl Operations {
    /// Starts from the spec's operations. Requests to any other count for the latency alone.
    pub fn new(names: impl Iterator<Item = String>) -> Self {
        Self {
            tallies: names.map(|name| (name, Tally::default())).collect(),
            latency: Latencies::default(),
        }
    }

    pub fn add(&mut self, exchange: &Exchange) {
        if exchange.response.is_some() {
            self.latency.record(exchange.latency_us);
        }
        if let Some(tally) = self.tallies.get_mut(&exchange.test.operation) {
            tally.add(exchange);
        }
    }

    /// Each operation's figures, and the latency over all requests.
    pub fn finish(self) -> (Vec<OperationFigures>, Option<Latency>) {
        let figures = |(operation, tally): (String, Tally)| OperationFigures {
            operation,
            refusal: tally.commonest_refusal(),
            latency: tally.latency.percentiles(),
            statuses: tally.statuses,
            unanswered: tally.unanswered,
        };
        let operations = self.tallies.into_iter().map(figures).collect();
        (operations, self.latency.percentiles())
    }
}

impl Tally {
    fn add(&mut self, exchange: &Exchange) {
        let Some(response) = &exchange.response else {
            self.unanswered += 1;
            return;
        };
        *self.statuses.entry(response.status).or_default() += 1;
        self.latency.record(exchange.latency_us);
        if !(200..300).contains(&response.status) {
            let body: String = response.body.chars().take(REFUSAL_CHARS).collect();
            let kind = (response.status, body.replace(char::is_numeric, ""));
            if self.refusals.len() < REFUSAL_KINDS || self.refusals.contains_key(&kind) {
                self.refusals.entry(kind).or_insert((0, body)).0 += 1;
            }
        }
    }

    /// The commonest body of the commonest status. Bodies that echo their input all differ, and
    /// must not lose to a rare status whose body never does.
    fn commonest_refusal(&self) -> Option<(u16, String)> {
        let ((status, _), (_, body)) = (self.refusals.iter())
            .max_by_key(|((status, _), (count, _))| (self.statuses[status], *count))?;
        Some((*status, body.clone()))
    }
}

impl Latencies {
    fn record(&mut self, microseconds: u64) {
        if self.0.is_none() {
            self.0 = Histogram::new(3).ok();
        }
        if let Some(histogram) = &mut self.0 {
            // The histogram grows as needed, up to more than a lifetime.
            let _ = histogram.record(microseconds);
        }
    }

    fn percentiles(&self) -> Option<Latency> {
        self.0.as_ref().map(|histogram| Latency {
            p50_us: histogram.value_at_quantile(0.5),
            p90_us: histogram.value_at_quantile(0.9),
            p99_us: histogram.value_at_quantile(0.99),
            max_us: histogram.max(),
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn exchange(operation: &str, answer: Option<(u16, &str)>, latency_us: u64) -> Exchange {
        let response = answer.map(
            |(status, body)| json!({"status": status, "headers": {}, "body": body, "body_size": 0}),
        );
        let test = json!({
            "id": "1", "operation": operation, "method": "GET", "target": "/", "valid": true,
        });
        let exchange =
            json!({"test": test, "start_us": 0, "latency_us": latency_us, "response": response});
        serde_json::from_value(exchange).unwrap()
    }

    #[test]
    fn answers_are_counted_by_operation() {
        let mut operations = Operations::new(["GET /a", "GET /b"].map(String::from).into_iter());
        let answers = [
            Some((401, "who?")),
            Some((401, "who?")),
            Some((404, "no such thing as x")),
            Some((404, "no id 7")),
            Some((404, "no id 81")),
            None,
        ];
        for (answer, latency) in answers.into_iter().zip([10, 20, 30, 40, 50, 9000]) {
            operations.add(&exchange("GET /a", answer, latency));
        }
        operations.add(&exchange("", Some((200, "")), 70));
        let (figures, latency) = operations.finish();
        assert_eq!(figures[0].statuses, [(401, 2), (404, 3)].into());
        assert_eq!(figures[0].unanswered, 1);
        assert_eq!(figures[0].refusal, Some((404, "no id 7".to_owned())));
        assert_eq!(figures[0].latency.unwrap().p50_us, 30);
        assert_eq!((figures.len(), figures[1].latency), (2, None));
        assert_eq!(latency.unwrap().max_us, 70);
    }
}
