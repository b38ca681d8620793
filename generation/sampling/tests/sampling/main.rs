//! Both samplers, against a brute-force model of guards.

mod limits;
mod model;
mod paper;
mod properties;
mod sizes;
