//! `tecton run`, with real processes and real kills.
//!
//! The demo shows that figures do not depend on how a run was spread. The rest uses a toy service,
//! which starts in a moment and can be held in the middle of a shard.

mod access;
mod demo;
mod disk;
mod doctor;
mod kills;
mod models;
pub mod process;
mod resets;
mod resume;
mod toy;
mod verdicts;
