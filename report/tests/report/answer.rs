//! Who is named the winner, and when nobody is.

use tecton_report::{summary, write_trials};
use tecton_suite::Run;

use crate::synthetic::{self, arm, failure, service};

fn run(
    services: usize,
    arms: usize,
    repeats: usize,
    lines: impl FnMut(usize, usize, usize) -> f64,
) -> Run {
    let services = (0..services).map(|index| service(&format!("s{index}")));
    let arms = ["a", "b", "c"][..arms]
        .iter()
        .map(|name| arm(name, "random", 2));
    synthetic::run(services.collect(), arms.collect(), repeats, lines)
}

fn far_apart(service: usize, arm: usize, repeat: usize) -> f64 {
    (20 * arm + repeat + service * (1 + arm)) as f64
}

#[track_caller]
fn assert_says(run: &Run, parts: &[&str]) {
    let text = summary(run);
    for part in parts {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}

#[test]
fn a_clear_lead_wins_and_says_by_how_much() {
    assert_says(
        &run(1, 3, 5, far_apart),
        &["c wins", "42.0%", "20.0 points above b", "p = 0.024"],
    );
}

#[test]
fn too_few_repeats_name_no_winner_however_large_the_lead() {
    assert_says(
        &run(1, 2, 3, far_apart),
        &["Too few repeats", "--repeats 4"],
    );
    assert_says(
        &run(1, 3, 4, far_apart),
        &["Too few repeats", "--repeats 5"],
    );
    assert_says(
        &run(8, 3, 1, far_apart),
        &["Too few repeats", "--repeats 4"],
    );
}

#[test]
fn overlapping_trials_name_no_winner() {
    let run = run(1, 2, 10, |_, arm, repeat| (50 + arm + repeat) as f64);
    assert_says(&run, &["No clear winner", "1.0 points above a"]);
}

#[test]
fn many_services_are_tested_across() {
    assert_says(
        &run(8, 3, 4, far_apart),
        &["c wins", "on 8 of them", "p = 0.008 (signed-rank"],
    );
    let one_outlier = |service, arm, _| match (service, arm) {
        (0, 1) => 99.0,
        _ => 30.0 - arm as f64,
    };
    assert_says(
        &run(8, 2, 4, one_outlier),
        &["No clear winner", "on 1 of them"],
    );
}

#[test]
fn with_few_services_a_winner_must_win_on_each() {
    assert_says(&run(2, 2, 5, far_apart), &["b wins"]);
    let split = run(2, 2, 5, |service, arm, repeat| {
        [[10.0, 50.0], [30.0, 20.0]][service][arm] + repeat as f64
    });
    assert_says(&split, &["No clear winner"]);
}

#[test]
fn the_headline_names_a_winners_loss_on_one_service() {
    let one_loss = run(8, 2, 5, |service, arm, repeat| match (service, arm) {
        (3, 0) => 47.0 + repeat as f64,
        _ => (20 + (20 + service) * arm + repeat - 3 * arm) as f64,
    });
    let headline = "b wins on line coverage, but b loses to a on s3";
    assert_says(&one_loss, &[headline, "s3 (by 7.0 points, p = 0.008)"]);
    assert!(!summary(&run(8, 3, 5, far_apart)).contains("loses"));
}

#[test]
fn a_tie_on_one_service_does_not_hide_a_loss_on_another() {
    let lost_and_tied = |gap: f64| {
        run(2, 2, 5, |service, arm, repeat| {
            [[40.0, 40.0 + gap], [48.0, 48.0]][service][arm] + repeat as f64
        })
    };
    let headline = "No clear winner, but a loses to b on s0";
    assert_says(&lost_and_tied(9.0), &[headline]);
    assert!(!summary(&lost_and_tied(1.0)).contains("loses"));
}

#[test]
fn an_arm_gains_nothing_by_failing_on_a_hard_service() {
    let mut run = run(2, 2, 1, |service, arm, _| {
        [[80.0, 70.0], [10.0, 10.0]][service][arm]
    });
    run.trials[3].outcome = failure("login_failed", "401");
    assert_says(
        &run,
        &[
            "a has 80.0%",
            "leaves out s1",
            "login_failed: s1, b: 401",
            "1 of 4 trials failed",
        ],
    );
}

#[test]
fn a_failed_trial_has_empty_figures() {
    let mut run = run(1, 2, 1, far_apart);
    run.trials[0].outcome = failure("login_failed", "401");
    run.trials[1].seed = u64::MAX;
    let folder = tempfile::tempdir().unwrap();
    let csv = std::fs::read_to_string(write_trials(&run, folder.path()).unwrap()).unwrap();
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines[0].starts_with(
        "service,arm,provider,sampler,k,model,repeat,seed,status,tests,line_covered,line_total,\
         branch_covered,branch_total,ops_total,ops_2xx,ops_500,faults,tokens,cost_usd,tuple_share,\
         generate_s,generate_cpu_s,run_s,"
    ));
    assert_eq!(
        lines[1].trim_end_matches(','),
        "s0,a,random,covering,2,,1,1,login_failed"
    );
    let finished =
        "s0,b,random,covering,2,,1,18446744073709551615,ok,10,200,1000,30,250,1,1,0,0,,,1.0";
    assert!(lines[2].starts_with(finished), "{csv}");
}
