use crate::binary::{exits, tecton};

#[test]
fn an_unknown_command_is_bad_usage() {
    let printed = exits(2, tecton().arg("completion"));
    assert!(printed.stderr.contains("completions"), "{}", printed.stderr);
}

#[test]
fn completions_name_the_commands() {
    let printed = exits(0, tecton().args(["completions", "bash"]));
    assert!(printed.stdout.contains("completions"));
}
