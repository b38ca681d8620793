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

/// A pronounceable word: consonants and vowels in turn.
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
    let min = constraints.min_length.unwrap_or(0);
    let max = constraints.max_length.unwrap_or(usize::MAX);
    if min > max.min(MAX_LENGTH) {
        return None;
    }
    let patterns = Vec::from_iter(merged.iter().filter_map(|part| part.pattern.as_deref()));
    let pattern = patterns.choose(rng);
    let low = pattern.map_or(min, |pattern| pattern.drawing.min.clamp(min, max));
    let high = pattern.map_or(max, |pattern| pattern.drawing.max.clamp(low, max));
    // Words of a few letters come first. Shorter and longer ones follow if those are refused.
    let prefers_word = failures < 8 && (pattern.is_none() || high > 16);
    let low = low.max(if prefers_word { 4 } else { 1 }).min(high);
    let spread = if pattern.is_some() { 12 } else { 5 } + failures / 2;
    let length = rng.random_range(low..=high.min(low.saturating_add(spread)));
    let format = constraints.format.as_deref();
    let format = format.or_else(|| hinted(component).filter(|_| failures < 4));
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
            let digit = |_| char::from(rng.random_range(b'0'..=b'9'));
            let fraction: String = (0..digits).map(digit).collect();
            let dot = if digits > 0 { "." } else { "" };
            let is_z = attempt % 4 == 1 || rng.random_bool(0.4);
            let zone = if is_z { "Z" } else { "+00:00" };
            format!("{}{dot}{fraction}{zone}", text.trim_end_matches('Z'))
        }
        _ => text,
    }
}

/// The shortest and the longest string, and one that is hard to encode.
pub(super) fn edges(component: &Component, merged: &Merged<'_>, rng: &mut Rng) -> Vec<Value> {
    let constraints = &component.constraints;
    let pattern = merged.iter().find_map(|part| part.pattern.as_deref());
    let longest = constraints.max_length.filter(|&max| max <= MAX_EDGE_LENGTH);
    let shortest = Some(constraints.min_length.unwrap_or(0)).filter(|&min| min <= MAX_LENGTH);
    let of_length = |length| match pattern {
        Some(pattern) => matching(pattern, length, true, rng),
        None => Some(word(length, rng)),
    };
    let mut edges = Vec::from_iter(shortest.into_iter().chain(longest).filter_map(of_length));
    match constraints.format.as_deref() {
        Some("binary") if !matches!(component.inner.medium, Medium::Json | Medium::Xml) => {
            let encoded = STANDARD.encode(b"\x00\xFF\xFE\r\n\x80");
            edges.push(format!("{BYTES_PREFIX}{encoded}"));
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
    let (_, format) = hints.into_iter().find(|(end, _)| name.ends_with(end))?;
    (!is_key).then_some(format)
}

/// Hosts and addresses are those that are set aside for examples, since a service may call them.
fn in_format(format: &str, length: usize, failures: usize, rng: &mut Rng) -> Option<String> {
    let mut number = |low: u32, high: u32| rng.random_range(low..=high);
    let (year, month, day) = (number(1990, 2035), number(1, 12), number(1, 28));
    let date = format!("{year}-{month:02}-{day:02}");
    let (hour, minute, second) = (number(0, 23), number(0, 59), number(0, 59));
    let clock = format!("{hour:02}:{minute:02}:{second:02}");
    let (small, digits) = (number(1, 99), number(1_000_000, 9_999_999));
    let host = match failures % 3 {
        0 => "example.com",
        _ => "a.test",
    };
    // At first a name of six letters. Later, one that makes `length` with the text `around` it.
    let mut name = |around: usize| match failures {
        0 => word(6, rng),
        _ => word(length.saturating_sub(around).max(1), rng),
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
            let (first, second, last) = (&hex[..8], &hex[8..12], &hex[20..]);
            // The `4` is the version, and the `a` the variant.
            format!(
                "{first}-{second}-4{}-a{}-{last}",
                &hex[13..16],
                &hex[17..20]
            )
        }
        _ => integer_range(format).map(|_| small.to_string())?,
    })
}
