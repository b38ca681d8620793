//! Clients that make every call a worker makes, and answer each test with a 200 at once.

use std::path::Path;
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;
use tecton_proto::wire::piece::File;
use tecton_proto::wire::report_part::Kind;
use tecton_proto::wire::{
    FetchRequest, Lease, Offer, Piece, ReportPart, Summary, WorkerId, notice,
};
use tecton_proto::{Access, Client, VERSION};
use tecton_suite::exchange::Response;
use tecton_suite::{Exchange, Test, exchanges};
use tokio::task::JoinSet;

use crate::Failure;

/// Runs the clients, each on a connection of its own, and prints their latencies.
pub async fn run(out: &Path, count: usize) -> Result<(), Failure> {
    let access = Access::read(out)?;
    let mut clients = JoinSet::from_iter((0..count).map(|index| client(index, access.clone())));
    let (mut leases, mut rounds) = (Histogram::<u64>::new(3)?, Histogram::<u64>::new(3)?);
    while let Some(times) = clients.join_next().await {
        for (lease, round) in times?? {
            leases.record(lease.as_micros() as u64)?;
            rounds.record(round.as_micros() as u64)?;
        }
    }
    for (what, times) in [("lease", leases), ("lease, fetch and report", rounds)] {
        let [p50, p99, max] = [0.5, 0.99, 1.0].map(|at| times.value_at_quantile(at) as f64 / 1e3);
        println!("{what}: median {p50:.1} ms, 99th percentile {p99:.1} ms, slowest {max:.1} ms");
    }
    Ok(())
}

/// Works until the run is over. For each shard, it gives the time to its lease and to its receipt.
async fn client(index: usize, access: Access) -> Result<Vec<(Duration, Duration)>, Failure> {
    let url = access.url.as_deref().unwrap_or_default();
    let mut client = tecton_proto::connect(url, &access).await?;
    let offer = Offer {
        name: format!("client-{index}"),
        version: VERSION.to_owned(),
        ..Offer::default()
    };
    let mut notices = client.join(offer).await?.into_inner();
    let first = notices.message().await?.and_then(|notice| notice.kind);
    let Some(notice::Kind::Welcome(welcome)) = first else {
        return Err("no welcome".into());
    };
    let (worker, mut times) = (welcome.worker, Vec::new());
    loop {
        let start = Instant::now();
        let Ok(reply) = client.take(WorkerId { worker }).await else {
            // After the welcome, the only notice is the one that the run has finished.
            notices.message().await?;
            return Ok(times);
        };
        if let Some(lease) = reply.into_inner().lease {
            let leased = start.elapsed();
            answer(&mut client, lease).await?;
            times.push((leased, start.elapsed()));
        }
    }
}

async fn answer(client: &mut Client, lease: Lease) -> Result<(), Failure> {
    let (lease, hash) = (lease.id, lease.input);
    let mut chunks = client
        .fetch(FetchRequest { lease, hash })
        .await?
        .into_inner();
    let (mut tests, mut lines) = (Vec::new(), Vec::new());
    while let Some(chunk) = chunks.message().await? {
        tests.extend(chunk.data);
    }
    let tests = serde_json::Deserializer::from_slice(&tests).into_iter();
    let answers = tests.map(|test| test.map(exchange));
    exchanges::write_to(&mut lines, &answers.collect::<Result<Vec<_>, _>>()?)?;
    let summary = Summary {
        lease,
        bytes: lines.len() as u64,
        ..Summary::default()
    };
    let piece = Piece {
        file: File::Exchanges.into(),
        index: 0,
        data: lines.into(),
    };
    let parts = [Kind::Summary(summary), Kind::Piece(piece)];
    let parts = parts.map(|kind| ReportPart { kind: Some(kind) });
    client.report(futures::stream::iter(parts)).await?;
    Ok(())
}

fn exchange(test: Test) -> Exchange {
    let response = Response {
        status: 200,
        headers: Default::default(),
        body: String::new(),
        body_size: 0,
    };
    Exchange {
        test,
        start_us: 0,
        latency_us: 1000,
        response: Some(response),
        error: None,
        log: None,
    }
}
