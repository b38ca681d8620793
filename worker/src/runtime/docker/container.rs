//! A container that runs.

use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bollard::Docker;
use bollard::errors::Error;
use bollard::exec::StartExecResults;
use bollard::models::ExecConfig;
use bollard::query_parameters::{DownloadFromContainerOptions, LogsOptions};
use futures::future::BoxFuture;
use futures::{StreamExt, TryStreamExt};
use tokio_util::task::AbortOnDropHandle;

use crate::runtime::{Finished, Route, Running, RuntimeError, Script};

pub(super) const SHELL: &str = "/bin/sh";

pub(super) struct Container {
    engine: Docker,
    name: String,
    address: IpAddr,
    /// Whether its output comes by way of the engine, for lack of a shell to redirect it.
    streamed: bool,
    ended: Arc<OnceLock<String>>,
    _watch: AbortOnDropHandle<()>,
}

/// Whether the image of a container, which need not have started, has a shell.
pub(super) async fn has_shell(engine: &Docker, container: &str) -> bool {
    let options = DownloadFromContainerOptions {
        path: SHELL.to_owned(),
    };
    let archive = engine.download_from_container(container, Some(options));
    archive.try_for_each(|_| async { Ok(()) }).await.is_ok()
}

impl Container {
    /// Starts a container. Its output is copied to `log`, if given.
    pub(super) async fn start(
        engine: Docker,
        name: String,
        log: Option<&PathBuf>,
    ) -> Result<Self, RuntimeError> {
        let log = log
            .map(|path| std::fs::File::options().append(true).open(path))
            .transpose()?;
        engine.start_container(&name, None).await?;
        let settings = engine
            .inspect_container(&name, None)
            .await?
            .network_settings;
        let networks = settings
            .and_then(|settings| settings.networks)
            .unwrap_or_default();
        let address = networks
            .into_values()
            .find_map(|network| network.ip_address?.parse().ok());
        let (ended, streamed) = (Arc::new(OnceLock::new()), log.is_some());
        let watch = tokio::spawn(watch(engine.clone(), name.clone(), log, Arc::clone(&ended)));
        // Only a container that has ended already has no address, and it is never connected to.
        let (address, watch) = match address {
            Some(address) => (address, watch),
            None => {
                watch.await.map_err(io::Error::from)?;
                (Ipv4Addr::UNSPECIFIED.into(), tokio::spawn(async {}))
            }
        };
        Ok(Self {
            engine,
            name,
            address,
            streamed,
            ended,
            _watch: AbortOnDropHandle::new(watch),
        })
    }
}

async fn watch(
    engine: Docker,
    name: String,
    log: Option<std::fs::File>,
    ended: Arc<OnceLock<String>>,
) {
    if let Some(mut log) = log {
        let options = LogsOptions {
            follow: true,
            stdout: true,
            stderr: true,
            ..Default::default()
        };
        let mut output = engine.logs(&name, Some(options));
        while let Some(Ok(piece)) = output.next().await {
            if log.write_all(piece.as_ref()).is_err() {
                break;
            }
        }
    }
    let how = loop {
        break match engine.wait_container(&name, None).next().await {
            Some(Err(Error::RequestTimeoutError)) => continue,
            Some(Ok(ended)) => format!("exit code {}", ended.status_code),
            Some(Err(Error::DockerContainerWaitError { code, .. })) => format!("exit code {code}"),
            Some(Err(error)) => error.to_string(),
            None => "the engine hung up".to_owned(),
        };
    };
    ended.get_or_init(|| how);
}

impl Running for Container {
    fn route(&self) -> Route {
        Route::to(self.address)
    }

    fn ended(&self) -> Option<String> {
        self.ended.get().cloned()
    }

    fn log_delay(&self) -> Duration {
        Duration::from_millis(if self.streamed { 50 } else { 1 })
    }

    fn run(&self, script: Script) -> BoxFuture<'_, Result<Finished, RuntimeError>> {
        Box::pin(async move {
            let config = ExecConfig {
                cmd: Some(script.argv(None)),
                attach_stdout: Some(true),
                attach_stderr: Some(true),
                ..Default::default()
            };
            let id = self.engine.create_exec(&self.name, config).await?.id;
            let mut printed = Vec::new();
            if let StartExecResults::Attached { mut output, .. } =
                self.engine.start_exec(&id, None).await?
            {
                while let Some(piece) = output.try_next().await? {
                    printed.extend_from_slice(piece.as_ref());
                }
            }
            // The output can end a moment before the engine knows the exit code.
            loop {
                let state = self.engine.inspect_exec(&id).await?;
                if state.running != Some(true) {
                    let output = String::from_utf8_lossy(&printed).into_owned();
                    return Ok(Finished {
                        success: state.exit_code == Some(0),
                        output,
                    });
                }
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        })
    }
}
