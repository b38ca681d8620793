//! Streaming files to workers, by hash. A lease opens the files of its own trial and no others.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;

use fs_err::File;
use futures::{StreamExt, stream};
use tecton_proto::wire::{Chunk, FetchRequest};
use tecton_proto::{PIECE_BYTES, WHOLE_SUITE};
use tecton_suite::suite::TESTS_FILE;
use tonic::Status;

use super::Calls;
use super::calls::Replies;

/// What is left to send of a file.
struct Rest {
    path: PathBuf,
    ranges: VecDeque<Range<u64>>,
}

impl Calls {
    pub(super) fn send(&self, request: FetchRequest) -> Result<Replies<Chunk>, Status> {
        let rest = self.locate(request)?;
        let chunks = stream::try_unfold((self.clone(), rest), |(calls, mut rest)| async move {
            if rest.ranges.is_empty() {
                return Ok(None);
            }
            let (data, rest) = (calls.on_disk(move |_| Ok((rest.next_piece()?, rest)))).await?;
            Ok(Some((Chunk { data }, (calls, rest))))
        });
        Ok(chunks.boxed())
    }

    fn locate(&self, FetchRequest { lease, hash }: FetchRequest) -> Result<Rest, Status> {
        let (dispatch, plan) = (&self.dispatch, &self.dispatch.plan);
        let shard = dispatch.leased(lease);
        let shard = shard.ok_or_else(|| Status::not_found("the lease has ended"))?;
        let service = plan.service(&plan.trials[shard.trial]);
        let whole = std::iter::once(0..u64::MAX).collect();
        match service.file(&hash, dispatch.store.folder()) {
            Some(path) => Ok(Rest {
                path,
                ranges: whole,
            }),
            None if hash == shard.input.hash || hash == WHOLE_SUITE => Ok(Rest {
                path: match shard.round {
                    Some(round) => crate::folder::round(&dispatch.folder(shard.trial), round),
                    None => dispatch.folder(shard.trial),
                }
                .join(TESTS_FILE),
                ranges: if hash == WHOLE_SUITE {
                    whole
                } else {
                    shard.input.bytes.into()
                },
            }),
            None => Err(Status::invalid_argument("the shard has no such file")),
        }
    }
}

impl Rest {
    fn next_piece(&mut self) -> io::Result<Vec<u8>> {
        let (mut file, mut piece) = (File::open(&self.path)?, Vec::new());
        while piece.len() < PIECE_BYTES
            && let Some(range) = self.ranges.front_mut()
        {
            let wanted = (range.end - range.start).min((PIECE_BYTES - piece.len()) as u64);
            file.seek(SeekFrom::Start(range.start))?;
            let read = (&mut file).take(wanted).read_to_end(&mut piece)? as u64;
            range.start += read;
            if range.is_empty() || read < wanted {
                self.ranges.pop_front();
            }
        }
        Ok(piece)
    }
}
