//! The commands: one file each, with its arguments and what it prints.

mod cache;
mod compare;
mod completions;
mod components;
mod demo;
mod distil;
mod doctor;
mod export;
mod generate;
mod init;
mod mock;
mod prompts;
mod replay;
mod report;
mod run;
mod send;
mod status;
mod test;
mod tls;
mod trend;
mod worker;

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
    Demo(demo::Args),
    Test(Box<test::Args>),
    Components(components::Args),
    Generate(Box<generate::Args>),
    Send(Box<send::Args>),
    Export(export::Args),
    Mock(Box<mock::Args>),
    Prompts(Box<prompts::Args>),
    Init(init::Args),
    Doctor(doctor::Args),
    Run(run::Args),
    Worker(worker::Args),
    Status(status::Args),
    Tls(tls::Args),
    Report(report::Args),
    Compare(compare::Args),
    Trend(trend::Args),
    Replay(replay::Args),
    Distil(distil::Args),
    Cache(cache::Args),
    Completions(completions::Args),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    log::init();
    exit::code(match cli.command {
        Command::Demo(args) => demo::run(args),
        Command::Test(args) => test::run(*args),
        Command::Components(args) => components::run(args),
        Command::Generate(args) => generate::run(*args),
        Command::Send(args) => send::run(*args),
        Command::Export(args) => export::run(args),
        Command::Mock(args) => mock::run(*args),
        Command::Prompts(args) => prompts::run(*args),
        Command::Init(args) => init::run(args),
        Command::Doctor(args) => doctor::run(args),
        Command::Run(args) => run::run(args),
        Command::Worker(args) => worker::run(args),
        Command::Status(args) => status::run(args),
        Command::Tls(args) => tls::run(args),
        Command::Report(args) => report::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Trend(args) => trend::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Distil(args) => distil::run(args),
        Command::Cache(args) => cache::run(args),
        Command::Completions(args) => completions::run(args),
    })
}
