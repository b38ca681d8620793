//! The socket that workers connect to, and who may.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use tecton_proto::{Access, Token};
use tokio::net::TcpListener;
use tonic::transport::Identity;

use crate::{RunError, Settings, keys};

pub struct Listener {
    pub(super) socket: TcpListener,
    pub(super) identity: Option<Identity>,
    /// What a worker needs to get in.
    pub access: Access,
    /// The coordinator, as this machine reaches it.
    pub local_url: String,
    /// The coordinator, as other machines reach it, unless it listens on loopback alone.
    pub public_url: Option<String>,
}

impl Listener {
    /// Refuses an address on which the token would cross a network in the clear.
    pub fn check(settings: &Settings) -> Result<(), RunError> {
        match settings.tls.is_some() || settings.listen.ip().is_loopback() {
            true => Ok(()),
            false => Err(RunError::Exposed(settings.listen)),
        }
    }

    /// Listens as the settings say. Without keys of its own, the token is the environment's, or
    /// that of a run in this folder that was stopped, whose workers may still wait, or a new one.
    pub async fn bind(settings: &Settings) -> Result<Self, RunError> {
        Self::check(settings)?;
        let address = settings.listen;
        let (access, identity) = match &settings.tls {
            Some(folder) => keys::read(folder).map(|(access, key)| (access, Some(key)))?,
            None => {
                let earlier = || Access::read(&settings.out.join(Access::FILE)).ok();
                let token = Token::from_environment()?.or_else(|| Some(earlier()?.token));
                (Access::new(token.unwrap_or_else(Token::random), None), None)
            }
        };
        let socket = TcpListener::bind(address).await;
        let socket = socket.map_err(|source| RunError::Listen { address, source })?;
        let bound = socket.local_addr()?;
        let scheme = if identity.is_some() { "https" } else { "http" };
        let public = match &settings.advertise {
            Some(host) => format!("{host}:{}", bound.port()),
            None if bound.ip().is_unspecified() => {
                let host = nix::unistd::gethostname().map_err(std::io::Error::from)?;
                format!("{}:{}", host.display(), bound.port())
            }
            None => bound.to_string(),
        };
        Ok(Self {
            socket,
            identity,
            access,
            local_url: format!("{scheme}://{}", reachable(bound)),
            public_url: (!bound.ip().is_loopback()).then(|| format!("{scheme}://{public}")),
        })
    }
}

fn reachable(bound: SocketAddr) -> SocketAddr {
    match bound {
        _ if !bound.ip().is_unspecified() => bound,
        SocketAddr::V4(_) => (Ipv4Addr::LOCALHOST, bound.port()).into(),
        SocketAddr::V6(_) => (Ipv6Addr::LOCALHOST, bound.port()).into(),
    }
}
