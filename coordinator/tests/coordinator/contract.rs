//! A real server, and clients that do what a worker would not.

use tecton_coordinator::{Bench, Settings};
use tecton_proto::wire::coordinator_client::CoordinatorClient;
use tecton_proto::wire::piece::File;
use tecton_proto::wire::report_part::Kind;
use tecton_proto::wire::{
    FetchRequest, Lease, Nothing, Notice, Offer, Piece, Pulse, ReportPart, Summary, WorkerId,
    notice,
};
use tecton_proto::{Access, Client, MAX_MESSAGE_BYTES, VERSION};
use tempfile::TempDir;
use tokio_util::sync::{CancellationToken, DropGuard};
use tonic::transport::Channel;
use tonic::{Code, Status, Streaming};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::written::experiment;

struct Server {
    url: String,
    client: Client,
    _stop: DropGuard,
    _folder: TempDir,
}

impl Server {
    async fn start() -> Self {
        let (folder, experiment) = experiment("");
        let mut settings = Settings::new(folder.path().join("out"), "");
        settings.workers = 0;
        let bench = Bench::open(experiment.unwrap(), settings).await.unwrap();
        let (url, stop) = (bench.url().to_owned(), CancellationToken::new());
        let interrupt = stop.clone();
        tokio::spawn(async move { bench.run(&interrupt, |_| {}).await });
        let access = Access::read(&folder.path().join("out")).unwrap();
        Self {
            client: tecton_proto::connect(&url, &access).await.unwrap(),
            url,
            _stop: stop.drop_guard(),
            _folder: folder,
        }
    }

    /// A connection that carries no token.
    async fn channel(&self) -> Channel {
        let endpoint = Channel::from_shared(self.url.clone()).unwrap();
        endpoint.connect().await.unwrap()
    }

    /// Joins and takes a shard. The worker is lost when its notices are dropped.
    async fn lease(&mut self) -> (Lease, Streaming<Notice>) {
        let mut notices = self.client.join(offer(VERSION)).await.unwrap().into_inner();
        let first = notices.message().await.unwrap().unwrap().kind;
        let Some(notice::Kind::Welcome(welcome)) = first else {
            panic!("no welcome");
        };
        let worker = welcome.worker;
        loop {
            let reply = self.client.take(WorkerId { worker }).await.unwrap();
            if let Some(lease) = reply.into_inner().lease {
                return (lease, notices);
            }
        }
    }

    /// Hands in a result that promises so many `bytes`, and tells whether it counted.
    async fn report(&mut self, lease: &Lease, bytes: u64, piece: Piece) -> Result<bool, Status> {
        let summary = Summary {
            lease: lease.id,
            bytes,
            ..Summary::default()
        };
        let parts = [Kind::Summary(summary), Kind::Piece(piece)];
        let parts = futures::stream::iter(parts.map(|kind| ReportPart { kind: Some(kind) }));
        Ok(self.client.report(parts).await?.into_inner().counted)
    }

    async fn shards_done(&mut self) -> u64 {
        let state = self.client.watch(Nothing {}).await.unwrap();
        state.into_inner().shards_done
    }
}

fn offer(version: &str) -> Offer {
    Offer {
        version: version.to_owned(),
        ..Offer::default()
    }
}

/// A piece of one byte.
fn piece(file: File) -> Piece {
    Piece {
        file: file.into(),
        index: 0,
        data: "\n".into(),
    }
}

#[tokio::test]
async fn health_needs_no_token_and_everything_else_does() {
    let server = Server::start().await;
    for service in ["", "tecton.v1.Coordinator"].map(str::to_owned) {
        let mut health = HealthClient::new(server.channel().await);
        let reply = health.check(HealthCheckRequest { service }).await.unwrap();
        assert_eq!(reply.get_ref().status(), ServingStatus::Serving);
    }
    let (mut stranger, id) = (
        CoordinatorClient::new(server.channel().await),
        WorkerId::default(),
    );
    let refusals = [
        stranger.describe(Nothing {}).await.err(),
        stranger.join(offer(VERSION)).await.err(),
        stranger.take(id).await.err(),
        stranger.heartbeat(Pulse::default()).await.err(),
        stranger.fetch(FetchRequest::default()).await.err(),
        stranger.report(futures::stream::empty()).await.err(),
        stranger.leave(id).await.err(),
        stranger.watch(Nothing {}).await.err(),
    ];
    assert_eq!(
        refusals.map(|it| it.unwrap().code()),
        [Code::Unauthenticated; 8]
    );
}

#[tokio::test]
async fn another_release_is_told_both_versions() {
    let refusal = Server::start().await.client.join(offer("0.0.1")).await;
    let message = refusal.unwrap_err().message().to_owned();
    assert!(
        message.contains("0.0.1") && message.contains(VERSION),
        "{message}"
    );
}

#[tokio::test]
async fn a_late_or_repeated_result_counts_once() {
    let mut server = Server::start().await;
    let (late, notices) = server.lease().await;
    drop(notices);
    while (server
        .client
        .watch(Nothing {})
        .await
        .unwrap()
        .get_ref()
        .failures)
        .is_empty()
    {}
    let (lease, _notices) = server.lease().await;
    assert_eq!((&lease.name, &lease.input), (&late.name, &late.input));
    let mut counted = Vec::new();
    for lease in [&late, &lease, &lease, &late] {
        counted.push(
            server
                .report(lease, 1, piece(File::Exchanges))
                .await
                .unwrap(),
        );
    }
    assert_eq!(counted, [false, true, false, false]);
    assert_eq!(server.shards_done().await, 1);
}

#[tokio::test]
async fn a_result_that_is_cut_short_or_out_of_bounds_does_not_count() {
    let mut server = Server::start().await;
    let (lease, _notices) = server.lease().await;
    let malformed = [
        (2, File::Exchanges, "cut short"),
        (0, File::Exchanges, "longer than"),
        (u64::MAX, File::Exchanges, "too large"),
        (1, File::Checkpoint, "no such file"),
    ];
    for (bytes, file, reason) in malformed {
        let refusal = server.report(&lease, bytes, piece(file)).await.unwrap_err();
        assert!(refusal.message().contains(reason), "{refusal}");
    }
    server.client = server.client.clone().max_encoding_message_size(usize::MAX);
    let mut huge = piece(File::Log);
    huge.data = vec![0; MAX_MESSAGE_BYTES].into();
    let refusal = server.report(&lease, MAX_MESSAGE_BYTES as u64, huge).await;
    assert_eq!(refusal.unwrap_err().code(), Code::OutOfRange);
    assert_eq!(server.shards_done().await, 0);
}

#[tokio::test]
async fn a_lease_opens_its_own_files_and_no_others() {
    let mut server = Server::start().await;
    let (Lease { id, input, .. }, _notices) = server.lease().await;
    let mut fetch = async |lease, hash: &str| {
        let hash = hash.to_owned();
        let mut chunks = server.client.fetch(FetchRequest { lease, hash }).await?;
        Ok::<_, Status>(chunks.get_mut().message().await?.unwrap().data)
    };
    assert_eq!(
        tecton_suite::hash::of_bytes(fetch(id, &input).await.unwrap()),
        input
    );
    assert_eq!(
        fetch(id + 1, &input).await.unwrap_err().code(),
        Code::NotFound
    );
    assert_eq!(
        fetch(id, "../results.db").await.unwrap_err().code(),
        Code::InvalidArgument
    );
}
