//! Tests of the binary, as a user runs it.
#![allow(clippy::unwrap_used)]

mod binary;
mod generate;
mod models;
mod init;
mod release;
mod replay;
mod run;
mod send;
mod usage;
