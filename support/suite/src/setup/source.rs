//! Where a step finds the value of a name. The forms are OpenAPI's runtime expressions.

use serde_json::Value;

/// The longest value that is taken from an answer.
const MAX_VALUE: usize = 4096;

/// A value of `binds`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source<'a> {
    /// `$response.body#/items/0/id`: a JSON Pointer into the body, in which `-` is an array's last
    /// item. `$response.body` is the whole body.
    Body(&'a str),
    /// `$response.header.ETag`.
    Header(&'a str),
    /// `$response.header.Location#last`: the last segment of the path in a header.
    LastSegment(&'a str),
    /// Any other text is the value itself, with its placeholders filled in.
    Text(&'a str),
}

impl<'a> Source<'a> {
    /// Reads an expression, or gives `None` for one that starts with `$response` and has no known form.
    pub fn parse(text: &'a str) -> Option<Self> {
        let Some(rest) = text.strip_prefix("$response") else {
            return Some(Self::Text(text));
        };
        if let Some(header) = rest.strip_prefix(".header.") {
            return Some(
                header
                    .strip_suffix("#last")
                    .map_or(Self::Header(header), Self::LastSegment),
            );
        }
        match rest.strip_prefix(".body")? {
            "" | "#" => Some(Self::Body("")),
            rest => rest
                .strip_prefix('#')
                .filter(|it| it.starts_with('/'))
                .map(Self::Body),
        }
    }

    /// The value in an answer. `json` is its body, where that is JSON.
    pub fn read(
        self,
        header: impl Fn(&str) -> Option<String>,
        body: &str,
        json: Option<&Value>,
    ) -> Option<String> {
        let text = match (self, json) {
            (Self::Text(text), _) => return Some(text.to_owned()),
            (Self::Header(name), _) => header(&name.to_lowercase())?,
            (Self::LastSegment(name), _) => {
                let url = header(&name.to_lowercase())?;
                let last = url
                    .split(['?', '#'])
                    .next()?
                    .rsplit('/')
                    .find(|it| !it.is_empty())?;
                percent_encoding::percent_decode_str(last)
                    .decode_utf8_lossy()
                    .into_owned()
            }
            (Self::Body(""), None) => body.trim().to_owned(),
            (Self::Body(pointer), json) => match select(json?, pointer)? {
                Value::String(text) => text.clone(),
                value @ (Value::Number(_) | Value::Bool(_)) => value.to_string(),
                _ => return None,
            },
        };
        // A dot segment would lead a test to another path.
        (!matches!(&*text, "" | "." | "..") && text.len() <= MAX_VALUE).then_some(text)
    }
}

/// The part of `json` at a JSON Pointer, in which `-` is an array's last item.
pub fn select<'a>(json: &'a Value, pointer: &str) -> Option<&'a Value> {
    pointer
        .split('/')
        .skip(1)
        .try_fold(json, |value, key| match value {
            Value::Array(items) if key == "-" => items.last(),
            Value::Array(items) => items.get(key.parse::<usize>().ok()?),
            _ => value.get(key.replace("~1", "/").replace("~0", "~")),
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_reads_its_part_of_an_answer() {
        let read = |expression: &str, body: &str| {
            let header =
                |name: &str| (name == "location").then(|| "http://a.test/x/a%20b/?v=1".to_owned());
            Source::parse(expression)?.read(header, body, serde_json::from_str(body).ok().as_ref())
        };
        let list = r#"{"a/b": [{"id": 1}, {"id": "z", "up": ".."}]}"#;
        assert_eq!(
            read("$response.body#/a~1b/0/id", list).as_deref(),
            Some("1")
        );
        assert_eq!(
            read("$response.body#/a~1b/-/id", list).as_deref(),
            Some("z")
        );
        assert_eq!(read("$response.body", "k7\n").as_deref(), Some("k7"));
        assert_eq!(read("$response.body", "\"k7\"").as_deref(), Some("k7"));
        assert_eq!(
            read("$response.header.Location#last", "").as_deref(),
            Some("a b")
        );
        for nothing in [
            "$response.body",
            "$response.body#/a~1b/-/up",
            "$response.header.ETag",
            "$response.bdy",
        ] {
            assert_eq!(read(nothing, list), None, "{nothing}");
        }
    }
}
