//! Receiving a result. Its files go to disk piece by piece, under names that are chosen here.

use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use fs_err::OpenOptions;
use tecton_proto::wire::piece::File;
use tecton_proto::wire::report_part::Kind;
use tecton_proto::wire::{Piece, ReportPart, Summary};
use tecton_proto::{MAX_CHECKPOINTS, MAX_TRANSFER_BYTES};
use tecton_suite::reset::Resets;
use tecton_suite::{TrialStatus, exchanges};
use tempfile::TempDir;
use tonic::{Status, Streaming};

use super::Calls;
use super::calls::label;
use crate::folder;

const MAX_STATUS: usize = 40;

impl Calls {
    /// Takes a result, and tells whether it counted.
    pub(super) async fn receive(
        &self,
        mut parts: Streaming<ReportPart>,
        resets: Option<&[u8]>,
    ) -> Result<bool, Status> {
        let Some(Kind::Summary(summary)) = parts.message().await?.and_then(|part| part.kind) else {
            return Err(malformed("it must start with its summary"));
        };
        check(&summary)?;
        let resets = resets.map(serde_json::from_slice::<Resets>).transpose();
        let mut resets = resets.map_err(|_| malformed("its resets cannot be read"))?;
        (resets.iter_mut().flat_map(|it| &mut it.fallback)).for_each(|it| *it = label(it));
        if self.dispatch.leased(summary.lease).is_none() {
            return Ok(false);
        }
        let files = self.on_disk(|dispatch| Ok(incoming(dispatch.store.folder())?));
        let (mut files, mut received) = (files.await?, 0);
        while let Some(part) = parts.message().await? {
            let Some(Kind::Piece(piece)) = part.kind else {
                return Err(malformed("it has two summaries"));
            };
            received += piece.data.len() as u64;
            if received > summary.bytes {
                return Err(malformed("it is longer than its summary says"));
            }
            let name = file_name(&piece, &summary).ok_or_else(|| malformed("no such file"))?;
            let append = self.on_disk(move |_| {
                let mut options = OpenOptions::new();
                let file = options.create(true).append(true);
                (file.open(files.path().join(name))?).write_all(&piece.data)?;
                Ok(files)
            });
            files = append.await?;
        }
        // A stream that is cancelled looks like one that has ended.
        if received < summary.bytes {
            return Err(malformed("it is cut short"));
        }
        (self.on_disk(move |dispatch| dispatch.accept_result(summary, resets, files.path()))).await
    }
}

fn check(summary: &Summary) -> Result<(), Status> {
    let times = summary.checkpoints.iter().map(|at| at.seconds);
    let mut times = times.chain([summary.run_seconds, summary.startup_seconds]);
    let is_name = |status: &str| {
        let letters = status.bytes().all(|c| c.is_ascii_lowercase() || c == b'_');
        letters && (1..=MAX_STATUS).contains(&status.len()) && status != TrialStatus::Ok.as_str()
    };
    if summary.bytes > MAX_TRANSFER_BYTES || summary.checkpoints.len() > MAX_CHECKPOINTS {
        Err(malformed("it is too large"))
    } else if !times.all(|seconds| (0.0..1e9).contains(&seconds)) {
        Err(malformed("a time is not one"))
    } else if (summary.failure.iter()).any(|failure| !is_name(&failure.status)) {
        Err(malformed("its status is not the name of a failure"))
    } else {
        Ok(())
    }
}

fn file_name(piece: &Piece, summary: &Summary) -> Option<String> {
    let index = piece.index as usize;
    let name = match piece.file() {
        File::Exchanges => exchanges::FILE,
        File::Coverage => folder::COVERAGE,
        File::Startup => folder::STARTUP,
        File::Log => folder::LOG,
        File::PeerLog => folder::PEER_LOG,
        File::Checkpoint if index < summary.checkpoints.len() => &folder::checkpoint(index),
        File::Checkpoint | File::Unspecified => return None,
    };
    Some(name.to_owned())
}

/// It becomes the shard's folder, so others may read it as they may the rest of the run.
fn incoming(out: &Path) -> io::Result<TempDir> {
    tempfile::Builder::new()
        .permissions(std::fs::Permissions::from_mode(0o777))
        .tempdir_in(out.join(folder::INCOMING))
}

fn malformed(reason: &str) -> Status {
    Status::invalid_argument(format!("the result is refused: {reason}"))
}
