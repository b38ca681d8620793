//! Sizes that would explode, and factors that make no sense.

use tecton_sampling::{Factor, SampleError, Settings, covering};

use crate::model::{Model, SAMPLERS, levels, tuples};

/// Optional fields, of which every tenth is an object that holds the next ones.
fn wide() -> Model {
    let mut model = Model(Vec::new());
    for field in 0..300 {
        let object = (field % 10 > 0).then_some((field / 10 * 20, vec![1]));
        model
            .0
            .extend([(2, object), (8, Some((field * 2, vec![1])))]);
    }
    model
}

#[test]
fn a_budget_stops_an_explosion_and_still_covers_every_value() {
    let model = wide();
    for (sampler, k) in SAMPLERS
        .into_iter()
        .flat_map(|sampler| [3, 6].map(|k| (sampler, k)))
    {
        let sample = sampler(&model.factors(), &Settings::new(k, 1).with_budget(100)).unwrap();
        let rows = levels(&sample.rows);
        assert_eq!(rows.len(), 100);
        assert!(rows.iter().all(|row| model.allows(row)));
        assert_eq!(tuples(&rows, 1).len(), 300 * 10);
        assert!(
            !sample.tuples.exact && sample.tuples.share < 0.9,
            "{:?}",
            sample.tuples
        );
    }
}

#[test]
fn an_explosion_with_no_budget_is_refused_with_the_way_out() {
    for sampler in SAMPLERS {
        let error = sampler(&wide().factors(), &Settings::new(6, 1)).unwrap_err();
        assert!(
            error.to_string().contains("lower k, or set a budget"),
            "{error}"
        );
    }
}

#[test]
fn countless_tuples_in_few_rows_are_all_covered() {
    let factors = Model::flat(&[(1, 500), (2, 2)]).factors();
    for sampler in SAMPLERS {
        let sample = sampler(&factors, &Settings::new(6, 1).with_budget(100)).unwrap();
        assert_eq!((sample.rows.len(), sample.tuples.share), (4, 1.0));
    }
}

#[test]
fn an_estimated_share_is_near_the_true_one() {
    // Two rows that differ everywhere hold 2 of the 8 triples of any three factors.
    let factors = Model::flat(&[(2, 600)]).factors();
    let share = covering(&factors, &Settings::new(3, 1).with_budget(2))
        .unwrap()
        .tuples;
    assert!(
        !share.exact && (share.share - 0.25).abs() < 0.04,
        "{share:?}"
    );
    assert!(
        (share.feasible / (8.0 * 35_820_200.0) - 1.0).abs() < 0.01,
        "{share:?}"
    );
}

#[test]
fn unsound_factors_and_strengths_are_refused() {
    for sampler in SAMPLERS {
        let error = |factors: &[Factor], k| sampler(factors, &Settings::new(k, 1)).unwrap_err();
        assert_eq!(error(&[], 0), SampleError::Strength { k: 0 });
        assert_eq!(error(&[], 7), SampleError::Strength { k: 7 });
        assert_eq!(
            error(&[Factor::new(0)], 2),
            SampleError::Levels {
                factor: 0,
                levels: 0
            }
        );
        for (parent, level) in [(1, 0), (0, 2)] {
            let factors = [Factor::new(2), Factor::new(2).guarded_by(parent, [level])];
            assert_eq!(error(&factors, 2), SampleError::Guard { factor: 1 });
        }
    }
}
