//! Learning and set-up, on a tracker whose spec does not say how to get a 2xx.

mod bench;
mod live;
mod model;
mod setup;
mod tracker;
