//! Fetching what a shard needs, by hash. A service's files and a shard's tests are checked
//! against their hashes before they are used.

use std::io::Write;

use tecton_proto::wire::{FetchRequest, Lease};
use tecton_proto::{Client, MAX_TRANSFER_BYTES, WHOLE_SUITE};
use tecton_suite::hash;
use tonic::Status;

use super::ClientError;
use super::offer::Setup;

/// Fills the cache with the service's files, and gives the shard's input, which is not kept.
pub async fn all(
    client: &mut Client,
    lease: &Lease,
    setup: &Setup,
) -> Result<Vec<u8>, ClientError> {
    let cache = &setup.host.cache;
    for file in &setup.bundle.files {
        if !cache.has(&file.hash) {
            let mut draft = cache.draft(&file.hash)?;
            fetch(client, lease, &file.hash, file.size, &mut draft).await?;
            draft.commit()?;
        }
    }
    let mut input = Vec::new();
    fetch(client, lease, &lease.input, MAX_TRANSFER_BYTES, &mut input).await?;
    match hash::of_bytes(&input) == lease.input {
        true => Ok(input),
        false => Err(Status::data_loss("the shard's tests are not those of its lease").into()),
    }
}

/// The whole suite that the lease's shard is part of.
pub async fn suite(client: &mut Client, lease: &Lease) -> Result<Vec<u8>, ClientError> {
    let mut suite = Vec::new();
    fetch(client, lease, WHOLE_SUITE, MAX_TRANSFER_BYTES, &mut suite).await?;
    Ok(suite)
}

async fn fetch(
    client: &mut Client,
    lease: &Lease,
    hash: &str,
    size: u64,
    out: &mut impl Write,
) -> Result<(), ClientError> {
    let (lease, hash) = (lease.id, hash.to_owned());
    let mut chunks = client
        .fetch(FetchRequest { lease, hash })
        .await?
        .into_inner();
    let mut room = size.min(MAX_TRANSFER_BYTES);
    while let Some(chunk) = chunks.message().await? {
        let too_long = || Status::data_loss("the coordinator sent a file that is too long");
        room = (room.checked_sub(chunk.data.len() as u64)).ok_or_else(too_long)?;
        out.write_all(&chunk.data)?;
    }
    Ok(())
}
