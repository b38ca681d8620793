//! What the SQL servers share. They are reached through their own command-line clients.
//!
//! A snapshot is a list of parts, such as a table's rows or a sequence. Each has a query whose
//! answer changes when the part does, so only what has changed is put back.

use std::io;

use futures::future::BoxFuture;

use super::{Member, Saved};

/// The schema, inside the server, that holds the copies of tables.
pub(super) const COPIES: &str = "tecton_snapshot";
/// Printed before each answer, which keeps answers apart from a client's warnings.
const MARK: &str = "tecton:next";

/// A command that takes SQL in its arguments, and prints rows with tabs between columns.
pub(super) struct Client {
    pub(super) command: Vec<String>,
    pub(super) arguments: Vec<String>,
    /// The arguments that make it run these statements, in one session.
    pub(super) running: fn(&[String]) -> Vec<String>,
}

pub(super) struct Part {
    /// For messages, such as `the rows of users`.
    pub(super) name: String,
    /// A query with one line for an answer.
    pub(super) state: String,
    /// The statements that put it back. A part that has none can only be watched.
    pub(super) restore: Vec<String>,
}

pub(super) struct Parts {
    client: Client,
    /// The statement that comes before any part is put back, and turns foreign keys off.
    prelude: &'static str,
    parts: Vec<Part>,
    states: Vec<String>,
}

impl Client {
    pub(super) async fn run(&self, member: &Member, statements: &[String]) -> io::Result<String> {
        member
            .run(
                &self.command,
                &[self.arguments.clone(), (self.running)(statements)].concat(),
            )
            .await
    }

    /// The rows of a query whose first column is the text `row`, without that column.
    pub(super) async fn rows<const N: usize>(
        &self,
        member: &Member,
        statements: &[String],
    ) -> io::Result<Vec<[String; N]>> {
        let printed = self.run(member, statements).await?;
        let rows = printed
            .lines()
            .filter_map(|line| line.strip_prefix("row\t"));
        let columns = |row: &str| Vec::from_iter(row.splitn(N, '\t').map(str::to_owned)).try_into();
        rows.map(|row| {
            columns(row).map_err(|_| io::Error::other(format!("its client printed `{row}`")))
        })
        .collect()
    }
}

impl Parts {
    /// Runs the statements that make the `copies`, and notes the state of every part.
    pub(super) async fn save(
        member: &Member,
        client: Client,
        prelude: &'static str,
        copies: Vec<String>,
        parts: Vec<Part>,
    ) -> io::Result<Box<dyn Saved>> {
        let mut saved = Self {
            client,
            prelude,
            parts,
            states: Vec::new(),
        };
        saved.states = saved.states_after(member, copies).await?;
        Ok(Box::new(saved))
    }

    async fn states_after(
        &self,
        member: &Member,
        mut statements: Vec<String>,
    ) -> io::Result<Vec<String>> {
        statements.extend(
            self.parts
                .iter()
                .flat_map(|part| [format!("SELECT '{MARK}'"), part.state.clone()]),
        );
        let printed = self.client.run(member, &statements).await?;
        let answers = printed.split(MARK).skip(1);
        let states =
            Vec::from_iter(answers.map(|it| it.lines().nth(1).unwrap_or_default().to_owned()));
        match states.len() == self.parts.len() {
            true => Ok(states),
            false => Err(io::Error::other("its client did not answer every query")),
        }
    }

    async fn changed_after(
        &self,
        member: &Member,
        statements: Vec<String>,
    ) -> io::Result<Vec<&Part>> {
        let states = self.states_after(member, statements).await?;
        let pairs = self.parts.iter().zip(self.states.iter().zip(states));
        Ok(pairs
            .filter(|(_, (was, is))| *was != is)
            .map(|(part, _)| part)
            .collect())
    }
}

impl Saved for Parts {
    fn restore<'a>(&'a self, member: &'a Member) -> BoxFuture<'a, io::Result<()>> {
        Box::pin(async move {
            let mut changed = self.changed_after(member, Vec::new()).await?;
            if !changed.is_empty() {
                let restores = changed.iter().flat_map(|part| part.restore.clone());
                let statements = [self.prelude.to_owned()]
                    .into_iter()
                    .chain(restores)
                    .collect();
                changed = self.changed_after(member, statements).await?;
            }
            let stuck =
                |part: &&Part| Err(io::Error::other(format!("{} did not come back", part.name)));
            changed.first().map_or(Ok(()), stuck)
        })
    }
}
