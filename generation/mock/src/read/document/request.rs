//! A recorded request as a row, in a table that is named after its path.
//! Headers are never read, since they carry credentials.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::records::{self, flatten};
use crate::read::findings::Row;
use crate::table::secret::{is_credential, is_key_name};
use crate::table::{Record, gather, typed};
use crate::words::Words;

/// The column that holds the request's path, which path parameters are read from.
pub(crate) const PATH_COLUMN: &str = "request_path";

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
        let segments = path.split('/').filter(|segment| !segment.is_empty());
        for segment in segments.filter(|segment| !is_unresolved(segment)) {
            if !is_id(segment) {
                names.push(segment);
            } else if let Some(name) = names.last() {
                let is_number = segment.contains(char::is_numeric);
                let column = Words::of(name).join("_") + if is_number { "_id" } else { "_key" };
                gather(&mut record, &column, typed(&decoded(segment)));
            }
        }
        names.extend(names.is_empty().then_some("root"));
        let subject = names.join("_");
        let mut request = Self { subject, record };
        for (name, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
            request.parameter(&decoded(name), &decoded(&value.replace('+', " ")));
        }
        request
    }

    pub(super) fn parameter(&mut self, name: &str, value: &str) {
        if !is_credential(name) && !is_unresolved(value) && !self.record.contains_key(name) {
            gather(&mut self.record, name, typed(value));
        }
    }

    /// Takes a JSON body, which may be written as text.
    pub(super) fn body(&mut self, body: &Value) {
        flatten("", &embedded(body), &mut self.record);
        self.record.retain(|_, value| is_resolved(value));
    }

    /// The request's row, and the rows in the JSON `responses` to it.
    pub(super) fn rows<'a>(self, responses: impl Iterator<Item = &'a Value>) -> Vec<Row> {
        let answers = responses.map(embedded);
        let mut rows =
            Vec::from_iter(answers.flat_map(|it| records::of(&self.subject, &it, false)));
        for row in &mut rows {
            let is_kept = |name: &str| !is_key_name(&Words::of(name));
            row.record
                .retain(|name, it| is_kept(name) && is_resolved(it));
        }
        rows.insert(0, Row::new(&self.subject, self.record));
        rows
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

fn is_resolved(value: &Value) -> bool {
    !value.as_str().is_some_and(is_unresolved)
}
