//! The names of the providers, as arms, values files and reports spell them.

use crate::named::named_enum;

named_enum! {
    /// A built-in source of values.
    pub enum ProviderKind {
        /// A values file.
        Values = "values",
        /// A language model, or a recording of one.
        Llm = "llm",
        /// The mock data in the service's source tree.
        Mock = "mock",
        /// The constants in the service's source code.
        Mined = "mined",
        /// Random values that satisfy the spec.
        Random = "random",
    }
}
