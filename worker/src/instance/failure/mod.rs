//! A start that has failed: noticing it in the log, and saying why.

mod cause;
mod hint;
mod watch;

use std::sync::LazyLock;

use regex::Regex;

use self::cause::Cause;
pub(super) use self::watch::Watch;

/// What happened to a program that said that it gives up, but whose process stayed.
pub(super) const GAVE_UP: &str = "failed to start";
/// How the account of a program that was waited for in vain begins.
pub(super) const NOT_READY: &str = "was not ready";

const LAST_LINES: usize = 5;
const LINE_BYTES: usize = 400;

/// The lines with which frameworks give up. An ordinary error is not among them, since many
/// services log some and start all the same.
static LAST_WORDS: LazyLock<Regex> = LazyLock::new(|| {
    let all = [
        r#"^Exception in thread "main" "#,                    // any JVM
        r#"Application (startup|run) failed(\s*$|")"#,        // Spring Boot, also in a JSON log
        r"^APPLICATION FAILED TO START",                      // Spring Boot's analysers
        r"Failed to start (application|quarkus)(\s*$|:| \()", // Quarkus
        r"Error starting Micronaut server",
        r"Unable to start server, shutting down", // Dropwizard
        r"Failed in deploying verticle",          // Vert.x
        r"Context \[.*\] startup failed due to previous errors", // Tomcat
        r"Failed startup of context",             // Jetty
        r"Application startup failed\. Exiting",  // Uvicorn
        r"Worker failed to boot",                 // Gunicorn
        r"^Exception in thread django-main-thread",
        r"\[nodemon\] app crashed",
        r"Hosting failed to start|Application startup exception", // ASP.NET Core
    ];
    pattern(&all.join("|"))
});

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("this module's patterns are well formed")
}

/// A log without colours, or other control characters that could steer a terminal.
fn plain(log: &str) -> String {
    static CONTROL: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"\x1b\[[0-9;]*[A-Za-z]|[\p{Cc}&&[^\n\t]]"));
    CONTROL.replace_all(log, "").into_owned()
}

/// Says in one line what `happened` to a program and why, and then gives a hint if there is one.
/// Where the cause is a guess, the last lines of the log follow.
pub(crate) fn describe(program: &str, happened: &str, log: &str) -> String {
    // A log in JSON has a whole trace on one line.
    let log = plain(log)
        .replace(r"\n\tat ", "\n\tat ")
        .replace(r"\nCaused by: ", "\nCaused by: ");
    let lines = Vec::from_iter(log.lines().filter(|line| !line.trim().is_empty()));
    let mut text = format!("{program} {happened}");
    let Some(cause) = Cause::find(&lines) else {
        return text + ". It printed nothing";
    };
    // A program that is merely slow may have logged an error that it got over.
    let is_waited_out = happened.starts_with(NOT_READY) && !cause.is_declared;
    match (is_waited_out, cause.is_error) {
        (false, _) => text += &format!(": {}", clipped(&cause.root)),
        (true, true) => text += &format!(". Its last error: {}", clipped(&cause.root)),
        (true, false) => text += &format!(". Its last line: {}", clipped(&cause.root)),
    }
    if let Some(hint) = hint::for_cause(&cause.chain) {
        text += &format!("\n  hint: {hint}");
    } else if !cause.is_declared {
        let said = lines.iter().filter(|line| !cause::is_frame(line));
        let last = Vec::from_iter(said.rev().take(LAST_LINES));
        if last.len() > 1 {
            text += "\n  its log ends:";
            (last.iter().rev()).for_each(|line| text += &format!("\n    {}", clipped(line)));
        }
    }
    text
}

/// Whether a second start on this machine would only cost the same wait again.
pub(crate) fn is_final(happened: &str, log: &str) -> bool {
    happened == GAVE_UP && !hint::PORT_IN_USE.is_match(log)
}

fn clipped(line: &str) -> &str {
    line[..line.floor_char_boundary(LINE_BYTES)].trim()
}

#[cfg(test)]
mod tests;
