//! Replies on disk, so that asking again is free.

use std::path::PathBuf;

use serde_json::json;
use tecton_suite::{file, hash};

use crate::Policy;
use crate::backend::{Dialect, Reply, Turn};
use crate::prompt::Prompt;

/// Part of every key, so that a release with another format never reads this one's entries.
const FORMAT_VERSION: u32 = 1;

/// The replies of one model at one endpoint, under one set of settings.
pub(crate) struct Cache {
    folder: PathBuf,
    endpoint: String,
    /// As configured, and not as adapted to the backend's refusals, which a rerun cannot know.
    dialect: Dialect,
}

impl Cache {
    pub(crate) fn new(policy: &Policy, endpoint: &str, dialect: Dialect) -> Self {
        let usual = || tecton_input::cache_dir().join("answers");
        Self {
            folder: policy.cache.clone().unwrap_or_else(usual),
            endpoint: endpoint.to_owned(),
            dialect,
        }
    }

    /// A damaged entry is a miss.
    pub(crate) fn get(&self, prompt: &Prompt, turn: Turn) -> Option<Reply> {
        serde_json::from_slice(&std::fs::read(self.path(prompt, turn)).ok()?).ok()
    }

    /// A cache that cannot be written does not lose the answer that was just paid for.
    pub(crate) fn put(&self, prompt: &Prompt, turn: Turn, reply: &Reply) {
        if let Err(error) = file::write(&self.path(prompt, turn), json!(reply).to_string()) {
            tracing::warn!("an answer is not cached: {error}");
        }
    }

    pub(crate) fn forget(&self, prompt: &Prompt, turn: Turn) {
        // An entry that is already gone is what was wanted.
        let _ = std::fs::remove_file(self.path(prompt, turn));
    }

    pub(crate) fn path(&self, prompt: &Prompt, turn: Turn) -> PathBuf {
        let request = self.dialect.body(prompt, Some(turn));
        let key = json!([
            FORMAT_VERSION,
            self.endpoint,
            request,
            turn.repeat,
            turn.round
        ]);
        let hash = hash::of_bytes(key.to_string());
        self.folder
            .join(&hash[..2])
            .join(format!("{}.json", &hash[2..]))
    }
}
