//! Providers that take values from a service's mock data and source code.
