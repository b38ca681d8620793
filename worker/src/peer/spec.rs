//! The copy of the spec that a peer reads.

use std::net::SocketAddr;

use serde_json::{Map, Value, json};

/// Makes the proxy the spec's only server, so that no tool aims at a host that the spec names.
pub(super) fn pointed_at(spec: &Value, proxy: SocketAddr, base_path: &str) -> Value {
    let mut spec = spec.clone();
    let Some(root) = spec.as_object_mut() else {
        return spec;
    };
    if root.contains_key("swagger") {
        let base_path = if base_path.is_empty() { "/" } else { base_path };
        root.insert("host".to_owned(), json!(proxy.to_string()));
        root.insert("basePath".to_owned(), json!(base_path));
        root.insert("schemes".to_owned(), json!(["http"]));
    } else {
        let url = format!("http://{proxy}{base_path}");
        root.insert("servers".to_owned(), json!([{ "url": url }]));
    }
    let paths = root.get_mut("paths").and_then(Value::as_object_mut);
    for item in paths.into_iter().flat_map(objects) {
        item.shift_remove("servers");
        for operation in objects(item) {
            operation.shift_remove("servers");
            operation.shift_remove("schemes");
        }
    }
    spec
}

fn objects(map: &mut Map<String, Value>) -> impl Iterator<Item = &mut Map<String, Value>> {
    map.values_mut().filter_map(Value::as_object_mut)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROXY: SocketAddr =
        SocketAddr::new(std::net::IpAddr::V4(std::net::Ipv4Addr::LOCALHOST), 81);

    #[test]
    fn no_server_of_an_openapi_spec_is_left() {
        let servers = json!([{"url": "https://shop.invalid/v1"}]);
        let item = json!({"servers": servers, "get": {"servers": servers, "summary": "A"}});
        let spec = json!({"openapi": "3.0.0", "servers": servers, "paths": {"/a": item}});
        let expected = json!({
            "openapi": "3.0.0",
            "servers": [{"url": "http://127.0.0.1:81/api"}],
            "paths": {"/a": {"get": {"summary": "A"}}},
        });
        assert_eq!(pointed_at(&spec, PROXY, "/api"), expected);
    }

    #[test]
    fn a_swagger_spec_gets_host_scheme_and_base_path() {
        let paths = json!({"/a": {"get": {"schemes": ["https"]}}});
        let spec =
            json!({"swagger": "2.0", "host": "shop.invalid", "basePath": "/v1", "paths": paths});
        let expected = json!({
            "swagger": "2.0",
            "host": "127.0.0.1:81",
            "basePath": "/",
            "schemes": ["http"],
            "paths": {"/a": {"get": {}}},
        });
        assert_eq!(pointed_at(&spec, PROXY, ""), expected);
    }
}
