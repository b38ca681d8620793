//! One request and its answer: no proxy, no redirect, and limits on time and size.

use std::error::Error;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::header::{ACCEPT, HOST};
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use http_body_util::Full;
use hyper_util::rt::TokioIo;
use url::{Position, Url};

use super::Tls;
use super::pace::{Pace, Waits};

/// How long a body that may never end is listened to.
const STREAM_PATIENCE: Duration = Duration::from_secs(1);
/// A body is read no further than this.
const MAX_BODY: usize = 8 << 20;

type Cause = Box<dyn Error + Send + Sync>;

/// How a service is reached. Start from the default and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Network {
    /// The settings for https.
    pub tls: Tls,
    /// The least time from one request to the next.
    pub gap: Option<Duration>,
}

#[derive(Clone)]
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
    #[error("{}", with_advice(innermost(&**.0).to_string()))]
    Broken(Cause),
}

fn with_advice(cause: String) -> String {
    match &*cause {
        it if it.contains("invalid peer certificate") => {
            format!("{cause}. Trust the server's certificate with --cacert, or any with --insecure")
        }
        it if it.contains("CertificateRequired") => {
            format!("{cause}. Give one with --cert and --key")
        }
        _ => cause,
    }
}

fn innermost<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    error.source().map_or(error, innermost)
}

pub(super) struct Outcome {
    pub(super) answer: Option<Answer>,
    pub(super) trouble: Option<Trouble>,
    /// When it was sent, after any waiting.
    pub(super) start: Instant,
}

impl Request {
    pub(super) fn get(url: &str) -> Self {
        Self {
            method: Method::GET,
            url: url.to_owned(),
            headers: HeaderMap::new(),
            body: None,
        }
    }
}

pub(super) struct Wire {
    client: reqwest::Client,
    timeout: Duration,
    pub(super) pace: Pace,
    /// Whether the last answer was a 5xx.
    has_failed: AtomicBool,
}

impl Wire {
    pub(super) fn new(timeout: Duration, https: bool, network: &Network) -> io::Result<Self> {
        let client = reqwest::Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .retry(reqwest::retry::never())
            .http1_only()
            .use_preconfigured_tls(network.tls.config(https)?);
        Ok(Self {
            client: client.build().map_err(io::Error::other)?,
            pace: Pace::new(network.gap),
            has_failed: AtomicBool::new(false),
            timeout,
        })
    }

    /// Sends a request of this operation in its turn, and again while a rate limit refuses it.
    pub(super) async fn call(&self, request: &Request, operation: &str) -> Outcome {
        let mut waits = Waits::default();
        loop {
            self.pace.turn().await;
            let outcome = self.call_once(request.clone()).await;
            let answer = outcome.answer.as_ref();
            // Some servers, such as uvicorn, close the connection after a 500 without saying so.
            // The next request then meets a closed connection, and never reaches the service.
            let has_failed = answer.is_some_and(|it| it.status.is_server_error());
            let is_lost = answer.is_none() && matches!(outcome.trouble, Some(Trouble::Broken(_)));
            if self.has_failed.swap(has_failed, Ordering::Relaxed) && is_lost {
                continue;
            }
            match answer.and_then(|it| self.pace.wait(operation, it, &mut waits)) {
                Some(wait) => tokio::time::sleep(wait).await,
                None => return outcome,
            }
        }
    }

    async fn call_once(&self, request: Request) -> Outcome {
        let (start, mut answer) = (Instant::now(), None);
        let ended = tokio::time::timeout(self.timeout, self.receive(request, &mut answer)).await;
        let mut trouble = ended.unwrap_or(Err(Trouble::Timeout(self.timeout))).err();
        if answer.as_mut().is_some_and(|it| !it.decompress(MAX_BODY)) {
            trouble = Some(Trouble::TooLarge);
        }
        Outcome {
            answer,
            trouble,
            start,
        }
    }

    /// Fills `answer` as it arrives, so that a timeout loses nothing of it.
    async fn receive(&self, request: Request, answer: &mut Option<Answer>) -> Result<(), Trouble> {
        let mut response = self.open(request).await.map_err(Trouble::Broken)?;
        let answer = answer.insert(Answer {
            status: response.status(),
            headers: std::mem::take(response.headers_mut()),
            body: Vec::new(),
        });
        let is_stream = answer.is_stream();
        let reading = async {
            let broken = |error: reqwest::Error| Trouble::Broken(error.into());
            while let Some(piece) = response.chunk().await.map_err(broken)? {
                answer.body.extend_from_slice(&piece);
                if answer.body.len() > MAX_BODY {
                    return Err(Trouble::TooLarge);
                }
                if is_stream && answer.has_event() {
                    break;
                }
            }
            Ok(())
        };
        match is_stream {
            true => (tokio::time::timeout(STREAM_PATIENCE.min(self.timeout / 2), reading).await)
                .unwrap_or(Ok(())),
            false => reading.await,
        }
    }

    /// The status that a GET is answered with.
    pub(super) async fn probe(&self, url: &str) -> Result<u16, String> {
        let Outcome {
            answer, trouble, ..
        } = self.call_once(Request::get(url)).await;
        let cause = || trouble.map(|it| it.to_string()).unwrap_or_default();
        answer.map(|it| it.status.as_u16()).ok_or_else(cause)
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
    let wire = Wire::new(patience, url.starts_with("https"), &Network::default());
    wire.map_err(|error| error.to_string())?.probe(url).await
}
