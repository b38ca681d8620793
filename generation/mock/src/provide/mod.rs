//! What the tables and the source are used for: values, prompts, references and synthesised rows.

mod listing;
pub(crate) mod mined;
pub(crate) mod mock;
mod reference;
mod sample;
pub(crate) mod synthesis;
