//! Putting JaCoCo's probes into class files before they run, as the agent would on loading them.

use std::io;
use std::net::SocketAddr;
use std::path::Path;
use std::process::Command;

use crate::javac::{self, Files};
use crate::tool::{self, ToolError};
use crate::{Jdk, jacoco};

const SOURCE: &str = include_str!("../java/tecton/Instrument.java");
const RELEASE: u32 = 11;

/// Writes the classes of the jar `from`, instrumented, as the jar `to`.
/// They report under the ids of the originals, which are therefore what the analyser is given.
pub fn jar(from: &Path, to: &Path) -> Result<(), ToolError> {
    let jdk = Jdk::with_compiler(RELEASE).map_err(io::Error::other)?;
    let mut classpath = jacoco::libraries()?;
    let source = Files::from([("tecton/Instrument.java".to_owned(), SOURCE.into())]);
    classpath.push(javac::compile(&jdk, RELEASE, &source, &classpath)?);
    let mut java = Command::new(jdk.tool("java"));
    java.args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-classpath"]);
    java.arg(std::env::join_paths(classpath).map_err(io::Error::other)?);
    tool::run(
        java.arg("tecton.Instrument").args([from, to]),
        "instrument the classes",
    )
}

/// The JVM arguments under which instrumented classes serve dumps on `listen`, as the agent does.
/// The agent's jar must be on the class path, and serving starts with the first such class.
pub fn arguments(listen: SocketAddr) -> [String; 3] {
    [
        "-Djacoco-agent.output=tcpserver".to_owned(),
        format!("-Djacoco-agent.address={}", listen.ip()),
        format!("-Djacoco-agent.port={}", listen.port()),
    ]
}
