//! Changes in coverage. A drop fails only if it is both large enough and beyond the noise, and
//! one version of JaCoCo counted both runs: versions differ in the generated code that they leave out.

use super::finding::{Finding, Kind};
use super::{ArmPair, ServicePair};
use crate::metric::{BRANCHES, LINES, Metric};
use crate::number::{Format, counted, p_value};
use crate::stats::{self, ALPHA};

/// The fewest trials whose range says something about the noise.
const MIN_FOR_RANGE: usize = 3;

/// One figure of one arm. Where it is `paired`, the two lists line up.
struct Samples {
    base: Vec<f64>,
    new: Vec<f64>,
    paired: bool,
}

pub fn findings(services: &[ServicePair], min_drop: f64, same_jacoco: bool) -> Vec<Finding> {
    let mut all = Vec::new();
    for service in services {
        for arm in &service.arms {
            all.extend(
                [LINES, BRANCHES].map(|metric| (service, arm, metric, Samples::new(arm, metric))),
            );
        }
    }
    all.retain(|(.., samples)| !samples.base.is_empty() && !samples.new.is_empty());
    // A nightly run makes many comparisons, so without a correction one would often fail by chance.
    let raw: Vec<f64> = all
        .iter()
        .map(|(.., samples)| samples.independent_p())
        .collect();
    let judge =
        |((service, arm, metric, samples), p): ((&ServicePair, &ArmPair, Metric, Samples), f64)| {
            let (was, now) = (stats::median(&samples.base)?, stats::median(&samples.new)?);
            let change = now - was;
            if change == 0.0 || change.abs() < min_drop - 1e-9 {
                return None;
            }
            let (kind, reason) = match samples.beyond_noise(p) {
                _ if !same_jacoco => (
                    Kind::CoverageChange,
                    "; not judged, since the JaCoCo versions differ".to_owned(),
                ),
                _ if change > 0.0 => (Kind::CoverageChange, String::new()),
                Ok(reason) => (Kind::CoverageDrop, format!("; {reason}")),
                Err(reason) => (Kind::CoverageChange, format!("; {reason}")),
            };
            let (title, points) = (metric.title.to_lowercase(), Format::Points.show(change));
            let detail =
                format!("{title} went from {was:.1}% to {now:.1}% ({points} points){reason}");
            Some(Finding::new(kind, service.name, &arm.label, &detail))
        };
    all.into_iter()
        .zip(stats::holm(&raw))
        .filter_map(judge)
        .collect()
}

impl Samples {
    fn new(arm: &ArmPair, Metric { read, .. }: Metric) -> Self {
        let paired = !arm.twins.is_empty();
        let (base, new) = match paired {
            true => arm
                .twins
                .iter()
                .filter_map(|(base, new)| read(base).zip(read(new)))
                .unzip(),
            false => {
                let values = |trials: &[_]| trials.iter().copied().filter_map(read).collect();
                (values(&arm.base), values(&arm.new))
            }
        };
        Self { base, new, paired }
    }

    fn independent_p(&self) -> f64 {
        stats::mann_whitney(&self.base, &self.new).map_or(1.0, |test| test.p)
    }

    /// `Ok` with the reason if the drop is more than noise, and `Err` with the reason if it may be
    /// noise.
    fn beyond_noise(&self, corrected_p: f64) -> Result<String, String> {
        if self.paired {
            let changes: Vec<f64> = self
                .new
                .iter()
                .zip(&self.base)
                .map(|(new, base)| new - base)
                .collect();
            let lower = changes.iter().filter(|&&change| change < 0.0).count();
            let tally = format!("lower in {lower} of {}", counted(changes.len(), "pair"));
            return match lower == changes.len() || stats::signed_rank(&changes) < ALPHA {
                true => Ok(tally),
                false => Err(format!("within the noise: {tally}")),
            };
        }
        if corrected_p < ALPHA {
            return Ok(format!("Mann-Whitney {}", p_value(corrected_p)));
        }
        let range = |values: &[f64]| {
            stats::range(values.iter().copied()).filter(|_| values.len() >= MIN_FOR_RANGE)
        };
        match range(&self.base).zip(range(&self.new)) {
            Some((base, new)) if base.0 - new.1 > (base.1 - base.0).max(new.1 - new.0) => {
                Ok("the runs lie further apart than either one's trials do".to_owned())
            }
            Some(_) => Err("within the noise".to_owned()),
            None => Err(format!(
                "with other seeds, it takes {MIN_FOR_RANGE} repeats to tell that from noise"
            )),
        }
    }
}
