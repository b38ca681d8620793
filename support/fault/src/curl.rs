//! Writes a test as a curl command for a POSIX shell.

use tecton_suite::setup::{fill, placeholders};
use tecton_suite::{Method, Test, User};

/// The longest body that is passed as an argument. Linux refuses one above 128 KiB.
const MAX_ARGUMENT: usize = 32 * 1024;

/// A command of one line, in printable ASCII, that sends the same bytes as the test.
///
/// `users` are the names in the auth file. The command takes the header that logs its user in from
/// the variable that [`credential_variable`] names, and sends none if that is not set.
pub fn curl(base_url: &str, test: &Test, users: &[String]) -> String {
    command("curl -i", base_url, test, users, &mut |_, _| None)
}

/// Where in a request a placeholder stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Url,
    Header,
    Body,
}

/// Gives the word of the shell that stands for a placeholder, or `None` for one that is plain text.
pub(crate) type Expand<'a> = &'a mut dyn FnMut(&str, Place) -> Option<String>;

/// As [`curl`], starting with `program`, and with placeholders that the shell fills in.
pub(crate) fn command(
    program: &str,
    base_url: &str,
    test: &Test,
    users: &[String],
    expand: Expand,
) -> String {
    let body = test.body_bytes().ok().flatten();
    let mut words = vec![program.to_owned()];
    match test.http_method() {
        Some(Method::Get) if body.is_none() => {}
        // With `-X HEAD`, curl would wait for a body.
        Some(Method::Head) if body.is_none() => words.push("--head".to_owned()),
        _ => words.push(format!("-X {}", word(&test.method))),
    }

    let url = format!("{}{}", base_url.trim_end_matches('/'), test.target);
    let literal = fill(&url, |name| expand(name, Place::Url).map(|_| String::new()));
    if literal.contains(['[', ']', '{', '}']) {
        words.push("--globoff".to_owned());
    }
    if url.contains("/.") {
        words.push("--path-as-is".to_owned());
    }
    if !url.starts_with("http") {
        words.push("--url".to_owned());
    }
    words.push(filled_word(&url, Place::Url, expand));

    if let Some(variable) = credential_variable(test, users) {
        words.push(format!("-H \"${{{variable}:-Authorization:}}\""));
    }
    for header in headers(test, body.is_some()) {
        words.push(format!(
            "-H {}",
            filled_word(&header, Place::Header, expand)
        ));
    }
    let command = words.join(" ");
    let Some(bytes) = body.as_deref() else {
        return command;
    };
    if bytes.len() <= MAX_ARGUMENT && bytes.iter().all(is_printable) {
        let body = filled_word(&String::from_utf8_lossy(bytes), Place::Body, expand);
        return format!("{command} --data-raw {body}");
    }
    let printed = test.body.as_deref().map(|text| {
        pieces(text, Place::Body, expand)
            .into_iter()
            .map(|piece| match piece {
                Piece::Text(text) => printf(text.as_bytes()),
                Piece::Word(word) => format!("printf %s {word}"),
            })
    });
    let source = match Vec::from_iter(printed.into_iter().flatten()) {
        printed if printed.len() > 1 => format!("{{ {}; }}", printed.join("; ")),
        _ => printf(bytes),
    };
    format!("{source} | {command} --data-binary @-")
}

enum Piece<'a> {
    Text(&'a str),
    Word(String),
}

/// `text`, cut at each placeholder that the shell fills in.
fn pieces<'a>(text: &'a str, place: Place, expand: Expand) -> Vec<Piece<'a>> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    for name in placeholders(text) {
        let around = rest.split_once(&format!("{{{{{name}}}}}"));
        if let Some(((before, after), word)) = around.zip(expand(name, place)) {
            pieces.extend((!before.is_empty()).then_some(Piece::Text(before)));
            pieces.push(Piece::Word(word));
            rest = after;
        }
    }
    pieces.extend((!rest.is_empty() || pieces.is_empty()).then_some(Piece::Text(rest)));
    pieces
}

/// As [`word`], with placeholders that the shell fills in.
pub(crate) fn filled_word(text: &str, place: Place, expand: Expand) -> String {
    let quoted = |piece| match piece {
        Piece::Text(text) => word(text),
        Piece::Word(word) => word,
    };
    pieces(text, place, expand)
        .into_iter()
        .map(quoted)
        .collect()
}

/// The shell variable for the header that logs in a test's user, such as `AUTH_ADMIN`.
pub fn credential_variable(test: &Test, users: &[String]) -> Option<String> {
    let name = match &test.user {
        User::First => users.first()?,
        User::Named(name) => name,
        User::Nobody => return None,
    };
    let letter = |c: char| {
        if c.is_ascii_alphanumeric() {
            c.to_ascii_uppercase()
        } else {
            '_'
        }
    };
    Some(format!(
        "AUTH_{}",
        name.chars().map(letter).collect::<String>()
    ))
}

/// The values of `-H`.
fn headers(test: &Test, has_body: bool) -> impl Iterator<Item = String> {
    // No other name can have been sent, and curl would read one that starts with `@` as a file.
    let legal = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
    let given = (test.headers.iter())
        .filter(move |(name, _)| !name.is_empty() && name.chars().all(legal))
        .map(|(name, value)| match value.trim_matches([' ', '\t']) {
            "" => format!("{name};"),
            _ => format!("{name}: {value}"),
        });
    // Otherwise curl would call the body a form.
    let untyped = has_body && !test.headers.contains_key("content-type");
    given.chain(untyped.then(|| "content-type:".to_owned()))
}

fn is_printable(byte: &u8) -> bool {
    (b' '..=b'~').contains(byte)
}

/// One word of the shell, which expands to exactly this text.
pub(crate) fn word(text: &str) -> String {
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_uppercase()) {
        text.to_owned()
    } else if text.as_bytes().iter().all(is_printable) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"$({})\"", printf(text.as_bytes()))
    }
}

/// A command that prints these bytes. Escapes survive a terminal, a web page and a clipboard, which
/// control characters do not.
fn printf(bytes: &[u8]) -> String {
    let mut format = String::new();
    for (at, byte) in bytes.iter().enumerate() {
        match byte {
            b'\n' => format.push_str(r"\n"),
            b'\r' => format.push_str(r"\r"),
            b'\\' => format.push_str(r"\\"),
            b'%' => format.push_str("%%"),
            // A leading dash would be an option, and an interactive shell expands `!` in `"$(…)"`.
            b'-' if at == 0 => format.push_str(r"\055"),
            _ if is_printable(byte) && !b"'!".contains(byte) => format.push(char::from(*byte)),
            _ => format.push_str(&format!("\\{byte:03o}")),
        }
    }
    format!("printf '{format}'")
}
