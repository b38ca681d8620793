//! One request and its answer: no proxy, no redirect, no retry, and limits on time and size.

use std::error::Error;
use std::io;
use std::time::Duration;

use bytes::Bytes;
use http::header::{ACCEPT, HOST};
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use http_body_util::Full;
use hyper_util::rt::TokioIo;
use url::{Position, Url};

/// A body is read no further than this.
const MAX_BODY: usize = 8 << 20;

type Cause = Box<dyn Error + Send + Sync>;

pub(super) struct Request {
    pub(super) method: Method,
    pub(super) url: String,
    pub(super) headers: HeaderMap,
    pub(super) body: Option<Bytes>,
}

/// A response as it came, credentials included.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The status.
    pub status: StatusCode,
    /// The headers.
    pub headers: HeaderMap,
    /// The body, up to 8 MiB.
    pub body: Vec<u8>,
}

/// Why no answer came, or only part of one.
#[derive(Debug, thiserror::Error)]
pub(super) enum Trouble {
    #[error("timed out after {} s", .0.as_secs_f64())]
    Timeout(Duration),
    #[error("the body was cut off at {} MiB", MAX_BODY >> 20)]
    TooLarge,
    /// The innermost cause is the telling one, and the only one that never quotes the URL.
    #[error("{}", innermost(&**.0))]
    Broken(Cause),
}

fn innermost<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    error.source().map_or(error, innermost)
}

pub(super) struct Outcome {
    pub(super) answer: Option<Answer>,
    pub(super) trouble: Option<Trouble>,
}

pub(super) struct Wire {
    client: reqwest::Client,
    timeout: Duration,
}

impl Wire {
    /// Reading the system's certificates takes a while, so it is done only for `https`.
    pub(super) fn new(timeout: Duration, https: bool) -> reqwest::Result<Self> {
        let client = reqwest::Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .retry(reqwest::retry::never())
            .http1_only()
            .tls_built_in_root_certs(https);
        Ok(Self {
            client: client.build()?,
            timeout,
        })
    }

    pub(super) async fn call(&self, request: Request) -> Outcome {
        let mut answer = None;
        let trouble =
            match tokio::time::timeout(self.timeout, self.receive(request, &mut answer)).await {
                Ok(ended) => ended.err(),
                Err(_) => Some(Trouble::Timeout(self.timeout)),
            };
        Outcome { answer, trouble }
    }

    /// Fills `answer` as it arrives, so that a timeout loses nothing of it.
    async fn receive(&self, request: Request, answer: &mut Option<Answer>) -> Result<(), Trouble> {
        let mut response = self.open(request).await.map_err(Trouble::Broken)?;
        let Answer { body, .. } = answer.insert(Answer {
            status: response.status(),
            headers: std::mem::take(response.headers_mut()),
            body: Vec::new(),
        });
        while let Some(piece) = response
            .chunk()
            .await
            .map_err(|error| Trouble::Broken(error.into()))?
        {
            body.extend_from_slice(&piece);
            if body.len() > MAX_BODY {
                body.truncate(MAX_BODY);
                return Err(Trouble::TooLarge);
            }
        }
        Ok(())
    }

    async fn open(&self, request: Request) -> Result<reqwest::Response, Cause> {
        let url = Url::parse(&request.url)?;
        if url.as_str() != request.url && target(&request.url) != &url[Position::BeforePath..] {
            return Box::pin(open_verbatim(&url, request)).await;
        }
        let mut outgoing = reqwest::Request::new(request.method, url);
        *outgoing.headers_mut() = request.headers;
        *outgoing.body_mut() = request.body.map(Into::into);
        Ok(self
            .client
            .execute(outgoing)
            .await
            .map_err(reqwest::Error::without_url)?)
    }
}

/// The path and query of a URL, as they are written.
fn target(url: &str) -> &str {
    let rest = url.split_once("://").map_or(url, |(_, rest)| rest);
    rest.find('/').map_or("/", |start| &rest[start..])
}

/// reqwest takes its URL as a browser does: it resolves `%2E%2E`, and encodes `'` in a query.
/// Such a target goes to hyper, which lies beneath reqwest, as it is.
async fn open_verbatim(url: &Url, request: Request) -> Result<reqwest::Response, Cause> {
    if url.scheme() != "http" {
        let cause = "over https, this target would not arrive as written; percent-encode it";
        return Err(io::Error::new(io::ErrorKind::Unsupported, cause).into());
    }
    let host = &url[Position::BeforeHost..Position::AfterHost];
    let stream =
        tokio::net::TcpStream::connect(format!("{host}:{}", url.port().unwrap_or(80))).await?;
    stream.set_nodelay(true)?;
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);
    let mut outgoing = http::Request::new(Full::new(request.body.unwrap_or_default()));
    *outgoing.uri_mut() = target(&request.url).parse()?;
    *outgoing.method_mut() = request.method;
    let headers = outgoing.headers_mut();
    *headers = request.headers;
    headers
        .entry(ACCEPT)
        .or_insert(HeaderValue::from_static("*/*"));
    headers
        .entry(HOST)
        .or_insert(url[Position::BeforeHost..Position::AfterPort].parse()?);
    Ok(sender
        .send_request(outgoing)
        .await?
        .map(reqwest::Body::wrap)
        .into())
}

/// The status that a GET is answered with, over a connection of its own.
pub(crate) async fn probe(url: &str, patience: Duration) -> Result<u16, String> {
    let wire = Wire::new(patience, url.starts_with("https")).map_err(|error| error.to_string())?;
    let request = Request {
        method: Method::GET,
        url: url.to_owned(),
        headers: HeaderMap::new(),
        body: None,
    };
    let Outcome { answer, trouble } = wire.call(request).await;
    let cause = || {
        trouble
            .map(|trouble| trouble.to_string())
            .unwrap_or_default()
    };
    answer
        .map(|answer| answer.status.as_u16())
        .ok_or_else(cause)
}
