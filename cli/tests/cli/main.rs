//! Tests of the binary, as a user runs it.
#![allow(clippy::unwrap_used)]

mod benchmarks;
mod binary;
mod checks;
mod compatibility;
mod components;
mod demo;
mod generate;
mod init;
mod learning;
mod manual;
mod mock;
mod models;
mod network;
mod nightly;
mod peers;
mod quick_start;
mod release;
mod replay;
mod run;
mod send;
mod usage;
mod wire;
