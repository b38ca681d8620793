//! What `mongoexport` writes and `mongoimport` reads.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use chrono::{DateTime, SecondsFormat};
use serde_json::Value;

use crate::lazy_regex::LazyRegex;
use crate::table::{text, typed};

/// A JSON string, which is passed over, or a type as the shell writes it: `ObjectId("ab")`.
static SHELL_TYPE: LazyRegex = LazyRegex::new(
    r#"("(?:[^"\\]|\\.)*")|(?:new )?\b(ObjectId|ISODate|Date|UUID|Number[A-Z]\w+)\(([^()]+)\)"#,
);

/// JSON with the shell's types, or several objects one after another. `None` for other text.
pub(super) fn documents(text: &str) -> Option<Value> {
    let extended = SHELL_TYPE.replace_all(text, |found: &regex::Captures| match found.get(2) {
        Some(kind) => format!(
            "{{\"${}\": {}}}",
            kind.as_str(),
            found[3].replace('\'', "\"")
        ),
        None => found[0].to_owned(),
    });
    let stream = serde_json::Deserializer::from_str(&extended).into_iter();
    let mut documents = Result::<Vec<Value>, _>::from_iter(stream).ok()?;
    match documents.len() {
        1 => documents.pop().filter(|_| extended != text),
        _ => Some(documents.into()),
    }
}

/// The primitive that Extended JSON wraps to give its type: `5` for `{"$numberLong": "5"}`.
pub(super) fn unwrapped(value: &Value) -> Option<Value> {
    let object = value.as_object()?;
    let (key, inner) = object.iter().next()?;
    let inner = unwrapped(inner).unwrap_or(inner.clone());
    Some(match key.strip_prefix('$')?.to_lowercase().as_str() {
        "ref" if let Some(id) = object.get("$id") => unwrapped(id).unwrap_or(id.clone()),
        "date" if let Some(date) = inner.as_i64().and_then(DateTime::from_timestamp_millis) => {
            date.to_rfc3339_opts(SecondsFormat::AutoSi, true).into()
        }
        "binary" => uuid(&inner).into(),
        _ if object.len() > 1 => return None,
        kind if kind.starts_with("number") => typed(&text(&inner)),
        _ => inner,
    })
}

/// Binary data is of use in a request only if it is a UUID, which has the subtype 4.
fn uuid(binary: &Value) -> Option<String> {
    let encoded = binary["base64"]
        .as_str()
        .filter(|_| binary["subType"] == "04")?;
    let bytes = BASE64_STANDARD.decode(encoded).ok()?.try_into().ok()?;
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    Some(
        [0..8, 8..12, 12..16, 16..20, 20..32]
            .map(|part| &hex[part])
            .join("-"),
    )
}
