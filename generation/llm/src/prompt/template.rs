//! The words of a prompt, which a user can replace.
//!
//! `{{name}}` is a field, and `{{#name}}…{{/name}}` is kept only if that field is not empty.

use std::ops::Range;
use std::path::Path;

use tecton_input::{InputError, Source, nearest};

/// A template's file name, its built-in text, its fields, and the one that it cannot do without.
struct Kind {
    file: &'static str,
    text: &'static str,
    fields: &'static [&'static str],
    needs: Option<&'static str>,
}

const KINDS: [Kind; 3] = [
    Kind {
        file: "instructions.txt",
        text: include_str!("../../templates/instructions.txt"),
        fields: &[],
        needs: None,
    },
    Kind {
        file: "prompt.txt",
        text: include_str!("../../templates/prompt.txt"),
        fields: &[
            "mock",
            "api",
            "operation",
            "doc",
            "signature",
            "definitions",
            "inputs",
            "together",
            "others",
        ],
        needs: Some("inputs"),
    },
    Kind {
        file: "input.txt",
        text: include_str!("../../templates/input.txt"),
        fields: &[
            "input",
            "type",
            "scalar",
            "constraints",
            "property",
            "owner",
            "location",
            "examples",
            "doc",
        ],
        needs: Some("input"),
    },
];

/// The system message, the user's message, and the line for each input.
#[derive(Clone, Debug)]
pub struct Templates {
    pub(super) instructions: Template,
    pub(super) prompt: Template,
    pub(super) input: Template,
}

#[derive(Clone, Debug)]
pub(super) struct Template(String);

impl Default for Templates {
    fn default() -> Self {
        Self::new(KINDS.map(|kind| Template(kind.text.to_owned())))
    }
}

impl Templates {
    /// The built-in templates, each with its file name.
    pub fn built_in() -> [(&'static str, &'static str); 3] {
        KINDS.map(|kind| (kind.file, kind.text))
    }

    /// The templates in `folder`. The built-in one stands in for each that it lacks.
    pub fn load(folder: &Path) -> Result<Self, InputError> {
        let paths = KINDS.map(|kind| folder.join(kind.file));
        if !paths.iter().any(|path| path.exists()) {
            let hint = format!("expected one of {}", KINDS.map(|kind| kind.file).join(", "));
            let place = Source::from_text(folder.display().to_string(), "");
            return Err(place
                .error(None, "no template is there", Some(&hint))
                .into());
        }
        let mut templates = KINDS.map(|kind| Template(kind.text.to_owned()));
        for ((template, kind), path) in templates.iter_mut().zip(&KINDS).zip(&paths) {
            if path.exists() {
                *template = Template::checked(&Source::read(path)?, kind)?;
            }
        }
        Ok(Self::new(templates))
    }

    fn new([instructions, prompt, input]: [Template; 3]) -> Self {
        Self {
            instructions,
            prompt,
            input,
        }
    }
}

impl Template {
    fn checked(source: &Source, kind: &Kind) -> Result<Self, InputError> {
        let refuse =
            |span, title: String, hint: &str| Err(source.error(span, title, Some(hint)).into());
        let mut open = Vec::new();
        for (span, sign, name) in tags(source.text()) {
            if !kind.fields.contains(&name) {
                let hint = match nearest(name, kind.fields.iter().copied()) {
                    Some(right) => format!("did you mean `{right}`?"),
                    None if kind.fields.is_empty() => "this template has no fields".to_owned(),
                    None => format!("expected one of `{}`", kind.fields.join("`, `")),
                };
                return refuse(Some(span), format!("unknown field `{name}`"), &hint);
            }
            if sign == Some('#') {
                open.push((span, name));
            } else if sign == Some('/') && open.pop().is_none_or(|(_, opened)| opened != name) {
                let title = format!("`{name}` is not the section that is open here");
                return refuse(Some(span), title, "close the innermost section first");
            }
        }
        if let Some((span, name)) = open.pop() {
            let hint = format!("end it with `{{{{/{name}}}}}`");
            return refuse(Some(span), "this section is never closed".to_owned(), &hint);
        }
        let shows = |field: &str| {
            tags(source.text()).any(|(_, sign, name)| sign.is_none() && name == field)
        };
        match kind.needs.filter(|field| !shows(field)) {
            Some(field) => {
                let title = format!("the template has no `{{{{{field}}}}}`");
                refuse(
                    None,
                    title,
                    "without it, answers cannot be matched to components",
                )
            }
            // Space that an editor left after a section's tag would keep its line.
            None => Ok(Self(
                Vec::from_iter(source.text().lines().map(str::trim_end)).join("\n"),
            )),
        }
    }

    /// The text with `fields` put in. A field that is not given is empty.
    pub(super) fn fill(&self, fields: &[(&str, &str)]) -> String {
        let value = |name| {
            fields
                .iter()
                .find(|field| field.0 == name)
                .map_or("", |field| field.1)
        };
        let (mut text, mut from, mut shown) = (String::new(), 0, Vec::new());
        for (span, sign, name) in tags(&self.0) {
            if !shown.contains(&false) {
                text.push_str(&self.0[from..span.start]);
                text.push_str(if sign.is_none() { value(name) } else { "" });
            }
            match sign {
                Some('#') => shown.push(!value(name).is_empty()),
                Some(_) => drop(shown.pop()),
                None => {}
            }
            // A section's tag on a line of its own leaves no blank line.
            let starts_line = span.start == 0 || self.0[..span.start].ends_with('\n');
            let alone = sign.is_some() && starts_line && self.0[span.end..].starts_with('\n');
            from = span.end + usize::from(alone);
        }
        (text + &self.0[from..]).trim().to_owned()
    }
}

/// Each tag's place, its sign (`#`, `/` or none) and its name. Other braces are text, as in JSON.
fn tags(text: &str) -> impl Iterator<Item = (Range<usize>, Option<char>, &str)> {
    text.match_indices("{{").filter_map(|(start, _)| {
        let (inside, _) = text[start + 2..].split_once("}}")?;
        let sign = inside
            .trim()
            .chars()
            .next()
            .filter(|c| matches!(c, '#' | '/'));
        let name = inside.trim()[usize::from(sign.is_some())..].trim();
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        is_name.then_some((start..start + inside.len() + 4, sign, name))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_templates_pass_the_check_that_a_users_must() {
        for kind in &KINDS {
            Template::checked(&Source::from_text(kind.file, kind.text), kind).unwrap();
        }
    }

    #[test]
    fn a_fields_text_is_never_read_as_a_tag() {
        let template =
            Template("{{#a}}\n{{a}}\n{{/a}}\n{{#b}}\nno {{a}}\n{{/b}}\n{\"x\":{}}".into());
        assert_eq!(template.fill(&[("a", "{{b}}")]), "{{b}}\n{\"x\":{}}");
    }
}
