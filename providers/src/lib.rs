//! Chooses providers by name and generates a suite with them.
