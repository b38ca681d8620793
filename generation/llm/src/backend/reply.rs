//! A chat completion, cut down to what matters here.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::prompt::Prompt;
use crate::tokens;

/// What a model said to one prompt, and what that took.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reply {
    pub(crate) text: String,
    /// Why the text may be unusable: cut off, filtered, refused or blank.
    pub(crate) trouble: Option<String>,
    /// Whether the prompt or the answer was too long, so that asking for less may help.
    pub(crate) overflowed: bool,
    pub(crate) prompt_tokens: u64,
    pub(crate) cached_tokens: u64,
    pub(crate) completion_tokens: u64,
    pub(crate) tokens_estimated: bool,
    pub(crate) seconds: f64,
}

impl Reply {
    /// `None` if `body` is no chat completion.
    pub(crate) fn read(body: &Value, prompt: &Prompt) -> Option<Self> {
        // OpenRouter reports a failure that came midway inside the choice.
        let choice = body["choices"]
            .get(0)
            .filter(|it| it["finish_reason"] != "error")?;
        let (message, usage) = (&choice["message"], &body["usage"]);
        let content = match &message["content"] {
            Value::Array(parts) => parts
                .iter()
                .filter_map(|part| part["text"].as_str())
                .collect(),
            other => other.as_str().unwrap_or_default().to_owned(),
        };
        let reasoning = message["reasoning_content"]
            .as_str()
            .or(message["reasoning"].as_str());
        let reasoning = reasoning.unwrap_or_default();
        let is_blank = content.trim().is_empty();
        let overflowed = choice["finish_reason"] == "length";
        let trouble = match message["refusal"].as_str() {
            Some(refusal) => Some(format!("the model refused: {refusal}")),
            None if overflowed => Some("an answer was cut off at `max_tokens`".to_owned()),
            None if choice["finish_reason"] == "content_filter" => {
                Some("an answer was filtered".to_owned())
            }
            None => is_blank.then(|| "an answer was blank".to_owned()),
        };
        let counted = usage["prompt_tokens"]
            .as_u64()
            .zip(usage["completion_tokens"].as_u64());
        let counted = counted.filter(|(sent, _)| *sent > 0);
        let estimated = || {
            (
                prompt.tokens(),
                tokens::estimate(&content) + tokens::estimate(reasoning),
            )
        };
        let (prompt_tokens, completion_tokens) = counted.unwrap_or_else(estimated);
        // Gemini bills its reasoning, yet counts it only in the total.
        let beyond_prompt = usage["total_tokens"]
            .as_u64()
            .unwrap_or(0)
            .saturating_sub(prompt_tokens);
        let cached = usage["prompt_tokens_details"]["cached_tokens"].as_u64();
        // A server that misses the end of the model's reasoning returns the answer as part of the
        // reasoning, so it is looked for there.
        let misfiled = reasoning
            .rfind("{\"values\"")
            .filter(|_| is_blank && !overflowed);
        Some(Self {
            text: misfiled.map_or(content, |start| reasoning[start..].to_owned()),
            trouble,
            overflowed,
            prompt_tokens,
            cached_tokens: cached
                .or(usage["prompt_cache_hit_tokens"].as_u64())
                .unwrap_or(0),
            completion_tokens: completion_tokens.max(beyond_prompt),
            tokens_estimated: counted.is_none(),
            seconds: 0.0,
        })
    }
}
