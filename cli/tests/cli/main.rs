//! Tests of the binary, as a user runs it.
#![allow(clippy::unwrap_used)]

mod binary;
mod generate;
mod models;
mod run;
mod send;
mod usage;
