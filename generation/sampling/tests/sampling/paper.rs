//! GenKWay as the paper gives it.

use tecton_sampling::{Factor, Settings, kway};

use crate::model::{Model, SAMPLERS};

#[test]
fn two_components_of_three_values_give_nine_rows_at_two_and_at_most_six_at_one() {
    let factors = Model::flat(&[(3, 2)]).factors();
    for (sampler, seed) in SAMPLERS
        .into_iter()
        .flat_map(|sampler| (0..20).map(move |seed| (sampler, seed)))
    {
        let rows = |k| {
            sampler(&factors, &Settings::new(k, seed))
                .unwrap()
                .rows
                .len()
        };
        assert_eq!(rows(2), 9);
        assert!((3..=6).contains(&rows(1)));
    }
}

#[test]
fn kway_builds_a_row_for_each_tuple() {
    // So many rows are possible that no two are likely to be the same.
    let sample = kway(&Model::flat(&[(5, 14)]).factors(), &Settings::new(2, 7)).unwrap();
    assert_eq!(sample.rows.len(), 14 * 13 / 2 * 25);
}

#[test]
fn kway_fills_uniformly_among_the_levels_that_the_tuple_allows() {
    let factors = [Factor::new(4), Factor::new(3_000).guarded_by(0, 1..4)];
    let mut counts = [0; 4];
    for row in kway(&factors, &Settings::new(1, 7)).unwrap().rows {
        counts[row.level(0).unwrap()] += 1;
    }
    assert_eq!(counts[0], 1);
    assert!(
        counts[1..].iter().all(|count| (900..1_100).contains(count)),
        "{counts:?}"
    );
}
