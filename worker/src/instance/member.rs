//! One program of an instance, from its start to the end of its loading.

use std::collections::HashMap;
use std::io;
use std::time::Duration;

use tecton_service::bundle::Program;
use tecton_service::{Bundle, placeholder};

use super::archive::Archive;
use super::command::Commands;
use super::{failure, ready};
use crate::ShardError;
use crate::log::Log;
use crate::runtime::{Relay, Running, Sandbox, Script};

pub(super) struct Member {
    pub(super) name: String,
    pub(super) running: Box<dyn Running>,
    pub(super) relay: Relay,
    pub(super) log: Log,
    pub(super) port: u16,
    pub(super) agent_port: u16,
    /// What is asked of it to see that it answers.
    pub(super) probe_path: String,
    /// What was started, under this runtime.
    pub(super) program: Program,
    placeholders: HashMap<String, String>,
    archive: Option<Archive>,
}

impl Member {
    pub(super) async fn start(
        sandbox: &mut dyn Sandbox,
        bundle: &Bundle,
        program: &Program,
        is_service: bool,
        addresses: &HashMap<String, String>,
        earlier: &[Self],
    ) -> Result<Self, ShardError> {
        let program = sandbox.variant(program);
        let place = sandbox.place(program).await?;
        let agent = bundle.agent.as_ref().filter(|_| is_service);
        let commands = Commands {
            bundle,
            program,
            place: &place,
            agent,
            addresses,
        };
        let archive = match (&place.archives, commands.archivable()) {
            (Some(root), Some(java)) => Archive::find(root, &java, place.temporary.as_ref()).await,
            _ => None,
        };
        let script = commands.main(archive.as_ref().map(Archive::argument));
        let running = sandbox
            .start(program, &place, script, commands.env())
            .await?;
        let mut member = Self {
            name: program.name.clone(),
            relay: running.route().publish(place.port).await?,
            log: Log::open(&place.log, running.log_delay())?,
            port: place.port,
            agent_port: place.agent_port,
            probe_path: program.ready.path.clone().unwrap_or_else(|| "/".to_owned()),
            program: program.clone(),
            placeholders: commands.placeholders(),
            running,
            archive,
        };
        let seconds = program.ready.timeout;
        let timeout = crate::shard::duration(seconds);
        let mut awaited = String::new();
        let coming_up = async {
            tokio::select! {
                biased;
                ready = ready::wait(&member, &commands, is_service, &mut awaited) => ready?,
                error = ready::lost_hope(&member, timeout, earlier) => return Err(error),
            }
            member.load(&commands, &mut awaited).await
        };
        let outcome = tokio::time::timeout(timeout, coming_up).await;
        let outcome = outcome.unwrap_or_else(|_| {
            Err(member.never_started(format!(
                "{} after {seconds} s: {awaited}",
                failure::NOT_READY
            )))
        });
        if let Some(archive) = &mut member.archive {
            archive.started(outcome.is_ok(), member.running.ended().is_some());
        }
        outcome.map(|()| member)
    }

    async fn load(&self, commands: &Commands<'_>, awaited: &mut String) -> Result<(), ShardError> {
        for load in &commands.program.load {
            let command = load.command.first().cloned().unwrap_or_default();
            *awaited = format!("`{command}` was still loading it");
            let finished = self
                .running
                .run(commands.beside(&load.command, load.stdin.as_deref()))
                .await?;
            if !finished.success {
                let output = finished.output.trim_end();
                let output = output
                    [output.floor_char_boundary(output.len().saturating_sub(4000))..]
                    .to_owned();
                return Err(ShardError::Load {
                    program: self.name.clone(),
                    command,
                    output,
                });
            }
        }
        Ok(())
    }

    /// Runs a command beside it, and gives what that printed. Only `command` has its placeholders
    /// filled in, and `arguments` follow as they are.
    pub(super) async fn run(&self, command: &[String], arguments: &[String]) -> io::Result<String> {
        let fill =
            |text: &String| placeholder::fill(text, |word| self.placeholders.get(word).cloned());
        let script = Script {
            command: command
                .iter()
                .map(fill)
                .chain(arguments.iter().cloned())
                .collect(),
            ..Script::default()
        };
        let finished = self.running.run(script).await.map_err(io::Error::other)?;
        if finished.success {
            return Ok(finished.output);
        }
        let (name, output) = (
            command.first().map_or("", String::as_str),
            finished.output.trim(),
        );
        let end = &output[output.floor_char_boundary(output.len().saturating_sub(400))..];
        Err(io::Error::other(format!("`{name}` failed: {end}")))
    }

    pub(super) fn never_started(&self, cause: String) -> ShardError {
        ShardError::NeverStarted {
            program: self.name.clone(),
            cause,
            log: self.log.whole(),
        }
    }

    /// Whether it gives any answer at all.
    pub(super) async fn answers(&self, patience: Duration) -> bool {
        ready::status(self, patience).await.is_ok()
    }
}
