//! Recipes, as an experiment uses them.
#![allow(clippy::unwrap_used)]

mod given;
mod recipe;
mod trial;
