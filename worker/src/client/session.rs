//! One stay in a run, which lasts as long as its connection.

use std::collections::HashMap;
use std::io;
use std::time::Duration;

use tecton_proto::Client;
use tecton_proto::wire::notice::Kind;
use tecton_proto::wire::{Lease, Notice, WorkerId};
use tecton_suite::Test;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;
use tonic::{Status, Streaming};

use super::offer::{self, Setup};
use super::{ClientError, Settings, download, upload};
use crate::peer::{self, Assignment};
use crate::{ShardError, ShardResult, run_shard};

/// How long a goodbye may take. Without one, the shard loses an attempt and nothing worse.
const GOODBYE: Duration = Duration::from_secs(2);

pub struct Session {
    client: Client,
    id: WorkerId,
    setups: HashMap<u32, Setup>,
    notices: Streaming<Notice>,
    heartbeat: Duration,
}

pub async fn join(settings: &Settings) -> Result<Session, ClientError> {
    let mut client = tecton_proto::connect(&settings.url, &settings.access).await?;
    let (setups, offer) = offer::make(&mut client, settings).await?;
    let mut notices = client.join(offer).await?.into_inner();
    let Some(Kind::Welcome(welcome)) = notices.message().await?.and_then(|it| it.kind) else {
        return Err(gone().into());
    };
    tracing::info!("joined {} as {}", settings.url, settings.name);
    let worker = welcome.worker;
    Ok(Session {
        client,
        id: WorkerId { worker },
        heartbeat: Duration::from_millis(welcome.heartbeat_ms.into()),
        setups,
        notices,
    })
}

impl Session {
    /// Runs shards. It ends well when the run is over or `stop` is set.
    pub async fn serve(mut self, stop: &CancellationToken) -> Result<(), ClientError> {
        let cancel = stop.child_token();
        // A task of its own, so that no long step of a shard can delay a heartbeat.
        let beating = tokio::spawn(beat(self.client.clone(), self.id, self.heartbeat));
        let beating = AbortOnDropHandle::new(beating);
        let watching = async {
            let _guard = cancel.drop_guard_ref();
            tokio::select! {
                biased;
                notice = self.notices.message() => match notice?.and_then(|it| it.kind) {
                    Some(Kind::Finished(_)) => Ok(()),
                    _ => Err(gone()),
                },
                status = beating => Err(status.unwrap_or_else(|_| gone())),
                () = cancel.cancelled() => Err(gone()),
            }
        };
        let working = async {
            let _guard = cancel.drop_guard_ref();
            let worked = work(self.client.clone(), self.id, &self.setups, &cancel).await;
            if matches!(worked, Err(ClientError::Call(_))) {
                // A call fails as the run ends, and the notice that says so is just behind it.
                let _ = tokio::time::timeout(GOODBYE, cancel.cancelled()).await;
            }
            worked
        };
        let (watched, worked) = tokio::join!(watching, working);
        if watched.is_ok() {
            tracing::info!("the run is over");
            return Ok(());
        }
        if stop.is_cancelled() || worked.as_ref().is_err_and(|error| !error.may_pass()) {
            let _ = tokio::time::timeout(GOODBYE, self.client.leave(self.id)).await;
        }
        match stop.is_cancelled() {
            true => Ok(()),
            false => worked.and(watched.map_err(Into::into)),
        }
    }
}

async fn beat(mut client: Client, id: WorkerId, interval: Duration) -> Status {
    loop {
        tokio::time::sleep(interval).await;
        if let Err(status) = client.heartbeat(id).await {
            return status;
        }
    }
}

/// Leases, runs and reports until `cancel` is set. A shard that it interrupts is not reported.
async fn work(
    mut client: Client,
    id: WorkerId,
    setups: &HashMap<u32, Setup>,
    cancel: &CancellationToken,
) -> Result<(), ClientError> {
    while let Some(reply) = cancel.run_until_cancelled(client.take(id)).await {
        let Some(lease) = reply?.into_inner().lease else {
            continue;
        };
        let unknown = || Status::failed_precondition("the lease is for an unknown setup");
        let setup = setups.get(&lease.setup).ok_or_else(unknown)?;
        tracing::info!("running {}", lease.name.escape_debug());
        let fetching = download::all(&mut client, &lease, setup);
        let Some(input) = cancel.run_until_cancelled(fetching).await else {
            break;
        };
        let result = run(setup, &lease, &input?, cancel).await?;
        // A full disk is this machine's fault, and would otherwise fail every shard that is left.
        if let Some(full) = result.as_ref().err().filter(|error| error.is_disk_full()) {
            return Err(io::Error::new(io::ErrorKind::StorageFull, full.to_string()).into());
        }
        if cancel.is_cancelled() {
            break;
        }
        let reporting = upload::report(&mut client, lease.id, result);
        cancel.run_until_cancelled(reporting).await.transpose()?;
    }
    Ok(())
}

async fn run(
    setup: &Setup,
    lease: &Lease,
    input: &[u8],
    cancel: &CancellationToken,
) -> serde_json::Result<Result<ShardResult, ShardError>> {
    let Setup { host, bundle, .. } = setup;
    let Some(peer) = &setup.peer else {
        let tests = serde_json::Deserializer::from_slice(input).into_iter::<Test>();
        let tests = tests.collect::<Result<Vec<_>, _>>()?;
        return Ok(run_shard(host, bundle, &tests, cancel, |_| {}).await);
    };
    let assignment = Assignment {
        peer: peer.clone(),
        spec: serde_json::from_slice(input)?,
        operations: setup.operations.clone(),
        seed: lease.seed,
    };
    Ok(peer::run(host, bundle, &assignment, cancel, |_| {}).await)
}

fn gone() -> Status {
    Status::unavailable("the coordinator has gone")
}
