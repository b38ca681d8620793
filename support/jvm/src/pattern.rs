//! JaCoCo's wildcards, which descriptors also use for the names of jars.

/// Whether `pattern` matches all of `text`. `*` stands for any characters, and `?` for one.
pub fn matches(pattern: &str, text: &str) -> bool {
    let (pattern, text) = (
        Vec::from_iter(pattern.chars()),
        Vec::from_iter(text.chars()),
    );
    let (mut p, mut t) = (0, 0);
    // Only the latest `*` ever needs to take more.
    let mut star = None;
    while t < text.len() {
        match (pattern.get(p), star) {
            (Some('*'), _) => {
                p += 1;
                star = Some((p, t));
            }
            (Some(&wanted), _) if wanted == '?' || wanted == text[t] => (p, t) = (p + 1, t + 1),
            (_, Some((after, taken))) => {
                (p, t) = (after, taken + 1);
                star = Some((p, t));
            }
            (_, None) => return false,
        }
    }
    pattern[p..].iter().all(|&wanted| wanted == '*')
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn wildcards_span_dots_and_must_match_the_whole_text() {
        assert!(matches("org.*.Main*", "org.a.b.Main$1"));
        assert!(matches("core-?.?.jar", "core-1.0.jar"));
        assert!(matches("*", ""));
        assert!(!matches("org.a", "org.a.B"));
        assert!(!matches("*Test", "a.Tester"));
    }
}
