//! What a worker needs, beside a bundle, to reset an instance in place of restarting it.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use tecton_suite::Reset;

use crate::Descriptor;
use crate::descriptor::Snapshot;

/// The name of the snapshot agent's jar among a bundle's named files. No descriptor can give it.
pub const AGENT: &str = "snapshot agent";

/// When an instance is reset, and what its descriptor says about each program's data.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ResetPlan {
    /// When.
    pub reset: Reset,
    /// The service's own data.
    pub service: Snapshot,
    /// The sidecars' data, by name.
    pub sidecars: IndexMap<String, Snapshot>,
}

impl Descriptor {
    /// The plan for this kind of reset.
    pub fn reset_plan(&self, reset: Reset) -> ResetPlan {
        let sidecars = (self.sidecars.iter())
            .filter_map(|(name, it)| Some((name.clone(), it.snapshot.clone()?)));
        ResetPlan {
            reset,
            service: self.start.snapshot.clone().unwrap_or_default(),
            sidecars: sidecars.collect(),
        }
    }
}
