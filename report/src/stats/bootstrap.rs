//! The percentile bootstrap interval of a median.
//!
//! The median of a resample depends only on the ranks that it draws, so its distribution has a
//! closed form. That gives the limit of endless resampling, with no seed.

use statrs::function::factorial::ln_binomial;

use super::{ALPHA, sorted};

/// With fewer values, even their whole range holds the true median less than 9 times in 10.
const MIN_VALUES: usize = 5;

/// The 95% interval, where there are enough values for one.
pub fn median_interval(values: &[f64]) -> Option<(f64, f64)> {
    if values.len() < MIN_VALUES {
        return None;
    }
    let mut medians = resampled_medians(&sorted(values));
    medians.sort_by(|a, b| a.0.total_cmp(&b.0));
    let quantile = |share: f64| {
        let mut below = 0.0;
        medians.iter().find_map(|&(median, chance)| {
            below += chance;
            (below >= share).then_some(median)
        })
    };
    quantile(ALPHA / 2.0).zip(quantile(1.0 - ALPHA / 2.0))
}

/// Each median that a resample can have, with its chance.
fn resampled_medians(sorted: &[f64]) -> Vec<(f64, f64)> {
    let n = sorted.len();
    let middle = n.div_ceil(2);
    // The chance that `draws` draws are among the `low` lowest values, and the rest among the
    // `high` highest.
    let split = |draws: usize, low: usize, high: usize| {
        let ln_power = |count: usize, draws: usize| match draws {
            0 => 0.0,
            _ => draws as f64 * (count as f64 / n as f64).ln(),
        };
        (ln_binomial(n as u64, draws as u64) + ln_power(low, draws) + ln_power(high, n - draws))
            .exp()
    };
    let middle_among = |low: usize| (middle..=n).map(|draws| split(draws, low, n - low)).sum();
    let mut medians = Vec::new();
    for (i, &lower) in sorted.iter().enumerate() {
        let (up_to, before): (f64, f64) = (middle_among(i + 1), middle_among(i));
        let mut alone = up_to - before;
        if n.is_multiple_of(2) {
            for (j, &upper) in sorted.iter().enumerate().skip(i + 1) {
                let lower_half_ends_at_i =
                    |high| split(middle, i + 1, high) - split(middle, i, high);
                let pair = lower_half_ends_at_i(n - j) - lower_half_ends_at_i(n - j - 1);
                medians.push((f64::midpoint(lower, upper), pair));
                alone -= pair;
            }
        }
        medians.push((lower, alone));
    }
    medians
}
