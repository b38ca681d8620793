//! A part of the coordinator that runs beside the others, and stops the run if it fails.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tokio_util::sync::CancellationToken;

use crate::RunError;
use crate::dispatch::Dispatch;

pub struct Job {
    ended: CancellationToken,
}

impl Job {
    /// Starts work that blocks. It has a thread of its own, which the process need not wait for.
    pub fn thread(
        name: &'static str,
        dispatch: &Arc<Dispatch>,
        work: impl FnOnce(&Dispatch) -> Result<(), RunError> + Send + 'static,
    ) -> Self {
        let (ended, dispatch) = (CancellationToken::new(), dispatch.clone());
        let guard = ended.clone().drop_guard();
        std::thread::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&dispatch)));
            if let Err(error) = result.unwrap_or(Err(RunError::Crashed(name))) {
                dispatch.abort(error);
            }
            drop((dispatch, guard));
        });
        Self { ended }
    }

    pub fn task(
        dispatch: &Arc<Dispatch>,
        work: impl Future<Output = Result<(), RunError>> + Send + 'static,
    ) -> Self {
        let (ended, dispatch) = (CancellationToken::new(), dispatch.clone());
        let guard = ended.clone().drop_guard();
        tokio::spawn(async move {
            if let Err(error) = work.await {
                dispatch.abort(error);
            }
            drop((dispatch, guard));
        });
        Self { ended }
    }

    pub fn has_ended(&self) -> bool {
        self.ended.is_cancelled()
    }

    pub async fn end(self) {
        self.ended.cancelled().await;
    }
}
