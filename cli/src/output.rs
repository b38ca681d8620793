//! Results, which go to stdout.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use crate::exit::Stop;

/// Prints `text` as it is. A reader that has left, such as `head`, is no error.
pub fn print(text: impl Display) -> Result<(), Stop> {
    let mut out = std::io::stdout().lock();
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Stop::unfinished(error)),
        _ => Ok(()),
    }
}
