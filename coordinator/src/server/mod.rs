//! The gRPC server, through which workers reach the dispatcher.

mod calls;
mod download;
mod listener;
mod upload;

use std::sync::Arc;
use std::time::Duration;

use tecton_proto::wire::coordinator_server::CoordinatorServer;
use tecton_proto::{MAX_MESSAGE_BYTES, Token};
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Server, ServerTlsConfig};
use tonic::{Request, Status};

pub use listener::Listener;

use crate::RunError;
use crate::dispatch::Dispatch;

/// The most threads that read and write for workers at once, however many workers there are.
const DISK_THREADS: usize = 4;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(20);
/// A worker has four calls open at most.
const STREAMS_A_CONNECTION: u32 = 16;

#[derive(Clone)]
struct Calls {
    dispatch: Arc<Dispatch>,
    token: Token,
    disk: Arc<Semaphore>,
}

/// Serves workers until `closing` is set and they have all hung up.
pub async fn serve(
    listener: Listener,
    dispatch: Arc<Dispatch>,
    closing: CancellationToken,
) -> Result<(), RunError> {
    let mut server = Server::builder()
        .max_concurrent_streams(STREAMS_A_CONNECTION)
        // Closes the sockets of machines that vanished. Leases end sooner, by their heartbeats.
        .http2_keepalive_interval(Some(dispatch.timeout.max(HANDSHAKE_TIMEOUT)))
        .http2_keepalive_timeout(Some(dispatch.timeout.max(HANDSHAKE_TIMEOUT)));
    if let Some(identity) = listener.identity {
        let tls = ServerTlsConfig::new().identity(identity);
        server = server.tls_config(tls.timeout(HANDSHAKE_TIMEOUT))?;
    }
    let calls = CoordinatorServer::new(Calls {
        dispatch,
        token: listener.access.token,
        disk: Arc::new(Semaphore::new(DISK_THREADS)),
    });
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<CoordinatorServer<Calls>>().await;
    let incoming = TcpIncoming::from(listener.socket).with_nodelay(Some(true));
    let router = (server.add_service(health))
        .add_service(calls.max_decoding_message_size(MAX_MESSAGE_BYTES));
    let serving = router.serve_with_incoming_shutdown(incoming, closing.cancelled());
    Ok(serving.await?)
}

impl Calls {
    /// The message of a call that carries the token.
    fn admit<T>(&self, request: Request<T>) -> Result<T, Status> {
        let header = request.metadata().get("authorization");
        match header.is_some_and(|header| self.token.admits(header.as_bytes())) {
            true => Ok(request.into_inner()),
            false => Err(Status::unauthenticated("this is not the run's token")),
        }
    }

    /// Does work on files, to its end even if the caller hangs up. A failure, such as a full
    /// disk, is the coordinator's and not the worker's, so it stops the run.
    async fn on_disk<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Dispatch) -> Result<T, RunError> + Send + 'static,
    ) -> Result<T, Status> {
        let (turn, dispatch) = (
            self.disk.clone().acquire_owned().await,
            self.dispatch.clone(),
        );
        let done = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            work(&dispatch).map_err(|error| dispatch.abort(error))
        });
        let crashed = |_| self.dispatch.abort(RunError::Crashed("storing a result"));
        (done.await.map_err(crashed).flatten()).map_err(|()| stopping())
    }
}

fn stopping() -> Status {
    Status::unavailable("the coordinator is stopping")
}
