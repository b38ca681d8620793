//! JUnit XML: a test suite for each trial, and in it a test case for each operation.

use std::io::{self, Write};

use tecton_suite::Trial;
use tecton_suite::trial::{Figures, OperationFigures, Outcome};

use crate::escape::xml;
use crate::grid::Grid;
use crate::mask;

/// A test case, and unless it passed, the element that says why with its message and text.
pub struct Case<'a> {
    pub name: &'a str,
    pub problem: Option<(&'static str, String, String)>,
}

/// A test suite: its name, its seconds and its cases.
pub type Suite<'a> = (String, f64, Vec<Case<'a>>);

pub fn write(grid: &Grid, out: &mut dyn Write) -> io::Result<()> {
    let suites = grid.run.trials.iter().map(|trial| {
        let seconds = trial.figures().map_or(0.0, |figures| figures.run_seconds);
        (super::label(grid, trial), seconds, cases(trial))
    });
    write_suites(&grid.run.experiment, &Vec::from_iter(suites), out)
}

pub fn write_suites(name: &str, suites: &[Suite], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let (name, all) = (xml(name), counts(suites.iter().flat_map(|it| &it.2)));
    writeln!(out, r#"<testsuites name="{name}" {all}>"#)?;
    for (name, seconds, cases) in suites {
        let (name, counts) = (xml(name), counts(cases.iter()));
        writeln!(
            out,
            r#"<testsuite name="{name}" {counts} time="{seconds:.3}">"#
        )?;
        for case in cases {
            write!(
                out,
                r#"<testcase classname="{name}" name="{}""#,
                xml(case.name)
            )?;
            match &case.problem {
                None => writeln!(out, "/>")?,
                Some((element, message, text)) => {
                    let (message, text) = (xml(message), xml(text));
                    writeln!(
                        out,
                        r#"><{element} message="{message}">{text}</{element}></testcase>"#
                    )?;
                }
            }
        }
        writeln!(out, "</testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case<'a>> + Clone) -> String {
    let count = |element| {
        let problems = cases.clone().filter_map(|case| case.problem.as_ref());
        problems.filter(|problem| problem.0 == element).count()
    };
    let [failures, errors, skipped] = ["failure", "error", "skipped"].map(count);
    let tests = cases.count();
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}""#)
}

fn cases(trial: &Trial) -> Vec<Case<'_>> {
    match &trial.outcome {
        Outcome::Ok(figures) => figures
            .operations
            .iter()
            .map(|op| case(figures, op))
            .collect(),
        Outcome::Failed(failure) => vec![Case {
            name: "trial",
            problem: Some((
                "error",
                failure.status.clone(),
                mask::text(&failure.message),
            )),
        }],
    }
}

fn case<'a>(figures: &Figures, op: &'a OperationFigures) -> Case<'a> {
    let problem = match (op.statuses.get(&500), op.statuses.is_empty(), op.unanswered) {
        (Some(count), ..) => {
            let faults = figures
                .faults
                .iter()
                .filter(|fault| fault.operations.contains(&op.operation));
            let causes: Vec<_> = faults
                .map(|fault| format!("{} {}", fault.id, fault.cause))
                .collect();
            Some((
                "failure",
                format!("{count} of its requests got a 500"),
                mask::text(&causes.join("\n")),
            ))
        }
        (None, true, 0) => Some(("skipped", "no request was sent".to_owned(), String::new())),
        (None, true, _) => Some(("error", "no request was answered".to_owned(), String::new())),
        (None, false, _) => None,
    };
    Case {
        name: &op.operation,
        problem,
    }
}
