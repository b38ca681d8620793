//! Working out which of a run's setups this machine can run.

use std::collections::HashMap;

use tecton_proto::wire::{self, Nothing, Offer};
use tecton_proto::{Client, VERSION};
use tecton_service::{Bundle, ResetPlan};
use tecton_suite::Peer;

use super::{ClientError, Settings, machine};
use crate::{Host, peer, runtime};

/// A service, with a peer or without, that this machine can run.
pub struct Setup {
    pub host: Host,
    pub bundle: Bundle,
    pub reset: ResetPlan,
    pub peer: Option<Peer>,
    pub operations: Vec<String>,
}

/// What a setup's JSON has beside the bundle's own keys.
#[derive(serde::Deserialize)]
struct Beside {
    #[serde(default)]
    reset: ResetPlan,
}

/// Asks what the run needs, and gives what this machine can run, by id, with the offer that says so.
pub async fn make(
    client: &mut Client,
    settings: &Settings,
) -> Result<(HashMap<u32, Setup>, Offer), ClientError> {
    let mut offer = Offer {
        name: settings.name.clone(),
        machine: machine::describe(),
        version: VERSION.to_owned(),
        lacks: HashMap::new(),
    };
    let mut setups = HashMap::new();
    let mut described = client.describe(Nothing {}).await?.into_inner();
    while let Some(setup) = described.message().await? {
        let (id, name) = (setup.id, setup.name.clone());
        match examine(setup, settings).await? {
            Ok(setup) => drop(setups.insert(id, setup)),
            Err(lack) => {
                tracing::warn!("cannot run {name}: {lack}");
                offer.lacks.insert(id, lack);
            }
        }
    }
    Ok((setups, offer))
}

/// The setup, or what this machine lacks for it.
async fn examine(
    setup: wire::Setup,
    settings: &Settings,
) -> Result<Result<Setup, String>, ClientError> {
    let bundle: Bundle = serde_json::from_str(&setup.bundle)?;
    let peer = (!setup.peer.is_empty()).then(|| serde_json::from_str::<Peer>(&setup.peer));
    let peer = peer.transpose()?;
    let options = runtime::Options {
        accept_outside: setup.accept_outside || settings.accept_outside,
    };
    let Some(runtime) = runtime::named(&setup.runtime, options) else {
        return Ok(Err(format!("a runtime `{}`", setup.runtime)));
    };
    let mut missing = runtime.missing(&bundle.needs).await;
    missing.extend(peer.iter().flat_map(peer::missing));
    if !missing.is_empty() {
        let each = Vec::from_iter(missing.iter().map(ToString::to_string));
        return Ok(Err(each.join("; ")));
    }
    let cache = settings.cache.clone();
    Ok(Ok(Setup {
        host: Host { runtime, cache },
        reset: serde_json::from_str::<Beside>(&setup.bundle)?.reset,
        operations: setup.operations,
        bundle,
        peer,
    }))
}
