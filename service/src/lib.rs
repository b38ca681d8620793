//! Service descriptors, and the files that an instance is started from.
