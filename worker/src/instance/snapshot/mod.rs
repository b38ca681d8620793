//! A snapshot of an instance's data, taken once it is ready and put back by each reset.
//!
//! Each kind of database has a file here, and a line in [`save`].

mod command;
mod embedded;
mod mariadb;
mod mongodb;
mod postgres;
mod sql;

use std::io;
use std::time::Duration;

use futures::future::BoxFuture;
use tecton_service::ResetPlan;
use tecton_service::bundle::Launch;
use tecton_service::descriptor::{self, Database};

pub(crate) use self::embedded::with_agent;
use super::Instance;
use super::member::Member;

/// A database that waits for a lock might otherwise wait for ever.
const PATIENCE: Duration = Duration::from_secs(120);

/// How a database's program or image starts its name.
const SERVERS: [(&str, Database); 6] = [
    ("mariadb", Database::Mariadb),
    ("mysql", Database::Mariadb),
    ("postgres", Database::Postgres),
    ("postgis", Database::Postgres),
    ("mongo", Database::Mongodb),
    ("secantusd", Database::Mongodb),
];

/// The saved data of one database.
trait Saved: Send + Sync {
    /// Puts back what has changed.
    fn restore<'a>(&'a self, member: &'a Member) -> BoxFuture<'a, io::Result<()>>;
}

/// The saved data of each of an instance's programs, in their starting order.
pub(crate) struct Snapshot(Vec<Vec<Box<dyn Saved>>>);

impl Snapshot {
    /// Saves all the data of the instance, or says why it cannot.
    pub(crate) async fn take(instance: &Instance, plan: &ResetPlan) -> Result<Self, String> {
        let (mut all, unsaid) = (Vec::new(), descriptor::Snapshot::default());
        let sidecars = (instance.sidecars.iter())
            .map(|it| (it, plan.sidecars.get(&it.name).unwrap_or(&unsaid), false));
        for (member, settings, is_service) in
            Vec::from_iter(sidecars.chain([(&instance.service, &plan.service, true)]))
        {
            let saved = in_time(save(member, settings, is_service)).await;
            all.push(saved.map_err(|cause| {
                format!("the data of {} cannot be saved: {cause}", member.name)
            })?);
        }
        Ok(Self(all))
    }

    /// Whether no database was found.
    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    pub(crate) async fn restore(&self, instance: &Instance) -> Result<(), String> {
        for (member, databases) in Vec::from_iter(instance.members().zip(&self.0)) {
            for saved in databases {
                let restored = in_time(saved.restore(member)).await;
                restored.map_err(|cause| {
                    format!("the data of {} cannot be put back: {cause}", member.name)
                })?;
            }
        }
        Ok(())
    }
}

async fn save(
    member: &Member,
    settings: &descriptor::Snapshot,
    is_service: bool,
) -> io::Result<Vec<Box<dyn Saved>>> {
    if !settings.restore.is_empty() {
        return command::save(member, settings).await;
    }
    match settings
        .database
        .or_else(|| recognise(member).filter(|_| !is_service))
    {
        Some(Database::Mariadb) => mariadb::save(member, &settings.client).await,
        Some(Database::Postgres) => postgres::save(member, &settings.client).await,
        Some(Database::Mongodb) => mongodb::save(member).await,
        Some(_) => Ok(Vec::new()),
        None if is_service => embedded::save(member).await,
        None => Err(io::Error::other(
            "it is no database that tecton knows. Give it a `snapshot`, with `database = \"none\"` if it keeps no data",
        )),
    }
}

/// The database that a program's command or image names.
fn recognise(member: &Member) -> Option<Database> {
    let command = match &member.program.launch {
        Launch::Command(words) => &words[..],
        _ => &[],
    };
    // From the right, since wrappers such as `runuser -u postgres` come first.
    let words = command.iter().rev().filter(|word| !word.starts_with('-'));
    words.chain(&member.program.image).find_map(|word| {
        let name = word.rsplit('/').next()?.trim_start_matches("tecton-");
        Some(SERVERS.iter().find(|(start, _)| name.starts_with(start))?.1)
    })
}

async fn in_time<T>(work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    let late = |_| io::Error::other(format!("it took more than {} s", PATIENCE.as_secs()));
    tokio::time::timeout(PATIENCE, work).await.map_err(late)?
}
