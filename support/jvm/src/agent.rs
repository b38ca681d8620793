//! The JaCoCo agent: how a JVM is told to load it, and its socket protocol.

use std::io;
use std::net::SocketAddr;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use crate::probes::HEADER;
use crate::{ExecError, Probes};

/// Asks for a dump. The byte after these says whether the agent then clears its probes.
const DUMP: [u8; 2] = [0x40, 1];
/// Far above a real dump: a service of 50,000 lines gives about 100 KB.
const MAX_DUMP_BYTES: usize = 256 << 20;

/// The JVM argument that instruments `includes` and serves dumps on `listen`.
/// A JVM that exits in order writes a last dump to the client that is connected, if there is one.
/// The agent has no authentication, so that address should be reachable from the worker alone.
pub fn argument(jar: &str, listen: SocketAddr, includes: &str) -> String {
    let (address, port) = (listen.ip(), listen.port());
    format!(
        "-javaagent:{jar}=output=tcpserver,address={address},port={port},dumponexit=true,includes={includes}"
    )
}

/// Every probe that has fired since the JVM started, over a new connection to its agent.
/// It waits for as long as the agent does, so callers set a deadline.
pub async fn dump(agent: impl AsyncRead + AsyncWrite + Unpin) -> Result<Probes, ExecError> {
    ask(agent, false).await
}

/// As [`dump`], and the agent then clears its probes, so that the next dump has only later ones.
pub async fn dump_and_clear(
    agent: impl AsyncRead + AsyncWrite + Unpin,
) -> Result<Probes, ExecError> {
    ask(agent, true).await
}

async fn ask(
    mut agent: impl AsyncRead + AsyncWrite + Unpin,
    clear: bool,
) -> Result<Probes, ExecError> {
    // Some versions send their header only with their first answer, so we must write first.
    agent
        .write_all(&[&HEADER[..], &DUMP, &[clear.into()]].concat())
        .await?;
    let (mut probes, mut received, mut parsed) = (Probes::default(), Vec::new(), 0);
    while received.len() < MAX_DUMP_BYTES {
        received.reserve(1 << 16);
        if agent.read_buf(&mut received).await? == 0 {
            return Err(ExecError::Truncated);
        }
        if received[0] != HEADER[0] {
            return Err(ExecError::Header);
        }
        let mut rest = &received[parsed..];
        loop {
            match probes.take_block(&mut rest) {
                Ok(true) => return Ok(probes),
                Ok(false) => {}
                Err(ExecError::Truncated) => break,
                Err(error) => return Err(error),
            }
        }
        parsed = received.len() - rest.len();
    }
    Err(io::Error::from(io::ErrorKind::FileTooLarge).into())
}
