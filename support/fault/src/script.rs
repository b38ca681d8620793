//! Writes tests as shell commands, each after the steps of the set-up that it needs.
//!
//! ```sh
//! in_url() { jq -nr --arg v "$1" '$v | @uri'; }
//! answer=$(curl -sS -X POST 'http://localhost:8080/notes')
//! the_notes_id=$(printf %s "$answer" | jq -r '.id')
//! curl -i 'http://localhost:8080/notes/'"$(in_url "$the_notes_id")"
//! ```

use std::collections::{BTreeSet, HashMap, HashSet};

use tecton_suite::Test;
use tecton_suite::setup::{Setup, Source, Step, UNIQUE, placeholders};

use crate::credential_variable;
use crate::curl::{Place, command, filled_word, word};

const NEW_UNIQUE: &str = "unique=$(head -c 999 /dev/urandom | LC_ALL=C tr -dc a-z | cut -c 1-6)";

/// Commands for a POSIX shell that send tests to a fresh instance. Those of a test with no set-up
/// are its [`curl`](crate::curl) command alone. Reading the answer to a step takes `jq`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Script {
    /// The commands, each one line of printable ASCII.
    pub lines: Vec<String>,
    /// The [variables](credential_variable) from which they take credentials.
    pub credentials: BTreeSet<String>,
}

impl Script {
    /// Sends `tests` in order. They are as the suite has them, with their placeholders, and a step
    /// may be one of them. `users` are the names in the auth file.
    pub fn new<'a>(
        base_url: &str,
        tests: impl IntoIterator<Item = &'a Test>,
        setup: &Setup,
        users: &[String],
    ) -> Self {
        let tests = Vec::from_iter(tests);
        let steps = tests.iter().flat_map(|it| setup.before(&it.id));
        let used = (tests.iter().flat_map(|it| texts(it)))
            .chain(steps.flat_map(|it| texts(&it.request).chain(it.binds.values())))
            .flat_map(|text| placeholders(text));
        let mut writer = Writer {
            base_url,
            users,
            used: used.map(str::to_owned).collect(),
            ..Writer::default()
        };
        let mut made = HashSet::new();
        for test in tests {
            let own = setup.anew(&test.id);
            for step in setup.before(&test.id) {
                let name = &*step.request.id;
                if own.contains(name) || made.insert(name) {
                    writer.step(step, own.contains(name));
                }
            }
            writer.test(test, setup.fills(&test.id));
            writer.values.own.clear();
        }
        let definitions = writer.values.escapes.iter().map(|it| it.definition());
        writer.script.lines.splice(..0, definitions);
        writer.script
    }
}

fn texts(test: &Test) -> impl Iterator<Item = &String> {
    let texts = [&test.target].into_iter().chain(test.headers.values());
    texts.chain(&test.body)
}

#[derive(Default)]
struct Writer<'a> {
    base_url: &'a str,
    users: &'a [String],
    /// The placeholders that some command needs a value for.
    used: HashSet<String>,
    values: Values,
    script: Script,
}

impl Writer<'_> {
    fn test(&mut self, test: &Test, is_filled: bool) {
        if is_filled {
            self.renew_unique(texts(test));
        }
        let line = self.command("curl -i", test, is_filled);
        self.script.lines.push(line);
    }

    fn step(&mut self, step: &Step, is_own: bool) {
        let binds = step.binds.iter().filter_map(|(name, source)| {
            let placeholder = format!("{}.{name}", step.request.id);
            (self.used.contains(&placeholder)).then_some((placeholder, Source::parse(source)?))
        });
        let binds = Vec::from_iter(binds);
        let reads_head = (binds.iter())
            .any(|(_, source)| matches!(source, Source::Header(_) | Source::LastSegment(_)));
        self.renew_unique(texts(&step.request).chain(step.binds.values()));
        let program = if reads_head {
            "curl -sS -i"
        } else {
            "curl -sS"
        };
        let sending = self.command(program, &step.request, true);
        self.script.lines.push(format!("answer=$({sending})"));

        let mut bound = Vec::new();
        for (placeholder, source) in binds {
            let value = match source {
                Source::Text(text) => {
                    filled_word(text, Place::Header, &mut |it, _| self.values.word(it, None))
                }
                _ => format!("$(printf %s \"$answer\" | {})", reader(source, reads_head)),
            };
            let variable = Variable {
                name: self.values.new_name(&placeholder),
                is_encoded: matches!(source, Source::LastSegment(_)),
            };
            (self.script.lines).push(format!("{}={value}", variable.name));
            bound.push((placeholder, variable));
        }
        match is_own {
            true => self.values.own.extend(bound),
            false => self.values.shared.extend(bound),
        }
    }

    fn renew_unique<'t>(&mut self, texts: impl Iterator<Item = &'t String>) {
        if texts.flat_map(|it| placeholders(it)).any(|it| it == UNIQUE) {
            self.script.lines.push(NEW_UNIQUE.to_owned());
        }
    }

    fn command(&mut self, program: &str, test: &Test, is_filled: bool) -> String {
        (self.script.credentials).extend(credential_variable(test, self.users));
        let mut expand = |placeholder: &str, place: Place| {
            is_filled.then(|| self.values.word(placeholder, Escape::of(test, place)))?
        };
        command(program, self.base_url, test, self.users, &mut expand)
    }
}

/// The shell's variables, by their placeholders.
#[derive(Default)]
struct Values {
    shared: HashMap<String, Variable>,
    /// Those of the steps that have run anew for the current test.
    own: HashMap<String, Variable>,
    names: HashSet<String>,
    escapes: BTreeSet<Escape>,
}

struct Variable {
    name: String,
    /// Whether its value is cut from a URL, and so is percent-encoded already.
    is_encoded: bool,
}

impl Values {
    /// The prefix keeps a name from a spec clear of the environment's, such as `http_proxy`.
    fn new_name(&mut self, placeholder: &str) -> String {
        let plain = placeholder.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let (mut name, mut count) = (format!("the_{plain}"), 1);
        while !self.names.insert(name.clone()) {
            count += 1;
            name = format!("the_{plain}_{count}");
        }
        name
    }

    fn word(&mut self, placeholder: &str, escape: Option<Escape>) -> Option<String> {
        if placeholder == UNIQUE {
            return Some("\"$unique\"".to_owned());
        }
        let variable = (self.own.get(placeholder)).or_else(|| self.shared.get(placeholder))?;
        let value = format!("\"${}\"", variable.name);
        let escape = escape.filter(|&it| !(it == Escape::Url && variable.is_encoded));
        self.escapes.extend(escape);
        Some(match escape {
            Some(escape) => format!("\"$({} {value})\"", escape.function().0),
            None => value,
        })
    }
}

/// How a value is written in its place, as [`fill_test`](tecton_suite::setup::fill_test) does it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Escape {
    Url,
    Json,
    Xml,
}

impl Escape {
    fn of(test: &Test, place: Place) -> Option<Self> {
        let media_type = test.headers.get("content-type").map(|it| it.to_lowercase());
        let is = |part| media_type.as_ref().is_some_and(|it| it.contains(part));
        match place {
            Place::Url => Some(Self::Url),
            Place::Body if is("json") => Some(Self::Json),
            Place::Body if is("urlencoded") => Some(Self::Url),
            Place::Body if is("xml") => Some(Self::Xml),
            Place::Body | Place::Header => None,
        }
    }

    /// The shell function's name, and its filter for jq.
    fn function(self) -> (&'static str, &'static str) {
        match self {
            Self::Url => ("in_url", "@uri"),
            Self::Json => ("in_json", "tojson | .[1:-1]"),
            Self::Xml => ("in_xml", "@html"),
        }
    }

    fn definition(self) -> String {
        let (name, filter) = self.function();
        format!("{name}() {{ jq -nr --arg v \"$1\" '$v | {filter}'; }}")
    }
}

/// A pipeline that reads a value from an answer, which starts with its headers if it `has_head`.
fn reader(source: Source, has_head: bool) -> String {
    let header = |name: &str| {
        let start = serde_json::Value::from(format!("{}:", name.to_lowercase()));
        format!(
            r#"first(inputs | select(ascii_downcase | startswith({start}))) | sub("^[^:]*: *"; "") | rtrimstr("\r")"#
        )
    };
    // The blank line after the headers still holds a carriage return.
    let body = if has_head { "sed '1,/^.$/d' | " } else { "" };
    let (start, options, filter) = match source {
        Source::Header(name) => ("", "-Rnr", header(name)),
        Source::LastSegment(name) => {
            let last = r#"sub("/*([?#].*)?$"; "") | split("/")[-1]"#;
            ("", "-Rnr", format!("{} | {last}", header(name)))
        }
        Source::Body(pointer) if !pointer.is_empty() => (body, "-r", selector(pointer)),
        _ => {
            let whole = r#"(fromjson? | tostring) // gsub("^\\s+|\\s+$"; "")"#;
            (body, "-Rsr", whole.to_owned())
        }
    };
    format!("{start}jq {options} {}", word(&filter))
}

/// A JSON Pointer as a filter for jq: `/items/-/id` is `.items | .[-1] | .id`.
fn selector(pointer: &str) -> String {
    let filter = |key: &str| {
        let key = key.replace("~1", "/").replace("~0", "~");
        let quoted = serde_json::Value::from(&*key);
        let is_name = key.starts_with(|c: char| c.is_ascii_alphabetic())
            && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match key.parse::<u32>() {
            Ok(index) => format!(r#".[if type == "array" then {index} else {quoted} end]"#),
            Err(_) if key == "-" => ".[-1]".to_owned(),
            Err(_) if is_name => format!(".{key}"),
            Err(_) => format!(".[{quoted}]"),
        }
    };
    Vec::from_iter(pointer.split('/').skip(1).map(filter)).join(" | ")
}
