//! The `process` runtime: an instance is a group of processes on the worker's machine.

use std::io;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::{Arc, Once};

use futures::FutureExt;
use futures::future::{BoxFuture, Shared};
use tecton_jvm::Jdk;
use tecton_service::bundle::{Launch, Program};
use tecton_service::{JavaRange, Missing, Needs, Outside, on_path};
use tokio::process::Command;

use super::namespace::Namespace;
use super::port::{self, Reserved};
use super::{Finished, Options, Place, Route, Running, Runtime, RuntimeError, Sandbox, Script};
use crate::guard::{Guard, Scratch};

/// All that an instance gets of the worker's environment, which may hold keys and the run's token.
const INHERITED: [&str; 6] = [
    "PATH",
    "HOME",
    "USER",
    "LOGNAME",
    "JAVA_HOME",
    "LD_LIBRARY_PATH",
];

pub(super) struct Processes {
    options: Options,
    warned: Once,
}

impl Processes {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            warned: Once::new(),
        }
    }

    fn isolate(&self, needs: &Needs) -> Result<Option<Namespace>, Missing> {
        if needs.outside != Some(Outside::Forbidden) {
            return Ok(None);
        }
        Namespace::new().map(Some).or_else(|cause| {
            if !self.options.accept_outside {
                return Err(Missing::new(
                    format!("a network namespace for a service that must not reach outside ({cause})"),
                    "allow user namespaces, use `--runtime docker`, or take the risk with `--accept-outside`",
                ));
            }
            self.warned.call_once(|| tracing::warn!("a service that must not reach outside is not isolated: {cause}"));
            Ok(None)
        })
    }
}

fn jdk(range: JavaRange) -> Result<Jdk, Missing> {
    Jdk::find(range.min, range.max).map_err(|error| Missing::jdk(&error))
}

impl Runtime for Processes {
    fn missing<'a>(&'a self, needs: &'a Needs) -> BoxFuture<'a, Vec<Missing>> {
        let mut missing = Vec::from_iter(self.isolate(needs).err());
        for program in &needs.processes {
            let name = &program.name;
            if program.image_only {
                let what = format!("a way to start {name}, which is an image, as a process");
                missing.push(Missing::new(
                    what,
                    "use `--runtime docker`, or give it a `command`",
                ));
                continue;
            }
            missing.extend(program.java.and_then(|range| jdk(range).err()));
            for command in program.commands.iter().filter(|command| !on_path(command)) {
                let what = format!("`{command}`, which {name} needs");
                missing.push(Missing::new(what, "install it and put it on PATH"));
            }
        }
        std::future::ready(missing).boxed()
    }

    fn open<'a>(
        &'a self,
        needs: &'a Needs,
        files: &'a Path,
    ) -> BoxFuture<'a, Result<Box<dyn Sandbox>, RuntimeError>> {
        Box::pin(async move {
            let sandbox: Box<dyn Sandbox> = Box::new(Group {
                namespace: self
                    .isolate(needs)
                    .map_err(RuntimeError::Missing)?
                    .map(Arc::new),
                guard: Guard::new()?,
                scratch: Scratch::new()?,
                files: files.to_owned(),
                ports: Vec::new(),
                holds_fixed_port: false,
                exits: Vec::new(),
            });
            Ok(sandbox)
        })
    }
}

type Exit = Shared<BoxFuture<'static, String>>;

/// Fields are dropped in this order, so the processes go before their folder.
struct Group {
    guard: Guard,
    scratch: Scratch,
    files: PathBuf,
    namespace: Option<Arc<Namespace>>,
    ports: Vec<Reserved>,
    holds_fixed_port: bool,
    exits: Vec<Exit>,
}

impl Group {
    async fn reserve(&mut self, fixed: Option<u16>) -> Result<u16, RuntimeError> {
        let reserved = match fixed {
            Some(port) if self.namespace.is_some() => return Ok(port),
            Some(port) => port::fixed(port).await?,
            None => port::any()?,
        };
        self.holds_fixed_port |= fixed.is_some();
        Ok(self.ports.push_mut(reserved).port)
    }
}

impl Sandbox for Group {
    fn place<'a>(&'a mut self, program: &'a Program) -> BoxFuture<'a, Result<Place, RuntimeError>> {
        Box::pin(async move {
            let jdk = match &program.launch {
                Launch::Java(java) => Some(jdk(java.range).map_err(RuntimeError::Missing)?),
                _ => None,
            };
            let java = jdk.as_ref().map_or("java".into(), |jdk| jdk.tool("java"));
            let archives = jdk.filter(|jdk| jdk.version >= 17);
            let folder = self.scratch.path().join(self.exits.len().to_string());
            let [data, temporary, log] = ["data", "tmp", "log"].map(|name| folder.join(name));
            fs_err::create_dir_all(&data)?;
            fs_err::create_dir_all(&temporary)?;
            let text = |path: &Path| path.display().to_string();
            Ok(Place {
                files: text(&self.files),
                data: text(&data),
                temporary: text(&temporary),
                java: text(&java),
                archives: archives.map(|_| self.files.with_extension("archives")),
                host: Ipv4Addr::LOCALHOST.into(),
                port: self.reserve(program.port).await?,
                agent_port: self.reserve(None).await?,
                log,
            })
        })
    }

    fn start<'a>(
        &'a mut self,
        _: &'a Program,
        place: &'a Place,
        script: Script,
        env: Vec<(String, String)>,
    ) -> BoxFuture<'a, Result<Box<dyn Running>, RuntimeError>> {
        Box::pin(async move {
            let setting = Setting {
                place: place.clone(),
                env,
                group: self.guard.group(),
                namespace: self.namespace.clone(),
            };
            let log = std::fs::File::options()
                .create(true)
                .append(true)
                .open(&place.log)?;
            let mut child = setting.spawn(script, log.try_clone()?.into(), log.into())?;
            let waiting = tokio::spawn(async move { child.wait().await });
            let exit =
                waiting.map(
                    |status| match status.unwrap_or_else(|error| Err(error.into())) {
                        Ok(status) => status
                            .code()
                            .map_or(status.to_string(), |code| format!("exit code {code}")),
                        Err(error) => error.to_string(),
                    },
                );
            let exit = self.exits.push_mut(exit.boxed().shared()).clone();
            Ok(Box::new(Process { setting, exit }) as Box<dyn Running>)
        })
    }

    fn holds_fixed_port(&self) -> bool {
        self.holds_fixed_port
    }

    fn close(self: Box<Self>) -> BoxFuture<'static, ()> {
        Box::pin(async move {
            let group = *self;
            drop(group.guard);
            futures::future::join_all(group.exits).await;
        })
    }
}

/// What a program and the commands beside it have in common.
struct Setting {
    place: Place,
    env: Vec<(String, String)>,
    group: i32,
    namespace: Option<Arc<Namespace>>,
}

impl Setting {
    fn spawn(&self, script: Script, out: Stdio, err: Stdio) -> io::Result<tokio::process::Child> {
        let argv = script.argv(None);
        let (program, args) = argv.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let inherited = INHERITED
            .iter()
            .filter_map(|name| Some((name, std::env::var_os(name)?)));
        let mut command = Command::new(program);
        command.args(args).current_dir(&self.place.data);
        command
            .env_clear()
            .envs(inherited)
            .env("TMPDIR", &self.place.temporary);
        command.envs(self.env.iter().cloned());
        command.stdin(Stdio::null()).stdout(out).stderr(err);
        if let Some(namespace) = &self.namespace {
            namespace.enter(command.as_std_mut());
        }
        let spawned = command.process_group(self.group).kill_on_drop(true).spawn();
        spawned.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot run `{program}`: {error}"))
        })
    }
}

struct Process {
    setting: Setting,
    exit: Exit,
}

impl Running for Process {
    fn route(&self) -> Route {
        Route {
            address: self.setting.place.host,
            namespace: self.setting.namespace.clone(),
        }
    }

    fn ended(&self) -> Option<String> {
        self.exit.clone().now_or_never()
    }

    fn run(&self, script: Script) -> BoxFuture<'_, Result<Finished, RuntimeError>> {
        Box::pin(async move {
            let child = self.setting.spawn(script, Stdio::piped(), Stdio::piped())?;
            let ended = child.wait_with_output().await?;
            Ok(Finished {
                success: ended.status.success(),
                output: String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat())
                    .into_owned(),
            })
        })
    }
}
