//! The figures that are read from a trial and compared.

use tecton_suite::Trial;
use tecton_suite::trial::ModelUsage;

use crate::number::Format;

/// One figure of a trial.
#[derive(Clone, Copy, Debug)]
pub struct Metric {
    /// The name of its files.
    pub name: &'static str,
    /// Its title, in plots and sentences.
    pub title: &'static str,
    /// Its heading in a table, with the unit.
    pub heading: &'static str,
    pub format: Format,
    /// Whether services add up, as counts do, or are averaged, as shares are.
    pub additive: bool,
    /// Gives nothing for a failed trial, or one that did not measure it.
    pub read: fn(&Trial) -> Option<f64>,
}

pub const LINES: Metric = Metric {
    name: "lines",
    title: "Line coverage",
    heading: "Lines %",
    format: Format::Percent,
    additive: false,
    read: |trial| trial.figures()?.coverage?.lines.percent(),
};

pub const BRANCHES: Metric = Metric {
    name: "branches",
    title: "Branch coverage",
    heading: "Branches %",
    read: |trial| trial.figures()?.coverage?.branches.percent(),
    ..LINES
};

pub const STARTUP: Metric = Metric {
    name: "startup",
    title: "Line coverage at start-up",
    heading: "At start-up %",
    read: |trial| trial.figures()?.startup?.lines.percent(),
    ..LINES
};

pub const OPERATIONS: Metric = Metric {
    name: "operations",
    title: "Operation coverage",
    heading: "Operations %",
    read: |trial| {
        let figures = trial.figures().filter(|f| !f.operations.is_empty())?;
        Some(100.0 * figures.ops_2xx() as f64 / figures.operations.len() as f64)
    },
    ..LINES
};

pub const OPS_2XX: Metric = Metric {
    name: "operations-2xx",
    title: "Operations with a 2xx",
    heading: "Operations with a 2xx",
    format: Format::Count,
    additive: true,
    read: |trial| Some(trial.figures()?.ops_2xx() as f64),
};

pub const OPS_500: Metric = Metric {
    name: "operations-500",
    title: "Operations with a 500",
    heading: "Operations with a 500",
    read: |trial| Some(trial.figures()?.ops_500() as f64),
    ..OPS_2XX
};

pub const FAULTS: Metric = Metric {
    name: "faults",
    title: "Distinct faults",
    heading: "Distinct faults",
    read: |trial| Some(trial.figures()?.faults.len() as f64),
    ..OPS_2XX
};

pub const TESTS: Metric = Metric {
    name: "tests",
    title: "Suite size",
    heading: "Tests",
    read: |trial| Some(trial.figures()?.tests as f64),
    ..OPS_2XX
};

pub const TOKENS: Metric = Metric {
    name: "tokens",
    title: "Tokens",
    heading: "Tokens",
    format: Format::Count,
    additive: false,
    read: |trial| usage(trial).map(|used| (used.prompt_tokens + used.completion_tokens) as f64),
};

pub const COST: Metric = Metric {
    name: "cost",
    title: "Cost",
    heading: "Cost, USD",
    format: Format::Measure,
    additive: false,
    read: |trial| usage(trial)?.cost_usd,
};

pub const ANSWER_TIME: Metric = Metric {
    name: "answer-time",
    title: "Latency",
    heading: "Latency, s",
    read: |trial| usage(trial)?.latency_s,
    ..COST
};

pub const USABLE: Metric = Metric {
    name: "usable",
    title: "Usable values",
    heading: "Usable values %",
    read: |trial| Some(100.0 * usage(trial)?.usable_share?),
    ..LINES
};

pub const FALLBACK: Metric = Metric {
    name: "fallback",
    title: "Components that fell back",
    heading: "Fell back %",
    read: |trial| Some(100.0 * usage(trial)?.fallback_share),
    ..LINES
};

/// What a model did for a trial that finished.
pub fn usage(trial: &Trial) -> Option<&ModelUsage> {
    trial
        .figures()
        .and(trial.generation.as_ref()?.model.as_ref())
}
