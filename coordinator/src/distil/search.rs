//! Finds few tests that achieve a suite's goals.
//!
//! It first picks tests that together achieved every goal in the full suite. Sent alone, some miss
//! theirs, because they read what an earlier test wrote. Those get helpers: other tests, of ever
//! wider kinds, until every goal is met. Then it drops as many helpers as it has tries for.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, VecDeque};

use super::goal::{Goal, Goals, Traced};

/// Places in the full suite.
pub type Chosen = BTreeSet<usize>;

/// The kinds of test that may help one that missed a goal, from the likeliest to all.
#[derive(Clone, Copy)]
enum Help {
    /// It achieved the same goal, and may do so without help.
    Alike,
    /// It wrote something, and shares a word with the test that few other writes have.
    Related,
    Written,
    Writes,
    Any,
}

/// A word is rare if at most this many of the tests that wrote something have it.
const RARE: usize = 8;
/// How many other tests that achieved a missed goal are tried.
const ALIKE: usize = 4;

/// Tests that achieve the `wanted` goals, but for those that not even all the tests before them
/// bring back. `send` says what some tests achieve. It is called at most `tries` times to drop
/// helpers, and a few times to find them.
pub async fn search<E>(
    tests: &[Traced],
    wanted: &mut Goals,
    mut tries: u32,
    mut send: impl AsyncFnMut(&Chosen) -> Result<Goals, E>,
) -> Result<Chosen, E> {
    let core = cover(tests, wanted);
    let mut chosen = core.clone();
    let mut missed = &*wanted - &send(&chosen).await?;
    let achieving = |among: &Chosen, goals: &Goals| {
        Vec::from_iter(
            among
                .iter()
                .copied()
                .filter(|&at| !tests[at].goals.is_disjoint(goals)),
        )
    };
    let mut doubtful = Chosen::from_iter(achieving(&core, &missed));
    for help in [
        Help::Alike,
        Help::Related,
        Help::Written,
        Help::Writes,
        Help::Any,
    ] {
        // Helpers may spoil a test that did well without them, which then needs its own.
        while !missed.is_empty() {
            let more = &helpers(tests, &achieving(&core, &missed), &missed, help) - &chosen;
            if more.is_empty() {
                break;
            }
            doubtful.extend(&more);
            chosen.extend(more);
            missed = &*wanted - &send(&chosen).await?;
        }
    }
    wanted.retain(|goal| !missed.contains(goal));

    // Groups are halved, the largest first. Each holds a test that is needed, unless a goal was given
    // up, so where one half can go the other is not tried.
    let mut groups = VecDeque::from([Vec::from_iter(doubtful)]);
    while let Some(group) = groups.pop_front() {
        let (early, late) = group.split_at(group.len() / 2);
        let mut is_other_gone = false;
        for half in [late, early].into_iter().filter(|it| !it.is_empty()) {
            if tries == 0 {
                return Ok(chosen);
            }
            let is_needed = is_other_gone && missed.is_empty();
            let fewer = &chosen - &Chosen::from_iter(half.iter().copied());
            tries -= u32::from(!is_needed);
            is_other_gone = !is_needed && wanted.is_subset(&send(&fewer).await?);
            if is_other_gone {
                chosen = fewer;
            } else if half.len() > 1 {
                groups.push_back(half.to_vec());
            }
        }
        groups.make_contiguous().sort_by_key(|it| Reverse(it.len()));
    }
    Ok(chosen)
}

/// A greedy set cover. Of equal tests it takes the earliest, which rests on the fewest others.
fn cover(tests: &[Traced], wanted: &Goals) -> Chosen {
    let (mut left, mut order) = (wanted.clone(), Vec::new());
    let gain = |at: usize, left: &Goals| tests[at].goals.intersection(left).count();
    while let Some(best) = (0..tests.len())
        .max_by_key(|&at| (gain(at, &left), Reverse(at)))
        .filter(|&at| gain(at, &left) > 0)
    {
        left.retain(|goal| !tests[best].goals.contains(goal));
        order.push(best);
    }
    // Later picks may have made an earlier one needless.
    let mut counts = HashMap::<&Goal, usize>::new();
    let goals = |at: usize| tests[at].goals.intersection(wanted);
    (order.iter().flat_map(|&at| goals(at))).for_each(|goal| *counts.entry(goal).or_default() += 1);
    order.retain(|&at| {
        let is_needed = goals(at).any(|goal| counts[goal] == 1);
        goals(at)
            .filter(|_| !is_needed)
            .for_each(|goal| *counts.entry(goal).or_default() -= 1);
        is_needed
    });
    order.into_iter().collect()
}

fn helpers(tests: &[Traced], needy: &[usize], missed: &Goals, help: Help) -> Chosen {
    if let Help::Alike = help {
        let spread = |goal| {
            let all = Vec::from_iter((0..tests.len()).filter(|&at| tests[at].goals.contains(goal)));
            let step = all.len().div_ceil(ALIKE).max(1);
            all.into_iter().rev().step_by(step)
        };
        return missed.iter().flat_map(spread).collect();
    }
    let mut counts = HashMap::<&String, usize>::new();
    (tests
        .iter()
        .filter(|it| it.has_written)
        .flat_map(|it| &it.words))
    .for_each(|word| *counts.entry(word).or_default() += 1);
    let helps = |earlier: &Traced, test: &Traced| match help {
        Help::Related => {
            earlier.has_written
                && earlier
                    .words
                    .intersection(&test.words)
                    .any(|word| counts[word] <= RARE)
        }
        Help::Written => earlier.has_written,
        Help::Writes => earlier.writes,
        Help::Alike | Help::Any => true,
    };
    let each = needy
        .iter()
        .flat_map(|&at| (0..at).filter(move |&earlier| helps(&tests[earlier], &tests[at])));
    each.collect()
}

#[cfg(test)]
mod tests {
    use futures::executor::block_on;
    use proptest::prelude::*;

    use super::*;

    /// A test achieves its goal only after the earlier test that it needs, if it needs one.
    fn distilled(suite: &[(u32, Option<usize>)], flaky: Option<u32>) -> (Chosen, Goals) {
        let traced = |&(goal, _): &(u32, _)| Traced {
            goals: [Goal::Probe(0, goal)].into(),
            writes: true,
            has_written: true,
            words: BTreeSet::new(),
        };
        let tests = Vec::from_iter(suite.iter().map(traced));
        let achieved = |chosen: &Chosen| {
            let able = chosen.iter().map(|&at| suite[at]).filter(|(goal, needs)| {
                Some(*goal) != flaky && needs.is_none_or(|it| chosen.contains(&it))
            });
            Goals::from_iter(able.map(|(goal, _)| Goal::Probe(0, goal)))
        };
        let mut wanted = Goals::from_iter(tests.iter().flat_map(|it| it.goals.clone()));
        let send = async |chosen: &Chosen| Ok::<_, ()>(achieved(chosen));
        let chosen = block_on(search(&tests, &mut wanted, 200, send)).expect("sending never fails");
        assert_eq!(achieved(&chosen), wanted);
        (chosen, wanted)
    }

    #[test]
    fn a_test_keeps_the_one_write_that_it_needs_and_a_flaky_goal_is_dropped() {
        let mut suite = vec![(0, None); 100];
        (suite[80], suite[90]) = ((1, Some(37)), (2, None));
        assert_eq!(distilled(&suite, None).0, [0, 37, 80, 90].into());
        assert_eq!(distilled(&suite, Some(2)).0, [0, 37, 80].into());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn every_goal_is_kept_with_at_most_one_helper(drawn in prop::collection::vec((0..6u32, any::<Option<usize>>()), 1..60)) {
            let suite = Vec::from_iter(drawn.iter().enumerate().map(|(at, &(goal, needs))| (goal, needs.and_then(|it| it.checked_rem(at)))));
            let (chosen, kept) = distilled(&suite, None);
            prop_assert_eq!(kept.len(), BTreeSet::from_iter(suite.iter().map(|it| it.0)).len());
            prop_assert!(chosen.len() <= 2 * kept.len());
        }
    }
}
