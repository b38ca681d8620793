//! One entry of a Hurl file: a request, what is captured of its answer, and what is asserted.

use std::collections::HashMap;

use indexmap::IndexMap;
use tecton_suite::Test;
use tecton_suite::setup::{Source, fill, fill_test};

/// Stands before and after a variable's name while text is escaped. No test has it.
const MARK: &str = "tecton0variable0";

/// What a placeholder stands for.
#[derive(Clone)]
pub(super) enum Value {
    Text(String),
    /// A variable of Hurl's. Another one, whose name ends in `_url`, has its value percent-encoded.
    Variable(String),
}

type Lookup<'a> = &'a dyn Fn(&str) -> Option<Value>;

/// What a user's requests carry. It may have Hurl's variables in it.
#[derive(Clone, Default)]
pub(super) struct Credentials {
    pub(super) headers: Vec<(String, String)>,
    pub(super) query: Vec<(String, String)>,
}

pub(super) struct Entry {
    request: String,
    captures: String,
}

impl Entry {
    pub(super) fn of(
        test: &Test,
        base_path: &str,
        credentials: &Credentials,
        value: Lookup,
    ) -> Self {
        let test = fill_test(test, |name| value(name).map(marked));
        let target = escaped(&format!("{base_path}{}", test.target), "_url");
        let mut request = format!("{} {{{{host}}}}{target}\n", test.method);
        let is_own = |name: &str| {
            credentials
                .headers
                .iter()
                .all(|(it, _)| !it.eq_ignore_ascii_case(name))
        };
        for (name, text) in test.headers.iter().filter(|(name, _)| is_own(name)) {
            request += &format!("{name}: {}\n", escaped(text, ""));
        }
        for (name, text) in &credentials.headers {
            request += &format!("{name}: {}\n", template(text));
        }
        for (at, (name, text)) in credentials.query.iter().enumerate() {
            request += &format!(
                "{}{name}: {}\n",
                if at == 0 { "[Query]\n" } else { "" },
                template(text)
            );
        }
        let is_form = test
            .headers
            .get("content-type")
            .is_some_and(|it| it.contains("urlencoded"));
        match (&test.body, &test.body_base64) {
            (Some(text), _) => {
                request += &format!("`{}`\n", escaped(text, if is_form { "_url" } else { "" }))
            }
            (None, Some(encoded)) => request += &format!("base64,{encoded};\n"),
            (None, None) => {}
        }
        Self::raw(request)
    }

    pub(super) fn raw(request: String) -> Self {
        Self {
            request,
            captures: String::new(),
        }
    }

    /// Captures a step's names as variables that start with `prefix`, and says what each stands for.
    pub(super) fn capture(
        &mut self,
        prefix: &str,
        binds: &IndexMap<String, String>,
        value: Lookup,
    ) -> HashMap<String, Value> {
        let each = binds.iter().filter_map(|(name, source)| {
            let variable =
                format!("v_{prefix}_{name}").replace(|it: char| !it.is_ascii_alphanumeric(), "_");
            let bound = match Source::parse(source)? {
                Source::Text(text) => Value::Text(fill(text, |it| value(it).map(marked))),
                source => {
                    self.add_capture(&variable, &query(source));
                    self.add_capture(
                        &format!("{variable}_url"),
                        &format!("variable \"{variable}\" toString urlEncode"),
                    );
                    Value::Variable(variable)
                }
            };
            Some((name.clone(), bound))
        });
        each.collect()
    }

    pub(super) fn add_capture(&mut self, variable: &str, query: &str) {
        self.captures += &format!("{variable}: {query}\n");
    }

    /// Its text. With no `status`, it must only not fail.
    pub(super) fn finish(self, comment: &str, status: Option<u16>) -> String {
        let comment = comment.trim().replace(char::is_control, " ");
        let expected = status.map_or("*".to_owned(), |it| it.to_string());
        let mut text = format!("\n# {comment}\n{}HTTP {expected}\n", self.request);
        if !self.captures.is_empty() {
            text += &format!("[Captures]\n{}", self.captures);
        }
        text + status.map_or("[Asserts]\nstatus < 400\n", |_| "")
    }
}

/// Hurl's query for a part of an answer.
pub(super) fn query(source: Source) -> String {
    match source {
        Source::Header(name) => format!("header {}", quoted(name)),
        Source::LastSegment(name) => format!(
            r#"header {} regex "([^/?#]+)/?(?:[?#].*)?$" urlDecode"#,
            quoted(name)
        ),
        Source::Body(pointer) if !pointer.is_empty() => {
            let step = |key: &str| match key {
                "-" => "[-1]".to_owned(),
                _ if key.parse::<usize>().is_ok() => format!("[{key}]"),
                _ => format!(
                    "['{}']",
                    key.replace("~1", "/")
                        .replace("~0", "~")
                        .replace('\'', "\\'")
                ),
            };
            format!(
                "jsonpath {}",
                quoted(&format!(
                    "${}",
                    String::from_iter(pointer.split('/').skip(1).map(step))
                ))
            )
        }
        _ => r#"body regex "^\\s*\"?(.*?)\"?\\s*$""#.to_owned(),
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn marked(value: Value) -> String {
    match value {
        Value::Text(text) => text,
        Value::Variable(name) => format!("{MARK}{name}{MARK}"),
    }
}

/// Text in which each `{{name}}` is a variable of Hurl's.
pub(super) fn template(text: &str) -> String {
    escaped(
        &fill(text, |name| Some(marked(Value::Variable(name.to_owned())))),
        "",
    )
}

/// Text as Hurl reads it, with `suffix` after the name of each marked variable.
fn escaped(text: &str, suffix: &str) -> String {
    let (mut written, pieces) = (String::new(), Vec::from_iter(text.split(MARK)));
    for (index, piece) in pieces.iter().enumerate() {
        if index % 2 == 1 {
            written += &format!("{{{{{piece}{suffix}}}}}");
            continue;
        }
        for (at, letter) in piece.char_indices() {
            let rest = &piece[at + letter.len_utf8()..];
            let opens_variable = letter == '{' && (rest.starts_with('{') || rest.is_empty());
            match letter {
                '\\' | '#' | '`' => written.extend(['\\', letter]),
                _ if letter.is_control() || opens_variable => {
                    written += &format!("\\u{{{:x}}}", u32::from(letter))
                }
                _ => written.push(letter),
            }
        }
    }
    written
}
