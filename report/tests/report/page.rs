//! The page and the files beside it.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::json;
use tecton_report::{summary, write, write_public, write_public_of, write_trend};
use tecton_suite::{Arm, Run};

use crate::synthetic::{self, SECRET, arm, failure, fault, figures, service};

/// The large run's folder. It is kept under `target/`, for a look at the page.
static LARGE: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("made-up");
    let run = synthetic::large();
    synthetic::store_exchanges(&run, &folder, &[("/a?q=1", 500), ("/a", 200)]);
    write(&run, &folder).unwrap();
    folder
});

fn large(file: &str) -> String {
    read_to_string(LARGE.join("report").join(file)).unwrap()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_below(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn headings(page: &str) -> Vec<&str> {
    page.lines()
        .filter_map(|line| line.strip_prefix("<h2>")?.strip_suffix("</h2>"))
        .collect()
}

fn small() -> Run {
    synthetic::run(
        vec![service("s")],
        vec![arm("a", "random", 2)],
        1,
        |_, _, _| 40.0,
    )
}

#[test]
fn a_full_run_has_every_section_and_every_link_leads_to_a_file() {
    let page = large("index.html");
    assert!(page.contains("<h1>llm+mock (replay) wins on line coverage</h1>"));
    assert!(page.find("login_failed").unwrap() < page.find("<h2>").unwrap());
    let all = "Coverage, Statistics, Faults, Ablations, Choice of model, Models, Growth, Latency, What to do next, Reproduce";
    assert_eq!(headings(&page).join(", "), all);
    let links = page
        .split("<a href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap());
    let files: Vec<&str> = links.filter(|link| !link.starts_with('#')).collect();
    assert!(files.len() > 80);
    for file in files {
        assert!(LARGE.join("report").join(file).is_file(), "{file}");
    }
    assert!(page.len() < 800_000, "{} bytes", page.len());
}

#[test]
fn hostile_text_stays_text_and_credentials_are_masked() {
    let terminal = summary(&synthetic::large());
    assert!(!terminal.contains(['\u{1b}', '\0']) && !terminal.contains(SECRET));
    for path in files_below(&LARGE.join("report"))
        .into_iter()
        .chain([LARGE.join("trials.csv")])
    {
        let bytes = std::fs::read(&path).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        let safe = match path.extension().unwrap().to_str().unwrap() {
            "png" => {
                png::Decoder::new(&bytes[..]).read_info().unwrap();
                continue;
            }
            "svg" | "xml" => roxmltree::Document::parse(&text).is_ok() && !text.contains("<script"),
            "html" | "md" => !text.contains("<script>"),
            "tex" => !text.contains("\\input") && !text.contains('雪'),
            "csv" => (csv::ReaderBuilder::new()
                .has_headers(false)
                .from_reader(&bytes[..])
                .records())
            .all(|row| row.unwrap().iter().all(|field| !field.starts_with('='))),
            _ => true,
        };
        assert!(
            safe && !text.contains(['\u{1b}', '\0']),
            "{}",
            path.display()
        );
        assert!(!text.contains(SECRET), "{}", path.display());
    }
}

#[test]
fn ablations_hold_everything_else_fixed() {
    let levels = |file| -> Vec<String> {
        let table = large(file);
        table
            .lines()
            .skip(1)
            .map(|row| row.split(',').next().unwrap().to_owned())
            .collect()
    };
    assert_eq!(levels("tables/ablation-k.csv"), ["k = 1", "k = 2"]);
    let providers = [
        "random",
        "llm (replay)",
        "llm+mock (replay)",
        "random",
        "llm",
    ];
    assert_eq!(levels("tables/ablation-provider.csv"), providers);
}

#[test]
fn each_setting_is_set_against_the_arm_that_it_departs_from() {
    let with = |name, settings| Arm {
        settings,
        ..arm(name, "mock+random", 2)
    };
    let arms = vec![
        with("unordered", json!({"ordering": false, "shards": "whole"})),
        with("base", json!({"ordering": true, "shards": "whole"})),
        with("split", json!({"ordering": true, "shards": "method"})),
    ];
    let lines = |service, arm: usize, _| [40.0, 44.0, 45.0][arm] + 10.0 * service as f64;
    let run = synthetic::run(vec![service("s"), service("t")], arms, 1, lines);
    let folder = tempfile::tempdir().unwrap();
    write(&run, folder.path()).unwrap();
    let table = |name| read_to_string(folder.path().join("report/tables").join(name)).unwrap();
    let switches = table("switches.csv");
    let rows = Vec::from_iter(switches.lines().skip(1));
    assert!(rows[0].starts_with("ordering = false,2,-4,"), "{switches}");
    assert!(rows[1].starts_with("shards = method,2,1,"), "{switches}");
    assert!(table("arms.csv").contains("mock data, an instance for each method"));
}

#[test]
fn an_arm_that_learns_is_said_to_see_the_service() {
    let given = |more: serde_json::Value| {
        let mut learner = arm("learner", "random", 2);
        learner.settings = json!({"learn": true, "learn_seconds": 200, "learn_probes": true});
        for (key, value) in more.as_object().unwrap() {
            learner.settings[key] = value.clone();
        }
        let run = synthetic::run(vec![service("s")], vec![learner], 1, |_, _, _| 50.0);
        let folder = tempfile::tempdir().unwrap();
        write(&run, folder.path()).unwrap();
        read_to_string(folder.path().join("report/tables/arms.csv")).unwrap()
    };
    assert!(given(json!({})).contains("\"up to 200 s of live responses and coverage, one"));
    let blind = given(json!({"learn_probes": false}));
    assert!(blind.contains("\"up to 200 s of live responses, one"));
    let nightly = given(json!({"knowledge": "known.json"}));
    assert!(nightly.contains("\"a knowledge file, one"));
}

#[test]
fn a_public_copy_has_the_figures_and_nothing_that_a_service_said() {
    let mut run = small();
    let own = figures(&mut run.trials[0]);
    let traced = "java.lang.IllegalStateException at shop.Orders.total";
    own.faults = vec![fault(traced, "/a?q=marked"), fault("a marked body", "/a")];
    own.incidents = vec!["a marked log".to_owned()];
    own.operations[0].statuses.remove(&200);
    own.operations[0].refusal = Some((404, "a marked refusal".to_owned()));
    let mut failed = run.trials[0].clone();
    (failed.repeat, failed.outcome) = (2, failure("start_failed", "a marked log"));
    run.trials.push(failed);
    let (whole, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let page = read_to_string(write(&run, whole.path()).unwrap()).unwrap();
    assert!(page.matches("marked").count() >= 5);

    write_public(&run, out.path()).unwrap();
    let page = read_to_string(write_public_of(&run, whole.path(), out.path()).unwrap()).unwrap();
    assert!(page.contains(traced) && page.contains("start_failed"));
    let links = page.split("<a href=\"").skip(1);
    for link in links.filter_map(|rest| rest.split('"').next()) {
        assert!(
            link.starts_with('#') || out.path().join(link).is_file(),
            "{link}"
        );
    }
    for path in files_below(out.path()) {
        let text = read_to_string(&path).unwrap();
        assert!(
            !text.contains("marked") && !text.contains("Orders.java"),
            "{}",
            path.display()
        );
    }
    let trials = |folder: &Path| read_to_string(folder.join("trials.csv")).unwrap();
    assert_eq!(trials(out.path()), trials(whole.path()));
    let refusal = write_public(&run, whole.path()).unwrap_err().to_string();
    assert!(refusal.contains("name a new or empty folder"));
}

#[test]
fn a_replay_has_estimated_tokens_and_no_cost() {
    let table = large("tables/models.csv");
    let row: Vec<&str> = table.lines().nth(1).unwrap().split(',').collect();
    assert!(
        table.starts_with("Arm,Model,Token counts,Lines %,\"Cost, USD\""),
        "{table}"
    );
    assert_eq!([row[0], row[2], row[4]], ["llm (replay)", "estimated", ""]);
}

#[test]
fn sections_without_data_are_left_out_and_leave_no_files() {
    let folder = tempfile::tempdir().unwrap();
    let page = |run: &Run| read_to_string(write(run, folder.path()).unwrap()).unwrap();
    let mut run = small();
    assert_eq!(headings(&page(&run)), ["Coverage", "Faults", "Reproduce"]);
    assert_eq!(page(&run), page(&run));

    figures(&mut run.trials[0]).coverage = None;
    assert!(page(&run).contains("a reaches 100.0% operation coverage"));
    assert!(!folder.path().join("report/plots/lines.svg").exists());

    run.trials[0].outcome = failure("not_ready", "no answer");
    assert!(page(&run).contains("<h1>No trial finished</h1>"));
    assert_eq!(headings(&page(&Run::default())), ["Reproduce"]);
}

fn trend(folder: &Path, days: u32) -> PathBuf {
    let night = |day: u32| {
        let arms = vec![arm("a", "random", 2), arm("b", "mock", 2)];
        let lines = |_, arm, _| f64::from(50 + day % 7) + 9.0 * arm as f64;
        let mut run = synthetic::run(vec![service("s")], arms, 1, lines);
        run.started = format!("2026-03-{day:02}T02:00:00Z");
        if day >= 3 {
            run.jacoco_version = "0.8.16".to_owned();
        }
        if day == 2 {
            run.trials[0].outcome = failure("not_ready", "no answer");
        }
        run
    };
    write_trend(&(1..=days).rev().map(night).collect::<Vec<_>>(), folder).unwrap()
}

#[test]
fn a_trend_orders_runs_by_their_start_and_shows_gaps() {
    let folder = tempfile::tempdir().unwrap();
    let page = read_to_string(trend(folder.path(), 3)).unwrap();
    assert!(page.contains("JaCoCo changed from 0.8.12 to 0.8.16 with the run of 2026-03-03"));
    assert_eq!(page.matches("JaCoCo changed").count(), 1);
    let table = read_to_string(folder.path().join("tables/trend.csv")).unwrap();
    let rows = table.lines().map(|row| row.split(',').collect::<Vec<_>>());
    let of_a: Vec<_> = rows
        .filter(|row| row[3] == "a")
        .map(|row| (row[4], row[5]))
        .collect();
    assert_eq!(of_a, [("0", "51"), ("1", ""), ("0", "53")]);
    assert!(folder.path().join("plots/trend-lines.png").is_file());
}

#[test]
#[ignore = "needs Chromium"]
fn needs_browser_nothing_overlaps_in_a_large_report_or_a_long_trend() {
    let trend = trend(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("trend"), 30);
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../scripts/check-page");
    let pages = [LARGE.join("report/index.html"), trend];
    assert!(Command::new(script).args(pages).status().unwrap().success());
}
