//! The tecton binary.

mod auth;
mod bundled;
mod columns;
mod command;
mod exit;
mod forecast;
mod interrupt;
mod log;
mod output;
mod probe;
mod progress;
mod selection;
mod sending;

fn main() -> std::process::ExitCode {
    command::main()
}
