//! A path template, split into fixed text and parameters.

use crate::request::{Piece, Template, encoding};

/// A template with a brace that has no partner, or nothing between two.
#[derive(Debug, thiserror::Error)]
#[error("the path template has unmatched or empty braces")]
pub(crate) struct TemplateError;

/// Specs in the wild tell operations apart by a fixed query or a fragment, and frameworks leave
/// their own notation in: `{id:[0-9]+}`, `{*rest}` and `{?page}`.
pub(super) fn parse(path: &str) -> Result<Template, TemplateError> {
    let mut template = Template::default();
    let mut rest = path.trim();
    if !rest.starts_with('/') {
        template.pieces.push(Piece::Text("/".to_owned()));
    }
    loop {
        let (text, tail) = rest.split_at(rest.find(['{', '}', '?', '#']).unwrap_or(rest.len()));
        template.pieces.push(Piece::Text(encoding::fixed(text)));
        match tail.chars().next() {
            Some('{') => {}
            Some('}') => return Err(TemplateError),
            Some('?') => {
                let pairs = tail[1..].split('#').next().unwrap_or_default().split('&');
                let fixed = pairs.filter(|pair| !pair.is_empty() && !pair.contains('{'));
                let encode = |pair| encoding::fixed(pair).replace('\'', "%27");
                template.query = fixed.map(encode).collect();
                return Ok(template);
            }
            _ => return Ok(template),
        }
        let mut depth = 0;
        let end = tail.find(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            depth == 0
        });
        let end = end.filter(|&end| end > 1).ok_or(TemplateError)?;
        let name = tail[1..end].split(':').next().unwrap_or_default();
        if !name.starts_with(['?', '&']) {
            let name = name.trim_matches([' ', '*', '+']);
            template.pieces.push(Piece::Parameter(name.to_owned()));
        }
        rest = &tail[end + 1..];
    }
}
