//! OpenAPI `links`, in which a spec states outright which answer gives which parameter its value.

use serde_json::Value;
use tecton_generator::{Operation, Spec};

pub(crate) struct Link {
    /// The operation that answers, and the expression for a part of its answer.
    pub from: String,
    pub source: String,
    /// The operation that takes the value, and the name of its parameter.
    pub to: String,
    pub parameter: String,
}

pub(crate) fn of(spec: &Spec) -> Vec<Link> {
    let document = spec.document();
    let follow = |node| followed(document, node);
    let pointer = |it: &Operation| {
        format!(
            "/paths/{}/{}",
            it.path.replace('~', "~0").replace('/', "~1"),
            it.method.to_lowercase()
        )
    };
    let mut links = Vec::new();
    for from in spec.operations() {
        let responses = document
            .pointer(&format!("{}/responses", pointer(from)))
            .and_then(Value::as_object);
        let listed = responses.into_iter().flat_map(|it| it.values()).map(follow);
        let listed = listed.filter_map(|it| it.get("links").or(it.get("x-links"))?.as_object());
        for link in listed.flat_map(|it| it.values()).map(follow) {
            let reference = link["operationRef"]
                .as_str()
                .map(|it| it.replace("%7B", "{").replace("%7D", "}"));
            let is_meant = |it: &&Operation| match &reference {
                Some(reference) => reference.ends_with(&pointer(it)),
                None => it.id.is_some() && it.id.as_deref() == link["operationId"].as_str(),
            };
            let to = spec.operations().iter().find(is_meant);
            for (name, source) in link["parameters"].as_object().into_iter().flatten() {
                links.extend(to.zip(source.as_str()).map(|(to, source)| Link {
                    from: from.name.clone(),
                    source: source.to_owned(),
                    to: to.name.clone(),
                    // A name may start with its location: `path.id`.
                    parameter: name.rsplit('.').next().unwrap_or(name).to_owned(),
                }));
            }
        }
    }
    links
}

fn followed<'a>(document: &'a Value, node: &'a Value) -> &'a Value {
    let pointer = node["$ref"].as_str().and_then(|it| it.strip_prefix('#'));
    pointer.and_then(|it| document.pointer(it)).unwrap_or(node)
}
