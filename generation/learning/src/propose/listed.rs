//! Each value that the service has listed, once, in the accepted request of each operation that it suits.
//!
//! If `GET /languages` lists thirty codes, a `language` may run other code for each. Rounds draw
//! only a few, and would pay for the others again on each fresh instance, so the frozen suite sends them.

use super::choices::Choices;
use crate::Learner;
use crate::names::STRONG;
use crate::request::Request;

/// The requests for one operation. Its inputs take turns.
pub(crate) fn requests(learner: &Learner, index: usize) -> Vec<Request> {
    let choices = Choices::new(learner, index);
    let Some(baseline) = choices.known.accepted.first() else {
        return Vec::new();
    };
    let mut requests = Vec::new();
    for input in choices
        .inputs
        .iter()
        .filter(|it| it.slot.depth() == 1 && !it.slot.name.is_id())
    {
        let suited = input
            .seen
            .iter()
            .filter(|(affinity, _)| *affinity >= STRONG);
        for (turn, (_, value)) in suited.enumerate() {
            let mut request = baseline.clone();
            choices
                .form
                .set(&mut request, &input.slot.pointer, Some(value.clone()));
            requests.push((turn, request));
        }
    }
    requests.sort_by_key(|(turn, _)| *turn);
    requests.into_iter().map(|(_, request)| request).collect()
}
