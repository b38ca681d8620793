//! Gathers exchanges into faults.

use std::collections::{BTreeMap, BTreeSet};

use tecton_suite::{Exchange, Fault};

use crate::OwnCode;
use crate::cause::Cause;

/// The id of the fault that an exchange shows, if its response is a 500.
pub fn fault_id(exchange: &Exchange, own: &OwnCode) -> Option<String> {
    Cause::of(exchange, own).map(|cause| cause.id)
}

/// The faults among the exchanges with one instance, in the order of their ids.
pub fn group<'a>(exchanges: impl IntoIterator<Item = &'a Exchange>, own: OwnCode) -> Vec<Fault> {
    let mut faults = Faults::new(own);
    for exchange in exchanges {
        faults.add(0, exchange);
    }
    faults.finish()
}

/// The faults of one trial so far. It keeps one request for each, however many are added.
#[derive(Clone, Debug)]
pub struct Faults {
    own: OwnCode,
    splits_generic: bool,
    groups: BTreeMap<String, Group>,
}

#[derive(Clone, Debug)]
struct Group {
    fault: Fault,
    traced: bool,
    /// Each operation that showed it, with the words of what it answered.
    answers: BTreeSet<(String, String)>,
}

impl Faults {
    /// No faults yet, for a service with this code.
    pub fn new(own: OwnCode) -> Self {
        Self {
            own,
            splits_generic: false,
            groups: BTreeMap::new(),
        }
    }

    /// For a service whose log may be out of reach: an error page that is the same whatever went
    /// wrong is a fault of each operation that shows it.
    pub fn splitting_generic_pages(self) -> Self {
        Self {
            splits_generic: true,
            ..self
        }
    }

    /// The id of the fault that an exchange shows, if its response is a 500.
    pub fn id(&self, exchange: &Exchange) -> Option<String> {
        self.cause(exchange).map(|cause| cause.id)
    }

    fn cause(&self, exchange: &Exchange) -> Option<Cause> {
        let mut cause = Cause::of(exchange, &self.own)?;
        if self.splits_generic {
            cause.narrow_if_generic(&exchange.test.operation);
        }
        Some(cause)
    }

    /// Counts an exchange of this shard, if its response is a 500.
    pub fn add(&mut self, shard: u32, exchange: &Exchange) {
        let Some(cause) = self.cause(exchange) else {
            return;
        };
        let test = &exchange.test;
        let example = || Fault {
            id: cause.id.clone(),
            cause: cause.line.clone(),
            operations: Vec::new(),
            count: 0,
            test: test.clone(),
            shard,
            trace: cause.evidence.clone(),
        };
        let group = self
            .groups
            .entry(cause.id.clone())
            .or_insert_with(|| Group {
                fault: example(),
                traced: cause.traced,
                answers: BTreeSet::new(),
            });
        let count = group.fault.count + 1;
        // The shard breaks ties, so that the order in which shards finish changes nothing.
        if (test.size(), shard) < (group.fault.test.size(), group.fault.shard) {
            group.fault = example();
        }
        group.fault.count = count;
        group.answers.insert((test.operation.clone(), cause.words));
    }

    /// The faults, in the order of their ids.
    ///
    /// A log can arrive too late for its response. So responses without a trace join the traced
    /// fault that gave the same answers on the same operations, if there is exactly one.
    pub fn finish(self) -> Vec<Fault> {
        let (mut groups, untraced): (Vec<_>, Vec<_>) =
            self.groups.into_values().partition(|group| group.traced);
        for group in untraced {
            let mut alike = (groups.iter_mut())
                .filter(|other| other.traced && other.answers.is_superset(&group.answers));
            match (alike.next(), alike.next()) {
                (Some(only), None) => only.fault.count += group.fault.count,
                _ => groups.push(group),
            }
        }
        let mut faults: Vec<Fault> = groups.into_iter().map(Group::into_fault).collect();
        faults.sort_by(|a, b| a.id.cmp(&b.id));
        faults
    }
}

impl Group {
    fn into_fault(self) -> Fault {
        let mut operations: Vec<String> = self.answers.into_iter().map(|(name, _)| name).collect();
        operations.dedup();
        // A peer's request can match no operation.
        operations.retain(|name| !name.is_empty());
        Fault {
            operations,
            ..self.fault
        }
    }
}
