//! Words in braces, which stand for what only the worker knows.

/// The placeholders that every program has, beside its descriptor's files and sidecars.
pub(crate) const BUILT_IN: [&str; 6] = ["host", "port", "data", "rows", "synthesised", "agent"];

/// Replaces each `{word}` that `lookup` knows, and leaves all else as it is.
pub fn fill(text: &str, lookup: impl Fn(&str) -> Option<String>) -> String {
    let mut pieces = text.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known = (piece.split_once('}')).and_then(|(word, rest)| Some((lookup(word)?, rest)));
        match known {
            Some((value, rest)) => filled.extend([&*value, rest]),
            None => filled.extend(["{", piece]),
        }
    }
    filled
}

/// The words in braces that could be placeholders. A shell's `${word}` is none.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let plain = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
    (text.match_indices('{'))
        .filter(|&(at, _)| !text[..at].ends_with('$'))
        .filter_map(|(at, _)| Some(text[at + 1..].split_once('}')?.0))
        .filter(move |word| !word.is_empty() && word.chars().all(plain))
}

#[cfg(test)]
mod tests {
    use super::fill;

    #[test]
    fn values_are_not_filled_again_and_other_braces_stay() {
        let lookup = |word: &str| (word == "a").then(|| "{a}1".to_owned());
        assert_eq!(fill(r#"{"x":{a}} {b} {"#, lookup), r#"{"x":{a}1} {b} {"#);
    }
}
