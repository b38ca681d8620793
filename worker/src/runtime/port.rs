//! Ports that stay free during the seconds that a service takes to bind them.
//!
//! They come from below the range that the system hands to outgoing connections. Workers keep
//! out of each other's way by holding the UDP port of the same number, which the system
//! releases however the holder ends.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::ops::Range;
use std::time::Duration;

use super::RuntimeError;

const RANGE: Range<u16> = 20_000..30_000;

/// A port that no other worker takes while this lives.
#[derive(Debug)]
pub(super) struct Reserved {
    pub(super) port: u16,
    _claim: UdpSocket,
}

fn claim(port: u16) -> io::Result<Reserved> {
    let _claim = UdpSocket::bind((Ipv4Addr::LOCALHOST, port))?;
    TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    Ok(Reserved { port, _claim })
}

pub(super) fn any() -> io::Result<Reserved> {
    let first = RandomState::new().hash_one(()) as usize % RANGE.len();
    let mut attempts = RANGE.cycle().skip(first).take(RANGE.len()).map(claim);
    let taken = |attempt: &io::Result<_>| matches!(attempt, Err(error) if error.kind() == io::ErrorKind::AddrInUse);
    (attempts.find(|attempt| !taken(attempt))).unwrap_or(Err(io::ErrorKind::AddrInUse.into()))
}

/// Waits its turn while another worker has the port, but not for any other program.
pub(super) async fn fixed(port: u16) -> Result<Reserved, RuntimeError> {
    while UdpSocket::bind((Ipv4Addr::LOCALHOST, port))
        .is_err_and(|error| error.kind() == io::ErrorKind::AddrInUse)
    {
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    claim(port).map_err(|error| match error.kind() {
        io::ErrorKind::AddrInUse => RuntimeError::PortTaken { port },
        _ => error.into(),
    })
}
