//! One instance's network, and the containers on it.

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use bollard::Docker;
use bollard::models::{
    ContainerCreateBody, HostConfig, Mount, MountTypeEnum, NetworkCreateRequest,
};
use bollard::query_parameters::{CreateContainerOptions, RemoveContainerOptions};
use futures::future::{BoxFuture, join_all};
use tecton_service::Outside;
use tecton_service::bundle::{Launch, Program};

use super::container::{self, Container};
use super::{engine_address, image};
use crate::guard::{Scratch, Watcher};
use crate::runtime::{Place, Running, RuntimeError, Sandbox, Script};

const LABEL: &str = "tecton.instance";
const FILES: &str = "/tecton/files";
const DATA: &str = "/tecton/data";
const LOG: &str = "/tecton/log";

/// Removes an instance's containers and network after the worker is killed. It does so twice,
/// because the engine may still be carrying out the worker's last request.
const SWEEP: &str = r#"sweep() {
    docker rm -fv $(docker ps -aq --filter "label=tecton.instance=$1"); docker network rm "$1"
}; sweep "$1"; sleep 1; sweep "$1""#;

pub(super) struct Network {
    engine: Docker,
    name: String,
    closed: bool,
    files: PathBuf,
    containers: Vec<String>,
    sweeper: Option<Watcher>,
    scratch: Scratch,
}

impl Network {
    pub(super) async fn create(
        engine: Docker,
        outside: Option<Outside>,
        files: &Path,
    ) -> Result<Self, RuntimeError> {
        let scratch = Scratch::new()?;
        let name = scratch
            .path()
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let mut sweeper = Watcher::command(SWEEP, &name);
        sweeper
            .env("DOCKER_HOST", engine_address())
            .env_remove("DOCKER_CONTEXT");
        let network = Self {
            sweeper: Some(Watcher::spawn(sweeper)?),
            closed: outside != Some(Outside::Allowed),
            files: files.to_owned(),
            containers: Vec::new(),
            engine,
            name,
            scratch,
        };
        let request = NetworkCreateRequest {
            name: network.name.clone(),
            internal: Some(network.closed),
            labels: Some(network.labels()),
            ..Default::default()
        };
        network.engine.create_network(request).await?;
        Ok(network)
    }

    fn labels(&self) -> HashMap<String, String> {
        HashMap::from([(LABEL.to_owned(), self.name.clone())])
    }

    /// No port is published through the engine, which cannot do that on a closed network. The
    /// worker reaches the container's own address, and relays the service's port to loopback.
    fn host_config(&self, log: &Path) -> HostConfig {
        let bind = |source: &Path, target: &str, read_only| Mount {
            typ: Some(MountTypeEnum::BIND),
            source: Some(source.display().to_string()),
            target: Some(target.to_owned()),
            read_only: Some(read_only),
            ..Default::default()
        };
        HostConfig {
            network_mode: Some(self.name.clone()),
            mounts: Some(vec![bind(&self.files, FILES, true), bind(log, LOG, false)]),
            tmpfs: Some(HashMap::from([(
                DATA.to_owned(),
                "exec,mode=1777".to_owned(),
            )])),
            // Older engines would pass a closed network's name look-ups on to the outside.
            dns: self.closed.then(|| vec![Ipv4Addr::LOCALHOST.to_string()]),
            ..Default::default()
        }
    }

    async fn create_container(
        &mut self,
        body: ContainerCreateBody,
    ) -> Result<String, RuntimeError> {
        let name = format!("{}-{}", self.name, self.containers.len());
        let options = CreateContainerOptions {
            name: Some(name.clone()),
            ..Default::default()
        };
        self.containers.push(name.clone());
        let labels = Some(self.labels());
        self.engine
            .create_container(Some(options), ContainerCreateBody { labels, ..body })
            .await?;
        Ok(name)
    }

    async fn launch(
        &mut self,
        program: &Program,
        place: &Place,
        mut script: Script,
        env: Vec<(String, String)>,
    ) -> Result<Container, RuntimeError> {
        let java = match &program.launch {
            Launch::Java(java) => Some(java.range),
            _ => None,
        };
        let image = image::choose(&self.engine, &program.name, program.image.as_deref(), java);
        let image = image.await.map_err(RuntimeError::Missing)?;
        let own_entry_point = program.launch == Launch::Image;
        if own_entry_point {
            let config = self
                .engine
                .inspect_image(&image)
                .await?
                .config
                .unwrap_or_default();
            let args = Some(script.command)
                .filter(|args| !args.is_empty())
                .or(config.cmd);
            script.command = config
                .entrypoint
                .into_iter()
                .chain(args)
                .flatten()
                .collect();
        }
        let probe = ContainerCreateBody {
            image: Some(image.clone()),
            entrypoint: Some(vec![container::SHELL.to_owned()]),
            network_disabled: Some(true),
            ..Default::default()
        };
        let probe = self.create_container(probe).await?;
        let has_shell = container::has_shell(&self.engine, &probe).await;
        let body = ContainerCreateBody {
            image: Some(image),
            entrypoint: Some(script.argv(has_shell.then_some(LOG))),
            env: Some(
                env.iter()
                    .map(|(name, value)| format!("{name}={value}"))
                    .collect(),
            ),
            working_dir: (!own_entry_point).then(|| DATA.to_owned()),
            host_config: Some(self.host_config(&place.log)),
            ..Default::default()
        };
        let name = self.create_container(body).await?;
        Container::start(
            self.engine.clone(),
            name,
            (!has_shell).then_some(&place.log),
        )
        .await
    }
}

impl Sandbox for Network {
    fn variant<'p>(&self, program: &'p Program) -> &'p Program {
        program.docker.as_deref().unwrap_or(program)
    }

    fn place<'a>(&'a mut self, program: &'a Program) -> BoxFuture<'a, Result<Place, RuntimeError>> {
        Box::pin(async move {
            let log = self
                .scratch
                .path()
                .join(format!("{}.log", self.containers.len()));
            fs_err::write(&log, "")?;
            // The container may run as any user, so everyone may write to the log.
            fs_err::set_permissions(&log, PermissionsExt::from_mode(0o666))?;
            let port = program.port.unwrap_or(8080);
            Ok(Place {
                files: FILES.to_owned(),
                data: DATA.to_owned(),
                temporary: "/tmp".to_owned(),
                java: "java".to_owned(),
                archives: None,
                host: Ipv4Addr::UNSPECIFIED.into(),
                port,
                agent_port: if port == 6300 { 6301 } else { 6300 },
                log,
            })
        })
    }

    fn start<'a>(
        &'a mut self,
        program: &'a Program,
        place: &'a Place,
        script: Script,
        env: Vec<(String, String)>,
    ) -> BoxFuture<'a, Result<Box<dyn Running>, RuntimeError>> {
        Box::pin(async move {
            Ok(Box::new(self.launch(program, place, script, env).await?) as Box<dyn Running>)
        })
    }

    fn close(mut self: Box<Self>) -> BoxFuture<'static, ()> {
        Box::pin(async move {
            let options = RemoveContainerOptions {
                force: true,
                v: true,
                ..Default::default()
            };
            let remove = |name: &String| {
                let (engine, name, options) = (self.engine.clone(), name.clone(), options.clone());
                async move { engine.remove_container(&name, Some(options)).await }
            };
            let removed = join_all(Vec::from_iter(self.containers.iter().map(remove))).await;
            if self.engine.remove_network(&self.name).await.is_ok()
                && removed.iter().all(Result::is_ok)
            {
                self.sweeper = None;
            }
        })
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        if let Some(sweeper) = self.sweeper.take() {
            sweeper.run();
        }
    }
}
