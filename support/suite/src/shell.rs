//! Quoting for the commands that a run stores and a report prints.

/// The word as a POSIX shell must be given it. One that needs no quotes gets none.
pub fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_=+./:,@".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_word_that_the_shell_would_change_is_quoted() {
        assert_eq!(quoted("--out=runs/llm+mock"), "--out=runs/llm+mock");
        assert_eq!(quoted("it's $(x)"), r"'it'\''s $(x)'");
        assert_eq!(quoted(""), "''");
    }
}
