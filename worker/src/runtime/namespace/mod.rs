//! A network with loopback and nothing else, for a service that must not reach outside.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod unsupported;

#[cfg(target_os = "linux")]
pub(super) use linux::Namespace;
#[cfg(not(target_os = "linux"))]
pub(super) use unsupported::Namespace;
