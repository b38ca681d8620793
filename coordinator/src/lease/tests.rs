use std::collections::HashMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const TIMEOUT: Duration = Duration::from_secs(10);
const START: Duration = Duration::ZERO;

fn table(shards: u32) -> Leases {
    let mut leases = Leases::new(TIMEOUT, 3);
    for index in 0..shards {
        leases.add(shard(0, index));
    }
    leases
}

fn shard(setup: u32, index: u32) -> Shard {
    Shard {
        round: None,
        trial: setup as usize,
        index,
        setup,
        input: Default::default(),
    }
}

fn offer(name: &str) -> Offer {
    Offer {
        name: name.to_owned(),
        ..Offer::default()
    }
}

#[test]
fn a_heartbeat_keeps_a_lease_and_silence_ends_it() {
    let mut leases = table(1);
    let worker = leases.join(offer("a"), START);
    let lease = leases.take(worker, START).unwrap().id;
    leases.hear(worker, TIMEOUT);
    assert!(leases.silent(TIMEOUT * 2).is_empty());
    assert_eq!(leases.silent(TIMEOUT * 3), [worker]);
    assert!(leases.lose(worker).unwrap().again);
    assert!(leases.finish(lease).is_none());
}

#[test]
fn a_failed_shard_runs_elsewhere_while_there_is_an_elsewhere() {
    let mut leases = table(1);
    let [a, b] = ["a", "b"].map(|name| leases.join(offer(name), START));
    let lease = leases.take(a, START).unwrap().id;
    leases.fail(lease, true);
    assert!(leases.take(a, START).is_none());
    leases.leave(b);
    assert!(leases.take(a, START).is_some());
}

#[test]
fn leaving_costs_no_attempt() {
    let mut leases = table(1);
    for _ in 0..10 {
        let worker = leases.join(offer("a"), START);
        assert!(leases.take(worker, START).unwrap().failed_on.is_empty());
        leases.leave(worker);
    }
}

#[test]
fn a_worker_gets_only_what_it_can_run() {
    let mut leases = table(1);
    leases.add(shard(1, 0));
    let mut limited = offer("a");
    limited.lacks.insert(0, "Java 21".to_owned());
    let worker = leases.join(limited, START);
    assert!(!leases.is_stuck());
    let lease = leases.take(worker, START).unwrap().id;
    assert_eq!(leases.finish(lease).unwrap().0.shard.setup, 1);
    assert!(leases.take(worker, START).is_none());
    assert!(leases.is_stuck());
}

#[test]
fn a_worker_stays_with_a_setup_only_if_it_keeps_its_instance() {
    for (kept, expected) in [(vec![], [1, 0, 1]), (vec![1], [1, 1, 0])] {
        let mut leases = table(0).keeping(BTreeSet::from_iter(kept));
        let worker = leases.join(offer("a"), START);
        let arrivals = [vec![shard(1, 0), shard(1, 1)], vec![shard(0, 0)], vec![]];
        let taken = arrivals.map(|shards| {
            shards.into_iter().for_each(|it| leases.add(it));
            let lease = leases.take(worker, START).unwrap().id;
            leases.finish(lease).unwrap().0.shard.setup
        });
        assert_eq!(taken, expected);
    }
}

#[test]
fn a_round_is_left_to_the_worker_that_keeps_its_instance() {
    let mut leases = table(0).keeping([0].into());
    let [keeper, other] = ["a", "b"].map(|name| leases.join(offer(name), START));
    let round = |number| Shard {
        round: Some(number),
        ..shard(0, 0)
    };
    leases.add(round(1));
    let lease = leases.take(keeper, START).unwrap().id;
    leases.finish(lease);
    leases.add(round(2));
    assert!(leases.take(other, START).is_none());
    leases.leave(keeper);
    assert!(leases.take(other, START).is_some());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_happens_each_shard_ends_once(
        steps in prop::collection::vec((0..7, 0..24u64), 0..200),
    ) {
        let mut leases = table(8);
        let (mut ended, mut failures) = (Vec::new(), HashMap::new());
        for (action, id) in steps {
            let mut setback = None;
            match action {
                0 => drop(leases.join(offer(&id.to_string()), START)),
                1 | 2 => drop(leases.take(id, START).cloned()),
                3 => ended.extend(leases.finish(id).map(|(lease, _)| lease.shard.index)),
                4 => setback = leases.fail(id, true),
                5 => setback = leases.lose(id),
                _ => leases.leave(id),
            }
            if let Some(Setback { shard, again, .. }) = setback {
                let count = failures.entry(shard.index).or_insert(0);
                *count += 1;
                prop_assert_eq!(again, *count < 3);
                ended.extend((!again).then_some(shard.index));
            }
        }
        leases.silent(TIMEOUT * 2).into_iter().for_each(|worker| leases.leave(worker));
        let last = leases.join(offer("last"), START);
        while let Some(lease) = leases.take(last, START).map(|lease| lease.id) {
            ended.push(leases.finish(lease).unwrap().0.shard.index);
        }
        ended.sort();
        prop_assert_eq!(ended, Vec::from_iter(0..8));
    }
}
