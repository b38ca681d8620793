//! Warnings and notes from the libraries, which go to stderr as plain lines.

use std::fmt;
use std::io::{self, Write};
use std::sync::OnceLock;

use indicatif::ProgressBar;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

/// Shows our own events from `info` up, or what `TECTON_LOG` asks for.
pub fn init() {
    let filter = EnvFilter::try_from_env("TECTON_LOG").unwrap_or_else(|_| "tecton=info".into());
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(|| AboveBar)
        .with_ansi(false)
        .event_format(Plain)
        .init();
}

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Keeps lines from running into this bar. A command has one at most.
pub fn print_above(bar: &ProgressBar) {
    BAR.get_or_init(|| bar.clone());
}

struct AboveBar;

impl Write for AboveBar {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let print = || io::stderr().write_all(line).map(|()| line.len());
        BAR.get().map_or_else(print, |bar| bar.suspend(print))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

struct Plain;

impl<S, N> FormatEvent<S, N> for Plain
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut line: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        match *event.metadata().level() {
            Level::ERROR => line.write_str("error: ")?,
            Level::WARN => line.write_str("warning: ")?,
            Level::INFO => {}
            _ => write!(line, "{}: ", event.metadata().target())?,
        }
        context.format_fields(line.by_ref(), event)?;
        writeln!(line)
    }
}
