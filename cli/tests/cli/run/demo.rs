//! The demo service gives the same `trials.csv`, times aside, however its run is spread.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use nix::sys::signal::Signal::{SIGINT, SIGKILL};
use tecton_jvm::{Jdk, Probes, jacoco};
use tempfile::TempDir;

use super::process::{Running, descendants, send, wait_for, wait_until_gone, workers};
use crate::binary::{exits, has, in_repository, tecton};

const TRIAL: &str = "out/trials/demo/mock+random/1";

/// One trial on the demo service.
struct Demo {
    folder: TempDir,
}

impl Demo {
    /// Five shards, one for each method.
    fn new() -> Self {
        Self::sharded("method")
    }

    fn sharded(rule: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let experiment = format!(
            "services = ['{}']\nshards = '{rule}'\ndefaults = {{ provider = 'mock+random', budget = 40 }}",
            in_repository("bench-suites/demo/service.toml").display()
        );
        fs::write(folder.path().join("demo.toml"), experiment).unwrap();
        Self { folder }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// `tecton run`, behind the words of a `wrapper` if there are any.
    fn run(&self, wrapper: &[&str], options: &[&str]) -> Command {
        let run = [
            env!("CARGO_BIN_EXE_tecton"),
            "run",
            "demo.toml",
            "--out=out",
        ];
        let words = [wrapper, &run, options].concat();
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).current_dir(&self.folder);
        command
    }

    /// The probes of each finished shard.
    fn shards(&self) -> Vec<PathBuf> {
        let shards = self
            .path(TRIAL)
            .join("shards")
            .read_dir()
            .into_iter()
            .flatten();
        (shards
            .flatten()
            .map(|shard| shard.path().join("coverage.exec")))
        .collect()
    }

    fn until_shards(&self, coordinator: &Running, count: usize) {
        coordinator.until("a shard", || (self.shards().len() >= count).then_some(()));
    }

    /// The workers that finished its shards.
    fn workers(&self) -> Vec<String> {
        let store = rusqlite::Connection::open(self.path("out/results.db")).unwrap();
        let query = "SELECT DISTINCT record ->> 'worker' FROM shards";
        let mut query = store.prepare(query).unwrap();
        let names = query.query_map([], |row| row.get(0)).unwrap();
        names.map(Result::unwrap).collect()
    }

    /// Each column of `trials.csv` with its value, but for the times and the kind of reset.
    fn figures(&self) -> Vec<(String, String)> {
        let table = fs::read_to_string(self.path("out/trials.csv")).unwrap();
        let (header, row) = table.trim().split_once('\n').unwrap();
        let cells = header.trim().split(',').zip(row.split(','));
        let is_time = |column: &str| ["_s", "_ms", "_us"].iter().any(|end| column.ends_with(end));
        let cells = cells.filter(|&(column, _)| !is_time(column) && column != "reset");
        (cells.map(|(column, value)| (column.to_owned(), value.to_owned()))).collect()
    }

    #[track_caller]
    fn assert_as_with_one_worker(&self) {
        static ONE_WORKER: OnceLock<Vec<(String, String)>> = OnceLock::new();
        let expected = ONE_WORKER.get_or_init(|| {
            let demo = Self::new();
            exits(0, &mut demo.run(&[], &["--workers=1"]));
            demo.figures()
        });
        assert!(expected.contains(&("status".to_owned(), "ok".to_owned())));
        assert_eq!(&self.figures(), expected);
    }
}

fn jacococli(arguments: impl FnOnce(&mut Command) -> &mut Command) {
    let mut java = Command::new(Jdk::find(8, None).unwrap().tool("java"));
    exits(
        0,
        arguments(java.arg("-jar").arg(jacoco::cli_jar().unwrap())),
    );
}

#[test]
fn sharded_by_operation_over_two_workers_it_equals_jacococli_merge() {
    let demo = Demo::sharded("operation");
    let printed = exits(0, &mut demo.run(&[], &["--workers=2"]));
    assert!(printed.stdout.contains("index.html"), "{}", printed.stdout);
    assert_eq!(demo.workers().len(), 2);
    let run = tecton_coordinator::load(&demo.path("out")).unwrap();
    let figures = run.trials[0].figures().unwrap();
    assert_eq!(demo.shards().len(), figures.operations.len());

    let (merged, xml) = (demo.path("merged.exec"), demo.path("report.xml"));
    jacococli(|cli| {
        cli.arg("merge")
            .args(demo.shards())
            .arg("--destfile")
            .arg(&merged)
    });
    let kept = Probes::read(&demo.path(TRIAL).join("coverage.exec")).unwrap();
    assert_eq!(kept.fired(), Probes::read(&merged).unwrap().fired());
    let classes = demo
        .path("out")
        .join(run.services[0].classes.as_ref().unwrap());
    jacococli(|cli| {
        let cli = cli.arg("report").arg(&merged).arg("--classfiles");
        cli.arg(classes).arg("--xml").arg(&xml)
    });
    let report = fs::read_to_string(xml).unwrap();
    let (_, totals) = report.rsplit_once("</package>").unwrap();
    let coverage = figures.coverage.unwrap();
    let (lines, branches, methods) = (coverage.lines, coverage.branches, coverage.methods);
    for (kind, ours) in [("LINE", lines), ("BRANCH", branches), ("METHOD", methods)] {
        let (missed, covered) = (ours.missed(), ours.covered);
        let counter = format!(r#"type="{kind}" missed="{missed}" covered="{covered}""#);
        assert!(totals.contains(&counter), "{counter} in {totals}");
    }

    let (start, end) = (figures.curve[0], figures.curve[figures.curve.len() - 1]);
    assert_eq!((start.requests, Some(start.coverage)), (0, figures.startup));
    assert_eq!((end.requests, end.coverage), (figures.tests, coverage));
    assert!((1..lines.covered).contains(&start.coverage.lines.covered));
    assert!((figures.curve).is_sorted_by_key(|at| at.coverage.lines.covered));
    assert!((figures.curve).is_sorted_by(|a, b| a.requests < b.requests && a.seconds <= b.seconds));
}

#[test]
fn three_workers_give_the_same() {
    let demo = Demo::new();
    exits(0, &mut demo.run(&[], &["--workers=3"]));
    assert!(demo.workers().len() > 1);
    demo.assert_as_with_one_worker();
}

#[test]
fn a_worker_and_the_coordinator_killed_midway_give_the_same() {
    let demo = Demo::new();
    let coordinator = Running::start(&mut demo.run(&[], &["--workers=1"]));
    demo.until_shards(&coordinator, 1);
    let worker = workers(&coordinator)[0];
    coordinator.until("an instance", || descendants(worker).pop());
    send(worker, SIGKILL);
    demo.until_shards(&coordinator, 2);
    let started = descendants(coordinator.pid());
    drop(coordinator);
    wait_until_gone(&started);
    let first = demo.path(TRIAL).join("shards/0/coverage.exec");
    let written = || first.metadata().unwrap().modified().unwrap();
    let before = written();
    assert!(demo.shards().len() < 5);
    exits(0, &mut demo.run(&[], &["--workers=1"]));
    assert_eq!(written(), before);
    demo.assert_as_with_one_worker();
}

/// A network namespace, which lives as long as the process that holds it.
struct Network(Running);

impl Network {
    fn new() -> Self {
        let script = "ip link set lo up && echo ready && exec sleep 3600";
        let holder = Running::start(Command::new("unshare").args(["--net", "sh", "-c", script]));
        holder.until_it_prints("ready");
        Self(holder)
    }

    fn enter(&self) -> String {
        format!("--net=/proc/{}/ns/net", self.0.pid())
    }

    fn ip(&self, words: &str) {
        exits(
            0,
            Command::new("nsenter")
                .args([&self.enter(), "ip"])
                .args(words.split(' ')),
        );
    }
}

#[test]
#[ignore = "makes network namespaces"]
fn needs_root_a_worker_in_another_network_over_tls_gives_the_same() {
    let (demo, here, there) = (Demo::new(), Network::new(), Network::new());
    here.ip(&format!(
        "link add wire type veth peer name wire netns {}",
        there.0.pid()
    ));
    for (network, address) in [(&here, "192.0.2.1/24"), (&there, "192.0.2.2/24")] {
        network.ip(&format!("address add {address} dev wire"));
        network.ip("link set wire up");
    }
    exits(0, tecton().arg("tls").arg(demo.path("keys")));
    let options = ["--workers=0", "--listen=192.0.2.1:0", "--tls=keys"];
    let coordinator = Running::start(&mut demo.run(&["nsenter", &here.enter()], &options));
    let (url, elsewhere) = (coordinator.url(), TempDir::new().unwrap());
    let worker = |url: &str| {
        let mut worker = Command::new("nsenter");
        worker.args([&there.enter(), env!("CARGO_BIN_EXE_tecton"), "worker"]);
        worker.args(["--name=remote", "--coordinator", url]);
        worker.current_dir(&elsewhere).env("TECTON_CACHE", "cache");
        worker
    };
    let mut plain = worker(&url.replace("https", "http"));
    let refusal = exits(2, plain.env("TECTON_TOKEN", "0123456789abcdef")).stderr;
    assert!(refusal.contains("needs TLS"), "{refusal}");
    exits(
        0,
        worker(&url)
            .arg("--access")
            .arg(demo.path("keys/access.json")),
    );
    coordinator.exits(0);
    assert_eq!(demo.workers(), ["remote"]);
    demo.assert_as_with_one_worker();
}

#[test]
fn resets_give_the_same_and_so_do_a_few_distilled_tests() {
    let demo = Demo::new();
    let experiment = fs::read_to_string(demo.path("demo.toml")).unwrap();
    fs::write(
        demo.path("demo.toml"),
        format!("reset = 'data'\n{experiment}"),
    )
    .unwrap();
    has(
        &exits(0, &mut demo.run(&[], &["--workers=2"])).stdout,
        "On demo, 5 resets took",
    );
    demo.assert_as_with_one_worker();

    exits(
        0,
        tecton()
            .args(["distil", "out", "--out=small"])
            .current_dir(&demo.folder),
    );
    let tests = |folder: &str| {
        fs::read_to_string(demo.path(folder).join("suite.jsonl"))
            .unwrap()
            .lines()
            .count()
    };
    assert!(tests("small/demo") * 4 < tests(TRIAL));
}

#[test]
#[ignore = "starts a Slurm cluster"]
fn needs_slurm_three_nodes_give_the_same_though_one_is_cut_off_and_one_is_slow() {
    let (demo, cluster) = (Demo::new(), in_repository("scripts/with-slurm"));
    let experiment = fs::read_to_string(demo.path("demo.toml")).unwrap();
    fs::write(
        demo.path("demo.toml"),
        format!("lease_seconds = 8\nattempts = 9\n{experiment}"),
    )
    .unwrap();
    exits(0, tecton().args(["tls", "keys"]).current_dir(&demo.folder));
    let weather = in_repository("cli/tests/cli/run/bad-night.sh");
    // Each node has one processor, so the fourth task waits for a place.
    let options = [
        "--launcher=slurm",
        "--workers=4",
        "--tls=keys",
        "--listen=0.0.0.0:0",
        "--advertise=192.0.2.100",
    ];
    let printed = exits(
        0,
        &mut demo.run(
            &[cluster.to_str().unwrap(), weather.to_str().unwrap()],
            &options,
        ),
    );
    has(&printed.stdout, "its worker was silent for 8 s");
    has(&printed.stdout, "every node is back");
    assert!(
        demo.workers().iter().all(|name| name.starts_with("slurm-")) && demo.workers().len() > 1
    );
    demo.assert_as_with_one_worker();
}

/// The containers whose files come from this cache, which no other test shares.
fn containers(cache: &Path) -> usize {
    let all = exits(
        0,
        Command::new("docker").args(["ps", "--all", "--no-trunc", "--format={{.Mounts}}"]),
    );
    all.stdout.matches(cache.to_str().unwrap()).count()
}

#[test]
#[ignore = "needs a Docker engine with the image of scripts/jre-image"]
fn needs_docker_containers_give_the_same_and_none_outlives_its_worker() {
    let demo = Demo::new();
    let coordinator = Running::start(&mut demo.run(&[], &["--runtime=docker", "--workers=0"]));
    let (url, cache) = (coordinator.url(), demo.path("cache"));
    let worker = || {
        let mut worker = tecton();
        worker.args(["worker", "--coordinator", &url, "--access"]);
        let worker = Running::start(worker.arg(demo.path("out")).env("TECTON_CACHE", &cache));
        worker.until("a container", || (containers(&cache) > 0).then_some(()));
        worker
    };
    let interrupted = worker();
    interrupted.signal(SIGINT);
    interrupted.exits(0);
    assert_eq!(containers(&cache), 0);
    drop(worker());
    wait_for("its container to go", || {
        (containers(&cache) == 0).then_some(())
    });
    worker().exits(0);
    coordinator.exits(0);
    assert_eq!(containers(&cache), 0);
    demo.assert_as_with_one_worker();
}

#[test]
#[ignore = "starts a Docker engine in Swarm mode"]
fn needs_docker_the_worker_image_on_a_swarm_gives_the_same() {
    let demo = Demo::new();
    let mut swarm = Command::new(in_repository("scripts/with-docker"));
    swarm.arg(in_repository("cli/tests/cli/run/swarm.sh"));
    swarm
        .arg(env!("CARGO_BIN_EXE_tecton"))
        .arg(in_repository("deploy"));
    exits(0, swarm.current_dir(&demo.folder));
    demo.assert_as_with_one_worker();
}
