//! A worker's membership of a run, from joining until the run or the connection ends.

use std::collections::HashMap;
use std::time::Duration;

use tecton_proto::Client;
use tecton_proto::wire::notice::Kind;
use tecton_proto::wire::{Notice, Pulse, WorkerId};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;
use tonic::{Status, Streaming};

use super::offer::{self, Setup};
use super::{ClientError, Settings, work};

/// How long a goodbye may take. Without one, the shard loses an attempt and nothing worse.
const GOODBYE: Duration = Duration::from_secs(2);

pub struct Membership {
    client: Client,
    id: WorkerId,
    setups: HashMap<u32, Setup>,
    notices: Streaming<Notice>,
    heartbeat: Duration,
    cache_limit: u64,
}

pub async fn join(settings: &Settings) -> Result<Membership, ClientError> {
    let mut client = tecton_proto::connect(&settings.url, &settings.access).await?;
    let (setups, offer) = offer::make(&mut client, settings).await?;
    let mut notices = client.join(offer).await?.into_inner();
    let Some(Kind::Welcome(welcome)) = notices.message().await?.and_then(|it| it.kind) else {
        return Err(gone().into());
    };
    tracing::info!("joined {} as {}", settings.url, settings.name);
    let worker = welcome.worker;
    Ok(Membership {
        client,
        id: WorkerId { worker },
        heartbeat: Duration::from_millis(welcome.heartbeat_ms.into()),
        cache_limit: settings.cache_limit,
        setups,
        notices,
    })
}

impl Membership {
    /// Runs shards. It ends well when the run is over or `stop` is set.
    pub async fn serve(mut self, stop: &CancellationToken) -> Result<(), ClientError> {
        let cancel = stop.child_token();
        let (pulse, latest) = watch::channel(Pulse {
            worker: self.id.worker,
            ..Pulse::default()
        });
        // A task of its own, so that no long step of a shard can delay a heartbeat.
        let beating = tokio::spawn(beat(self.client.clone(), latest, self.heartbeat));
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
            let worked = work::until(
                self.client.clone(),
                &pulse,
                &self.setups,
                self.cache_limit,
                &cancel,
            )
            .await;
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
        if stop.is_cancelled() || worked.as_ref().is_err_and(|error| !error.is_transient()) {
            let _ = tokio::time::timeout(GOODBYE, self.client.leave(self.id)).await;
        }
        match stop.is_cancelled() {
            true => Ok(()),
            false => worked.and(watched.map_err(Into::into)),
        }
    }
}

async fn beat(mut client: Client, pulse: watch::Receiver<Pulse>, interval: Duration) -> Status {
    loop {
        tokio::time::sleep(interval).await;
        let latest = *pulse.borrow();
        if let Err(status) = client.heartbeat(latest).await {
            return status;
        }
    }
}

fn gone() -> Status {
    Status::unavailable("the coordinator has gone")
}
