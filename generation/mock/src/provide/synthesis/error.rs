//! What can stop synthesis.

use tecton_generator::{GenerateError, SpecError};

/// Why no data could be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SynthesisError {
    /// There is no shape to fill.
    #[error(
        "there is nothing to synthesise: no XSD, no JSON Schema, and no `CREATE TABLE` without rows"
    )]
    NoSchema,
    /// The schemas could not be decomposed.
    #[error(transparent)]
    Spec(#[from] Box<SpecError>),
    /// Their values could not be sampled.
    #[error(transparent)]
    Sampling(#[from] GenerateError),
    /// A column must have a value, of a type that none is made for.
    #[error(
        "{file}: no value can be made for `{table}.{column}`; give it a default, or give the table rows"
    )]
    Unfillable {
        /// The file that declares it.
        file: String,
        /// Its table.
        table: String,
        /// The column.
        column: String,
    },
    /// A foreign key must name a row, and there can be none yet.
    #[error(
        "{file}: `{table}` needs a row of `{parent}`, which is not declared, or needs one of `{table}` first"
    )]
    Orphan {
        /// The file that declares it.
        file: String,
        /// The table that refers.
        table: String,
        /// The table that it refers to.
        parent: String,
    },
}
