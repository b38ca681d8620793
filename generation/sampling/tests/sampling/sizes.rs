//! The sizes of arrays for the field's usual models.

use tecton_sampling::{Settings, covering, tuple_share};

use crate::model::Model;

fn assert_at_most(groups: &[(usize, usize)], k: usize, most: usize, seeds: u64) {
    let factors = Model::flat(groups).factors();
    for settings in (0..seeds).map(|seed| Settings::new(k, seed)) {
        let rows = covering(&factors, &settings)
            .expect("the model is small")
            .rows;
        assert!(
            rows.len() <= most,
            "{groups:?}: {} rows with {settings:?}",
            rows.len()
        );
        let counted = tuple_share(&factors, &rows, &settings).expect("the model is sound");
        assert!(
            counted.exact && counted.share == 1.0,
            "{groups:?}: {counted:?}"
        );
    }
}

#[test]
fn pairwise_arrays_are_near_the_best_known() {
    assert_at_most(&[(3, 4)], 2, 9, 10);
    assert_at_most(&[(3, 13)], 2, 16, 10);
    assert_at_most(&[(4, 15), (3, 17), (2, 29)], 2, 32, 10);
    assert_at_most(&[(4, 1), (3, 39), (2, 35)], 2, 24, 10);
    assert_at_most(&[(2, 100)], 2, 12, 10);
    assert_at_most(&[(10, 20)], 2, 195, 10);
}

#[test]
fn large_arrays_have_no_more_rows_than_pict_s() {
    assert_at_most(&[(8, 100)], 2, 218, 2);
    assert_at_most(&[(5, 30)], 3, 520, 2);
    assert_at_most(&[(3, 20)], 4, 374, 2);
}

/// A stored seed must give the same suite on any machine, and after any upgrade of a dependency.
#[test]
fn a_seed_fixes_the_rows() {
    let rows = |seed| {
        let sample = covering(&Model::flat(&[(3, 5)]).factors(), &Settings::new(2, seed)).unwrap();
        let digits = |row: &tecton_sampling::Row| {
            row.iter()
                .flatten()
                .map(|level| level.to_string())
                .collect()
        };
        sample
            .rows
            .iter()
            .map(digits)
            .collect::<Vec<String>>()
            .join(" ")
    };
    assert_eq!(
        rows(1),
        "02012 11202 00200 22221 10111 21210 11020 01121 12100 20001 20122"
    );
    assert_ne!(rows(1), rows(2));
}
