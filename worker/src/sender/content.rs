//! What an answer's headers say of its body: that it is compressed, or may never end.

use std::io::{self, Read};

use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};

use super::Answer;

const EVENTS: &str = "text/event-stream";
/// Parts of the names of media types whose bodies go on for as long as the client listens.
const STREAMS: [&str; 6] = [
    EVENTS,
    "ndjson",
    "jsonl",
    "json-seq",
    "stream+json",
    "x-mixed-replace",
];

impl Answer {
    fn has_type(&self, part: &str) -> bool {
        let stated = self
            .headers
            .get(CONTENT_TYPE)
            .and_then(|it| it.to_str().ok());
        stated.is_some_and(|it| it.contains(part))
    }

    pub(super) fn is_stream(&self) -> bool {
        !self.headers.contains_key(CONTENT_LENGTH) && STREAMS.iter().any(|it| self.has_type(it))
    }

    /// Whether it is an event stream, and a whole event has come.
    pub(super) fn has_event(&self) -> bool {
        self.has_type(EVENTS) && {
            let text = String::from_utf8_lossy(&self.body).replace('\r', "");
            text.split_once("data")
                .is_some_and(|(_, rest)| rest.contains("\n\n"))
        }
    }

    /// Undoes the body's compression, up to `limit` bytes. False if there would be more.
    /// A body that is not what its header says stays as it is.
    pub(super) fn decompress(&mut self, limit: usize) -> bool {
        let stated = self
            .headers
            .get(CONTENT_ENCODING)
            .and_then(|it| it.to_str().ok());
        for coding in stated.into_iter().flat_map(|it| it.rsplit(',')) {
            let Ok(plain) = decoded(&coding.trim().to_lowercase(), &self.body, limit) else {
                break;
            };
            self.body = plain;
        }
        let fits = self.body.len() <= limit;
        self.body.truncate(limit);
        fits
    }
}

fn decoded(coding: &str, body: &[u8], limit: usize) -> io::Result<Vec<u8>> {
    let reader: Box<dyn Read + '_> = match coding {
        "gzip" | "x-gzip" => Box::new(flate2::read::MultiGzDecoder::new(body)),
        "deflate" if body.first().is_some_and(|it| it & 0xF == 8) => {
            Box::new(flate2::read::ZlibDecoder::new(body))
        }
        // Some servers leave zlib's header out.
        "deflate" => Box::new(flate2::read::DeflateDecoder::new(body)),
        "br" => Box::new(brotli_decompressor::Decompressor::new(body, 4096)),
        "zstd" => {
            Box::new(ruzstd::decoding::StreamingDecoder::new(body).map_err(io::Error::other)?)
        }
        _ => return Err(io::ErrorKind::Unsupported.into()),
    };
    let mut plain = Vec::new();
    reader.take(limit as u64 + 1).read_to_end(&mut plain)?;
    Ok(plain)
}
