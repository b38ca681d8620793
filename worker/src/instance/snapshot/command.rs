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
    fn restore<'a>(
        &'a self,
        member: &'a Member,
        is_written: bool,
    ) -> BoxFuture<'a, io::Result<()>> {
        Box::pin(async move {
            if is_written {
                member.run(&self.0, &[]).await?;
            }
            Ok(())
        })
    }
}
