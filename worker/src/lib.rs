//! Runs shards on fresh instances and gathers coverage and faults.
