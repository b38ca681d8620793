//! The probes of a shard, over all the instances that it needed.

use std::io;
use std::time::Duration;

use tecton_jvm::{ExecError, Probes, agent};
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;

use crate::instance::Instance;

/// A dump takes milliseconds, but the machine may be very busy.
const PATIENCE: Duration = Duration::from_secs(60);
/// How long no new probe must fire for a service to count as at rest, and how often that is tried.
const REST: Duration = Duration::from_millis(50);
const MAX_RESTS: u32 = 10;

#[derive(Default)]
pub(super) struct Coverage {
    /// The probes of the instances that are gone.
    past: Probes,
    /// The latest dump of the one that runs.
    current: Probes,
    /// Left open, because a JVM that exits in order writes a last dump to it.
    connection: Option<TcpStream>,
}

impl Coverage {
    pub(super) async fn dump(
        &mut self,
        instance: &Instance,
        patience: Duration,
    ) -> Result<(), ExecError> {
        if instance.death().is_some() && self.take_last_dump().await {
            return Ok(());
        }
        // The agent serves one client at a time.
        self.connection = None;
        let dump = async {
            let mut connection = instance.connect_to_agent().await?;
            Ok::<_, ExecError>((agent::dump(&mut connection).await?, connection))
        };
        let (probes, connection) = tokio::time::timeout(patience, dump)
            .await
            .map_err(io::Error::from)??;
        (self.current, self.connection) = (probes, Some(connection));
        Ok(())
    }

    /// Dumps until no new probe fires. A handler runs its last lines after its answer has left,
    /// and figures must not depend on whether a dump overtakes them.
    pub(super) async fn settle(&mut self, instance: &Instance) -> Result<(), ExecError> {
        self.dump(instance, PATIENCE).await?;
        for _ in 0..MAX_RESTS {
            let before = self.current.fired();
            tokio::time::sleep(REST).await;
            self.dump(instance, PATIENCE).await?;
            if self.current.fired() == before {
                break;
            }
        }
        Ok(())
    }

    async fn take_last_dump(&mut self) -> bool {
        let Some(connection) = self.connection.take() else {
            return false;
        };
        // The agent sends this dump unasked. It has no header, since one was sent earlier on this
        // connection, so one is put in front of it.
        let header = io::Cursor::new(Probes::default().to_bytes());
        let dump = agent::dump(tokio::io::join(header.chain(connection), tokio::io::sink()));
        let Ok(Ok(probes)) = tokio::time::timeout(Duration::from_secs(2), dump).await else {
            return false;
        };
        self.current = probes;
        true
    }

    /// The probes since the last call. The agent forgets them, and they stay in the total.
    pub(super) async fn take(&mut self, instance: &Instance) -> Result<Probes, ExecError> {
        self.connection = None;
        let dump = async { agent::dump_and_clear(instance.connect_to_agent().await?).await };
        self.current = tokio::time::timeout(PATIENCE, dump)
            .await
            .map_err(io::Error::from)??;
        let taken = self.current.clone();
        self.retire().map(|()| taken)
    }

    /// Goes back to the probes of `startup`, as if the instance had just become ready.
    pub(super) async fn start_over(
        &mut self,
        instance: &Instance,
        startup: &Probes,
    ) -> Result<(), ExecError> {
        self.take(instance).await?;
        self.past = startup.clone();
        Ok(())
    }

    /// Keeps what the instance gave, before another takes its place.
    pub(super) fn retire(&mut self) -> Result<(), ExecError> {
        self.connection = None;
        self.past.merge(&std::mem::take(&mut self.current))
    }

    /// The number of probes that have fired on any of the instances.
    pub(super) fn fired(&self) -> Result<u64, ExecError> {
        match self.past == Probes::default() {
            true => Ok(self.current.fired()),
            false => Ok(self.total()?.fired()),
        }
    }

    pub(super) fn total(&self) -> Result<Probes, ExecError> {
        let mut total = self.past.clone();
        total.merge(&self.current).map(|()| total)
    }
}
