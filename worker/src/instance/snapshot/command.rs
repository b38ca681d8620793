//! Data that the descriptor's own commands save and put back.

use std::io;

use futures::future::BoxFuture;
use tecton_service::descriptor::Snapshot;

use super::{Member, Saved};

struct Restore(Vec<String>);

pub(super) async fn save(member: &Member, settings: &Snapshot) -> io::Result<Vec<Box<dyn Saved>>> {
    if !settings.save.is_empty() {
        member.run(&settings.save, &[]).await?;
    }
    Ok(vec![Box::new(Restore(settings.restore.clone()))])
}

impl Saved for Restore {
    /// It always runs, since nothing tells whether the data has changed: even a GET may write.
    fn restore<'a>(&'a self, member: &'a Member) -> BoxFuture<'a, io::Result<()>> {
        Box::pin(async move { member.run(&self.0, &[]).await.map(drop) })
    }
}
