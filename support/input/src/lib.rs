//! Reads the files that people write, and says where they are wrong.
//!
//! Every spec, values file, auth file, descriptor and experiment comes in through [`Source`], so
//! they share one handling of encodings, limits, misspelt keys and `${VAR}`.

mod cache;
mod decode;
mod diagnostic;
mod document;
mod locate;
pub mod name;
mod source;
mod spelling;
mod syntax;
mod tree;
mod variables;

pub use cache::cache_dir;
pub use diagnostic::Diagnostic;
pub use document::Document;
pub use source::{InputError, MAX_BYTES, Source};
pub use spelling::nearest;
pub use syntax::{MAX_DEPTH, MAX_NODES};
