//! Leasing shards, running them and reporting, one after another.

use std::collections::HashMap;
use std::io;
use std::time::Instant;

use tecton_proto::Client;
use tecton_proto::wire::{Lease, Pulse, WorkerId};
use tecton_suite::suite::parse_lines;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::offer::Setup;
use super::upload::Finished;
use super::{ClientError, download, upload};
use crate::peer::{self, Assignment};
use crate::{Hold, Runner, ShardError, Usage};

/// Works until `cancel` is set, and keeps `pulse` current. An interrupted shard is not reported.
pub async fn until(
    mut client: Client,
    pulse: &watch::Sender<Pulse>,
    setups: &HashMap<u32, Setup>,
    cache_limit: u64,
    cancel: &CancellationToken,
) -> Result<(), ClientError> {
    let worker = pulse.borrow().worker;
    // Only the current setup has an instance that is kept, and a hold on its files.
    let (mut runners, mut current) = (HashMap::<u32, Runner>::new(), None::<(u32, Hold)>);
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
        let is_another = current.as_ref().is_none_or(|(id, _)| *id != lease.setup);
        if is_another {
            if let Some(runner) = current.and_then(|(id, _)| runners.get_mut(&id)) {
                runner.stop().await;
            }
            current = Some((lease.setup, Hold::new(&setup.host.cache, &setup.bundle)?));
        }
        let fetching = download::all(&mut client, &lease, setup);
        let Some(input) = cancel.run_until_cancelled(fetching).await.transpose()? else {
            break;
        };
        if is_another && let Err(error) = Usage::prune(&setup.host.cache, cache_limit) {
            tracing::warn!("the cache could not be pruned: {error}");
        }
        let new_runner = || {
            Runner::new(
                setup.host.clone(),
                setup.bundle.clone(),
                setup.reset.clone(),
            )
        };
        let progress = |share| pulse.send_modify(|it| (it.lease, it.share) = (lease.id, share));
        let result = match &setup.peer {
            Some(peer) => {
                let (spec, operations) =
                    (serde_json::from_slice(&input)?, setup.operations.clone());
                run_peer(
                    setup,
                    &Assignment {
                        peer: peer.clone(),
                        spec,
                        operations,
                        seed: lease.seed,
                    },
                    cancel,
                    progress,
                )
                .await
            }
            None => {
                let runner = runners.entry(lease.setup).or_insert_with(new_runner);
                run_tests(&mut client, runner, &lease, &input, cancel, progress).await?
            }
        };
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
    for runner in runners.values_mut() {
        runner.stop().await;
    }
    Ok(())
}

async fn run_tests(
    client: &mut Client,
    runner: &mut Runner,
    lease: &Lease,
    input: &[u8],
    cancel: &CancellationToken,
    progress: impl Fn(f64),
) -> Result<Result<Finished, ShardError>, ClientError> {
    let parse = |lines: &[u8]| parse_lines(lines, lease.name.as_ref()).map_err(io::Error::other);
    if runner.wants_rehearsal() {
        let (tests, annotations) = parse(&download::suite(client, lease).await?)?;
        let is_one_shard = tests.len() <= parse(input)?.0.len();
        let rehearsing = runner.rehearse(&tests, &annotations, is_one_shard, cancel);
        if let Err(error) = rehearsing.await {
            return Ok(Err(error));
        }
    }
    let (tests, annotations) = parse(input)?;
    let progress = |sent| progress(sent as f64 / tests.len() as f64);
    Ok(runner
        .run(&tests, &annotations, cancel, progress)
        .await
        .map(Finished::Tests))
}

async fn run_peer(
    setup: &Setup,
    assignment: &Assignment,
    cancel: &CancellationToken,
    progress: impl Fn(f64),
) -> Result<Finished, ShardError> {
    let mut first_request = None;
    let progress = |_| {
        let spent = first_request.get_or_insert_with(Instant::now).elapsed();
        progress(spent.as_secs_f64() / assignment.peer.seconds as f64);
    };
    let (result, exchanges) =
        peer::run_to_disk(&setup.host, &setup.bundle, assignment, cancel, progress).await?;
    Ok(Finished::Peer(result, exchanges))
}
