//! WireMock's stub mappings. The bodies under `__files` are read as fixtures of their own.

use serde_json::Value;

use super::request::Request;
use crate::read::findings::Findings;
use crate::read::walk::File;
use crate::table::Format;

pub(super) fn recognises(value: &Value) -> bool {
    mappings(value)
        .first()
        .is_some_and(|first| first["request"].is_object() && first["response"].is_object())
}

pub(super) fn read(file: &File, value: &Value, findings: &mut Findings) {
    for mapping in mappings(value) {
        let (matcher, response) = (&mapping["request"], &mapping["response"]);
        let mut request = Request::to(&url(matcher));
        let groups = ["pathParameters", "queryParameters", "formParameters"];
        let groups = groups.iter().filter_map(|group| matcher[group].as_object());
        for (name, rule) in groups.flatten() {
            if let Some(value) = rule["equalTo"].as_str().or(rule["contains"].as_str()) {
                request.parameter(name, value);
            }
        }
        for rule in matcher["bodyPatterns"].as_array().into_iter().flatten() {
            request.body(&rule["equalToJson"]);
        }
        let succeeded = response["status"].as_u64().is_none_or(|it| it < 300);
        let bodies = [&response["jsonBody"], &response["body"]].into_iter();
        let rows = request.rows(bodies.filter(|_| succeeded));
        findings.add(file, Format::WireMock, rows);
    }
}

fn mappings(value: &Value) -> &[Value] {
    value["mappings"]
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// The URL, or as much of a pattern as is plain text.
fn url(matcher: &Value) -> String {
    let first = |keys: &[&str]| keys.iter().find_map(|key| matcher[key].as_str());
    if let Some(url) = first(&["url", "urlPath", "urlPathTemplate"]) {
        return url.to_owned();
    }
    let pattern = first(&["urlPattern", "urlPathPattern"]).unwrap_or_default();
    let is_plain = |segment: &&str| !segment.contains(['.', '*', '+', '?', '[', '(', '\\']);
    Vec::from_iter(pattern.split('/').take_while(is_plain)).join("/")
}
