//! Which model to choose.

use tecton_report::{model_summary, write};
use tecton_suite::effort::Effort;
use tecton_suite::trial::ModelUsage;
use tecton_suite::{Arm, Run};

use crate::synthetic::{self, arm, failure, service};

/// Each model's gain in points, and its dollars and seconds for one suite.
const MODELS: [(&str, f64, f64, f64); 3] = [
    ("cheap", 2.0, 0.5, 40.0),
    ("strong", 6.0, 4.0, 10.0),
    ("poor", 1.0, 1.0, 5.0),
];

/// Five repeats on two services, in which every model gains 0.1 more with each repeat.
fn run(folder: &std::path::Path) -> Run {
    let asking = MODELS.map(|(name, ..)| Arm {
        model: Some(name.to_owned()),
        ..arm(name, "llm+mock", 2)
    });
    let plain = [
        arm("k3", "mock", 3),
        arm("random", "random", 2),
        arm("mock", "mock+random", 2),
    ];
    let arms = [&asking[..], &plain].concat();
    let mut run = synthetic::run(vec![service("a"), service("b")], arms, 5, |s, a, repeat| {
        let gain = MODELS.get(a).map_or(if a == 5 { 0.0 } else { -9.0 }, |it| {
            it.1 + 0.1 * repeat as f64
        });
        30.0 + 20.0 * s as f64 + repeat as f64 + gain
    });
    for trial in &mut run.trials {
        let Some(&(_, _, cost, seconds)) = MODELS.iter().find(|it| it.0 == trial.arm) else {
            continue;
        };
        let usage = ModelUsage {
            prompt_tokens: 100,
            cost_usd: Some(cost),
            ..ModelUsage::default()
        };
        trial.generation.as_mut().unwrap().model = Some(usage);
        let mut effort = Effort::default();
        (effort.seconds, effort.typed_tokens) = (seconds, 30);
        effort.write(&folder.join(&trial.folder)).unwrap();
    }
    run
}

#[test]
fn each_model_is_set_against_the_nearest_arm_without_one_and_the_unbeaten_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let run = run(folder.path());
    write(&run, folder.path()).unwrap();
    let read =
        |name: &str| std::fs::read_to_string(folder.path().join("report").join(name)).unwrap();
    let table = read("tables/model-gains.csv");
    let row = |name: &str| table.lines().find(|it| it.starts_with(name)).unwrap();
    assert!(row("cheap").starts_with("cheap,mock,5,2.2"), "{table}");
    assert!(row("cheap").contains("+2.0 to +2.4"), "{table}");
    assert!(row("cheap").ends_with(",coverage and cost"), "{table}");
    assert!(
        row("strong").ends_with(",coverage and cost; coverage and time"),
        "{table}"
    );
    assert!(row("poor").ends_with(",coverage and time"), "{table}");
    assert!(read("plots/model-gains.svg").contains("Line coverage against time"));
    let expected = "Over mock, strong gained +6.2 points and 0.0 faults, for $8.00, 200 tokens and 20.0 s of answers a repeat.";
    assert_eq!(
        model_summary(&run, folder.path()).lines().nth(1),
        Some(expected)
    );
}

#[test]
fn a_repeat_that_failed_on_one_service_counts_on_none() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = run(folder.path());
    run.trials[0].outcome = failure("model_unavailable", "down");
    let summary = model_summary(&run, folder.path());
    assert!(
        summary.starts_with("Over mock, cheap gained +2.") && summary.contains("for $1.00,"),
        "{summary}"
    );
    write(&run, folder.path()).unwrap();
    let table =
        std::fs::read_to_string(folder.path().join("report/tables/model-gains.csv")).unwrap();
    assert!(table.contains("cheap,mock,4,2.25"), "{table}");
}

#[test]
fn what_is_left_out_of_a_comparison_is_named_and_a_lone_price_wins_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = run(folder.path());
    run.arms.retain(|it| it.name != "mock");
    run.trials.retain(|it| it.arm != "mock");
    for trial in &mut run.trials {
        match &*trial.arm {
            "poor" => trial.outcome = failure("bad_key", "who?"),
            "cheap" => trial.generation.as_mut().unwrap().model = Some(ModelUsage::default()),
            _ => {}
        }
    }
    let page = std::fs::read_to_string(write(&run, folder.path()).unwrap()).unwrap();
    for sentence in [
        "without a model: poor.",
        "having no prices: cheap.",
        "further providers: cheap and strong.",
    ] {
        assert!(page.contains(sentence), "{sentence}");
    }
    assert!(!page.contains("coverage and cost"));
}
