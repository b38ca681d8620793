//! Descriptors and auth files as users write them, and the bundles that they give.
#![allow(clippy::unwrap_used)]

mod auth;
mod descriptors;
mod drafts;
mod jars;
mod schemas;
