//! The seam for sources of candidate values.

use crate::{Options, Pool, Spec};

/// Why a provider could give nothing. Callers get their own error back with `downcast`.
pub type ProviderError = Box<dyn std::error::Error + Send + Sync>;

/// A source of candidate values for components.
pub trait Provider {
    /// Adds values to `pool`, for any components of any of the spec's operations. It sees them all
    /// at once, so that it can batch and share, and it may block. The best values go first, since
    /// a component keeps only so many.
    fn provide(
        &mut self,
        spec: &Spec,
        options: &Options,
        pool: &mut Pool,
    ) -> Result<(), ProviderError>;
}
