//! Runs the binary that cargo built.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The binary, ready for arguments.
pub fn tecton() -> Command {
    Command::new(env!("CARGO_BIN_EXE_tecton"))
}

/// A path in the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// What a finished command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command to its end, and checks its exit code.
#[track_caller]
pub fn exits(code: i32, command: &mut Command) -> Printed {
    let output = command.output().unwrap();
    let printed = Printed {
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    };
    let Printed { stdout, stderr } = &printed;
    assert_eq!(
        output.status.code(),
        Some(code),
        "{command:?}\n{stdout}\n{stderr}"
    );
    printed
}

#[track_caller]
pub fn has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
