//! Tests of reading files as people save them.
#![allow(clippy::unwrap_used)]

mod encodings;
mod limits;
mod messages;
