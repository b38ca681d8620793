//! Strings that fit a format, patterns and lengths together.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::Value;

use crate::Component;
use crate::request::{BYTES_PREFIX, Medium};
use crate::schema::format::integer_range;
use crate::schema::{Merged, Pattern};
use crate::seed::Rng;

/// The longest string that is drawn.
pub(crate) const MAX_LENGTH: usize = 100_000;
/// The longest string that is drawn only to meet a `maxLength`. Servers refuse long URLs unread.
const MAX_EDGE_LENGTH: usize = 1024;
/// Letters outside ASCII, a space, and characters that URLs, XML and SQL reserve.
const AWKWARD: &str = "São 日本 & 'o' <1%>";

/// Letters that can be read aloud.
pub(super) fn word(length: usize, rng: &mut Rng) -> String {
    let letters = [&b"bcdfghklmnprstvz"[..], b"aeiou"];
    (0..length)
        .filter_map(|index| letters[index % 2].choose(rng))
        .map(|&letter| char::from(letter))
        .collect()
}

pub(super) fn draw(
    component: &Component,
    merged: &Merged<'_>,
    failures: usize,
    rng: &mut Rng,
) -> Option<String> {
    let constraints = &component.constraints;
    let (min, max) = (
        constraints.min_length.unwrap_or(0),
        constraints.max_length.unwrap_or(usize::MAX),
    );
    if min > max.min(MAX_LENGTH) {
        return None;
    }
    let patterns = Vec::from_iter(merged.iter().filter_map(|part| part.pattern.as_deref()));
    let pattern = patterns.choose(rng);
    let low = min
        .max(pattern.map_or(0, |pattern| pattern.drawing.min))
        .min(max);
    let high = pattern.map_or(max, |pattern| pattern.drawing.max.clamp(low, max));
    let shortest = if failures < 8 && pattern.is_none_or(|_| high > 16) {
        4
    } else {
        1
    };
    let low = low.max(shortest).min(high);
    let length = rng.random_range(
        low..=high.min(low.saturating_add(if pattern.is_some() { 12 } else { 5 } + failures / 2)),
    );
    let format = constraints
        .format
        .as_deref()
        .or_else(|| hinted(component).filter(|_| failures < 4));
    let formatted = format.filter(|_| pattern.is_none() || failures.is_multiple_of(2));
    if let Some(text) = formatted.and_then(|format| in_format(format, length, failures, rng)) {
        return Some(match format.filter(|_| pattern.is_some()) {
            Some(format) => respelt(text, format, failures / 2, rng),
            None => text,
        });
    }
    match pattern {
        Some(pattern) => matching(pattern, length, failures < 6 || failures % 4 == 3, rng),
        None => Some(word(length, rng)),
    }
}

/// Another spelling of a value in `format`, for a pattern that refuses the usual one. The first
/// attempt is the usual one, and the commonest others come soonest.
fn respelt(text: String, format: &str, attempt: usize, rng: &mut Rng) -> String {
    match format {
        "uuid" | "ipv6" if attempt % 2 == 1 => text.to_uppercase(),
        "date-time" | "time" if attempt > 0 => {
            let digits = match attempt % 2 {
                1 => 3,
                _ => [0, 6, 0, 9, 7, 1, 2][rng.random_range(0..7)],
            };
            let mut fraction =
                String::from_iter((0..digits).map(|_| char::from(rng.random_range(b'0'..=b'9'))));
            if digits > 0 {
                fraction.insert(0, '.');
            }
            let zone = if attempt % 4 == 1 || rng.random_bool(0.4) {
                "Z"
            } else {
                "+00:00"
            };
            format!("{}{fraction}{zone}", text.trim_end_matches('Z'))
        }
        _ => text,
    }
}

/// The shortest and the longest string, and one that is hard to encode.
pub(super) fn edges(component: &Component, merged: &Merged<'_>, rng: &mut Rng) -> Vec<Value> {
    let constraints = &component.constraints;
    let pattern = merged.iter().find_map(|part| part.pattern.as_deref());
    let longest = constraints.max_length.filter(|&max| max <= MAX_EDGE_LENGTH);
    let lengths = [constraints.min_length.unwrap_or(0)]
        .into_iter()
        .chain(longest);
    let mut edges = Vec::from_iter(lengths.filter(|&length| length <= MAX_LENGTH).filter_map(
        |length| match pattern {
            Some(pattern) => matching(pattern, length, true, rng),
            None => Some(word(length, rng)),
        },
    ));
    match constraints.format.as_deref() {
        Some("binary")
            if !component.inner.medium.is_json() && component.inner.medium != Medium::Xml =>
        {
            edges.push(format!(
                "{BYTES_PREFIX}{}",
                STANDARD.encode(b"\x00\xFF\xFE\r\n\x80")
            ));
        }
        Some("date") => edges.extend(["1970-01-01", "2024-02-29", "9999-12-31"].map(Into::into)),
        Some("date-time") => {
            edges.extend(["1970-01-01T00:00:00Z", "2024-02-29T23:59:59.999+14:00"].map(Into::into))
        }
        Some(_) => edges.retain(|edge| !edge.is_empty()),
        None => edges.push(
            AWKWARD
                .chars()
                .take(longest.unwrap_or(usize::MAX))
                .collect(),
        ),
    }
    edges.into_iter().map(Value::from).collect()
}

/// A pattern need not match the whole string, so one that is too short is padded at either end.
fn matching(pattern: &Pattern, length: usize, plain: bool, rng: &mut Rng) -> Option<String> {
    let mut text = (pattern.drawing.min <= MAX_LENGTH).then(String::new)?;
    pattern.drawing.draw(length, plain, rng, &mut text);
    if length > pattern.drawing.max {
        let at = if rng.random_bool(0.5) { 0 } else { text.len() };
        text.insert_str(at, &word(length.saturating_sub(text.chars().count()), rng));
    }
    Some(text)
}

/// The format that a name implies, where the spec states none.
fn hinted(component: &Component) -> Option<&'static str> {
    let name = component.name.to_lowercase();
    let hints = [
        ("email", "email"),
        ("url", "uri"),
        ("uuid", "uuid"),
        ("phone", "phone"),
        ("password", "password"),
    ];
    let is_key = component.family.ends_with(".*.key");
    hints
        .into_iter()
        .find(|(end, _)| name.ends_with(end) && !is_key)
        .map(|(_, format)| format)
}

/// Hosts and addresses are those that are set aside for examples, since a service may call them.
fn in_format(format: &str, length: usize, failures: usize, rng: &mut Rng) -> Option<String> {
    let mut number = |low: u32, high: u32| rng.random_range(low..=high);
    let date = format!(
        "{}-{:02}-{:02}",
        number(1990, 2035),
        number(1, 12),
        number(1, 28)
    );
    let clock = format!(
        "{:02}:{:02}:{:02}",
        number(0, 23),
        number(0, 59),
        number(0, 59)
    );
    let (small, digits) = (number(1, 99), number(1_000_000, 9_999_999));
    let host = if failures.is_multiple_of(3) {
        "example.com"
    } else {
        "a.test"
    };
    // At first a name of a usual length; later one that brings the whole to `length`.
    let mut name = |around: usize| {
        word(
            if failures == 0 {
                6
            } else {
                length.saturating_sub(around).max(1)
            },
            rng,
        )
    };
    Some(match format {
        "date" => date,
        "time" => format!("{clock}Z"),
        "date-time" => format!("{date}T{clock}Z"),
        "date-time-local" | "local-date-time" => format!("{date}T{clock}"),
        "time-local" | "partial-time" => clock,
        "http-date" => format!("Mon, 01 Jan 2024 {clock} GMT"),
        "duration" => format!("P{small}D"),
        "email" | "idn-email" => format!("{}@{host}", name(host.len() + 1)),
        "hostname" | "idn-hostname" => format!("{}.test", name(5)),
        "uri" | "url" | "iri" => format!("http://{host}/{}", name(host.len() + 8)),
        "uri-reference" | "iri-reference" | "uri-template" | "json-pointer" => {
            format!("/{}", name(1))
        }
        "relative-json-pointer" => format!("0/{}", name(2)),
        "ipv4" => format!("192.0.2.{small}"),
        "ipv6" => format!("2001:db8::{small}"),
        "phone" => format!("+1202555{:04}", 100 + small),
        "password" => format!("A{}{small:02}!", name(4)),
        "decimal" | "decimal128" | "double" | "float" => format!("{}.{small:02}", digits % 1000),
        "byte" | "base64" => STANDARD.encode(word(length.div_ceil(4) * 3, rng)),
        "base64url" => URL_SAFE_NO_PAD.encode(word(length.div_ceil(4) * 3, rng)),
        "uuid" => {
            let hex = format!("{:032x}", rng.random::<u128>());
            format!(
                "{}-{}-4{}-a{}-{}",
                &hex[..8],
                &hex[8..12],
                &hex[13..16],
                &hex[17..20],
                &hex[20..]
            )
        }
        _ => integer_range(format).map(|_| small.to_string())?,
    })
}
