//! Tests of the crate, on small source trees.
#![allow(clippy::unwrap_used)]

mod alternatives;
mod binding;
mod dates;
mod documents;
mod frameworks;
mod java;
mod layers;
mod mangled;
mod mined;
mod prompts;
mod saved;
mod skipping;
mod sql;
mod synthesis;
mod tree;
