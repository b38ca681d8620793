//! Keeps text from specs, services and models as text, in each format that we write.

/// The text on one line, without control characters or those that reorder what follows them.
pub fn line(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    lines(&words.join(" "))
}

/// As [`line`], but with its line ends and indentation. What is left is also legal in XML.
pub fn lines(text: &str) -> String {
    let shown = |c: char| match c {
        '\r' => None,
        '\n' | '\t' => Some(c),
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => {
            Some(char::REPLACEMENT_CHARACTER)
        }
        _ if c.is_control() => Some(char::REPLACEMENT_CHARACTER),
        _ => Some(c),
    };
    text.chars().filter_map(shown).collect()
}

/// At most `limit` characters, and a mark if there were more.
pub fn shortened(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

/// A CSV field that a spreadsheet will not take for a formula.
pub fn spreadsheet(text: &str) -> String {
    let text = line(text);
    match text.chars().next() {
        Some('=' | '+' | '-' | '@') => format!("'{text}"),
        _ => text,
    }
}

/// Markdown, also inside a table.
pub fn markdown(text: &str) -> String {
    let mut out = String::new();
    for c in line(text).replace("://", ":\u{2060}//").chars() {
        if "\\`*_[]<>|~&$#@".contains(c) {
            out.push('\\');
        }
        out.push(c);
    }
    out
}

/// LaTeX, in text mode and with no package.
pub fn latex(text: &str) -> String {
    let mut out = String::new();
    for c in line(text).chars() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => out.extend(['\\', c]),
            // After a row's end, these would be read as its arguments.
            '[' | ']' | '*' => out.extend(['{', c, '}']),
            '\\' => out.push_str(r"\textbackslash{}"),
            '~' => out.push_str(r"\textasciitilde{}"),
            '^' => out.push_str(r"\textasciicircum{}"),
            '<' => out.push_str(r"\textless{}"),
            '>' => out.push_str(r"\textgreater{}"),
            '|' => out.push_str(r"\textbar{}"),
            '−' => out.push_str("$-$"),
            '≈' => out.push_str(r"$\approx$"),
            '…' => out.push_str(r"\ldots{}"),
            // pdfLaTeX stops at a character that its fonts lack.
            _ if c > 'ÿ' => out.push_str(&format!("{{[}}U+{:04X}{{]}}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out
}

/// XML content or an attribute's value.
pub fn xml(text: &str) -> String {
    (lines(text).replace('&', "&amp;").replace('"', "&quot;"))
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// A file name that is also safe in a link. Different names stay different.
pub fn file_name(name: &str) -> String {
    let plain = |c: &char| c.is_ascii_alphanumeric() || "_-+".contains(*c);
    let kept: String = name.chars().filter(plain).take(60).collect();
    if !name.is_empty() && kept == name {
        return kept;
    }
    format!("{kept}-{}", &tecton_suite::hash::of_bytes(name)[..8])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(line("a\u{1b}[2J\r\n b\u{202E}"), "a\u{FFFD}[2J b\u{FFFD}");
        assert_eq!(spreadsheet("\t=1+1"), "'=1+1");
        assert_eq!(markdown("a|b\n<i>[x](y)"), r"a\|b \<i\>\[x\](y)");
        assert_eq!(
            latex(r"\input{x}_1 5%"),
            r"\textbackslash{}input\{x\}\_1 5\%"
        );
        assert_eq!(
            xml("<a b=\"\0&\">"),
            "&lt;a b=&quot;\u{FFFD}&amp;&quot;&gt;"
        );
    }

    #[test]
    fn file_names_stay_in_their_folder_and_apart() {
        assert_eq!(file_name("llm+mock"), "llm+mock");
        assert!(!file_name("../../x").contains(['/', '.']));
        assert_ne!(file_name("a/b"), file_name("a?b"));
    }
}
