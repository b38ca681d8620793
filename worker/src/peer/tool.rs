//! The peer's own process.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{ExitStatus, Stdio};

use tecton_service::{Missing, on_path, placeholder};
use tecton_suite::Peer;
use tokio::process::{Child, Command};

use super::relay::Relay;
use super::{Assignment, spec};
use crate::Guard;
use crate::guard::Scratch;

/// Only the end of what a tool prints is kept.
const MAX_OUTPUT: u64 = 1 << 20;
const OUTPUT: &str = "output";
/// An argument that ends like this is the tool itself, and the program only its interpreter.
const TOOL_FILES: [&str; 6] = [".dll", ".jar", ".js", ".mjs", ".py", ".sh"];

/// What this machine lacks for running the peer.
pub fn missing(peer: &Peer) -> Vec<Missing> {
    let program = peer.command.first().filter(|program| !on_path(program));
    let program = program.map(|name| format!("the program `{name}`"));
    let files = (peer.command.iter().skip(1))
        .filter(|word| word.starts_with('/') && TOOL_FILES.iter().any(|end| word.ends_with(end)))
        .filter(|path| !Path::new(path).exists());
    let fix = peer.install.as_deref();
    let fix = fix.unwrap_or("install it, or correct `command` in the peer's file");
    Vec::from_iter((program.into_iter().chain(files.cloned())).map(|what| Missing::new(what, fix)))
}

/// A running tool. Dropping it ends the tool and its children, and removes their files.
pub(super) struct Tool {
    child: Child,
    _guard: Guard,
    scratch: Scratch,
}

impl Tool {
    /// Starts one of the peer's commands.
    pub(super) fn start(
        words: &[String],
        assignment: &Assignment,
        relay: &Relay,
    ) -> io::Result<Self> {
        let scratch = Scratch::new()?;
        let [spec, auth, out] =
            ["openapi.json", "auth.yaml", "out"].map(|name| scratch.path().join(name));
        let document = spec::pointed_at(&assignment.spec, relay.proxy, &relay.base_path);
        fs_err::write(&spec, format!("{document:#}"))?;
        // JSON is YAML too, and some tools go by the file's name.
        fs_err::write(&auth, format!("{:#}", relay.users.auth_file()))?;
        fs_err::create_dir(&out)?;

        let peer = &assignment.peer;
        let fill = |text: &String| {
            placeholder::fill(text, |word| match word {
                "url" => Some(format!("http://{}{}", relay.proxy, relay.base_path)),
                "origin" => Some(format!("http://{}", relay.proxy)),
                "spec" => Some(spec.display().to_string()),
                "auth" => Some(auth.display().to_string()),
                "out" => Some(out.display().to_string()),
                "seconds" => Some(peer.seconds.to_string()),
                "seed" => Some(assignment.seed.to_string()),
                _ => None,
            })
        };
        let mut words = words.iter().map(fill);
        let mut command = Command::new(words.next().unwrap_or_default());
        let output = std::fs::File::create(scratch.path().join(OUTPUT))?;
        (command.args(words).current_dir(&out))
            .env_remove("TECTON_TOKEN")
            // A machine's own HTTP proxy cannot reach ours.
            .envs(["NO_PROXY", "no_proxy"].map(|name| (name, relay.proxy.ip().to_string())))
            // Output is unbuffered, or a tool that is stopped would lose its last lines.
            .env("PYTHONUNBUFFERED", "1")
            .envs(peer.env.iter().map(|(name, value)| (name, fill(value))))
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        let guard = Guard::new()?;
        Ok(Self {
            child: guard.spawn(&mut command)?,
            _guard: guard,
            scratch,
        })
    }

    pub(super) async fn exit(&mut self) -> io::Result<ExitStatus> {
        self.child.wait().await
    }

    /// Ends the tool, and gives the end of what it printed.
    pub(super) async fn stop(mut self) -> io::Result<String> {
        // This fails only for a tool that has ended already.
        let _ = self.child.kill().await;
        let mut file = fs_err::File::open(self.scratch.path().join(OUTPUT))?;
        file.seek(SeekFrom::Start(
            file.metadata()?.len().saturating_sub(MAX_OUTPUT),
        ))?;
        let mut bytes = Vec::new();
        file.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}
