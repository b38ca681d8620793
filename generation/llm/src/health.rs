//! What a run has seen of one model at one backend.

use std::collections::HashSet;
use std::time::Instant;

#[derive(Debug, Default)]
pub(crate) struct Health {
    /// The number of answers so far.
    pub(crate) answers: u64,
    /// The first failure since the last answer.
    pub(crate) failing_since: Option<Instant>,
    /// The prompts that have failed since then.
    pub(crate) failed_prompts: HashSet<String>,
    /// Why it was given up for the rest of the run.
    pub(crate) given_up: Option<String>,
    /// The token limits that it refused for prompts which it then answered.
    pub(crate) refused_limits: Vec<RefusedLimit>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RefusedLimit {
    pub(crate) limit: u32,
    pub(crate) prompt_tokens: u64,
}

impl RefusedLimit {
    /// Whether a request that is about as large, with a limit as high, would be refused too.
    pub(crate) fn rules_out(&self, limit: u32, prompt_tokens: u64) -> bool {
        let (refused, size) = (
            u64::from(self.limit) + self.prompt_tokens,
            u64::from(limit) + prompt_tokens,
        );
        limit >= self.limit && 10 * size >= 9 * refused
    }
}
