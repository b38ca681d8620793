//! Expands an experiment into trials, leases their shards to workers, and stores the results.
//!
//! ```no_run
//! use tecton_coordinator::{Bench, Experiment, Settings, load};
//! use tokio_util::sync::CancellationToken;
//!
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! let experiment = Experiment::load("bench-suites/demo.toml")?;
//! let settings = Settings::new("runs/demo", "/usr/local/bin/tecton");
//! let bench = Bench::open(experiment, settings).await?;
//! let interrupt = CancellationToken::new();
//! bench.run(&interrupt, |state| println!("{} shards done", state.shards_done)).await?;
//! let run = load("runs/demo".as_ref())?;
//! # Ok(())
//! # }
//! ```

mod adviser;
mod bench;
mod dispatch;
mod distil;
mod doctor;
mod error;
mod experiment;
mod figures;
mod fingerprint;
mod folder;
mod forecast;
mod generation;
mod hurl;
mod init;
mod job;
mod keys;
mod launcher;
mod learning;
mod lease;
mod live;
mod plan;
mod replay;
mod revived;
mod server;
mod service;
mod settings;
mod shard;
mod store;
mod synthesis;

pub use adviser::Adviser;
pub use bench::Bench;
pub use distil::{Distil, DistilOptions, Distilled, Reach};
pub use doctor::{Feature, Lack, examine, examine_machine};
pub use error::RunError;
pub use experiment::{Experiment, Part};
pub use forecast::{Forecast, forecast};
pub use hurl::{ExportError, Exported, export_hurl};
pub use init::{InitError, Initialised, init};
pub use keys::{KeysError, make_keys};
pub use launcher::{LaunchError, launchers};
pub use live::{Campaign, Connection, Event, Findings, Judging, Live, LiveError, load_spec};
pub use replay::{Replay, ReplayError, ReplayOptions, Replayed};
pub use settings::Settings;
pub use store::{StoreError, Stored, load};
