//! Tests of generation, from a spec's text to requests.
#![allow(clippy::unwrap_used)]

mod best;
mod bodies;
mod extras;
mod fixture;
mod formats;
mod input_faults;
mod limits;
mod needs_shared;
mod paper;
mod properties;
mod references;
mod requests;
mod schemas;
mod slips;
mod styles;
mod validator;
mod values;
