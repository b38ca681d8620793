//! However a worker ends, its instances go with it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tecton_worker::{Shard, ShardError};
use tokio_util::sync::CancellationToken;

use crate::fixture::{body, docker, get, moody};

const CHILD: &str = "TECTON_TEST_CHILD";

/// Runs the calling test again in a process that is the worker, and gives the bodies that its
/// instance answered these targets with. In that process it never returns.
async fn worker_elsewhere(runtime: &str, targets: &[&str]) -> (Child, Vec<String>) {
    if std::env::var_os(CHILD).is_some() {
        let service = moody(runtime, "");
        let mut shard = Shard::start(&service.host, service.bundle()).await.unwrap();
        for target in targets {
            println!(
                "\nanswer {}",
                body(shard.send(&get(target)).await.unwrap().exchange)
            );
        }
        drop(service.folder);
        std::io::stdin().read_line(&mut String::new()).unwrap();
        std::process::exit(1);
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([
        "--exact",
        std::thread::current().name().unwrap(),
        "--include-ignored",
        "--nocapture",
    ]);
    let mut child = command
        .env(CHILD, "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(child.stdout.as_mut().unwrap())
        .lines()
        .map(Result::unwrap);
    let answers = lines.filter_map(|line| Some(line.strip_prefix("answer ")?.to_owned()));
    let answers = Vec::from_iter(answers.take(targets.len()));
    assert_eq!(answers.len(), targets.len());
    (child, answers)
}

/// A process that has ended but has no parent to collect it counts as gone.
fn runs(pid: &str) -> bool {
    let state = Command::new("ps")
        .args(["-o", "state=", "-p", pid])
        .output()
        .unwrap();
    state.status.success() && !state.stdout.trim_ascii().starts_with(b"Z")
}

#[track_caller]
fn eventually(holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !holds() {
        assert!(Instant::now() < deadline, "something was left behind");
        std::thread::sleep(Duration::from_millis(100));
    }
}

#[tokio::test]
async fn kill_9_takes_the_processes_their_children_and_their_folder() {
    let (mut worker, answers) =
        worker_elsewhere("process", &["/pid", "/spawn", "/env?TMPDIR"]).await;
    let left = || {
        [
            runs(&answers[0]),
            runs(&answers[1]),
            Path::new(&answers[2]).exists(),
        ]
    };
    assert_eq!(left(), [true; 3]);
    worker.kill().and_then(|()| worker.wait()).unwrap();
    eventually(|| left() == [false; 3]);
}

#[tokio::test]
#[ignore = "needs Docker"]
async fn needs_docker_kill_9_takes_the_containers_and_their_network() {
    let (mut worker, answers) = worker_elsewhere("docker", &["/env?HOSTNAME"]).await;
    let name = docker(&[
        "inspect",
        "--format",
        "{{.HostConfig.NetworkMode}}",
        &answers[0],
    ]);
    let filter = format!("label=tecton.instance={name}");
    let left = || {
        [&["ps", "--all"], &["network", "ls"]]
            .map(|list| !docker(&[&list[..], &["-q", "-f", &filter]].concat()).is_empty())
    };
    assert_eq!(left(), [true; 2]);
    worker.kill().and_then(|()| worker.wait()).unwrap();
    eventually(|| left() == [false; 2]);
}

#[tokio::test]
async fn cancelling_ends_the_instance_before_it_returns() {
    let service = moody("process", "");
    let mut shard = Shard::start(&service.host, service.bundle()).await.unwrap();
    let pid = body(shard.send(&get("/pid")).await.unwrap().exchange).to_owned();
    let cancel = CancellationToken::new();
    let ended = shard
        .run(&[get("/"), get("/hang")], &cancel, |_| cancel.cancel())
        .await;
    assert!(matches!(ended, Err(ShardError::Cancelled)));
    assert!(!runs(&pid));
}
