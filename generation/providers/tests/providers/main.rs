//! Recipes, as an experiment uses them.
#![allow(clippy::unwrap_used)]

mod recipe;
mod trial;
