//! Grouping of 500 responses, and curl commands.

mod bodies;
mod curl;
mod example;
mod traces;
