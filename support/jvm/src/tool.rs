//! Running `mvn` and `javac` to their end.

use std::io;
use std::process::{Command, Stdio};

/// Why a download or a compilation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ToolError {
    /// The program could not be started.
    #[error("cannot run `{program}` to {purpose}: {cause}. Install it and put it on PATH")]
    Missing {
        /// The program.
        program: String,
        /// What it was needed for.
        purpose: String,
        /// The system's reason.
        cause: io::Error,
    },
    /// The program ended with an error.
    #[error("`{program}` failed to {purpose}:\n{output}")]
    Failed {
        /// The program.
        program: String,
        /// What it was needed for.
        purpose: String,
        /// The start of what it printed.
        output: String,
    },
    /// Text that is not Maven coordinates.
    #[error("`{text}` is not Maven coordinates: write `group:artifact:version[:classifier]`")]
    Coordinates {
        /// The text.
        text: String,
    },
    /// The cache or a source file could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub(crate) fn run(command: &mut Command, purpose: &str) -> Result<(), ToolError> {
    let program = command.get_program().to_string_lossy().into_owned();
    let purpose = purpose.to_owned();
    match command.stdin(Stdio::null()).output() {
        Err(cause) => Err(ToolError::Missing {
            program,
            purpose,
            cause,
        }),
        Ok(ended) if ended.status.success() => Ok(()),
        Ok(ended) => {
            let printed = [ended.stdout, ended.stderr].concat();
            let output =
                Vec::from_iter(String::from_utf8_lossy(&printed).lines().take(20)).join("\n");
            Err(ToolError::Failed {
                program,
                purpose,
                output,
            })
        }
    }
}
