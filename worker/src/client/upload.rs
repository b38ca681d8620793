//! Handing in a shard's result.

use bytes::Bytes;
use tecton_proto::wire::piece::File;
use tecton_proto::wire::report_part::Kind;
use tecton_proto::wire::{Checkpoint, Failure, Piece, ReportPart, Summary};
use tecton_proto::{Client, MAX_CHECKPOINTS, MAX_TRANSFER_BYTES, PIECE_BYTES};
use tecton_suite::exchanges::Observation;
use tecton_suite::{TrialStatus, exchanges};

use super::ClientError;
use crate::{ShardError, ShardResult};

/// The most of a failure's message that is sent.
const MESSAGE_BYTES: usize = 64 << 10;

/// Each file of a result, with its index.
type Files = Vec<(File, u32, Vec<u8>)>;

pub async fn report(
    client: &mut Client,
    lease: u64,
    result: Result<(ShardResult, Vec<Observation>), ShardError>,
) -> Result<(), ClientError> {
    let (mut summary, files) = match result {
        Ok((result, observations)) => pack(result, observations)?,
        Err(error) => {
            let (mut summary, mut files) =
                failure(error.trial_status(), error.to_string(), error.retry());
            if let ShardError::NeverStarted { log, .. } = error {
                summary.bytes = log.len() as u64;
                files.push((File::Log, 0, log.into()));
            }
            (summary, files)
        }
    };
    summary.lease = lease;
    let kinds = std::iter::once(Kind::Summary(summary)).chain(files.into_iter().flat_map(pieces));
    let parts = kinds.map(|kind| ReportPart { kind: Some(kind) });
    let receipt = client
        .report(futures::stream::iter(Vec::from_iter(parts)))
        .await?;
    if !receipt.get_ref().counted {
        tracing::warn!("the result came too late, and was dropped");
    }
    Ok(())
}

fn pack(
    mut result: ShardResult,
    observations: Vec<Observation>,
) -> std::io::Result<(Summary, Files)> {
    let mut lines = Vec::new();
    let observations = observations
        .into_iter()
        .chain(std::iter::repeat(Observation::default()));
    exchanges::write_observed(&mut lines, result.exchanges.iter().zip(observations))?;
    let mut files = vec![
        (File::Exchanges, 0, lines),
        (File::Log, 0, result.log.into()),
    ];
    files.extend((result.probes).map(|probes| (File::Coverage, 0, probes.to_bytes())));
    files.extend((result.startup).map(|probes| (File::Startup, 0, probes.to_bytes())));
    files.extend((result.peer_log).map(|log| (File::PeerLog, 0, log.into())));
    result.curve.truncate(MAX_CHECKPOINTS);
    let curve = (0..).zip(&result.curve);
    files.extend(curve.map(|(index, at)| (File::Checkpoint, index, at.probes.to_bytes())));
    let bytes = files.iter().map(|(_, _, data)| data.len() as u64).sum();
    if bytes > MAX_TRANSFER_BYTES {
        let message = format!("the result has {bytes} bytes; set `shards` to make it smaller");
        return Ok(failure(TrialStatus::ResultTooLarge, message, false));
    }
    let checkpoints = result.curve.iter().map(|at| Checkpoint {
        requests: at.requests,
        seconds: at.seconds,
    });
    let summary = Summary {
        run_seconds: result.run_seconds,
        startup_seconds: result.startup_seconds,
        incidents: result.incidents,
        checkpoints: checkpoints.collect(),
        bytes,
        ..Summary::default()
    };
    Ok((summary, files))
}

fn failure(status: TrialStatus, mut message: String, retry: bool) -> (Summary, Files) {
    message.truncate(message.floor_char_boundary(MESSAGE_BYTES));
    let status = status.into();
    let summary = Summary {
        failure: Some(Failure {
            status,
            message,
            retry,
        }),
        ..Summary::default()
    };
    (summary, Files::new())
}

fn pieces((file, index, data): (File, u32, Vec<u8>)) -> impl Iterator<Item = Kind> {
    let (file, mut rest) = (file.into(), Bytes::from(data));
    std::iter::from_fn(move || {
        let data = rest.split_to(rest.len().min(PIECE_BYTES));
        (!data.is_empty()).then(|| Kind::Piece(Piece { file, index, data }))
    })
}
