//! The crate's modules import each other in no circle, and never from a higher layer.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use regex::Regex;

const LAYERS: [&str; 7] = [
    "lazy_regex",
    "words",
    "table",
    "read",
    "bind",
    "data",
    "provide",
];

/// The text of each module below the crate's root, by its path: `read::sql::token`.
fn modules() -> BTreeMap<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = ignore::Walk::new(&root).map(|entry| entry.unwrap().into_path());
    let files = files.filter(|path| path.is_file() && !path.ends_with("lib.rs"));
    BTreeMap::from_iter(files.map(|path| {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
        let name = name.trim_end_matches(".rs").trim_end_matches("/mod");
        let text = std::fs::read_to_string(&path).unwrap();
        let text = text.split("#[cfg(test)]").next().unwrap();
        (name.replace('/', "::"), text.to_owned())
    }))
}

/// The modules that the paths in `text` lead to.
fn imports(module: &str, text: &str, all: &BTreeMap<String, String>) -> BTreeSet<String> {
    let parent = module.rsplit_once("::").map_or("", |(parent, _)| parent);
    let paths = Regex::new(r"(?m)^[^/\n]*?\b((?:\w+::)+)(\w+|\{[^}]*\})").unwrap();
    let mut found = BTreeSet::new();
    for (_, [start, names]) in paths.captures_iter(text).map(|it| it.extract()) {
        let start = match start.split_once("::").unwrap() {
            ("crate", rest) => rest.to_owned(),
            ("super", rest) => format!("{parent}::{rest}"),
            _ => format!("{module}::{start}"),
        };
        for name in names.trim_matches(['{', '}']).split(',').map(str::trim) {
            let places = [format!("{start}{name}"), start.trim_end_matches(':').into()];
            let place = places.into_iter().find(|place| all.contains_key(place));
            let is_hidden = place.is_none() && start.is_empty();
            assert!(!is_hidden, "{module} imports `{name}` through the root");
            found.extend(place);
        }
    }
    found
}

#[test]
fn imports_point_down_and_form_no_circle() {
    let all = modules();
    let edges = all.iter().map(|(it, text)| (it, imports(it, text, &all)));
    let mut graph = BTreeMap::from_iter(edges);
    assert!(graph[&"data".to_owned()].contains("bind::catalog"));
    let layer = |module: &str| LAYERS.iter().position(|it| module.starts_with(it)).unwrap();
    for (module, imports) in &graph {
        for import in imports {
            assert!(layer(import) <= layer(module), "{module} imports {import}");
        }
    }
    while !graph.is_empty() {
        let left = graph.clone();
        graph.retain(|_, imports| imports.iter().any(|it| left.contains_key(it)));
        assert!(graph.len() < left.len(), "a circle among {:?}", left.keys());
    }
}
