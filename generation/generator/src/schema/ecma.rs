//! ECMAScript patterns in the syntax of Rust's engines, with their ECMAScript meaning.

const SPACE: &str = r"\t-\r \xA0\u1680\u2000-\u200A\u2028\u2029\u202F\u205F\u3000\uFEFF";
const WORD: &str = "0-9A-Za-z_";
const LOOK_AROUND: [&str; 4] = ["?=", "?!", "?<=", "?<!"];
/// The letters that stand for a set of characters after a backslash.
const SETS: [char; 8] = ['d', 'D', 'w', 'W', 's', 'S', 'p', 'P'];

/// A pattern in two forms: one to check strings with, and one to draw them from.
pub(super) struct Translation {
    /// What matches the same strings.
    pub(super) exact: String,
    /// The same without look-around and back-references, which strings are drawn from.
    pub(super) plain: String,
}

pub(super) fn translate(source: &str) -> Translation {
    let (mut exact, mut plain) = (String::new(), String::new());
    // For each open group, whether it is look-around.
    let mut groups = Vec::new();
    let mut rest = source;
    while let Some(next) = take(&mut rest) {
        let mut hidden = groups.contains(&true);
        let piece = match next {
            '\\' if rest.starts_with(['b', 'B']) => {
                let letter = take(&mut rest).unwrap_or_default();
                format!(r"(?-u:\{letter})")
            }
            '\\' if rest.starts_with(|c| matches!(c, '1'..='9')) => {
                hidden = true;
                format!(r"\{}", take(&mut rest).unwrap_or_default())
            }
            '\\' => escape(&mut rest).0,
            '[' => class(&mut rest),
            '.' => r"[^\n\r\u2028\u2029]".to_owned(),
            '(' => {
                let around = LOOK_AROUND.iter().any(|mark| rest.starts_with(mark));
                groups.push(around);
                hidden |= around;
                next.to_string()
            }
            ')' => {
                groups.pop();
                next.to_string()
            }
            '{' if !opens_count(rest) => r"\{".to_owned(),
            _ => next.to_string(),
        };
        exact.push_str(&piece);
        if !hidden {
            plain.push_str(&piece);
        }
    }
    Translation { exact, plain }
}

fn take(rest: &mut &str) -> Option<char> {
    let mut characters = rest.chars();
    let next = characters.next();
    *rest = characters.as_str();
    next
}

fn opens_count(rest: &str) -> bool {
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
    rest.starts_with(|c: char| c.is_ascii_digit()) && after.starts_with('}')
}

/// What follows a backslash, and whether it stands for a set of characters.
fn escape(rest: &mut &str) -> (String, bool) {
    let Some(letter) = take(rest) else {
        return (r"\".to_owned(), false);
    };
    let not = if letter.is_ascii_uppercase() { "^" } else { "" };
    let braced = rest.strip_prefix('{').and_then(|it| it.split_once('}'));
    match (letter, braced) {
        ('d' | 'D', _) => (format!("[{not}0-9]"), true),
        ('w' | 'W', _) => (format!("[{not}{WORD}]"), true),
        ('s' | 'S', _) => (format!("[{not}{SPACE}]"), true),
        ('p' | 'P', Some((name, after))) => {
            *rest = after;
            // Specs made from Java annotations name its POSIX classes.
            match ["Alnum", "Alpha", "Digit", "Lower", "Upper", "XDigit"].contains(&name) {
                true => (format!("[{not}[:{}:]]", name.to_lowercase()), true),
                false => (format!(r"\{letter}{{{name}}}"), true),
            }
        }
        ('p' | 'P', None) => (format!(r"\{letter}{}", take(rest).unwrap_or('?')), true),
        ('u' | 'x', Some((code, after))) => {
            *rest = after;
            (format!(r"\x{{{code}}}"), false)
        }
        ('c', _) => {
            let code = take(rest).map_or(0, |letter| letter as u32 % 32);
            (format!(r"\x{code:02X}"), false)
        }
        ('0', _) => (r"\x00".to_owned(), false),
        ('b', _) => (r"\x08".to_owned(), false),
        ('Z', _) => (r"\z".to_owned(), false),
        _ if letter.is_ascii_alphanumeric() => (format!(r"\{letter}"), false),
        _ => (literal(letter), false),
    }
}

fn literal(character: char) -> String {
    regex::escape(character.encode_utf8(&mut [0; 4]))
}

/// A class, whose `[` is already taken. In ECMAScript classes do not nest, and a hyphen beside a
/// set is a plain one.
fn class(rest: &mut &str) -> String {
    let negated = rest.starts_with('^');
    *rest = &rest[usize::from(negated)..];
    let (mut inside, mut can_start_range, mut in_range) = (String::new(), false, false);
    loop {
        let escaped = rest.strip_prefix(r"-\");
        let set_follows = escaped.is_some_and(|after| after.starts_with(SETS));
        let (piece, is_set) = match take(rest) {
            None => return format!("[{inside}"),
            Some(']') => break,
            Some('-') if can_start_range && !set_follows && !rest.starts_with(']') => {
                inside.push('-');
                (can_start_range, in_range) = (false, true);
                continue;
            }
            Some('\\') => escape(rest),
            Some(other) => (literal(other), false),
        };
        inside.push_str(&piece);
        (can_start_range, in_range) = (!is_set && !in_range, false);
    }
    match (inside.is_empty(), negated) {
        (true, true) => r"[\s\S]".to_owned(),
        (true, false) => r"[^\s\S]".to_owned(),
        (false, true) => format!("[^{inside}]"),
        (false, false) => format!("[{inside}]"),
    }
}
