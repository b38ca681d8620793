use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tecton_sampling::{MAX_K, Settings, covering, tuple_share};

use crate::model::{Model, SAMPLERS, levels, tuples};

/// Up to seven factors. A guard may hold any of its parent's levels, all of them, or none.
fn model() -> impl Strategy<Value = Model> {
    let factor = (
        1..=4_usize,
        prop::option::weighted(0.6, (0..100_usize, 0..16_u32)),
    );
    prop::collection::vec(factor, 0..=7).prop_map(|drawn| {
        let mut model = Model(Vec::new());
        for (levels, guard) in drawn {
            let guard = guard.filter(|_| !model.0.is_empty()).map(|(parent, mask)| {
                let parent = parent % model.0.len();
                (
                    parent,
                    (0..model.0[parent].0)
                        .filter(|level| mask >> level & 1 == 1)
                        .collect(),
                )
            });
            model.0.push((levels, guard));
        }
        model
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_feasible_tuple_is_covered_and_no_guard_broken(model in model(), k in 1..=MAX_K, seed: u64) {
        let feasible = tuples(&model.rows(), k);
        for sampler in SAMPLERS {
            let sample = sampler(&model.factors(), &Settings::new(k, seed))?;
            let rows = levels(&sample.rows);
            prop_assert!(rows.iter().all(|row| model.allows(row)));
            prop_assert_eq!(&tuples(&rows, k), &feasible);
            prop_assert_eq!(rows.iter().collect::<BTreeSet<_>>().len(), rows.len());
            prop_assert!(rows.len() <= feasible.len());
            prop_assert_eq!((sample.tuples.share, sample.tuples.feasible), (1.0, feasible.len() as f64));
            prop_assert_eq!(sampler(&model.factors(), &Settings::new(k, seed))?, sample);
        }
    }

    #[test]
    fn a_budget_is_kept_and_its_share_is_true(model in model(), k in 1..=4_usize, seed: u64, budget in 1..40_usize) {
        let all = model.rows();
        let settings = Settings::new(k, seed).with_budget(budget);
        for sampler in SAMPLERS {
            let sample = sampler(&model.factors(), &settings)?;
            let rows = levels(&sample.rows);
            prop_assert!((1..=budget).contains(&rows.len()));
            prop_assert!(rows.iter().all(|row| model.allows(row)));
            let share = tuples(&rows, k).len() as f64 / tuples(&all, k).len() as f64;
            prop_assert_eq!(sample.tuples.share, share);
            prop_assert_eq!(tuple_share(&model.factors(), &sample.rows, &settings)?.share, share);
            if budget >= tuples(&all, 1).len() {
                prop_assert_eq!(tuples(&rows, 1), tuples(&all, 1));
            }
        }
    }

    #[test]
    fn a_budget_that_the_array_fits_changes_nothing(model in model(), k in 1..=3_usize, seed: u64) {
        let whole = covering(&model.factors(), &Settings::new(k, seed))?;
        let capped = covering(&model.factors(), &Settings::new(k, seed).with_budget(whole.rows.len()))?;
        prop_assert_eq!(capped, whole);
    }
}
