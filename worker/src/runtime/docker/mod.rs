//! The `docker` runtime: an instance is a set of fresh containers on a network of their own.

mod container;
mod image;
mod network;

use std::path::Path;

use bollard::Docker;
use futures::future::BoxFuture;
use tecton_service::{Missing, Needs, on_path};
use tokio::sync::OnceCell;

use super::{Runtime, RuntimeError, Sandbox};

#[derive(Default)]
pub(super) struct Containers {
    engine: OnceCell<Docker>,
}

fn engine_address() -> String {
    let given = std::env::var("DOCKER_HOST")
        .ok()
        .filter(|host| !host.is_empty());
    given.unwrap_or_else(|| "unix:///var/run/docker.sock".to_owned())
}

impl Containers {
    async fn engine(&self) -> Result<&Docker, Missing> {
        let address = engine_address();
        let what = format!("a Docker engine at {address}");
        if !address.starts_with("unix://") {
            let fix =
                "containers mount the worker's files, so start a worker on the engine's machine";
            return Err(Missing::new(format!("{what} that is local"), fix));
        }
        let connect = || async {
            Docker::connect_with_host(&address)?
                .negotiate_version()
                .await
        };
        self.engine.get_or_try_init(connect).await.map_err(|cause| {
            let fix = "start it, point DOCKER_HOST at its socket, or use `--runtime process`";
            Missing::new(format!("{what} ({cause})"), fix)
        })
    }
}

impl Runtime for Containers {
    fn missing<'a>(&'a self, needs: &'a Needs) -> BoxFuture<'a, Vec<Missing>> {
        Box::pin(async move {
            let engine = match self.engine().await {
                Ok(engine) => engine,
                Err(missing) => return vec![missing],
            };
            let mut missing = Vec::new();
            if !on_path("docker") {
                let fix = "install it: it removes the containers of a worker that was killed";
                missing.push(Missing::new("the `docker` command", fix));
            }
            for program in &needs.containers {
                let image = image::choose(
                    engine,
                    &program.name,
                    program.image.as_deref(),
                    program.java,
                );
                missing.extend(image.await.err());
            }
            missing.dedup();
            missing
        })
    }

    fn open<'a>(
        &'a self,
        needs: &'a Needs,
        files: &'a Path,
    ) -> BoxFuture<'a, Result<Box<dyn Sandbox>, RuntimeError>> {
        Box::pin(async move {
            let engine = self.engine().await.map_err(RuntimeError::Missing)?;
            let network = network::Network::create(engine.clone(), needs.outside, files).await?;
            Ok(Box::new(network) as Box<dyn Sandbox>)
        })
    }
}
