//! The path of a spec's server. Its host is never used.

use serde_json::Value;

/// The start that the servers of all operations share: `/api` for `/api/v1` and `/api/v2`.
pub(super) fn base_path(root: &Value) -> String {
    let items = root["paths"]
        .as_object()
        .into_iter()
        .flat_map(|it| it.values());
    let operations = items
        .clone()
        .filter_map(Value::as_object)
        .flat_map(|it| it.values());
    let servers = items.chain(operations).filter_map(server_path);
    servers.fold(root_path(root), |shared, server| {
        let pairs = shared.split('/').zip(server.split('/'));
        Vec::from_iter(pairs.take_while(|(a, b)| a == b).map(|(it, _)| it)).join("/")
    })
}

/// The base path of Swagger 2 or of the first server, without a closing slash.
pub(super) fn root_path(root: &Value) -> String {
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
