//! A JSON body that does not fit the schema for its status.
//!
//! One cause is one keyword of one schema, so a named schema that is wrong is one fault, however
//! many operations answer with it.

use jsonschema::error::ValidationErrorKind as Kind;
use serde_json::Value;
use tecton_suite::check::CheckName;
use tecton_suite::secret::MASK;

use super::{Case, Check, Violation};
use crate::contract::json_schema;
use crate::schema::{explain, takes_as_text};

/// The endings of the query parameters with which a client asks for only some fields.
const SELECTORS: [&str; 5] = ["fields", "select", "projection", "exclude", "omit"];

pub(super) struct ResponseSchema;

impl Check for ResponseSchema {
    fn name(&self) -> CheckName {
        CheckName::ResponseSchema
    }

    fn judge(&mut self, case: &Case) -> Option<Violation> {
        let (test, response) = (case.test, case.response);
        let (status, operation) = (response.status, &test.operation);
        // A 5xx may be a gateway's page, and a 500 is a fault already.
        if status >= 500
            || status == 429
            || matches!(status, 204 | 205 | 304)
            || test.method == "HEAD"
        {
            return None;
        }
        let (content, stated) = (
            case.contract?.response(status)?,
            response.headers.get("content-type"),
        );
        let whole = |problem: String| {
            let cause = format!("{operation} {status}");
            Some(Violation {
                cause,
                line: format!("the body of a {status} {problem}"),
            })
        };
        let Some(schema) = json_schema(content, stated) else {
            let is_json =
                |(name, schema): &(String, Option<_>)| name.ends_with("json") && schema.is_some();
            let wants_json = !content.is_empty() && content.iter().all(is_json);
            let other = stated.filter(|it| {
                !it.contains("json") && wants_json && test.valid && case.is_success()
            })?;
            // Specs that are made from code say JSON for any text.
            let is_structured = content
                .iter()
                .flat_map(|it| &it.1)
                .all(|it| !it.is_valid(&"text".into()));
            return whole(format!("is {other}, where the spec has JSON")).filter(|_| is_structured);
        };
        let Ok(body) = serde_json::from_str::<Value>(response.body.trim_start_matches('\u{FEFF}'))
        else {
            let is_wrong = case.is_whole
                && case.is_success()
                && !schema.is_valid(&response.body.as_str().into());
            let problem = if response.body.is_empty() {
                "is empty"
            } else {
                "is not JSON"
            };
            return whole(problem.to_owned()).filter(|_| is_wrong);
        };
        if schema.is_valid(&body) || takes_as_text(schema, &response.body) {
            return None;
        }
        let query = test.target.split_once('?').map_or("", |(_, query)| query);
        let mut names = query
            .split('&')
            .filter_map(|it| it.split(['=', '[']).next()?.split("%5B").next());
        let is_partial =
            names.any(|name| SELECTORS.iter().any(|it| name.to_lowercase().ends_with(it)));
        let error = schema.iter_errors(&body).find(|it| {
            if is_partial && matches!(it.kind(), Kind::Required { .. }) {
                return false;
            }
            let is_masked = !case.is_whole
                && it.instance().to_string().contains(MASK)
                && !matches!(it.kind(), Kind::Required { .. } | Kind::Type { .. });
            !is_masked && !matches!(it.kind(), Kind::BacktrackLimitExceeded { .. })
        })?;
        let keyword = error.schema_path().as_str();
        let owner = if keyword.starts_with("/$defs") {
            ""
        } else {
            operation
        };
        let missing = match error.kind() {
            Kind::Required { property } => property,
            _ => &Value::Null,
        };
        Some(Violation {
            cause: format!("{owner} {keyword} {missing}"),
            line: format!(
                "a {status} does not fit its schema: {}",
                explain(&error, "the body")
            ),
        })
    }
}
