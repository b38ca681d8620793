//! `tecton cache`.

use std::time::SystemTime;

use bytesize::ByteSize;
use tecton_worker::{Cache, Cached, Usage};

use crate::exit::{Outcome, Stop, Verdict};
use crate::{columns, output};

/// Show what this machine's cache holds, or prune the services that workers have kept there
///
/// The cache is $TECTON_CACHE, or else ~/.cache/tecton. Models' answers are never pruned.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton cache
  tecton cache prune --limit 2GiB
  tecton cache prune --limit 0")]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Remove the services that were used longest ago, but none that is in use
    Prune {
        /// The size to prune to, such as 500MB
        #[arg(long, value_name = "SIZE", env = "TECTON_CACHE_LIMIT", default_value_t = ByteSize(Usage::USUAL_LIMIT))]
        limit: ByteSize,
    },
}

pub fn run(args: Args) -> Outcome {
    let cache = Cache::of_user();
    let mut usage = Usage::of(&cache);
    if let Some(Action::Prune { limit }) = args.action {
        let before = usage.bytes;
        usage = Usage::prune(&cache, limit.0).map_err(Stop::unfinished)?;
        output::print(format_args!(
            "Freed {}.\n\n",
            ByteSize(before.saturating_sub(usage.bytes))
        ))?;
    }
    output::print(format_args!(
        "Workers keep {} in {}\n",
        ByteSize(usage.bytes),
        cache.folder().display()
    ))?;
    if !usage.builds.is_empty() {
        let header = ["service", "size", "last used"].map(str::to_owned);
        let rows = Vec::from_iter(
            [header]
                .into_iter()
                .chain(usage.builds.iter().rev().map(row)),
        );
        output::print(format_args!("\n{}", columns::align(&rows)))?;
    }
    let beside = cache
        .folder()
        .parent()
        .into_iter()
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten();
    let beside = beside.filter(|it| it.path() != cache.folder());
    let mut rows = Vec::from_iter(beside.map(|it| {
        [
            it.file_name().display().to_string(),
            ByteSize(Usage::size_of(&it.path())).to_string(),
        ]
    }));
    rows.sort();
    if !rows.is_empty() {
        let note = "Beside it, and not pruned. Between runs, any but `answers` can be deleted at no cost but time:";
        output::print(format_args!("\n{note}\n\n{}", columns::align(&rows)))?;
    }
    Ok(Verdict::Done)
}

fn row(build: &Cached) -> [String; 3] {
    let minutes = SystemTime::now()
        .duration_since(build.last_used)
        .unwrap_or_default()
        .as_secs()
        / 60;
    let when = match minutes {
        _ if build.is_in_use => "now".to_owned(),
        0..120 => format!("{minutes} min ago"),
        120..2880 => format!("{} hours ago", minutes / 60),
        _ => format!("{} days ago", minutes / 1440),
    };
    [
        build
            .service
            .clone()
            .unwrap_or_else(|| "unknown".to_owned()),
        ByteSize(build.bytes).to_string(),
        when,
    ]
}
