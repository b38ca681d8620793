//! `generate` and `prompts` with a model, against a local server that plays the backend.

mod batch;
mod cache;
mod failures;
mod names;
mod profiles;
mod prompts;
mod recordings;
mod replies;
mod scale;
mod server;
mod shop;
mod small;
mod vendors;
