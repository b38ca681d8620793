//! Expands an experiment into trials, leases their shards and stores the results.
