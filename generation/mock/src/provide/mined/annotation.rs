//! What Bean Validation's, JPA's and the web frameworks' annotations say of a value.

use serde_json::{Number, Value};

use super::fact::{Clue, Reading, plain};
use crate::read::java::syntax::{Node, simple_name};
use crate::table::text;

/// The annotations that give the name which a value has in a request.
const NAMING: &[&str] = &[
    "FormParam",
    "HeaderParam",
    "JsonProperty",
    "PathParam",
    "PathVariable",
    "QueryParam",
    "RequestHeader",
    "RequestParam",
    "SerializedName",
];

pub(super) fn wire_name(declaration: Node) -> Option<String> {
    let naming = declaration
        .annotations()
        .find(|annotation| NAMING.contains(&name(*annotation)))?;
    let (_, value) = elements(naming).find(|(element, _)| matches!(*element, "value" | "name"))?;
    value.literal()?.as_str().map(str::to_owned)
}

/// The elements that say something of the value, each with how to read it.
pub(super) fn bounds(annotation: Node) -> impl Iterator<Item = (Node, Reading)> {
    elements(annotation).filter_map(move |(element, value)| {
        let reading: Reading = match (name(annotation), element) {
            ("Min" | "DecimalMin", "value") | ("Range", "min") => |it| number(it).map(Clue::Min),
            ("Max" | "DecimalMax", "value") | ("Range", "max") => |it| number(it).map(Clue::Max),
            ("Size" | "Length", "min") => |it| size(it).map(Clue::MinLength),
            ("Size" | "Length", "max") | ("Column", "length") => |it| size(it).map(Clue::MaxLength),
            ("Pattern", "regexp") => pattern,
            ("JsonFormat" | "DateTimeFormat", "pattern") => date_format,
            ("DefaultValue", "value") | (_, "defaultValue" | "example") => plain,
            _ => return None,
        };
        Some((value, reading))
    })
}

/// What an annotation says by its name alone.
pub(super) fn implied(annotation: Node) -> Vec<Clue> {
    let either = |good: &str, bad: &str| {
        let (good, bad) = (Clue::Value(good.into()), Clue::Refused(bad.into()));
        vec![good, bad, Clue::HasFormat]
    };
    match name(annotation) {
        "Positive" => vec![Clue::Min(1.into())],
        "PositiveOrZero" => vec![Clue::Min(0.into())],
        "Negative" => vec![Clue::Max((-1).into())],
        "NegativeOrZero" => vec![Clue::Max(0.into())],
        "NotEmpty" => vec![Clue::Refused("".into())],
        "NotBlank" => vec![Clue::Refused(" ".into())],
        "Email" => either("someone@example.com", "someone.example.com"),
        "URL" => either("https://example.com/", "example"),
        // The number that card networks set aside for tests, and one that fails Luhn's check.
        "CreditCardNumber" => either("4111111111111111", "4111111111111112"),
        "Past" | "PastOrPresent" => either("2001-02-03", "2099-02-03"),
        "Future" | "FutureOrPresent" => either("2099-02-03", "2001-02-03"),
        _ => Vec::new(),
    }
}

pub(super) fn pattern(value: &Value) -> Option<Clue> {
    Some(Clue::Pattern(value.as_str()?.to_owned()))
}

pub(super) fn date_format(value: &Value) -> Option<Clue> {
    Some(Clue::DateFormat(value.as_str()?.to_owned()))
}

fn name(annotation: Node<'_>) -> &str {
    simple_name(annotation.field_text("name"))
}

fn elements(annotation: Node<'_>) -> impl Iterator<Item = (&str, Node<'_>)> {
    let elements = annotation.arguments().into_iter();
    elements.map(|it| match it.kind() {
        "element_value_pair" => (it.field_text("key"), it.field("value").unwrap_or(it)),
        _ => ("value", it),
    })
}

fn number(value: &Value) -> Option<Number> {
    text(value).parse().ok()
}

fn size(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}
