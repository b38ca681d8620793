//! Groups 500 responses into faults by their cause.
