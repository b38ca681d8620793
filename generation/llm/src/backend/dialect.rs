//! The body of a request, in the fields that a backend accepts.

use serde_json::{Map, Value, json};

use super::Turn;
use crate::prompt::{Form, Prompt};
use crate::{JsonMode, Model, Profile, answer, name};

/// How one model is asked. It changes as the backend refuses fields.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dialect {
    pub(super) id: String,
    profile: Profile,
    pub(crate) json: JsonMode,
    limit_field: &'static str,
    pub(super) max_tokens: u32,
    temperature: Option<f64>,
    takes_seed: bool,
    reasoning_effort: Option<String>,
    extra_body: Map<String, Value>,
    /// Whether a typed schema holds lengths, ranges and formats, which some backends refuse.
    takes_bounds: bool,
}

impl Dialect {
    pub(crate) fn of(model: &Model) -> Self {
        let defaults = model.profile().defaults();
        Self {
            id: model.id().to_owned(),
            profile: model.profile(),
            json: model.json.unwrap_or(defaults.json),
            limit_field: defaults.limit_field,
            max_tokens: model.max_tokens.unwrap_or(defaults.max_tokens),
            temperature: model.temperature.or(defaults.temperature),
            takes_seed: defaults.takes_seed,
            reasoning_effort: model.reasoning_effort.clone(),
            extra_body: model.extra_body.clone(),
            takes_bounds: true,
        }
    }

    /// An unset field is left out, since some backends refuse a null.
    pub(crate) fn body(&self, prompt: &Prompt, turn: Option<Turn>) -> Value {
        // Small models invent names unless the schema lists them. A hosted backend is slow over
        // each schema that it has not met, and gets the same one every time.
        let schema = match &prompt.form {
            Form::Lists => answer::schema(self.profile.is_local().then_some(prompt)),
            Form::Typed(inputs) => answer::typed_schema(inputs, self.takes_bounds),
            Form::Correction => crate::correction::schema(),
        };
        // vLLM lets some models think unless their template is told not to.
        let stops_thinking = self.profile == Profile::Vllm && self.reasoning_effort.is_none();
        let format = match self.json {
            JsonMode::Schema => {
                let schema = json!({"name": "values", "strict": true, "schema": schema});
                json!({"type": "json_schema", "json_schema": schema})
            }
            // This is the only form in which llama-cpp-python takes a schema.
            JsonMode::Object if self.profile == Profile::LlamaCpp => {
                json!({"type": "json_object", "schema": schema})
            }
            JsonMode::Object => json!({"type": "json_object"}),
            JsonMode::Text => Value::Null,
        };
        let messages = json!([
            {"role": "system", "content": prompt.system},
            {"role": "user", "content": prompt.user},
        ]);
        let fields = [
            ("model", json!(self.id)),
            ("messages", messages),
            (self.limit_field, json!(self.max_tokens)),
            ("temperature", json!(self.temperature)),
            (
                "seed",
                json!(turn.filter(|_| self.takes_seed).map(Turn::seed)),
            ),
            ("reasoning_effort", json!(self.reasoning_effort)),
            (
                "chat_template_kwargs",
                json!(stops_thinking.then(|| json!({"enable_thinking": false}))),
            ),
            ("response_format", format),
        ];
        let set = fields.into_iter().filter(|(_, value)| !value.is_null());
        let mut body = Map::from_iter(set.map(|(name, value)| (name.to_owned(), value)));
        body.extend(self.extra_body.clone());
        body.into()
    }

    /// This dialect with only types in a typed schema, if it had more.
    pub(super) fn without_bounds(&self) -> Option<(Self, &'static str)> {
        let next = Self {
            takes_bounds: false,
            ..self.clone()
        };
        (self.takes_bounds && self.json != JsonMode::Text).then_some((next, "schema"))
    }

    /// This dialect with `NAME` in place of `VENDOR/NAME`, if it had that.
    pub(super) fn without_vendor(&self) -> Option<(Self, &'static str)> {
        let id = name::split(&self.id)?.1.to_owned();
        // At these, what precedes the slash is the model's publisher.
        let has_publishers = matches!(self.profile, Profile::OpenRouter | Profile::Vllm);
        (!has_publishers).then(|| (Self { id, ..self.clone() }, "model"))
    }

    /// This dialect without the field that an error message complains of, and that field's name.
    /// A reasoning effort is never dropped: the results would not be those of the model asked for.
    pub(super) fn without(&self, complaint: &str) -> Option<(Self, &'static str)> {
        let complaint = complaint.to_lowercase();
        let names = |words: &[&str]| words.iter().any(|word| complaint.contains(word));
        let mut next = self.clone();
        let field = if names(&[
            "response_format",
            "json_schema",
            "json_object",
            "json mode",
            "grammar",
        ]) {
            next.json = self.json.next()?;
            "response_format"
        } else if self.limit_field == "max_tokens"
            && names(&["max_completion_tokens"])
            && names(&["support"])
        {
            next.limit_field = "max_completion_tokens";
            "max_tokens"
        } else if self.temperature.is_some() && names(&["temperature"]) {
            next.temperature = None;
            "temperature"
        } else if self.takes_seed && names(&["seed"]) {
            next.takes_seed = false;
            "seed"
        } else {
            return None;
        };
        Some((next, field))
    }
}
