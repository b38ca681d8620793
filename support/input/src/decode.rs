//! Bytes to text: byte-order marks, UTF-16, UTF-32 and line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The first bytes that are not text in the file's encoding.
pub(crate) struct Undecodable {
    pub(crate) encoding: &'static str,
    pub(crate) line: usize,
}

/// Decodes in the encoding that the file marks, or else UTF-8. A code page is never guessed.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let (encoding, bytes) = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => return utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => return utf32(rest, u32::from_be_bytes),
        // The formats that we read start with ASCII, so zeros there give unmarked UTF-16 away.
        [1..=0xFF, 0, 1..=0xFF, 0, ..] => (UTF_16LE, bytes),
        [0, 1..=0xFF, 0, 1..=0xFF, ..] => (UTF_16BE, bytes),
        _ => {
            Encoding::for_bom(bytes).map_or((UTF_8, bytes), |(found, mark)| (found, &bytes[mark..]))
        }
    };
    match encoding.decode_without_bom_handling(bytes) {
        (text, false) => Ok(tidy(&text)),
        (text, true) => Err(Undecodable {
            encoding: encoding.name(),
            line: last_line(text.split('\u{FFFD}').next().unwrap_or_default()),
        }),
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Undecodable> {
    let mut text = String::new();
    for piece in bytes.chunks(4) {
        match piece.try_into().ok().map(unit).and_then(char::from_u32) {
            Some(character) => text.push(character),
            None => {
                return Err(Undecodable {
                    encoding: "UTF-32",
                    line: last_line(&text),
                });
            }
        }
    }
    Ok(tidy(&text))
}

fn last_line(text: &str) -> usize {
    1 + text.matches('\n').count()
}

/// Drops repeated byte-order marks and DOS's end-of-file mark, and ends every line with `\n`.
pub(crate) fn tidy(text: &str) -> String {
    let text = text
        .trim_start_matches('\u{FEFF}')
        .trim_end_matches('\u{1A}');
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}
