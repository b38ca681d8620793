//! Masks credentials in text that we quote.
//!
//! Workers never record the ones that they add. But a command line, a log or a response may hold
//! others, and reports get passed around.

use std::sync::LazyLock;

use regex::Regex;
use tecton_suite::secret::{MASK, is_secret_header};

/// The end of the name of a field, flag or parameter that holds a credential.
const SECRET: &str =
    r"(?:token|secret|password|passwd|(?:api|access|private)[-_]?key|session[-_]?id)";

/// Each keeps its first group and its second, and masks what lies between them.
static PATTERNS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
    [
        r"(://)[^/\s@]+(@)".to_owned(),
        r"(?i-u)(\b(?:authorization|cookie)\x22?\s*:\s*\x22?)(?u:[^\x22\r\n]+)()".to_owned(),
        r"(?-u)(\bBearer )[\w.~+/=-]{8,}()".to_owned(),
        format!(r"(?i-u)({SECRET}\x22\s*:\s*\x22)(?u:[^\x22\\]|\\.)+()"),
        format!(r"(?i-u)({SECRET}=|--[\w-]*{SECRET} +)(?u:'[^']*'|[^\s&;,\x22']+)()"),
        r"(?-u)()\b(?:eyJ[\w-]+\.[\w-]+\.[\w-]*|sk-[\w-]{16,})()".to_owned(),
    ]
    .iter()
    .map(|pattern| Regex::new(pattern).expect("the patterns are well formed"))
    .collect()
});

/// The text without what looks like a credential.
pub fn text(text: &str) -> String {
    let replacement = format!("${{1}}{MASK}${{2}}");
    (PATTERNS.iter()).fold(text.to_owned(), |text, pattern| {
        pattern.replace_all(&text, &replacement).into_owned()
    })
}

/// A header's value, unless the header is one that carries credentials.
pub fn header(name: &str, value: &str) -> String {
    match is_secret_header(&name.to_ascii_lowercase()) {
        true => MASK.to_owned(),
        false => text(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn credentials_go_and_their_surroundings_stay() {
        for (given, masked) in [
            ("at https://ann:pw@host/v1", "at https://***@host/v1"),
            ("run x --token 'a b' --out y", "run x --token *** --out y"),
            ("/a?api_key=k1&b=2", "/a?api_key=***&b=2"),
            (
                r#"{"accessToken": "a\"é","id":1}"#,
                r#"{"accessToken": "***","id":1}"#,
            ),
            (
                "Authorization: Basic YTpi\nnext",
                "Authorization: ***\nnext",
            ),
            (
                "sent Bearer abcdefgh12 and eyJa.b.c",
                "sent Bearer *** and ***",
            ),
        ] {
            assert_eq!(text(given), masked);
        }
        let plain = r#"Unexpected token in "max_tokens": 5, --token-file a"#;
        assert_eq!(text(plain), plain);
        assert_eq!(header("X-Auth-Token", "abc"), MASK);
    }
}
