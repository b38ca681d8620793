//! A service of a stored run, made ready to start on this machine, for `replay` and `distil`.

use std::path::{Path, PathBuf};

use tecton_fault::OwnCode;
use tecton_service::{Bundle, Descriptor};
use tecton_suite::reset::Resets;
use tecton_suite::{Reset, Run, Trial};
use tecton_worker::{Cache, Hold, Host, Runner, ShardError, runtime};

use crate::figures::own_code;
use crate::service::Service;
use crate::{ReplayError, ReplayOptions, RunError, Stored};

pub struct Revived {
    pub host: Host,
    pub bundle: Bundle,
    pub own: OwnCode,
    /// The classes that count, where coverage is measured.
    pub classes: Option<PathBuf>,
    /// The reset that served the trial, or else the one that the descriptor asks for.
    pub reset: Reset,
    descriptor: Descriptor,
    _hold: Hold,
}

impl Revived {
    /// Prepares the service of a trial of the run in `folder`.
    pub fn new(
        folder: &Path,
        run: &Run,
        trial: &Trial,
        options: &ReplayOptions,
    ) -> Result<Self, ReplayError> {
        let name = &trial.service;
        let path = match &options.descriptor {
            Some(path) => path.clone(),
            None => Stored::open(folder)
                .and_then(|it| it.descriptor(name))
                .map_err(RunError::from)?,
        };
        let descriptor = Descriptor::load(&path)?;
        if let Some(missing) = descriptor.missing().into_iter().next() {
            return Err(ShardError::Missing(vec![missing]).into());
        }
        let mut service = Service::prepare(&path, &descriptor)?;
        let prepared = service.prepared_for(Reset::Data)?;
        let measured = run.services.iter().find(|service| service.name == *name);
        if measured.is_some_and(|service| service.build_hash != prepared.build_hash) {
            tracing::warn!("this build of {name} is not the one that the run measured");
        }
        let (wanted, accept_outside) = (
            options.runtime.as_ref().unwrap_or(&run.runtime),
            options.accept_outside,
        );
        let runtime = runtime::named(wanted, runtime::Options { accept_outside })
            .ok_or_else(|| ReplayError::Runtime(wanted.clone()))?;
        let cache = Cache::of_user();
        let hold = Hold::new(&cache, &prepared.bundle).map_err(RunError::from)?;
        cache.add_prepared(prepared).map_err(ShardError::from)?;
        let own = prepared
            .classes
            .as_deref()
            .map(own_code)
            .transpose()
            .map_err(RunError::from)?;
        let resets = Resets::read(&folder.join(&trial.folder)).map_err(RunError::from)?;
        // A descriptor's `writes` did not hold for a trial that has no record of it.
        let between_shards = descriptor
            .reset
            .filter(|&it| it != Reset::Restart)
            .map(|_| Reset::Data);
        let known_to_work = |it: Resets| {
            if it.asked == Reset::Data && it.fallback.is_some() {
                Reset::Restart
            } else {
                it.asked
            }
        };
        Ok(Self {
            host: Host { runtime, cache },
            bundle: prepared.bundle.clone(),
            own: own.unwrap_or_else(OwnCode::unknown),
            classes: prepared.classes.clone(),
            reset: resets
                .map(known_to_work)
                .or(between_shards)
                .unwrap_or_default(),
            descriptor,
            _hold: hold,
        })
    }

    pub fn runner(&self, reset: Reset) -> Runner {
        Runner::new(
            self.host.clone(),
            self.bundle.clone(),
            self.descriptor.reset_plan(reset),
        )
    }
}
