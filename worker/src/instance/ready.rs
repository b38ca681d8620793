//! Waiting for a program to be up.

use std::time::{Duration, Instant};

use super::command::Commands;
use super::failure::{self, Watch};
use super::member::Member;
use crate::ShardError;
use crate::sender::probe;

const POLL: Duration = Duration::from_millis(20);
/// Each try of a command costs a process, which takes the processor from the one that starts.
const COMMAND_POLL: Duration = Duration::from_millis(100);
const LOG_POLL: Duration = Duration::from_millis(250);
/// A server may accept connections long before it reads them.
const PROBE_PATIENCE: Duration = Duration::from_secs(60);

pub(super) async fn status(member: &Member, patience: Duration) -> Result<u16, String> {
    probe(
        &format!("http://{}{}", member.relay.address, member.probe_path),
        patience,
    )
    .await
}

/// Waits until every condition holds, and keeps `awaited` saying which one does not yet.
/// HTTP comes last: a request that arrived half-way through start-up would make coverage vary.
pub(super) async fn wait(
    member: &Member,
    commands: &Commands<'_>,
    is_service: bool,
    awaited: &mut String,
) -> Result<(), ShardError> {
    let ready = &commands.program.ready;
    if let Some(text) = &ready.log {
        *awaited = format!("its log did not show `{text}`");
        let mut searched = 0;
        while !member.log.shows(text, &mut searched) {
            pause(member, POLL).await?;
        }
    }
    *awaited = format!(
        "nothing listened on its port, {} at {}",
        member.port, commands.place.host
    );
    pause(member, Duration::ZERO).await?;
    while member.running.route().connect(member.port).await.is_err() {
        pause(member, POLL).await?;
    }
    if let Some(program) = ready.command.first() {
        *awaited = format!("`{program}` did not end");
        loop {
            let finished = member
                .running
                .run(commands.beside(&ready.command, None))
                .await;
            pause(member, Duration::ZERO).await?;
            match finished? {
                finished if finished.success => break,
                finished => *awaited = format!("`{program}` failed: {}", finished.output.trim()),
            }
            pause(member, COMMAND_POLL).await?;
        }
    }
    if !is_service && ready.path.is_none() && ready.status.is_none() {
        return Ok(());
    }
    let path = &member.probe_path;
    *awaited = format!("GET {path} got no answer");
    loop {
        match (status(member, PROBE_PATIENCE).await, ready.status) {
            (Ok(status), Some(wanted)) if status == wanted => return Ok(()),
            (Ok(200..300), None) => return Ok(()),
            (Ok(status), None) if ready.path.is_none() && status != 503 => return Ok(()),
            (Ok(status), _) => *awaited = format!("GET {path} answered {status}"),
            (Err(cause), _) => *awaited = format!("GET {path} got no answer: {cause}"),
        }
        pause(member, POLL).await?;
    }
}

/// Ends only once it is plain that the program will never be ready: its log says that it has given
/// up, or one of the sidecars that were started `earlier` has ended.
pub(super) async fn lost_hope(
    member: &Member,
    timeout: Duration,
    earlier: &[Member],
) -> ShardError {
    let (mut watch, mut read) = (Watch::new(timeout), 0);
    loop {
        tokio::time::sleep(LOG_POLL).await;
        for sidecar in earlier {
            if let Some(how) = sidecar.running.ended() {
                let name = &member.name;
                return sidecar.never_started(format!("ended while {name} was starting ({how})"));
            }
        }
        let now = Instant::now();
        watch.read(&member.log.lines(&mut read), now);
        if watch.has_given_up(now, false) {
            let is_listening = member.running.route().connect(member.port).await.is_ok();
            if watch.has_given_up(now, is_listening) {
                return member.never_started(failure::GAVE_UP.to_owned());
            }
        }
    }
}

async fn pause(member: &Member, length: Duration) -> Result<(), ShardError> {
    tokio::time::sleep(length).await;
    match member.running.ended() {
        Some(how) => Err(member.never_started(format!("ended before it was ready ({how})"))),
        None => Ok(()),
    }
}
