//! The text of a drafted descriptor.

use std::path::Path;

use super::arguments::Arguments;
use super::survey::Survey;
use super::{Draft, Drafted};

const SIDECAR: &str = r#"
# A database that starts afresh with each instance. In `args`, it is {db.host} and {db.port}.
# [sidecars.db]
# setup = [["mariadb-install-db", "--no-defaults", "--datadir={data}/db"]]
# command = ["mariadbd", "--no-defaults", "--datadir={data}/db", "--socket={data}/socket",
#     "--bind-address={host}", "--port={port}"]
"#;

/// Lines of TOML, each setting beneath its comment.
#[derive(Default)]
struct Lines(String);

impl Lines {
    /// A setting, or where there is no value, an example that is commented out.
    fn key(&mut self, comment: &str, key: &str, value: Option<String>, example: &str) {
        self.0 += &match value {
            Some(value) => format!("# {comment}\n{key} = {value}\n"),
            None => format!("# {comment}\n# {key} = {example}\n"),
        };
    }
}

pub(super) fn descriptor(
    name: String,
    draft: &Draft,
    arguments: &Arguments,
    survey: &Survey,
) -> Drafted {
    let (mut lines, mut doubts) = (Lines::default(), Vec::new());
    lines.0 += "# How tecton starts a fresh instance of this service.\n";
    lines.0 += "# Paths are relative to this file, and ${VAR} comes from the environment.\n";
    lines.0 += &format!("name = {}\nspec = {}\n", quoted(&name), quoted(&draft.spec));
    let (auth, source) = (
        draft.auth.as_deref().map(path),
        draft.source.as_deref().map(path),
    );
    lines.key(
        "Users to log in as, in the Web Fuzzing Commons format.",
        "auth",
        auth,
        r#""auth.yaml""#,
    );
    lines.key(
        "The source tree, for mined values and mock data.",
        "source",
        source,
        r#""src""#,
    );
    lines.key(
        "What targets are appended to, if not the spec's base path.",
        "base_path",
        None,
        r#""/api""#,
    );
    let outside = "Tests may make the service call other machines. This cuts it off from them.";
    lines.key(outside, "outside", None, r#""forbidden""#);

    if !arguments.files.is_empty() {
        lines.0 += "\n# Files that travel to each instance. In `args`, {NAME} is a file's path.\n[files]\n";
        for (name, file) in &arguments.files {
            lines.0 += &format!("{name} = {}\n", path(file));
        }
    }

    lines.0 += "\n[classes]\n";
    if survey.counts_libraries {
        doubts.push(
            "the jar does not show which of its classes are the service's, so its libraries \
             would count towards coverage: name your packages in `classes.include`"
                .to_owned(),
        );
    }
    let include = survey
        .package
        .as_ref()
        .map(|package| list([format!("{package}.*")]));
    lines.key(
        "The classes that count. By default all of the jar's own.",
        "include",
        include,
        r#"["com.example.*"]"#,
    );
    let jars = (!survey.own_jars.is_empty())
        .then(|| list(survey.own_jars.iter().map(|jar| any_version(jar))));
    lines.key(
        "Nested jars whose classes count too.",
        "jars",
        jars,
        r#"["example-core-*"]"#,
    );

    lines.0 += &format!("\n[start]\njar = {}\n", path(&draft.jar));
    let unpack =
        "Starts sooner, but not with `java -jar`. Check that a run gives the same figures.";
    lines.key(unpack, "unpack", None, "true");
    start(&mut lines, &mut doubts, arguments, survey);
    let ready = "By default it is up once it answers any request. `log` waits for a text instead.";
    lines.key(
        ready,
        "ready",
        None,
        r#"{ path = "/health", timeout = 180 }"#,
    );
    lines.0 += SIDECAR;
    if let Some(kind) = &survey.database {
        doubts.push(format!(
            "the jar's settings name a {kind} server, whose data the tests would change and delete: \
             add a sidecar to the descriptor, and point `args` at it"
        ));
    }
    Drafted {
        name,
        text: lines.0,
        doubts,
    }
}

fn start(lines: &mut Lines, doubts: &mut Vec<String>, arguments: &Arguments, survey: &Survey) {
    let has_port = arguments.words.iter().any(|word| word.contains("{port}"));
    let framework = survey.framework.filter(|_| !has_port);
    let listen = framework.map(|it| (it.listen)(arguments.configuration.as_ref()));
    let listen = listen.unwrap_or_default();
    let own = arguments.words.iter().map(String::as_str);
    let is_new = |word: &&str| !arguments.words.iter().any(|own| own == word);
    let args = list(listen.args.iter().copied().filter(is_new).chain(own));
    let told = framework.map_or(String::new(), |it| format!(", as {} takes them", it.name));
    let comment = format!("{{host}} and {{port}} are where each instance must listen{told}.");
    lines.key(&comment, "args", Some(args), "");
    if framework.is_none() && !has_port {
        let env = r#"{ PORT = "{port}" }"#.to_owned();
        lines.key("A guess at how it learns its port.", "env", Some(env), "");
        lines.key(
            "In place of that, a port that cannot be changed.",
            "port",
            None,
            "8080",
        );
        doubts.push(
            "the jar's framework is unknown, so its port is passed as $PORT: \
             if it takes an argument, put {port} in `args`"
                .to_owned(),
        );
    }

    if let Some((port, advice)) = listen.fixed {
        let comment =
            "Not all of its ports can be changed, so instances on one machine take turns.";
        lines.key(comment, "port", Some(port.to_string()), "");
        doubts.push(format!(
            "instances will take turns on port {port}: to run several at once, {advice}, and run init again"
        ));
    }

    let mut jvm_args = listen.jvm_args;
    let mut java = survey.java.filter(|&release| release > 8);
    if survey.needs_jaxb {
        let jaxb = list(["javax.xml.bind:jaxb-api:2.3.1"]);
        lines.key(
            "Its Hibernate expects JAXB, which Java 8 had built in.",
            "boot_maven",
            Some(jaxb),
            "",
        );
        jvm_args.push("--add-opens=java.base/java.lang=ALL-UNNAMED".to_owned());
        java = java.max(Some(11));
    }
    let jvm_args = (!jvm_args.is_empty()).then(|| list(jvm_args));
    lines.key(
        "Arguments for the JVM.",
        "jvm_args",
        jvm_args,
        r#"["-Xmx1g"]"#,
    );
    let java = java.map(|release| release.to_string());
    lines.key(
        "The oldest Java that it runs on. `max_java` is the newest.",
        "java",
        java,
        "17",
    );
}

/// A pattern that also matches later versions of a jar.
fn any_version(jar: &str) -> String {
    let is_version = |&(at, _): &(usize, &str)| jar[at + 1..].starts_with(char::is_numeric);
    match jar.match_indices('-').find(is_version) {
        Some((at, _)) => format!("{}-*", &jar[..at]),
        None => jar.to_owned(),
    }
}

/// A TOML string in which nothing is expanded. JSON's escapes are TOML's too.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text.replace("${", "$${")).to_string()
}

fn path(path: &Path) -> String {
    quoted(&path.to_string_lossy())
}

fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let items = Vec::from_iter(items.into_iter().map(|item| quoted(item.as_ref())));
    format!("[{}]", items.join(", "))
}
