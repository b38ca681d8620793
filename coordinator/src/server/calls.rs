//! The calls of `tecton.proto`.

use std::sync::Arc;
use std::time::Duration;

use futures::StreamExt;
use futures::stream::{self, BoxStream};
use tecton_proto::wire::coordinator_server::Coordinator;
use tecton_proto::wire::notice::Kind;
use tecton_proto::wire::{
    Chunk, FetchRequest, Greeting, GreetingReply, Nothing, Notice, Offer, Pulse, Receipt,
    ReportPart, Setup, Snapshot, TakeReply, Welcome, WorkerId,
};
use tecton_proto::{RESETS_KEY, VERSION};
use tonic::{Request, Response, Status, Streaming};

use super::{Calls, stopping};
use crate::dispatch::Dispatch;

/// How long a worker's request for a shard waits for one.
const WAIT: Duration = Duration::from_secs(10);
/// A worker is given up only after missing at least this many heartbeats.
const HEARTBEATS_A_LEASE: u32 = 6;
/// Heartbeats also move the progress bar, so they come often even under a long lease.
const LONGEST_HEARTBEAT: Duration = Duration::from_secs(2);
/// The most characters that are kept of what a worker says about itself.
const MAX_LABEL: usize = 400;

type Reply<T> = Result<Response<T>, Status>;
pub type Replies<T> = BoxStream<'static, Result<T, Status>>;

/// Lives as long as a worker's `Join` stream, so a worker that is killed is missed at once.
struct Presence {
    dispatch: Arc<Dispatch>,
    worker: u64,
}

impl Drop for Presence {
    fn drop(&mut self) {
        self.dispatch.lose(self.worker);
    }
}

impl Presence {
    /// The last notice. A run that was stopped has none, and its workers wait for it to resume.
    async fn farewell(self) -> Result<Kind, Status> {
        self.dispatch.over.cancelled().await;
        match self.dispatch.is_complete() {
            true => Ok(Kind::Finished(Nothing {})),
            false => Err(stopping()),
        }
    }
}

#[tonic::async_trait]
impl Coordinator for Calls {
    type DescribeStream = Replies<Setup>;
    type JoinStream = Replies<Notice>;
    type FetchStream = Replies<Chunk>;

    async fn greet(&self, request: Request<Greeting>) -> Reply<GreetingReply> {
        Ok(Response::new(GreetingReply {
            version: VERSION.to_owned(),
            proof: self.token.proof(&request.get_ref().challenge),
        }))
    }

    async fn describe(&self, request: Request<Nothing>) -> Reply<Replies<Setup>> {
        self.admit(request)?;
        let setups = stream::iter(self.dispatch.plan.setups.clone());
        Ok(Response::new(setups.map(Ok).boxed()))
    }

    async fn join(&self, request: Request<Offer>) -> Reply<Replies<Notice>> {
        let mut offer = self.admit(request)?;
        if offer.version != VERSION {
            let theirs = label(&offer.version);
            let message = format!("the coordinator is tecton {VERSION}, and this is {theirs}");
            return Err(Status::failed_precondition(message));
        }
        let setups = self.dispatch.plan.setups.len();
        offer.lacks.retain(|&setup, _| (setup as usize) < setups);
        for text in (offer.lacks.values_mut()).chain([&mut offer.name, &mut offer.machine]) {
            *text = label(text);
        }
        let (worker, dispatch) = (self.dispatch.join(offer), self.dispatch.clone());
        let heartbeat = LONGEST_HEARTBEAT.min(dispatch.timeout / HEARTBEATS_A_LEASE);
        let welcome = Kind::Welcome(Welcome {
            worker,
            heartbeat_ms: heartbeat.as_millis() as u32,
        });
        let farewell = stream::once(Presence { dispatch, worker }.farewell());
        let notices = stream::iter([Ok(welcome)]).chain(farewell);
        let notices = notices.map(|kind| kind.map(|kind| Notice { kind: Some(kind) }));
        Ok(Response::new(notices.boxed()))
    }

    async fn take(&self, request: Request<WorkerId>) -> Reply<TakeReply> {
        let WorkerId { worker } = self.admit(request)?;
        let deadline = tokio::time::Instant::now() + WAIT;
        while !self.dispatch.over.is_cancelled() {
            // Register for the notification before looking, or a shard that arrives in between
            // would be missed.
            let woken = tokio::time::timeout_at(deadline, self.dispatch.work.notified());
            if let lease @ Some(_) = self.dispatch.take(worker)? {
                return Ok(Response::new(TakeReply { lease }));
            }
            if let Some(Err(_)) = self.dispatch.over.run_until_cancelled(woken).await {
                return Ok(Response::new(TakeReply::default()));
            }
        }
        Err(stopping())
    }

    async fn heartbeat(&self, request: Request<Pulse>) -> Reply<Nothing> {
        self.dispatch.hear(self.admit(request)?)?;
        Ok(Response::new(Nothing {}))
    }

    async fn fetch(&self, request: Request<FetchRequest>) -> Reply<Replies<Chunk>> {
        self.send(self.admit(request)?).map(Response::new)
    }

    async fn report(&self, request: Request<Streaming<ReportPart>>) -> Reply<Receipt> {
        let resets = request
            .metadata()
            .get_bin(RESETS_KEY)
            .and_then(|it| it.to_bytes().ok());
        let counted = self
            .receive(self.admit(request)?, resets.as_deref())
            .await?;
        Ok(Response::new(Receipt { counted }))
    }

    async fn leave(&self, request: Request<WorkerId>) -> Reply<Nothing> {
        self.dispatch.leave(self.admit(request)?.worker);
        Ok(Response::new(Nothing {}))
    }

    async fn watch(&self, request: Request<Nothing>) -> Reply<Snapshot> {
        self.admit(request)?;
        Ok(Response::new(self.dispatch.snapshot()))
    }
}

/// A worker's words as one short line, fit for a terminal.
pub fn label(text: &str) -> String {
    let plain = |c: char| if c.is_control() { ' ' } else { c };
    text.chars().take(MAX_LABEL).map(plain).collect()
}
