//! Why a statement was skipped.

pub(super) type Outcome = Result<(), StatementError>;

#[derive(Debug, thiserror::Error)]
pub(super) enum StatementError {
    #[error("{}", .0.message)]
    Tokens(#[from] sqlparser::tokenizer::TokenizerError),
    #[error("its brackets do not match, or are nested too deeply")]
    Brackets,
    #[error("{0} is missing")]
    Missing(&'static str),
    #[error("a row has {values} values for {columns} columns")]
    Width { values: usize, columns: usize },
}
