//! Statistics for small samples. None of them assumes a distribution or draws random numbers.

mod bootstrap;
mod rank;
#[cfg(test)]
mod tests;

pub use bootstrap::median_interval;
pub use rank::{mann_whitney, repeats_needed, signed_rank};

/// The level below which a p-value counts as a difference.
pub const ALPHA: f64 = 0.05;

/// The fewest trials a side for which a two-sided Mann-Whitney test can get below [`ALPHA`].
pub const MIN_REPEATS: usize = 4;

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted
}

/// The middle value, or the mean of the middle two.
pub fn median(values: &[f64]) -> Option<f64> {
    let sorted = sorted(values);
    let upper = sorted.get(sorted.len() / 2)?;
    Some(f64::midpoint(sorted[(sorted.len() - 1) / 2], *upper))
}

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The least and the greatest value.
pub fn range(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    (values.into_iter().map(|value| (value, value)))
        .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// Holm's step-down correction of one family of p-values, in their order.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut corrected = vec![0.0; p_values.len()];
    let mut floor = 0.0_f64;
    for (step, index) in order.into_iter().enumerate() {
        floor = floor.max(p_values[index] * (p_values.len() - step) as f64);
        corrected[index] = floor.min(1.0);
    }
    corrected
}
