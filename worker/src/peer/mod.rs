//! Runs another testing tool against an instance, through a recording proxy.
//!
//! Each request of the tool's becomes a test and goes through [`Shard::send`], so that logins,
//! restarts, coverage and faults are the same for a peer as for a suite.

mod proxy;
mod relay;
mod routes;
mod spec;
mod spool;
mod tool;
mod users;
mod version;

use std::fs::File;
use std::io::{self, BufReader};
use std::process::ExitStatus;
use std::time::Duration;

use http::StatusCode;
use serde::{Deserialize, Serialize};
use tecton_service::Bundle;
use tecton_service::bundle::Launch;
use tecton_suite::{Peer, exchanges};
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;

use self::proxy::{Call, Proxy, refusal};
use self::relay::Relay;
use self::routes::Routes;
use self::spool::Spool;
use self::tool::Tool;
pub use self::tool::missing;
use self::users::Users;
use crate::{Host, Shard, ShardError, ShardResult};

/// The time that a tool has for its first request. Its budget starts only then.
const START_UP: Duration = Duration::from_secs(600);
/// A tool that ends within this time of its deadline has used its budget. It counts as finished
/// even if it then fails, as while writing its own report.
const LAST_MOMENTS: Duration = Duration::from_secs(2);
/// A suite loses only time to a slow service, but a peer would lose requests.
const FULL_SPEED: [&str; 2] = [
    // The flags for a quick start turn the optimising compiler off.
    "-XX:TieredStopAtLevel=4",
    // The JDK's own HTTP server otherwise waits some 40 ms between an answer's headers and body.
    "-Dsun.net.httpserver.nodelay=true",
];
const LINES_IN_ERROR: usize = 30;

/// What a peer's trial runs, in place of a suite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    /// The tool.
    pub peer: Peer,
    /// The Swagger or OpenAPI document.
    pub spec: serde_json::Value,
    /// The spec's operations, without its base path. Requests are counted towards these.
    pub operations: Vec<String>,
    /// The trial's seed.
    pub seed: u64,
}

/// A tool that gave no fair measurement.
#[derive(Debug, thiserror::Error)]
#[error("{name} {cause}\nThe end of its output:\n{output}")]
pub struct PeerError {
    name: String,
    cause: Cause,
    output: String,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("sent no request in {} s", START_UP.as_secs())]
    Silent,
    #[error("ended ({0}) without sending a request")]
    Idle(ExitStatus),
    #[error("ended ({status}) after {sent} requests, with {} s of its budget left", left.as_secs())]
    Crashed {
        status: ExitStatus,
        sent: u64,
        left: Duration,
    },
    #[error("sent {sent} requests, none of them for an operation of the spec under `{base_path}/`")]
    Astray { sent: u64, base_path: String },
}

/// Runs the peer on a fresh instance until it ends or its time is up, and tells `progress` how many
/// requests it has sent.
pub async fn run(
    host: &Host,
    bundle: &Bundle,
    assignment: &Assignment,
    cancel: &CancellationToken,
    progress: impl FnMut(u64),
) -> Result<ShardResult, ShardError> {
    let (mut result, file) = run_to_disk(host, bundle, assignment, cancel, progress).await?;
    result.exchanges = exchanges::read_from(BufReader::new(file), exchanges::FILE.to_owned())
        .collect::<io::Result<_>>()?;
    Ok(result)
}

/// As [`run`], but the exchanges go to a file as they come, and are not in the result.
pub(crate) async fn run_to_disk(
    host: &Host,
    bundle: &Bundle,
    assignment: &Assignment,
    cancel: &CancellationToken,
    progress: impl FnMut(u64),
) -> Result<(ShardResult, File), ShardError> {
    let lacking = missing(&assignment.peer);
    if !lacking.is_empty() {
        return Err(ShardError::Missing(lacking));
    }
    let mut bundle = bundle.clone();
    let stand_in = bundle
        .service
        .docker
        .as_mut()
        .map(|other| &mut other.launch);
    for launch in stand_in.into_iter().chain([&mut bundle.service.launch]) {
        if let Launch::Java(java) = launch {
            java.jvm_args.splice(..0, FULL_SPEED.map(str::to_owned));
        }
    }
    let starting = cancel.run_until_cancelled(Shard::start(host, &bundle));
    let mut shard = starting.await.ok_or(ShardError::Cancelled)??;
    let mut spool = Spool::new(&host.cache)?;
    let running =
        cancel.run_until_cancelled(supervise(&mut shard, &mut spool, assignment, progress));
    match running.await.unwrap_or(Err(ShardError::Cancelled)) {
        Ok(output) => {
            let mut result = shard.finish().await?;
            result.peer_log = Some(output);
            spool.add(std::mem::take(&mut result.exchanges))?;
            Ok((result, spool.finish()?))
        }
        Err(error) => {
            shard.stop().await;
            Err(error)
        }
    }
}

/// Gives the tool's log: its version, and what it printed.
async fn supervise(
    shard: &mut Shard,
    spool: &mut Spool,
    assignment: &Assignment,
    mut progress: impl FnMut(u64),
) -> Result<String, ShardError> {
    let peer = &assignment.peer;
    let mut proxy = Proxy::start().await?;
    let relay = Relay {
        routes: Routes::new(&assignment.operations),
        users: Users {
            names: shard.users(),
            login: peer.login,
        },
        base_path: shard.base().path().to_owned(),
        proxy: proxy.address,
    };
    let heading = version::heading(assignment, &relay).await;
    let mut tool = Tool::start(&peer.command, assignment, &relay)?;
    let budget = Duration::from_secs(peer.seconds.min(u32::MAX.into()));
    let mut deadline = Instant::now() + START_UP;
    let mut tally = Tally::default();
    let exit = loop {
        let call = tokio::select! {
            biased;
            () = sleep_until(deadline) => break None,
            Some(call) = proxy.calls.recv() => call,
            status = tool.exit() => break Some(status?),
        };
        if tally.received == 0 {
            deadline = Instant::now() + budget;
        }
        spool.add(shard.take_exchanges())?;
        tally.pass(call, &relay, shard).await?;
        progress(tally.sent);
    };
    let left = deadline.saturating_duration_since(Instant::now());
    let output = tool.stop().await?;

    let expected = |status: ExitStatus| {
        status
            .code()
            .is_some_and(|code| peer.exit_codes.contains(&code))
    };
    let cause = match (exit, tally.received) {
        (None, 0) => Cause::Silent,
        (Some(status), 0) => Cause::Idle(status),
        (Some(status), sent) if !expected(status) && left > LAST_MOMENTS => {
            Cause::Crashed { status, sent, left }
        }
        (_, sent) if tally.matched == 0 => Cause::Astray {
            sent,
            base_path: relay.base_path,
        },
        _ => return Ok(heading + &output),
    };
    let lines = Vec::from_iter(output.lines());
    let output = lines[lines.len().saturating_sub(LINES_IN_ERROR)..].join("\n");
    Err(Box::new(PeerError {
        name: peer.name.clone(),
        cause,
        output,
    })
    .into())
}

/// The tool's requests so far.
#[derive(Default)]
struct Tally {
    received: u64,
    /// Those that went on to the service.
    sent: u64,
    /// Those that were for an operation.
    matched: u64,
}

impl Tally {
    async fn pass(
        &mut self,
        call: Call,
        relay: &Relay,
        shard: &mut Shard,
    ) -> Result<(), ShardError> {
        self.received += 1;
        let mut response = refusal(StatusCode::NOT_FOUND, "the path is outside the base path");
        if let Some(test) = relay.test(self.sent, &call.request) {
            self.sent += 1;
            self.matched += u64::from(!test.operation.is_empty());
            let reply = shard.send(&test).await?;
            let cause = reply.exchange.error.clone().unwrap_or_default();
            response = match reply.answer {
                Some(answer) => relay.response(answer, shard.base().origin()),
                // Some tools crash when a connection closes with no response.
                None => refusal(StatusCode::BAD_GATEWAY, &cause),
            };
        }
        // A tool that has stopped waiting has still sent the request.
        let _ = call.reply.send(response);
        Ok(())
    }
}
