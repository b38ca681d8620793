//! Postman collections, versions 2.0 and 2.1.

use serde_json::Value;

use super::request::Request;
use crate::read::findings::Findings;
use crate::read::walk::File;
use crate::table::{Format, list, text};
use crate::words::Words;

pub(super) fn recognises(value: &Value) -> bool {
    value["info"].is_object() && value["item"].is_array()
}

pub(super) fn read(file: &File, collection: &Value, findings: &mut Findings) {
    let is_open =
        |(name, _): &(&str, String)| !Words::of(name).last_is(&["key", "secret", "token"]);
    let variables = Vec::from_iter(pairs(&collection["variable"]).filter(is_open));
    let expand = |text: &str| {
        let replace = |text: String, (name, value): &(&str, String)| {
            // Variables that name each other must not grow without bound.
            let times = if text.len() > 1 << 16 { 0 } else { 16 };
            text.replacen(&format!("{{{{{name}}}}}"), value, times)
        };
        variables.iter().fold(text.to_owned(), replace)
    };
    let mut items = vec![collection];
    while let Some(item) = items.pop() {
        items.extend(list(&item["item"]).iter().rev());
        let Some(url) = url(&item["request"]) else {
            continue;
        };
        let (mut request, body) = (Request::to(&expand(&url)), &item["request"]["body"]);
        let in_path = &item["request"]["url"]["variable"];
        let fields = [in_path, &body["urlencoded"], &body["formdata"]];
        for (name, value) in fields.into_iter().flat_map(pairs) {
            request.parameter(name, &expand(&value));
        }
        if let Some(raw) = body["raw"].as_str() {
            request.body(&expand(raw).into());
        }
        let succeeded = |response: &&Value| response["code"].as_u64().is_none_or(|code| code < 300);
        let responses = list(&item["response"]).iter().filter(succeeded);
        let rows = request.rows(responses.map(|response| &response["body"]));
        findings.add(file, Format::Postman, rows);
    }
}

/// The URL, with the values of its `:name` segments put in.
fn url(request: &Value) -> Option<String> {
    let url = request.get("url").unwrap_or(request);
    let segment = |segment| format!("/{}", text(segment));
    let raw = match url.as_str().or(url["raw"].as_str()) {
        Some(raw) => raw.to_owned(),
        None => url["path"].as_array()?.iter().map(segment).collect(),
    };
    let (path, query) = raw.split_once('?').unwrap_or((&raw, ""));
    let filled = path.split('/').map(|segment| {
        let variable =
            pairs(&url["variable"]).find(|(name, _)| segment.strip_prefix(':') == Some(name));
        variable.map_or(segment.to_owned(), |(_, value)| value)
    });
    Some(format!("{}?{query}", Vec::from_iter(filled).join("/")))
}

fn pairs(entries: &Value) -> impl Iterator<Item = (&str, String)> {
    let usable = |entry: &&Value| {
        entry["type"] != "secret" && entry["disabled"] != true && !entry["value"].is_null()
    };
    let entries = list(entries).iter().filter(usable);
    entries.filter_map(|entry| Some((entry["key"].as_str()?, text(&entry["value"]).into_owned())))
}
