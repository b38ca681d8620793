//! Handing in a shard's result.

use std::io::{self, Cursor, Read};

use tecton_proto::wire::piece::File;
use tecton_proto::wire::report_part::Kind;
use tecton_proto::wire::{Checkpoint, Failure, Piece, ReportPart, Summary};
use tecton_proto::{Client, MAX_CHECKPOINTS, MAX_TRANSFER_BYTES, PIECE_BYTES, RESETS_KEY};
use tecton_suite::exchanges::Observation;
use tecton_suite::{Reset, TrialStatus, exchanges};
use tonic::metadata::{MetadataMap, MetadataValue};

use super::ClientError;
use crate::{Pass, ShardError, ShardResult};

/// The most of a failure's message that is sent.
const MESSAGE_BYTES: usize = 64 << 10;
/// The same for the reason why resets were given up, which travels in a header.
const FALLBACK_BYTES: usize = 1 << 10;

/// A shard that ran to its end.
pub enum Finished {
    Tests(Pass),
    /// The peer's exchanges are in the file.
    Peer(ShardResult, std::fs::File),
}

/// One file of a result.
struct Upload {
    file: File,
    index: u32,
    bytes: u64,
    content: Box<dyn Read + Send>,
}

pub async fn report(
    client: &mut Client,
    lease: u64,
    result: Result<Finished, ShardError>,
) -> Result<(), ClientError> {
    let mut metadata = MetadataMap::new();
    let (mut summary, files) = match result {
        Ok(Finished::Tests(mut pass)) => {
            if pass.resets.asked != Reset::Restart {
                pass.resets
                    .fallback
                    .iter_mut()
                    .for_each(|it| it.truncate(it.floor_char_boundary(FALLBACK_BYTES)));
                metadata.insert_bin(
                    RESETS_KEY,
                    MetadataValue::from_bytes(&serde_json::to_vec(&pass.resets)?),
                );
            }
            let (mut lines, observations) = (
                Vec::new(),
                pass.observations
                    .into_iter()
                    .chain(std::iter::repeat(Observation::default())),
            );
            exchanges::write_observed(&mut lines, pass.result.exchanges.iter().zip(observations))?;
            pack(pass.result, Upload::new(File::Exchanges, 0, lines))
        }
        Ok(Finished::Peer(result, exchanges)) => {
            let (bytes, content) = (exchanges.metadata()?.len(), Box::new(exchanges));
            pack(
                result,
                Upload {
                    file: File::Exchanges,
                    index: 0,
                    bytes,
                    content,
                },
            )
        }
        Err(error) => {
            let (mut summary, mut files) =
                failure(error.trial_status(), error.to_string(), error.retry());
            if let ShardError::NeverStarted { log, .. } = error {
                summary.bytes = log.len() as u64;
                files.push(Upload::new(File::Log, 0, log.into()));
            }
            (summary, files)
        }
    };
    summary.lease = lease;
    let kinds = std::iter::once(Kind::Summary(summary)).chain(files.into_iter().flatten());
    let parts: Box<dyn Iterator<Item = ReportPart> + Send> =
        Box::new(kinds.map(|kind| ReportPart { kind: Some(kind) }));
    let request =
        tonic::Request::from_parts(metadata, Default::default(), futures::stream::iter(parts));
    if !client.report(request).await?.get_ref().counted {
        tracing::warn!("the result came too late, and was dropped");
    }
    Ok(())
}

fn pack(mut result: ShardResult, exchanges: Upload) -> (Summary, Vec<Upload>) {
    let mut files = vec![exchanges, Upload::new(File::Log, 0, result.log.into())];
    files.extend((result.probes).map(|probes| Upload::new(File::Coverage, 0, probes.to_bytes())));
    files.extend((result.startup).map(|probes| Upload::new(File::Startup, 0, probes.to_bytes())));
    files.extend((result.peer_log).map(|log| Upload::new(File::PeerLog, 0, log.into())));
    result.curve.truncate(MAX_CHECKPOINTS);
    let curve = (0..).zip(&result.curve);
    files.extend(
        curve.map(|(index, at)| Upload::new(File::Checkpoint, index, at.probes.to_bytes())),
    );
    let bytes = files.iter().map(|it| it.bytes).sum();
    if bytes > MAX_TRANSFER_BYTES {
        let message = format!("the result has {bytes} bytes; set `shards` to make it smaller");
        return failure(TrialStatus::ResultTooLarge, message, false);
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
    (summary, files)
}

fn failure(status: TrialStatus, mut message: String, retry: bool) -> (Summary, Vec<Upload>) {
    message.truncate(message.floor_char_boundary(MESSAGE_BYTES));
    let status = status.into();
    (
        Summary {
            failure: Some(Failure {
                status,
                message,
                retry,
            }),
            ..Summary::default()
        },
        Vec::new(),
    )
}

impl Upload {
    fn new(file: File, index: u32, data: Vec<u8>) -> Self {
        Self {
            file,
            index,
            bytes: data.len() as u64,
            content: Box::new(Cursor::new(data)),
        }
    }

    fn read_piece(&mut self) -> io::Result<Vec<u8>> {
        let mut data = Vec::new();
        self.content
            .by_ref()
            .take(PIECE_BYTES as u64)
            .read_to_end(&mut data)
            .map(|_| data)
    }
}

/// Its pieces. If the disk fails they end early, and the coordinator refuses a result that is short.
impl Iterator for Upload {
    type Item = Kind;

    fn next(&mut self) -> Option<Kind> {
        let data = self.read_piece().ok().filter(|it| !it.is_empty())?.into();
        Some(Kind::Piece(Piece {
            file: self.file.into(),
            index: self.index,
            data,
        }))
    }
}
