//! Checks against `scipy.json`, which `scripts/scipy-figures` made.

use proptest::prelude::*;
use serde::Deserialize;

use super::*;

#[derive(Deserialize)]
struct Saved {
    mann_whitney: Vec<(Vec<f64>, Vec<f64>, f64, f64)>,
    signed_rank: Vec<(Vec<f64>, f64)>,
    bootstrap: Vec<(Vec<f64>, f64, f64, f64)>,
    holm: Vec<(Vec<f64>, Vec<f64>)>,
}

fn saved() -> Saved {
    serde_json::from_str(include_str!("scipy.json")).unwrap()
}

#[track_caller]
fn assert_close(ours: f64, theirs: f64, input: &[f64]) {
    let close = (ours - theirs).abs() <= 1e-8 * theirs.abs();
    assert!(close, "{ours} is not {theirs} for {input:?}");
}

#[test]
fn three_against_three_cannot_get_below_a_tenth() {
    let test = mann_whitney(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]).unwrap();
    assert_eq!((test.u, test.a12, test.p), (0.0, 0.0, 0.1));
    assert_eq!([1, 3, 10, 15].map(repeats_needed), [MIN_REPEATS, 5, 6, 6]);
}

#[test]
fn mann_whitney_agrees_with_scipy() {
    for (first, second, u, p) in saved().mann_whitney {
        let test = mann_whitney(&first, &second).unwrap();
        assert_close(test.u, u, &first);
        assert_close(test.p, p, &first);
    }
}

#[test]
fn signed_rank_agrees_with_scipy() {
    for (differences, p) in saved().signed_rank {
        assert_close(signed_rank(&differences), p, &differences);
    }
}

#[test]
fn medians_and_their_intervals_agree_with_scipy() {
    for (values, middle, low, high) in saved().bootstrap {
        let interval = median_interval(&values).unwrap();
        assert_close(median(&values).unwrap(), middle, &values);
        assert_close(interval.0, low, &values);
        assert_close(interval.1, high, &values);
    }
}

#[test]
fn holm_agrees_with_statsmodels() {
    for (raw, corrected) in saved().holm {
        for (ours, theirs) in holm(&raw).into_iter().zip(corrected) {
            assert_close(ours, theirs, &raw);
        }
    }
}

#[test]
fn samples_without_a_difference_show_none() {
    assert_eq!(mann_whitney(&[7.0; 5], &[7.0; 5]).unwrap().p, 1.0);
    assert_eq!(mann_whitney(&[7.0; 40], &[7.0; 40]).unwrap().p, 1.0);
    assert_eq!(signed_rank(&[0.0, 0.1 + 0.2 - 0.3]), 1.0);
    assert!(mann_whitney(&[], &[1.0]).is_none());
    assert_eq!(median_interval(&[1.0, 2.0, 3.0, 4.0]), None);
}

fn sample() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec((0..6u8).prop_map(f64::from), 1..9)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::with_cases(64)
    })]

    #[test]
    fn swapping_the_samples_mirrors_a12_and_keeps_p(a in sample(), b in sample()) {
        let (there, back) = (mann_whitney(&a, &b).unwrap(), mann_whitney(&b, &a).unwrap());
        prop_assert!((there.a12 + back.a12 - 1.0).abs() < 1e-12);
        prop_assert!((there.p - back.p).abs() < 1e-12);
    }
}
