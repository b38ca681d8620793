//! Schemathesis as an arm, on the demo.

use std::fs;

use tecton_suite::{User, exchanges};

use crate::binary::{exits, in_repository, tecton};

#[test]
#[ignore = "runs Schemathesis"]
fn needs_python_schemathesis_is_measured_as_a_suite_is() {
    let folder = tempfile::tempdir().unwrap();
    let experiment = format!(
        "services = [{:?}]\n[[arms]]\nname = 'peer'\npeer = {:?}\nseconds = 15",
        in_repository("bench-suites/demo/service.toml"),
        in_repository("bench-suites/peers/schemathesis.toml"),
    );
    fs::write(folder.path().join("peer.toml"), experiment).unwrap();
    exits(
        0,
        tecton()
            .args(["run", "peer.toml", "--out=out"])
            .current_dir(&folder),
    );

    let out = folder.path().join("out");
    let run = tecton_coordinator::load(&out).unwrap();
    assert_eq!(run.arms[0].peer.as_deref(), Some("schemathesis"));
    let figures = run.trials[0].figures().unwrap();
    assert!(figures.coverage.unwrap().lines.covered > figures.startup.unwrap().lines.covered);
    assert!(figures.ops_2xx() > 0);

    let trial = out.join(&run.trials[0].folder);
    let sent = exchanges::read(&trial.join(exchanges::FILE)).unwrap();
    let sent = Vec::from_iter(sent.map(|exchange| exchange.unwrap().test));
    assert_eq!(sent.len() as u64, figures.tests);
    let admin = User::Named("admin".to_owned());
    assert!(sent.iter().any(|test| test.user == admin));
    let output = fs::read_to_string(trial.join("shards/0/peer.log")).unwrap();
    let version = run.arms[0].settings["peer_version"].as_str().unwrap();
    assert!(
        output.contains(&format!("Schemathesis v{version}\n")),
        "{output}"
    );
    let arms = fs::read_to_string(out.join("report/tables/arms.csv")).unwrap();
    assert!(arms.contains(&format!(",schemathesis {version}")), "{arms}");
}
