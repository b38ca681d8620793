//! A run from start to end: it ties the dispatcher to its server, workers and threads.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use tecton_proto::Access;
use tecton_proto::wire::Snapshot;
use tecton_providers::Session;
use tokio_util::sync::CancellationToken;

use crate::dispatch::Dispatch;
use crate::job::Job;
use crate::launcher::{self, Orders, Supervisor};
use crate::plan::Plan;
use crate::server::{self, Listener};
use crate::service::Service;
use crate::store::{Store, Stored};
use crate::{Experiment, RunError, Settings, figures, folder, generation, keys};

const TICK: Duration = Duration::from_millis(100);
/// A longer gap between ticks means that the coordinator was suspended, as on a laptop that slept.
/// It could receive no heartbeat then, so that time does not count against workers.
const LONGEST_TICK: Duration = Duration::from_millis(500);
/// How long a stopping run waits for a model's answers in flight, and for workers to hang up.
const GRACE: Duration = Duration::from_secs(5);

/// A run that is checked, planned and listening.
pub struct Bench {
    experiment: Experiment,
    settings: Settings,
    listener: Listener,
    dispatch: Arc<Dispatch>,
    session: Arc<Session>,
    counting: Receiver<usize>,
}

impl Bench {
    /// Checks what the doctor checks, prepares the services, and opens or resumes the store.
    pub async fn open(experiment: Experiment, settings: Settings) -> Result<Self, RunError> {
        if experiment.trials() > Experiment::MAX_TRIALS {
            return Err(RunError::TooManyTrials(experiment.trials()));
        }
        Listener::check(&settings)?;
        // A run goes on with the JaCoCo that it began with. `claim` reports a store that is bad.
        let begun_with = Stored::open(&settings.out).and_then(|stored| stored.jacoco_in_use());
        tecton_jvm::jacoco::prefer(begun_with.unwrap_or_default());
        let lacks = crate::doctor::examine_unprepared(&experiment, &settings).await;
        if !lacks.is_empty() {
            return Err(RunError::Lacking(lacks));
        }
        let store = Store::claim(&settings.out)?;
        let listener = Listener::bind(&settings).await?;
        let opening =
            tokio::task::spawn_blocking(move || Self::plan(experiment, settings, store, listener));
        opening.await.map_err(|_| RunError::Crashed("planning"))?
    }

    fn plan(
        experiment: Experiment,
        settings: Settings,
        store: Store,
        listener: Listener,
    ) -> Result<Self, RunError> {
        let session = Arc::new(experiment.session(settings.offline, store.spent()?));
        let mut services = Vec::new();
        for (path, descriptor) in &experiment.services {
            tracing::info!("preparing {}", descriptor.name);
            services.push(Service::prepare(path, descriptor)?);
        }
        let plan = Plan::new(&experiment, services, &settings)?;
        let rows = store.adopt(&plan, plan.header(&experiment, &settings))?;
        (plan.services.iter()).try_for_each(|service| service.keep(&settings.out))?;
        folder::remove(&settings.out.join(folder::INCOMING))?;
        fs_err::create_dir(settings.out.join(folder::INCOMING))?;
        let mut access = listener.access.clone();
        access.url = Some(listener.local_url.clone());
        keys::write_access(&settings.out.join(Access::FILE), &access)?;
        let (ready, counting) = mpsc::channel();
        Ok(Self {
            dispatch: Arc::new(Dispatch::new(&experiment, plan, store, rows, ready)),
            experiment,
            settings,
            listener,
            session,
            counting,
        })
    }

    /// The URL at which workers join.
    pub fn url(&self) -> &str {
        (self.listener.public_url.as_ref()).unwrap_or(&self.listener.local_url)
    }

    /// Runs until every trial has ended, well or not, and calls `watch` along the way. Whatever
    /// stops it sooner, its workers are gone and its store can resume.
    pub async fn run(
        self,
        interrupt: &CancellationToken,
        mut watch: impl FnMut(&Snapshot),
    ) -> Result<(), RunError> {
        let (dispatch, session) = (self.dispatch.clone(), self.session.clone());
        if !dispatch.is_complete() {
            self.work(interrupt, &mut watch).await;
        }
        let stored = dispatch.store.set_spent(session.spent_usd());
        dispatch.store.tidy();
        let out = dispatch.store.folder();
        // What cannot be removed now is removed at the next start.
        let _ = folder::remove(&out.join(folder::INCOMING));
        if dispatch.is_complete() {
            // Results get shared, and the token must not go with them.
            fs_err::remove_file(out.join(Access::FILE))?;
            watch(&dispatch.snapshot());
            return Ok(stored?);
        }
        Err(dispatch.take_fatal().unwrap_or(RunError::Interrupted))
    }

    async fn work(self, interrupt: &CancellationToken, watch: &mut impl FnMut(&Snapshot)) {
        let orders = self.orders();
        let (dispatch, session, counting) = (self.dispatch, self.session, self.counting);
        let (settings, attempts) = (self.settings, self.experiment.attempts);
        let closing = CancellationToken::new();
        let serving = server::serve(self.listener, dispatch.clone(), closing.clone());
        let server = Job::task(&dispatch, serving);
        let counter = Job::thread("counting", &dispatch, move |dispatch| {
            figures::count_trials(dispatch, &counting)
        });
        let feeder = Job::thread("generation", &dispatch, {
            let session = session.clone();
            move |dispatch| {
                generation::feed(dispatch, &session);
                Ok(())
            }
        });
        let supervisor = Job::thread("launching", &dispatch, move |dispatch| {
            if settings.workers == 0 {
                return Ok(());
            }
            let launcher = launcher::named(&settings.launcher, orders)?;
            Supervisor::new(launcher, settings.workers, attempts).serve(dispatch)
        });
        let mut last = Instant::now();
        while !(dispatch.over.is_cancelled() || feeder.has_ended() && dispatch.is_idle()) {
            if interrupt.is_cancelled() {
                dispatch.abort(RunError::Interrupted);
            }
            watch(&dispatch.snapshot());
            tokio::time::sleep(TICK).await;
            let since = std::mem::replace(&mut last, Instant::now());
            dispatch.advance((last - since).min(LONGEST_TICK));
            (dispatch.store.set_spent(session.spent_usd())).unwrap_or_else(|it| dispatch.abort(it));
        }
        dispatch.over.cancel();
        session.cancel();
        supervisor.end().await;
        closing.cancel();
        // A suite that is still being sampled is dropped with the process. Nothing of it is stored.
        let ending = async { tokio::join!(server.end(), counter.end(), feeder.end()) };
        let _ = tokio::time::timeout(GRACE, ending).await;
    }

    fn orders(&self) -> Orders {
        Orders {
            program: self.settings.program.clone(),
            local_url: self.listener.local_url.clone(),
            public_url: self.listener.public_url.clone(),
            access: self.listener.access.clone(),
            folder: self.settings.out.clone(),
            options: self.settings.launcher_options.clone(),
            secrets: self.experiment.secrets(),
        }
    }
}
