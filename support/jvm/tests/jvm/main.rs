//! Tests against a real JVM and JaCoCo's own tools.
#![allow(clippy::unwrap_used)]

mod classes;
mod coverage;
mod streams;
