//! Leasing shards, running them and reporting, one after another.

use std::collections::HashMap;
use std::io;
use std::time::Instant;

use tecton_proto::Client;
use tecton_proto::wire::{Lease, Pulse, WorkerId};
use tecton_suite::exchanges::Observation;
use tecton_suite::suite::parse_lines;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::offer::Setup;
use super::{ClientError, download, upload};
use crate::peer::{self, Assignment};
use crate::{ShardError, ShardResult, run_annotated_shard};

/// Works until `cancel` is set, and keeps `pulse` current. An interrupted shard is not reported.
pub async fn until(
    mut client: Client,
    pulse: &watch::Sender<Pulse>,
    setups: &HashMap<u32, Setup>,
    cancel: &CancellationToken,
) -> Result<(), ClientError> {
    let worker = pulse.borrow().worker;
    while let Some(reply) = cancel
        .run_until_cancelled(client.take(WorkerId { worker }))
        .await
    {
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
        let progress = |share| pulse.send_modify(|it| (it.lease, it.share) = (lease.id, share));
        let result = run(setup, &lease, &input?, cancel, progress).await?;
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
    progress: impl Fn(f64),
) -> io::Result<Result<(ShardResult, Vec<Observation>), ShardError>> {
    let Setup { host, bundle, .. } = setup;
    let Some(peer) = &setup.peer else {
        let (tests, annotations) =
            parse_lines(input, lease.name.as_ref()).map_err(io::Error::other)?;
        let progress = |sent| progress(sent as f64 / tests.len() as f64);
        return Ok(run_annotated_shard(host, bundle, &tests, &annotations, cancel, progress).await);
    };
    let mut first_request = None;
    let progress = |_| {
        let spent = first_request.get_or_insert_with(Instant::now).elapsed();
        progress(spent.as_secs_f64() / peer.seconds as f64);
    };
    let assignment = Assignment {
        peer: peer.clone(),
        spec: serde_json::from_slice(input)?,
        operations: setup.operations.clone(),
        seed: lease.seed,
    };
    let result = peer::run(host, bundle, &assignment, cancel, progress).await;
    Ok(result.map(|result| (result, Vec::new())))
}
