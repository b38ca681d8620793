//! The tecton binary.

mod command;
mod exit;
mod log;
mod output;

fn main() -> std::process::ExitCode {
    command::main()
}
