//! `exchanges.jsonl`: a line with the format's version, and then one exchange a line.
//!
//! That first line may recur, so the files of several shards can be joined end to end.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Exchange, file};

/// The file's name.
pub const FILE: &str = "exchanges.jsonl";
/// The version of the format that this release writes.
pub const FORMAT_VERSION: u64 = 1;

/// What a worker notes of a test in a round of learning, on the line of its exchange.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Observation {
    /// How many coverage probes the test and its set-up were the first in the shard to fire.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_probes: Option<u64>,
    /// Whether the instance had to be replaced at this request.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub restarted: bool,
}

#[derive(Serialize, Deserialize)]
struct Observed<E> {
    #[serde(flatten)]
    exchange: E,
    #[serde(flatten)]
    observation: Observation,
}

/// Reads all the exchanges of a file, each with what was observed.
pub fn read_observed(path: &Path) -> io::Result<Vec<(Exchange, Observation)>> {
    let lines = read_lines(
        BufReader::new(fs_err::File::open(path)?),
        path.display().to_string(),
    );
    (lines.map(|line| line.map(|it: Observed<_>| (it.exchange, it.observation)))).collect()
}

/// Reads the exchanges of a file one at a time, since there may be very many.
pub fn read(path: &Path) -> io::Result<impl Iterator<Item = io::Result<Exchange>> + use<>> {
    let reader = BufReader::with_capacity(1 << 16, fs_err::File::open(path)?);
    Ok(read_from(reader, path.display().to_string()))
}

/// Reads exchanges from a stream, which errors call `name`.
pub fn read_from(reader: impl BufRead, name: String) -> impl Iterator<Item = io::Result<Exchange>> {
    read_lines(reader, name)
}

fn read_lines<T: DeserializeOwned>(
    reader: impl BufRead,
    name: String,
) -> impl Iterator<Item = io::Result<T>> {
    (reader.split(b'\n').enumerate()).filter_map(move |(index, line)| {
        let place = |error: io::Error| {
            io::Error::new(error.kind(), format!("{name}:{}: {error}", index + 1))
        };
        line.and_then(|line| parse(&line))
            .map_err(place)
            .transpose()
    })
}

fn parse<T: DeserializeOwned>(line: &[u8]) -> io::Result<Option<T>> {
    if line.trim_ascii().is_empty() {
        return Ok(None);
    }
    if !line.starts_with(br#"{"format_version""#) {
        return Ok(Some(serde_json::from_slice(line)?));
    }
    let version = &serde_json::from_slice::<serde_json::Value>(line)?["format_version"];
    match version.as_u64() {
        Some(..=FORMAT_VERSION) => Ok(None),
        _ => Err(io::Error::new(
            io::ErrorKind::InvalidData,
            format!(
                "the exchanges have format version {version}, and this release reads version {FORMAT_VERSION}"
            ),
        )),
    }
}

/// Replaces the file at `path`.
pub fn write<'a>(path: &Path, exchanges: impl IntoIterator<Item = &'a Exchange>) -> io::Result<()> {
    file::write_with(path, |out| write_to(out, exchanges))
}

/// Writes the version and the exchanges to a stream.
pub fn write_to<'a>(
    out: impl Write,
    exchanges: impl IntoIterator<Item = &'a Exchange>,
) -> io::Result<()> {
    write_lines(out, exchanges)
}

/// As [`write_to`], with what was observed of each.
pub fn write_observed<'a>(
    out: impl Write,
    exchanges: impl IntoIterator<Item = (&'a Exchange, Observation)>,
) -> io::Result<()> {
    write_lines(
        out,
        exchanges
            .into_iter()
            .map(|(exchange, observation)| Observed {
                exchange,
                observation,
            }),
    )
}

fn write_lines(
    mut out: impl Write,
    exchanges: impl IntoIterator<Item = impl Serialize>,
) -> io::Result<()> {
    writeln!(out, r#"{{"format_version":{FORMAT_VERSION}}}"#)?;
    let mut line = Vec::new();
    exchanges.into_iter().try_for_each(|exchange| {
        line.clear();
        serde_json::to_writer(&mut line, &exchange)?;
        line.push(b'\n');
        out.write_all(&line)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const LINE: &str = r#"{"test":{"id":"1","operation":"GET /a","method":"GET","target":"/a","valid":true},"start_us":0,"latency_us":5,"error":"refused"}"#;

    fn read_all(bytes: &[u8]) -> io::Result<Vec<Exchange>> {
        read_from(bytes, "x".to_owned()).collect()
    }

    #[test]
    fn files_joined_end_to_end_read_as_one() {
        let one = read_all(LINE.as_bytes()).unwrap();
        let mut bytes = Vec::new();
        write_to(&mut bytes, &one).unwrap();
        assert_eq!(
            read_all(&bytes.repeat(2)).unwrap(),
            [&one[..], &one].concat()
        );
    }

    #[test]
    fn a_newer_version_and_a_cut_line_are_refused_with_their_place() {
        let newer = read_all(br#"{"format_version":2}"#)
            .unwrap_err()
            .to_string();
        assert!(
            newer.starts_with("x:1: the exchanges have format version 2"),
            "{newer}"
        );
        let cut = format!("{LINE}\n{}", &LINE[..20]);
        assert!(
            read_all(cut.as_bytes())
                .unwrap_err()
                .to_string()
                .starts_with("x:2: ")
        );
    }
}
