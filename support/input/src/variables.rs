//! `${VAR}` in descriptors and experiments.

use serde_json::Value;

/// A variable with no value and no default, and the keys that lead to its use.
pub(crate) struct Unset {
    pub(crate) name: String,
    pub(crate) path: Vec<String>,
}

/// Expands `${VAR}` and `${VAR:-default}` in every string. `$${` stands for a plain `${`.
pub(crate) fn expand(
    value: &mut Value,
    lookup: &dyn Fn(&str) -> Option<String>,
) -> Result<(), Unset> {
    let under = |key: String, child: &mut Value| {
        expand(child, lookup).map_err(|mut unset| {
            unset.path.insert(0, key);
            unset
        })
    };
    match value {
        Value::String(text) => expand_text(text, lookup).map(|expanded| *text = expanded),
        Value::Array(items) => (items.iter_mut().enumerate())
            .try_for_each(|(index, item)| under(index.to_string(), item)),
        Value::Object(map) => (map.iter_mut()).try_for_each(|(key, item)| under(key.clone(), item)),
        _ => Ok(()),
    }
}

fn expand_text(mut rest: &str, lookup: &dyn Fn(&str) -> Option<String>) -> Result<String, Unset> {
    let mut expanded = String::new();
    while let Some((before, after)) = rest.split_once("${") {
        expanded.push_str(before);
        match after.split_once('}') {
            _ if before.ends_with('$') => {
                expanded.push('{');
                rest = after;
            }
            Some((inside, tail)) => {
                let (name, default) = match inside.split_once(":-") {
                    Some((name, default)) => (name, Some(default.to_owned())),
                    None => (inside, None),
                };
                let value = lookup(name).filter(|value| !value.is_empty()).or(default);
                expanded.push_str(&value.ok_or_else(|| Unset {
                    name: name.to_owned(),
                    path: Vec::new(),
                })?);
                rest = tail;
            }
            None => {
                expanded.push_str("${");
                rest = after;
            }
        }
    }
    Ok(expanded + rest)
}
