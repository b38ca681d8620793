//! `trials.csv`: one row a trial.

use std::path::{Path, PathBuf};

use tecton_suite::effort::Effort;
use tecton_suite::learning::Cost;
use tecton_suite::reset::Resets;
use tecton_suite::trial::{Figures, Generation, ModelUsage};
use tecton_suite::{Arm, Coverage, Run, Trial};

use crate::{ReportError, escape, learning, resets, stored};

/// One trial, seen from each side that a column reads.
struct Row<'a> {
    trial: &'a Trial,
    arm: Option<&'a Arm>,
    learning: Option<Cost>,
    /// How many faults the checks beyond 500 found, if the run had any.
    check_faults: Option<usize>,
    /// Its resets, for a finished trial whose folder is at hand.
    resets: Option<Resets>,
    effort: Option<Effort>,
}

impl Row<'_> {
    fn figures(&self) -> Option<&Figures> {
        self.trial.figures()
    }

    fn coverage(&self) -> Option<Coverage> {
        self.figures()?.coverage
    }

    fn startup(&self) -> Option<Coverage> {
        self.figures()?.startup
    }

    /// A failed trial has no figures at all, even if its suite was made.
    fn generation(&self) -> Option<&Generation> {
        self.figures().and(self.trial.generation.as_ref())
    }

    fn model(&self) -> Option<&ModelUsage> {
        self.generation()?.model.as_ref()
    }
}

type Column = (&'static str, fn(&Row) -> Option<String>);

/// Programs read these by position too, so new columns go at the end.
const COLUMNS: &[Column] = &[
    ("service", |r| text(&r.trial.service)),
    ("arm", |r| text(&r.trial.arm)),
    ("provider", |r| text(r.arm?.provider.as_ref()?)),
    ("sampler", |r| text(r.arm?.sampler.as_ref()?)),
    ("k", |r| exact(r.arm?.k?)),
    ("model", |r| text(r.arm?.model.as_ref()?)),
    ("repeat", |r| exact(r.trial.repeat)),
    ("seed", |r| exact(r.trial.seed)),
    ("status", |r| text(r.trial.status())),
    ("tests", |r| exact(r.figures()?.tests)),
    ("line_covered", |r| exact(r.coverage()?.lines.covered)),
    ("line_total", |r| exact(r.coverage()?.lines.total)),
    ("branch_covered", |r| exact(r.coverage()?.branches.covered)),
    ("branch_total", |r| exact(r.coverage()?.branches.total)),
    ("ops_total", |r| exact(r.figures()?.operations.len())),
    ("ops_2xx", |r| exact(r.figures()?.ops_2xx())),
    ("ops_500", |r| exact(r.figures()?.ops_500())),
    ("faults", |r| exact(r.figures()?.faults.len())),
    ("tokens", |r| {
        r.model()
            .and_then(|m| exact(m.prompt_tokens + m.completion_tokens))
    }),
    ("cost_usd", |r| rounded(r.model()?.cost_usd?, 6)),
    ("tuple_share", |r| share(r.generation()?.tuple_share)),
    ("generate_s", |r| rounded(r.generation()?.seconds, 3)),
    ("generate_cpu_s", |r| {
        rounded(r.generation()?.cpu_seconds, 3)
    }),
    ("run_s", |r| rounded(r.figures()?.run_seconds, 3)),
    ("startup_s", |r| rounded(r.figures()?.startup_seconds, 3)),
    ("method_covered", |r| exact(r.coverage()?.methods.covered)),
    ("method_total", |r| exact(r.coverage()?.methods.total)),
    ("startup_line_covered", |r| {
        exact(r.startup()?.lines.covered)
    }),
    ("startup_branch_covered", |r| {
        exact(r.startup()?.branches.covered)
    }),
    ("startup_method_covered", |r| {
        exact(r.startup()?.methods.covered)
    }),
    ("shards", |r| exact(r.figures()?.shards)),
    ("incidents", |r| exact(r.figures()?.restarts().len())),
    ("peer", |r| text(r.arm?.peer.as_ref()?)),
    ("context", |r| text(r.arm?.context.as_ref()?)),
    ("replay", |r| exact(r.model()?.replay)),
    ("tokens_estimated", |r| exact(r.model()?.tokens_estimated)),
    ("usable_share", |r| share(r.model()?.usable_share?)),
    ("fallback_share", |r| share(r.model()?.fallback_share)),
    ("learn_requests", |r| exact(r.learning.as_ref()?.requests())),
    ("learn_s", |r| rounded(r.learning.as_ref()?.seconds(), 3)),
    ("learn_line_covered", |r| {
        exact(r.learning.as_ref()?.coverage?.lines.covered)
    }),
    ("check_faults", |r| exact(r.check_faults?)),
    ("reset", |r| text(r.resets.as_ref()?.used())),
    ("reset_s", |r| rounded(r.resets.as_ref()?.seconds, 3)),
    ("reset_check_s", |r| {
        rounded(r.resets.as_ref()?.check_seconds, 3)
    }),
    ("answer_s", |r| rounded(r.effort.as_ref()?.seconds, 3)),
    ("typed_tokens", |r| exact(r.effort.as_ref()?.typed_tokens)),
];

/// Writes `trials.csv` into the run's `folder`, and gives its path.
pub fn write_trials(run: &Run, folder: &Path) -> Result<PathBuf, ReportError> {
    write(run, Some(folder), folder)
}

/// Writes it into `out`. Without the run's `folder`, the cost of learning is left empty.
pub(crate) fn write(run: &Run, folder: Option<&Path>, out: &Path) -> Result<PathBuf, ReportError> {
    let path = out.join("trials.csv");
    tecton_suite::file::write_with(&path, |out| {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(COLUMNS.iter().map(|(name, _)| name))?;
        for trial in &run.trials {
            let arm = run.arms.iter().find(|arm| arm.name == trial.arm);
            let learning = folder.and_then(|folder| learning::cost(run, folder, trial));
            let row = Row {
                trial,
                arm,
                learning,
                effort: folder.and_then(|it| crate::gain::effort(it, trial)),
                resets: (trial.figures().and(folder))
                    .map(|it| resets::of_trial(it, trial).unwrap_or_default()),
                check_faults: folder
                    .and_then(|it| stored::findings(it, trial))
                    .map(|it| it.len()),
            };
            csv.write_record(
                COLUMNS
                    .iter()
                    .map(|(_, cell)| cell(&row).unwrap_or_default()),
            )?;
        }
        csv.flush()
    })?;
    Ok(path)
}

fn text(text: &str) -> Option<String> {
    Some(escape::spreadsheet(text))
}

fn exact(value: impl ToString) -> Option<String> {
    Some(value.to_string())
}

fn rounded(value: f64, places: usize) -> Option<String> {
    value.is_finite().then(|| format!("{value:.places$}"))
}

fn share(value: f64) -> Option<String> {
    rounded(value, 6)
}
