//! A recorded request as a row, in a table that is named after its path.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::records::{self, flatten};
use crate::read::findings::{Findings, Row};
use crate::read::walk::File;
use crate::table::cell::{Record, gather, typed};
use crate::table::format::Format;
use crate::words::Words;

/// The column that holds the request's path, which path parameters are read from.
pub(crate) const PATH_COLUMN: &str = "request_path";

/// Parameters that carry credentials. Headers are never read, for the same reason.
const CREDENTIALS: &[&str] = &[
    "accesstoken",
    "apikey",
    "clientsecret",
    "key",
    "secret",
    "signature",
    "token",
];

pub(super) struct Request {
    subject: String,
    record: Record,
}

impl Request {
    /// Starts from a URL, with or without its scheme and host.
    pub(super) fn to(url: &str) -> Self {
        let (address, query) = url.split_once('?').unwrap_or((url, ""));
        let address = address.split_once("://").map_or(address, |(_, rest)| rest);
        let path = address.find('/').map_or("/", |start| &address[start..]);
        let mut record = Record::from([(PATH_COLUMN.to_owned(), path.into())]);
        let mut names: Vec<&str> = Vec::new();
        for segment in path
            .split('/')
            .filter(|segment| !segment.is_empty() && !is_unresolved(segment))
        {
            if !is_id(segment) {
                names.push(segment);
            } else if let Some(name) = names.last() {
                let handle = if segment.contains(char::is_numeric) {
                    "id"
                } else {
                    "key"
                };
                let column = format!("{}_{handle}", Words::of(name).join("_"));
                gather(&mut record, &column, typed(&decoded(segment)));
            }
        }
        let subject = if names.is_empty() {
            "root".to_owned()
        } else {
            names.join("_")
        };
        let mut request = Self { subject, record };
        for (name, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
            request.parameter(&decoded(name), &decoded(&value.replace('+', " ")));
        }
        request
    }

    pub(super) fn parameter(&mut self, name: &str, value: &str) {
        if !Words::of(name).is(CREDENTIALS)
            && !is_unresolved(value)
            && !self.record.contains_key(name)
        {
            gather(&mut self.record, name, typed(value));
        }
    }

    /// Takes a JSON body, which may be written as text.
    pub(super) fn body(&mut self, body: &Value) {
        flatten("", &embedded(body), &mut self.record);
        self.record
            .retain(|_, value| !value.as_str().is_some_and(is_unresolved));
    }

    /// Adds the request, and the rows in the JSON `responses` to it.
    pub(super) fn finish(
        self,
        responses: &[&Value],
        file: &File,
        format: Format,
        findings: &mut Findings,
    ) {
        let answers = responses.iter().map(|response| embedded(response));
        let mut rows =
            Vec::from_iter(answers.flat_map(|it| records::of(&self.subject, &it, false)));
        for row in &mut rows {
            row.record.retain(|name, value| {
                !Words::of(name).last_is(&["secret", "token"])
                    && !value.as_str().is_some_and(is_unresolved)
            });
        }
        rows.insert(0, Row::new(&self.subject, self.record));
        findings.add(file, format, rows);
    }
}

pub(crate) fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// Whether a variable or a template is left in `text`.
pub(crate) fn is_unresolved(text: &str) -> bool {
    text.contains("{{") || text.starts_with([':', '{'])
}

/// A number, a word in capitals, or a token with several digits; not `v2` or `oauth2`.
fn is_id(segment: &str) -> bool {
    let digits = segment.bytes().filter(u8::is_ascii_digit).count();
    digits > 2
        || digits == segment.len()
        || (segment.len() > 2 && !segment.contains(char::is_lowercase))
}

fn embedded(value: &Value) -> Value {
    match value {
        Value::String(text) => serde_json::from_str(text).unwrap_or_default(),
        other => other.clone(),
    }
}
