//! Files: what is uploaded for a value.
//!
//! A service opens an upload before it does anything else, so a word will not do for `image/png`.
//! A small real file of that type is sent in its place.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

use super::style;

/// Marks a string that stands for bytes, where a file or a binary body is wanted.
pub(crate) const BYTES_PREFIX: &str = "base64:";
pub(crate) const UNKNOWN: &str = "application/octet-stream";

/// The endings of media types, with their extension and a file.
type Sample = (&'static [&'static str], &'static str, &'static [u8]);

macro_rules! samples {
    ($($extension:literal for $($subtype:literal)|+,)*) => {
        &[$((
            &[$($subtype),+],
            concat!(".", $extension),
            include_bytes!(concat!("../../samples/sample.", $extension)),
        )),*]
    };
}

const SAMPLES: &[Sample] = samples! {
    "png" for "/png",
    "jpg" for "/jpeg" | "/jpg",
    "gif" for "/gif",
    "webp" for "/webp",
    "bmp" for "/bmp",
    "tiff" for "/tiff",
    "svg" for "/svg+xml",
    "pdf" for "/pdf",
    "zip" for "/zip" | "/x-zip-compressed",
    "gz" for "/gzip" | "/x-gzip",
    "wav" for "/wav" | "/x-wav",
    "json" for "json",
    "xml" for "xml",
    "csv" for "/csv",
    "txt" for "/plain",
};

pub(super) struct File {
    pub(super) media_type: String,
    /// With its dot, or empty for an unknown type.
    pub(super) extension: &'static str,
    pub(super) bytes: Vec<u8>,
}

impl File {
    /// `base64:…` is those bytes, and `data:image/png;base64,…` names their type as well.
    pub(super) fn of(value: &Value, declared: Option<&str>) -> Self {
        let text = style::text(value);
        let typed = text
            .strip_prefix("data:")
            .and_then(|it| it.split_once(";base64,"));
        let typed = typed.filter(|(name, _)| super::encoding::is_header_value(name));
        let encoded = typed.map(|(_, it)| it).or(text.strip_prefix(BYTES_PREFIX));
        let media_type = typed.map(|(it, _)| it).or(declared).unwrap_or(UNKNOWN);
        let sample = sample(media_type);
        // Text that may well be a file of its type is sent as it is.
        let fits = |extension| match extension {
            ".json" => serde_json::from_str::<Value>(&text).is_ok(),
            ".xml" | ".svg" => text.starts_with('<'),
            _ => matches!(extension, ".txt" | ".csv") || text.is_empty(),
        };
        let stand_in = sample.filter(|it| !fits(it.1)).map(|it| it.2);
        let given = encoded.and_then(|it| STANDARD.decode(it).ok());
        Self {
            media_type: media_type.to_owned(),
            extension: sample.map_or("", |it| it.1),
            bytes: given.unwrap_or_else(|| stand_in.unwrap_or(text.as_bytes()).to_vec()),
        }
    }
}

/// The value for a small file of this media type.
pub(crate) fn value(media_type: &str) -> Value {
    let bytes = sample(media_type).map_or(&b"sample"[..], |it| it.2);
    format!("data:{media_type};base64,{}", STANDARD.encode(bytes)).into()
}

fn sample(media_type: &str) -> Option<&'static Sample> {
    let essence = media_type.split(';').next()?.trim().to_lowercase();
    (SAMPLES.iter()).find(|(endings, ..)| endings.iter().any(|it| essence.ends_with(it)))
}
