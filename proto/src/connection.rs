//! Connecting to a coordinator, and making sure of it before the token is sent.

use std::error::Error;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpStream, lookup_host};
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri};
use tonic::{Code, Request, Status};

use crate::socket::Once;
use crate::wire::Greeting;
use crate::wire::coordinator_client::CoordinatorClient;
use crate::{Access, AccessError, MAX_MESSAGE_BYTES, SERVER_NAME, VERSION};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
/// A coordinator's machine may vanish without closing its sockets. Pings find that out.
const PING_INTERVAL: Duration = Duration::from_secs(30);
const PING_TIMEOUT: Duration = Duration::from_secs(120);

/// A connection on which every call carries the token. Once it breaks, it stays broken.
pub type Client = CoordinatorClient<InterceptedService<Channel, Bearer>>;

/// Why there is no connection.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConnectError {
    /// The URL is malformed.
    #[error("`{0}` is not a coordinator's URL, which looks like https://HOST:PORT")]
    Url(String),
    /// The token would cross a network in the clear.
    #[error(
        "{0} is not on loopback, so it needs TLS: use https://, with the access.json that \
         `tecton tls DIR` writes"
    )]
    Plain(String),
    /// The URL's scheme and the access disagree about TLS.
    #[error("{url} does not go with this access, which is for {scheme}://")]
    Scheme {
        /// The URL.
        url: String,
        /// The scheme that the access is for.
        scheme: &'static str,
    },
    /// The token is malformed.
    #[error(transparent)]
    Access(#[from] AccessError),
    /// Nothing answers. It may yet.
    #[error("cannot reach a coordinator at {url}: {cause}")]
    Unreachable {
        /// The URL.
        url: String,
        /// What failed.
        cause: String,
    },
    /// What answers has another certificate or token.
    #[error("{url} is not the coordinator that this access is for: {cause}")]
    Stranger {
        /// The URL.
        url: String,
        /// What gave it away.
        cause: String,
    },
    /// The coordinator is another release.
    #[error("the coordinator is tecton {0}, and this is {VERSION}. Install the same on both")]
    Version(String),
}

/// Adds the token to each call.
#[derive(Clone, Debug)]
pub struct Bearer(MetadataValue<Ascii>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        (request.metadata_mut()).insert("authorization", self.0.clone());
        Ok(request)
    }
}

/// Connects to the coordinator at `url`, which must be of this release and hold the token.
pub async fn connect(url: &str, access: &Access) -> Result<Client, ConnectError> {
    let attempt = tokio::time::timeout(CONNECT_TIMEOUT, async {
        let channel = open(url, access).await?;
        greet(url, access, channel.clone()).await.map(|()| channel)
    });
    let channel = attempt.await.map_err(|late| unreachable(url, &late))??;
    let header = format!("Bearer {}", access.token.reveal()).parse();
    let mut header: MetadataValue<Ascii> = header.map_err(|_| AccessError::WeakToken)?;
    header.set_sensitive(true);
    Ok(CoordinatorClient::with_interceptor(channel, Bearer(header))
        .max_decoding_message_size(MAX_MESSAGE_BYTES)
        .max_encoding_message_size(MAX_MESSAGE_BYTES))
}

async fn open(url: &str, access: &Access) -> Result<Channel, ConnectError> {
    let malformed = || ConnectError::Url(url.to_owned());
    let uri: Uri = url.parse().map_err(|_| malformed())?;
    let (host, port) = uri.host().zip(uri.port_u16()).ok_or_else(malformed)?;
    let tls = match uri.scheme_str() {
        Some("https") => true,
        Some("http") => false,
        _ => return Err(malformed()),
    };
    if tls != access.certificate.is_some() {
        let (url, scheme) = (url.to_owned(), if tls { "http" } else { "https" });
        return Err(ConnectError::Scheme { url, scheme });
    }
    let found = lookup_host((host.trim_matches(['[', ']']), port)).await;
    let addresses: Vec<SocketAddr> = found.map_err(|error| unreachable(url, &error))?.collect();
    if !tls && !addresses.iter().all(|address| address.ip().is_loopback()) {
        return Err(ConnectError::Plain(url.to_owned()));
    }
    let mut endpoint = Endpoint::from(uri.clone())
        .http2_keep_alive_interval(PING_INTERVAL)
        .keep_alive_timeout(PING_TIMEOUT);
    if let Some(certificate) = &access.certificate {
        let trust = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(certificate))
            .domain_name(SERVER_NAME);
        endpoint =
            (endpoint.tls_config(trust)).map_err(|error| stranger(url, innermost(&error)))?;
    }
    let socket = TcpStream::connect(&addresses[..]).await;
    let socket = socket.and_then(|socket| socket.set_nodelay(true).map(|()| socket));
    let socket = socket.map_err(|error| unreachable(url, &error))?;
    let channel = endpoint.connect_with_connector(Once(Some(socket))).await;
    channel.map_err(|error| match causes(&error).any(is_tls_refusal) {
        true => stranger(url, innermost(&error)),
        false => unreachable(url, &error),
    })
}

async fn greet(url: &str, access: &Access, channel: Channel) -> Result<(), ConnectError> {
    let challenge = rand::random::<[u8; 32]>().to_vec();
    let proof = access.token.proof(&challenge);
    let version = VERSION.to_owned();
    let mut client = CoordinatorClient::new(channel);
    let reply = match client.greet(Greeting { version, challenge }).await {
        Ok(reply) => reply.into_inner(),
        Err(status) if status.code() == Code::Unimplemented => {
            return Err(stranger(url, "it is another gRPC service"));
        }
        Err(status) => return Err(unreachable(url, &status)),
    };
    if reply.version != VERSION {
        return Err(ConnectError::Version(
            reply.version.escape_debug().to_string(),
        ));
    }
    match reply.proof == proof {
        true => Ok(()),
        false => Err(stranger(url, "its token is another")),
    }
}

fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| error.source())
}

/// rustls reports a bad certificate, and an answer that is not TLS, as invalid data.
fn is_tls_refusal(error: &(dyn Error + 'static)) -> bool {
    (error.downcast_ref::<io::Error>()).is_some_and(|io| io.kind() == io::ErrorKind::InvalidData)
}

fn innermost(error: &(dyn Error + 'static)) -> String {
    causes(error).last().unwrap_or(error).to_string()
}

fn unreachable(url: &str, error: &(dyn Error + 'static)) -> ConnectError {
    let (url, cause) = (url.to_owned(), innermost(error));
    ConnectError::Unreachable { url, cause }
}

fn stranger(url: &str, cause: impl Into<String>) -> ConnectError {
    let (url, cause) = (url.to_owned(), cause.into());
    ConnectError::Stranger { url, cause }
}
