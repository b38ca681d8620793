//! Reports and comparisons of made-up runs. Those of real runs are tested with the binary.
#![allow(clippy::unwrap_used)]

mod answer;
mod compare;
mod exports;
mod gains;
mod page;
mod synthetic;
