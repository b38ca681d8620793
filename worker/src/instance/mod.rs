//! An instance: a started service with its sidecars.

mod archive;
mod command;
pub(crate) mod failure;
mod member;
mod ready;
pub(crate) mod snapshot;

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use tecton_service::Bundle;
use tecton_service::bundle::VERSION;
use tokio::net::TcpStream;

use self::member::Member;
use crate::log::Log;
use crate::runtime::Sandbox;
use crate::stage::stage;
use crate::{Host, ShardError};

/// A process that is on its way out closes its sockets before its exit is known.
const EXIT_DELAY: Duration = Duration::from_millis(500);

pub(crate) struct Instance {
    service: Member,
    sidecars: Vec<Member>,
    sandbox: Box<dyn Sandbox>,
}

impl Instance {
    /// Starts the sidecars and then the service, each once the one before is ready and loaded.
    pub(crate) async fn start(host: &Host, bundle: &Bundle) -> Result<Self, ShardError> {
        if bundle.version > VERSION {
            return Err(ShardError::TooNew {
                found: bundle.version,
            });
        }
        let missing = host.runtime.missing(&bundle.needs).await;
        if !missing.is_empty() {
            return Err(ShardError::Missing(missing));
        }
        let (cache, files) = (host.cache.clone(), bundle.files.clone());
        let staging = tokio::task::spawn_blocking(move || stage(&cache, &files));
        let files = staging.await.map_err(io::Error::from)??;
        let mut sandbox = host.runtime.open(&bundle.needs, &files).await?;
        match start_members(&mut *sandbox, bundle).await {
            Ok((sidecars, service)) => Ok(Self {
                service,
                sidecars,
                sandbox,
            }),
            Err(error) => {
                sandbox.close().await;
                Err(error)
            }
        }
    }

    /// Where the service listens, on the worker's loopback.
    pub(crate) fn address(&self) -> SocketAddr {
        self.service.relay.address
    }

    pub(crate) fn log(&mut self) -> &mut Log {
        &mut self.service.log
    }

    /// The logs of all programs, each under its name.
    pub(crate) fn logs(&self) -> String {
        let section = |member: &Member| format!("==> {} <==\n{}\n", member.name, member.log.text());
        self.members().map(section).collect()
    }

    /// Empties the logs, so that the next shard's holds only its own lines.
    pub(crate) fn clear_logs(&mut self) {
        (self.sidecars.iter_mut().chain([&mut self.service])).for_each(|member| member.log.clear());
    }

    /// Whether other workers on this machine must wait until it has ended.
    pub(crate) fn blocks_others(&self) -> bool {
        self.sandbox.holds_fixed_port()
    }

    pub(crate) async fn connect_to_agent(&self) -> io::Result<TcpStream> {
        self.service
            .running
            .route()
            .connect(self.service.agent_port)
            .await
    }

    /// Which program has ended and how, if one has.
    pub(crate) fn death(&self) -> Option<String> {
        self.members().find_map(|member| {
            Some(format!(
                "{} died ({})",
                member.name,
                member.running.ended()?
            ))
        })
    }

    /// What is wrong with the instance, unless the service still answers within `patience`.
    pub(crate) async fn diagnose(&self, patience: Duration) -> Option<String> {
        if self.death().is_none() && self.service.answers(patience).await {
            return None;
        }
        let deadline = tokio::time::Instant::now() + EXIT_DELAY;
        while self.death().is_none() && tokio::time::Instant::now() < deadline {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        Some((self.death()).unwrap_or_else(|| format!("{} stopped answering", self.service.name)))
    }

    pub(crate) async fn stop(self) {
        drop((self.service, self.sidecars));
        self.sandbox.close().await;
    }

    fn members(&self) -> impl Iterator<Item = &Member> {
        self.sidecars.iter().chain([&self.service])
    }
}

async fn start_members(
    sandbox: &mut dyn Sandbox,
    bundle: &Bundle,
) -> Result<(Vec<Member>, Member), ShardError> {
    let (mut sidecars, mut addresses) = (Vec::new(), HashMap::new());
    for program in &bundle.sidecars {
        let sidecar = Member::start(sandbox, bundle, program, false, &addresses, &sidecars).await?;
        let (name, host) = (&program.name, sidecar.running.route().address);
        addresses.insert(format!("{name}.host"), host.to_string());
        addresses.insert(format!("{name}.port"), sidecar.port.to_string());
        sidecars.push(sidecar);
    }
    let service = Member::start(
        sandbox,
        bundle,
        &bundle.service,
        true,
        &addresses,
        &sidecars,
    )
    .await?;
    Ok((sidecars, service))
}
