//! `tecton completions`.

use clap::CommandFactory;

use crate::exit::{Outcome, Verdict};
use crate::output;

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(tecton completions bash)
  tecton completions fish > ~/.config/fish/completions/tecton.fish")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut super::Cli::command(),
        "tecton",
        &mut script,
    );
    output::print(String::from_utf8_lossy(&script))?;
    Ok(Verdict::Done)
}
