//! What a spec promises of one operation, in the form that checks need.

use jsonschema::Validator;
use serde_json::Value;
use tecton_suite::Test;
use tecton_suite::secret::is_secret_header;

use crate::files::{Files, Node};
use crate::schema::{Direction, validator};

/// In a path, these make many servers answer themselves or choose another operation.
const DIVERTING: [&str; 6] = ["%2F", "%5C", "%00", "%3B", "%25", "%0A"];

/// Media types, each with its schema if it is JSON and has one.
pub(crate) type Content = Vec<(String, Option<Validator>)>;

pub(crate) struct Contract {
    /// By status, range such as `4XX`, or `DEFAULT`.
    pub(crate) responses: Vec<(String, Content)>,
    pub(crate) body: Content,
    pub(crate) query: Vec<Parameter>,
    /// Whether every request must carry credentials.
    pub(crate) needs_login: bool,
    /// The names of the headers and query parameters that carry credentials, in lower case.
    credentials: Vec<String>,
    /// The other paths that a request's could be taken for.
    rivals: Vec<String>,
}

pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) is_required: bool,
    pub(crate) schema: Option<Validator>,
}

impl Contract {
    /// `None` if the spec has no such operation.
    pub(crate) fn of(files: &mut Files, operation: &str) -> Option<Self> {
        let (method, path) = operation.split_once(' ')?;
        let (root, method) = (files.root.clone(), method.to_lowercase());
        let paths = files.follow(root.child("paths"));
        let item = files.follow(paths.child(path));
        let own = files.follow(item.child(&method));
        own.value().as_object()?;
        let request = files.follow(own.child("requestBody"));
        let (mut body, mut query) = (
            content(files, &request, Direction::Request),
            Vec::<Parameter>::new(),
        );
        let lists = [item.child("parameters"), own.child("parameters")];
        for node in lists.iter().flat_map(Node::items) {
            let node = files.follow(node);
            match node.value()["in"].as_str() {
                Some("body") => body = content(files, &node, Direction::Request),
                Some("query") => {
                    query.retain(|it| node.value()["name"] != it.name);
                    query.extend(parameter(files, &node));
                }
                _ => {}
            }
        }
        // The sender adds those, so a test that lacks one is not invalid.
        let credentials = credentials(root.value());
        query.retain(|it| {
            let name = it.name.to_lowercase();
            !credentials.contains(&name) && !is_secret_header(&name.replace('_', "-"))
        });
        let responses = files.follow(own.child("responses"));
        let responses = responses.members().map(|(status, node)| {
            let node = files.follow(node);
            (
                status.to_uppercase(),
                content(files, &node, Direction::Response),
            )
        });
        let is_rival = |other: &String| {
            other.matches('{').count() < path.matches('{').count() && fits(path, other)
        };
        Some(Self {
            responses: responses.collect(),
            needs_login: needs_login(root.value(), own.value()),
            rivals: paths
                .members()
                .map(|(it, _)| it.clone())
                .filter(is_rival)
                .collect(),
            credentials,
            body,
            query,
        })
    }

    /// Whether a test is sure to have reached this operation, and not another or the router's own page.
    pub(crate) fn covers(&self, test: &Test) -> bool {
        let path = test.path();
        let diverts = path.contains('%') && DIVERTING.iter().any(|it| path.contains(it));
        !diverts && !self.rivals.iter().any(|it| fits(it, path))
    }

    /// Whether a test has a credential of its own, as where the spec also lists the key as a parameter.
    pub(crate) fn has_credential(&self, test: &Test) -> bool {
        let query = test.target.split_once('?').map_or("", |(_, query)| query);
        let parameters = query.split('&').filter_map(|it| it.split('=').next());
        let mut names = test.headers.keys().map(String::as_str).chain(parameters);
        names.any(|it| self.credentials.contains(&it.to_lowercase()))
    }

    /// What the spec declares for a status.
    pub(crate) fn response(&self, status: u16) -> Option<&Content> {
        let has_digits = |key: &str| key.parse() == Ok(status);
        let has_range = |key: &str| {
            key.strip_suffix("XX")
                .is_some_and(|it| it.parse() == Ok(status / 100))
        };
        let find = |fits: &dyn Fn(&str) -> bool| self.responses.iter().find(|(key, _)| fits(key));
        let found = find(&has_digits)
            .or_else(|| find(&has_range))
            .or_else(|| find(&|key| key == "DEFAULT"));
        found.map(|(_, content)| content)
    }
}

/// The schema for a `Content-Type`, if that is JSON.
pub(crate) fn json_schema<'a>(
    content: &'a Content,
    stated: Option<&String>,
) -> Option<&'a Validator> {
    let stated = stated?.split(';').next()?.trim();
    let exact = content
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(stated));
    let found = exact.or_else(|| content.iter().find(|(name, _)| name.contains('*')));
    found.filter(|_| stated.ends_with("json"))?.1.as_ref()
}

fn content(files: &mut Files, node: &Node, direction: Direction) -> Content {
    // Swagger 2 has one schema for all media types.
    if node.value().get("schema").is_some() {
        return vec![(
            "*/*".to_owned(),
            validator(files, &node.child("schema"), direction),
        )];
    }
    let content = node.child("content");
    let each = content.members().map(|(name, media)| {
        let name = name.split(';').next().unwrap_or_default().trim();
        let is_json = name.ends_with("json") && !name.ends_with("ndjson") || name.contains('*');
        let schema = is_json.then(|| validator(files, &media.child("schema"), direction));
        (name.to_owned(), schema.flatten())
    });
    each.collect()
}

/// Only a primitive has one spelling in a query, so nothing else is checked.
fn parameter(files: &mut Files, node: &Node) -> Option<Parameter> {
    let given = node.value();
    let holder = if given.get("schema").is_some() {
        node.child("schema")
    } else {
        node.clone()
    };
    let schema = files.follow(holder.clone());
    let kind = schema.value()["type"].as_str()?;
    let has_default = [&holder, &schema]
        .iter()
        .any(|it| it.value().get("default").is_some());
    ["string", "integer", "number", "boolean"]
        .contains(&kind)
        .then(|| Parameter {
            name: given["name"].as_str().unwrap_or_default().to_owned(),
            is_required: given["required"] == true && !has_default,
            schema: validator(files, &holder, Direction::Request),
        })
}

fn credentials(root: &Value) -> Vec<String> {
    let lists = [
        &root["components"]["securitySchemes"],
        &root["securityDefinitions"],
    ];
    let schemes = lists.into_iter().filter_map(Value::as_object).flatten();
    let names = schemes.map(|(_, it)| it["name"].as_str().unwrap_or("authorization"));
    names.map(str::to_lowercase).collect()
}

fn needs_login(root: &Value, operation: &Value) -> bool {
    let ways = operation
        .get("security")
        .unwrap_or(&root["security"])
        .as_array();
    // A client's certificate is shown with every request, whoever sends it.
    let is_credential =
        |name: &String| root["components"]["securitySchemes"][name]["type"] != "mutualTLS";
    let asks = |way: &Value| {
        way.as_object()
            .is_some_and(|it| it.keys().any(is_credential))
    };
    ways.is_some_and(|ways| !ways.is_empty() && ways.iter().all(asks))
}

fn fits(template: &str, path: &str) -> bool {
    let (wanted, found) = (template.split('/'), path.split('/'));
    wanted.clone().count() == found.clone().count()
        && wanted
            .zip(found)
            .all(|(wanted, found)| wanted == found || wanted.contains('{'))
}
