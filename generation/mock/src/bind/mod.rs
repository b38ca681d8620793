//! Binds components to columns by name, type and path, with no model.

pub(crate) mod adapt;
pub(crate) mod catalog;
pub(crate) mod join;
pub(crate) mod names;
mod score;
