//! Turns the values of an operation's inputs into an HTTP request. Every value, wherever it came
//! from, passes through here.

mod body;
pub(crate) mod encoding;
pub(crate) mod file;
mod layout;
mod medium;
mod style;
mod xml;

use indexmap::IndexMap;
use serde_json::Value;
use tecton_suite::{Test, User};

pub(crate) use file::BYTES_PREFIX;
pub(crate) use layout::{
    Body, BodyLayout, Example, Field, Input, Layout, Media, Parameter, Piece, Syntax, Template,
};
pub(crate) use medium::Medium;
pub(crate) use style::{Serialisation, Style};

use crate::{Location, Operation};

/// The values of one request, before they are written.
#[derive(Clone, Debug)]
pub(crate) struct Inputs {
    /// One for each of the layout's parameters, or `None` where it is not sent.
    pub(crate) parameters: Vec<Option<Value>>,
    /// The index of the media type, and the value.
    pub(crate) body: Option<(usize, Value)>,
}

/// The test, without an id, or `None` if no request can carry the values to this operation.
/// It is valid if the values satisfy their schemas and nothing required vanished in writing.
pub(crate) fn write(operation: &Operation, inputs: &Inputs, boundary: &str) -> Option<Test> {
    let (layout, schemas) = (&operation.layout, &operation.schemas);
    let mut test = Test {
        id: String::new(),
        operation: operation.name.clone(),
        method: operation.method.clone(),
        target: String::new(),
        headers: IndexMap::new(),
        body: None,
        body_base64: None,
        user: User::First,
        valid: true,
    };
    let (mut segments, mut query, mut cookies) =
        (Vec::new(), layout.template.query.clone(), Vec::new());
    for ((parameter, _), value) in layout.parameters.iter().zip(&inputs.parameters) {
        let (input, serialisation) = (&parameter.input, parameter.serialisation);
        let Some(value) = value else {
            test.valid &= !input.required;
            continue;
        };
        test.valid &= schemas.accepts(&[parameter.schema], value);
        let is_json = parameter.medium().is_json();
        let json = is_json.then(|| encoding::ascii_json(&value.to_string()).into());
        let (name, value) = (&input.name, json.as_ref().unwrap_or(value));
        match parameter.location {
            Location::Path => {
                segments.push((name, serialisation.inline(name, value, encoding::strict)))
            }
            Location::Header => {
                let text = serialisation.inline(name, value, str::to_owned);
                if !encoding::is_header_value(&text) {
                    return None;
                }
                test.headers.insert(name.to_lowercase(), text);
            }
            _ if parameter.is_whole_query && !value.is_object() => {
                query.push(encoding::strict(&style::text(value)));
            }
            location => {
                let pairs = serialisation.pairs(name, value, escape(serialisation));
                test.valid &= !(input.required && pairs.is_empty());
                match location {
                    Location::Cookie => cookies.extend(pairs.into_iter().map(pair)),
                    _ => query.extend(pairs.into_iter().map(pair)),
                }
            }
        }
    }
    (test.headers).extend(layout.accept().map(|it| ("accept".to_owned(), it.clone())));
    test.target = path(&layout.template, &segments)?;
    if !query.is_empty() {
        test.target = format!("{}?{}", test.target, query.join("&"));
    }
    if !cookies.is_empty() {
        // A request has one `Cookie` header, which a header parameter may have begun.
        let begun = test.headers.get("cookie").filter(|text| !text.is_empty());
        let all = Vec::from_iter(begun.cloned().into_iter().chain(cookies));
        test.headers.insert("cookie".to_owned(), all.join("; "));
    }
    if let Some(layout) = &layout.body {
        let mut sent = false;
        if let Some((index, value)) = &inputs.body {
            let media = &layout.media[*index].0;
            test.valid &= schemas.accepts(&[media.schema], value);
            let (content_type, bytes) = body::write(schemas, media, value, boundary)?;
            sent = !bytes.is_empty();
            if sent || media.syntax != Syntax::Multipart {
                test.headers.insert("content-type".to_owned(), content_type);
                test.set_body(bytes);
            }
        }
        test.valid &= sent || !layout.required;
    }
    Some(test)
}

/// `None` where a value would lead to another path: one that is empty, or makes a dot segment.
fn path(template: &Template, values: &[(&String, String)]) -> Option<String> {
    let mut path = String::new();
    for piece in &template.pieces {
        path += match piece {
            Piece::Text(text) => text,
            Piece::Parameter(name) => {
                let value = values
                    .iter()
                    .find(|(known, value)| *known == name && !value.is_empty());
                &value?.1
            }
        };
    }
    let is_dots = |segment: &str| matches!(segment, "." | "..");
    (!path.split('/').any(is_dots)).then_some(path)
}

fn escape(serialisation: Serialisation) -> style::Escape {
    match serialisation.allow_reserved {
        true => encoding::reserved,
        false => encoding::strict,
    }
}

fn pair((name, value): (String, String)) -> String {
    format!("{}={value}", encoding::strict(&name))
}

/// Fields that no spec describes, as a query or a form.
pub(crate) fn pairs<'a>(fields: impl Iterator<Item = (&'a String, &'a Value)>) -> String {
    let style = Serialisation::plain(Style::Form);
    let pairs = fields.flat_map(|(name, value)| style.pairs(name, value, encoding::strict));
    Vec::from_iter(pairs.map(pair)).join("&")
}
