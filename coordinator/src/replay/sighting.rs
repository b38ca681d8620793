//! Finds a fault among a run's trials.

use std::collections::BTreeMap;

use tecton_suite::{Exchange, Fault, Run, Trial};

use super::ReplayError;
use crate::{RunError, Stored};

/// A fault, and a trial that showed it.
#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    pub trial: &'a Trial,
    pub fault: &'a Fault,
}

impl<'a> Sighting<'a> {
    /// The sighting with the smallest request, of the one fault whose id starts with `id`.
    pub fn find(run: &'a Run, id: &str, service: Option<&str>) -> Result<Self, ReplayError> {
        let mut all = BTreeMap::new();
        for trial in &run.trials {
            for fault in trial.figures().iter().flat_map(|figures| &figures.faults) {
                let this = Self { trial, fault };
                let known = all.entry((&trial.service, &fault.id)).or_insert(this);
                if fault.test.size() < known.fault.test.size() {
                    *known = this;
                }
            }
        }
        let wanted = |it: &&Self| {
            it.fault.id.starts_with(id) && service.is_none_or(|name| name == it.trial.service)
        };
        let (matches, id) = (Vec::from_iter(all.values().filter(wanted)), id.to_owned());
        match matches[..] {
            [&only] => Ok(only),
            [] => Err(ReplayError::Unknown {
                id,
                known: all.values().map(Self::line).collect(),
            }),
            _ => Err(ReplayError::Ambiguous {
                id,
                matches: matches.into_iter().map(Self::line).collect(),
            }),
        }
    }

    /// What its shard sent before the fault's request.
    pub fn earlier(&self, stored: &Stored) -> Result<Vec<Exchange>, ReplayError> {
        let shard = stored.shard_exchanges(self.trial, self.fault.shard);
        let mut exchanges = shard.map_err(RunError::from)?;
        let place = exchanges.iter().position(|it| it.test == self.fault.test);
        exchanges.truncate(place.ok_or_else(|| ReplayError::Damaged {
            folder: self.trial.folder.display().to_string(),
        })?);
        Ok(exchanges)
    }

    fn line(&self) -> String {
        let cause = self.fault.cause.replace(char::is_control, " ");
        format!("{}  {}  {cause}", self.fault.id, self.trial.service)
    }
}
