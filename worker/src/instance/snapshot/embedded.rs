//! H2 and HSQLDB inside the service's JVM, which an agent there saves and puts back.

use std::io;

use futures::future::BoxFuture;
use tecton_jvm::snapshot::ANNOUNCEMENT;
use tecton_service::Bundle;
use tecton_service::reset::AGENT;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::{Member, Saved};

struct Agent {
    port: u16,
}

/// The bundle, with its service's JVM told to load the agent if that is among its files.
pub(crate) fn with_agent(bundle: &Bundle) -> Bundle {
    let mut bundle = bundle.clone();
    if bundle.named.contains_key(AGENT) {
        let service = &mut bundle.service;
        let stand_in = service.docker.as_mut().map(|other| &mut other.env);
        for env in stand_in.into_iter().chain([&mut service.env]) {
            let options = env.entry("JAVA_TOOL_OPTIONS".to_owned()).or_default();
            *options += &format!(r#" "-javaagent:{{{AGENT}}}={{host}}""#);
        }
    }
    bundle
}

/// A service with no JVM, or with no database in it, has nothing to save.
pub(super) async fn save(member: &Member) -> io::Result<Vec<Box<dyn Saved>>> {
    let log = member.log.whole();
    let announced = log
        .rsplit_once(ANNOUNCEMENT)
        .and_then(|(_, rest)| rest.split_whitespace().next());
    let Some(agent) = announced.and_then(|port| {
        Some(Agent {
            port: port.parse().ok()?,
        })
    }) else {
        return Ok(Vec::new());
    };
    Ok(match &*agent.ask(member, "save\n").await? {
        "0" => Vec::new(),
        _ => vec![Box::new(agent)],
    })
}

impl Agent {
    async fn ask(&self, member: &Member, request: &str) -> io::Result<String> {
        let (mut connection, mut answer) = (
            member.running.route().connect(self.port).await?,
            String::new(),
        );
        connection.write_all(request.as_bytes()).await?;
        connection.take(1000).read_to_string(&mut answer).await?;
        match answer.split_once(' ') {
            Some(("ok", databases)) => Ok(databases.to_owned()),
            Some((_, cause)) => Err(io::Error::other(cause)),
            None => Err(io::Error::other("the agent in its JVM hung up")),
        }
    }
}

impl Saved for Agent {
    fn restore<'a>(&'a self, member: &'a Member) -> BoxFuture<'a, io::Result<()>> {
        Box::pin(async move { self.ask(member, "restore\n").await.map(drop) })
    }
}
