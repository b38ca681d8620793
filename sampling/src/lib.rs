//! Samplers that combine guarded factors into k-way rows.
