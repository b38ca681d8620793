//! Systems other than Linux have no network namespaces.

use std::io;
use std::net::TcpStream;
use std::process::Command;

#[derive(Debug)]
pub(in crate::runtime) enum Namespace {}

impl Namespace {
    pub(in crate::runtime) fn new() -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(in crate::runtime) fn enter(&self, _: &mut Command) {
        match *self {}
    }

    pub(in crate::runtime) fn socket(&self) -> io::Result<TcpStream> {
        match *self {}
    }
}
