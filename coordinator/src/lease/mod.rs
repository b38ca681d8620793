//! The lease table: which shard waits, and which worker holds which.
//!
//! It is a plain state machine. The clock is passed in, and nothing here reads a file or a socket.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use tecton_proto::wire::Offer;

use crate::shard::Shard;

/// A worker that has joined.
#[derive(Debug)]
pub struct Worker {
    pub offer: Offer,
    pub heard: Duration,
    pub shards_done: u64,
    pub lease: Option<Lease>,
    /// The setup of which it keeps an instance up.
    keeps: Option<u32>,
}

impl Worker {
    fn can_run(&self, setup: u32) -> bool {
        !self.offer.lacks.contains_key(&setup)
    }
}

/// A worker's right to run a shard.
#[derive(Clone, Debug)]
pub struct Lease {
    pub id: u64,
    pub since: Duration,
    pub shard: Shard,
    /// How much of the shard is done, as its worker last said.
    pub share: f64,
    /// The names of the workers on which the shard has failed, one for each attempt.
    pub failed_on: Vec<String>,
}

/// An attempt that failed.
#[derive(Debug)]
pub struct Setback {
    pub shard: Shard,
    pub worker: String,
    /// Whether the shard waits for another attempt.
    pub again: bool,
}

#[derive(Debug)]
struct Waiting {
    shard: Shard,
    failed_on: Vec<String>,
}

#[derive(Debug)]
pub struct Leases {
    timeout: Duration,
    attempts: usize,
    last_id: u64,
    workers: BTreeMap<u64, Worker>,
    /// A queue for each setup, so that shards that nobody can run hold up no others.
    waiting: BTreeMap<u32, VecDeque<Waiting>>,
    /// The setups whose instances workers keep from shard to shard.
    kept: BTreeSet<u32>,
}

impl Leases {
    pub fn new(timeout: Duration, attempts: u32) -> Self {
        Self {
            timeout,
            attempts: attempts as usize,
            last_id: 0,
            workers: BTreeMap::new(),
            waiting: BTreeMap::new(),
            kept: BTreeSet::new(),
        }
    }

    /// Has a worker stay with one of these setups for as long as it has shards that wait.
    pub fn keeping(self, kept: BTreeSet<u32>) -> Self {
        Self { kept, ..self }
    }

    pub fn add(&mut self, shard: Shard) {
        let failed_on = Vec::new();
        (self.waiting.entry(shard.setup).or_default()).push_back(Waiting { shard, failed_on });
    }

    pub fn workers(&self) -> impl Iterator<Item = &Worker> {
        self.workers.values()
    }

    pub fn worker(&self, id: u64) -> Option<&Worker> {
        self.workers.get(&id)
    }

    /// The number of shards that wait, by setup.
    pub fn waiting(&self) -> impl Iterator<Item = (u32, usize)> {
        (self.waiting.iter()).map(|(&setup, queue)| (setup, queue.len()))
    }

    /// Whether shards wait, but none runs and none of the workers can run any.
    pub fn is_stuck(&self) -> bool {
        let setups = Vec::from_iter(self.waiting().filter(|&(_, shards)| shards > 0));
        let useless = |worker: &Worker| {
            worker.lease.is_none() && !setups.iter().any(|&(setup, _)| worker.can_run(setup))
        };
        !setups.is_empty() && self.workers().all(useless)
    }

    pub fn join(&mut self, offer: Offer, now: Duration) -> u64 {
        self.last_id += 1;
        let worker = Worker {
            offer,
            heard: now,
            shards_done: 0,
            lease: None,
            keeps: None,
        };
        self.workers.insert(self.last_id, worker);
        self.last_id
    }

    /// Notes a sign of life, unless the worker has been given up.
    pub fn hear(&mut self, worker: u64, now: Duration) -> Option<&mut Worker> {
        let worker = self.workers.get_mut(&worker)?;
        worker.heard = now;
        Some(worker)
    }

    /// Leases the earliest shard that suits the worker. One that holds a lease gets that again.
    pub fn take(&mut self, id: u64, now: Duration) -> Option<&Lease> {
        let worker = self.workers.get(&id)?;
        if worker.lease.is_none() {
            let (_, _, setup, position) = (self.waiting.iter())
                .filter(|&(&setup, _)| worker.can_run(setup))
                .filter_map(|(&setup, queue)| {
                    let position = queue.iter().position(|next| {
                        self.suits(next, worker) && !self.is_spoken_for(next, worker)
                    })?;
                    Some((
                        worker.keeps != Some(setup),
                        queue[position].shard.trial,
                        setup,
                        position,
                    ))
                })
                .min()?;
            let Waiting { shard, failed_on } = self.waiting.get_mut(&setup)?.remove(position)?;
            self.last_id += 1;
            let worker = self.workers.get_mut(&id)?;
            worker.keeps = self.kept.get(&setup).copied();
            worker.lease = Some(Lease {
                id: self.last_id,
                since: now,
                share: 0.0,
                shard,
                failed_on,
            });
        }
        self.workers.get(&id)?.lease.as_ref()
    }

    /// A shard is retried on a worker where it has failed only if no other worker can run it.
    fn suits(&self, waiting: &Waiting, worker: &Worker) -> bool {
        let untried = |worker: &Worker| !waiting.failed_on.contains(&worker.offer.name);
        let better = |other: &Worker| other.can_run(waiting.shard.setup) && untried(other);
        untried(worker) || !self.workers().any(better)
    }

    /// A round is left to an idle worker that keeps its instance, most likely from the round before.
    fn is_spoken_for(&self, waiting: &Waiting, asking: &Worker) -> bool {
        let setup = waiting.shard.setup;
        let keepers = self
            .workers()
            .filter(|it| it.keeps == Some(setup) && it.lease.is_none());
        waiting.shard.round.is_some()
            && waiting.failed_on.is_empty()
            && asking.keeps != Some(setup)
            && keepers.count() >= self.waiting[&setup].len()
    }

    /// A lease that still holds.
    pub fn lease(&self, id: u64) -> Option<&Lease> {
        (self.workers().filter_map(|worker| worker.lease.as_ref())).find(|lease| lease.id == id)
    }

    /// Whether a lease's shard could run on a kind of machine on which it has not been tried.
    pub fn has_untried_machine(&self, id: u64) -> bool {
        let Some(lease) = self.lease(id) else {
            return false;
        };
        let has_tried = |worker: &&Worker| {
            let holds = worker.lease.as_ref().is_some_and(|held| held.id == id);
            holds || lease.failed_on.contains(&worker.offer.name)
        };
        let tried = Vec::from_iter(self.workers().filter(has_tried).map(|it| &it.offer.machine));
        (self.workers())
            .any(|it| it.can_run(lease.shard.setup) && !tried.contains(&&it.offer.machine))
    }

    /// Ends a lease whose shard ran, and says who held it. It does so only once.
    pub fn finish(&mut self, lease: u64) -> Option<(Lease, Offer)> {
        let worker = self.holder(lease)?;
        worker.shards_done += 1;
        Some((worker.lease.take()?, worker.offer.clone()))
    }

    /// Ends a lease whose shard failed.
    pub fn fail(&mut self, lease: u64, retry: bool) -> Option<Setback> {
        let worker = self.holder(lease)?;
        let (lease, name) = (worker.lease.take()?, worker.offer.name.clone());
        Some(self.set_back(lease, name, retry))
    }

    /// Removes a worker that said goodbye. Its shard loses no attempt.
    pub fn leave(&mut self, worker: u64) {
        if let Some(lease) = self.workers.remove(&worker).and_then(|left| left.lease) {
            self.put_back(lease.shard, lease.failed_on);
        }
    }

    /// Removes a worker that is gone or frozen. Its shard may be the cause, so it loses an attempt.
    pub fn lose(&mut self, worker: u64) -> Option<Setback> {
        let lost = self.workers.remove(&worker)?;
        Some(self.set_back(lost.lease?, lost.offer.name, true))
    }

    /// The workers that have been silent for longer than a lease lasts.
    pub fn silent(&self, now: Duration) -> Vec<u64> {
        let late = |worker: &Worker| now.saturating_sub(worker.heard) > self.timeout;
        let ids = self.workers.iter().filter(|(_, worker)| late(worker));
        ids.map(|(&id, _)| id).collect()
    }

    /// Drops a trial's shards that wait, and says how many there were.
    pub fn withdraw(&mut self, trial: usize) -> usize {
        let each = self.waiting.values_mut().map(|queue| {
            let before = queue.len();
            queue.retain(|waiting| waiting.shard.trial != trial);
            before - queue.len()
        });
        each.sum()
    }

    fn holder(&mut self, lease: u64) -> Option<&mut Worker> {
        (self.workers.values_mut())
            .find(|worker| worker.lease.as_ref().is_some_and(|held| held.id == lease))
    }

    fn set_back(&mut self, mut lease: Lease, worker: String, retry: bool) -> Setback {
        lease.failed_on.push(worker.clone());
        let again = retry && lease.failed_on.len() < self.attempts;
        if again {
            self.put_back(lease.shard.clone(), lease.failed_on);
        }
        Setback {
            shard: lease.shard,
            worker,
            again,
        }
    }

    fn put_back(&mut self, shard: Shard, failed_on: Vec<String>) {
        (self.waiting.entry(shard.setup).or_default()).push_front(Waiting { shard, failed_on });
    }
}

#[cfg(test)]
mod tests;
