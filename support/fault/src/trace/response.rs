//! Finds traces in a response, whether it is text, an HTML page or JSON.

use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde_json::Value;

use super::{Trace, in_text, mentioned_exception, pattern};

/// The traces with frames in a body.
pub(crate) fn in_response(body: &str) -> Vec<Trace> {
    let mut text = String::new();
    match serde_json::from_str(body) {
        Ok(json) => print(&json, &mut text),
        // A body that was capped is no longer JSON, but the start of its trace is still there.
        Err(_) if body.trim_start().starts_with(['{', '[']) => {
            text = body
                .replace("\\n", "\n")
                .replace("\\r", "")
                .replace("\\t", "\t");
            text = text.replace("\":\"", "\n");
        }
        Err(_) => text = without_markup(body),
    }
    in_text(&text)
}

/// Writes each string on a line of its own, and serialised exceptions as the JVM prints them.
fn print(json: &Value, text: &mut String) {
    match json {
        Value::String(line) => text.extend([line, "\n"]),
        Value::Array(items) => items.iter().for_each(|item| print(item, text)),
        Value::Object(_) if json["stackTrace"][0]["className"].is_string() => {
            print_serialised(json, text);
        }
        Value::Object(fields) => fields.values().for_each(|value| print(value, text)),
        _ => {}
    }
}

/// Jackson writes an exception's frames and cause, but not its class.
fn print_serialised(exception: &Value, text: &mut String) {
    let field = |value: &Value, name: &str| value[name].as_str().unwrap_or_default().to_owned();
    let message = field(exception, "message").replace('\n', " ");
    let class = mentioned_exception(&message).unwrap_or("java.lang.Throwable");
    *text += &format!("{class}: {message}\n");
    for frame in exception["stackTrace"].as_array().into_iter().flatten() {
        let [class, method] = ["className", "methodName"].map(|name| field(frame, name));
        let file = frame["fileName"].as_str().unwrap_or("Unknown Source");
        *text += &format!("\tat {class}.{method}({file}:{})\n", frame["lineNumber"]);
    }
    if exception["cause"]["stackTrace"].is_array() {
        *text += "Caused by: ";
        print_serialised(&exception["cause"], text);
    }
}

/// The text of an HTML or XML page, with a line for each element. Other text stays as it is.
pub(crate) fn without_markup(body: &str) -> String {
    static TAG: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?si-u)<style(?u:.)*?</style>|<script(?u:.)*?</script>|<[!?/a-z](?u:[^<>])*>")
    });
    static ENTITY: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"&(lt|gt|quot|apos|amp|nbsp|#[0-9]+|#x[0-9A-Fa-f]+);"));
    if !body.trim_start().starts_with('<') {
        return body.to_owned();
    }
    let character = |entity: &Captures| {
        let code = match &entity[1] {
            "lt" => Some(0x3C),
            "gt" => Some(0x3E),
            "quot" => Some(0x22),
            "apos" => Some(0x27),
            "amp" => Some(0x26),
            "nbsp" => Some(0x20),
            number => match number.strip_prefix("#x") {
                Some(hex) => u32::from_str_radix(hex, 16).ok(),
                None => number[1..].parse().ok(),
            },
        };
        code.and_then(char::from_u32).unwrap_or(' ').to_string()
    };
    ENTITY
        .replace_all(&TAG.replace_all(body, "\n"), character)
        .into_owned()
}
