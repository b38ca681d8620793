//! The server that a peer talks to. It only queues requests, so the instance gets one at a time.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use bytes::Bytes;
use http::{Request, Response, StatusCode};
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;
use tokio_util::task::AbortOnDropHandle;

/// Every request is kept in memory and on disk, so its body has a limit.
const MAX_BODY: usize = 8 << 20;

/// A request of the peer's that waits for its response.
pub(super) struct Call {
    pub(super) request: Request<Bytes>,
    pub(super) reply: oneshot::Sender<Response<Bytes>>,
}

/// Listens on loopback until it is dropped.
pub(super) struct Proxy {
    pub(super) address: SocketAddr,
    pub(super) calls: mpsc::Receiver<Call>,
    _server: AbortOnDropHandle<()>,
}

impl Proxy {
    pub(super) async fn start() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let (queue, calls) = mpsc::channel(1);
        Ok(Self {
            address: listener.local_addr()?,
            calls,
            _server: AbortOnDropHandle::new(tokio::spawn(serve(listener, queue))),
        })
    }
}

/// A response of the proxy's own, for a request that the service did not answer.
pub(super) fn refusal(status: StatusCode, reason: &str) -> Response<Bytes> {
    let mut response = Response::new(format!("tecton's proxy: {reason}\n").into());
    *response.status_mut() = status;
    response
}

async fn serve(listener: TcpListener, queue: mpsc::Sender<Call>) {
    let mut connections = JoinSet::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // A tool that leaks connections can use up our file descriptors. Some are freed after a
            // while.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let queue = queue.clone();
        let service = service_fn(move |request| pass_on(request, queue.clone()));
        connections.spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
        while connections.try_join_next().is_some() {}
    }
}

async fn pass_on(
    request: Request<Incoming>,
    queue: mpsc::Sender<Call>,
) -> Result<Response<Full<Bytes>>, Box<dyn std::error::Error + Send + Sync>> {
    let (head, body) = request.into_parts();
    let response = match Limited::new(body, MAX_BODY).collect().await {
        Ok(body) => {
            let (reply, response) = oneshot::channel();
            let request = Request::from_parts(head, body.to_bytes());
            queue.send(Call { request, reply }).await?;
            response.await?
        }
        Err(error) if error.is::<LengthLimitError>() => {
            refusal(StatusCode::PAYLOAD_TOO_LARGE, "the body is over 8 MiB")
        }
        Err(error) => return Err(error),
    };
    Ok(response.map(Full::new))
}
