//! The worker's way to a program's ports.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;

use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::JoinSet;
use tokio_util::task::AbortOnDropHandle;

use super::namespace::Namespace;

/// A program's address, and the network in which it holds.
#[derive(Clone, Debug)]
pub struct Route {
    pub(crate) address: IpAddr,
    pub(super) namespace: Option<Arc<Namespace>>,
}

/// A program's port on the worker's own loopback, for as long as this lives.
#[derive(Debug)]
pub(crate) struct Relay {
    pub(crate) address: SocketAddr,
    _task: Option<AbortOnDropHandle<()>>,
}

impl Route {
    /// The way to an address that the worker can connect to.
    pub fn to(address: IpAddr) -> Self {
        Self {
            address,
            namespace: None,
        }
    }

    pub(crate) async fn connect(&self, port: u16) -> io::Result<TcpStream> {
        let address = SocketAddr::new(self.address, port);
        let stream = match &self.namespace {
            Some(namespace) => {
                TcpSocket::from_std_stream(namespace.socket()?)
                    .connect(address)
                    .await?
            }
            None => TcpStream::connect(address).await?,
        };
        stream.set_nodelay(true)?;
        Ok(stream)
    }

    /// Publishes a port on loopback, unless it is there already.
    pub(crate) async fn publish(&self, port: u16) -> io::Result<Relay> {
        if self.namespace.is_none() && self.address.is_loopback() {
            return Ok(Relay {
                address: SocketAddr::new(self.address, port),
                _task: None,
            });
        }
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let address = listener.local_addr()?;
        let task = tokio::spawn(self.clone().relay(listener, port));
        Ok(Relay {
            address,
            _task: Some(AbortOnDropHandle::new(task)),
        })
    }

    async fn relay(self, listener: TcpListener, port: u16) {
        let mut connections = JoinSet::new();
        while let Ok((mut near, _)) = listener.accept().await {
            while connections.try_join_next().is_some() {}
            let route = self.clone();
            connections.spawn(async move {
                near.set_nodelay(true)?;
                tokio::io::copy_bidirectional(&mut near, &mut route.connect(port).await?).await
            });
        }
    }
}
