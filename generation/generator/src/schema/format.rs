//! The formats that are checked. Any other is taken as a hint, and allows every value.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE, URL_SAFE_NO_PAD};
use chrono::NaiveDate;
use regex::Regex;
use serde_json::Number;

/// The least and greatest integer of a format such as `int32`.
pub(crate) fn integer_range(format: &str) -> Option<(i128, i128)> {
    Some(match format {
        "int8" => (i8::MIN.into(), i8::MAX.into()),
        "int16" => (i16::MIN.into(), i16::MAX.into()),
        "int32" => (i32::MIN.into(), i32::MAX.into()),
        "int64" => (i64::MIN.into(), i64::MAX.into()),
        "uint8" => (0, u8::MAX.into()),
        "uint16" => (0, u16::MAX.into()),
        "uint32" => (0, u32::MAX.into()),
        "uint64" => (0, u64::MAX.into()),
        "safeint" | "double-int" => (1 - (1 << 53), (1 << 53) - 1),
        _ => return None,
    })
}

pub(super) fn allows_number(format: &str, number: &Number) -> bool {
    let float = number.as_f64().unwrap_or_default();
    match integer_range(format) {
        Some((min, max)) => (min..=max).contains(&number.as_i128().unwrap_or(float as i128)),
        None => format != "float" || float.abs() <= f32::MAX.into(),
    }
}

pub(super) fn allows_text(format: &str, text: &str) -> bool {
    match format {
        "date" => is_date(text),
        "time" => is_time(text),
        "date-time" => {
            (text.split_once(['T', 't'])).is_some_and(|(date, time)| is_date(date) && is_time(time))
        }
        "duration" => is_duration(text),
        "uuid" => has_layout(text, "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"),
        "email" => is_email(text),
        "hostname" => is_hostname(text),
        "ipv4" => text.parse::<Ipv4Addr>().is_ok(),
        "ipv6" => text.parse::<Ipv6Addr>().is_ok(),
        "uri" | "url" => is_uri_text(text) && url::Url::parse(text).is_ok(),
        "uri-reference" => is_uri_text(text),
        "iri" => !text.contains(' ') && url::Url::parse(text).is_ok(),
        "idn-email" => text.contains('@'),
        "json-pointer" => {
            (text.is_empty() || text.starts_with('/'))
                && text.split('~').skip(1).all(|it| it.starts_with(['0', '1']))
        }
        "byte" | "base64" => STANDARD.decode(text).is_ok(),
        "base64url" => URL_SAFE.decode(text).is_ok() || URL_SAFE_NO_PAD.decode(text).is_ok(),
        _ => integer_range(format)
            .is_none_or(|(min, max)| text.parse().is_ok_and(|n: i128| (min..=max).contains(&n))),
    }
}

/// Whether `text` matches `layout`, in which `9` stands for a digit and `x` for a hex digit.
fn has_layout(text: &str, layout: &str) -> bool {
    let fits = |(byte, wanted): (u8, u8)| match wanted {
        b'9' => byte.is_ascii_digit(),
        b'x' => byte.is_ascii_hexdigit(),
        _ => byte == wanted,
    };
    text.len() == layout.len() && text.bytes().zip(layout.bytes()).all(fits)
}

fn is_date(text: &str) -> bool {
    has_layout(text, "9999-99-99") && text.parse::<NaiveDate>().is_ok()
}

fn is_time(text: &str) -> bool {
    let is_clock = |text: &str, layout| {
        has_layout(text, layout) && &text[..2] < "24" && text.split(':').all(|part| part < "60")
    };
    let Some((local, offset)) = text.find(['Z', 'z', '+', '-']).map(|at| text.split_at(at)) else {
        return false;
    };
    let (clock, fraction) = local.split_once('.').unwrap_or((local, "0"));
    is_clock(clock, "99:99:99")
        && !fraction.is_empty()
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
        && match offset.strip_prefix(['+', '-']) {
            Some(offset) => is_clock(offset, "99:99"),
            None => offset.len() == 1,
        }
}

fn is_duration(text: &str) -> bool {
    static DURATION: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let units = "(?:#Y)?(?:#M)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?";
        Regex::new(&format!("^P(?:#W|{units})$").replace('#', "[0-9]+")).ok()
    });
    !text.ends_with(['P', 'T']) && DURATION.as_ref().is_some_and(|regex| regex.is_match(text))
}

fn is_hostname(text: &str) -> bool {
    let is_legal = |c: char| c.is_ascii_alphanumeric() || c == '-';
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.trim_matches('-') == label
            && label.chars().all(is_legal)
    };
    text.len() <= 253 && text.split('.').all(is_label)
}

fn is_email(text: &str) -> bool {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c);
    let is_atom = |atom: &str| !atom.is_empty() && atom.chars().all(is_letter);
    text.split_once('@').is_some_and(|(local, host)| {
        local.len() <= 64 && local.split('.').all(is_atom) && is_hostname(host)
    })
}

fn is_uri_text(text: &str) -> bool {
    let is_escape = |rest: &str| rest.get(..2).is_some_and(|pair| has_layout(pair, "xx"));
    let is_legal = |c: char| c.is_ascii_graphic() && !"\"<>\\^`{|}".contains(c);
    text.chars().all(is_legal) && text.split('%').skip(1).all(is_escape)
}
