//! The commands: one file each, with its arguments and what it prints.

mod completions;
mod send;
mod generate;
mod prompts;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{exit, log};

/// Generates single-call REST API tests, and measures them on fresh services.
#[derive(Parser)]
#[command(name = "tecton", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Send(send::Args),
    Generate(Box<generate::Args>),
    Prompts(Box<prompts::Args>),
    Completions(completions::Args),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    log::init();
    exit::code(match cli.command {
        Command::Send(args) => send::run(args),
        Command::Generate(args) => generate::run(*args),
        Command::Prompts(args) => prompts::run(*args),
        Command::Completions(args) => completions::run(args),
    })
}
