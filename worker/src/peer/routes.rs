//! Which operation a peer's request is for.

use percent_encoding::percent_decode_str;
use regex::Regex;

/// A spec's operations, ready to be matched against paths.
pub(super) struct Routes(Vec<Route>);

struct Route {
    operation: String,
    method: String,
    segments: Vec<Segment>,
}

/// One part of a path template, between two slashes.
enum Segment {
    Literal(String),
    /// Text and parameters, such as `{name}.json`.
    Mixed(Regex),
    Parameter,
}

impl Routes {
    /// Takes operations such as `GET /products/{id}`.
    pub(super) fn new(operations: &[String]) -> Self {
        let mut routes = Vec::from_iter(operations.iter().filter_map(|name| Route::new(name)));
        // As in servers, `/users/me` comes before `/users/{id}`. Ties keep the spec's order.
        routes.sort_by_cached_key(|route| Vec::from_iter(route.segments.iter().map(Segment::rank)));
        Self(routes)
    }

    /// The operation for an encoded path, given without base path and query.
    pub(super) fn operation(&self, method: &str, path: &str) -> Option<&str> {
        let parts = Vec::from_iter(split(path).map(decode));
        let fits = |route: &&Route| {
            route.method == method
                && route.segments.len() == parts.len()
                && (route.segments.iter().zip(&parts)).all(|(segment, part)| segment.fits(part))
        };
        self.0.iter().find(fits).map(|route| &*route.operation)
    }
}

impl Route {
    fn new(operation: &str) -> Option<Self> {
        let (method, template) = operation.split_once(' ')?;
        // Some specs tell operations apart by a query or a fragment in the template.
        let template = template.split(['?', '#']).next()?;
        Some(Self {
            operation: operation.to_owned(),
            method: method.to_owned(),
            segments: split(template).map(Segment::new).collect::<Option<_>>()?,
        })
    }
}

impl Segment {
    fn new(template: &str) -> Option<Self> {
        let (mut literals, mut rest) = (Vec::new(), template);
        while let Some((before, (_, after))) =
            (rest.split_once('{')).and_then(|(before, on)| Some((before, on.split_once('}')?)))
        {
            literals.push(decode(before));
            rest = after;
        }
        if literals.is_empty() {
            return Some(Self::Literal(decode(template)));
        }
        literals.push(decode(rest));
        if literals.iter().all(String::is_empty) {
            return Some(Self::Parameter);
        }
        let escaped = Vec::from_iter(literals.iter().map(|text| regex::escape(text)));
        let pattern = format!("(?s)^{}$", escaped.join(".+"));
        Regex::new(&pattern).ok().map(Self::Mixed)
    }

    fn rank(&self) -> u8 {
        match self {
            Self::Literal(_) => 0,
            Self::Mixed(_) => 1,
            Self::Parameter => 2,
        }
    }

    fn fits(&self, part: &str) -> bool {
        match self {
            Self::Literal(text) => text == part,
            Self::Mixed(pattern) => pattern.is_match(part),
            Self::Parameter => !part.is_empty(),
        }
    }
}

fn split(path: &str) -> impl Iterator<Item = &str> {
    path.strip_prefix('/').unwrap_or(path).split('/')
}

fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn routes() -> Routes {
        let operations = [
            "GET /",
            "GET /users/{id}",
            "GET /users/{id}.{format}",
            "GET /users/me",
            "GET /users",
            "GET /users/",
            "GET /{kind}/me/tags",
            "GET /users/{id}/tags",
            "DELETE /users/{id}",
            "PUT /caf%C3%A9#rename",
        ];
        Routes::new(&operations.map(String::from))
    }

    #[test]
    fn the_most_literal_template_wins() {
        let routes = routes();
        for (method, path, operation) in [
            ("GET", "", "GET /"),
            ("GET", "/users/me", "GET /users/me"),
            ("GET", "/users/%6De", "GET /users/me"),
            ("GET", "/users/7", "GET /users/{id}"),
            ("GET", "/users/7.csv", "GET /users/{id}.{format}"),
            ("GET", "/users", "GET /users"),
            ("GET", "/users/", "GET /users/"),
            ("GET", "/users/me/tags", "GET /users/{id}/tags"),
            ("DELETE", "/users/me", "DELETE /users/{id}"),
            ("PUT", "/caf%c3%a9", "PUT /caf%C3%A9#rename"),
        ] {
            assert_eq!(routes.operation(method, path), Some(operation), "{path}");
        }
    }

    #[test]
    fn other_methods_and_shapes_match_nothing() {
        let routes = routes();
        for (method, path) in [
            ("TRACE", "/users/7"),
            ("DELETE", "/users/"),
            ("GET", "/users/7/8"),
            ("GET", "/users//tags"),
        ] {
            assert_eq!(routes.operation(method, path), None, "{method} {path}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_encoded_value_fills_one_parameter(value in "(?s).{1,12}") {
            let path = format!("/users/{}/tags", utf8_percent_encode(&value, NON_ALPHANUMERIC));
            let routes = Routes::new(&["GET /users/{id}/tags".to_owned()]);
            prop_assert_eq!(routes.operation("GET", &path), Some("GET /users/{id}/tags"));
        }
    }
}
