//! Tests of the coordinator's library: experiments, and the gRPC contract as a client sees it.
#![allow(clippy::unwrap_used)]

mod arms;
mod contract;
mod mistakes;
mod schema;
mod written;
