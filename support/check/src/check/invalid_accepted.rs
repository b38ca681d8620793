//! A 2xx for a request that breaks the spec, in its JSON body or its query.
//!
//! What a service could fairly read as valid is left alone: `"7"` for 7, null or an empty text for
//! a value that is left out, `ASC` for `asc`, one item for a list, and a field that it does not know.
//! One operation is one fault, since its validation is mostly in one place.

use jsonschema::ValidationError;
use jsonschema::error::ValidationErrorKind as Kind;
use serde_json::Value;
use tecton_suite::Test;
use tecton_suite::check::CheckName;

use super::{Case, Check, Violation};
use crate::contract::{Contract, json_schema};
use crate::schema::{explain, takes_as_text};

pub(super) struct InvalidAccepted;

impl Check for InvalidAccepted {
    fn name(&self) -> CheckName {
        CheckName::InvalidAccepted
    }

    fn judge(&mut self, case: &Case) -> Option<Violation> {
        let contract = case
            .contract
            .filter(|_| case.is_success() && !case.test.valid)?;
        // A 202 promises only to look at the request later.
        let status = Some(case.response.status).filter(|it| *it != 202)?;
        let flaw = in_body(contract, case.test).or_else(|| in_query(contract, case.test))?;
        Some(Violation {
            cause: case.test.operation.clone(),
            line: format!("a {status} for an invalid request: {flaw}"),
        })
    }
}

fn in_body(contract: &Contract, test: &Test) -> Option<String> {
    let schema = json_schema(&contract.body, test.headers.get("content-type"))?;
    let text = test.body.as_deref().filter(|it| !it.is_empty())?;
    if takes_as_text(schema, text) {
        return None;
    }
    let Ok(body) = serde_json::from_str::<Value>(text) else {
        return (!schema.is_valid(&text.into())).then(|| "the body is not JSON".to_owned());
    };
    // A PATCH often shares its schema with the POST, and sends only what changes.
    let is_partial =
        |it: &ValidationError| test.method == "PATCH" && matches!(it.kind(), Kind::Required { .. });
    let error = schema
        .iter_errors(&body)
        .find(|it| is_beyond_doubt(it) && !is_partial(it))?;
    Some(explain(&error, "the body"))
}

fn in_query(contract: &Contract, test: &Test) -> Option<String> {
    let query = test.target.split_once('?').map_or("", |(_, query)| query);
    contract.query.iter().find_map(|parameter| {
        let name = &parameter.name;
        let mut pairs = url::form_urlencoded::parse(query.as_bytes());
        let Some((_, text)) = pairs.find(|(it, _)| it == name) else {
            return parameter
                .is_required
                .then(|| format!("the required `{name}` is missing"));
        };
        let (schema, as_text) = (parameter.schema.as_ref()?, Value::from(&*text));
        let is_of_wrong_type = |it: ValidationError| matches!(it.kind(), Kind::Type { .. });
        let typed = serde_json::from_str(&text)
            .ok()
            .filter(|_| schema.iter_errors(&as_text).any(is_of_wrong_type));
        let value = typed.unwrap_or(as_text);
        let error = schema.iter_errors(&value).find(is_beyond_doubt)?;
        Some(explain(&error, &format!("`{name}`")))
    })
}

fn is_beyond_doubt(error: &ValidationError) -> bool {
    let value = &**error.instance();
    let text = |it: &Value| {
        it.as_str()
            .map_or(it.to_string(), str::to_owned)
            .trim()
            .to_lowercase()
    };
    let wants = |name: &str| {
        error
            .to_string()
            .rsplit("is not of type")
            .next()
            .is_some_and(|it| it.contains(name))
    };
    match error.kind() {
        Kind::MinLength { .. } => true,
        _ if value.is_null() || value == "" => false,
        Kind::Enum { options } => !options
            .as_array()
            .into_iter()
            .flatten()
            .any(|it| text(it) == text(value)),
        Kind::Type { .. } => match value {
            Value::Array(items) => items.len() > 1,
            Value::Object(_) => !wants("array"),
            _ if wants("array") || wants("string") => false,
            // Many languages take any text for a truth value, and a fraction for its whole part.
            _ if wants("boolean") => false,
            _ if wants("object") => !text(value).starts_with('{'),
            _ => value.is_string() && text(value).parse::<f64>().is_err() && text(value) != "null",
        },
        Kind::AnyOf { .. } | Kind::BacktrackLimitExceeded { .. } => false,
        _ => true,
    }
}
