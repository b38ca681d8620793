//! The path of a spec's server. Its host is never used.

use serde_json::Value;

/// The base path of Swagger 2 or of the first server, without a closing slash.
pub(super) fn base_path(root: &Value) -> String {
    let stated = root["basePath"].as_str().map(tidy);
    stated.or_else(|| server_path(root)).unwrap_or_default()
}

/// The path of the first of a node's `servers`, with its variables at their defaults.
pub(super) fn server_path(node: &Value) -> Option<String> {
    let server = node["servers"].get(0)?;
    let mut url = server["url"].as_str()?.trim().to_owned();
    for (name, variable) in server["variables"].as_object().into_iter().flatten() {
        let value = variable.get("default").unwrap_or(&variable["enum"][0]);
        let text = value.as_str().map_or(value.to_string(), str::to_owned);
        url = url.replace(&format!("{{{name}}}"), &text);
    }
    let url = url.split(['?', '#']).next().unwrap_or_default();
    let first = url.split('/').next().unwrap_or_default();
    let starts_with_host =
        first == "localhost" || first.trim_matches('.').contains(['.', ':', '{']);
    Some(match url.split_once("//") {
        Some((_, rest)) => tidy(rest.split_once('/').map_or("", |(_, path)| path)),
        None if starts_with_host => tidy(&url[first.len()..]),
        None => tidy(url),
    })
}

fn tidy(path: &str) -> String {
    let is_name = |segment: &&str| !matches!(*segment, "" | "." | "..");
    let segments = path.split('/').filter(is_name);
    segments.map(|segment| format!("/{segment}")).collect()
}
