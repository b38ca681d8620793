//! What a descriptor's types cannot say: keys that exclude or need one another.

use tecton_input::nearest;

use super::{Descriptor, Program, Snapshot};
use crate::placeholder;

/// Longer than any run, and short enough for every clock's arithmetic.
const MAX_SECONDS: f64 = 1e6;

/// A mistake, and the keys that lead to it.
pub(super) struct Wrong {
    pub(super) key: Vec<String>,
    pub(super) title: String,
    pub(super) hint: Option<String>,
}

fn wrong(key: &[&str], title: impl Into<String>, hint: &str) -> Result<(), Wrong> {
    Err(Wrong {
        key: key.iter().map(|&part| part.to_owned()).collect(),
        title: title.into(),
        hint: (!hint.is_empty()).then(|| hint.to_owned()),
    })
}

/// Names become parts of paths, placeholders and container names.
pub(super) fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._-".contains(c)
}

fn name(key: &[&str], name: &str) -> Result<(), Wrong> {
    if name.is_empty() || name.starts_with('.') || !name.chars().all(is_plain) {
        let hint = "use letters, digits, `-`, `_` and `.`";
        return wrong(key, format!("`{name}` cannot be a name"), hint);
    }
    Ok(())
}

fn seconds(key: &[&str], seconds: f64) -> Result<(), Wrong> {
    match seconds > 0.0 && seconds <= MAX_SECONDS {
        true => Ok(()),
        false => wrong(
            key,
            "a timeout is above 0 and at most a million seconds",
            "",
        ),
    }
}

fn url_path(key: &[&str], path: &str) -> Result<(), Wrong> {
    match path.starts_with('/') && path.bytes().all(|byte| byte.is_ascii_graphic()) {
        true => Ok(()),
        false => {
            let hint = "start it with `/`, and percent-encode it";
            wrong(key, format!("`{path}` is not a URL's path"), hint)
        }
    }
}

pub(super) fn descriptor(descriptor: &Descriptor) -> Result<(), Wrong> {
    name(&["name"], &descriptor.name)?;
    seconds(&["timeout"], descriptor.timeout)?;
    if let Some(path) = descriptor
        .base_path
        .as_ref()
        .filter(|path| !path.is_empty())
    {
        url_path(&["base_path"], path)?;
    }
    let mut known = Vec::from(placeholder::BUILT_IN.map(String::from));
    for file in descriptor.files.keys() {
        name(&["files", file], file)?;
        if known.contains(file) {
            let title = format!("`{{{file}}}` already has a meaning");
            return wrong(&["files", file], title, "give the file another name");
        }
        known.push(file.clone());
    }
    for (sidecar, start) in &descriptor.sidecars {
        name(&["sidecars", sidecar], sidecar)?;
        program(&["sidecars", sidecar], start, &known)?;
        known.extend([format!("{sidecar}.host"), format!("{sidecar}.port")]);
    }
    program(&["start"], &descriptor.start, &known)?;
    classes(descriptor)?;
    rows(descriptor)
}

fn classes(descriptor: &Descriptor) -> Result<(), Wrong> {
    let (classes, java) = (&descriptor.classes, descriptor.start.is_java());
    if java && !classes.from.is_empty() {
        let title = "the classes come from the jars that run";
        return wrong(
            &["classes", "from"],
            title,
            "`from` is for a command or an image",
        );
    }
    let measured = *classes != Default::default() || descriptor.start.mentions("{agent}");
    if !java && classes.from.is_empty() && measured {
        let title = "coverage of a command or an image needs its class files";
        return wrong(
            &["classes"],
            title,
            "name their jars or folders in `classes.from`",
        );
    }
    Ok(())
}

fn rows(descriptor: &Descriptor) -> Result<(), Wrong> {
    let mut programs = descriptor
        .programs()
        .flat_map(|(_, start)| start.variants());
    let used = programs.any(|start| start.mentions("{rows}") || start.mentions("{synthesised}"));
    match (&descriptor.synthesise, used) {
        (Some(_), false) => {
            let hint = "use `{rows}` in a `load` command or in `args`";
            wrong(&["synthesise"], "the rows would never be loaded", hint)
        }
        (None, true) => {
            let hint = "add `[synthesise]` with `from = [\"schema.sql\"]`";
            wrong(
                &["synthesise"],
                "`{rows}` is used, but no rows are made",
                hint,
            )
        }
        _ => Ok(()),
    }
}

fn program(at: &[&str], program: &Program, known: &[String]) -> Result<(), Wrong> {
    let key = |keys: &[&'static str]| [at, keys].concat();
    launch(at, program)?;
    for (under, text) in program.templates() {
        placeholders(&key(&[under]), text, known)?;
    }
    if program.port.is_none() && !program.mentions("{port}") {
        let hint = "pass it `{port}`, or give the one that it always uses as `port`";
        return wrong(at, "nothing says which port this program listens on", hint);
    }
    if program.port == Some(0) {
        return wrong(
            &key(&["port"]),
            "0 is no port",
            "pass `{port}` to get a free one",
        );
    }
    if program.setup.iter().any(Vec::is_empty) {
        return wrong(&key(&["setup"]), "a command names no program", "");
    }
    for load in &program.load {
        if load.command.is_empty() {
            return wrong(&key(&["load"]), "a command names no program", "");
        }
        if load
            .stdin
            .as_ref()
            .is_some_and(|file| !file.starts_with(['{', '/']))
        {
            let hint = "name it in `[files]`, and write that name here in braces";
            return wrong(
                &key(&["load"]),
                "this `stdin` would not reach workers",
                hint,
            );
        }
    }
    seconds(&key(&["ready", "timeout"]), program.ready.timeout)?;
    if let Some(path) = &program.ready.path {
        url_path(&key(&["ready", "path"]), path)?;
    }
    (program.snapshot.iter()).try_for_each(|it| snapshot(&key(&["snapshot"]), it))?;
    match &program.docker {
        Some(other) if other.snapshot.is_some() => {
            let hint = "give it one table up, where it holds for both runtimes";
            wrong(
                &key(&["docker", "snapshot"]),
                "`snapshot` cannot be under `docker`",
                hint,
            )
        }
        Some(other) if other.docker.is_some() => {
            wrong(&key(&["docker", "docker"]), "`docker` cannot be nested", "")
        }
        Some(other) => self::program(&key(&["docker"]), other, known),
        None => Ok(()),
    }
}

fn snapshot(key: &[&str], snapshot: &Snapshot) -> Result<(), Wrong> {
    let has_database = snapshot.database.is_some() || !snapshot.client.is_empty();
    match (snapshot.save.is_empty(), snapshot.restore.is_empty()) {
        (false, true) => wrong(
            key,
            "the data would be saved and never put back",
            "add `restore`",
        ),
        (_, false) if has_database => wrong(
            key,
            "two ways to put the data back",
            "give either `restore` or a `database`",
        ),
        _ => Ok(()),
    }
}

fn launch(at: &[&str], program: &Program) -> Result<(), Wrong> {
    let key = |key| [at, &[key]].concat();
    let (java, command) = (program.is_java(), !program.command.is_empty());
    let choices = "give one of `jar`, `maven`, `sources`, `command` and `image`";
    if !java && !command && program.image.is_none() {
        return wrong(at, "nothing says what to start", choices);
    }
    if java && command {
        return wrong(&key("command"), "two things to start", choices);
    }
    if program.jar.is_some() && !program.sources.is_empty() {
        return wrong(&key("sources"), "two things to start", choices);
    }
    if java && program.jar.is_none() && program.main.is_none() {
        return wrong(at, "the key `main` is missing", "name the main class");
    }
    let for_java = [
        ("main", program.main.is_some()),
        ("java", program.java.is_some()),
        ("max_java", program.max_java.is_some()),
        ("jvm_args", !program.jvm_args.is_empty()),
        ("boot_maven", !program.boot_maven.is_empty()),
        ("tune", program.tune.is_some()),
    ];
    if let Some((unused, _)) = for_java.into_iter().find(|&(_, given)| given && !java) {
        let title = format!("`{unused}` applies to `jar`, `maven` and `sources` only");
        return wrong(&key(unused), title, "");
    }
    if program.unpack && program.jar.is_none() {
        return wrong(&key("unpack"), "`unpack` applies to `jar` only", "");
    }
    if program.max_java.is_some_and(|max| Some(max) < program.java) {
        return wrong(&key("max_java"), "`max_java` is below `java`", "");
    }
    if !java && !command && !program.setup.is_empty() {
        let hint = "give the program that follows it as `command`";
        return wrong(
            &key("setup"),
            "`setup` cannot precede an image's entry point",
            hint,
        );
    }
    for (under, list) in [
        ("maven", &program.maven),
        ("boot_maven", &program.boot_maven),
    ] {
        let dependencies = tecton_jvm::maven::Dependencies::With;
        if let Err(error) = tecton_jvm::maven::is_cached(list, dependencies) {
            return wrong(&key(under), error.to_string(), "");
        }
    }
    Ok(())
}

/// Other words in braces are left alone, since a program may have placeholders of its own.
fn placeholders(key: &[&str], text: &str, known: &[String]) -> Result<(), Wrong> {
    for word in placeholder::words(text).filter(|word| !known.iter().any(|name| name == word)) {
        let alike = |name: &&String| name.len().abs_diff(word.len()) < 2 && name[..1] == word[..1];
        let hint = match nearest(word, known.iter().filter(alike).map(String::as_str)) {
            Some(right) => format!("did you mean `{{{right}}}`?"),
            None if word.ends_with(".port") || word.ends_with(".host") => {
                "no sidecar of that name starts before this program".to_owned()
            }
            None => continue,
        };
        return wrong(key, format!("unknown placeholder `{{{word}}}`"), &hint);
    }
    Ok(())
}
