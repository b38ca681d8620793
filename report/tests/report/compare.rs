//! The rules of the nightly verdict.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tecton_report::{Accepted, Comparison, Rules, Side, compare};
use tecton_suite::Run;
use tecton_suite::trial::ModelUsage;

use crate::synthetic::{self, HOSTILE, arm, failure, fault, figures, operation, service};

fn night(lines: &[f64]) -> Run {
    synthetic::run(
        vec![service("s")],
        vec![arm("a", "random", 2)],
        lines.len(),
        |_, _, repeat| lines[repeat],
    )
}

fn reseeded(mut run: Run) -> Run {
    run.trials.iter_mut().for_each(|trial| trial.seed += 100);
    run
}

/// Compares two runs, each with the exchanges that it had.
fn judged(runs: [(&Run, &[(&str, u16)]); 2], rules: &Rules) -> Comparison {
    let folders = runs.map(|(run, exchanges)| {
        let folder = tempfile::tempdir().unwrap();
        synthetic::store_exchanges(run, folder.path(), exchanges);
        folder
    });
    let [base, new] = [0, 1].map(|side| Side {
        run: runs[side].0,
        folder: folders[side].path(),
    });
    compare(base, new, rules).unwrap()
}

fn plain(base: &Run, new: &Run) -> Comparison {
    judged([(base, &[]), (new, &[])], &Rules::default())
}

#[track_caller]
fn fails(comparison: Comparison, part: &str) {
    assert!(
        comparison.is_regression() && comparison.to_string().contains(part),
        "{comparison}"
    );
}

#[track_caller]
fn passes(comparison: Comparison, part: &str) {
    assert!(
        !comparison.is_regression() && comparison.to_string().contains(part),
        "{comparison}"
    );
}

#[test]
fn a_paired_drop_fails_if_it_is_large_and_steady() {
    let base = night(&[50.0, 60.0, 70.0]);
    fails(
        plain(&base, &night(&[48.0, 58.0, 68.0])),
        "60.0% to 58.0% (−2.0 points); lower in 3 of 3",
    );
    passes(plain(&base, &night(&[49.5, 59.5, 69.5])), "3 of 3 trials");
    passes(
        plain(&base, &night(&[53.0, 58.0, 72.0])),
        "within the noise",
    );
    passes(plain(&base, &night(&[55.0, 65.0, 75.0])), "+5.0 points");
}

#[test]
fn with_other_seeds_a_drop_has_to_clear_the_spread() {
    let against = |base: &[f64], new: &[f64]| plain(&night(base), &reseeded(night(new)));
    passes(
        against(&[50.0, 60.0, 70.0], &[48.0, 58.0, 68.0]),
        "within the noise",
    );
    fails(
        against(&[50.0, 51.0, 52.0], &[40.0, 41.0, 42.0]),
        "further apart",
    );
    fails(
        against(
            &[50.0, 52.0, 54.0, 56.0, 58.0],
            &[41.0, 43.0, 45.0, 47.0, 49.0],
        ),
        "Mann-Whitney",
    );
    passes(against(&[50.0], &[45.0]), "it takes 3 repeats");
}

#[test]
fn noise_alone_rarely_fails_a_run() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let folder = std::path::Path::new("unread");
    for repeats in [3, 5, 10] {
        let mut noisy = || {
            night(
                &(0..repeats)
                    .map(|_| random.random_range(45.0..55.0))
                    .collect::<Vec<_>>(),
            )
        };
        let mut alarms = 0;
        for _ in 0..200 {
            let (base, new) = (noisy(), reseeded(noisy()));
            let [base, new] = [&base, &new].map(|run| Side { run, folder });
            alarms += usize::from(
                compare(base, new, &Rules::default())
                    .unwrap()
                    .is_regression(),
            );
        }
        assert!(alarms <= 6, "{alarms} of 200 with {repeats} repeats");
    }
}

#[test]
fn failed_and_missing_trials_fail() {
    let base = night(&[50.0, 50.0]);
    fails(plain(&base, &night(&[50.0])), "repeat 2 missing");
    fails(plain(&base, &Run::default()), "repeats 1, 2 missing");
    let mut broken = base.clone();
    broken.trials[0].outcome = failure("login_failed", "401");
    fails(plain(&base, &broken), "repeat 1 ended as login_failed: 401");
    passes(plain(&broken, &base), "1 of its trials failed");
}

#[test]
fn a_service_that_now_dies_fails_a_paired_run() {
    let (base, mut new) = (night(&[50.0]), night(&[50.0]));
    figures(&mut new.trials[0]).incidents = vec!["it died on test 17".to_owned()];
    fails(plain(&base, &new), "repeat 1: it died on test 17");
    passes(plain(&new, &new), "as it did before");
    passes(plain(&base, &reseeded(new)), "it died on test 17");
}

#[test]
fn a_live_model_pairs_only_where_its_suite_is_the_same() {
    let mut run = night(&[50.0]);
    run.trials[0].generation.as_mut().unwrap().model = Some(ModelUsage::default());
    let folders = ["a", "a", "b"].map(|suite| {
        let folder = tempfile::tempdir().unwrap();
        let trial = folder.path().join(&run.trials[0].folder);
        tecton_suite::file::write(&trial.join("suite.jsonl"), suite).unwrap();
        folder
    });
    let side = |at: usize| Side {
        run: &run,
        folder: folders[at].path(),
    };
    for (new, paired) in [(1, "1 of 1 trial"), (2, "0 of 1 trial")] {
        passes(
            compare(side(0), side(new), &Rules::default()).unwrap(),
            paired,
        );
    }
}

#[test]
fn a_new_fault_fails_unless_the_base_never_had_its_request() {
    let (base, mut new) = (night(&[50.0]), night(&[50.0]));
    figures(&mut new.trials[0]).faults = vec![fault("overflow", "/a?q=1")];
    fails(plain(&base, &new), "New faults");
    passes(plain(&new, &base), "Fixed faults");

    let (new, rules) = (reseeded(new), Rules::default());
    let showed = [("/a?q=1", 500)];
    fails(
        judged([(&base, &[("/a?q=1", 200)]), (&new, &showed)], &rules),
        "New faults",
    );
    let mut of_a_peer = new.clone();
    let headers = &mut figures(&mut of_a_peer.trials[0]).faults[0].test.headers;
    headers.insert("x-schemathesis-testcaseid".to_owned(), "7".to_owned());
    fails(
        judged([(&base, &[("/a?q=1", 200)]), (&of_a_peer, &showed)], &rules),
        "New faults",
    );
    passes(
        judged([(&base, &[("/a?q=2", 200)]), (&new, &showed)], &rules),
        "Newly seen",
    );
    passes(
        judged([(&new, &showed), (&base, &[("/a?q=2", 200)])], &rules),
        "not seen again",
    );

    let [base, new] = [&base, &new].map(|run| Side {
        run,
        folder: "gone".as_ref(),
    });
    assert!(
        compare(base, new, &rules)
            .unwrap_err()
            .to_string()
            .contains("gone")
    );
}

#[test]
fn an_accepted_fault_passes_and_a_mistyped_id_is_refused() {
    let (base, mut new) = (night(&[50.0]), night(&[50.0]));
    let known = fault("overflow", "/a");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        format!(
            "# Known\r\n\r\n {}  waits for a fix\r\n",
            known.id.to_uppercase()
        ),
    )
    .unwrap();
    figures(&mut new.trials[0]).faults = vec![known];
    let mut rules = Rules::default();
    rules.accepted = Accepted::read(file.path()).unwrap();
    passes(
        judged([(&base, &[]), (&new, &[])], &rules),
        "Accepted faults",
    );

    std::fs::write(&file, "# Known\noverflow\n").unwrap();
    let error = Accepted::read(file.path()).unwrap_err().to_string();
    assert!(
        error.contains("not a fault's id") && error.contains(":2:1"),
        "{error}"
    );
}

#[test]
fn a_lost_2xx_fails_unless_it_may_have_been_luck() {
    let answering = |status, repeats| {
        let mut run = night(&vec![50.0; repeats]);
        for trial in &mut run.trials {
            figures(trial).operations = vec![operation("GET /a", &[(status, 10)])];
        }
        run
    };
    let (base, rules) = (night(&[50.0]), Rules::default());
    fails(
        plain(&base, &answering(404, 1)),
        "GET /a: it now gives only 404",
    );
    fails(plain(&base, &reseeded(answering(503, 1))), "only 503");
    fails(
        plain(&night(&[50.0; 4]), &reseeded(answering(404, 4))),
        "only 404",
    );

    let (new, lucky) = (reseeded(answering(404, 1)), [("/a?id=1", 200)]);
    fails(
        judged([(&base, &lucky), (&new, &[("/a?id=1", 404)])], &rules),
        "only 404",
    );
    passes(
        judged([(&base, &lucky), (&new, &[("/a?id=2", 404)])], &rules),
        "perhaps by chance",
    );
}

#[test]
fn other_builds_settings_and_latencies_are_noted() {
    let (mut base, mut new) = (night(&[50.0]), night(&[50.0]));
    new.services[0].build_hash = "abc".to_owned();
    new.arms[0].settings["budget"] = 50.into();
    for (run, p50_us) in [(&mut base, 2_000), (&mut new, 9_000)] {
        figures(&mut run.trials[0]).operations[0]
            .latency
            .get_or_insert_default()
            .p50_us = p50_us;
    }
    for part in [
        "s, build: was",
        "budget was 200, is 50",
        "from 2.00 ms to 9.00 ms",
        "0 of 1 trial",
    ] {
        passes(plain(&base, &new), part);
    }
}

#[test]
fn the_markdown_leads_with_the_verdict_and_keeps_text_as_text() {
    let (base, mut new) = (night(&[50.0]), night(&[50.0]));
    figures(&mut new.trials[0]).faults = vec![fault(HOSTILE, "/a")];
    let markdown = plain(&base, &new).markdown();
    assert!(
        markdown.starts_with("## tecton compare: failed, with 1 regression\n"),
        "{markdown}"
    );
    assert!(
        markdown.contains(r#"=cmd\|"\</svg\>\<script\>"#) && markdown.contains("\n    curl "),
        "{markdown}"
    );
}

#[test]
fn a_drop_across_versions_of_jacoco_is_shown_and_fails_nothing() {
    let (base, mut new) = (night(&[50.0, 60.0, 70.0]), night(&[45.0, 55.0, 65.0]));
    fails(plain(&base, &new), "60.0% to 55.0%");
    new.jacoco_version = "0.8.16".to_owned();
    passes(plain(&base, &new), "JaCoCo: was 0.8.12, is 0.8.16");
    passes(plain(&base, &new), "(−5.0 points); not judged");
    new.trials[0].outcome = failure("not_ready", "no answer");
    fails(plain(&base, &new), "Trials that failed");
}
