//! A trial, or a run of `tecton test`, as a Web Fuzzing Commons report, with the tests that it refers to.

use std::io;
use std::path::Path;

use serde_json::{Value, json};
use tecton_suite::check::{CheckName, Finding};
use tecton_suite::trial::Figures;
use tecton_suite::{Exchange, Run, Trial, file};

use crate::mask;

const SCHEMA_VERSION: &str = "0.6.0";
const TESTS_FILE: &str = "tests.jsonl";

/// What a report is about.
pub struct Subject<'a> {
    pub tool: String,
    pub version: &'a str,
    pub started: &'a str,
    pub seconds: f64,
    pub operations: Vec<&'a str>,
    pub findings: Vec<Finding>,
    pub coverage: Option<Value>,
}

/// `checked` is what the checks beyond 500 found in the trial.
pub fn of_trial<'a>(
    run: &'a Run,
    trial: &Trial,
    figures: &'a Figures,
    checked: Vec<Finding>,
) -> Subject<'a> {
    let coverage = figures.coverage.map(|coverage| {
        let counters = [
            ("Lines", coverage.lines),
            ("Branches", coverage.branches),
            ("Methods", coverage.methods),
        ];
        let criteria =
            counters.map(|(name, c)| json!({"name": name, "covered": c.covered, "total": c.total}));
        json!({"toolName": "JaCoCo", "criteria": criteria})
    });
    let peer = run
        .arms
        .iter()
        .find(|arm| arm.name == trial.arm)
        .and_then(|arm| arm.peer.as_ref());
    let generating = trial
        .generation
        .as_ref()
        .map_or(0.0, |generation| generation.seconds);
    let errors = figures.faults.iter().cloned().map(|fault| Finding {
        check: CheckName::ServerError,
        fault,
    });
    Subject {
        tool: peer.map_or("tecton".to_owned(), |peer| {
            format!("{peer}, measured by tecton")
        }),
        version: &run.tecton_version,
        started: &run.started,
        seconds: generating + figures.run_seconds,
        operations: figures.operations.iter().map(|op| &*op.operation).collect(),
        findings: errors.chain(checked).collect(),
        coverage,
    }
}

pub fn write(subject: &Subject, exchanges: &[Exchange], path: &Path) -> io::Result<()> {
    file::write_with(&path.with_file_name(TESTS_FILE), |out| {
        exchanges
            .iter()
            .try_for_each(|exchange| writeln!(out, "{}", serde_json::to_string(&exchange.test)?))
    })?;
    let lines = || (1..).zip(exchanges);
    let case = |(line, exchange): (usize, &Exchange)| {
        json!({
            "id": case_id(line),
            "filePath": TESTS_FILE,
            "name": exchange.test.id,
            "startLine": line,
            "endLine": line,
        })
    };
    let status = |(line, exchange): (usize, &Exchange)| {
        json!({
            "endpointId": endpoint(&exchange.test.operation),
            "testCaseId": case_id(line),
            "httpStatus": exchange.status().filter(|&status| status < 600).as_slice(),
        })
    };
    let found = |Finding { check, fault }: &Finding| {
        let same = lines().find(|(_, exchange)| exchange.test == fault.test);
        let (line, _) = same.or_else(|| lines().find(|(_, it)| it.test.id == fault.test.id))?;
        let context = mask::text(&format!("{} {}", fault.id, fault.cause));
        // The schema defines `operationId` but requires `endpointId`.
        Some(json!({
            "operationId": endpoint(&fault.test.operation),
            "endpointId": endpoint(&fault.test.operation),
            "testCaseId": case_id(line),
            "faultCategories": [{"code": check.code(), "context": context}],
        }))
    };
    let known = lines().filter(|(_, exchange)| !exchange.test.operation.is_empty());
    let report = json!({
        "schemaVersion": SCHEMA_VERSION,
        "toolName": subject.tool,
        "toolVersion": subject.version,
        "creationTime": subject.started,
        "executionTimeInSeconds": subject.seconds.ceil() as u64,
        "totalTests": exchanges.len(),
        "testFilePaths": [TESTS_FILE],
        "faults": {
            "totalNumber": subject.findings.len(),
            "foundFaults": subject.findings.iter().filter_map(found).collect::<Value>(),
        },
        "extra": subject.coverage.as_slice(),
        "problemDetails": {"rest": {
            "outputHttpCalls": exchanges.len(),
            "evaluatedHttpCalls": exchanges.len(),
            "endpointIds": subject.operations.iter().map(|it| endpoint(it)).collect::<Value>(),
            "coveredHttpStatus": known.map(status).collect::<Value>(),
        }},
        "testCases": lines().map(case).collect::<Value>(),
    });
    file::write_with(path, |out| writeln!(out, "{report}"))
}

fn case_id(line: usize) -> String {
    format!("{TESTS_FILE}#{line}")
}

/// `GET /users/{id}` as `GET:/users/{id}`.
fn endpoint(operation: &str) -> String {
    operation.replacen(' ', ":", 1)
}
