//! Turns a spec into components, values and requests.
