//! The agent that saves and restores the H2 and HSQLDB databases inside a service's JVM.
//!
//! It listens on a port that it prints after [`ANNOUNCEMENT`]. A connection sends one line, `save`
//! or `restore`, and gets `ok` with the number of databases, or `error` with the cause.

use std::io;
use std::path::PathBuf;

use crate::javac::{self, Files};
use crate::{Jdk, ToolError};

/// What comes before the agent's port in the service's log.
pub const ANNOUNCEMENT: &str = "tecton's snapshot agent listens on port ";

/// The oldest Java that a service may run on.
const RELEASE: u32 = 8;
const FILES: [(&str, &str); 6] = [
    (
        "META-INF/MANIFEST.MF",
        "Manifest-Version: 1.0\nPremain-Class: tecton.snapshot.Agent\n",
    ),
    (
        "Agent.java",
        include_str!("../java/tecton/snapshot/Agent.java"),
    ),
    (
        "Database.java",
        include_str!("../java/tecton/snapshot/Database.java"),
    ),
    ("H2.java", include_str!("../java/tecton/snapshot/H2.java")),
    (
        "Hsqldb.java",
        include_str!("../java/tecton/snapshot/Hsqldb.java"),
    ),
    (
        "Table.java",
        include_str!("../java/tecton/snapshot/Table.java"),
    ),
];

/// The agent's jar, for `-javaagent:JAR=ADDRESS`. It is compiled on first use.
pub fn agent_jar() -> Result<PathBuf, ToolError> {
    let jdk = Jdk::with_compiler(11).map_err(io::Error::other)?;
    let files = Files::from(FILES.map(|(name, text)| (name.to_owned(), text.into())));
    javac::compile(&jdk, RELEASE, &files, &[])
}
