//! What `send` and `test` print at their end.

use tecton_coordinator::Findings;
use tecton_fault::Shown;
use tecton_suite::check::{CheckName, Unreached};
use tecton_worker::Tally;

const STATUSES_SHOWN: usize = 6;
const OPERATIONS_SHOWN: usize = 3;

pub(super) fn summary(findings: &Findings) -> String {
    let (tally, statuses) = (&findings.tally, &findings.statuses);
    let accepted = findings.faults.iter().filter(|it| it.is_accepted).count();
    let mut faults = (findings.faults.len() - accepted).to_string();
    faults.extend((accepted > 0).then(|| format!(", beside {accepted} accepted")));
    faults.extend(
        (findings.apart.as_ref())
            .map(|it| format!("\nchecks      {} more, counted apart", it.len())),
    );
    let (held, waited) = (
        findings.held_up.requests,
        findings.held_up.waited.as_secs_f64(),
    );
    let held_up = (held > 0)
        .then(|| format!("held up     {held} by a rate limit, for {waited:.1} s in all\n"));
    let learning = match (findings.rounds.len(), findings.rounds.iter().sum::<usize>()) {
        (0, _) => String::new(),
        (1, requests) => format!("learning    {requests} requests in 1 round\n"),
        (rounds, requests) => format!("learning    {requests} requests in {rounds} rounds\n"),
    };
    let classes = (1..)
        .zip(tally.classes)
        .map(|(class, count)| (count, format!("{class}xx")));
    let answers = classes
        .chain([(tally.unanswered, "unanswered".to_owned())])
        .chain([(tally.not_run, "not run".to_owned())])
        .filter(|(count, _)| *count > 0);
    let answers = Vec::from_iter(answers.map(|(count, kind)| format!("{count} {kind}"))).join(", ");
    let tests = tally.classes.iter().sum::<u64>() + tally.unanswered + tally.not_run;
    let Tally {
        ops_total,
        ops_2xx,
        ops_500,
        ..
    } = tally;
    let latency = tally.latency.map(|latency| {
        let [p50, p99, max] =
            [latency.p50_us, latency.p99_us, latency.max_us].map(|us| us as f64 / 1000.0);
        format!("latency     median {p50:.2} ms, p99 {p99:.2} ms, slowest {max:.2} ms\n")
    });
    format!(
        "{learning}tests       {tests}: {answers}\n\
         operations  {ops_total}: {ops_2xx} with a 2xx, {ops_500} with a 500\n\
         {}{}{}faults      {faults}\n",
        commonest(statuses),
        latency.unwrap_or_default(),
        held_up.unwrap_or_default()
    )
}

/// The summary's line of statuses, such as `200 (40), 404 (12)`.
fn commonest(statuses: &[(u16, u64)]) -> String {
    let (shown, rest) = statuses.split_at(statuses.len().min(STATUSES_SHOWN));
    let shown = shown
        .iter()
        .map(|(status, count)| format!("{status} ({count})"));
    let rest: u64 = rest.iter().map(|(_, count)| count).sum();
    match Vec::from_iter(shown.chain((rest > 0).then(|| format!("others ({rest})")))) {
        none if none.is_empty() => String::new(),
        parts => format!("statuses    {}\n", parts.join(", ")),
    }
}

pub(super) fn fault(shown: &Shown) -> String {
    let fault = &shown.finding.fault;
    let operations = match fault.operations.split_at_checked(OPERATIONS_SHOWN) {
        Some((first, rest @ [_, _, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ if fault.operations.is_empty() => "requests beside the spec".to_owned(),
        _ => fault.operations.join(", "),
    };
    let check = match shown.finding.check {
        CheckName::ServerError => String::new(),
        check => format!("{check}: "),
    };
    let (id, cause, operations) = (&fault.id, plain(&fault.cause), plain(&operations));
    let commands = String::from_iter(shown.commands().map(|line| format!("  {line}\n")));
    format!(
        "\n{id}  {check}{cause}\n  {}, on {operations}\n{commands}",
        shown.sightings()
    )
}

/// The operations that were never reached. Those with the same remedy stand together.
pub fn unreached(all: &[Unreached]) -> String {
    let mut sorted = Vec::from_iter(all);
    sorted.sort_by_key(|it| it.advice);
    let groups = sorted.chunk_by(|a, b| a.advice == b.advice).map(|group| {
        let lines = group
            .iter()
            .map(|it| format!("  {}\n    {}\n", plain(&it.operation), plain(&it.why)));
        format!(
            "\nnot reached. {}:\n{}",
            group[0].advice,
            String::from_iter(lines)
        )
    });
    groups.collect()
}

/// Text from the service must not steer the terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
