//! Writes a body in its media type.

use serde_json::{Map, Value};

use super::file::File;
use super::style::{self, Serialisation, Style};
use super::{Field, Media, Syntax, encoding, xml};
use crate::schema::{Merged, Schemas, Type};

/// The content type and the bytes. `None` if the body's charset lacks a character.
pub(super) fn write(
    schemas: &Schemas,
    media: &Media,
    value: &Value,
    boundary: &str,
) -> Option<(String, Vec<u8>)> {
    let merged = || Merged::new(schemas, &[media.schema]).describing(value);
    let text = match (media.syntax, value) {
        (Syntax::Multipart, Value::Object(fields)) => {
            return Some(multipart(&merged(), media, fields, boundary));
        }
        (Syntax::Raw, _) if is_binary(&merged()) => {
            let file = File::of(value, Some(&media.content_type));
            return Some((media.content_type.clone(), file.bytes));
        }
        (Syntax::Form, Value::Object(fields)) => form(media, fields),
        (Syntax::Lines, Value::Array(items)) => {
            items.iter().map(|item| format!("{item}\n")).collect()
        }
        (Syntax::Lines, _) => format!("{value}\n"),
        (Syntax::Json, _) => serde_json::to_string(value).ok()?,
        (Syntax::Xml, _) => xml::document(merged(), value)?,
        _ => style::text(value).into_owned(),
    };
    let bytes = in_charset(&media.content_type, text)?;
    Some((media.content_type.clone(), bytes))
}

fn in_charset(content_type: &str, text: String) -> Option<Vec<u8>> {
    let Some((_, parameters)) = content_type.split_once(';') else {
        return Some(text.into_bytes());
    };
    let parameters = parameters.to_lowercase();
    let mut pairs = parameters.split(';');
    let label = pairs.find_map(|pair| pair.trim().strip_prefix("charset="));
    let units = |order: fn(u16) -> [u8; 2], mark: &str| {
        let units = mark.encode_utf16().chain(text.encode_utf16());
        units.flat_map(order).collect()
    };
    match label.map(|label| label.trim_matches('"')) {
        Some("utf-16") => Some(units(u16::to_be_bytes, "\u{FEFF}")),
        Some("utf-16be") => Some(units(u16::to_be_bytes, "")),
        Some("utf-16le") => Some(units(u16::to_le_bytes, "")),
        label => {
            let charset =
                label.and_then(|label| encoding_rs::Encoding::for_label(label.as_bytes()));
            let (bytes, _, lacking) = charset.unwrap_or(encoding_rs::UTF_8).encode(&text);
            (!lacking).then(|| bytes.into_owned())
        }
    }
}

fn is_binary(merged: &Merged<'_>) -> bool {
    merged.format() == Some("binary") || merged.only_type().is_none()
}

/// Whether a field of a form is written as one JSON text, rather than by a style.
fn is_json_field(field: Option<&Field>, is_object: bool) -> bool {
    let has_style = field.is_some_and(|field| field.serialisation.is_some());
    let stated = field
        .and_then(|field| field.content_types.first())
        .map(String::as_str);
    !has_style && stated.map_or(is_object, |name| Syntax::of(name) == Syntax::Json)
}

fn form(media: &Media, fields: &Map<String, Value>) -> String {
    let pairs = fields.iter().flat_map(|(name, value)| {
        let field = media.fields.get(name);
        if is_json_field(field, value.is_object()) {
            return vec![(name.clone(), encoding::strict(&value.to_string()))];
        }
        let stated = field.and_then(|field| field.serialisation);
        let serialisation = stated.unwrap_or(Serialisation::plain(Style::Form));
        serialisation.pairs(name, value, super::escape(serialisation))
    });
    Vec::from_iter(pairs.map(super::pair)).join("&")
}

fn multipart(
    merged: &Merged<'_>,
    media: &Media,
    fields: &Map<String, Value>,
    boundary: &str,
) -> (String, Vec<u8>) {
    let mut parts = Vec::new();
    for (name, value) in fields {
        let field = media.fields.get(name);
        let stated = field
            .and_then(|field| field.content_types.first())
            .map(String::as_str);
        let mut schema = Merged::new(merged.schemas, &merged.property(name)).describing(value);
        if schema.only_type() == Some(Type::Array) {
            schema = Merged::new(merged.schemas, &schema.item(0));
        }
        let items = match value {
            Value::Array(items) => items.as_slice(),
            single => std::slice::from_ref(single),
        };
        if schema.format() == Some("binary") {
            for item in items {
                let file = File::of(item, stated.or(schema.media_type()));
                parts.push(part(
                    name,
                    Some(file.extension),
                    Some(&file.media_type),
                    &file.bytes,
                ));
            }
        } else if let Some(serialisation) = field.and_then(|field| field.serialisation) {
            let pairs = serialisation.pairs(name, value, str::to_owned).into_iter();
            parts.extend(pairs.map(|(name, text)| part(&name, None, None, text.as_bytes())));
        } else if is_json_field(field, value.is_object()) {
            let (content_type, json) = (stated.or(Some("application/json")), value.to_string());
            parts.push(part(name, None, content_type, json.as_bytes()));
        } else {
            for item in items {
                let nested = (item.is_object() || item.is_array()).then_some("application/json");
                let text = style::text(item);
                parts.push(part(name, None, stated.or(nested), text.as_bytes()));
            }
        }
    }
    let mut boundary = boundary.to_owned();
    let contains = |part: &[u8], text: &[u8]| part.windows(text.len()).any(|it| it == text);
    while parts.iter().any(|it| contains(it, boundary.as_bytes())) {
        boundary = tecton_suite::hash::of_bytes(&boundary);
    }
    let mut body = Vec::new();
    for part in &parts {
        body.extend([b"--", boundary.as_bytes(), b"\r\n", part, b"\r\n"].concat());
    }
    // A multipart body needs a part, so with none there is no body.
    if !parts.is_empty() {
        body.extend(format!("--{boundary}--\r\n").into_bytes());
    }
    let mut kept = Vec::from_iter(media.content_type.split(';'));
    kept.retain(|piece| !piece.trim().starts_with("boundary="));
    (format!("{}; boundary={boundary}", kept.join(";")), body)
}

/// One part. That of a file has the `extension` of its name, such as `.png`, which may be empty.
fn part(
    name: &str,
    extension: Option<&str>,
    content_type: Option<&str>,
    content: &[u8],
) -> Vec<u8> {
    let name = name
        .replace('"', "%22")
        .replace('\r', "%0D")
        .replace('\n', "%0A");
    let mut head = format!("Content-Disposition: form-data; name=\"{name}\"");
    if let Some(extension) = extension {
        head += &format!("; filename=\"{name}{extension}\"");
    }
    if let Some(content_type) = content_type {
        head += &format!("\r\nContent-Type: {content_type}");
    }
    [head.as_bytes(), b"\r\n\r\n", content].concat()
}
